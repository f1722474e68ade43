"""The quick way through a worksheet of plain values. openpyxl takes several times as long."""

import html
import re
from collections.abc import Collection, Sequence
from functools import cache
from typing import Any

from dadgame.io.tables import check_size

_CELL = re.compile(
    r"""<c\ r="([A-Z]{1,3})([1-9][0-9]{0,6})"(?:\ s="([0-9]{1,9})")?
    (?:\ t="(n|s|b|e|str|inlineStr)")?\ ?
    (?: /> | >(?:<f\b[^<>]*+(?:(?<=/)>|>[^<]*+</f>))?
        (?: <v>([^<\r]*+)</v> | <is><t(?:\ xml:space="preserve")?>([^<\r]*+)</t></is> )? </c> )""",
    re.VERBOSE,
)
_WHOLE = re.compile(r"-?[0-9]+")


def plain_rows(
    name: str, markup: bytes, strings: Sequence[str], date_styles: Collection[int]
) -> dict[int, list[Any]] | None:
    """The filled rows by number. None if any cell is a date, or is written in an unusual way."""
    from openpyxl.utils.cell import column_index_from_string

    text = markup.decode(errors="replace")
    if "</sheetData>" not in text or "<!" in text or "\ufffd" in text:
        return None
    column_of, dates = cache(column_index_from_string), set(map(str, date_styles))
    rows: dict[int, list[Any]] = {}
    found = cells = 0
    for cell in _CELL.finditer(text):
        letters, place, style, kind, saved, inline = cell.groups()
        found += 1
        if not (saved or inline):
            continue
        if (style or "0") in dates:
            return None
        row, column = rows.setdefault(int(place), []), column_of(letters)
        if (gap := column - 1 - len(row)) < 0:
            return None
        if gap:
            check_size(name, cells=(cells := cells + gap))
            row.extend([""] * gap)
        row.append(_value(kind, saved or inline, strings))
    if found != text.count("<c ") + text.count("<c>") + text.count("<c\n"):
        return None
    return {place: row for place, row in rows.items() if any(map(_is_filled, row))}


def _value(kind: str | None, saved: str, strings: Sequence[str]) -> Any:
    if kind is None or kind == "n":
        return int(saved) if _WHOLE.fullmatch(saved) else float(saved)
    if kind == "s":
        return strings[int(saved)]
    return bool(int(saved)) if kind == "b" else html.unescape(saved)


def _is_filled(cell: Any) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())
