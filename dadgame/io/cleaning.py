"""Turns a raw table of arcs or of nodes into clean columns under our names."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from dadgame.errors import DadgameError
from dadgame.frozen import Floats
from dadgame.io.cells import CellError, Cells, flag_of, is_number, name_of, number_of
from dadgame.io.columns import Columns, fold
from dadgame.io.reading import Reading
from dadgame.io.tables import HEADER_SEARCH, Table
from dadgame.recourse.network.graph import FLAGS, LABELS

TOTAL = re.compile(r"(?i)(?:grand )?totals?:?|sum(?:me)?:?|gesamt:?")
_LOWER_BOUNDS = {"lowerbound", "lower", "low", "lb", "minflow", "minimumflow", "mincapacity"}
_DIRECTIONS = {"directed": 1, "undirected": 0, "bidirectional": 0, "twoway": 0}
"""Headers that tell each arc's direction, and whether a yes under them means directed."""


@attrs.frozen
class Account:
    """What was understood of one table."""

    name: str
    format: str
    rows: int
    used: Mapping[str, str]
    """Our name to the table's header."""
    ignored: tuple[str, ...]


class Clean(NamedTuple):
    """A table's columns as `Network.from_tables` takes them."""

    columns: dict[str, Any]
    table: Table
    matched: Mapping[str, int]

    def account(self, kind: str) -> Account:
        """What `dadgame check` says of it."""
        headers = self.table.headers
        used = {ours: place for ours, place in self.matched.items() if ours in self.columns}
        ignored = [
            name for place, name in enumerate(headers) if name and place not in used.values()
        ]
        names = {ours: headers[place] for ours, place in used.items()}
        return Account(self.table.name, kind, len(self.table), names, tuple(ignored))


def clean(table: Table, columns: Columns, reading: Reading, known: Collection[str] = ()) -> Clean:
    """Interpret the columns that the model uses. `known` holds the names met elsewhere."""
    matched = columns.match(table, known)
    used = {ours: place for ours, place in matched.items() if columns.used(ours)}
    ends = [matched[ours] for ours in columns.identifying]
    table = _without_captions(table, ends, known, reading)
    amounts = [place for ours, place in used.items() if ours not in (*LABELS, *FLAGS, "x", "y")]
    cells, positions = Cells(table, reading, amounts), Cells(table, Reading())
    found: dict[str, Any] = dict(zip(columns.identifying, cells.node_names(ends), strict=True))
    for ours, place in used.items():
        if ours in columns.identifying:
            continue
        if ours in LABELS:
            found[ours] = cells.names(place)
        elif ours in FLAGS:
            found[ours] = cells.flags(place)
        elif ours in ("x", "y"):
            found[ours] = _positions(positions, place)
        else:
            found[ours] = _in_range(table, place, ours, cells.numbers(place))
    for ours in columns.identifying:
        if "" in found[ours]:
            cause = f"the {ours} is blank. Name a node there, or delete the row if it is no data."
            raise table.fault(found[ours].index(""), matched[ours], cause)
    result = Clean(found, table, matched)
    if columns.of_arcs:
        _refuse_lower_bounds(result, columns)
        _refuse_blanks(result, columns)
        _note_hashes(result, reading)
    else:
        _refuse_repeats(result)
    _note_blanks(result, columns, reading)
    return result


def fill_defaults(found: dict[str, Any], columns: Columns) -> None:
    """Put the user's `defaults` in the blank cells, and in the columns that are absent."""
    size = len(found[columns.identifying[0]])
    for ours, given in columns.defaults.items():
        try:
            if ours in LABELS:
                default = name_of(given)
                found[ours] = [cell or default for cell in found.get(ours, [""] * size)]
            else:
                amount = flag_of(given) if ours in FLAGS else number_of(given, ".")
                if math.isnan(amount):
                    raise CellError("it is blank. Give it a value.")
                cells = found.get(ours, np.full(size, np.nan))
                found[ours] = np.where(np.isnan(cells), amount, cells)
        except CellError as error:
            raise DadgameError(f"In `defaults`, for {ours}: {error}") from None


def direction(arcs: Clean, columns: Columns, usual: bool | None) -> bool | None:
    """What a column such as Gephi's `Type` says, with `usual` for its blanks."""
    table = arcs.table
    for place, header in enumerate(map(fold, table.headers)):
        if header in columns.ignored or place in arcs.matched.values():
            continue
        if header in _DIRECTIONS:
            flags = Cells(table, Reading()).flags(place)
            said = [None if math.isnan(yes) else yes == _DIRECTIONS[header] for yes in flags]
        elif header == "type" and {*map(fold, table.columns[place])} <= {"directed", "undirected"}:
            said = [fold(cell) == "directed" for cell in table.columns[place]]
        else:
            continue
        ways = [usual is not False if way is None else bool(way) for way in said]
        if len(set(ways)) > 1:
            raise table.fault(
                ways.index(not ways[0]), place,
                "a mix of directed and undirected links is not modeled. Write an undirected one as "
                "two arcs with one `component` name, or set `directed` to treat them all alike.",
            )  # fmt: skip
        return ways[0]
    return usual


def _without_captions(
    table: Table, ends: list[int], known: Collection[str], reading: Reading
) -> Table:
    """Leave out a row of units under the header, and totals and remarks at the foot."""
    if len(ends) > 1 and (start := _footnotes(table)) < len(table):
        reading.note(f"{table.where(start)} and all below it were left out as remarks.")
        table = table.above(start)
    if len(table) > 1 and not table.inline:
        cells = [str(column[-1]).strip() for column in table.columns]
        named = [cells[end] for end in ends]
        first = next(filter(None, cells), "")
        if TOTAL.fullmatch(first) and first not in known and not {*named} - {"", first}:
            reading.note(f"{table.where(len(table) - 1)} was left out as a row of totals.")
            table = table.without(len(table) - 1)
    return without_units_row(table, ends, reading)


