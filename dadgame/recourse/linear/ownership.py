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


class Rows(NamedTuple):
    """A network's arcs and then its nodes, as one table. The mappings hold the filled cells."""

    nodes: tuple[str, ...]
    tails: Ints
    heads: Ints
    directed: bool
    vulnerable: Bools
    component: Mapping[int, Any]
    contest: Mapping[int, Any]
    defense_cost: Floats
    attack_cost: Floats


def assign_components(rows: Rows) -> tuple[Components, Ints]:
    """The components, and each row's owner among them, or −1. Rows of one name share one."""
    places: dict[str, int] = {}
    owners = np.full(len(rows.vulnerable), -1)
    owners[rows.vulnerable] = [places.setdefault(name, len(places)) for name in _row_names(rows)]
    names = tuple(places)

    def prices(cells: Floats, column: str) -> Floats:
        filled = np.flatnonzero(~np.isnan(cells))
        given = dict(zip(filled.tolist(), cells[filled].tolist(), strict=True))
        agreed, price = _agreed(given, owners, names, column), np.ones(len(names))
        price[list(agreed)] = list(agreed.values())
        return price

    components = Components(
        names,
        prices(rows.defense_cost, "defense_cost"),
        prices(rows.attack_cost, "attack_cost"),
        _agreed(rows.contest, owners, names, "contest"),
        _ArcFinder(rows, owners, names),
    )
    return components, owners


def _row_names(rows: Rows) -> list[str]:
    """Each vulnerable row's own name, or else one made from its nodes that no other row makes."""
    link, nodes = "->" if rows.directed else "--", rows.nodes
    ends = zip(rows.tails.tolist(), rows.heads.tolist(), strict=True)
    plain = [*(nodes[tail] + link + nodes[head] for tail, head in ends), *nodes]
    taken, names = set(plain), []
    repeats: dict[str, int] = {}
    for row in np.flatnonzero(rows.vulnerable).tolist():
        if row in rows.component:
            names.append(node_name(rows.component[row]))
            continue
        name = plain[row]
        times = repeats.get(name, 0) + 1
        while times > 1 and f"{name}#{times}" in taken:  # a node's own name may end in "#2"
            times += 1
        repeats[name] = times
        names.append(name if times == 1 else f"{name}#{times}")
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
            ends = re.split("->|→" if self.rows.directed else "->|→|--|[–—]", key)
            key = tuple(re.sub(r"^(\d+)\.0+$", r"\1", end.strip()) for end in ends)
        if not (isinstance(key, tuple) and len(key) == 2):
            return None
        found = sorted(self._by_ends.get(self._ends(*map(node_name, key)), ()))
        if len(found) > 1:
            choices = ", ".join(repr(self.names[owner]) for owner in found)
            raise DadgameError(f"{key!r} stands for parallel arcs. Name one of: {choices}.")
        return found[0] if found else None

    def _ends(self, tail: str, head: str) -> tuple[str, str]:
        return (tail, head) if self.rows.directed or tail < head else (head, tail)

    @cached_property
    def _by_ends(self) -> dict[tuple[str, str], set[int]]:
        rows, found = self.rows, defaultdict(set)
        arcs = zip(rows.tails.tolist(), rows.heads.tolist(), self.owners.tolist(), strict=False)
        for tail, head, owner in arcs:
            if owner >= 0:
                found[self._ends(rows.nodes[tail], rows.nodes[head])].add(owner)
        return found
