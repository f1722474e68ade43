"""CSV and its kin: cells parted by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice
from operator import itemgetter

from dadgame.errors import DadgameError
from dadgame.io.tabular.tables import HEADER_SEARCH, HeaderTest, Sheet, check_size

SEPARATORS = {
    "\t": "TSV",
    ";": "CSV with semicolons",
    ",": "CSV",
    "|": "text with bars",
    " ": "text with spaces",
}
"""In the order in which ties are settled: a comma inside a cell is likelier than a tab."""
_PREAMBLE = re.compile(r"(?:\s*(?:%|#(?=[#\n]|[ \t]+[^\d\s])).*\n)+(?:[ \t]*\n)*")


def read(name: str, text: str, test: HeaderTest, headerless: bool = False) -> Sheet:
    """The rows, split by the separator that gives the best header, or else the most even rows."""
    test = (lambda _: 0) if headerless else test
    text = _without_preamble(text, test, headerless)
    if declared := re.match(r'(?i)"?sep=([^\n"])"?[,;\t]*(?=\n)', text):
        text = text[declared.end() :]
    separator = declared[1] if declared and declared[1] in SEPARATORS else _separator(text, test)
    lines = text.count("\n") + 1
    padding = text.count("  ") if separator == " " else 0
    check_size(name, lines - 1, cells=text.count(separator) - padding)
    rows = _rows(name, text, separator)
    check_size(name, columns=max(map(len, rows), default=0))
    if len(rows) < lines - text.endswith("\n"):
        _refuse_swallowed_rows(name, rows, separator)
    if min(map(len, rows), default=0) > 1 and all(map(str.strip, map(itemgetter(1), rows))):
        return Sheet(name, rows, range(1, len(rows) + 1), separator)
    kept = [row for row, cells in enumerate(rows) if _is_filled(cells)]
    return Sheet(name, [rows[row] for row in kept], [row + 1 for row in kept], separator)


def _without_preamble(text: str, test: HeaderTest, headerless: bool) -> str:
    """Blank the comments at the top, which need not be parted as the rows are.

    One of them may be the header, as numpy and SNAP write it, and is then parted like the rows.
    """
    if not (preamble := _PREAMBLE.match(text)):
        return text
    comments, body = preamble[0].split("\n")[:-1], text[preamble.end() :]
    lines = [""] * len(comments)
    if not headerless:
        separator = _separator(body, test)
        first = body.partition("\n")[0].split(None if separator == " " else separator)
        if test([cell.strip() for cell in first]):
            return "\n" * len(comments) + body
        for place, comment in reversed(list(enumerate(comments))):
            bare = comment.strip().lstrip("#%").strip(" ")
            cells = bare.split(separator) if separator in bare.replace(" ", "") else bare.split()
            if test([cell.strip() for cell in cells]):
                lines[place] = separator.join(cells)
                break
        else:
            return text
    return "\n".join([*lines, body])


def _is_filled(cells: tuple[str, ...]) -> bool:
    """Is it neither blank nor a comment? A lone cell that starts with # is one."""
    if len(cells) > 1 and cells[1].strip():
        return True
    return bool("".join(cells[1:]).strip() or (cells and cells[0].strip()[:1] not in ("", "#")))


def _separator(text: str, test: HeaderTest) -> str:
    start = text.lstrip("\n")[:200_000]
    merits = {}
    for separator in SEPARATORS:
        rows: list[tuple[str, ...]] = []
        with suppress(csv.Error):
            sample = start.replace("\t", " ") if separator == " " else start
            reader = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
            rows.extend(islice(filter(_is_filled, map(tuple, reader)), HEADER_SEARCH))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        score = max((test([cell.strip() for cell in row]) for row in rows), default=0)
        evenness = max(widths.values(), default=0) / max(len(rows), 1)
        # Spaces are in most names and titles, so they part cells only where nothing else does.
        spaced = 0.99 if evenness == 1 and "\t" in start else 0.3  # tabs and spaces, mixed
        merits[separator] = (score, evenness) if separator != " " else (score and 0.5, spaced)
        if separator == " " and not widths:
            del merits[separator]
    return max(merits, key=merits.__getitem__)


def _rows(name: str, text: str, separator: str) -> list[tuple[str, ...]]:
    if '"' in text and separator != " ":
        # A space after a closing quote is harmless, but the strict reader would refuse it.
        text = re.sub(rf'" +(?=[{separator}\n]|\Z)', '"', text)
    elif separator == " ":
        text = re.sub(r"(?m)(?<! ) ++$", "", text.replace("\t", " "))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[tuple[str, ...]] = []
    try:
        rows.extend(map(tuple, reader))
    except csv.Error as error:
        if "limit" in str(error):
            cause = f"a cell is over {csv.field_size_limit():,} characters long, or a quote"
        else:
            cause = "text follows a closing quote, or a quote"
        raise _stray_quote(name, len(rows), cause) from None
    return rows


def _refuse_swallowed_rows(name: str, rows: list[tuple[str, ...]], separator: str) -> None:
    """Two stray quotes turn the rows between them into one cell, whose lines look like rows."""
    for row, cells in enumerate(rows):
        for cell in cells:
            if "\n" in cell and any(
                line.count(separator) == len(cells) - 1 > 0 for line in cell.split("\n")[1:]
            ):
                raise _stray_quote(name, row, "a cell runs on into the next rows, as a quote")


def _stray_quote(name: str, row: int, cause: str) -> DadgameError:
    return DadgameError(
        f'{name}, row {row + 1}: {cause} (") is never closed. Put quotes around the whole cell, '
        "and double those inside it."
    )
