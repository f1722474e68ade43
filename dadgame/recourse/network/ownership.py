"""Which component each arc and node of a network belongs to, and what it is called."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

import attrs
import numpy as np

from dadgame.doubts import doubt
from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.base import Components, node_name

_ZERO_IS_BLANK = ("existing", "required", "forbidden")


class Listing(NamedTuple):
    """The names of the rows as they are listed, before any column closes or turns one.

    Parallel arcs are numbered in that order, so that a name never moves to another row.
    """

    links: Sequence[str]
    """For each open link."""
    turned: Bools
    """Whether the link runs from its row's head to its tail."""
    closed: frozenset[str]


class ElementTable(NamedTuple):
    """A network's arcs and then its nodes, as one table. The mappings hold the filled cells."""

    nodes: tuple[str, ...]
    tails: Ints
    heads: Ints
    two_way: Bools
    returns: Ints
    vulnerable: Bools
    component: Mapping[int, Any]
    contest: Mapping[int, Any]
    defense_cost: Floats
    attack_cost: Floats
    limits: Mapping[str, Floats]
    listing: Listing | None
    """None if every row is one link, as listed."""


def assign_components(rows: ElementTable) -> tuple[Components, Ints]:
    """The components, and each row's owner among them, or −1. Rows of one name share one."""
    named, ways_back = rows.vulnerable.copy(), slice(len(rows.two_way), len(rows.tails))
    named[ways_back] = False
    chosen, owners = np.flatnonzero(named), np.full(len(named), -1)
    given = row_names(rows.nodes, rows.tails, rows.heads, rows.two_way, rows.component, chosen)
    if rows.listing is not None:
        _number_as_listed(given, chosen, rows, rows.listing)
    if rows.component:
        places: dict[str, int] = {}
        owners[named] = [places.setdefault(name, len(places)) for name in given]
        names = tuple(places)
    else:
        owners[named], names = np.arange(len(given)), tuple(given)
    owners[ways_back] = owners[rows.returns]

    def by_owner(cells: Floats, column: str) -> dict[int, float]:
        filled = np.flatnonzero(cells > 0 if column in _ZERO_IS_BLANK else ~np.isnan(cells))
        given = dict(zip(filled.tolist(), cells[filled].tolist(), strict=True))
        return _agreed(given, owners, names, column)

    def limits(cells: Floats, column: str) -> dict[int, float]:
        try:
            return by_owner(cells, column)
        except DadgameError as error:
            doubt(f"{error} Until then, the column `{column}` is not read, and limits no plan.")
            return {}

    def prices(cells: Floats, column: str) -> Floats:
        agreed, price = by_owner(cells, column), np.ones(len(names))
        price[list(agreed)] = list(agreed.values())
        return price

    finder = _ArcFinder(rows, owners, names)
    components = Components(
        names,
        prices(rows.defense_cost, "defense_cost"),
        prices(rows.attack_cost, "attack_cost"),
        _agreed(rows.contest, owners, names, "contest"),
        finder,
        limits={column: limits(cells, column) for column, cells in rows.limits.items()},
        is_closed=finder.is_closed if rows.listing and rows.listing.closed else None,
    )
    return components, owners


def row_names(
    node_names: Sequence[str], tails: Ints, heads: Ints, two_way: Bools,
    component: Mapping[int, Any], chosen: Ints,
) -> list[str]:  # fmt: skip
    """Each chosen row's own name, or else one made from its nodes that no other row makes."""
    nodes = np.array(node_names, dtype=object)
    links = np.full(len(tails), "->", dtype=object)
    links[np.flatnonzero(two_way)] = "--"
    parts = nodes[tails].tolist(), links.tolist(), nodes[heads].tolist()
    plain = np.array([*map("".join, zip(*parts, strict=True)), *node_names], dtype=object)
    names: list[str] = plain[chosen].tolist()
    unnamed = np.arange(len(chosen))
    if component:
        own = np.isin(chosen, list(component))
        for place in np.flatnonzero(own).tolist():
            names[place] = node_name(component[chosen[place]])
        unnamed = unnamed[~own]
    # Only names that share a hash can be repeats, and sorting hashes is quicker than a dict.
    hashes = np.fromiter(map(hash, names), np.int64, len(names))[unnamed]
    ordered = np.sort(hashes)
    suspects = unnamed[np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]])]
    taken = set(plain) if "#" in "".join(node_names) else set()  # a node's name may end in "#2"
    repeats: dict[str, int] = {}
    for place in suspects.tolist():
        name = names[place]
        times = repeats.get(name, 0) + 1
        while times > 1 and f"{name}#{times}" in taken:
            times += 1
        repeats[name] = times
        names[place] = name if times == 1 else f"{name}#{times}"
    return names


