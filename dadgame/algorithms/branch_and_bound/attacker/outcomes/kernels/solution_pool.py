"""A pool of the operator's solutions, each of which bounds any attack without solving anything."""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.cache import POOLED, Cache, Entry
from dadgame.runtime.jit import Array, grown, part
from dadgame.runtime.records import Index, new, zeros


class PooledSolution:
    """Its uses are in the cache."""

    payoff: float
    first: Index
    count: Index
    relied_on: int
    """When a bound last rested on it, by the pool's `clock`."""


class Column:
    """A component in the pool."""

    place: Index
    """In `contains`. All that no solution uses share place 0."""
    loss: float
    """Its largest loss in any solution."""
    relied_on: int
    """When an evaluation last met a solution that uses it."""


class PoolState:
    solutions: int
    columns: int
    full: bool
    generation: int
    """Rises when the pool is emptied."""
    clock: int
    """Rises with every node."""
    untraced: int
    """When a bound last rested on something that `relied_on` does not show."""
    rows_near_leaves: int


class SolutionPool(NamedTuple):
    solutions: Array
    columns: Array
    """[component]"""
    components: Array
    """[place]"""
    contains: Array
    """[place, solution]"""
    digests: Array
    """A hash table of the solutions, since many outcomes have the same one."""
    state: PoolState


def new_pool(components: int, room: int, rows_near_leaves: int) -> SolutionPool:
    """An empty pool, which takes `room` solutions at most."""
    return SolutionPool(
        solutions=zeros(PooledSolution, room),
        columns=zeros(Column, components),
        components=np.zeros(components + 1, dtype=np.uint32),
        contains=np.zeros((64, min(room, 256)), dtype=np.uint8),
        digests=np.zeros(2 * room + 1, dtype=np.int64),
        state=new(PoolState, columns=1, generation=1, rows_near_leaves=rows_near_leaves),
    )


def with_room(pool: SolutionPool) -> SolutionPool:
    """The pool with its matrix doubled in the direction in which it was full."""
    columns, solutions = pool.contains.shape
    pool.state.full, wide = False, pool.state.solutions == solutions
    return pool._replace(contains=grown(pool.contains, columns + (not wide), solutions + wide))


def empty(pool: SolutionPool) -> None:
    """Forget all solutions."""
    pool.contains[:], pool.digests[:], pool.state.solutions = 0, 0, 0
    pool.state.generation += 1
    pool.state.untraced = pool.state.clock


@part
def add_solution(pool: SolutionPool, cache: Cache, entry: Entry) -> None:
    """Pool an outcome's solution if it is new. If the matrix is too small, set `full`."""
    state, number, uses = pool.state, pool.state.solutions, cache.uses[entry.first :]
    digest = np.int64(np.float32(entry.payoff).view(np.int32)) | 1 << 62
    for place in range(entry.count):
        keys = cache.keys[uses[place].component]
        digest ^= keys[0, 0] ^ keys[-1, 0]
    slot = abs(digest) % len(pool.digests)
    while pool.digests[slot] != 0 and pool.digests[slot] != digest:
        slot = (slot + 1) % len(pool.digests)
    if pool.digests[slot] == 0 and number < len(pool.solutions):
        if number == pool.contains.shape[1] or state.columns + entry.count > len(pool.contains):
            state.full = True
            return
        solution, pool.digests[slot] = pool.solutions[number], digest
        solution.payoff, solution.first, solution.count = entry.payoff, entry.first, entry.count
        for place in range(entry.count):
            column = pool.columns[uses[place].component]
            if column.place == 0:
                column.place, pool.components[state.columns] = state.columns, uses[place].component
                state.columns += 1
            elif column.loss < uses[place].loss:
                state.untraced = state.clock  # earlier bounds used the smaller loss
            pool.contains[column.place, number] = 1
            column.loss = max(column.loss, uses[place].loss)
        state.solutions += 1
    entry.status = POOLED
