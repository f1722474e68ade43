"""Decides which of a table's headers is which of our columns."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

import attrs

from dadgame.errors import DadgameError, unknown
from dadgame.io.keys import standard_keys
from dadgame.io.tabular.cells import CellError, flag_of, is_number, name_of
from dadgame.io.tabular.tables import RawTable
from dadgame.recourse.network.columns import (
    ARC_COLUMNS,
    LABELS,
    LIMITS,
    NAMES,
    NODE_COLUMNS,
    OPTIONAL,
    QUANTITIES,
    fold,
    understands,
)
from dadgame.recourse.network.unread import misspells, stem, words_of

_KEYS = (
    *dict.fromkeys((*ARC_COLUMNS, *NODE_COLUMNS)),
    *(f"node_{column}" for column in NODE_COLUMNS if column in ARC_COLUMNS),
)
_ENDS = (
    ("from", "to"), ("source", "target"), ("source", "sink"), ("source", "destination"),
    ("origin", "destination"), ("origin", "dest"), ("start", "end"), ("src", "dst"),
    ("src", "dest"), ("init", "term"), ("u", "v"), ("i", "j"), ("1", "2"), ("a", "b"),
)  # fmt: skip
_LAST_ENDS = (("0", "1"), ("f", "t"), ("upstream", "downstream"), ("us", "ds"))
_MERE_MARKS = ("0", "1", "2", "a", "b", "f", "t", "us", "ds")
_SYNONYMS = {
    "node": ("nodeid", "id", "nodename", "name", "label", "nodes", "vertex"),
    "capacity": ("capacities", "cap"),
    "cost": ("costs", "unitcost", "weight"),
    "delay": ("delays",),
    "supply": ("supplies",),
    "demand": ("demands",),
    "penalty": ("penalties",),
    "vulnerable": ("attackable", "interdictable"),
    "geometry": ("wkt", "geom", "thegeom"),
    "x": ("longitude", "lon", "long", "lng", "xcoord"),
    "y": ("latitude", "lat", "ycoord"),
}
_BORROWED = {
    "in_service": ("active", "isactive", "enabled"),
    "status": ("initialstatus", "brstatus"),
    "directed": ("isdirected", "type"),
    "oneway": ("isoneway",),
    "two_way": ("bidirectional", "undirected"),
}
"""Headers that stand for one of ours only if every cell under them fits it."""
_PLACES = ("node", "(?:node|bus|junction|junc|vertex|station)(?:name)?")
_INDEXES = ("", "unnamed0", "index", "osmid", "bus", "busi", "busid", "key", "fid")


@attrs.frozen
class Columns:
    """The user's word on the columns of one table, the arcs or the nodes."""

    of_arcs: bool
    renamed: Mapping[str, str | int]
    """Our name to the table's header, or to its number in a table without one."""
    defaults: Mapping[str, Any]
    ignored: frozenset[str]
    reads: Collection[str]

    @classmethod
    def pair(
        cls, columns: Any, defaults: Any, ignore: Sequence[Any], reads: Collection[str]
    ) -> tuple["Columns", "Columns"]:
        """Those of the arcs and those of the nodes."""
        renamed = standard_keys(columns, "columns", _KEYS)
        filled = standard_keys(defaults, "defaults", (key for key in _KEYS if key not in NAMES))
        for ours, theirs in renamed.items():
            if not (isinstance(theirs, str) or (type(theirs) is int and theirs > 0)):
                raise DadgameError(
                    f"columns.{ours} must be a header, or a column's number from 1, not "
                    f"{theirs!r:.80}."
                )
        ignored = frozenset(map(fold, ignore))
        # A header may be in either table, while a number or a default is meant for one of them.
        shared = {ours: theirs for ours, theirs in renamed.items() if isinstance(theirs, str)}
        return (
            cls(True, _only(renamed, ARC_COLUMNS), _only(filled, ARC_COLUMNS), ignored, reads),
            cls(
                False, _only(shared, NODE_COLUMNS) | _on_nodes(renamed), _on_nodes(filled),
                ignored, reads,
            ),
        )  # fmt: skip

    @property
    def known(self) -> tuple[str, ...]:
        """The columns that this table can have."""
        return ARC_COLUMNS if self.of_arcs else NODE_COLUMNS

    @property
    def identifying(self) -> tuple[str, ...]:
        """The columns that this table must have."""
        return ("tail", "head") if self.of_arcs else ("node",)

    @property
    def numbered(self) -> bool:
        """Does the table lack a header?"""
        return isinstance(self.renamed.get(self.identifying[0]), int)

    def used(self, ours: str) -> bool:
        """Does the model read this column?"""
        return ours not in QUANTITIES or ours in self.reads

    def score(self, headers: Sequence[str]) -> int:
        """How many of our columns these headers would give; 0 if they lack a required one."""
        found = self._candidates(headers[:500], {})
        return len(found) if all(ours in found for ours in self.identifying) else 0

    def match(self, table: RawTable, mentioned: Collection[str]) -> dict[str, int]:
        """The place of each of our columns that the table has. Any doubt is an error."""
        found = self._candidates(table.headers, table.preset)
        if not self.of_arcs and "node" not in {**self.renamed, **table.preset}:
            found |= _index_as_names(table, found.get("node", ()), mentioned)
        for ours in self.identifying:
            if ours not in found:
                raise self._lacking(table, ours)
        if len(found.get("node", ())) > 1:
            found["node"] = [max(found["node"], key=lambda one: _overlap(table, one, mentioned))]
        for ours, places in found.items():
            if len(places) > 1 and self.used(ours) and ours not in OPTIONAL:
                first, second, *_ = (table.headers[place] for place in places)
                choice = "Rename one" if first == second else f'Set columns.{ours} = "{first}"'
                raise DadgameError(
                    f"{table.name}: both column {places[0] + 1}, {first!r}, and column "
                    f"{places[1] + 1}, {second!r}, could be the {ours}. {choice}."
                )
        matched = {ours: found[ours][0] for ours in self.known if ours in found}
        if matched.get("label", -1) == matched.get("node"):
            del matched["label"]
        for place, header in enumerate(map(fold, table.headers)):
            for ours in (ours for ours in self.known if header in _BORROWED.get(ours, ())):
                free = ours not in matched and place not in matched.values()
                if free and header not in self.ignored and _fits(table, place, ours):
                    matched[ours] = place
        # `weight` is only a guess at the cost, so a closer header is still worth a question.
        settled = [
            ours
            for ours in matched
            if ours in self.renamed or stem(table.headers[matched[ours]]) != "weight"
        ]
        for place in sorted(set(range(len(table.headers))) - set(matched.values())):
            self._check_unused(table, place, settled)
        return matched

    def _candidates(
        self, headers: Sequence[str], preset: Mapping[str, str]
    ) -> dict[str, list[int]]:
        """For each of our columns, the headers with the best claim to it."""
        found = {}
        for ours, theirs in self.renamed.items():
            if places := find_header(headers, theirs):
                found[ours] = places
        taken = {place for places in found.values() for place in places}
        free = {
            place: header
            for place, header in enumerate(headers)
            if place not in taken and fold(header) not in self.ignored
        }
        spellings: dict[str, list[int]] = {}
        for spell in (stem, fold):
            by_spelling: dict[str, list[int]] = {}
            for place, header in free.items():
                by_spelling.setdefault(spell(header), []).append(place)
            spellings |= by_spelling
        for ours, header in preset.items():
            if ours not in found and (places := [p for p in free if free[p] == header]):
                found[ours] = places
        if self.of_arcs and not self.numbered:
            ends = (_ends(free, found.keys(), places) for places in _PLACES)
            found = next(filter(None, ends), {}) | found
        for ours in (column for column in self.known if column not in found):
            words = (fold(ours), *_SYNONYMS.get(ours, ()))
            claims = [spellings[word] for word in words if word in spellings]
            if ours in LIMITS:  # `Existing (MW)` counts no units of ours
                claims = [
                    one for one in claims if fold(free[one[0]]).removesuffix("units") == fold(ours)
                ]
            if claims and (ours not in OPTIONAL or fold(ours) not in self.ignored):
                everyone = [place for places in claims for place in places]
                found[ours] = everyone if ours == "node" and "node" not in spellings else claims[0]
        return found

    def _lacking(self, table: RawTable, ours: str) -> DadgameError:
        shown = ", ".join(f"{header!r:.40}" for header in table.headers[:12])
        if ours in self.renamed:
            missing = unknown("column", self.renamed[ours], table.headers)
            return DadgameError(f"{table.name}, for columns.{ours}: {missing}")
        square = self.of_arcs and len(table) > 1 and abs(len(table.headers) - len(table)) < 2
        hint = square * " An adjacency matrix needs the same names in its first row and column."
        if not table.inline and any(map(is_number, table.headers)):
            numbers = "tail = 1, head = 2, capacity = 3" if self.of_arcs else "node = 1, demand = 2"
            return DadgameError(
                f"{table.name} has no header row: its table starts with {shown}. Add one, or "
                f"number the columns, as in columns = {{ {numbers} }}.{hint}"
            )
        example = ", ".join(f'{column} = "..."' for column in self.identifying)
        return DadgameError(
            f"{table.name} has no {ours!r} column. Its columns are {shown}. Name the right ones: "
            f"columns = {{ {example} }}.{hint}"
        )

    def _check_unused(self, table: RawTable, place: int, matched: Collection[str]) -> None:
        """Refuse a column that was surely meant to count."""
        header = table.headers[place]
        if fold(header) in self.ignored:
            return
        if table.inline:
            row = next((row for row, cell in enumerate(table.columns[place]) if cell != ""), 0)
            remedy = f'To leave it unread, set ignore = ["{header:.40}"].'
            raise table.fault(row, None, f"{unknown('key', header, self.known)} {remedy}")
        for ours in self.known:
            wanted = ours not in (*matched, *OPTIONAL, "x", "y", "node") and self.used(ours)
            if wanted and (misspells(header, ours) or _qualifies(table, place, ours)):
                key = ours if self.of_arcs or ours not in ARC_COLUMNS else f"node_{ours}"
                raise DadgameError(
                    f"{table.name} has no {ours!r} column, but has {header!r}. If that is the "
                    f'{ours}, set columns = {{ {key} = "{header}" }}. If not, set '
                    f'ignore = ["{header}"].'
                )