def _number_as_listed(names: list[str], chosen: Ints, rows: ElementTable, listing: Listing) -> None:
    """Give each link its row's number. One that is turned takes the first that no row has."""
    turned, taken = listing.turned.tolist(), set(listing.closed)
    if any(turned):
        taken.update(name for name, own in zip(listing.links, turned, strict=True) if not own)
    for place, row in enumerate(chosen[chosen < len(turned)].tolist()):
        listed = listing.links[row]
        if row in rows.component or not (turned[row] or "#" in listed or "#" in names[place]):
            continue
        tail, head = rows.nodes[rows.tails[row]], rows.nodes[rows.heads[row]]
        plain = f"{tail}{'--' if rows.two_way[row] else '->'}{head}"
        number = listed[len(plain) :]
        if turned[row]:
            number = next(
                one
                for one in ("" if times == 1 else f"#{times}" for times in count(1))
                if taken.isdisjoint(f"{tail}{link}{head}{one}" for link in ("->", "--"))
            )
        names[place] = plain + number
        taken.add(names[place])


def _agreed(
    cells: Mapping[int, Any], owners: Ints, names: tuple[str, ...], column: str
) -> dict[int, Any]:
    """Each component's value in a column, on which all of its filled rows must agree."""
    values: dict[int, Any] = {}
    for owner, value in zip(owners[list(cells)].tolist(), cells.values(), strict=True):
        if owner >= 0 and values.setdefault(owner, value) != value:
            raise DadgameError(
                f"The rows of component {names[owner]!r} disagree on {column}: {values[owner]!r} "
                f"and {value!r}. Give them one value, or give the rows different component names."
            )
    return values


@attrs.frozen(eq=False, slots=False)
class _ArcFinder:
    """Finds the component of (tail, head), or of a name typed as `a -> b` or from the far end."""

    rows: ElementTable
    owners: Ints
    names: tuple[str, ...]

    def __call__(self, key: Any) -> int | None:
        if isinstance(key, str) and key in self._as_listed:
            return self._as_listed[key]
        ends = self._ends(key)
        found = sorted(self._by_ends.get(ends, ()))
        if not found and ends and (name := "->".join(ends)) in self._as_listed:
            return self._as_listed[name]
        if len(found) > 1:
            choices = ", ".join(repr(self.names[owner]) for owner in found)
            raise DadgameError(f"{key!r} stands for parallel arcs. Name one of: {choices}.")
        return found[0] if found else None

    def is_closed(self, key: Any) -> bool:
        """Does the key stand for a row that was left out, and for no other?"""
        assert self.rows.listing is not None
        closed, name = self.rows.listing.closed, node_name(key)
        if name in closed:
            return name not in self.names
        if not (ends := self._ends(key)) or name in self.names or ends in self._by_ends:
            return False
        return not closed.isdisjoint(("->".join(ends), "--".join(ends), "--".join(ends[::-1])))

    def _ends(self, key: Any) -> tuple[str, ...]:
        if isinstance(key, str):
            undirected = self.rows.listing is not None or self.rows.two_way.any()
            ends = re.split("->|→|--|[–—]" if undirected else "->|→", key)
            key = tuple(re.sub(r"^(\d+)\.0+$", r"\1", end.strip()) for end in ends)
        return tuple(map(node_name, key)) if isinstance(key, tuple) and len(key) == 2 else ()

    @cached_property
    def _as_listed(self) -> dict[str, int]:
        listed = self.rows.listing.links if self.rows.listing else ()
        return {
            name: owner for name, owner in zip(listed, self.owners.tolist(), strict=False) if name
        }

    @cached_property
    def _by_ends(self) -> dict[tuple[str, ...], set[int]]:
        rows = self.rows
        found: dict[tuple[str, ...], set[int]] = defaultdict(set)
        columns = (rows.tails, rows.heads, self.owners, rows.two_way)
        for tail, head, owner, both in zip(*(cells.tolist() for cells in columns), strict=False):
            if owner >= 0:
                found[rows.nodes[tail], rows.nodes[head]].add(owner)
                if both:
                    found[rows.nodes[head], rows.nodes[tail]].add(owner)
        return found
