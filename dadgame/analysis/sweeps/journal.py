"""A sweep's CSV file: one line a point, saved as it finishes, and read back exactly.

A cell is plain text if that is safe and unambiguous, and JSON otherwise. So no cell spans lines,
and a name such as =A1 gains quotation marks, which keep a spreadsheet from running it.
"""

import csv
import io
import json
import math
import os
import re
from collections.abc import Iterable, Sequence
from contextvars import copy_context
from pathlib import Path
from typing import Any

from dadgame.analysis.sweeps.table import COLUMNS, Row, Sweep
from dadgame.errors import DadgameError
from dadgame.frozen import FrozenDict
from dadgame.io.files import File, PathLike, check_writable, pending_output, write_atomically

_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]")
_SPLIT_FORMULA = re.compile(r';(?=[\s"\\]*[-=+@＝＋－＠])')
"""Where a spreadsheet that splits at semicolons would find a formula inside a cell."""
_WHOLE_LINE = re.compile(r'.*,"*[0-9a-f]{16}"*')
_WORDS = {"": None, "inf": math.inf, "-inf": -math.inf}


def load_sweep(path: PathLike) -> Sweep:
    """The rows that a sweep saved with `output`, whether or not it got to its last point."""
    file = File.read(path)
    *lines, last = re.split(r"\r*\n", file.data.decode("utf-8-sig", errors="replace"))
    if _WHOLE_LINE.fullmatch(last):  # anything else is a line that a kill cut short
        lines.append(last)
    header, *records = _records(lines, file.name) or [[]]
    for task, columns in COLUMNS.items():
        if tuple(header[-len(columns) :]) == columns:
            rows = tuple(FrozenDict(zip(header, record, strict=True)) for record in records)
            keys = tuple(header[: -len(columns)])
            return Sweep(status="complete", task=task, keys=keys, rows=rows)
    raise _not_a_sweep(file.name, "it does not have a sweep's columns")


class Journal:
    """Writes a sweep's file."""

    def __init__(self, path: PathLike, columns: Sequence[str]) -> None:
        check_writable(path)
        self.path, self._columns = Path(path).expanduser(), tuple(columns)
        if self.path.suffix.lower() != ".csv":
            raise DadgameError(f"A sweep is saved as CSV. Give {path} a name that ends in .csv.")

    def saved(self) -> tuple[Row, ...]:
        """The rows that an earlier run of the same sweep left."""
        if not self.path.is_file() or self.path.stat().st_size == 0:
            return ()
        # The journal is the one output that is read too, and anything else is refused here.
        context = copy_context()
        context.run(pending_output.set, None)
        earlier = context.run(load_sweep, self.path)
        if earlier.columns != self._columns:
            asked = f"{earlier.task} over {', '.join(map(str, earlier.keys))}"
            raise DadgameError(
                f"{self.path} holds another sweep ({asked}). Save to another file, or delete "
                "that one to start afresh."
            )
        return earlier.rows

    def rewrite(self, rows: Iterable[Row]) -> None:
        """Replace the file with these rows, atomically."""
        lines = (_line(row[column] for column in self._columns) for row in rows)
        write_atomically(self.path, _line(self._columns) + "".join(lines))

    def append(self, row: Row) -> None:
        """Add one row, and see it onto the disk."""
        try:
            with self.path.open("ab") as stream:
                stream.write(_line(row[column] for column in self._columns).encode())
                stream.flush()
                os.fsync(stream.fileno())
        except OSError as error:
            raise DadgameError(
                f"Cannot add to {self.path}: {error.strerror}. The points so far are saved; mend "
                "that and run the sweep again."
            ) from None


def _records(lines: list[str], name: str) -> list[list[Any]]:
    records: list[list[Any]] = []
    # A plan on a large network can be longer than the csv module's usual limit on a cell.
    csv.field_size_limit(max(csv.field_size_limit(), max(map(len, lines), default=0)))
    for number, line in enumerate(lines, 1):
        try:
            cells = next(csv.reader([line], strict=True))
        except csv.Error as error:
            raise _not_a_sweep(name, f"line {number} is not CSV ({error})") from None
        if cells and records and len(cells) != len(records[0]):
            raise _not_a_sweep(name, f"line {number} has {len(cells)} of {len(records[0])} cells")
        if cells:
            records.append([_value(cell) for cell in cells])
    return records


def _not_a_sweep(name: str, cause: str) -> DadgameError:
    return DadgameError(f"{name} is not as a sweep saved it: {cause}. Name another file.")


def _line(values: Iterable[Any]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(_cell, values))
    return text.getvalue()


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, str) and value.isprintable() and _value(value) == value:
        runs = _FORMULA.match(value) or _SPLIT_FORMULA.search(value)
        if not runs:
            return value
    text = json.dumps(value, ensure_ascii=False)
    return _SPLIT_FORMULA.sub(r"\\u003b", text if text.isprintable() else json.dumps(value))


def _value(cell: str) -> Any:
    if cell in _WORDS:
        return _WORDS[cell]
    try:
        return json.loads(cell, object_hook=FrozenDict)
    except (ValueError, RecursionError):
        return cell
