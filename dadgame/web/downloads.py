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
from dadgame.runtime.cancellation import Cancelled
from dadgame.web.study import Study

_drawing = threading.Lock()


def _plan(study: Study) -> bytes:
    question, _, played = study.scored()
    return export(played, ".csv", question.game)


def _scenario(study: Study) -> bytes:
    """A download lands far from the files that the scenario names, so it holds them if it can."""
    question = study.work.question
    scenario, advice = question.scenario, ""
    if scenario.files:
        with suppress(DadgameError):
            return scenario_text(question.game).encode()
        advice = "# Keep this file beside the original scenario, whose files it names.\n"
    return (advice + tomli_w.dumps(scenario.document)).encode()


def _report(study: Study) -> bytes:
    """It judges the user's plan against the best, if there is a plan."""
    work = study.work
    game = work.question.game
    own = game.defenses.decode(work.question.defense) or None
    try:
        with study.lifetime.scope():
            findings = investigate(game, work.of_game.comparison, 3 * work.time_limit, own)
    except Cancelled:
        raise DadgameError("The server was stopped.") from None
    with _drawing:  # matplotlib's settings are shared by all threads
        return render(findings).encode()


DOWNLOADS: dict[str, Callable[[Study], bytes]] = {
    "plan.csv": _plan,
    "scenario.toml": _scenario,
    "report.html": _report,
}
