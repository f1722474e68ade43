"""MATPOWER case files. They are MATLAB code, of which only assignments of plain data are read."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from dadgame.errors import DadgameError
from dadgame.frozen import Floats
from dadgame.io.files import File, PathLike
from dadgame.io.tabular.reading import Reading
from dadgame.io.tabular.tables import check_size
from dadgame.io.text import decode

_MATRICES = ("bus", "gen", "branch", "dcline", "branchdc")
_STRING = r"""(?<![\w\])}.'])'(?:[^'\n]|'')*+'|"[^"\n]*+\""""
_REMARKS = re.compile(
    rf"(?P<string>{_STRING})|(?P<block>^[ \t]*[%#]\{{[ \t]*$(?s:.*?)(?:^[ \t]*[%#]\}}[ \t]*$|\Z))"
    r"|(?P<continued>\.\.\..*\n)|[%#].*",
    re.MULTILINE,
)
_CONTINUED = "\v"
"""Stands for the end of a line that `...` continues: a space that still counts as a line."""
_MARKS = re.compile(rf"{_STRING}|[\[\]{{}}();,\n]")
_INSIDE = re.compile(rf"{_STRING}|[\[\]{{}}()]")
_HEADER = re.compile(
    r"function\s+(?:\[?\s*(?P<name>\w+)\s*\]?|\[[\w\s,]*\])\s*=\s*\w+\s*(?:\(.*\))?"
)
_NUMBER = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?|[Ii]nf|NaN|nan)", re.ASCII)
_REMEDY = "Save the finished data in MATLAB or Octave, with savecase('plain.m', loadcase(...))."


def read_case(given: PathLike | File, reading: Reading | None = None) -> dict[str, Any]:
    """The case's matrices, and `bus_name` if it has one."""
    file = given if isinstance(given, File) else File.read(given)
    if file.data.startswith(b"MATLAB "):
        raise DadgameError(
            f"{file.name} is a MATLAB data file, where a .m file is needed. {_REMEDY}"
        )
    code = _REMARKS.sub(_without_remark, decode(file, reading).replace(_CONTINUED, " "))
    if not re.search(r"\bbus\s*=", code):
        raise DadgameError(
            f"{file.name} is no MATPOWER case: it sets no mpc.bus. Name a case's .m file, or "
            "convert the grid with MATPOWER's savecase."
        )
    case: dict[str, Any] = {}
    prefix = r"mpc\."
    for line, statement in _statements(file.name, code):
        if (header := _HEADER.fullmatch(statement)) and not case:
            prefix = rf"{header['name']}\." if header["name"] else ""  # version 1 has no struct
            continue
        if statement in ("end", "endfunction", "return"):
            break
        assigned = re.fullmatch(rf"{prefix}(\w+)([.({{][^=]*)?\s*=\s*(.*)", statement, re.DOTALL)
        field, part, value = assigned.groups("") if assigned else ("", "", "")
        if field in _MATRICES and not part and value[:1] + value[-1:] == "[]":
            case[field] = _matrix(file.name, line + _lines(statement.partition("[")[0]), value)
        elif field in _MATRICES or not field:
            raise _computed(file.name, line, statement)
        elif field == "bus_name":
            case[field] = [text[1:-1].replace("''", "'") for text in re.findall(_STRING, value)]
    return case


def _without_remark(found: re.Match[str]) -> str:
    if found["continued"]:
        return _CONTINUED
    return found["string"] or "\n" * found[0].count("\n")


def _lines(text: str) -> int:
    return text.count("\n") + text.count(_CONTINUED)


def _statements(name: str, code: str) -> Iterator[tuple[int, str]]:
    """Each statement, with the line on which it starts."""
    code, line, start, at, depth = code + "\n", 1, 0, 0, 0
    while mark := (_INSIDE if depth else _MARKS).search(code, at):
        at = mark.end()
        depth += (mark[0] in "[{(") - (mark[0] in "]})")
        if mark[0] in ";,\n":
            if statement := code[start : mark.start()].strip():
                yield line, statement
            line, start = line + _lines(code[start:at]), at
    if depth:
        raise DadgameError(
            f"{name}, line {line}: the brackets that open here do not match. The file may be cut "
            "short. Fetch it again, or close them."
        )


def _matrix(name: str, first_line: int, literal: str) -> Floats:
    check_size(name, literal.count("\n"))
    rows: list[list[float]] = []
    line = first_line
    for text in literal[1:-1].split("\n"):
        for cells in filter(None, (row.replace(",", " ").split() for row in text.split(";"))):
            for cell in cells:
                if not _NUMBER.fullmatch(cell):
                    raise _computed(name, line, cell)
            if rows and len(cells) != len(rows[0]):
                raise DadgameError(
                    f"{name}, line {line}: this row has {len(cells)} numbers, and the first has "
                    f"{len(rows[0])}. Give all rows the same columns, with . as the decimal mark."
                )
            rows.append([float(cell.lower().replace("d", "e")) for cell in cells])
            check_size(name, len(rows), len(cells))
        line += 1 + _lines(text)
    return np.array(rows)


def _computed(name: str, line: int, text: str) -> DadgameError:
    words = " ".join(text[:200].split())
    return DadgameError(
        f"{name}, line {line}: {words[:65] + '...' * (len(words) > 65)!r} is not plain data. The "
        f"case computes its data in MATLAB code, which is never run. {_REMEDY}"
    )
