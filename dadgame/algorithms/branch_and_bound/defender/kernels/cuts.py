"""The cut pool, and how the attacker moves a cut's units to suit another defense."""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.plan import FREE, ONE_LESS, ONE_MORE
from dadgame.players import AllocationSpace
from dadgame.runtime.jit import Array, entry, kernel, part, wide
from dadgame.runtime.records import Index, zeros
from dadgame.runtime.tolerances import TIE


class Extent:
    """Where a cut's members and steps begin. They end where those of the next cut begin."""

    members: int
    steps: int
    linear: bool
    """Is it a single linear function of the mean states?"""


class Member:
    """A component on which a cut depends, and the attack units on it."""

    component: Index
    attack: Index


class Cuts(NamedTuple):
    """Each cut is a `CutTree`, whose factors are numbered by member instead of by component."""

    extents: Array
    members: Array
    steps: Array
    relevant: Array
    """The components that are members of any cut."""


class Placement:
    component: Index
    attack: int
    setting: int


class Workspace(NamedTuple):
    """One cut laid out against one defense, with the attacker's limits."""

    members: Array
    """[member]: its `Placement`."""
    factors: Array
    slopes: Array
    """[factor]: the derivative of the cut's bound."""
    worth: Array
    """[step]"""
    reach: Array
    """[step]: the product of the factors above it."""
    moves: Array
    most: Array
    prices: Array
    limits: Array
    left: Array


def new_workspace(attacks: AllocationSpace, contests: Contests) -> Workspace:
    """A workspace for one thread. Its `worth` and `reach` must grow with the longest cut."""
    count, width = len(attacks.most), contests.odds.shape[1]
    return Workspace(
        members=zeros(Placement, count),
        factors=np.zeros(count * width),
        slopes=np.zeros(count * width),
        worth=np.zeros(1),
        reach=np.zeros(1),
        moves=np.zeros(64, dtype=np.int64),
        most=attacks.most.astype(np.int32),
        prices=np.ascontiguousarray(attacks.rows.T),
        limits=attacks.spendable,
        left=np.zeros(len(attacks.rows)),
    )


@kernel
def place(contests: Contests, work: Workspace, member: int, setting: int) -> None:
    """Give a member a setting."""
    width = contests.odds.shape[1]
    work.members[member].setting = setting
    for state in range(width):
        work.factors[member * width + state] = contests.odds[setting, state]


@kernel
def load_cut(contests: Contests, cuts: Cuts, work: Workspace, cut: int, defense: Array) -> int:
    """Lay a cut out, less the attack units that change nothing. Return its number of members."""
    first, odds, mean = cuts.extents[cut].members, contests.odds, contests.odds.shape[1] - 1
    size = wide(cuts.extents[cut + 1].members - first)
    for row in range(len(work.left)):
        work.left[row] = work.limits[row]
    for member in range(size):
        component = cuts.members[first + member].component
        attack = wide(cuts.members[first + member].attack)
        unattacked = wide(contests.origin[component] + contests.stride * defense[component])
        while attack > 0 and odds[unattacked + attack - 1, mean] == odds[unattacked + attack, mean]:
            attack -= 1
        work.members[member].component, work.members[member].attack = component, attack
        place(contests, work, member, unattacked + attack)
        for row in range(len(work.left)):
            work.left[row] -= attack * work.prices[component, row]
    return size


@kernel
def cut_value(cuts: Cuts, work: Workspace, cut: int) -> float:
    """The cut's bound on the payoff, at the factors in the workspace."""
    steps, worth = cuts.steps[cuts.extents[cut].steps : cuts.extents[cut + 1].steps], work.worth
    for step in range(len(steps)):
        worth[step] = steps[step].value
    for step in range(len(steps) - 1, 0, -1):
        worth[steps[step].parent] += work.factors[steps[step].factor] * worth[step]
    return float(worth[0])


