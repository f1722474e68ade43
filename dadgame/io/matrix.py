"""A transportation problem's costs as a file: a row per facility and a column per customer."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from dadgame.errors import DadgameError, unknown
from dadgame.frozen import Floats
from dadgame.io.cells import CellError, Cells, name_of
from dadgame.io.files import File
from dadgame.io.formats import read_sheet
from dadgame.io.reading import Reading


def read_cost_matrix(
    file: File, facilities: Sequence[str], customers: Sequence[str], reading: Reading
) -> Floats:
    """[facility, customer]. The header names the customers, and the first column the facilities."""
    wanted = set(customers)

    def customers_named(headers: Sequence[str]) -> int:
        return len(wanted.intersection(map(_name, headers)))

    sheet = read_sheet(file, "cost", customers_named, reading)
    if not sheet.rows:
        raise DadgameError(f"{sheet.name} is empty. Export it again, or name another file.")
    table = sheet.below(sheet.header(customers_named)[0])
    columns = _places(table.name, "column", customers, [*map(_name, table.headers)], reading)
    cells = Cells(table, reading, columns)
    labels = next((place for place, column in enumerate(table.columns) if any(column)), 0)
    rows = _places(table.name, "row", facilities, cells.names(labels), reading)
    costs = np.array([cells.numbers(column)[rows] for column in columns]).T
    for row, column in np.argwhere(np.isnan(costs))[:1]:
        cause = "the cost is blank. Fill it in, or write inf where there is no route."
        raise table.fault(rows[row], columns[column], cause)
    return costs


def _name(header: str) -> str:
    with suppress(CellError):
        return name_of(header)
    return header


def _places(
    file: str, what: str, names: Sequence[str], labels: Sequence[str], reading: Reading
) -> list[int]:
    """The one row or column of each name."""
    places: dict[str, list[int]] = {}
    for place, label in enumerate(labels):
        places.setdefault(label, []).append(place)
    for name in names:
        if name not in places:
            raise DadgameError(f"{file}: {unknown(what, name, filter(None, labels))}")
        if len(places[name]) > 1:
            raise DadgameError(f"{file} has the {what} {name!r} twice. Keep one.")
    wanted, amounts = {"", *names}, "supply" if what == "row" else "demand"
    for label in [label for label in labels[what == "column" :] if label not in wanted][:1]:
        reading.note(f"{file}: the {what} {label!r} was left out, since `{amounts}` lacks it.")
    return [places[name][0] for name in names]
