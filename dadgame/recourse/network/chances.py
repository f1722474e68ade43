"""Reads one of a network's further columns as each component's chance of failing."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dadgame.doubts import doubt, some
from dadgame.errors import DadgameError, share, unknown
from dadgame.frozen import Floats, Ints
from dadgame.recourse.network.columns import MISSING, fold, is_blank


class Unread(NamedTuple):
    """A column that no model reads, as it was written. A hazard may name it."""

    header: str
    cells: Sequence[Any]
    nodes: Sequence[str] | None = None
    """The node of each cell. In a column of the arcs, the cells follow the rows."""


class Owners(NamedTuple):
    """The component of each row of the arcs, and of each node, or −1."""

    names: Sequence[str]
    rows: Ints
    """Of each arc. A closed row has no arc."""
    of_arcs: Ints
    of_nodes: Mapping[str, int]


def chances_in(header: str, columns: Sequence[Unread], owners: Owners) -> Floats:
    """A blank is 0. The filled rows of one component must agree."""
    named = [one for one in columns if one.header == header]
    kinds = {one.nodes is None for one in named}
    named += [
        one
        for one in columns
        if fold(one.header) == fold(header) and (one.nodes is None) not in kinds
    ]
    if not named:
        raise unknown("column", header, dict.fromkeys(one.header for one in columns))
    chances, exempt = np.full(len(owners.names), np.nan), []
    for owner, row, cell in (found for one in named for found in _cells(one, owners)):
        name = repr(owners.names[owner]) if owner >= 0 else row
        chance = share(_number(cell), f"{header!r} of {name}")
        if owner < 0:
            exempt += [row] * (chance > 0)
        elif np.isnan(chances[owner]) or chances[owner] == chance:
            chances[owner] = chance
        else:
            raise DadgameError(
                f"{header!r} gives the component {name} both {chances[owner]:g} and {chance:g}. "
                "Give it one chance, or give its rows different component names."
            )
    if exempt:
        doubt(
            f"The column {header!r} gives a chance of failing to {some(exempt)}, but only what is "
            "vulnerable can fail. Set `vulnerable` there, or leave the chance blank."
        )
    return np.where(np.isnan(chances), 0.0, chances)


def _cells(column: Unread, owners: Owners) -> Iterator[tuple[int, str, Any]]:
    """(Component, the row in words, cell) for each filled cell."""
    cells = list(column.cells)
    if column.nodes is None:
        rows = zip(owners.of_arcs.tolist(), owners.rows.tolist(), strict=True)
        found = [(owner, f"arc {row + 1}", cells[row]) for owner, row in dict.fromkeys(rows)]
    else:
        listed = zip(column.nodes, cells, strict=True)
        found = [(owners.of_nodes[node], f"node {node}", cell) for node, cell in listed]
    for owner, row, cell in found:
        if not (is_blank(cell) or str(cell).strip().casefold() in {"", *MISSING}):
            yield owner, row, cell


def _number(cell: Any) -> Any:
    """A chance has no thousands, so a comma is its decimal mark. Other text stays as it is."""
    if not isinstance(cell, str):
        return cell.item() if isinstance(cell, np.generic) else cell
    text = cell.strip().replace(",", ".")
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        return cell
