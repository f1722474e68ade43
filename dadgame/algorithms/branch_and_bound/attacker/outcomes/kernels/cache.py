"""Solved outcomes, in a hash table. The payoff depends on the states alone, so they serve every
attack on every defense.

An outcome's key is the exclusive or of one random number for each component below its top state.
Keys have 96 bits: among a billion outcomes, two share one with a chance under 1e-11.
"""

from typing import NamedTuple

import numpy as np

from dadgame.runtime.jit import Array, kernel, part, wide
from dadgame.runtime.records import Byte, Index, Single, as_bytes, new, zeros

EMPTY, REQUESTED, SOLVED, POOLED = range(4)
"""The status of an entry."""
ESTIMATED, SCREENING, SCREENED, KNOWN = range(4)
"""The status of a use's `drop`."""


class Entry:
    """An outcome. The `count` uses of its solution begin at `first`."""

    key: int
    payoff: float
    check: Index
    first: Index
    count: Index
    status: Byte
    rough: bool
    """Is its solution merely feasible, so that its payoff is only a lower bound?"""


class Use:
    """A component whose fall could spoil a solution."""

    component: Index
    status: Index
    loss: Single
    """What the solution loses without it. Losses add up over components; ∞ if unknown."""
    drop: Single
    """The most that the optimum falls if this component alone goes to its bottom state."""


class CacheFill:
    entries: int
    uses: int
    full: bool
    """Was an outcome turned away?"""


class Cache(NamedTuple):
    entries: Array
    """Open addressing with linear probing. The last third takes the overflow, so none wraps."""
    uses: Array
    keys: Array
    """[component, state, 2]: the two parts of its random number; 0 at its top state."""
    usage: CacheFill


def new_cache(tops: Array, states: int, buckets: int = 1024) -> Cache:
    """An empty cache. `tops` is each component's top state."""
    keys = np.random.default_rng(0).integers(0, [2**62, 2**32], (len(tops), states, 2))
    keys[np.arange(len(tops)), tops] = 0
    uses = zeros(Use, 8 * buckets + 2 * len(tops))
    return Cache(zeros(Entry, buckets * 3 // 2), uses, keys, new(CacheFill))


def with_entries_doubled(cache: Cache) -> Cache:
    """The same outcomes in a larger table, each at the first free place from its bucket on."""
    held, buckets = np.flatnonzero(cache.entries["status"] != EMPTY), len(cache.entries) // 3 * 4
    homes = cache.entries["key"][held] & (buckets - 1)
    order, ranks = np.argsort(homes), np.arange(len(held))
    entries = zeros(Entry, 2 * len(cache.entries))
    places = np.maximum.accumulate(homes[order] - ranks) + ranks
    as_bytes(entries)[places] = as_bytes(cache.entries)[held[order]]
    return cache._replace(entries=entries)


@part
def locate(cache: Cache, key: int, check: int) -> int:
    """The place of an outcome, or the EMPTY place where it belongs."""
    place = key & (len(cache.entries) // 3 * 2 - 1)
    while cache.entries[place].status != EMPTY and (
        cache.entries[place].key != key or cache.entries[place].check != check
    ):
        place += 1
    return wide(place)


@part
def has_room(cache: Cache) -> bool:
    """Can one more outcome be stored, whatever it uses?"""
    usage = cache.usage
    usage.full |= 3 * (usage.entries + 1) >= len(cache.entries)
    usage.full |= usage.uses + len(cache.keys) > len(cache.uses)
    return not usage.full


@kernel
def rounded_up(amount: float) -> float:
    """The amount in single precision, and never less."""
    if np.float32(amount) >= amount:
        return float(np.float32(amount))
    return float(np.float32(amount + abs(amount) * 2.0**-22 + 1e-37))
