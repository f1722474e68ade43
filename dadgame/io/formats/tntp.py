"""TNTP, the format of the Transportation Networks collection."""

import re
from decimal import Decimal

from dadgame.errors import DadgameError
from dadgame.io.formats.base import Contents
from dadgame.io.tabular.tables import RawTable, check_size
from dadgame.recourse.network.columns import fold

_USUAL = (
    "init_node", "term_node", "capacity", "length", "free_flow_time",
    "b", "power", "speed", "toll", "link_type",
)  # fmt: skip
_METADATA = re.compile(r"<([^>]*)>(.*)")
_NODE = re.compile(r"\d{1,18}(?:\.0*)?|\d(?:\.\d{1,30})?[eE]\+0\d")


def read(name: str, text: str) -> Contents:
    """The links, whose cost is their free-flow time, and the zones that traffic may not cross."""
    check_size(name, text.count("\n"))
    rows: list[tuple[str, ...]] = []
    metadata, comment, places, lines = {}, "", [], text.split("\n")
    for place, line in enumerate(map(str.strip, lines), 1):
        if line.startswith("<") and (entry := _METADATA.match(line)):
            metadata[" ".join(entry[1].upper().split())] = entry[2].partition("~")[0].strip()
        elif line.startswith("~"):
            comment = comment if rows else line
        elif cells := tuple(line.partition("~")[0].rstrip("; \t").split(maxsplit=1000)):
            rows.append(cells)
            places.append(place)
            check_size(name, len(rows), len(cells))
    if "TOTAL OD FLOW" in metadata:
        raise DadgameError(f"{name} is a TNTP table of trips. Name the _net.tntp file instead.")
    if not rows or fold(rows[0][0]) == "node":
        raise DadgameError(f"{name} has no links. Name the _net.tntp file under `arcs`.")
    width = max(map(len, rows[:100]))
    for row, (cells, place) in enumerate(zip(rows, places, strict=True)):
        if len(cells) < width:
            rows[row] = cells = _with_gaps(lines[place - 1], cells, width)
        if (
            len(cells) != width
            or width < 2
            or not (cells[0].isdecimal() or _NODE.fullmatch(cells[0]))
        ):
            raise DadgameError(
                f"{name}, line {place}: expected a link, with two node numbers and as many fields "
                "as the other links. Complete the line, or start it with ~ if it is a comment."
            )
    if (declared := _count(name, metadata, "NUMBER OF LINKS")) not in (None, len(rows)):
        raise DadgameError(
            f"{name} has {len(rows):,} links, but <NUMBER OF LINKS> says {declared:,}. The file "
            "may be cut short. Fetch it again, or correct that number."
        )
    headers = _headers(comment, width)
    times = [header for header in headers if fold(header).startswith(("freeflow", "fft"))]
    preset = dict(zip(("tail", "head", "cost"), [*headers[:2], *times], strict=False))
    arcs = RawTable.of_rows(name, headers, rows, places, place_word="line", preset=preset)
    return Contents("TNTP", arcs, _zones(arcs, _count(name, metadata, "FIRST THRU NODE")), True)


def _with_gaps(line: str, cells: tuple[str, ...], width: int) -> tuple[str, ...]:
    """A short line's fields, if its tabs show which of them are empty."""
    fields = line.partition("~")[0].strip().removesuffix(";").removesuffix("\t").split("\t")
    return tuple(map(str.strip, fields)) if len(fields) == width else cells


def as_delimited(text: str) -> str:
    """A node file as a plain table, with a header even if it had none."""
    lines = [line.strip("~; \t").split() for line in text.split("\n")]
    first = next((cells for cells in lines if cells), [""])
    header = "node\tx\ty\n" if _NODE.fullmatch(first[0]) else ""
    return header + "\n".join(map("\t".join, lines))


def _headers(comment: str, width: int) -> list[str]:
    """The names in the last comment above the links if they fit, and otherwise the usual ones."""
    for separator in ("\t", None):
        words = [word.strip() for word in comment.strip("~; \t").split(separator) if word.strip()]
        if len(words) == width and any(fold(word).startswith("cap") for word in words):
            return words
    return [*_USUAL, *map(str, range(len(_USUAL) + 1, width + 1))][:width]


def _count(name: str, metadata: dict[str, str], key: str) -> int | None:
    if key not in metadata:
        return None
    if not (number := re.fullmatch(r"(\d{1,18})(?:\.0*)?[;\s]*", metadata[key])):
        raise DadgameError(f"{name}: <{key}> must be a whole number, not {metadata[key]!r:.80}.")
    return int(number[1])


def _zones(arcs: RawTable, first_through: int | None) -> RawTable | None:
    ends = dict.fromkeys([*arcs.columns[0], *arcs.columns[1]])
    limit = first_through or 0
    numbers = dict.fromkeys(int(Decimal(end)) for end in ends if _NODE.fullmatch(end))
    zones = [str(number) for number in numbers if 0 < number < limit]
    if not zones:
        return None
    columns = [zones, ["no"] * len(zones)]
    return RawTable(arcs.name, ["node", "through"], columns, range(1, len(zones) + 1), "zone")
