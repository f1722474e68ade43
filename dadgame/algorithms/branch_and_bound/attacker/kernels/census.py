"""A table of the payoff in every outcome that an attack can bring about, and a scan of all attacks.

A *loss* is a component in one of its lower states. An outcome is a set of losses, and its place in
the table is its rank in the combinatorial number system, after all smaller sets.
"""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.arena import Arena
from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import ONE_MORE, Plan, is_open, spend
from dadgame.recourse.network.kernels.flows import payoff_of, resize, solve
from dadgame.recourse.network.kernels.residual import Graph
from dadgame.runtime.jit import Array, entry, wide


class Table(NamedTuple):
    """The outcomes with up to `len(steps)` losses."""

    components: Array
    """[target]"""
    first: Array
    """[target]: the number of its loss to state 0. Its other states follow, up to the intact."""
    owner: Array
    """[loss]: its target."""
    steps: Array
    """[size, loss]: how far an outcome of that size moves in the table by adding a later loss."""
    payoffs: Array


@entry
def tabulate(
    graph: Graph, arena: Arena, table: Table, intact: Array, opening: int,
    rooms: Array, potentials: Array, stack: Array, stop: Array,
) -> None:  # fmt: skip
    """Fill in the outcomes whose first loss is `opening`, repairing each flow from its parent's.

    `stack` holds, for each size, the next loss to add and the place of the outcome in hand.
    """
    solve(graph, rooms[0], potentials[0], intact)
    table.payoffs[0] = payoff_of(graph, rooms[0])
    size, stack[0, 0], stack[0, 1] = 0, opening, 0
    while (size > 0 or stack[0, 0] == opening) and not stop[0]:
        loss = stack[size, 0]
        if size == len(table.steps) or loss == len(table.owner):
            size -= 1
            continue
        room, potential, target = rooms[size + 1], potentials[size + 1], table.owner[loss]
        for slot in range(len(room)):
            room[slot] = rooms[size, slot]
        for node in range(len(potential)):
            potential[node] = potentials[size, node]
        component, state = table.components[target], loss - table.first[target]
        for item in range(arena.first[component], arena.first[component + 1]):
            arc = wide(arena.arcs[item])
            resize(graph, room, potential, arc, arena.capacity[arc, state])
        place = stack[size, 1] + table.steps[size, loss]
        table.payoffs[place] = payoff_of(graph, room)
        stack[size, 0] += 1
        size += 1
        stack[size, 0], stack[size, 1] = table.first[target + 1], place


@entry
def scan(
    arena: Arena, table: Table, plan: Plan, defense: Array,
    outcomes: Array, chances: Array, stack: Array, best_attack: Array,
) -> int:  # fmt: skip
    """Score every attack from the table, and write the best. Return the work done.

    Each level attacks one more target. `stack` holds that target and the number of `outcomes` so
    far, each of which is a place in the table and a size.
    """
    best, level, work = table.payoffs[0], 0, 0
    stack[0, 0], stack[0, 1], chances[0, 0] = 0, 1, 1.0
    while level >= 0:
        target = stack[level, 0]
        if level == len(table.steps) or target == len(table.components):
            level -= 1
            continue
        component = wide(table.components[target])
        if not is_open(plan, component):
            spend(plan, component, wide(-plan.units[component]))
            stack[level, 0] += 1
            continue
        spend(plan, component, ONE_MORE)
        setting = (
            arena.origin[component] + arena.stride * defense[component] + plan.units[component]
        )
        losses, count, payoff = table.first[target + 1] - table.first[target], 0, 0.0
        for state in range(losses + 1):
            for old in range(stack[level, 1] if arena.odds[setting, state] > 0 else 0):
                place, size = outcomes[level, old, 0], outcomes[level, old, 1]
                if state < losses:
                    place, size = place + table.steps[size, table.first[target] + state], size + 1
                outcomes[level + 1, count, 0], outcomes[level + 1, count, 1] = place, size
                chances[level + 1, count] = chances[level, old] * arena.odds[setting, state]
                payoff += chances[level + 1, count] * table.payoffs[place]
                count += 1
        if payoff < best - 1e-14 * np.abs(best):
            best = payoff
            for other in range(len(best_attack)):
                best_attack[other] = plan.units[other]
        level, work = level + 1, work + 1 + count // 4
        stack[level, 0], stack[level, 1] = target + 1, count
    return work