def find_header(headers: Sequence[str], theirs: str | int) -> list[int]:
    """The places of a header that the user named, taking the closest spelling that occurs."""
    if isinstance(theirs, int):
        by_number = [theirs - 1] if theirs <= len(headers) else []
        return find_header(headers, str(theirs)) or by_number  # a header may be a year
    for spell in (str.strip, fold, stem):
        wanted = fold(theirs) if spell is stem else spell(theirs)
        places = [place for place, header in enumerate(headers) if spell(header) == wanted]
        if places and wanted:
            return places
    return []


def _ends(headers: Mapping[int, str], named: Collection[str], places: str) -> dict[str, list[int]]:
    """Tail and head come as a pair, since `source` or `head` alone may mean something else.

    `places` matches the words for a node that a header may add, as in `from_bus`.
    """
    words: dict[str, list[int]] = {}
    for place, header in headers.items():
        word = re.sub(rf"{places}|id$", "", stem(header))
        if word not in _MERE_MARKS or re.search(places, fold(header)):
            words.setdefault(word, []).append(place)
    sides = {side: end for side, end in enumerate(("tail", "head")) if end not in named}
    for pairs in ((("tail", "head"),), _ENDS[:-4], _ENDS[-4:], _LAST_ENDS):
        if whole := [pair for pair in pairs if all(pair[side] in words for side in sides)]:
            return {
                end: sorted({place for pair in whole for place in words[pair[side]]})
                for side, end in sides.items()
            }
    return {}


