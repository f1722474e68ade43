"""Checks the tables that a network is built from, and turns their columns into arrays."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from dadgame.doubts import doubt
from dadgame.errors import DadgameError, unknown
from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.base import node_name
from dadgame.recourse.network.columns import (
    FLAGS,
    LABELS,
    NAMES,
    REVERSE,
    is_blank,
    line_of,
)
from dadgame.recourse.network.ways import Ways, out_of_service

Columns = Mapping[str, Any]
"""A table by column. None or NaN is a blank cell."""
Labels = Mapping[str, Mapping[int, Any]]

_SIGNED = ("x", "y", "directed", "oneway")
_UNLIMITED = ("capacity", "supply", "demand", "penalty")


def check_columns(table: Columns, what: str, known: Sequence[str], needed: Sequence[str]) -> None:
    """Refuse a column that is unknown, missing or of another length."""
    for column in sorted(table.keys() - set(known)):
        raise unknown(f"{what} column", column, known)
    for column in sorted(set(needed) - table.keys()):
        raise DadgameError(f"The {what}s have no {column!r} column. Add one.")
    if len({len(cells) for cells in table.values()}) > 1:
        raise DadgameError(f"The {what}s' columns differ in length. Give each one cell per {what}.")


def numbered(nodes: Columns, arcs: Columns) -> tuple[tuple[str, ...], Ints, Ints]:
    """The nodes in the order in which they are first met, and each row's tail and head."""
    listed, tails, heads = _names(nodes, "node"), _names(arcs, "tail"), _names(arcs, "head")
    for name, times in Counter(listed).most_common(1):
        if times > 1:
            raise DadgameError(f"The node {name!r} is listed {times} times. Keep one row.")
    met = np.empty(len(listed) + 2 * len(tails), dtype=object)
    met[: len(listed)], met[len(listed) :: 2], met[len(listed) + 1 :: 2] = listed, tails, heads
    first = _first_places(met.tolist())
    is_first = first == np.arange(len(met))
    places = (np.cumsum(is_first) - 1)[first[len(listed) :]]
    # Fresh copies lie together in memory, which halves the time of every later pass over them.
    return tuple((name + " ")[:-1] for name in met[is_first]), places[0::2], places[1::2]


def _first_places(names: list[str]) -> Ints:
    """Where each name first occurs. Names that fit 8 bytes are sorted as numbers, for speed."""
    joined = "".join(names)
    if names and joined.isascii() and "\0" not in joined and max(map(len, names)) <= 8:
        codes = np.array(names, dtype="S8").view(np.int64)
        order = np.argsort(codes)
        starts = np.flatnonzero(np.diff(codes[order], prepend=0))
        first = np.empty(len(names), dtype=np.int64)
        first[order] = np.minimum.reduceat(order, starts).repeat(np.diff(starts, append=len(names)))
        return first
    firsts: dict[str, int] = {}
    return np.fromiter(map(firsts.setdefault, names, range(len(names))), np.int64, len(names))


def _names(table: Columns, column: str) -> list[str]:
    names = list(table[column])
    if set(map(type, names)) != {str}:
        names = ["" if is_blank(cell) else node_name(cell) for cell in names]
    if not all(names):
        raise DadgameError(f"Row {names.index('') + 1} has no {column}. Name a node there.")
    return names


def closed_rows(data: Mapping[str, Floats], rows: Collection[Any], what: str) -> Bools:
    """The rows that are out of service. Where that is all of them, 0 must mean something else."""
    closed = out_of_service(data, len(rows))
    if len(rows) and closed.all():
        doubt(f"`in_service` or `status` closes every {what}, so it was not read. Check its codes.")
        return ~closed
    return closed


def labels_of(table: Columns) -> dict[str, dict[int, Any]]:
    """The filled cells of the columns that hold no numbers."""
    labels = {}
    for column in (column for column in LABELS if column in table and column not in NAMES):
        cells = map(line_of, table[column]) if column == "geometry" else table[column]
        labels[column] = {
            row: node_name(cell) if column == "label" else cell
            for row, cell in enumerate(cells)
            if not is_blank(cell)
        }
    return labels


def line_ends(
    lines: Mapping[int, Floats], tails: Ints, heads: Ints, size: int
) -> dict[str, Floats]:
    """Each node's position, from a line that starts or ends there."""
    if not lines:
        return {}
    spots = np.full((size, 2), np.nan)
    for row, points in lines.items():
        spots[tails[row]], spots[heads[row]] = points[0], points[-1]
    return {"x": spots[:, 0], "y": spots[:, 1]}


def along(ways: Ways, labels: Labels) -> Labels:
    """The rows' labels on their arcs. An arc against its row has its geometry reversed."""
    return {
        column: {
            arc: cells[row][::-1] if column == "geometry" and ways.flipped[arc] else cells[row]
            for arc, row in enumerate(ways.rows.tolist())
            if row in cells
        }
        for column, cells in labels.items()
    }


def numbers_of(table: Columns, describe: Callable[[int], str]) -> dict[str, Floats]:
    """The numeric and yes/no columns, each checked against its range."""
    data = {}
    for column in (name for name in table if name not in LABELS):
        cells = table[column]
        try:
            values = np.array(cells, dtype=float).reshape(len(cells))
        except (TypeError, ValueError, OverflowError):
            values = np.array([_number_or_fault(cell) for cell in cells])
        if column in FLAGS:
            wanted, wrong = "true or false", (values != 0) & (values != 1) & ~np.isnan(values)
        elif column in REVERSE or column == "cost" or f"reverse_{column}" in table:
            wanted, wrong = "a finite number, or inf to close the link", values < -1e100
        elif column in _SIGNED:
            wanted, wrong = "a finite number", np.abs(values) > 1e100
        elif column in _UNLIMITED:
            wanted, wrong = "a number of at least 0", values < 0
        else:
            wanted, wrong = "a finite number of at least 0", (values < 0) | (values > 1e100)
        for row in np.flatnonzero(wrong).tolist():
            cell = list(cells)[row]
            shown = cell.item() if isinstance(cell, np.generic) else cell
            advice = " For what a node can send, use `supply`." if column == "demand" else ""
            raise DadgameError(
                f"The {column} of {describe(row)} is {shown!r}. It must be {wanted}.{advice}"
            )
        data[column] = np.where(values > 1e100, np.inf, values)
    return data


def _number_or_fault(cell: Any) -> float:
    """A cell's number, or −∞, which no column accepts."""
    try:
        return math.nan if is_blank(cell) else float(cell)
    except (TypeError, ValueError, OverflowError):
        return -math.inf
