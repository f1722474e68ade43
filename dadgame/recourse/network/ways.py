"""Turns rows that may be closed, one-way or two-way into arcs."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from dadgame.doubts import counted, doubt, some
from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.network.columns import DIRECTIONS, QUANTITIES, REVERSE, SERVICE

Data = Mapping[str, Floats]


class Ways(NamedTuple):
    """The arcs that the rows stand for. Those that are a row's way back come last."""

    rows: Ints
    flipped: Bools
    """Whether the arc runs from its row's head to its tail."""
    data: dict[str, Floats]
    directed: bool
    returns: Ints
    """For each of the last arcs, the arc whose way back it is."""

    def as_listed(self, size: int, directed: bool) -> bool:
        """Is each of the `size` rows one link, which runs as `directed` alone would have it?"""
        same = len(self.rows) == size and self.directed == directed
        return same and not self.flipped.any()


def out_of_service(data: Data, size: int) -> Bools:
    """The rows that `in_service` or `status` closes."""
    closed = np.zeros(size, dtype=bool)
    for column in data.keys() & SERVICE:
        closed |= data[column] == 0
    return closed


def ways_of(
    tails: Ints, heads: Ints, data: Data, directed: bool, closed: Bools, name: Callable[[int], str]
) -> Ways:
    """The open ways of each row. `directed` holds for the rows that do not say."""
    blank = np.full(len(tails), np.nan)
    oneway = data.get("oneway", blank)
    said = _first(oneway, data.get("directed", blank), 1 - data.get("two_way", blank))
    forward, backward = said != -1, _first(said, np.full(len(said), float(directed))) <= 0
    own = {key: data[key] for key in data if key not in (*DIRECTIONS, *REVERSE, *SERVICE)}
    back, explicit = dict(own), np.zeros(len(tails), dtype=bool)
    shut = np.isinf(data.get("cost", blank)) & np.isnan(data.get("reverse_cost", blank))
    for reverse, column in REVERSE.items():
        if reverse in data:
            explicit |= ~np.isnan(data[reverse])
            amounts = _first(data[reverse], own.get(column, blank))
            forward &= ~(own.get(column, blank) < 0)
            shut |= (amounts < 0) | (data[reverse] == (np.inf if column == "cost" else 0))
            back |= {column: amounts} if column in own else {}
    forward &= ~np.isinf(data.get("cost", blank)) & ~closed
    backward = np.where(explicit, oneway != 1, backward) & ~shut & ~closed
    if gone := np.flatnonzero(~forward & ~backward).tolist():
        doubt(
            f"Left out {counted(len(gone), 'closed link')}: {some(list(map(name, gone)))}. To keep "
            "such links, ignore the column that closes them."
        )
    numbers = [own[column] for column in QUANTITIES if column in own]
    if len(listed := np.flatnonzero((said == 0) & forward & backward & ~explicit)):
        backward[_listed_both_ways(listed, tails, heads, numbers, name)] = False

    rows = np.flatnonzero(forward | backward)
    flipped, returns = ~forward[rows], np.flatnonzero((forward & backward)[rows])
    symmetric = all(np.array_equal(own[key][rows], back[key][rows], equal_nan=True) for key in own)
    if len(rows):
        directed = len(returns) < len(rows) or not symmetric
    returns = returns if directed else returns[:0]
    rows, flipped = np.append(rows, rows[returns]), np.append(flipped, np.ones(len(returns), bool))
    merged = {key: np.where(flipped, back[key][rows], own[key][rows]) for key in own}
    return Ways(rows, flipped, merged, directed, returns)


def _first(cells: Floats, *fallbacks: Floats) -> Floats:
    for fallback in fallbacks:
        cells = np.where(np.isnan(cells), fallback, cells)
    return cells


def _listed_both_ways(
    rows: Ints, tails: Ints, heads: Ints, numbers: list[Floats], name: Callable[[int], str]
) -> list[int]:
    """The two-way rows that are each other's reverse. Rows with equal numbers pair off first."""
    ends = [tails[rows].tolist(), heads[rows].tolist()]
    amounts = [np.nan_to_num(cells[rows], nan=-1.0).tolist() for cells in numbers]
    keys = dict(zip(rows.tolist(), zip(*ends, *amounts, strict=True), strict=True))
    alike = _pairs(keys)
    unlike = _pairs({row: keys[row][:2] for row in sorted(keys.keys() - set(alike))})
    if unlike:
        doubt(
            f"The two-way link {some(list(map(name, unlike[::2])))} is listed from both ends with "
            "different numbers, and each row was read as one of its directions. If they are "
            "parallel links, list them from the same end."
        )
    loops = rows[tails[rows] == heads[rows]].tolist() if alike else []
    return alike + unlike + loops


def _pairs(keys: Mapping[int, tuple[float, ...]]) -> list[int]:
    waiting: dict[tuple[float, ...], list[int]] = defaultdict(list)
    paired = []
    for row, key in keys.items():
        if key[0] != key[1] and (partners := waiting.get((key[1], key[0], *key[2:]))):
            paired += [partners.pop(), row]
        else:
            waiting[key].append(row)
    return paired
