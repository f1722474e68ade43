"""One reader per file format. A format is known by its content, whatever the file is called."""

import re
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import attrs

from dadgame.doubts import doubt
from dadgame.errors import DadgameError
from dadgame.io.files import File
from dadgame.io.foreign import refuse_text
from dadgame.io.formats import (
    delimited,
    dimacs,
    epanet,
    gml,
    graphml,
    json_graphs,
    matrices,
    memory,
    tntp,
    workbook,
)
from dadgame.io.formats.base import Contents
from dadgame.io.tabular.columns import Columns
from dadgame.io.tabular.reading import Reading
from dadgame.io.tabular.tables import HeaderTest, RawTable, Sheet
from dadgame.io.text import decode

_READERS = (
    (re.compile(r"\A\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml\b)"), graphml.read),
    (re.compile(r"(?im)^[ \t]*<(?:NUMBER OF|END OF METADATA|FIRST THRU)"), tntp.read),
    (re.compile(r"""(?m)^(?:[^"#\n]*[ \t])?graph\s*\[\s*(?:#|\]|\w+\s)"""), gml.read),
    (re.compile(r"(?im)\A(?:[ \t]*(?:c\b.*)?\n)*+[ \t]*p[ \t]+[a-z]+[ \t]"), dimacs.read),
    (re.compile(r"(?im)^[ \t]*\[(?:JUNCTIONS|RESERVOIRS|PIPES)\][ \t]*(?:;|$)"), epanet.read),
)
_BY_SUFFIX = {".graphml": graphml.read, ".gml": gml.read} | dict.fromkeys(
    (".max", ".min", ".gr", ".sp", ".dimacs"), dimacs.read
)
_JSON = re.compile(r'(?:\s++|(?://|#).*+)*+(?=\{\s*["“]|\[\s*[{\[])')
_UNDIRECTED = re.compile(
    r"(?i)\b(?:undirected|unordered pair|sym(?:metric)?|bi-?directional|two-way"
    r"|both (?:ways|directions))\b"
)


def read_contents(given: Any, columns: Columns, reading: Reading) -> Contents:
    """Read a file, a frame or inline rows, in search of the table that `columns` is about."""
    role = "arcs" if columns.of_arcs else "nodes"
    if isinstance(given, str | PathLike):
        given = File.read(given)
    if isinstance(given, File):
        return _read_file(given, role, columns, reading)
    if memory.is_frame(given):
        if columns.of_arcs and (square := memory.adjacency_in(given, columns)):
            return matrices.read_adjacency(square, columns, reading)
        return _holding("frame", role, memory.of_frame(given, role, columns))
    if hasattr(given, "is_directed"):
        raise DadgameError("A networkx graph needs no reading. Pass it to the operator as it is.")
    if isinstance(given, Iterable) and not isinstance(given, Mapping | bytes):
        return _holding("inline", role, memory.of_rows(list(given), role))
    raise DadgameError(
        f"`{role}` must be a file's name, an array of tables or a pandas frame, not {given!r:.80}."
    )


def read_sheet(file: File, role: str, test: HeaderTest, reading: Reading) -> Sheet:
    """The rows of a text table or of a workbook. `role` is what a worksheet might be called."""
    if workbook.recognizes(file):
        return workbook.read(file, role, test, reading)
    return delimited.read(file.name, decode(file, reading), test)


def _read_file(file: File, role: str, columns: Columns, reading: Reading) -> Contents:
    if workbook.recognizes(file):
        sheet = workbook.read(file, role, columns.score, reading)
        return _of_sheet("workbook", sheet, columns, reading)
    text = decode(file, reading)
    if not text.strip():
        raise DadgameError(f"{file.name} is empty. Export it again, or name another file.")
    start = text[:100_000]
    refuse_text(file.name, start)
    if found := _JSON.match(start):
        return json_graphs.read(
            file.name, "\n" * found[0].count("\n") + text[found.end() :], columns
        )
    if start.lstrip().lower().startswith("%%matrixmarket"):
        return matrices.read_market(file.name, text, columns)
    reader = next((read for sign, read in _READERS if sign.search(start)), None)
    if reader := reader or _BY_SUFFIX.get(file.suffix):
        return reader(file.name, text)
    if file.suffix == ".tntp":
        if columns.of_arcs:
            return tntp.read(file.name, text)
        text = tntp.as_delimited(text)
    sheet = delimited.read(file.name, text, columns.score, columns.numbered)
    contents = _of_sheet(delimited.SEPARATORS[sheet.separator or ","], sheet, columns, reading)
    if contents.arcs and contents.directed is None:
        above = "\n".join(start.split("\n")[: contents.arcs.places[0] - 1][:200])
        remarks = above.replace("\t".join(contents.arcs.headers), "")
        if said := _UNDIRECTED.search(remarks):
            return attrs.evolve(contents, two_way_remark=said[0])
    return contents


def _of_sheet(kind: str, sheet: Sheet, columns: Columns, reading: Reading) -> Contents:
    if not sheet.rows:
        raise DadgameError(f"{sheet.name} has no rows. Export it again, or name another file.")
    if columns.of_arcs and (square := matrices.adjacency_in(sheet, columns)):
        return matrices.read_adjacency(square, columns, reading)
    if columns.numbered:
        table = sheet.numbered(sheet.first_row_of_several())
        diagonal = (str(cells[place]).strip("0.") for place, cells in enumerate(table.columns))
        if len(table) == len(table.columns) > 2 and not any(diagonal):
            doubt(
                f"{table.name} looks like an adjacency matrix, but each row was read as one arc. "
                "If it is one, name the nodes in a first row and column, and drop `columns`."
            )
    else:
        table = sheet.below(sheet.header(columns.score)[0])
    return _holding(kind, "arcs" if columns.of_arcs else "nodes", table)


def _holding(kind: str, role: str, table: RawTable) -> Contents:
    return Contents(kind, arcs=table) if role == "arcs" else Contents(kind, nodes=table)
