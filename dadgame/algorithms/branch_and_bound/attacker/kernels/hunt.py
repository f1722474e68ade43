"""What the attacker's search remembers."""

from typing import NamedTuple, cast

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.arena import Arena
from dadgame.algorithms.branch_and_bound.attacker.kernels.cells import Cells, survey
from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import (
    DEPTH,
    Plan,
    descend,
    retreat,
    spend,
)
from dadgame.recourse.network.kernels.flows import ALL
from dadgame.recourse.network.kernels.residual import Graph
from dadgame.runtime.jit import Array, kernel, part, wide

PAUSED, REFUTED, FINISHED, HANDED_OVER = range(4)
PRUNE, AGAIN = -1, -2
"""What to do with a node, if not to branch on a component."""
FLOOR, NOTCH, BEND = range(3)
BEST, ENOUGH, NODES = range(3)
ROUNDING = 1e-11
"""Payoffs that differ by less than this share are ties."""
NO, ZERO = cast(bool, np.bool_(False)), wide(0)
"""Not literals, for each of which Numba would compile a callee anew."""


class Hunt(NamedTuple):
    """The state of one search."""

    notes: Array
    """[depth, 3]: the node's proven FLOOR, and the ration's NOTCH and the BEND that gave it."""
    best_attack: Array
    totals: Array
    """The BEST payoff found, the floor that is ENOUGH to prune, and the NODES examined."""
    strikes: Array
    """[2, unit]: the best strike of this node, ended by −1, and one on trial."""
    stakes: Array
    """[target]: how much of the payoff its capacity in the cut stands for."""
    tangents: Array
    """See `rations.next_notch`."""


def new_hunt(components: int, depth: int) -> Hunt:
    """Room for a search that places up to `depth` units."""
    return Hunt(
        notes=np.zeros((depth, 3)),
        best_attack=np.zeros(components, dtype=np.int32),
        totals=np.zeros(3),
        strikes=np.zeros((2, depth), dtype=np.int32),
        stakes=np.zeros(components),
        tangents=np.zeros((2, 3)),
    )


@kernel
def consider(hunt: Hunt, plan: Plan, payoff: float) -> None:
    """Keep the plan in hand if it leaves less than any before."""
    if payoff < hunt.totals[BEST]:
        hunt.totals[BEST] = payoff
        hunt.totals[ENOUGH] = min(hunt.totals[ENOUGH], payoff - ROUNDING * abs(payoff))
        for component in range(len(plan.units)):
            hunt.best_attack[component] = plan.units[component]


@kernel
def shift(cells: Cells, plan: Plan, component: int, units: int) -> None:
    """Add attack units for a trial, or take them back."""
    spend(plan, component, units)
    cells.setting[component] += units


@part
def exact_payoff(graph: Graph, arena: Arena, cells: Cells, record: bool) -> float:
    """Survey the plans in hand without any ration."""
    for arc in range(len(cells.allowance)):
        cells.allowance[arc] = ALL
    return survey(graph, arena, cells, ZERO, record)


@part
def move_on(cells: Cells, plan: Plan, hunt: Hunt, choice: int) -> bool:
    """Branch on a component, PRUNE the node, or stay on it AGAIN. False if the search is over."""
    depth, more = plan.cursor[DEPTH], True
    if choice >= 0:
        for field in range(3):
            hunt.notes[depth + 1, field] = hunt.notes[depth, field]
        descend(plan, choice)
        cells.setting[choice] += 1
    elif choice == PRUNE:
        more = retreat(plan)
        if more:
            cells.setting[plan.path[depth - 1]] -= 1
    return more
