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
    """Where a cut's members and vertices begin. They end where those of the next cut begin."""

    members: int
    vertices: int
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
    vertices: Array
    relevant: Array
    """The components that are members of any cut."""


class Placement:
    component: Index
    attack: int
    setting: int


class CutWorkspace(NamedTuple):
    """One cut laid out against one defense, with the attacker's limits."""

    members: Array
    """[member]: its `Placement`."""
    factors: Array
    slopes: Array
    """[factor]: the derivative of the cut's bound."""
    worth: Array
    """[vertex]"""
    reach: Array
    """[vertex]: the product of the factors above it."""
    moves: Array
    most: Array
    prices: Array
    limits: Array
    left: Array


def new_workspace(attacks: AllocationSpace, contests: Contests) -> CutWorkspace:
    """A workspace for one thread. Its `worth` and `reach` must grow with the longest cut."""
    count, width = len(attacks.most), contests.odds.shape[1]
    return CutWorkspace(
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
def place(contests: Contests, workspace: CutWorkspace, member: int, setting: int) -> None:
    """Give a member a setting."""
    width = contests.odds.shape[1]
    workspace.members[member].setting = setting
    for state in range(width):
        workspace.factors[member * width + state] = contests.odds[setting, state]


@kernel
def load_cut(
    contests: Contests, cuts: Cuts, workspace: CutWorkspace, cut: int, defense: Array
) -> int:
    """Lay a cut out, less the attack units that change nothing. Return its number of members."""
    first, odds, mean = cuts.extents[cut].members, contests.odds, contests.odds.shape[1] - 1
    size = wide(cuts.extents[cut + 1].members - first)
    for row in range(len(workspace.left)):
        workspace.left[row] = workspace.limits[row]
    for member in range(size):
        component = cuts.members[first + member].component
        attack = wide(cuts.members[first + member].attack)
        unattacked = wide(contests.origin[component] + contests.stride * defense[component])
        while attack > 0 and odds[unattacked + attack - 1, mean] == odds[unattacked + attack, mean]:
            attack -= 1
        workspace.members[member].component, workspace.members[member].attack = component, attack
        place(contests, workspace, member, unattacked + attack)
        for row in range(len(workspace.left)):
            workspace.left[row] -= attack * workspace.prices[component, row]
    return size


@kernel
def cut_value(cuts: Cuts, workspace: CutWorkspace, cut: int) -> float:
    """The cut's bound on the payoff, at the factors in the workspace."""
    vertices = cuts.vertices[cuts.extents[cut].vertices : cuts.extents[cut + 1].vertices]
    worth = workspace.worth
    for vertex in range(len(vertices)):
        worth[vertex] = vertices[vertex].value
    for vertex in range(len(vertices) - 1, 0, -1):
        worth[vertices[vertex].parent] += workspace.factors[vertices[vertex].factor] * worth[vertex]
    return float(worth[0])


@part
def _differentiate(cuts: Cuts, workspace: CutWorkspace, cut: int, factors: int) -> None:
    """Find the slopes, right after `cut_value`. They are exact for a change in any one member."""
    vertices = cuts.vertices[cuts.extents[cut].vertices : cuts.extents[cut + 1].vertices]
    for factor in range(factors):
        workspace.slopes[factor] = 0.0
    workspace.reach[0] = 1.0
    for vertex in range(1, len(vertices)):
        reach, factor = workspace.reach[vertices[vertex].parent], vertices[vertex].factor
        workspace.reach[vertex] = reach * workspace.factors[factor]
        workspace.slopes[factor] += reach * workspace.worth[vertex]


@kernel
def effect(contests: Contests, workspace: CutWorkspace, member: int, shift: int) -> float:
    """How the bound changes when one member's setting moves by `shift`."""
    odds, before, change = contests.odds, workspace.members[member].setting, 0.0
    for state in range(odds.shape[1]):
        slope = workspace.slopes[member * odds.shape[1] + state]
        change += slope * (odds[before + shift, state] - odds[before, state])
    return change


@kernel
def _move(contests: Contests, workspace: CutWorkspace, member: int, units: int) -> None:
    placed = workspace.members[member]
    placed.attack += units
    place(contests, workspace, member, placed.setting + units)
    for row in range(len(workspace.left)):
        workspace.left[row] -= units * workspace.prices[placed.component, row]


@kernel
def add_attack_unit(
    contests: Contests, workspace: CutWorkspace, size: int, member: int, moves: int
) -> tuple[int, float]:
    """Add an attack unit to a member, paid for by the units that are missed least.

    Return the number of moves logged, and the change that the slopes predict: infinite, with the
    attack left infeasible, if the unit cannot be paid for.
    """
    members = workspace.members
    at_cap = members[member].attack >= workspace.most[members[member].component]
    if at_cap or moves >= len(workspace.moves):
        return moves, np.inf
    change = effect(contests, workspace, member, ONE_MORE)
    _move(contests, workspace, member, ONE_MORE)
    workspace.moves[moves], moves = member, moves + 1
    for row in range(len(workspace.left)):
        while workspace.left[row] < 0:
            donor, least, least_loss = wide(-1), np.inf, 0.0
            for other in range(size):
                price = workspace.prices[members[other].component, row]
                if other != member and members[other].attack > 0 and price > 0:
                    loss = effect(contests, workspace, other, ONE_LESS)
                    if loss < least * price:
                        donor, least, least_loss = other, loss / price, loss
            if donor < 0 or moves >= len(workspace.moves):
                return moves, np.inf
            _move(contests, workspace, donor, ONE_LESS)
            workspace.moves[moves], moves, change = -1 - donor, moves + 1, change + least_loss
    return moves, change


@kernel
def undo_moves(contests: Contests, workspace: CutWorkspace, moves: int) -> None:
    """Take back the moves that `add_attack_unit` logged."""
    for move in range(moves):
        member = wide(workspace.moves[move])
        if member >= 0:
            _move(contests, workspace, member, ONE_LESS)
        else:
            _move(contests, workspace, -1 - member, ONE_MORE)


@kernel
def reallocate(
    contests: Contests, cuts: Cuts, workspace: CutWorkspace, cut: int, size: int
) -> float:
    """Move the cut's attack units while that lowers its bound. Return the bound, with slopes."""
    value = cut_value(cuts, workspace, cut)
    while True:
        _differentiate(cuts, workspace, cut, size * contests.odds.shape[1])
        chosen, top = wide(-1), 0.0
        for member in range(size):
            component = workspace.members[member].component
            if workspace.members[member].attack < workspace.most[component]:
                gain = -effect(contests, workspace, member, ONE_MORE)
                if gain > top * workspace.prices[component, 0]:
                    chosen, top = member, gain / max(workspace.prices[component, 0], FREE)
        if chosen < 0:
            return value
        moves, change = add_attack_unit(contests, workspace, size, chosen, wide(0))
        moved = cut_value(cuts, workspace, cut) if change < 0 else np.inf
        if not moved < value - TIE / 100 * abs(value):
            undo_moves(contests, workspace, moves)
            return value
        value = moved


@entry
def reallocate_all(
    contests: Contests,
    cuts: Cuts,
    workspace: CutWorkspace,
    defense: Array,
    bounds: Array,
    attacks: Array,
) -> None:
    """Fit every cut to a defense. Write its bound, and its units on each member."""
    for cut in range(len(bounds)):
        size = load_cut(contests, cuts, workspace, wide(cut), defense)
        bounds[cut] = reallocate(contests, cuts, workspace, wide(cut), size)
        for member in range(size):
            attacks[cuts.extents[cut].members + member] = workspace.members[member].attack
