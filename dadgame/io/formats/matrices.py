"""Networks written as a square matrix: a labelled table, or a Matrix Market file."""

import io
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from dadgame.doubts import doubt
from dadgame.errors import DadgameError
from dadgame.frozen import Floats
from dadgame.io.formats.base import Contents
from dadgame.io.tabular.cells import CellError, Cells, name_of
from dadgame.io.tabular.columns import Columns
from dadgame.io.tabular.reading import Reading
from dadgame.io.tabular.tables import RawTable, Sheet, check_size


def adjacency_in(sheet: Sheet, columns: Columns) -> RawTable | None:
    """The table, if its first row and its first column name the same nodes."""
    for top, header in enumerate(sheet.rows[:5]):
        rows, places = sheet.rows[top + 1 :], sheet.places[top + 1 :]
        edge_list = not columns.numbered and columns.score([*map(_name, header)])
        if 1 < len(rows) <= len(header) + 2 and (width := max(map(len, rows))) > 2:
            labels = [_name(row[0]) for row in rows]
            corner, *headers = [""] * (width - len(header)) + [*map(_name, header)]
            headers = list(filter(None, headers)) if all(headers[: len(rows)]) else headers
            # An edge list without a header can match by chance, but its corner is not blank.
            if columns.numbered and corner:
                continue
            if sorted(map(str.casefold, labels)) == sorted(map(str.casefold, headers)):
                spelt = {label.casefold(): label for label in labels}
                headers = [name if name in labels else spelt[name.casefold()] for name in headers]
                if len({*labels}) == len(labels) and {*labels} == {*headers}:
                    return RawTable.of_rows(
                        sheet.name, ["", *headers], rows, places, separator=sheet.separator
                    )
            elif not (edge_list or columns.numbered or corner) and len({*labels} & {*headers}) > 1:
                raise DadgameError(
                    f"{sheet.name} looks like an adjacency matrix, but its first row and its first "
                    f"column differ in {sorted({*labels} ^ {*headers})!r:.80}. Keep one row and "
                    "one column for each node."
                )
        if edge_list:
            break
    return None


def _name(cell: Any) -> str:
    with suppress(CellError):
        return name_of(cell)
    return str(cell)


def read_adjacency(table: RawTable, columns: Columns, reading: Reading) -> Contents:
    """An arc from each row to each column, where the entry is neither blank nor 0."""
    places = range(1, len(table.headers))
    cells = Cells(table, reading, places)
    names, where = cells.names(0), {name: place for place, name in enumerate(table.headers)}
    entries = np.array([cells.numbers(where[name]) for name in names]).T
    entries[np.isnan(entries) | np.eye(len(names), dtype=bool)] = 0
    symmetric = np.array_equal(entries, entries.T)
    tails, heads = np.nonzero(np.triu(entries) if symmetric else entries)
    ends = [names[tail] for tail in tails], [names[head] for head in heads]
    return _contents(
        "adjacency matrix", table.name, ends, entries[tails, heads], symmetric, columns
    )


def read_market(name: str, text: str, columns: Columns) -> Contents:
    """An arc for each stored entry, between nodes that are numbered from 1."""
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    data = "".join(" ".join(line.split()) + "\n" for line in text.split("\n") if line.strip())
    try:
        height, width, count, _, field, symmetry = mminfo(io.BytesIO(data.encode()))
        check_size(name, max(height, count))
        if height != width or field == "complex" or symmetry not in ("general", "symmetric"):
            raise ValueError("a network's matrix is square, real, and general or symmetric")
        if "\0" in data:
            raise ValueError("it holds a null character")
        matrix = coo_array(mmread(io.BytesIO(data.encode())))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise DadgameError(
            f"{name} cannot be read as Matrix Market: {str(error)[:100].rstrip('.')}. Mend it, or "
            "write its arcs as a table."
        ) from None
    kept = (matrix.row >= matrix.col) if symmetry == "symmetric" else np.ones(matrix.nnz, bool)
    ends = [(end[kept] + 1).tolist() for end in (matrix.row, matrix.col)]
    entries = None if field == "pattern" else matrix.data[kept]
    return _contents("Matrix Market file", name, ends, entries, symmetry == "symmetric", columns)


def _contents(
    kind: str, name: str, ends: Sequence[list[Any]], entries: Floats | None, symmetric: bool,
    columns: Columns,
) -> Contents:  # fmt: skip
    """The entries are the column `weight`: the cost, or the capacity where no cost is read."""
    quantity = "cost" if "cost" in columns.reads else "capacity"
    named = (ours for ours, theirs in columns.renamed.items() if theirs in ("weight", 3))
    cells = [*ends] if entries is None else [*ends, entries.tolist()]
    preset = {} if quantity in columns.defaults else {quantity: "weight"}
    table = RawTable(
        name, ["tail", "head", "weight"][: len(cells)], cells, range(1, len(ends[0]) + 1), "entry",
        preset=preset,
    )  # fmt: skip
    ways = (
        "a two-way link, as the matrix is symmetric" if symmetric else "an arc from row to column"
    )
    meaning = next(named, next(iter(preset), None)) if entries is not None else None
    doubt(
        f"{name} was read as {'an' if kind[0] == 'a' else 'a'} {kind}. Each entry is {ways}"
        f"{f', and gives its {meaning}' if meaning else ''}. If that is wrong, write the arcs as a "
        "table."
    )
    return Contents(kind, table, directed=not symmetric, mirrored=symmetric)
