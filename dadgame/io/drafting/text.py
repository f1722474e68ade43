"""A commented scenario that is known to run, with each guess marked."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from dadgame.algorithms.feasibility.checks import preflight
from dadgame.doubts import doubts_to
from dadgame.errors import DadgameError
from dadgame.io.documents import parse_toml
from dadgame.io.drafting.guesses import Key, chance_columns, operator_keys
from dadgame.io.drafting.sources import network_file, read_source, trips_file
from dadgame.io.files import File
from dadgame.io.scenario import Scenario
from dadgame.io.scenario.building import FORMAT

_MATPOWER = re.compile(rb"(?m)^[ \t]*\w+\.(?:bus|branch)\s*=")
_PLAYERS = {
    "defender": [
        Key("budget", 4, "the units of defense that you can pay for"),
        Key("max_units", 2, "the most on one component"),
    ],
    "attacker": [
        Key("budget", 2, "the units of attack that you expect"),
        Key("max_units", 2, "the most on one component"),
    ],
    "contest": [
        Key(
            "kind",
            "tullock",
            "with d units of defense against a of attack, the chance of surviving is d / (d + a)",
        ),
    ],
}
_HAZARD = """
# Columns that look like chances of failing: {columns}. To plan for a natural hazard too:
# [hazard]
# mitigation = 0.5  # the share of that chance which each unit of defense removes
# events = [{{ name = {column}, probability = 0.1, failure = {column} }}]"""


class Draft(NamedTuple):
    """A scenario's text, and its guesses by their dotted keys."""

    text: str
    guesses: dict[str, str]
    scenario: Scenario


def draft(network: Path, target: Path) -> Draft:
    """The scenario to write at `target` for a network file, or for a folder that holds one."""
    path = network_file(network)
    file, hazard = File.read(path), ""
    if _MATPOWER.search(file.data):
        operator = [
            Key("model", "dc-power"),
            Key("case", path),
            Key("vulnerable", ["branches"], '"generators" and "buses" can be added'),
        ]
        hints = []
    else:
        with doubts_to(lambda _: None):  # those that still hold arise again, from the scenario
            source = read_source(path, file)
        operator = operator_keys(path, source, trips_file(path))
        hints = ['# unit = "m³ a day"  # what reports write after the value']
        if columns := list(map(_toml, chance_columns(source.read))):
            hazard = _HAZARD.format(columns=", ".join(columns[:8]), column=columns[0])
    tables = {"operator": [_relative(key, target) for key in operator], **_PLAYERS}
    lines = [
        "# Check each GUESS below. `dadgame check` says how this file is understood.",
        f"format = {FORMAT}",
        f"name = {_toml(network.resolve().stem)}  # the title of the report",
        '# description = "A sentence or two for its reader."',
    ]
    for table, keys in tables.items():
        lines += ["", f"[{table}]", *map(_line, keys), *(hints if table == "operator" else ())]
    text = "\n".join([*lines, *filter(None, [hazard])]) + "\n"
    guesses = {
        f"{table}.{key.name} = {_toml(key.value)}": key.guess
        for table, keys in tables.items()
        for key in keys
        if key.guess
    }
    return Draft(text, guesses, _checked(text, target, path))


def _checked(text: str, target: Path, network: Path) -> Scenario:
    try:
        scenario = Scenario(target, parse_toml(str(target), text), {}).with_overrides({})
        preflight(scenario.game())
    except DadgameError as error:
        raise DadgameError(f"No scenario could be guessed for {network}. {error}") from None
    return scenario


def _relative(key: Key, target: Path) -> Key:
    """A file as the scenario names it, which is from the scenario's own folder."""
    if not isinstance(key.value, Path):
        return key
    path, folder = key.value.parent.resolve() / key.value.name, target.parent.resolve()
    if path.parts[:2] == folder.parts[:2]:  # they may move together
        path = Path(os.path.relpath(path, folder))
    return key._replace(value=path.as_posix())


def _line(key: Key) -> str:
    return f"{key.name} = {_toml(key.value)}" + (f"  # GUESS: {key.guess}" if key.guess else "")


def _toml(value: Any) -> str:
    """A value on one line."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(inner)}' for key, inner in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float) and value.is_integer() and value < 1e15:
        value = int(value)
    return tomli_w.dumps({"value": value}).removeprefix("value = ").strip()
