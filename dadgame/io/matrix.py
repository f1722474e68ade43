"""A transportation problem's costs as a file: a row per facility and a column per customer."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from dadgame.doubts import doubt
from dadgame.errors import DadgameError, unknown
from dadgame.frozen import Floats
from dadgame.io.files import File
from dadgame.io.formats import read_sheet
from dadgame.io.tabular.cells import CellError, Cells, name_of
from dadgame.io.tabular.reading import Reading


def read_cost_matrix(
    file: File, facilities: Sequence[str], customers: Sequence[str], reading: Reading
) -> Floats:
    """[facility, customer]. The header names the customers, and one column the facilities."""

    def customers_named(headers: Sequence[str]) -> int:
        return _named(customers, headers)

    sheet = read_sheet(file, "cost", customers_named, reading)
    if not sheet.rows:
        raise DadgameError(f"{sheet.name} is empty. Export it again, or name another file.")
    table = sheet.below(sheet.header(customers_named)[0])
    headers = [*map(_name, table.headers)]
    wanted = {customer.casefold() for customer in customers}
    others = [place for place, header in enumerate(headers) if header.casefold() not in wanted]
    labels = max(others, key=lambda place: _named(facilities, table.columns[place]), default=0)
    if labels in others:
        headers[labels] = ""
    columns = _places(table.name, "column", customers, headers)
    cells = Cells(table, reading, columns)
    rows = _places(table.name, "row", facilities, cells.names(labels))
    costs = np.array([cells.numbers(column)[rows] for column in columns]).T
    for row, column in np.argwhere(np.isnan(costs))[:1]:
        cause = "the cost is blank. Fill it in, or write inf where there is no route."
        raise table.fault(rows[row], columns[column], cause)
    return costs


def _name(cell: object) -> str:
    with suppress(CellError):
        return name_of(cell)
    return str(cell)


def _named(names: Sequence[str], cells: Sequence[object]) -> int:
    """How many of the names are among the cells, in any letter case."""
    present = {_name(cell).casefold() for cell in cells}
    return sum(name.casefold() in present for name in names)


def _places(file: str, what: str, names: Sequence[str], labels: Sequence[str]) -> list[int]:
    """The one row or column of each name. Letter case counts only if it tells two names apart."""
    spell = str.casefold if len({name.casefold() for name in names}) == len(names) else str.strip
    places: dict[str, list[int]] = {}
    for place, label in enumerate(labels):
        places.setdefault(spell(label), []).append(place)
    for name in names:
        if spell(name) not in places:
            raise DadgameError(f"{file}: {unknown(what, name, filter(None, labels))}")
        if len(places[spell(name)]) > 1:
            raise DadgameError(f"{file} has the {what} {name!r} twice. Keep one.")
    wanted, amounts = {"", *map(spell, names)}, "supply" if what == "row" else "demand"
    for label in [label for label in labels if spell(label) not in wanted][:1]:
        doubt(f"{file}: the {what} {label!r} was left out, since `{amounts}` lacks it.")
    return [places[spell(name)][0] for name in names]
