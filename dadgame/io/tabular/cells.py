"""What a column's cells mean: names, numbers, or yes and no."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property
from numbers import Real
from typing import Any, TypeVar

import attrs
import numpy as np

from dadgame.doubts import doubt
from dadgame.frozen import Floats
from dadgame.io.tabular.reading import Reading
from dadgame.io.tabular.tables import RawTable
from dadgame.recourse.base import node_name
from dadgame.recourse.network.columns import MISSING, NO, YES

Meaning = TypeVar("Meaning")

_INFINITE = {"inf", "infinity", "∞", "unlimited"}
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|(?:REF|VALUE|NUM|NULL|DIV/0|SPILL|CALC)!|NAME\?)")
_WHOLE = re.compile(r"(-?(?:0|[1-9][0-9]*))\.0+")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,]([0-9]{1,30}))?[eE]\+([0-9]{2})")
_WITH_COMMA = re.compile(r"-?[0-9]+(?:,[0-9]+)+")
_WHOLE_WITH_COMMA = re.compile(r"(-?(?:0|[1-9][0-9]*)),00?|([1-9][0-9]{0,2}(?:,[0-9]{3})+)")
_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("\xa0\u2009\u202f\u3000", " ") | dict.fromkeys("\0\u200b\u200e\u200f\ufeff", "")
)
_WIDE_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")
_DIGIT_SIGNS = _PLAIN_SIGNS | str.maketrans("−．，’", "-.,'")
_CURRENCY = re.compile(r"[$€£¥]")
_UNGROUPED = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_NOT_PLAIN = {mark: re.compile(rf"[^0-9{mark}eE+\- ]") for mark in ".,"}


def _style(decimal: str, group: str) -> str:
    fraction = rf"(?:[{decimal}]\d*)?"
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group} ']\d{{3}})+|(?:[{group}]\d\d)+[{group}]\d{{3}})"
    return rf"[+-]?(?:(?:\d++{fraction}|[{decimal}]\d++)(?:[eE][+-]?\d+)?|{grouped}{fraction})"


_STYLES = {".": re.compile(_style(".", ",")), ",": re.compile(_style(",", "."))}
"""A number, by its decimal mark. Only one such as 1,234 fits both with different values."""


class CellError(Exception):
    """Why a cell cannot be read. Whoever catches it adds the place."""


@attrs.frozen
class Unreadable:
    """Stands for a cell that is known to be wrong, which matters only if its column is used."""

    cause: str


def name_of(cell: Any) -> str:
    """A cell as a name, without stray spaces, and with 1.0 as 1. Blank is ""."""
    if type(cell) is str and cell.isalnum() and cell.isascii():
        return cell
    if type(cell) is int:
        return str(cell)
    if isinstance(cell, Unreadable):
        raise CellError(cell.cause)
    if not isinstance(cell, str):
        if isinstance(cell, list | dict):
            raise CellError(f"{cell!r:.80} is not a name. Write one name, in quotes.")
        return "" if cell is None or cell != cell else node_name(cell)
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", cell.translate(_PLAIN_SIGNS))
    name: str = cell.strip()
    if _SPREADSHEET_ERROR.fullmatch(name):
        raise CellError(f"{name} is a spreadsheet error. Mend the formula.")
    if name.isdecimal():
        return name.translate(_WIDE_DIGITS)
    if whole := _WHOLE.fullmatch(name):
        return whole[1]
    return _spelt_out(written) if (written := _SCIENTIFIC.fullmatch(name)) else name


def _spelt_out(written: re.Match[str]) -> str:
    """A name such as 1.2E+01 as 12. A spreadsheet writes so, rounded, from 12 digits up."""
    if int(written[2]) > max(10, len(written[1] or "")):
        raise CellError(
            f"{written[0]} is a long number that was rounded, so names may have merged. Format "
            "the column as text, and export it again from the original."
        )
    value = Fraction(written[0].replace(",", "."))
    return str(value) if value.denominator == 1 else written[0]


def flag_of(cell: Any) -> float:
    """A cell as 1 for yes and 0 for no. Blank is NaN."""
    word = name_of(cell).casefold()
    if not word or word in MISSING:
        return math.nan
    if word in YES or word == "1":
        return 1.0
    if word in NO or word == "0":
        return 0.0
    raise CellError(f"{cell!r:.80} is neither yes nor no. Write yes or no, true or false, 1 or 0.")


def number_of(cell: Any, decimal: str | None = None) -> float:
    """A cell as a number. Blank is NaN. `decimal` is the mark in use, if that is known."""
    if isinstance(cell, Unreadable):
        raise CellError(cell.cause)
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return float(cell) if not abs(cell) > 1e300 else math.inf if cell > 0 else -math.inf  # type: ignore[operator]
    text = "" if cell is None else _bare(str(cell))
    if not text or text.casefold() in MISSING:
        return math.nan
    if text.casefold().lstrip("+-") in _INFINITE:
        return -math.inf if text.startswith("-") else math.inf
    values = _values(text)
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    if not values:
        raise CellError(f"{cell!r:.80} is not a number. Write the number alone, as in 1200.5.")
    if decimal is None:
        raise CellError(
            f"{cell!r} could mean {values['.']:g} or {values[',']:g}. Write it without a thousands "
            'separator, or for a network set decimal = "." or decimal = ",".'
        )
    return values[decimal]


def is_number(cell: Any) -> bool:
    """Does this cell hold a number, in either style?"""
    with suppress(CellError):
        return not math.isnan(number_of(cell, "."))
    return False


def _bare(text: str) -> str:
    return _CURRENCY.sub("", text.translate(_DIGIT_SIGNS), count=1).strip()


def _values(text: str) -> dict[str, float]:
    """What the text means under each decimal mark that it fits."""
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, style in _STYLES.items()
        if style.fullmatch(text)
    }


@attrs.frozen(slots=False)
class Cells:
    """Interprets a table's columns. `numeric` lists those that share one way to write numbers."""

    table: RawTable
    reading: Reading
    numeric: Sequence[int] = ()

    def names(self, column: int) -> list[str]:
        """The column as names."""
        cells = self.table.columns[column]
        with suppress(TypeError):
            if (joined := "".join(cells)).isascii() and joined.isalnum():
                return list(cells)
        return self._each(column, name_of)

    def node_names(self, columns: Sequence[int]) -> list[list[str]]:
        """Columns of nodes. 1,0 and 1,200 are whole numbers, unless beside a name like 1,2."""
        found = [self.names(column) for column in columns]
        if not any("," in "".join(names) for names in found):
            return found
        wholes = {
            name: _WHOLE_WITH_COMMA.fullmatch(name)
            for name in set().union(*found)
            if "," in name and _WITH_COMMA.fullmatch(name)
        }
        plain = {name: one[1] or one[2].replace(",", "") for name, one in wholes.items() if one}
        if not plain or len(plain) < len(wholes):
            return found
        return [[plain.get(name, name) for name in names] for names in found]

    def flags(self, column: int) -> Floats:
        """The column as 1, 0 and NaN."""
        return np.array(self._each(column, flag_of), dtype=float)

    def numbers(self, column: int) -> Floats:
        """The column as numbers, with NaN for blanks."""
        cells = self.table.columns[column]
        decimal = self._decimal(column)
        if (values := _plain_numbers(cells, decimal)) is not None:
            return values
        values = np.array(self._each(column, lambda cell: number_of(cell, decimal)), dtype=float)
        self._check_words(column)
        return values

    def _each(self, column: int, meaning: Callable[[Any], Meaning]) -> list[Meaning]:
        cells = self.table.columns[column]
        # Only text is remembered, since True and 1 are one key but not one meaning.
        interpret = cache(meaning) if set(map(type, cells)) == {str} else meaning
        found: list[Meaning] = []
        try:
            found.extend(map(interpret, cells))
        except CellError as error:
            raise self.table.fault(len(found), column, str(error)) from None
        return found

    def _decimal(self, column: int) -> str | None:
        """The decimal mark: as told, as the column or its neighbors show it, or as is usual."""
        told, shown = self.reading.decimal, self._marks.get(column, {})
        if len(shown) > 1 or (told and shown and told not in shown):
            mark = max(shown.keys() - {told}, key=lambda mark: self._row(column, shown[mark]))
            other = shown.get("." if mark == "," else ",")
            rival = f'decimal = "{told}"' if told else f"{other!r} in the same column"
            cause = f"{shown[mark]!r} has another decimal mark than {rival}. Use one throughout."
            raise self.table.fault(self._row(column, shown[mark]), column, cause)
        if told or shown or column not in self._marks:
            return told or next(iter(shown), ".")
        marks = {mark for marks in self._marks.values() for mark in marks}
        if len(marks) == 1:
            return marks.pop()
        commas = [text for text in self._texts(column) if "," in text]
        if self.table.separator == ";" or (commas and self.table.separator != ","):
            return None
        for text in commas[:1]:
            doubt(
                f"{self.table.where(self._row(column, text), column)}: the comma in {text!r} was "
                'read as a thousands separator. If it is a decimal comma, set decimal = ",".'
            )
        return "."

    @cached_property
    def _marks(self) -> dict[int, dict[str, str]]:
        """For each numeric column, the decimal marks that it proves, each with a cell as proof."""
        return {column: _proven_marks(self.table.columns[column]) for column in self.numeric}

    def _texts(self, column: int) -> Iterable[str]:
        return dict.fromkeys(cell for cell in self.table.columns[column] if isinstance(cell, str))

    def _row(self, column: int, text: str) -> int:
        return list(self.table.columns[column]).index(text)

    def _check_words(self, column: int) -> None:
        """Tell of a word that was read as a blank, and refuse a mix of currencies."""
        texts = self._texts(column)
        for text in [text for text in texts if text.strip().casefold() in MISSING][:1]:
            place = self.table.where(self._row(column, text), column)
            doubt(f"{place}: {text!r} was read as a blank cell.")
        currencies = {sign[0]: text for text in texts if (sign := _CURRENCY.search(text))}
        if len(currencies) > 1:
            first, second, *_ = currencies.values()
            cause = f"{second!r} is in another currency than {first!r}. Convert them to one."
            raise self.table.fault(self._row(column, second), column, cause)