def _qualifies(table: RawTable, place: int, ours: str) -> bool:
    """Is it our word and another, such as `capacity_mw`, above cells that would fit?"""
    words = words_of(table.headers[place]).replace(" ", "_")
    if ours in (*LABELS, "through") or f"_{ours}_" not in f"_{words}_":
        return False
    first = next((cell for cell in table.columns[place] if cell != ""), "")
    with suppress(CellError):
        return is_number(first) or flag_of(first) >= 0
    return False


def _fits(table: RawTable, place: int, ours: str) -> bool:
    cells = table.columns[place]
    if fold(table.headers[place]) == "type":  # Gephi's; a type of 0 or 1 is some other code
        kinds = set(map(fold, set(map(str, cells)))) - {""}
        return bool(kinds) and kinds <= {"directed", "undirected", "mutual"}
    return understands(ours, cells)


def _index_as_names(
    table: RawTable, claims: Sequence[int], mentioned: Collection[str]
) -> dict[str, list[int]]:
    """A frame's index names the nodes, where no better header has any of their names."""
    if not any(_overlap(table, place, mentioned) > 0 for place in claims):
        for place, header in enumerate(table.headers):
            if fold(header) in _INDEXES and _overlap(table, place, mentioned) > len(table) / 2:
                return {"node": [place]}
    return {}


def _overlap(table: RawTable, place: int, names: Collection[str]) -> int:
    with suppress(CellError):
        return sum(name in names for name in set(map(name_of, table.columns[place])))
    return -1


def _only(keys: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if key in known}


def _on_nodes(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key.removeprefix("node_"): v for key, v in keys.items() if key not in ARC_COLUMNS}
