"""Excel workbooks. `book.xlsx#Sheet` picks a sheet; otherwise the one that fits is found."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date, time, timedelta
from itertools import islice
from typing import Any

from dadgame.errors import DadgameError, unknown
from dadgame.io.cells import Unreadable
from dadgame.io.columns import fold
from dadgame.io.files import File
from dadgame.io.formats.plain_sheet import plain_rows
from dadgame.io.reading import Reading
from dadgame.io.tables import HEADER_SEARCH, HeaderTest, Sheet, check_size
from dadgame.limits import MAX_FILE_BYTES

_TITLES = {"arcs": ("arcs", "edges", "links"), "nodes": ("nodes", "vertices")}
_DOCTYPES = [b"<!DOCTYPE", "<!DOCTYPE".encode("utf-16-le"), "<!DOCTYPE".encode("utf-16-be")]
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)"')
_NEVER_CALCULATED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_FORMULA = Unreadable(
    "the formula here has no saved value. Open the workbook in a spreadsheet and save it."
)


def recognizes(file: File) -> bool:
    """Is it a zip archive, as workbooks are?"""
    return file.data.startswith(b"PK\x03\x04")


def read(file: File, role: str, test: HeaderTest, reading: Reading) -> Sheet:
    """The sheet that is asked for, or the one whose header passes the test."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles that it cannot keep
            _screen(file.name, archive)
            book = openpyxl.load_workbook(
                io.BytesIO(file.data), read_only=True, data_only=True, keep_links=False
            )
            with closing(book):
                page = _choose(file, book.worksheets, role, test, reading)
                markup = archive.read(page._worksheet_path)
                quick = plain_rows(file.name, markup, page._shared_strings, book._date_formats)
                rows = quick or dict(_filled_rows(file.name, page))
                _restore(file.name, rows, markup)
    except (DadgameError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in openpyxl with any type of error
        raise DadgameError(
            f"{file.name} is not a readable .xlsx workbook ({str(error)[:100]}). Open it in a "
            "spreadsheet and save it as .xlsx or CSV."
        ) from None
    places = sorted(rows)
    return Sheet(f"{file.name}#{page.title}", [rows[place] for place in places], places)


def _screen(name: str, archive: zipfile.ZipFile) -> None:
    """Refuse what would unpack or expand beyond the limit, before any parser sees it."""
    parts = archive.infolist()
    if sum(part.file_size for part in parts) > MAX_FILE_BYTES:
        raise DadgameError(
            f"{name} unpacks to more than the limit of {MAX_FILE_BYTES / 1e6:g} MB. Save the "
            "table that the game needs as CSV."
        )
    if "[Content_Types].xml" not in archive.namelist():
        raise DadgameError(
            f"{name} is a zip archive or an OpenDocument file, not an Excel workbook. Unpack it, "
            "or save it as .xlsx or CSV."
        )
    for part in parts:
        content = archive.read(part)
        if b"ENTITY" in content.replace(b"\0", b"") and any(one in content for one in _DOCTYPES):
            raise DadgameError(f"{name} declares XML entities, which are not read. Save it as CSV.")


def _choose(file: File, pages: list[Any], role: str, test: HeaderTest, reading: Reading) -> Any:
    if file.sheet is not None:
        for page in pages:
            if page.title.strip().casefold() == file.sheet.strip().casefold():
                return page
        raise DadgameError(f"{file.name}: {unknown('sheet', file.sheet, (p.title for p in pages))}")
    tops = {page: dict(islice(_filled_rows(file.name, page), HEADER_SEARCH)) for page in pages}
    filled = [page for page in pages if tops[page]] or pages[:1]
    fitting = [page for page in filled if Sheet("", [*tops[page].values()], []).header(test)[1]]
    candidates = fitting or filled
    titled = [page for page in candidates if fold(page.title) in _TITLES.get(role, (role,))]
    shown = [page for page in candidates if page.sheet_state == "visible"]
    chosen, *rivals = titled or shown or candidates
    if rivals:
        raise DadgameError(
            f"{file.name}: the sheets {chosen.title!r} and {rivals[0].title!r} could both hold the "
            f'{role}. Name one, as in "{file.base_name}#{chosen.title}".'
        )
    for page in filled:
        if role == "arcs" and fold(page.title) in _TITLES["nodes"] and page is not chosen:
            reading.node_sheets.append(f"{file.base_name}#{page.title}")
    return chosen


def _filled_rows(name: str, page: Any) -> Iterator[tuple[int, list[Any]]]:
    page.reset_dimensions()  # some programs record a wrong size, which would cut the table short
    cells = 0
    for place, row in enumerate(page.iter_rows(values_only=True), 1):
        cells += len(row)
        check_size(name, place, cells=cells)
        if any(cell is not None and str(cell).strip() for cell in row):
            yield place, [_cell(cell) for cell in row]


def _cell(value: Any) -> Any:
    if isinstance(value, date | time | timedelta):
        return Unreadable(
            f"the spreadsheet holds the date or time {value} here. Format the cell as text or as "
            "a number, and type it again."
        )
    return "" if value is None else value


def _restore(name: str, rows: dict[int, list[Any]], markup: bytes) -> None:
    """Fill the cells that only seem blank: formulas without a value, and merged cells."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    written = 0

    def put(place: int, column: int, value: Any) -> None:
        nonlocal written
        row = rows.setdefault(place, [])
        written += 1 + max(column - len(row), 0)
        check_size(name, cells=written)
        row.extend([""] * (column - len(row)))
        row[column - 1] = value

    for reference in _NEVER_CALCULATED.findall(markup) if b"<f" in markup else ():
        place, column = coordinate_to_tuple(reference.decode())
        put(place, column, _FORMULA)
    for reference in _MERGED.findall(markup):
        column, top, _, bottom = range_boundaries(reference.decode())
        check_size(name, bottom)
        # Only downwards: a title that is merged across the table must stay one cell.
        for value in rows.get(top, [])[column - 1 : column]:
            for place in filter(rows.__contains__, range(top + 1, bottom + 1)):
                put(place, column, value)
