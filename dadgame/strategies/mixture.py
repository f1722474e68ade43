"""The `mixture` strategy."""

import math
from contextlib import suppress
from functools import partial

import attrs

from dadgame.algorithms.best_response import Responder
from dadgame.algorithms.branch_and_bound.applicability import attacker_refusal
from dadgame.algorithms.greedy import propose_greedily
from dadgame.algorithms.mixture.attacker import MixtureResponder, ScoreResponder
from dadgame.algorithms.mixture.defender import DefenseSearch
from dadgame.algorithms.responders import exact_responder
from dadgame.algorithms.run import Run
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock, OutOfTime, Stalled
from dadgame.strategies.base import Strategy, feasible_plans
from dadgame.strategies.saa import SAA
from dadgame.uncertainty.exact import ExactScorer

_START_SHARE = 1 / 3
"""Of the time limit, for a first plan."""
_GRACE = 0.1
"""The seconds past the time limit in which bounds are still proven."""


@attrs.frozen
class Mixture(Strategy):
    """An exact search for any game in whole units, with a hazard, types of attacker or risk too."""

    name = "mixture"
    extended = True

    def refusal(self, game: Game) -> str | None:
        return "it needs whole units" if game.continuous else None

    def solve(self, game: Game, run: Run) -> None:
        responder = MixtureResponder(game, partial(_responder, gap=run.gap / 4))
        try:
            if not game.extensions:
                _start_greedily(game, run, responder)
            if game.extensions and (game.defenses.most > game.defenses.least).any():
                _search_or_sample(game, run, responder)
            else:
                _search(game, run, responder, run.start)
        except OutOfTime:
            _bound_loosely(game, run)
            raise


def _search(
    game: Game, run: Run, responder: MixtureResponder, start: Units | None, share: float = 1.0
) -> None:
    """Close the run. The first defense must be scored within a `share` of the time left."""

    def cutoff() -> float:
        return run.floor + run.gap / 2 * abs(run.floor) if run.floor > -math.inf else -math.inf

    clock = Clock(share * run.clock.remaining)
    search = DefenseSearch(game, responder, clock)
    try:
        for defense, response in search.defenses(cutoff, start):
            run.offer(defense, response.attack, response.floor)
            clock.limit = clock.seconds + run.clock.remaining
    finally:
        run.details |= {"nodes": search.nodes, "best_responses": search.responses}
    if run.defense is None:
        raise game.defenses.no_plan()
    run.cap(search.ceiling)


def _search_or_sample(game: Game, run: Run, responder: MixtureResponder) -> None:
    """If one best response takes much of the limit, the search had better start from a good plan.

    That plan comes from samples, and is the answer if there is no time to score it exactly.
    """
    try:
        _search(game, run, responder, run.start, _START_SHARE)
    except OutOfTime as stop:
        if run.defense is not None or run.clock.expired or isinstance(stop, Stalled):
            raise
    else:
        return
    sampled = Run(game, run.clock, run.gap, run.threads, start=run.start)
    try:
        with suppress(OutOfTime):
            SAA(replications=0).solve(game, sampled)
        _search(game, run, responder, sampled.defense)
    finally:
        run.cap(sampled.ceiling)
        if run.defense is None and sampled.defense is not None:
            run.offer(sampled.defense, sampled.attack, sampled.floor)
            run.summary = sampled.summary
            run.details |= sampled.details


def _responder(game: Game, gap: float) -> Responder:
    """Short of the compiled search, the best is one that stops once a defense is refuted."""
    if attacker_refusal(game) is None:
        return exact_responder(game, gap)
    return ScoreResponder(game, ExactScorer(game))


def _start_greedily(game: Game, run: Run, responder: MixtureResponder) -> None:
    """Give the search an incumbent, which is also the answer if the search finds no better."""
    with suppress(OutOfTime):
        clock = Clock(_START_SHARE * run.clock.remaining)
        propose_greedily(game, run, responder.scorer, responder, clock)
    if run.candidate is None:
        return
    defense, attack, payoff = run.candidate
    response = responder.respond(defense, run.clock)
    if response.payoff <= payoff:
        attack, payoff = response.attack, response.payoff
    run.candidate = (defense, attack, payoff) if response.stopped else None
    run.offer(defense, attack, response.floor)
    if response.stopped == "interrupted":
        raise KeyboardInterrupt


def _bound_loosely(game: Game, run: Run) -> None:
    """A depth-first search proves no ceiling until it ends."""
    from dadgame.algorithms.mixture.bounds import ProvenBounds

    bounds, (defense, attack) = ProvenBounds(game, 0, Clock(_GRACE)), feasible_plans(game, run)
    if run.floor == -math.inf:
        run.offer(defense, attack, bounds.floor(defense))
    run.cap(bounds.ceiling(attack))
