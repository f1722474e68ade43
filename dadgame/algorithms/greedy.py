"""A promising defense for any game in whole units, from greedy plans of both players in turn."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from dadgame.algorithms.best_response import Responder
from dadgame.algorithms.mixture.branching import Subtree
from dadgame.algorithms.refinement.builder import any_plan
from dadgame.algorithms.run import Run
from dadgame.frozen import Floats, Units
from dadgame.game import Game
from dadgame.players import AllocationSpace
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.exact import ExactScorer

_ROUNDS = 12
_TIE_BREAK = 1e-3
"""The weight of the mean over the known attacks. No single unit may raise their minimum."""


def propose_greedily(
    game: Game, run: Run, scorer: ExactScorer, responder: Responder, clock: Clock
) -> None:
    """Each defense draws an attack, and the attacks so far draw a new defense.

    Under a time limit, the `responder` gets a slice of it too, as greed misses a set of failures
    that only harms together. After each round, the run's candidate is the defense that fares best
    against those attacks.
    """
    defenses: list[Units] = []
    attacks: list[Units] = []

    def payoffs(plans: Units) -> Floats:
        return np.column_stack([scorer.scores(plans, one, clock).payoffs for one in attacks])

    def merit(plans: Units) -> Floats:
        found = payoffs(plans)
        return np.asarray(found.min(axis=1) + _TIE_BREAK * found.mean(axis=1))

    def harm(defense: Units, plans: Units) -> Floats:
        return -scorer.scores(defense, plans, clock).payoffs

    defense = game.defenses.least if run.start is None else run.start
    for _ in range(_ROUNDS):
        attacks.append(_greedy(game.attacks, partial(harm, defense)))
        if clock.limit < math.inf:
            response = responder.respond(defense, Clock(clock.limit / (2 * _ROUNDS)))
            if response.stopped == "interrupted":
                raise KeyboardInterrupt
            attacks += [response.attack] * (response.payoff < math.inf)
        defenses += [defense] * game.defenses.allows(defense)
        if defenses:
            table = payoffs(np.array(defenses))
            best = int(table.min(axis=1).argmax())
            run.propose(defenses[best], attacks[table[best].argmin()], float(table[best].min()))
        defense = _greedy(game.defenses, merit)
        if any(np.array_equal(defense, known) for known in defenses):
            return


def _greedy(space: AllocationSpace, merit: Callable[[Units], Floats]) -> Units:
    """Add the best unit while one fits, and return the best feasible plan on the way."""
    path = [space.least]
    while len(open_ := np.flatnonzero((node := Subtree(path[-1], space.most)).room(space))):
        plans = node.plans(open_)
        path.append(plans[merit(plans).argmax()])
    feasible = np.array([plan for plan in path if space.allows(plan)])
    return np.asarray(feasible[merit(feasible).argmax()]) if len(feasible) else any_plan(space)
