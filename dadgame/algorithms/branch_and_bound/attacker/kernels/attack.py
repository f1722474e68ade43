"""The state of one worker's search for the attack that leaves the least."""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.plan import Plan, backtrack, branch
from dadgame.runtime.jit import Array, kernel, part, wide
from dadgame.runtime.records import new, zeros
from dadgame.runtime.tolerances import TIE

PAUSED, FINISHED, WAITING = range(3)
"""How a call ends. The last asks Python for outcomes, or for room."""
PRUNE, AGAIN = -1, -2
"""What to do with a node, if not to branch on a component."""
COARSE, EXACT = np.inf, 0.0
"""Resolutions. A cell with less chance than that splits into the two extreme states only."""


class Node:
    """What a node knows. A child starts with a copy."""

    floor: float
    """No attack from here down leaves less."""
    resolution: float
    multiplier: int
    """The best place found on the grid of Lagrange multipliers."""
    tangent: float
    """The tangent point that went with it."""
    top: float
    """The payoff before the search's first unit."""


class AttackProgress:
    best: float
    """What the incumbent leaves."""
    cutoff: float
    """A node whose floor reaches this is pruned."""
    goal: float
    """The floor that is to be proven, if that is below `cutoff`. See `graded_cutoff`."""
    grade: float
    """The parameter of that name."""
    nodes: int
    approximate: bool
    """Did the latest evaluation leave out any state?"""


class AttackState(NamedTuple):
    plan: Plan
    defense: Array
    setting: Array
    """[component], under `defense` and `plan`."""
    nodes: Array
    """[depth]"""
    incumbent: Array
    progress: AttackProgress
    stop: Array
    """A flag that another thread may raise."""


def new_attack(plan: Plan, defense: Array, stop: Array) -> AttackState:
    """A search over the plans of `plan`."""
    setting, incumbent = np.zeros(len(defense), dtype=np.uint32), np.zeros_like(plan.units)
    return AttackState(
        plan, defense, setting, zeros(Node, len(plan.path)), incumbent, new(AttackProgress), stop
    )


@part
def update_settings(contests: Contests, attack: AttackState) -> None:
    """Catch up with a new defense or plan."""
    for component in range(len(attack.defense)):
        unattacked = contests.origin[component] + contests.stride * attack.defense[component]
        attack.setting[component] = unattacked + attack.plan.units[component]


@kernel
def consider(attack: AttackState, payoff: float) -> None:
    """Make the plan in hand the incumbent if it leaves less than any before."""
    progress = attack.progress
    if payoff < progress.best:
        progress.best = payoff
        progress.cutoff = min(progress.cutoff, payoff - TIE / 10 * abs(payoff))
        for component in range(len(attack.incumbent)):
            attack.incumbent[component] = attack.plan.units[component]


@part
def graded_cutoff(progress: AttackProgress, node: Node, payoff: float) -> float:
    """A cutoff that rises from `goal` to `cutoff` as the damage already done does.

    Any cutoff from `goal` up proves the goal. This one spares the attacks that are well under way,
    whose bounds are tighter, so the search meets the best attacks long before it can prove them.
    """
    if not progress.goal < progress.cutoff < node.top:
        return min(progress.goal, progress.cutoff)
    done = min(max((node.top - payoff) / (node.top - progress.cutoff), 0.0), 1.0)
    return float(progress.goal + done**progress.grade * (progress.cutoff - progress.goal))


@part
def finer(resolution: float) -> float:
    """The next resolution to try. Each costs a few times as much as the one before."""
    return EXACT if resolution < 1e-7 else min(resolution, 1.0) / 6


@kernel
def move_on(attack: AttackState, choice: int) -> bool:
    """Branch on a component, PRUNE the node, or stay on it AGAIN. False if the search is over."""
    plan, depth = attack.plan, attack.plan.cursor.depth
    if choice >= 0:
        node, child = attack.nodes[depth], attack.nodes[depth + 1]
        child.floor, child.multiplier, child.tangent = node.floor, node.multiplier, node.tangent
        child.resolution, child.top = COARSE, node.top
        branch(plan, wide(choice))
        attack.setting[choice] += 1
    elif choice == PRUNE:
        if not backtrack(plan):
            return False
        attack.setting[plan.path[depth - 1].component] -= 1
    return True
