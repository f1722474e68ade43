"""Which component each arc and node of a network belongs to, and what it is called."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import attrs
import numpy as np

from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.base import Components, node_name

_ZERO_IS_BLANK = ("existing", "required", "forbidden")


class Rows(NamedTuple):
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


def assign_components(rows: Rows) -> tuple[Components, Ints]:
    """The components, and each row's owner among them, or −1. Rows of one name share one."""
    named, ways_back = rows.vulnerable.copy(), slice(len(rows.two_way), len(rows.tails))
    named[ways_back] = False
    given, owners = _row_names(rows, np.flatnonzero(named)), np.full(len(named), -1)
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

    def prices(cells: Floats, column: str) -> Floats:
        agreed, price = by_owner(cells, column), np.ones(len(names))
        price[list(agreed)] = list(agreed.values())
        return price

    components = Components(
        names,
        prices(rows.defense_cost, "defense_cost"),
        prices(rows.attack_cost, "attack_cost"),
        _agreed(rows.contest, owners, names, "contest"),
        _ArcFinder(rows, owners, names),
        limits={column: by_owner(cells, column) for column, cells in rows.limits.items()},
    )
    return components, owners


def _row_names(rows: Rows, chosen: Ints) -> list[str]:
    """Each chosen row's own name, or else one made from its nodes that no other row makes."""
    nodes = np.array(rows.nodes, dtype=object)
    links = np.full(len(rows.tails), "->", dtype=object)
    links[np.flatnonzero(rows.two_way)] = "--"
    parts = nodes[rows.tails].tolist(), links.tolist(), nodes[rows.heads].tolist()
    plain = np.array([*map("".join, zip(*parts, strict=True)), *rows.nodes], dtype=object)
    names: list[str] = plain[chosen].tolist()
    unnamed = np.arange(len(chosen))
    if rows.component:
        own = np.isin(chosen, list(rows.component))
        for place in np.flatnonzero(own).tolist():
            names[place] = node_name(rows.component[chosen[place]])
        unnamed = unnamed[~own]
    # Only names that share a hash can be repeats, and sorting hashes is quicker than a dict.
    hashes = np.fromiter(map(hash, names), np.int64, len(names))[unnamed]
    ordered = np.sort(hashes)
    suspects = unnamed[np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]])]
    taken = set(plain) if "#" in "".join(rows.nodes) else set()  # a node's name may end in "#2"
    repeats: dict[str, int] = {}
    for place in suspects.tolist():
        name = names[place]
        times = repeats.get(name, 0) + 1
        while times > 1 and f"{name}#{times}" in taken:
            times += 1
        repeats[name] = times
        names[place] = name if times == 1 else f"{name}#{times}"
    return names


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

    rows: Rows
    owners: Ints
    names: tuple[str, ...]

    def __call__(self, key: Any) -> int | None:
        if isinstance(key, str):
            ends = re.split("->|→|--|[–—]" if self.rows.two_way.any() else "->|→", key)
            key = tuple(re.sub(r"^(\d+)\.0+$", r"\1", end.strip()) for end in ends)
        if not (isinstance(key, tuple) and len(key) == 2):
            return None
        found = sorted(self._by_ends.get(tuple(map(node_name, key)), ()))
        if len(found) > 1:
            choices = ", ".join(repr(self.names[owner]) for owner in found)
            raise DadgameError(f"{key!r} stands for parallel arcs. Name one of: {choices}.")
        return found[0] if found else None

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
