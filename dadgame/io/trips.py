"""Reads trips: a TNTP file, a table of origin, destination and demand, or a square matrix."""

import re
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np

from dadgame.errors import DadgameError, unknown
from dadgame.frozen import Floats, Ints
from dadgame.io.files import File
from dadgame.io.formats import matrices, memory, read_sheet, tntp_trips, workbook
from dadgame.io.tabular.cells import Cells
from dadgame.io.tabular.cleaning import Account, without_captions
from dadgame.io.tabular.columns import Columns
from dadgame.io.tabular.reading import Reading
from dadgame.io.tabular.tables import RawTable, check_size
from dadgame.io.text import decode
from dadgame.recourse.base import node_name
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.unread import misspells, stem
from dadgame.recourse.trips.routing import Trips

_HEADERS = {
    "origin": ("origin", "orig", "o", "from", "source", "src", "start", "tail"),
    "destination": ("destination", "dest", "dst", "d", "to", "target", "sink", "end", "head"),
    "demand": ("demand", "trips", "volume", "flow", "amount", "quantity", "count"),
    "penalty": ("penalty",),
}
_REQUIRED = ("origin", "destination", "demand")
_PLAIN = Columns.pair({}, {}, (), ())[0]
_EXAMPLE = '{ origin = "a", destination = "b", demand = 10 }'


def read_trips(
    given: Any, network: Network, reading: Reading | None = None
) -> tuple[Trips, Account]:
    """The trips in a file, a frame, a list of rows or a mapping, and how they were read."""
    reading = reading or Reading()
    kind, table = _table(File.read(given) if isinstance(given, str | PathLike) else given, reading)
    if not len(table):
        raise DadgameError(f"{table.name} has no trips. Add rows such as {_EXAMPLE}.")
    found = _columns(table)
    ends = [found["origin"], found["destination"]]
    table = without_captions(table, ends, set(network.nodes))
    cells = Cells(table, reading, [place for place in found.values() if place not in ends])
    demand, penalty = cells.numbers(found["demand"]), np.full(len(table), np.nan)
    for row in np.flatnonzero(~((demand >= 0) & (demand < 1e100)))[:1].tolist():
        raise table.fault(row, found["demand"], "the demand must be a finite number, 0 or more.")
    if "penalty" in found:
        penalty = cells.numbers(found["penalty"])
        for row in np.flatnonzero(penalty < 0)[:1].tolist():
            raise table.fault(
                row, found["penalty"], "a penalty cannot be negative. Write 0 or more."
            )
    origin, destination = (
        _nodes(table, column, names, network, demand)
        for column, names in zip(ends, cells.node_names(ends), strict=True)
    )
    used = {ours: table.headers[place] for ours, place in found.items()}
    ignored = tuple(header for header in table.headers if header and header not in used.values())
    account = Account(table.name, kind, len(table), used, ignored)
    return Trips(origin, destination, demand, penalty), account


def _table(given: Any, reading: Reading) -> tuple[str, RawTable]:
    if isinstance(given, File):
        if not workbook.recognizes(given) and tntp_trips.recognizes(text := decode(given, reading)):
            return "TNTP", tntp_trips.read(given.name, text)
        sheet = read_sheet(given, "trips", _score, reading)
        if not sheet.header(_score)[1] and (square := matrices.adjacency_in(sheet, _PLAIN)):
            return "matrix", _by_pair(square, reading)
        if not sheet.rows:
            raise DadgameError(f"{sheet.name} is empty. Export it again, or name another file.")
        return "table", sheet.below(sheet.header(_score)[0])
    if memory.is_frame(given):
        if square := memory.adjacency_in(given, _PLAIN):
            return "matrix", _by_pair(square, reading)
        indexed = not _score([str(header) for header in given.columns])
        frame = given.reset_index(allow_duplicates=True) if indexed else given
        return "frame", memory.as_table(frame, "the frame of trips")
    if isinstance(given, Mapping):
        given = [(*key, demand) if type(key) is tuple else key for key, demand in given.items()]
    if not isinstance(given, Iterable) or isinstance(given, bytes):
        raise DadgameError(
            f"`trips` must be a file's name, or rows such as {_EXAMPLE}, not {given!r:.80}."
        )
    rows = [
        dict(zip(_REQUIRED, row, strict=True))
        if isinstance(row, tuple | list) and len(row) == len(_REQUIRED)
        else row
        for row in given
    ]
    for place, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            raise DadgameError(f"`trips`, row {place}: {row!r:.80} is no trip. Write {_EXAMPLE}.")
    return "inline", memory.of_rows(rows, "trips")


def _by_pair(square: RawTable, reading: Reading) -> RawTable:
    """A matrix with a row per origin and a column per destination, as one row per trip."""
    places = range(1, len(square.headers))
    check_size(square.name, len(square) * len(places))
    cells = Cells(square, reading, places)
    demand = np.concatenate([cells.numbers(place) for place in places])
    origins, destinations = cells.names(0) * len(places), np.repeat(square.headers[1:], len(square))
    columns = [origins, destinations.tolist(), np.where(np.isnan(demand), 0, demand).tolist()]
    return RawTable(square.name, _REQUIRED, columns, [*square.places] * len(places))


def _claims(headers: Sequence[str]) -> dict[str, list[int]]:
    """For each of our columns, the places of the headers that may be it, as `o_zone_id` may."""
    words = [re.sub(r"(?:zone|node|taz)?(?:id|name)?$", "", stem(header)) for header in headers]
    claims = {}
    for ours, theirs in _HEADERS.items():
        wanted = (ours,) if ours in words else theirs
        if places := [place for place, word in enumerate(words) if word in wanted]:
            claims[ours] = places
    return claims


def _score(headers: Sequence[str]) -> int:
    claims = _claims(headers[:500])
    return len(claims) if {"origin", "destination"} <= claims.keys() else 0


def _columns(table: RawTable) -> dict[str, int]:
    claims, shown = _claims(table.headers), ", ".join(f"{h!r:.40}" for h in table.headers[:12])
    for ours in (*_REQUIRED, *claims):
        if len(claims.get(ours, ())) != 1:
            count = "several columns that could be" if ours in claims else "no column for"
            raise DadgameError(
                f"{table.name} has {count} the trips' {ours}. Its columns are {shown}. Head one "
                "column each with origin, destination and demand."
            )
    found = {ours: places[0] for ours, places in claims.items()}
    for place, header in enumerate(table.headers):
        slip = table.inline or ("penalty" not in found and misspells(header, "penalty"))
        if slip and place not in found.values():
            raise DadgameError(f"In {table.name}: {unknown('column', header, _HEADERS)}")
    return found


def _nodes(
    table: RawTable, column: int, names: list[str], network: Network, demand: Floats
) -> Ints:
    """Each row's node. A zone without any demand need not be in the network."""
    known = {name: place for place, name in enumerate(network.nodes)}
    places = np.array([known.get(name, -1) for name in names], dtype=np.int64)
    for row in np.flatnonzero((places < 0) & (demand > 0)).tolist():
        if (verbatim := node_name(table.columns[column][row])) not in known:
            raise table.fault(row, column, str(unknown("node", names[row], network.nodes)))
        places[row] = known[verbatim]
    return places
