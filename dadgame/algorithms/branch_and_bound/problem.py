"""A game as the branch and bound sees it."""

from collections.abc import Callable

import attrs
import numpy as np

from dadgame.algorithms.branch_and_bound import parameters
from dadgame.algorithms.branch_and_bound.kernels.contests import tabulate
from dadgame.algorithms.branch_and_bound.presolve import useful_arcs
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock
from dadgame.runtime.executor import Executor


class Problem:
    """The data that all searches of one game share.

    Components that presolve shows to be of no use are left out. All arrays in this package follow
    `components`, and `restore` turns a plan back into one of the game.
    """

    def __init__(self, game: Game, threads: int = 1) -> None:
        self.game, self.parameters = game, parameters.DEFAULTS
        self.executor = Executor(threads)
        self.graph = graph = game.recourse.flow_graph()
        self.components = np.arange(len(game.components))
        stakes = np.full(len(self.components), np.inf)
        if graph is not None:
            # The cuts of the relaxation on flows need the arcs that `worth` counts on.
            if self.parameters.relaxation != "flows":
                graph = useful_arcs(game, graph)
            kept = game.defenses.least + game.attacks.least > 0
            kept[graph.owner[graph.owner >= 0]] = True
            self.components = np.flatnonzero(kept)
            owner = np.append(np.cumsum(kept) - 1, -1)[graph.owner]
            self.graph = graph = attrs.evolve(graph, owner=owner)
            steepest = np.where(graph.unlimited, graph.volume / game.least_state, graph.capacity)
            owned = owner >= 0
            stakes = np.bincount(owner[owned], graph.worth[owned] * steepest[owned], kept.sum())
        self.defenses = game.defenses.restricted(self.components)
        self.attacks = game.attacks.restricted(self.components)
        self.contests = tabulate(game, self.components, stakes)
        self.unreliable = game.odds.hazards[self.components]
        """[component]: can it fall below its top state without an attack, under some defense?"""

    def run(self, task: Callable[[], object], clock: Clock) -> None:
        """Run a search until it ends, or the clock or Ctrl-C ends it."""
        self.executor.run(task, clock, in_place=self.graph is None or self._has_quick_nodes())

    def _has_quick_nodes(self) -> bool:
        """Is even the largest evaluation so short that it can wait for the clock and Ctrl-C?"""
        assert self.graph is not None
        at_risk = min(self.attacks.most_components + int(self.unreliable.sum()), 64)
        outcomes, arcs = self.contests.states.shape[1] ** at_risk, len(self.graph.tail)
        return bool(
            arcs <= self.parameters.quick_arcs and outcomes * arcs <= self.parameters.quick_node
        )

    def restore(self, units: Units) -> Units:
        """A plan over all of the game's components."""
        plan = np.zeros(len(self.game.components), dtype=np.int64)
        plan[self.components] = units
        return plan
