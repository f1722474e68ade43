"""The final partition trees, as plain data for the result's `details`."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from dadgame.algorithms.refinement.method import Method
from dadgame.frozen import Units
from dadgame.runtime.clock import OutOfTime
from dadgame.uncertainty.partition import Cell, Partition

MOST_CELLS = 500
"""Larger trees, and those past this many cells in all, are left out."""


def describe(method: Method, trees: Iterable[tuple[str, Units, Partition, Units]]) -> list[Any]:
    """Each tree is (player, attack, partition, the plan of that player to value it at).

    It describes as many as the method's clock allows.
    """
    described, room = [], MOST_CELLS
    with suppress(OutOfTime):
        for player, attack, partition, plan in trees:
            if (cells := 2 * len(list(partition.root.leaves())) - 1) <= room:
                room -= cells
                root = _node(method, partition, partition.root, plan)
                names = dict(method.game.attacks.decode(attack))
                described.append({"player": player, "attack": names, "root": root})
    return described


def _node(method: Method, partition: Partition, cell: Cell, plan: Units) -> dict[str, Any]:
    prospects, bounds = partition.prospects(cell, plan), method.bounds
    planes = bounds.lower(prospects), bounds.upper(prospects)
    sign, at = method.game.recourse.sign, cell.component
    lower, upper = sorted(sign * plane.mean(prospects.chances) + 0.0 for plane in planes)
    children = [
        _node(method, partition, child, plan)
        | {"states": partition.states[at, child.narrowed[at]].tolist()}
        for child in cell.children
        if at is not None
    ]
    return {
        "probability": partition.probability(cell, plan),
        "lower": lower,
        "upper": upper,
        "component": None if at is None else method.game.components[at],
        "children": children,
    }
