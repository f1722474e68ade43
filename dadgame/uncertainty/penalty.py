"""A lower bound on the expected payoff, from one solution that is chosen before the outcome."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from dadgame import solvers
from dadgame.frozen import Floats
from dadgame.game import Game
from dadgame.recourse.flow_graph import SINK, SOURCE, FlowGraph
from dadgame.recourse.linear.scaling import rescale
from dadgame.recourse.linear_form import LinearForm

_MAX_VARIABLES = 100_000
_MARGIN = 1e-7
"""The share of the amounts involved by which the bound is lowered, for the solver's tolerance."""


class Penalized(NamedTuple):
    """The bound, which falls by at most `slopes` times any fall in the components' mean states."""

    payoff: float
    slopes: Floats
    delivered: float = 0.5
    """In a maximum flow, the share of the solution's flow that is expected to arrive."""

    def deviation(self, low: Floats | float, means: Floats, high: Floats | float) -> float:
        """A bound on the standard deviation of the solution's payoff, for states in these ranges.

        The payoff moves by at most its slope per unit of a state, so the independent states'
        variances bound its own (Efron and Stein).
        """
        return math.sqrt(self.slopes**2 @ ((high - means) * (means - low)).clip(min=0))


class PenaltyBound:
    """The operator keeps one solution, and pays `worth` for each unit that a failure takes.

    That loss is linear in each state, so its mean needs only the mean states.
    """

    def __init__(self, form: LinearForm, graph: FlowGraph | None) -> None:
        self._form, self._owned = form, np.flatnonzero((form.owner >= 0) & (form.high > 0))
        self._flow = graph if graph is not None and not graph.priced else None
        program, self._units, self._value_unit = rescale(form.program)
        self._solver = solvers.load(program)

    @classmethod
    def of(cls, game: Game) -> "PenaltyBound | None":
        """The bound, if the operator is a linear program with a proven `worth`."""
        form = game.recourse.linear_form(game.least_state)
        if form is None or not form.worth_proven or not 0 < len(form.high) <= _MAX_VARIABLES:
            return None
        if not np.isfinite(form.worth[form.high > 0]).all():
            return None
        return cls(form, game.recourse.flow_graph())

    def at(self, means: Floats, high: Floats, like: Penalized | None = None) -> Penalized:
        """The bound for independent states with these means, of which none is above `high`."""
        if like is None and self._flow is not None:
            like = self.at(means, high, Penalized(0, means))
        form, owned = self._form, self._owned
        owner, worth = form.owner[owned], form.worth[owned]
        kept = np.divide(means, high, out=np.ones(len(means)), where=high > 0).clip(0, 1)[owner]
        charge = worth * (1 - kept)
        if self._flow is not None and like is not None:
            # A path delivers the product of its shares, so this charge is that product's slope.
            charge = -max(like.delivered, 0.01) * np.log(np.maximum(kept, 1e-3)) / 2
        if (solution := self._solve(charge, form.high_at(high))) is None:
            return Penalized(-math.inf, np.zeros(len(means)))
        stakes = worth * solution[owned]
        planned, lost = form.offset + form.objective @ solution, stakes @ (1 - kept)
        payoff, delivered = float(planned - lost), 0.5
        if self._flow is not None and planned > 0:
            shares = np.ones(len(solution))
            shares[owned] = kept
            payoff = max(payoff, _arriving(self._flow, solution, shares))
            delivered = float(payoff / planned)
        margin = _MARGIN * (np.abs(form.objective) @ np.abs(solution) + lost)
        slopes = np.bincount(owner, stakes / np.maximum(high[owner], 1e-300), len(means))
        return Penalized(float(payoff - margin), slopes.astype(float), delivered)

    def _solve(self, charge: Floats, high: Floats) -> Floats | None:
        owned, units = self._owned, self._units[self._owned]
        objective = (self._form.objective[owned] - charge) * units / self._value_unit
        try:
            self._solver.set_objective(owned, objective)
            self._solver.set_bounds(owned, np.zeros(len(owned)), high[owned] / units)
            answer = self._solver.solve()
        except solvers.SolverError:
            return None
        if answer.status != "optimal":
            return None
        return np.asarray(np.clip(answer.primal * self._units, self._form.low, high))


def _arriving(graph: FlowGraph, flows: Floats, shares: Floats) -> float:
    """The expected flow if each path of a flow keeps the product of its arcs' states.

    That is within every capacity. Paths are those that leave each node in proportion to its flows.
    """
    used = np.flatnonzero((flows > 0) & (graph.tail != SINK) & (graph.head != SOURCE))
    tail, head, flows = graph.tail[used], graph.head[used], flows[used]
    leaving, entering = (np.bincount(ends, flows, graph.size) for ends in (tail, head))
    # Shaving each step keeps the system regular where flow runs in a cycle that cannot fail.
    passed = (1 - 1e-10) * shares[used] * flows / np.maximum(leaving, entering)[tail]
    steps = sparse.csc_matrix((passed, (head, tail)), shape=(graph.size, graph.size))
    sent = np.zeros(graph.size)
    sent[SOURCE] = leaving[SOURCE]
    return float(spsolve(sparse.identity(graph.size, format="csc") - steps, sent)[SINK])
