"""Turns a raw table of arcs or of nodes into clean columns under our names."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any, NamedTuple

import attrs
import numpy as np

from dadgame.doubts import doubt
from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Floats
from dadgame.io.tabular.cells import CellError, Cells, flag_of, is_number, name_of, number_of
from dadgame.io.tabular.columns import Columns
from dadgame.io.tabular.doubts import doubt_table
from dadgame.io.tabular.reading import Reading
from dadgame.io.tabular.tables import HEADER_SEARCH, RawTable
from dadgame.recourse.network.columns import (
    FLAGS,
    LABELS,
    OPTIONAL,
    REVERSE,
    WORDED,
    fold,
    read_words,
    understands,
)
from dadgame.recourse.network.ways import out_of_service

TOTAL = re.compile(r"(?i)(?:grand )?totals?:?|sum(?:me)?:?|gesamt:?")
_LOWER_BOUNDS = {"lowerbound", "lower", "low", "lb", "minflow", "minimumflow", "mincapacity"}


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
    table: RawTable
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


def clean(
    table: RawTable, columns: Columns, reading: Reading, known: Collection[str] = ()
) -> Clean:
    """Interpret the columns that the model uses. `known` holds the names met elsewhere."""
    matched = columns.match(table, known)
    used = {ours: place for ours, place in matched.items() if columns.used(ours)}
    ends = [matched[ours] for ours in columns.identifying]
    table = without_captions(table, ends, known)
    found: dict[str, Any] = {
        ours: read_words(ours, table.columns[place], partial(table.where, column=place))
        for ours, place in used.items()
        if ours in WORDED
    }
    amounts = {
        ours: place
        for ours, place in used.items()
        if ours not in (*LABELS, *FLAGS, *WORDED, "x", "y")
    }
    closed = out_of_service(found, len(table))
    closed &= not closed.all()
    if closed.any():  # a closed row's numbers are often missing, and do not count
        table = table.blanked(np.flatnonzero(closed).tolist(), {*amounts.values()} - {*ends})
    cells, positions = Cells(table, reading, list(amounts.values())), Cells(table, Reading())
    found |= zip(columns.identifying, cells.node_names(ends), strict=True)
    found |= _ways_back(cells, matched, columns)
    for ours, place in used.items():
        if ours in found or ours in REVERSE:
            continue
        if ours in OPTIONAL:
            found[ours] = (
                [_label(cell) for cell in table.columns[place]]
                if ours == "label"
                else table.columns[place]
            )
        elif ours in LABELS:
            found[ours] = cells.names(place)
        elif ours in FLAGS:
            found[ours] = cells.flags(place)
        elif ours in ("x", "y"):
            found[ours] = _positions(positions, place)
        else:
            found[ours] = _in_range(table, place, ours, cells.numbers(place))
    for ours in columns.identifying:
        if not all(found[ours]):
            cause = f"the {ours} is blank. Name a node there, or delete the row if it is no data."
            raise table.fault(found[ours].index(""), matched[ours], cause)
    result = Clean(found, table, matched)
    if columns.of_arcs:
        _refuse_lower_bounds(result, columns)
        _refuse_blanks(result, columns, closed)
    else:
        _refuse_repeats(result)
    doubt_table(result, columns, closed)
    return result


def _label(cell: Any) -> str:
    try:
        return name_of(cell)
    except CellError:
        return ""


def _ways_back(cells: Cells, matched: Mapping[str, int], columns: Columns) -> dict[str, Floats]:
    """Each reverse column with its forward one, whose signs count in every model."""
    table = cells.table
    found: dict[str, Floats] = {}
    for reverse, ours in REVERSE.items():
        if reverse not in matched:
            continue
        pair = {key: matched[key] for key in (reverse, ours) if key in matched}
        try:
            both = Cells(table, cells.reading, [*cells.numeric, *pair.values()])
            numbers = {key: both.numbers(place).clip(-1e100) for key, place in pair.items()}
        except DadgameError as error:
            doubt(f"{error} Until then, {table.headers[matched[reverse]]!r} is not read.")
            continue
        found |= numbers
        if columns.used(ours) and ours in columns.renamed and reverse not in columns.renamed:
            doubt(
                f"{table.name}: the {ours} comes from {columns.renamed[ours]!r}, but that of the "
                f"way back from {table.headers[matched[reverse]]!r}. If they do not match, set "
                f"columns.{reverse} too."
            )
    return found


def fill_defaults(found: dict[str, Any], columns: Columns) -> None:
    """Put the user's `defaults` in the blank cells, and in the columns that are absent."""
    size = len(found[columns.identifying[0]])
    for ours, given in columns.defaults.items():
        try:
            if ours in LABELS:
                default = name_of(given)
                found[ours] = [cell or default for cell in found.get(ours, [""] * size)]
            else:
                amount = _default(ours, given)
                if math.isnan(amount):
                    raise CellError("it is blank. Give it a value.")
                cells = found.get(ours, np.full(size, np.nan))
                found[ours] = np.where(np.isnan(cells), amount, cells)
        except CellError as error:
            raise DadgameError(f"In `defaults`, for {ours}: {error}") from None


