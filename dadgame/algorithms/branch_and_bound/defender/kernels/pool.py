"""The pool of known attacks, each of which bounds what any defense can guarantee."""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.arena import Arena
from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import FREE, spendable
from dadgame.game import Game
from dadgame.runtime.jit import Array, entry, kernel, part, wide

LINEAR = 2


class Pool(NamedTuple):
    """Each *threat* is an attack with its decision tree and a dual cut at each leaf.

    The tree is a list of steps, parents first. A step is worth its own value plus, for each child,
    the child's factor times the child's worth. A factor is a member's chance of a state, or its
    mean state in a cut. The root's worth bounds the payoff for *any* units on the members, since
    the cells cover all outcomes and the cuts hold everywhere.
    """

    starts: Array
    """[threat, 3]: where its members and its steps begin, and whether it is LINEAR: one cut."""
    members: Array
    """[member, 2]: a component, and the attack units on it."""
    links: Array
    """[step, 2]: its parent and its factor, member × (states + 1) + state, within the threat."""
    values: Array
    relevant: Array
    """The components that are members of any threat."""


class Bench(NamedTuple):
    """One threat laid out against one defense, with the attacker's means to re-spread it."""

    component: Array
    """[member]"""
    attack: Array
    setting: Array
    factors: Array
    slopes: Array
    """[factor]: the derivative of the threat's bound."""
    worth: Array
    """[step]"""
    reach: Array
    moves: Array
    most: Array
    """[component]: the attacker's caps. `prices` and `limits` are theirs too."""
    prices: Array
    limits: Array
    left: Array


def new_bench(game: Game) -> Bench:
    """A bench for one thread. Its `worth` and `reach` must grow with the longest threat."""
    count, width = len(game.components), game.odds.states.shape[1] + 1
    return Bench(
        component=np.zeros(count, dtype=np.uint32),
        attack=np.zeros(count, dtype=np.int64),
        setting=np.zeros(count, dtype=np.int64),
        factors=np.zeros(count * width),
        slopes=np.zeros(count * width),
        worth=np.zeros(1),
        reach=np.zeros(1),
        moves=np.zeros(64, dtype=np.int64),
        most=game.attacks.most.astype(np.int32),
        prices=np.ascontiguousarray(game.attacks.rows.T),
        limits=spendable(game.attacks),
        left=np.zeros(len(game.attacks.rows)),
    )


@kernel
def place(arena: Arena, bench: Bench, member: int, setting: int) -> None:
    """Give a member a setting."""
    width = arena.odds.shape[1]
    bench.setting[member] = setting
    for state in range(width):
        bench.factors[member * width + state] = arena.odds[setting, state]


@kernel
def lay_out(arena: Arena, pool: Pool, bench: Bench, threat: int, defense: Array) -> int:
    """Put a threat on the bench, less the units that change nothing. Return its size."""
    first, mean = pool.starts[threat, 0], arena.odds.shape[1] - 1
    size = wide(pool.starts[threat + 1, 0] - first)
    for row in range(len(bench.left)):
        bench.left[row] = bench.limits[row]
    for member in range(size):
        component, attack = pool.members[first + member, 0], wide(pool.members[first + member, 1])
        unattacked = wide(arena.origin[component] + arena.stride * defense[component])
        while (
            attack > 0
            and arena.odds[unattacked + attack - 1, mean] == arena.odds[unattacked + attack, mean]
        ):
            attack -= 1
        bench.component[member], bench.attack[member] = component, attack
        place(arena, bench, member, unattacked + attack)
        for row in range(len(bench.left)):
            bench.left[row] -= attack * bench.prices[component, row]
    return size


@kernel
def bound(pool: Pool, bench: Bench, threat: int) -> float:
    """The threat's bound on the payoff, at the factors on the bench."""
    first, last = pool.starts[threat, 1], pool.starts[threat + 1, 1]
    links, values, worth = pool.links[first:last], pool.values[first:last], bench.worth
    for step in range(len(values)):
        worth[step] = values[step]
    for step in range(len(values) - 1, 0, -1):
        worth[links[step, 0]] += bench.factors[links[step, 1]] * worth[step]
    return float(worth[0])


