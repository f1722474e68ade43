"""The values beside which a defense is judged: with no attack, and with no defense."""

import math

import numpy as np

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.responders import responder
from dadgame.cli.terminal import amount
from dadgame.evaluators.scoring import Scoring
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.report import wording
from dadgame.results import Solution, relative_gap
from dadgame.runtime.clock import EXTRA_SECONDS, Clock

MOMENT = 0.25
"""The seconds that a yardstick gets even when the time limit is used up."""

Row = tuple[str, float | str]


def spare_time(solution: Solution) -> Clock:
    """The `clock_after` a solve, which has no time left if it was interrupted."""
    limit = solution.settings.get("time_limit")
    left = math.inf if limit is None else limit - solution.seconds
    return clock_after(solution.seconds, 0 if solution.status == "interrupted" else left)


def clock_after(seconds: float, left: float) -> Clock:
    """What is `left` of the time limit, and never much more than the `seconds` already used."""
    return Clock(max(min(left, max(seconds, EXTRA_SECONDS)), MOMENT))


def unattacked(game: Game, defense: Units) -> Row:
    """The value with no attack; if that is slow or says nothing new, the value with no failure."""
    if not game.hazard_only:
        scoring = Scoring(Clock(MOMENT))
        calm = scoring.listed(game, defense, np.zeros_like(game.attacks.most), 1)
        if scoring.stopped == "interrupted":
            raise KeyboardInterrupt
        if calm is not None:
            return "Unattacked", calm.value
    whole = game.recourse.operation()(np.ones(len(game.components)))
    return "With nothing lost", game.recourse.sign * whole.payoff


def undefended(game: Game, clock: Clock, gap: float | None) -> Response:
    """The best response to a defender who adds nothing but what is required."""
    return responder(game, gap).respond(game.defenses.least, clock)


def undefended_label(game: Game) -> str:
    """What "undefended" means in this game."""
    kept = {"existing": game.defenses.in_place, "required": game.defenses.least}
    words = " and ".join(word for word, units in kept.items() if units.any())
    return f"With the {words} defense only" if words else "Undefended"


def bracket(game: Game, response: Response) -> float | str:
    """A response's value, or as much as is proven about it."""
    if response.estimated and response.stopped is None:
        return f"about {wording.amount(game.recourse.sign * response.payoff)}"
    low, high = sorted(game.recourse.sign * end for end in (response.floor, response.payoff))
    if relative_gap(low, high) <= 1e-6:
        return game.recourse.sign * response.payoff
    return between(low, high)


def between(low: float, high: float) -> str:
    """Bounds in words. Either may be infinite."""
    if low == -math.inf:
        return "unknown" if high == math.inf else f"at most {amount(high)}"
    return f"at least {amount(low)}" if high == math.inf else f"{amount(low)} to {amount(high)}"
