"""Angles and distribution factors after outages, as low-rank updates of the whole grid's."""

from typing import NamedTuple

from dadgame.runtime.jit import Array, kernel

_BRIDGE = 1e-7
"""A branch that leaves less than this share of a transfer to all other paths is the only path."""


class Factors(NamedTuple):
    """The inverse of the susceptance matrix is `inverse` + Σ weight × update × updateᵀ.

    It stays that of a connected grid: a failed branch that is the only path between its ends keeps
    its susceptance, and gets a limit of 0. Islands then balance on their own.
    """

    inverse: Array
    updates: Array
    weights: Array
    susceptance: Array
    """Per branch, as the updates have left it."""


@kernel
def transfer_angles(factors: Factors, rank: int, tail: int, head: int, angles: Array) -> None:
    """The angles when 1 MW enters at `tail` and leaves at `head`, after `rank` updates."""
    for bus in range(len(angles)):
        angles[bus] = factors.inverse[tail, bus] - factors.inverse[head, bus]
    for place in range(rank):
        update = factors.updates[place]
        add_multiple(angles, factors.weights[place] * (update[tail] - update[head]), update)


@kernel
def weaken(
    factors: Factors, rank: int, branch: int, tail: int, head: int, susceptance: float
) -> bool:
    """Write the next update, by the Sherman–Morrison formula. False if the branch is a bridge."""
    update, change = factors.updates[rank], susceptance - factors.susceptance[branch]
    transfer_angles(factors, rank, tail, head, update)
    elsewhere = 1 + change * (update[tail] - update[head])
    if abs(elsewhere) < _BRIDGE:
        return False
    factors.weights[rank] = -change / elsewhere
    factors.susceptance[branch] = susceptance
    return True


@kernel
def add_multiple(target: Array, factor: float, source: Array) -> None:
    """target += factor × source"""
    if factor != 0:
        for place in range(len(target)):
            target[place] += factor * source[place]
