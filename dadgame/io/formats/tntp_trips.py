"""TNTP's table of trips: each `Origin` line is followed by entries `destination : demand;`."""

import math
import re

from dadgame.doubts import doubt
from dadgame.errors import DadgameError
from dadgame.io.tabular.tables import RawTable, check_size

_ORIGIN = re.compile(r"(?i)origin[ \t]*(\d+)(?:\.0*)?(?=[\s;]|$)")
_DEMAND = r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?"
_ENTRY = re.compile(rf"[\s;]*+(\d++)(?:\.0*+)?\s*+:\s*+({_DEMAND})(?=[\s;]|$)")
_TOTAL = re.compile(rf"(?i)<\s*TOTAL\s+OD\s+FLOW\s*>\s*({_DEMAND})")


def recognizes(text: str) -> bool:
    """Is it in a TNTP format?"""
    sign = r"(?im)^[ \t]*(?:<(?:NUMBER OF|TOTAL OD|END OF METADATA)|origin[ \t]*\d+\s+\d+\s*:)"
    return re.search(sign, text[:100_000]) is not None


def read(name: str, text: str) -> RawTable:
    """One row per entry that has a demand."""
    rows, places, origin, declared = [], [], None, None
    for place, line in enumerate(text.split("\n"), 1):
        line, at = line.partition("~")[0].strip().rstrip("; \t"), 0
        if line.startswith("<"):
            if line.upper().startswith("<NUMBER OF LINKS"):
                raise DadgameError(f"{name} is a TNTP network. Name the _trips.tntp file instead.")
            declared = float(total[1]) if (total := _TOTAL.match(line)) else declared
            continue
        if heading := _ORIGIN.match(line):
            origin, at = heading[1], heading.end()
        while origin is not None and (entry := _ENTRY.match(line, at)):
            at = entry.end()
            if demand := float(entry[2]):
                rows.append((origin, entry[1], demand))
                places.append(place)
        if at < len(line):
            raise DadgameError(
                f"{name}, line {place}: {line[at:].strip('; ')!r:.60} is not a trip. Write a line "
                "such as `Origin 1`, and below it entries such as `2 : 150.5;`. A comment starts "
                "with ~."
            )
        check_size(name, len(rows))
    table = RawTable.of_rows(
        name, ["origin", "destination", "demand"], rows, places, place_word="line"
    )
    _doubt_totals(table, declared)
    return table


def _doubt_totals(table: RawTable, declared: float | None) -> None:
    origins, destinations, demands = table.columns
    if len(set(zip(origins, destinations, strict=True))) < len(table):
        doubt(f"{table.name} lists a pair of zones twice, and both demands count. Check `Origin`.")
    if declared and not math.isclose(sum(demands), declared, rel_tol=1e-4):
        doubt(
            f"The trips in {table.name} add up to {sum(demands):,.10g}, but <TOTAL OD FLOW> says "
            f"{declared:,.10g}. The file may be cut short. Fetch it again, or correct that number."
        )
