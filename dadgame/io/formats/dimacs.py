"""The DIMACS formats for maximum flow, minimum-cost flow, shortest paths and coordinates."""

import attrs

from dadgame.errors import DadgameError
from dadgame.io.formats.base import Contents
from dadgame.io.tabular.cells import is_number
from dadgame.io.tabular.tables import RawTable, check_size

_LINES: dict[str, dict[str, tuple[str, ...]]] = {
    "max": {"a": ("tail", "head", "capacity"), "n": ("node", "role")},
    "min": {"a": ("tail", "head", "lower_bound", "capacity", "cost"), "n": ("node", "supply")},
    "sp": {"a": ("tail", "head", "cost")},
    "aux": {"v": ("node", "x", "y")},
}
"""For each kind of problem, the fields of each kind of line."""


def read(name: str, text: str) -> Contents:
    """The arcs, with the terminals of a `max` file or the supplies of a `min` file."""
    check_size(name, text.count("\n"))
    lines = (
        (place, fields)
        for place, line in enumerate(text.split("\n"), 1)
        if (fields := line.split(maxsplit=7)) and fields[0][0] not in "cC"
    )
    problem, nodes, arcs = _problem(name, *next(lines, (1, [])))
    shapes = _LINES[problem]
    rows: dict[str, list[tuple[str, ...]]] = {letter: [] for letter in shapes}
    places: dict[str, list[int]] = {letter: [] for letter in shapes}
    for place, (letter, *fields) in lines:
        if len(fields) != len(shapes.get(letter := letter.lower(), ())) or not fields:
            forms = " or ".join(f"`{one} {' '.join(shapes[one]).upper()}`" for one in shapes)
            raise DadgameError(
                f"{name}, line {place}: a DIMACS {problem} file has lines of the form {forms}. "
                "Mend the line, or start it with c if it is a comment."
            )
        rows[letter].append(tuple(fields))
        places[letter].append(place)
    tables = {
        letter: RawTable.of_rows(name, headers, rows[letter], places[letter], place_word="line")
        for letter, headers in shapes.items()
    }
    for letter, table in tables.items():
        _check_nodes(table, 2 if letter == "a" else 1, nodes)
    if problem == "aux":
        return Contents("DIMACS coordinates", nodes=tables["v"])
    if len(tables["a"]) != arcs:
        raise DadgameError(
            f"{name} has {len(tables['a']):,} arcs, but its p line says {arcs:,}. The file may be "
            "cut short. Fetch it again, or correct that number."
        )
    contents = Contents(f"DIMACS {problem}", tables["a"], directed=True)
    if problem == "max":
        return _with_terminals(contents, tables["n"])
    return attrs.evolve(contents, nodes=_supplies(tables["n"])) if problem == "min" else contents


def _problem(name: str, place: int, fields: list[str]) -> tuple[str, int, int]:
    words = [field.lower() for field in fields]
    if words[:4] == ["p", "aux", "sp", "co"]:
        words = ["p", "aux", *words[4:], "0"]
    if words[:1] == ["p"] and len(words) > 1 and words[1] not in _LINES:
        raise DadgameError(
            f"{name} is a DIMACS {words[1]!r:.30} problem. Only max, min and sp are read. "
            "Write its arcs as a table."
        )
    if len(words) != 4 or words[0] != "p" or not all(map(_is_count, words[2:])):
        raise DadgameError(
            f"{name}, line {place}: expected the DIMACS problem line. Write `p max NODES ARCS`, "
            "or likewise with min or sp, above the nodes and arcs."
        )
    return words[1], int(words[2]), int(words[3])


def _is_count(word: str) -> bool:
    return word.isdecimal() and len(word) < 19


def _check_nodes(table: RawTable, ends: int, nodes: int) -> None:
    for column, cells in enumerate(table.columns[:ends]):
        for cell in dict.fromkeys(cells):
            if not (_is_count(cell) and cell[0] != "0" and int(cell) <= nodes):
                cause = f"{cell!r:.40} is not a node from 1 to {nodes:,}. Mend it, or the p line."
                raise table.fault(cells.index(cell), column, cause)


def _with_terminals(contents: Contents, table: RawTable) -> Contents:
    ends: dict[str, list[str]] = {"s": [], "t": []}
    for row, (node, role) in enumerate(zip(*table.columns, strict=True)):
        if role.lower() not in ends:
            raise table.fault(row, 1, f"{role!r:.40} is no role. Write s for source, t for sink.")
        ends[role.lower()].append(node)
    listed = attrs.evolve(table, headers=table.headers[:1], columns=table.columns[:1])
    return attrs.evolve(contents, nodes=listed, source=tuple(ends["s"]), sink=tuple(ends["t"]))


def _supplies(table: RawTable) -> RawTable:
    """DIMACS writes a demand as a negative supply."""
    nodes, amounts = table.columns
    wants = [amount.startswith("-") and is_number(amount) for amount in amounts]
    supply = ["" if wanted else amount for amount, wanted in zip(amounts, wants, strict=True)]
    demand = [amount[1:] if wanted else "" for amount, wanted in zip(amounts, wants, strict=True)]
    return attrs.evolve(
        table, headers=["node", "supply", "demand"], columns=[nodes, supply, demand]
    )