@part
def differentiate(pool: Pool, bench: Bench, threat: int, factors: int) -> None:
    """Find the slopes, right after `bound`. They are exact for a change in any one member."""
    links = pool.links[pool.starts[threat, 1] : pool.starts[threat + 1, 1]]
    for factor in range(factors):
        bench.slopes[factor] = 0.0
    bench.reach[0] = 1.0
    for step in range(1, len(links)):
        reach, factor = bench.reach[links[step, 0]], links[step, 1]
        bench.reach[step] = reach * bench.factors[factor]
        bench.slopes[factor] += reach * bench.worth[step]


@kernel
def effect(arena: Arena, bench: Bench, member: int, before: int, after: int) -> float:
    """How the bound changes when one member goes from one setting to another."""
    width, change = arena.odds.shape[1], 0.0
    for state in range(width):
        change += bench.slopes[member * width + state] * (
            arena.odds[after, state] - arena.odds[before, state]
        )
    return change


@kernel
def _move(arena: Arena, bench: Bench, member: int, units: int) -> None:
    bench.attack[member] += units
    place(arena, bench, member, bench.setting[member] + units)
    for row in range(len(bench.left)):
        bench.left[row] -= units * bench.prices[bench.component[member], row]


_MORE, _LESS = wide(1), wide(-1)


@kernel
def reinforce(arena: Arena, bench: Bench, size: int, member: int, moves: int) -> tuple[int, float]:
    """Add an attack unit to a member, paid for by the units that are missed least.

    Return the number of moves logged, and the change that the slopes predict: infinite, with the
    attack left infeasible, if the unit cannot be paid for.
    """
    if bench.attack[member] >= bench.most[bench.component[member]] or moves >= len(bench.moves):
        return moves, np.inf
    change = effect(arena, bench, member, bench.setting[member], bench.setting[member] + 1)
    _move(arena, bench, member, _MORE)
    bench.moves[moves], moves = member, moves + 1
    for row in range(len(bench.left)):
        while bench.left[row] < 0:
            donor, least, least_loss = wide(-1), np.inf, 0.0
            for other in range(size):
                price = bench.prices[bench.component[other], row]
                if other != member and bench.attack[other] > 0 and price > 0:
                    loss = effect(
                        arena, bench, other, bench.setting[other], bench.setting[other] - 1
                    )
                    if loss < least * price:
                        donor, least, least_loss = other, loss / price, loss
            if donor < 0 or moves >= len(bench.moves):
                return moves, np.inf
            _move(arena, bench, donor, _LESS)
            bench.moves[moves], moves, change = -1 - donor, moves + 1, change + least_loss
    return moves, change


@kernel
def undo(arena: Arena, bench: Bench, moves: int) -> None:
    """Take back the moves that `reinforce` logged."""
    for move in range(moves):
        member = wide(bench.moves[move])
        if member >= 0:
            _move(arena, bench, member, _LESS)
        else:
            _move(arena, bench, -1 - member, _MORE)


@kernel
def respread(arena: Arena, pool: Pool, bench: Bench, threat: int, size: int) -> float:
    """Move the threat's units while that lowers its bound. Return the bound, with slopes."""
    value = bound(pool, bench, threat)
    while True:
        differentiate(pool, bench, threat, size * arena.odds.shape[1])
        chosen, top = wide(-1), 0.0
        for member in range(size):
            component, setting = bench.component[member], bench.setting[member]
            if bench.attack[member] < bench.most[component]:
                gain = -effect(arena, bench, member, setting, setting + 1)
                if gain > top * bench.prices[component, 0]:
                    chosen, top = member, gain / max(bench.prices[component, 0], FREE)
        if chosen < 0:
            return value
        moves, change = reinforce(arena, bench, size, chosen, wide(0))
        moved = bound(pool, bench, threat) if change < 0 else np.inf
        if not moved < value - 1e-12 * abs(value):
            undo(arena, bench, moves)
            return value
        value = moved


@entry
def appraise(
    arena: Arena, pool: Pool, bench: Bench, defense: Array, bounds: Array, attacks: Array
) -> None:
    """Re-spread every threat against a defense. Write its bound, and its units on each member."""
    for threat in range(len(bounds)):
        size = lay_out(arena, pool, bench, wide(threat), defense)
        bounds[threat] = respread(arena, pool, bench, wide(threat), size)
        for member in range(size):
            attacks[pool.starts[threat, 0] + member] = bench.attack[member]