def _plain_numbers(cells: Sequence[Any], decimal: str | None) -> Floats | None:
    """The quick way, for a column of numbers without blanks or words."""
    with suppress(TypeError, ValueError, OverflowError):
        if set(map(type, cells)) <= {int, float}:
            return np.array(cells, dtype=float)
        if decimal and not _NOT_PLAIN[decimal].search("".join(cells)):
            pointed = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
            return np.array(pointed, dtype=float)
        if decimal and all(map(_STYLES[decimal].fullmatch, cells)):
            return np.array([cell.translate(_UNGROUPED[decimal]) for cell in cells], dtype=float)
    return None


def _proven_marks(cells: Sequence[Any]) -> dict[str, str]:
    with suppress(TypeError):
        joined = "\n".join(cells)
        # The usual case at once: no commas, and points that can only be decimal points.
        if "," not in joined and not re.search(r"\.[^.\n]*\.", joined):
            proof = re.search(r"(?m)^\d+\.\d\d?$", joined)
            if proof or "." not in joined:
                return {".": proof[0]} if proof else {}
    proofs: dict[str, str] = {}
    for text in dict.fromkeys(cell for cell in cells if isinstance(cell, str)):
        # Once a mark is proven, a cell that has it just once can say nothing new.
        if text.count(",") > ("," in proofs) or text.count(".") > ("." in proofs):
            if len(proofs) == 1 and _STYLES[next(iter(proofs))].fullmatch(text):
                continue
            fits = [mark for mark, style in _STYLES.items() if style.fullmatch(_bare(text))]
            if len(fits) == 1:
                proofs.setdefault(fits[0], text)
    return proofs
