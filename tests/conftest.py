"""What all tests share."""

import json
import os
from typing import NamedTuple

import pytest
from hypothesis import settings

import dadgame as dg
from dadgame import plugins
from dadgame.cli import main
from tests.games import MODELS, random_game

os.environ["MPLBACKEND"] = "agg"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Compile the kernels before parallel workers start, or each would do it for itself."""
    if session.config.getoption("numprocesses", None):
        for model in MODELS:
            game = random_game(0, model)
            dg.evaluate(game, dg.solve(game).defense)


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="Fail whatever would be skipped.")


def _without_skip(report, config):
    if report.skipped and config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"Skipped, under --no-skips: {report.longrepr}"
        vars(report).pop("wasxfail", None)
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return _without_skip((yield), item.config)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report(collector):
    return _without_skip((yield), collector.config)


@pytest.fixture(autouse=True)
def _own_plugins(monkeypatch):
    """What one test registers, the next does not see."""
    registered = {kind: dict(named) for kind, named in plugins._registered.items()}
    monkeypatch.setattr(plugins, "_registered", registered)
    monkeypatch.setattr(plugins, "_sources", dict(plugins._sources))


class Ran(NamedTuple):
    """How a command ended, and what it printed."""

    status: int
    out: str
    err: str

    @property
    def json(self):
        """Standard output, which must be one strict JSON object."""
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))

    @property
    def complaints(self):
        """Standard error, without the note and the warnings on what was read."""
        return "".join(
            line
            for line in self.err.splitlines(True)
            if not line.startswith(("Read ", "Warning: "))
        )

    @property
    def lines(self):
        """The lines of standard output, without their padding."""
        return [" ".join(line.split()) for line in self.out.splitlines()]


@pytest.fixture
def command(capsys):
    """Runs `dadgame ARGUMENTS...` in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        return Ran(ending.value.code, *capsys.readouterr())

    return run
