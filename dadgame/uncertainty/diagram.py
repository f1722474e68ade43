"""The payoff as a decision diagram over the states: built once, and good for any chances."""

import numpy as np

from dadgame.frozen import Bools, Floats
from dadgame.recourse.base import Operation, Outcome, OutcomeWithLosses, Recourse
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.cells import Box, Splitter

_Node = tuple[int, ...]
_LEAF = (-1, 0, 0, 0, 0)


class Diagram:
    """The tree of cells of the `possible` outcomes, in which equal subtrees are merged."""

    def __init__(
        self, recourse: Recourse, operate: Operation, states: Floats, possible: Bools, clock: Clock
    ) -> None:
        self._recourse = recourse
        self._needs, self._losses = np.zeros(len(states)), np.zeros(len(states))
        self._numbers: dict[_Node, int] = {}
        self._leaves: dict[float, int] = {}
        self._build(Splitter(operate, states, possible), clock)
        self.payoffs = np.array([*self._leaves])
        """The distinct payoffs."""
        self._nodes = np.array([*self._numbers], dtype=np.int32)
        self._leaf_nodes = np.array([*self._leaves.values()], dtype=np.int32)
        self.losses = self._proven_losses()
        """The most that each component's failure takes from any cell's solution, which may be ∞.

        A set of failures takes no more than the sum.
        """
        del self._numbers, self._leaves, self._needs

    def __len__(self) -> int:
        return len(self._nodes)

    def distribution(self, chances: Floats) -> Floats:
        """[row, payoff]: the chance of each of `payoffs`, under chances[row, component, state]."""
        from dadgame.uncertainty.kernels.diagram import propagate

        out = np.empty((len(chances), len(self.payoffs)))
        rows = np.ascontiguousarray(chances)
        propagate(self._nodes, self._leaf_nodes, rows, np.empty(len(self._nodes)), out)
        return out

    def _build(self, splitter: Splitter[Outcome], clock: Clock) -> None:
        """Depth first. A split waits on the stack, as a plain tuple, until both halves are done."""
        pending: list[Box[Outcome] | _Node] = [splitter.root]
        done: list[int] = []
        while pending:
            step = pending.pop()
            if not isinstance(step, Box):
                lower, upper = done.pop(), done.pop()
                done.append(lower if lower == upper else self._number((*step, lower, upper)))
                continue
            clock.check()
            outcome = splitter.solve(step)
            if step.outcome is None:
                self._note(outcome)
            if (halves := splitter.split(step, outcome)) is not None:
                pending += halves[:4], halves.lower, halves.upper
                continue
            if outcome.payoff not in self._leaves:
                self._leaves[outcome.payoff] = self._number((*_LEAF, len(self._leaves)))
            done.append(self._leaves[outcome.payoff])

    def _number(self, node: _Node) -> int:
        return self._numbers.setdefault(node, len(self._numbers))

    def _note(self, outcome: Outcome) -> None:
        needs = np.ones(len(self._needs)) if outcome.needs is None else outcome.needs
        np.maximum(self._needs, needs, out=self._needs)
        if isinstance(outcome, OutcomeWithLosses):
            np.maximum(self._losses, outcome.losses, out=self._losses)
        else:
            self._losses[needs > 0] = np.inf

    def _proven_losses(self) -> Floats:
        """In a flow, an arc carries no more than its owner's `needs` allow, at a known worth."""
        if not self._recourse.monotone:
            return np.full(len(self._losses), np.inf)
        if (graph := self._recourse.flow_graph()) is None:
            return self._losses
        owned = graph.owner >= 0
        stakes = (
            graph.worth[owned] * graph.capacity_at(np.append(self._needs, 1)[graph.owner])[owned]
        )
        return np.minimum(self._losses, np.bincount(graph.owner[owned], stakes, len(self._needs)))
