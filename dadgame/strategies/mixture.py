"""The `mixture` strategy."""

import math
from functools import partial

import attrs

from dadgame.algorithms.run import Run
from dadgame.game import Game
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.strategies.base import Strategy


@attrs.frozen
class Mixture(Strategy):
    """An exact search for games with a hazard, types of attacker or risk, and any operator."""

    name = "mixture"
    extended = True

    def refusal(self, game: Game) -> str | None:
        if not game.extensions:
            return "it is meant for a hazard, types of attacker or risk"
        return "it needs whole units" if game.continuous else None

    def solve(self, game: Game, run: Run) -> None:
        from dadgame.algorithms.mixture.attacker import MixtureResponder
        from dadgame.algorithms.mixture.defender import DefenseSearch
        from dadgame.algorithms.responders import exact_responder

        def cutoff() -> float:
            return run.floor + run.gap / 2 * abs(run.floor) if run.floor > -math.inf else -math.inf

        responder = MixtureResponder(game, partial(exact_responder, gap=run.gap / 4))
        search = DefenseSearch(game, responder, run.clock)
        try:
            for defense, response in search.defenses(cutoff):
                run.offer(defense, response.attack, response.floor)
        except OutOfTime:
            _bound_loosely(game, run)
            raise
        finally:
            run.details |= {"nodes": search.nodes, "best_responses": search.responses}
        if run.defense is None:
            raise game.defenses.no_plan()
        run.cap(search.ceiling)


def _bound_loosely(game: Game, run: Run) -> None:
    """A depth-first search proves no ceiling until it ends."""
    from dadgame.algorithms.mixture.bounds import ProvenBounds

    bounds = ProvenBounds(game, 0, Clock(0))
    if run.defense is None and game.defenses.allows(game.defenses.least):
        run.offer(game.defenses.least, run.attack, bounds.floor(game.defenses.least))
    if all(one.game.attacks.allows(row) for one, row in game.by_type(run.attack)):
        run.cap(bounds.ceiling(run.attack))