@part
def _differentiate(cuts: Cuts, work: Workspace, cut: int, factors: int) -> None:
    """Find the slopes, right after `cut_value`. They are exact for a change in any one member."""
    steps = cuts.steps[cuts.extents[cut].steps : cuts.extents[cut + 1].steps]
    for factor in range(factors):
        work.slopes[factor] = 0.0
    work.reach[0] = 1.0
    for step in range(1, len(steps)):
        reach, factor = work.reach[steps[step].parent], steps[step].factor
        work.reach[step] = reach * work.factors[factor]
        work.slopes[factor] += reach * work.worth[step]


@kernel
def effect(contests: Contests, work: Workspace, member: int, shift: int) -> float:
    """How the bound changes when one member's setting moves by `shift`."""
    odds, before, change = contests.odds, work.members[member].setting, 0.0
    for state in range(odds.shape[1]):
        slope = work.slopes[member * odds.shape[1] + state]
        change += slope * (odds[before + shift, state] - odds[before, state])
    return change


@kernel
def _move(contests: Contests, work: Workspace, member: int, units: int) -> None:
    placed = work.members[member]
    placed.attack += units
    place(contests, work, member, placed.setting + units)
    for row in range(len(work.left)):
        work.left[row] -= units * work.prices[placed.component, row]


@kernel
def add_attack_unit(
    contests: Contests, work: Workspace, size: int, member: int, moves: int
) -> tuple[int, float]:
    """Add an attack unit to a member, paid for by the units that are missed least.

    Return the number of moves logged, and the change that the slopes predict: infinite, with the
    attack left infeasible, if the unit cannot be paid for.
    """
    members = work.members
    if members[member].attack >= work.most[members[member].component] or moves >= len(work.moves):
        return moves, np.inf
    change = effect(contests, work, member, ONE_MORE)
    _move(contests, work, member, ONE_MORE)
    work.moves[moves], moves = member, moves + 1
    for row in range(len(work.left)):
        while work.left[row] < 0:
            donor, least, least_loss = wide(-1), np.inf, 0.0
            for other in range(size):
                price = work.prices[members[other].component, row]
                if other != member and members[other].attack > 0 and price > 0:
                    loss = effect(contests, work, other, ONE_LESS)
                    if loss < least * price:
                        donor, least, least_loss = other, loss / price, loss
            if donor < 0 or moves >= len(work.moves):
                return moves, np.inf
            _move(contests, work, donor, ONE_LESS)
            work.moves[moves], moves, change = -1 - donor, moves + 1, change + least_loss
    return moves, change


@kernel
def undo_moves(contests: Contests, work: Workspace, moves: int) -> None:
    """Take back the moves that `add_attack_unit` logged."""
    for move in range(moves):
        member = wide(work.moves[move])
        if member >= 0:
            _move(contests, work, member, ONE_LESS)
        else:
            _move(contests, work, -1 - member, ONE_MORE)


@kernel
def reallocate(contests: Contests, cuts: Cuts, work: Workspace, cut: int, size: int) -> float:
    """Move the cut's attack units while that lowers its bound. Return the bound, with slopes."""
    value = cut_value(cuts, work, cut)
    while True:
        _differentiate(cuts, work, cut, size * contests.odds.shape[1])
        chosen, top = wide(-1), 0.0
        for member in range(size):
            component = work.members[member].component
            if work.members[member].attack < work.most[component]:
                gain = -effect(contests, work, member, ONE_MORE)
                if gain > top * work.prices[component, 0]:
                    chosen, top = member, gain / max(work.prices[component, 0], FREE)
        if chosen < 0:
            return value
        moves, change = add_attack_unit(contests, work, size, chosen, wide(0))
        moved = cut_value(cuts, work, cut) if change < 0 else np.inf
        if not moved < value - TIE / 100 * abs(value):
            undo_moves(contests, work, moves)
            return value
        value = moved


@entry
def reallocate_all(
    contests: Contests, cuts: Cuts, work: Workspace, defense: Array, bounds: Array, attacks: Array
) -> None:
    """Fit every cut to a defense. Write its bound, and its units on each member."""
    for cut in range(len(bounds)):
        size = load_cut(contests, cuts, work, wide(cut), defense)
        bounds[cut] = reallocate(contests, cuts, work, wide(cut), size)
        for member in range(size):
            attacks[cuts.extents[cut].members + member] = work.members[member].attack