def without_units_row(table: Table, ends: list[int], reading: Reading) -> Table:
    """Leave out a first row that has neither a name at `ends` nor any number."""
    if len(table) > 1 and not table.inline:
        cells = [str(column[0]).strip() for column in table.columns]
        if not any(cells[end].strip("-–[]()") for end in ends) and not any(map(is_number, cells)):
            reading.note(f"{table.where(0)} was left out as a row of units.")
            table = table.without(0)
    return table


def _footnotes(table: Table) -> int:
    """Where the remarks start: lone cells at the foot, set off by a blank row as no arc is."""
    start = len(table)
    for row in range(len(table) - 1, max(len(table) - HEADER_SEARCH, 0), -1):
        if sum(bool(str(column[row]).strip()) for column in table.columns) > 1:
            break
        if table.place_word == "row" and table.places[row] > table.places[row - 1] + 1:
            start = row
    return start


def _positions(cells: Cells, place: int) -> Floats:
    """Coordinates often have three decimals and never a thousands separator alone."""
    comma = any("," in cell for cell in cells.table.columns[place] if isinstance(cell, str))
    if comma and cells.table.separator != ",":
        cells = Cells(cells.table, Reading(decimal=","))
    return _in_range(cells.table, place, "x", cells.numbers(place))


def _in_range(table: Table, place: int, ours: str, values: Floats) -> Floats:
    signed, unlimited = ours in ("cost", "x"), ours in ("capacity", "supply", "penalty")
    wrong = ((values < 0) & (not signed)) | ((np.abs(values) > 1e100) & (not unlimited))
    for row in np.flatnonzero(wrong)[:1].tolist():
        if values[row] > 0 or signed:
            cause = "it must be finite. Write a number."
        elif ours in ("supply", "demand"):
            cause = f"a {ours} cannot be negative. Keep supply and demand in two columns."
        else:
            remedy = "0 or more, or inf for no limit" if unlimited else "0 or more"
            cause = f"a {ours} cannot be negative. Write {remedy}."
        raise table.fault(row, place, f"the value is {values[row]:g}, but {cause}")
    return values


def _refuse_lower_bounds(arcs: Clean, columns: Columns) -> None:
    table = arcs.table
    for place, header in enumerate(table.headers):
        if fold(header) in _LOWER_BOUNDS - columns.ignored and place not in arcs.matched.values():
            for row, cell in enumerate(table.columns[place]):
                if cell != "0" and is_number(cell) and number_of(cell, "."):
                    raise table.fault(
                        row, place,
                        f"this arc has a lower bound of {cell} on its flow, and lower bounds are "
                        "not modeled, since an attack could make them impossible to meet. Use a "
                        f'linear-program, or drop them on purpose with ignore = ["{header}"].',
                    )  # fmt: skip


def _refuse_blanks(arcs: Clean, columns: Columns) -> None:
    """In a file, a blank capacity or cost is more often unknown than unlimited or free."""
    for ours, meaning in (("capacity", "inf } for no limit"), ("cost", "0 } for no cost")):
        if arcs.table.inline or ours in columns.defaults or ours not in arcs.columns:
            continue
        blank = np.flatnonzero(np.isnan(arcs.columns[ours]))
        if len(blank) == len(arcs.table):
            del arcs.columns[ours]
        elif len(blank):
            raise arcs.table.fault(
                int(blank[0]), arcs.matched[ours],
                f"the {ours} is blank, as on {len(blank):,} of the {len(arcs.table):,} arcs. Fill "
                f"it in, or say what a blank means: defaults = {{ {ours} = {meaning}, or a number.",
            )  # fmt: skip


def _note_hashes(arcs: Clean, reading: Reading) -> None:
    """`#a` beside the node `a` is likelier a row that was commented out than a node."""
    tails = arcs.columns["tail"]
    if marked := [name for name in dict.fromkeys(tails) if name.startswith("#")]:
        names = {*tails, *arcs.columns["head"]}
        for name in [name for name in marked if name[1:].strip() in names][:1]:
            reading.note(
                f"{arcs.table.where(tails.index(name))}: {name!r} was read as a node's name. If "
                "the row is commented out, delete it."
            )


def _refuse_repeats(nodes: Clean) -> None:
    names = nodes.columns["node"]
    for name, times in Counter(names).most_common(1):
        if times > 1:
            first = names.index(name)
            table, again = nodes.table, names.index(name, first + 1)
            cause = f"{name!r} is also on {table.place_word} {table.places[first]}. Keep one row."
            raise table.fault(again, nodes.matched["node"], cause)


def _note_blanks(result: Clean, columns: Columns, reading: Reading) -> None:
    """Tell of blanks whose meaning under the format may not be the author's."""
    table = result.table
    watched = ("vulnerable", "yes") if columns.of_arcs else ("capacity", "no limit")
    ours, meaning = watched
    if table.inline or ours in columns.defaults or ours not in result.columns:
        return
    cells = result.columns[ours]
    blank = np.flatnonzero(np.isnan(cells))
    if len(blank) and not (ours == "vulnerable" and (cells == 0).any()):
        key = ours if columns.of_arcs else f"node_{ours}"
        reading.note(
            f"{table.where(int(blank[0]), result.matched[ours])}: a blank was read as {meaning}, "
            f"on {len(blank):,} of {len(table):,} rows. Set defaults.{key} to say what it means."
        )
