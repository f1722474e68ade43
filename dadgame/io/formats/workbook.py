"""Workbooks. `book.xlsx#Sheet` picks a sheet; otherwise the one that fits is found."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, time, timedelta
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from dadgame.doubts import doubt
from dadgame.errors import DadgameError, unknown
from dadgame.io.files import File
from dadgame.io.tabular.cells import Unreadable
from dadgame.io.tabular.reading import Reading
from dadgame.io.tabular.tables import HEADER_SEARCH, HeaderTest, Sheet, check_size
from dadgame.limits import MAX_FILE_BYTES
from dadgame.recourse.network.columns import fold

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TITLES = {"arcs": ("arcs", "edges", "links"), "nodes": ("nodes", "vertices")}
_DOCTYPES = [b"<!DOCTYPE", "<!DOCTYPE".encode("utf-16-le"), "<!DOCTYPE".encode("utf-16-be")]
_FAR = re.compile(rb""" r=["'](?:[A-Za-z]{2,}\d|[A-Za-z]?\d{7})""")
_FILLED = re.compile(rb""" r=["']([A-Za-z]*)(\d+)["'][^<>]*+(?<!/)>""")
_COMPUTED = re.compile(
    rb"""<(?:\w+:)?c\b(?=[^<>]*\ r="(?P<column>[A-Z]+)(?P<row>\d+)")(?P<traits>[^<>]*+)(?<!/)>\s*
    (?P<formula><(?:\w+:)?f\b[^<>]*+(?:(?<=/)>|>[^<]*+<[^<>]*>))?\s*
    (?:<(?:\w+:)?v>(?P<saved>[^<]*))?""",
    re.VERBOSE,
)
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")
_FORMULA = Unreadable(
    "the formula here has no saved value. Open the workbook in a spreadsheet and save it."
)


def recognizes(file: File) -> bool:
    """Is it a zip archive, as xlsx and ods are, or an old Excel file?"""
    return file.data.startswith((_ZIP, _XLS))


