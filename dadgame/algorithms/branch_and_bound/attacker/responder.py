"""The attacker's branch and bound behind the `Responder` protocol."""

import math

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.branch_and_bound.attacker.relaxation import Relaxations
from dadgame.algorithms.branch_and_bound.attacker.solver import BestResponseSolver
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.algorithms.branch_and_bound.warm_start import WarmStart
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock, OutOfTime, status_of


class SearchResponder:
    """A `Responder` for the games that `attacker_refusal` accepts.

    With a `threshold`, it may stop once it knows whether any attack leaves less than that.
    """

    def __init__(self, game: Game, threshold: float | None = None) -> None:
        self._problem, self._threshold = Problem(game), threshold
        self._solver = BestResponseSolver(self._problem, Relaxations(self._problem))
        self._warm_start = WarmStart(self._problem)

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        problem, kept = self._problem, self._problem.components
        self._floor, self._most = -math.inf, None if most is None else most[kept]
        self._solver.begin(defense[kept], most=self._most)
        tree, stopped = self._solver.tree, None
        try:
            problem.run(self._search, clock)
        except (OutOfTime, KeyboardInterrupt) as stop:
            stopped = status_of(stop)
        return Response(problem.restore(tree.attack), tree.payoff, self._floor, stopped)

    def _search(self) -> None:
        solver, tree = self._solver, self._solver.tree
        self._warm_start.find_incumbent(tree, self._most)
        while not solver.advance(-math.inf, 20 * solver.probe):
            self._floor = solver.floor
            if self._threshold is not None and not solver.floor < self._threshold <= tree.payoff:
                return
        tree.trim()
        self._warm_start.add_attack(tree.attack, solver.defense)
        self._floor = tree.payoff
