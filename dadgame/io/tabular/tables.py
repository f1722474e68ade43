"""The table that every format is read into, before any cell is interpreted."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from operator import itemgetter
from typing import Any

import attrs

from dadgame.errors import DadgameError
from dadgame.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

Row = Sequence[Any]
HeaderTest = Callable[[Sequence[str]], int]
"""How well a row would do as the header that is wanted: 0 if not at all."""

HEADER_SEARCH = 60
"""How many filled rows from the top may hold the header."""


@attrs.frozen(eq=False)
class RawTable:
    """Raw cells by column, and enough about their origin to say where a fault is."""

    name: str
    headers: Sequence[str]
    columns: Sequence[Sequence[Any]]
    places: Sequence[int]
    """Each row's number in its file."""
    place_word: str = "row"
    separator: str | None = None
    inline: bool = False
    """Whether the rows were written in a scenario, where a key that is left out is deliberate."""
    preset: Mapping[str, str] = attrs.Factory(dict)
    """Our name to the header, where the format itself says which column is which."""

    @classmethod
    def of_rows(
        cls, name: str, headers: Sequence[str], rows: Sequence[Row], places: Sequence[int],
        **traits: Any,
    ) -> "RawTable":  # fmt: skip
        """From rows of cells. Short rows end in blanks."""
        width = len(headers)
        check_size(name, len(rows), width)
        if set(map(len, rows)) - {width}:
            rows = [(*row[:width], *[""] * (width - len(row))) for row in rows]
        columns = [list(map(itemgetter(place), rows)) for place in range(width)]
        return cls(name, headers, columns, places, **traits)

    @classmethod
    def of_records(
        cls, name: str, records: Sequence[Mapping[Any, Any]], places: Sequence[int], **traits: Any
    ) -> "RawTable":
        """From one mapping per row."""
        keys = list(dict.fromkeys(key for record in records for key in record))
        check_size(name, len(records), len(keys))
        columns = [[record.get(key, "") for record in records] for key in keys]
        return cls(name, [str(key) for key in keys], columns, places, **traits)

    def __len__(self) -> int:
        return len(self.places)

    def without(self, row: int) -> "RawTable":
        """A copy that lacks one row."""
        places, *columns = (
            [*all_[:row], *all_[row + 1 :]] for all_ in (self.places, *self.columns)
        )
        return attrs.evolve(self, columns=columns, places=places)

    def blanked(self, rows: Sequence[int], columns: Collection[int]) -> "RawTable":
        """A copy in which these rows are blank in these columns."""
        copies = [
            list(cells) if place in columns else cells for place, cells in enumerate(self.columns)
        ]
        for cells in (copies[place] for place in columns):
            for row in rows:
                cells[row] = ""  # type: ignore[index]
        return attrs.evolve(self, columns=copies)

    def above(self, row: int) -> "RawTable":
        """A copy that ends before this row."""
        columns = [column[:row] for column in self.columns]
        return attrs.evolve(self, columns=columns, places=self.places[:row])

    def where(self, row: int, column: int | None = None) -> str:
        """A row or a cell, as messages name it."""
        header = "" if column is None else f", column {self.headers[column] or column + 1!r}"
        return f"{self.name}, {self.place_word} {self.places[row]}{header}"

    def fault(self, row: int, column: int | None, cause: str) -> DadgameError:
        """The error for a row or a cell."""
        return DadgameError(f"{self.where(row, column)}: {cause}")


@attrs.frozen(eq=False)
class Sheet:
    """The filled rows of a text file or a worksheet, among which the header is yet to be found."""

    name: str
    rows: Sequence[Row]
    places: Sequence[int]
    separator: str | None = None

    def header(self, test: HeaderTest) -> tuple[int, int]:
        """The first of the best rows to serve as the header, and its score."""
        scores = [test(_texts(row)) for row in self.rows[:HEADER_SEARCH]]
        best = max(scores, default=0)
        return (scores.index(best) if best else self._first_full_row(), best)

    def _first_full_row(self) -> int:
        """Where the table seems to start. A title has fewer cells than the rows below it."""
        widths = [sum(map(bool, _texts(row))) for row in self.rows[:HEADER_SEARCH]]
        usual = max(Counter(widths).items(), key=lambda pair: pair[::-1], default=(0, 0))[0]
        return next((row for row, width in enumerate(widths) if width >= usual), 0)

    def first_row_of_several(self) -> int:
        """Where a table without a header starts. Only a lone cell can be told from its data."""
        widths = (sum(map(bool, _texts(row))) for row in self.rows[:HEADER_SEARCH])
        return next((row for row, width in enumerate(widths) if width > 1), 0)

    def below(self, header: int) -> RawTable:
        """The table under this row, without comments or the repeats of it in joined files."""
        top = self.rows[header]
        headers = _texts(top)
        while headers and not headers[-1]:
            headers.pop()
        rows, places = self.rows[header + 1 :], self.places[header + 1 :]
        if self.separator is None or top in rows or "# " in "".join(map(itemgetter(0), rows)):
            kept = [row for row, one in enumerate(rows) if one != top and not self._is_comment(one)]
            rows, places = [rows[row] for row in kept], [places[row] for row in kept]
        if self.separator is not None:
            self._refuse_spills(rows, places, len(headers), len(top))
        return RawTable.of_rows(self.name, headers, rows, places, separator=self.separator)

    def numbered(self, start: int = 0) -> RawTable:
        """The table from this row on, with the numbers of its columns for headers."""
        rows = self.rows[start:]
        headers = [str(place + 1) for place in range(max(map(len, rows), default=0))]
        return RawTable.of_rows(
            self.name, headers, rows, self.places[start:], separator=self.separator
        )

    def _is_comment(self, cells: Row) -> bool:
        """In text, `# ` and a word start a comment, whatever separators follow. `# 3` is a name."""
        return self.separator is not None and cells[0][:2] == "# " and cells[0][2:3].isalpha()

    def _refuse_spills(
        self, rows: Sequence[Row], places: Sequence[int], named: int, width: int
    ) -> None:
        """A separator inside a cell shifts the rest of its row, which must not pass unseen."""
        widths = Counter(map(len, rows))
        if max(widths, default=0) <= named:
            return
        padded = max(width, widths.most_common(1)[0][0])
        for row, place in zip(rows, places, strict=True):
            if any(_texts(row[named:])) or len(row) > max(padded, named + (padded == named)):
                raise DadgameError(
                    f"{self.name}, row {place}: it has {len(row)} cells, but the header names "
                    f"{named}. Put quotes around a name or a number that holds "
                    f"{self.separator!r}, or add the missing header."
                )


def check_size(name: str, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    """Refuse a table before it is built, if it is too large."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS or max(cells, rows * columns) > MAX_CELLS:
        raise DadgameError(
            f"{name} is over the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns or "
            f"{MAX_CELLS:,} cells. Keep only the rows and columns that the game needs."
        )


def _texts(row: Row) -> list[str]:
    return [str(cell).strip() for cell in row]