def read(file: File, role: str, test: HeaderTest, reading: Reading) -> Sheet:
    """The sheet that is asked for, or the one whose header passes the test."""
    try:
        parts = _screened_parts(file) if file.data.startswith(_ZIP) else {}
        page = _choose(
            file, CalamineWorkbook.from_filelike(io.BytesIO(file.data)), role, test, reading
        )
        name, rows = f"{file.name}#{page.name}", _rows(page)
        if "xl/workbook.xml" in parts:
            _restore_formulas(name, rows, _markup(parts, page.name), parts["xl/workbook.xml"])
        elif "content.xml" in parts:
            _restore_open_formulas(name, rows, parts["content.xml"], page.name)
        _restore_merged(rows, page)
    except (DadgameError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise DadgameError(
            f"{file.name} is not a readable workbook ({str(error)[:100]}). Open it in a "
            "spreadsheet and save it as .xlsx or CSV, without a password."
        ) from None
    places = sorted(rows)
    sheet = Sheet(name, [rows[place] for place in places], places)
    if parts.keys().isdisjoint({"xl/workbook.xml", "content.xml"}):
        _doubt_blanks(sheet, test)
    return sheet


def _screened_parts(file: File) -> dict[str, bytes]:
    """An archive's content. What would unpack beyond the limits is refused before it is parsed."""
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
            raise DadgameError(
                f"{file.name} unpacks to more than the limit of {MAX_FILE_BYTES / 1e6:g} MB. Save "
                "the table that the game needs as CSV."
            )
        if {"[Content_Types].xml", "content.xml"}.isdisjoint(archive.namelist()):
            raise DadgameError(f"{file.name} is a zip archive, and no workbook. Unpack it first.")
        parts = {name: archive.read(name) for name in archive.namelist()}
    for content in parts.values():
        if any(one in content for one in _DOCTYPES) and b"ENTITY" in content.replace(b"\0", b""):
            raise DadgameError(
                f"{file.name} declares XML entities, which are not read. Save it as CSV."
            )
        if b"sheetData" in content and _FAR.search(content):  # calamine fills the whole rectangle
            spots = _FILLED.findall(content)
            width = max(map(_column_number, {letters for letters, _ in spots}), default=0)
            check_size(file.name, max((int(row) for _, row in spots), default=0), width)
    return parts


def _choose(
    file: File, book: CalamineWorkbook, role: str, test: HeaderTest, reading: Reading
) -> CalamineSheet:
    listed = [page for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
    titles = [page.name for page in listed]
    if file.sheet is not None:
        for title in titles:
            if title.strip().casefold() == file.sheet.strip().casefold():
                return book.get_sheet_by_name(title)
        raise DadgameError(f"{file.name}: {unknown('sheet', file.sheet, titles)}")
    pages = {title: book.get_sheet_by_name(title) for title in titles}
    tops = {title: [*_rows(page, 10 * HEADER_SEARCH).values()] for title, page in pages.items()}
    filled = [title for title in titles if tops[title]] or titles[:1]
    fitting = [title for title in filled if Sheet("", tops[title], []).header(test)[1]]
    candidates = fitting or filled
    titled = [title for title in candidates if fold(title) in _TITLES.get(role, (role,))]
    visible = {page.name for page in listed if page.visible == SheetVisibleEnum.Visible}
    chosen, *rivals = titled or [title for title in candidates if title in visible] or candidates
    if rivals:
        raise DadgameError(
            f"{file.name}: the sheets {chosen!r} and {rivals[0]!r} could both hold the {role}. "
            f'Name one, as in "{file.base_name}#{chosen}".'
        )
    for title in filled if role == "arcs" else ():
        if fold(title) in _TITLES["nodes"] and title != chosen:
            reading.node_sheets.append(f"{file.base_name}#{title}")
        elif title in fitting and title != chosen:
            doubt(f"{file.name}: only the sheet {chosen!r} was read, but {title!r} has arcs too.")
    return pages[chosen]


def _rows(page: CalamineSheet, most: int | None = None) -> dict[int, list[Any]]:
    """The filled rows by their numbers, of the `most` that follow the empty ones at the top."""
    if page.start is None or page.end is None:
        return {}
    check_size(page.name, page.end[0], page.end[1] + 1)
    rows = page.to_python(skip_empty_area=False, nrows=most and page.start[0] + most)
    return {
        place: list(map(_cell, row))
        for place, row in enumerate(rows, 1)
        if any(type(cell) is not str or cell.strip() for cell in row)
    }


def _cell(value: Any) -> Any:
    if type(value) is float:
        return int(value) if value.is_integer() else value
    if isinstance(value, date | time | timedelta):
        return Unreadable(
            f"the spreadsheet holds the date or time {value} here. Format the cell as text or as "
            "a number, and type it again."
        )
    return value


def _markup(parts: dict[str, bytes], title: str) -> bytes:
    """The XML of the worksheet with this title."""
    sheets = ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == title)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    target = next(one.get("Target", "") for one in links if one.get("Id") == link)
    return parts["xl/" + target.removeprefix("/").removeprefix("xl/")]


def _restore_formulas(name: str, rows: dict[int, list[Any]], markup: bytes, book: bytes) -> None:
    """calamine gives a blank for an error and for a formula without a value, which are none."""
    if not any(sign in markup for sign in (b"<f", b":f", b't="e"')):
        return
    zeros, formulas = [], 0
    for cell in _COMPUTED.finditer(markup):
        saved, error = cell["saved"], b't="e"' in cell["traits"]
        formulas += bool(cell["formula"])
        if error or (cell["formula"] and not saved and b't="str"' not in cell["traits"]):
            row, column = rows.setdefault(int(cell["row"]), []), _column_number(cell["column"])
            check_size(name, len(rows), column)
            row.extend([""] * (column - len(row)))
            row[column - 1] = saved.decode() if saved else _FORMULA
        elif cell["formula"] and saved == b"0":
            zeros.append((cell["column"] + cell["row"]).decode())
    if zeros and (len(zeros) == formulas or re.search(rb'fullCalcOnLoad="(?:1|true)', book)):
        doubt(
            f"{name}: the formula in {zeros[0]} is saved as 0, as by a program that does not "
            "calculate. Open the workbook in a spreadsheet, recalculate all, and save it."
        )


def _restore_open_formulas(
    name: str, rows: dict[int, list[Any]], markup: bytes, title: str
) -> None:
    """The same for OpenDocument, where an element may stand for a run of equal rows or cells."""
    if b"formula=" not in markup and b'"error"' not in markup:
        return

    def runs(elements: Iterable[Element], repeat: str) -> Iterator[tuple[range, Element]]:
        start = 1
        for element in elements:
            stop = start + int(_traits(element).get(repeat, 1))
            yield range(start, stop), element
            start = stop

    tables = ElementTree.fromstring(markup).iterfind(".//{*}spreadsheet/{*}table")
    table = next(one for one in tables if _traits(one).get("name") == title)
    written = 0
    for places, line in runs(table.iterfind(".//{*}table-row"), "number-rows-repeated"):
        for columns, cell in runs(line, "number-columns-repeated"):
            if (fault := _open_fault(cell)) is not None:
                written += len(places) * columns[-1]
                check_size(name, places[-1], columns[-1], written)
                for row in (rows.setdefault(place, []) for place in places):
                    row.extend([""] * (columns[-1] - len(row)))
                    row[columns[0] - 1 : columns[-1]] = [fault] * len(columns)


def _open_fault(cell: Element) -> Unreadable | None:
    traits, shown = _traits(cell), "".join(cell.itertext()).strip()
    kinds = {value for key, value in cell.items() if key.endswith("}value-type")}
    if "error" in kinds or ("formula" in traits and _ERROR.fullmatch(shown)):
        return Unreadable(f"{shown or 'this':.40} is a spreadsheet error. Mend the formula.")
    return _FORMULA if "formula" in traits and not kinds and not len(cell) else None


def _traits(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _doubt_blanks(sheet: Sheet, test: HeaderTest) -> None:
    """In Excel's binary formats, calamine's blank for an error cannot be told from a real one."""
    if not sheet.rows:
        return
    top = sheet.header(test)[0]
    headed = [column for column, cell in enumerate(sheet.rows[top]) if cell != ""]
    for place, row in zip(sheet.places[top + 1 :], sheet.rows[top + 1 :], strict=True):
        for column in (column for column in headed if row[column] == ""):
            doubt(
                f"{sheet.name}, row {place}, column {sheet.rows[top][column]!r:.40}: in .xls and "
                ".xlsb, an error such as #N/A reads as blank, as this cell did. Save the workbook "
                "as .xlsx to tell them apart."
            )
            return


def _restore_merged(rows: dict[int, list[Any]], page: CalamineSheet) -> None:
    """Only downwards: a title that is merged across the table must stay one cell."""
    last, written = max(rows, default=0), 0
    for (top, column), (bottom, _) in page.merged_cell_ranges or ():
        below = range(top + 2, min(bottom + 1, last) + 1)
        check_size(page.name, cells=(written := written + len(below)))
        for value in rows.get(top + 1, [])[column : column + 1]:
            for row in (rows[place] for place in below if place in rows):
                row.extend([""] * (column + 1 - len(row)))
                row[column] = value


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:8][::-1]))
