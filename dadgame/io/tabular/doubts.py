"""Finds what is valid in a table of arcs or nodes but may not mean what it was read as."""

import re
from typing import TYPE_CHECKING

import numpy as np

from dadgame.doubts import doubt
from dadgame.frozen import Bools
from dadgame.io.tabular.columns import Columns
from dadgame.recourse.network.columns import fold, word_of
from dadgame.recourse.network.unread import suspicion, words_of

if TYPE_CHECKING:
    from dadgame.io.tabular.cleaning import Clean

_CODES = (-1, -99, -999, -9999, -99999)
_NINES = tuple(10**digits - 1 for digits in range(4, 13))
_VERSION = re.compile(
    r"^(?:year|scenario|(?:time )?period|season|month|hour|date|snapshot|version)$"
)
_PER_PART = re.compile(r"(?i)(?:/|per[ _]?)(lane|circuit)")


def doubt_table(read: "Clean", columns: Columns, closed: Bools) -> None:
    """Raise each doubt about the table. Rows that are `closed` may have blanks."""
    if columns.of_arcs:
        _doubt_hashes(read)
        _doubt_codes(read)
        _doubt_capacities(read, columns, closed)
        _doubt_versions(read, columns)
    _doubt_blanks(read, columns, closed)
    _doubt_unread(read, columns)


def _doubt_capacities(arcs: "Clean", columns: Columns, closed: Bools) -> None:
    """Tell of a capacity per lane, and of a capacity of 0 in a model that reads none."""
    table, place = arcs.table, arcs.matched.get("capacity")
    if place is None or table.inline:
        return
    header = table.headers[place]
    if columns.used("capacity"):
        if (part := _PER_PART.search(header)) and "capacity" not in columns.renamed:
            doubt(
                f"{table.name}: {header!r:.80} was read as the capacity of a whole link, not of "
                f"one {part[1]}. Multiply it in the data, or confirm it as columns.capacity."
            )
        return
    cells = list(map(str, table.columns[place]))
    zeros = {cell for cell in set(cells) if cell.startswith("0") and word_of(cell) == "0"}
    rows = [row for row, cell in enumerate(cells) if cell in zeros and not closed[row]]
    if 0 < len(rows) < len(cells):
        doubt(
            f"{table.where(rows[0], place)}: the capacity is 0, but this model reads none, and so "
            "uses the link. If it is closed, give it a cost of inf. If not, set "
            f'ignore = ["{header:.80}"].'
        )


def _doubt_versions(arcs: "Clean", columns: Columns) -> None:
    """A long table has one row for each link in each year or scenario."""
    table = arcs.table
    for place, header in enumerate(table.headers):
        unread = place not in arcs.matched.values() and fold(header) not in columns.ignored
        if unread and _VERSION.match(words_of(header[:200])):
            ends = list(zip(arcs.columns["tail"], arcs.columns["head"], strict=True))
            if len({*zip(ends, map(str, table.columns[place]), strict=True)}) > len({*ends}):
                doubt(
                    f"{table.name}: rows that differ in {header!r} join the same nodes, and were "
                    "read as parallel links. If they are one link, keep one of its rows. If not, "
                    f'set ignore = ["{header}"].'
                )


def _doubt_hashes(arcs: "Clean") -> None:
    """`#a` beside the node `a` is likelier a row that was commented out than a node."""
    tails = arcs.columns["tail"]
    if "#" in "".join(tails):
        marked = [name for name in dict.fromkeys(tails) if name.startswith("#")]
        names = {*tails, *arcs.columns["head"]}
        for name in [name for name in marked if name[1:].strip() in names][:1]:
            doubt(
                f"{arcs.table.where(tails.index(name))}: {name!r} was read as a node's name. If "
                "the row is commented out, delete it."
            )


def _doubt_codes(arcs: "Clean") -> None:
    """Programs write a cost of -1 or 99999 for a closed link, and a rating of 0 for no limit."""
    table, found = arcs.table, arcs.columns
    if "cost" in found and "reverse_cost" not in found and not table.inline:
        negative = np.flatnonzero(found["cost"] < 0)
        if not np.isin(found["cost"][negative], _CODES).all():
            negative = negative[:0]
        huge = np.isin(found["cost"], _NINES)
        others = found["cost"][~huge & np.isfinite(found["cost"])]
        huge &= found["cost"] > 100 * others.max(initial=0)
        for row in [*negative[:1].tolist(), *np.flatnonzero(huge)[:1].tolist()]:
            doubt(
                f"{table.where(row, arcs.matched['cost'])}: {found['cost'][row]:.15g} was read as "
                "a cost like any other. If it means that the link is closed, write inf."
            )
    if "capacity" in found and "cap" not in fold(table.headers[arcs.matched["capacity"]]):
        for row in np.flatnonzero(found["capacity"] == 0)[:1].tolist():
            doubt(
                f"{table.where(row, arcs.matched['capacity'])}: 0 was read as a link that carries "
                "nothing. If it means no limit, write inf."
            )


def _doubt_blanks(result: "Clean", columns: Columns, closed: Bools) -> None:
    """Tell of blanks whose meaning under the format may not be the author's."""
    table = result.table
    watched = ("vulnerable", "yes") if columns.of_arcs else ("capacity", "no limit")
    ours, meaning = watched
    if table.inline or ours in columns.defaults or ours not in result.columns:
        return
    cells = result.columns[ours]
    blank = np.flatnonzero(np.isnan(cells) & ~closed)
    if len(blank) and not (ours == "vulnerable" and (cells == 0).any()):
        key = ours if columns.of_arcs else f"node_{ours}"
        doubt(
            f"{table.where(int(blank[0]), result.matched[ours])}: a blank was read as {meaning}, "
            f"on {len(blank):,} of {len(table):,} rows. Set defaults.{key} to say what it means."
        )


def _doubt_unread(result: "Clean", columns: Columns) -> None:
    """Tell of each ignored column that may change what the network means."""
    table, wanted = result.table, [ours for ours in columns.known if columns.used(ours)]
    used = {ours: table.headers[place] for ours, place in result.matched.items() if ours in wanted}
    for place, header in enumerate(table.headers):
        unread = (
            header and place not in result.matched.values() and fold(header) not in columns.ignored
        )
        if unread and (cause := suspicion(header, table.columns[place], used, wanted)):
            doubt(
                f"{table.name}: the column {header!r:.80} is not read, but {cause}. If not, set "
                f'ignore = ["{header:.80}"].'
            )