def _default(ours: str, given: Any) -> float:
    if ours not in WORDED:
        return flag_of(given) if ours in FLAGS else number_of(given, ".")
    if not understands(ours, [given]):
        raise CellError(f"{given!r:.80} is not understood. Write yes, no or a number.")
    return float(read_words(ours, [given], str)[0])


def without_captions(table: RawTable, ends: list[int], known: Collection[str]) -> RawTable:
    """Leave out a row of units under the header, and totals and remarks at the foot."""
    if len(ends) > 1 and (start := _footnotes(table)) < len(table):
        doubt(f"{table.where(start)} and all below it were left out as remarks.")
        table = table.above(start)
    if len(table) > 1 and not table.inline:
        cells = [str(column[-1]).strip() for column in table.columns]
        named = [cells[end] for end in ends]
        first = next(filter(None, cells), "")
        if TOTAL.fullmatch(first) and first not in known and not {*named} - {"", first}:
            doubt(f"{table.where(len(table) - 1)} was left out as a row of totals.")
            table = table.without(len(table) - 1)
    return without_units_row(table, ends)


def without_units_row(table: RawTable, ends: list[int]) -> RawTable:
    """Leave out a first row that has neither a name at `ends` nor any number."""
    if len(table) > 1 and not table.inline:
        cells = [str(column[0]).strip() for column in table.columns]
        if not any(cells[end].strip("-–[]()") for end in ends) and not any(map(is_number, cells)):
            doubt(f"{table.where(0)} was left out as a row of units.")
            table = table.without(0)
    return table


def _footnotes(table: RawTable) -> int:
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


def _in_range(table: RawTable, place: int, ours: str, values: Floats) -> Floats:
    signed, unlimited = ours in ("cost", "x"), ours in ("capacity", "supply", "penalty")
    wrong = ((values < 0) & (not signed)) | ((np.abs(values) > 1e100) & (not unlimited))
    wrong &= (values != np.inf) | (ours != "cost")  # an infinite cost closes the link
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


def _refuse_blanks(arcs: Clean, columns: Columns, closed: Bools) -> None:
    """In a file, a blank capacity or cost is more often unknown than unlimited or free."""
    for ours, meaning in (("capacity", "inf } for no limit"), ("cost", "0 } for no cost")):
        if arcs.table.inline or ours in columns.defaults or ours not in arcs.columns:
            continue
        if not columns.used(ours):
            continue
        blank = np.flatnonzero(np.isnan(arcs.columns[ours]) & ~closed)
        if len(blank) == (~closed).sum():
            del arcs.columns[ours]
        elif len(blank):
            raise arcs.table.fault(
                int(blank[0]), arcs.matched[ours],
                f"the {ours} is blank, as on {len(blank):,} of the {len(arcs.table):,} arcs. Fill "
                f"it in, or say what a blank means: defaults = {{ {ours} = {meaning}, or a number.",
            )  # fmt: skip


def _refuse_repeats(nodes: Clean) -> None:
    names = nodes.columns["node"]
    for name, times in Counter(names).most_common(1):
        if times > 1:
            first = names.index(name)
            table, again = nodes.table, names.index(name, first + 1)
            cause = f"{name!r} is also on {table.place_word} {table.places[first]}. Keep one row."
            raise table.fault(again, nodes.matched["node"], cause)
