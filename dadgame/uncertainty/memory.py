"""What one question about an operator leaves for the next: solved outcomes, and plans.

An outcome depends on the operator and the states alone, and a plan is scored anew wherever it is
used. No bound and no score is kept, so a change of budgets, contests or limits can spoil nothing.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from dadgame.frozen import Floats, Units
from dadgame.recourse.base import Operation, Outcome, Recourse

MAX_OPERATORS = 4
MAX_OUTCOME_BYTES = 250_000_000
"""For each operator. Once they are used up, further outcomes are solved but not kept."""
MAX_ATTACKS = 64

Kept = TypeVar("Kept")
Sparse = tuple[tuple[int, int], ...]
"""A plan as (component, units) pairs."""


class OutcomeTable:
    """The solved outcomes of one operator."""

    def __init__(self, recourse: Recourse) -> None:
        self._known: dict[bytes, Outcome] = {}
        self._room = MAX_OUTCOME_BYTES // (400 + 16 * len(recourse.components))

    def outcomes(
        self, wanted: Sequence[Floats], solve: Callable[[list[Floats]], Iterable[Outcome]]
    ) -> list[Outcome]:
        """The optimum at each set of states. `solve` gets those that are new."""
        keys = list(map(_key, wanted))
        new = {key: one for key, one in zip(keys, wanted, strict=True) if key not in self._known}
        solved = dict(zip(new, solve(list(new.values())), strict=True)) if new else {}
        if len(self._known) < self._room:
            self._known.update(solved)
        return [solved.get(key) or self._known[key] for key in keys]


class PlanPool:
    """The plans that searches have found on one operator."""

    def __init__(self, recourse: Recourse) -> None:
        self._size = len(recourse.components)
        self._attacks: tuple[tuple[Sparse, Sparse], ...] = ()
        self.defense: Units | None = None
        """The defense that the latest search ended with."""

    def add(self, attack: Units, defense: Units) -> None:
        """Pool an attack, in place of the oldest if the pool is full."""
        new = _sparse(attack)
        others = (pair for pair in self._attacks if pair[0] != new)
        self._attacks = ((new, _sparse(defense)), *others)[:MAX_ATTACKS]

    def attacks(self) -> Iterator[tuple[Units, Units]]:
        """Each attack with the defense that it was found against, the latest first."""
        return ((self._dense(attack), self._dense(defense)) for attack, defense in self._attacks)

    def _dense(self, plan: Sparse) -> Units:
        units = np.zeros(self._size, dtype=np.int64)
        for component, count in plan:
            units[component] = count
        return units


class PerOperator(Generic[Kept]):
    """One table or pool for each of the operators that were asked about last."""

    def __init__(self, make: Callable[[Recourse], Kept]) -> None:
        self._make, self._lock = make, threading.Lock()
        self._kept: dict[int, tuple[Recourse, Kept]] = {}

    def __getitem__(self, recourse: Recourse) -> Kept:
        with self._lock:
            # An entry keeps its operator alive, so no other object can take that id.
            entry = self._kept.pop(id(recourse), None) or (recourse, self._make(recourse))
            self._kept[id(recourse)] = entry
            if len(self._kept) > MAX_OPERATORS:
                del self._kept[next(iter(self._kept))]
        return entry[1]


class _Scope(NamedTuple):
    outcomes: PerOperator[OutcomeTable] | None = None
    plans: PerOperator[PlanPool] | None = None


_scopes: ContextVar[tuple[_Scope, ...]] = ContextVar("memory", default=(_Scope(),))


class Memory:
    """Inside `with memory:`, questions about the same operator object build on earlier ones.

    Budgets, contests and limits may change freely. Values and bounds are as valid as without it,
    but another of several equally good plans may come back. It can be entered again, on any thread.
    """

    def __init__(self) -> None:
        self._scope = _Scope(PerOperator(OutcomeTable), PerOperator(PlanPool))

    def __enter__(self) -> "Memory":
        _scopes.set((*_scopes.get(), self._scope))
        return self

    def __exit__(self, *details: object) -> None:
        _scopes.set(_scopes.get()[:-1])


@contextmanager
def only(
    outcomes: PerOperator[OutcomeTable] | None = None, plans: PerOperator[PlanPool] | None = None
) -> Iterator[None]:
    """Reuse nothing but these inside the block, whatever memory is active around it."""
    token = _scopes.set((*_scopes.get(), _Scope(outcomes, plans)))
    try:
        yield
    finally:
        _scopes.reset(token)


@contextmanager
def reusing() -> Iterator[None]:
    """Reuse outcomes and plans inside the block: those of the active memory, or else its own."""
    outcomes, plans = _scopes.get()[-1]
    with only(outcomes or PerOperator(OutcomeTable), plans or PerOperator(PlanPool)):
        yield


def outcome_table(recourse: Recourse) -> OutcomeTable | None:
    """The active memory's outcomes of an operator, if it keeps any."""
    tables = _scopes.get()[-1].outcomes
    return None if tables is None else tables[recourse]


def plan_pool(recourse: Recourse) -> PlanPool | None:
    """The active memory's plans on an operator, if it keeps any."""
    pools = _scopes.get()[-1].plans
    return None if pools is None else pools[recourse]


def recalling(recourse: Recourse) -> Operation:
    """A fresh operation that asks the active memory first, unless it is a flow, which is quick."""
    operate = recourse.operation()
    if (table := outcome_table(recourse)) is None or recourse.flow_graph() is not None:
        return operate
    return lambda states: table.outcomes([states], lambda new: map(operate, new))[0]


def _key(states: Floats) -> bytes:
    damaged = np.flatnonzero(states != 1)
    return damaged.tobytes() + states[damaged].astype(float).tobytes()


def _sparse(plan: Units) -> Sparse:
    used = np.flatnonzero(plan)
    return tuple(zip(used.tolist(), plan[used].tolist(), strict=True))
