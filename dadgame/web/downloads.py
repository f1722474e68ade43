"""The files that the page offers. They are made in memory, and nothing is written to disk."""

import threading
from collections.abc import Callable
from contextlib import suppress

import tomli_w

from dadgame.errors import DadgameError
from dadgame.io.describing import scenario_text
from dadgame.io.export import export
from dadgame.report.findings import investigate
from dadgame.report.page import render
from dadgame.web.work import TIME_LIMIT, Work

_drawing = threading.Lock()


def _plan(work: Work) -> bytes:
    if work.played is None:
        raise DadgameError("This plan has no value yet. Download it once it has.")
    return export(work.played, ".csv", work.question.game)


def _scenario(work: Work) -> bytes:
    """A download lands far from the files that the scenario names, so it holds them if it can."""
    scenario, advice = work.question.scenario, ""
    if scenario.files:
        with suppress(DadgameError):
            return scenario_text(work.question.game).encode()
        advice = "# Keep this file beside the original scenario, whose files it names.\n"
    return (advice + tomli_w.dumps(scenario.document)).encode()


def _report(work: Work) -> bytes:
    """It judges the user's plan against the best, if there is a plan."""
    game = work.question.game
    own = game.defenses.decode(work.question.defense) or None
    findings = investigate(game, work.of_game.comparison, 3 * TIME_LIMIT, own)
    with _drawing:  # matplotlib's settings are shared by all threads
        return render(findings).encode()


DOWNLOADS: dict[str, Callable[[Work], bytes]] = {
    "plan.csv": _plan,
    "scenario.toml": _scenario,
    "report.html": _report,
}
