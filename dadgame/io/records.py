"""Reads records of past attacks or tests: the units on each side, and how often it survived."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from dadgame.doubts import doubt, some
from dadgame.errors import DadgameError
from dadgame.frozen import Floats
from dadgame.io.files import File
from dadgame.io.formats import memory, read_sheet
from dadgame.io.tabular.cells import Cells
from dadgame.io.tabular.reading import Reading
from dadgame.io.tabular.tables import RawTable
from dadgame.recourse.network.unread import stem

_COLUMNS = ("defense", "attack", "survived", "trials")


class Records(NamedTuple):
    """One entry for each distinct pair of defense and attack."""

    defense: Floats
    attack: Floats
    survived: Floats
    trials: Floats


def read_records(given: Any) -> Records:
    """From a file, a frame, a list of rows, or a mapping of columns."""
    reading = Reading()
    table = _table(given, reading)
    found = _places(table.headers)
    for ours in _COLUMNS:
        if len(found[ours]) > 1 or not (found[ours] or ours == "trials"):
            raise DadgameError(
                f"{table.name} needs one column headed `{ours}`, and has {len(found[ours])}. Head "
                "the columns defense, attack, survived and, for counts, trials."
            )
    if not len(table):
        raise DadgameError(f"{table.name} has no records. Add a row for each attack or test.")
    place = {ours: places[0] for ours, places in found.items() if places}
    if "trials" not in place and (
        unread := set(table.headers) - {*(table.headers[at] for at in place.values()), ""}
    ):
        doubt(
            f"{table.name}: each row counts as one trial, and {some(sorted(unread))} is not read."
        )
    cells, columns = Cells(table, reading, list(place.values())), {"trials": np.ones(len(table))}
    for ours, column in place.items():
        columns[ours] = amounts = _amounts(cells, column, ours == "survived")
        for row in np.flatnonzero(~((amounts >= 0) & (amounts < 1e15)))[:1].tolist():
            raise table.fault(row, column, f"`{ours}` must be a number of at least 0. Write one.")
    for row in np.flatnonzero(columns["survived"] > columns["trials"])[:1].tolist():
        cause = "more survived than were tried. Give the number tried in a column `trials`."
        raise table.fault(row, place["survived"], cause)
    if (columns["survived"] % 1).any():
        doubt(
            f"{table.name}: `survived` is a count, and has fractions. For a share, multiply it by "
            "the trials that it rests on."
        )
    pairs = np.column_stack([columns["defense"], columns["attack"]])[columns["trials"] > 0]
    pairs, which = np.unique(pairs, axis=0, return_inverse=True)
    survived, trials = (
        np.bincount(which.ravel(), columns[ours][columns["trials"] > 0]).astype(float)
        for ours in _COLUMNS[2:]
    )
    return Records(pairs[:, 0], pairs[:, 1], survived, trials)


def _amounts(cells: Cells, column: int, may_be_flags: bool) -> Floats:
    if may_be_flags:
        with suppress(DadgameError):
            return cells.flags(column)
    return cells.numbers(column)


def _places(headers: Sequence[str]) -> dict[str, list[int]]:
    words = [stem(header).removesuffix("units") for header in headers]
    return {ours: [at for at, word in enumerate(words) if word == ours] for ours in _COLUMNS}


def _score(headers: Sequence[str]) -> int:
    found = _places(headers[:500])
    return sum(map(bool, found.values())) if found["defense"] and found["attack"] else 0


def _table(given: Any, reading: Reading) -> RawTable:
    if isinstance(given, str | PathLike):
        sheet = read_sheet(File.read(given), "records", _score, reading)
        if not sheet.rows:
            raise DadgameError(f"{sheet.name} is empty. Export it again, or name another file.")
        return sheet.below(sheet.header(_score)[0])
    if memory.is_frame(given):
        indexed = not _score([str(header) for header in given.columns])
        frame = given.reset_index(allow_duplicates=True) if indexed else given
        return memory.as_table(frame, "The frame of records")
    with suppress(TypeError, ValueError):
        if isinstance(given, Mapping):
            columns = (np.asarray(cells).tolist() for cells in given.values())
            given = [dict(zip(given, row, strict=True)) for row in zip(*columns, strict=True)]
        if isinstance(given, Iterable):
            rows = [
                dict(zip(_COLUMNS, row, strict=False)) if isinstance(row, tuple | list) else row
                for row in given
            ]
            if all(isinstance(row, Mapping) for row in rows):
                return memory.of_rows(rows, "records")
    raise DadgameError(
        "`records` must be a file's name, a pandas frame, columns of equal length, or rows such as "
        f"{{'defense': 1, 'attack': 2, 'survived': 0}}, not {given!r:.80}."
    )
