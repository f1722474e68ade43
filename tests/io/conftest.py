"""Scenarios around a file that a test writes."""

import pytest

from dadgame.io.scenario import Scenario


@pytest.fixture
def write(tmp_path):
    """Saves text or bytes, exactly as given, in the test's folder."""

    def save(content, name="arcs.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def study(write):
    """A maximum flow from s to t over these arcs. Keywords set keys of [operator]."""

    def read(arcs, name="arcs.csv", **operator):
        write(arcs, name)
        text = (
            f'operator = {{ model = "max-flow", arcs = "{name}", source = "s", sink = "t" }}\n'
            "defender = { budget = 1 }\nattacker = { budget = 1 }\n"
        )
        changes = {f"operator.{key}": value for key, value in operator.items()}
        scenario = Scenario.read(write(text, "study.toml"), changes)
        scenario.game()
        return scenario

    return read
