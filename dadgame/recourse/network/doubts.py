"""Finds what is valid in a network but is probably not what its author meant."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csgraph, csr_array

from dadgame.doubts import doubt, some
from dadgame.frozen import Bools, Ints
from dadgame.recourse.network.columns import MISSING

if TYPE_CHECKING:
    from dadgame.recourse.network.graph import Network

_NO_NAME = {
    *MISSING, "-1", "-999", "-9999", "?", ".", "\\n", "#n/a", "unknown", "undefined", "<null>",
    "missing", "tbd", "(blank)", "nil", "nat", "〃", "ditto", "total", "subtotal",
}  # fmt: skip
_SPELLCHECKED = 5_000
"""The most nodes among which misspellings are sought."""


def doubt_network(network: "Network") -> None:
    """Raise the doubts that need no operator: those about names and repeated rows."""
    labels = (table.get("component", {}) for table in (network.arc_labels, network.node_labels))
    for text in (
        *_in_arcs(network),
        *_look_alikes("node", network.nodes),
        *_misspelt(network),
        *_look_alikes("component", (name for cells in labels for name in cells.values())),
    ):
        doubt(text)
    blanks = [name for name in network.nodes if name.casefold() in _NO_NAME]
    if len(network.nodes) > 2 and [*islice(filter(str.isdecimal, network.nodes), 2)] == ["0"]:
        blanks.append("0")  # as a spreadsheet's reference to a blank cell gives
    if blanks:
        doubt(
            f"The node {some(blanks)} may stand for a missing name. It was read as one node, which "
            "joins all its links. If so, name their real ends, or delete them."
        )


def in_routes(network: "Network", sources: Bools, sinks: Bools, limited: bool) -> Iterator[str]:
    """A doubt about a source or a sink without a route.

    If the model is `limited` by capacities, a capacity of 0 is no route.
    """
    usable = np.ones(len(network.tails), dtype=bool)
    passable = network.node_column("through", 1) > 0
    if limited:
        usable = network.arc_column("capacity", np.inf) > 0
        passable &= network.node_column("capacity", np.inf) > 0
    tails, heads = network.tails[usable], network.heads[usable]
    both_ways = np.append(tails, heads), np.append(heads, tails)
    forward = (tails, heads) if network.directed else both_ways
    names = np.array(network.nodes, dtype=object)
    if (cut_off := sinks & ~_reached(sources, passable, *forward)).any():
        remedy = "Check the names of the nodes, and the capacities"
        if _reached(sources, passable, *both_ways)[cut_off].any():
            remedy = "Check the arcs' directions, or set directed = false if links work both ways"
        yield f"The sink {some(names[cut_off])} is unreachable from every source. {remedy}."
    elif (
        sinks.any()
        and sources.sum() > 1
        and (stranded := sources & ~_reached(sinks, passable, *forward[::-1])).any()
    ):
        yield f"The source {some(names[stranded])} can reach no sink. Check the arcs from it."


def dead_ends(network: "Network", sources: Bools, sinks: Bools) -> Iterator[str]:
    """A symptom of a misspelt name, and of two-way links that are listed from one end."""
    if not network.assumed_one_way:
        return
    ends = network.heads, network.tails
    entered, left = (np.bincount(end, minlength=len(network.nodes)) > 0 for end in ends)
    if (dead := (entered & ~left & ~sinks) | (left & ~entered & ~sources)).any():
        yield (
            f"Arcs only enter or only leave the node {some(np.array(network.nodes, object)[dead])}"
            ", so they reach no sink or come from no source. Check its spelling. Set directed = "
            "false if links work both ways, and else true."
        )


def _reached(starts: Bools, passable: Bools, tails: Ints, heads: Ints) -> Bools:
    size, onward = len(starts), (passable | starts)[tails]
    first = np.flatnonzero(starts)
    ends = np.append(tails[onward], np.full(len(first), size)), np.append(heads[onward], first)
    links = csr_array((np.ones(len(ends[0])), ends), shape=(size + 1, size + 1))
    found = np.zeros(size + 1, dtype=bool)
    found[csgraph.breadth_first_order(links, size, return_predecessors=False)] = True
    return found[:size]


def _in_arcs(network: "Network") -> Iterator[str]:
    def named(arcs: Ints) -> str:
        return some([network.arc_name(arc) for arc in arcs.tolist()])

    links, size = len(network.two_way), len(network.nodes)
    tails, heads, two_way = network.tails[:links], network.heads[:links], network.two_way
    if len(loops := np.flatnonzero(tails == heads)):
        yield f"The arc {named(loops)} ends where it starts, and carries nothing. Check its ends."
    there, back = tails * size + heads, heads * size + tails
    mirrored = np.flatnonzero(two_way & (tails > heads))
    if len(mirrored := mirrored[np.isin(back[mirrored], there[two_way])]):
        yield (
            f"The two-way link {named(mirrored)} is listed both ways, and so counts twice. If the "
            "rows are its two directions, set directed = true or delete one of them."
        )
    ordered = np.sort(there)
    parallel = np.flatnonzero(np.isin(there, ordered[1:][ordered[1:] == ordered[:-1]]))
    numbers = (np.nan_to_num(cells[parallel], nan=-1.0) for cells in network.arc_data.values())
    called = (
        np.unique([str(cells.get(arc, "")) for arc in parallel.tolist()], return_inverse=True)[1]
        for column, cells in network.arc_labels.items()
        if column != "geometry"
    )
    rows = np.vstack([there[parallel], *numbers, *called])
    order = np.lexsort(rows)
    repeats = np.sort(parallel[order[1:][(rows[:, order[1:]] == rows[:, order[:-1]]).all(axis=0)]])
    if len(repeats):
        yield (
            f"The link {named(repeats)} repeats an earlier row's ends and numbers, and counts as a "
            "second link beside it. Delete the row if there is only one, or else label them apart."
        )


def _look_alikes(what: str, names: Iterable[object]) -> Iterator[str]:
    seen: dict[str, str] = {}
    texts = list(map(str, names))
    if "".join(texts).isdecimal() and not re.search(r" 0\d", " " + " ".join(texts)):
        return  # plain numbers, which large networks mostly have
    alike = [
        (first, name)
        for name in dict.fromkeys(texts)
        if (first := seen.setdefault(_looks(name), name)) != name
    ]
    for first, second in alike[:1]:
        how = "case" if first.casefold() == second.casefold() else "punctuation, accents or zeros"
        others = f" (likewise {len(alike) - 1:,} more)" if len(alike) > 1 else ""
        yield (
            f"The {what} names {first!r} and {second!r} differ only in {how}, and count as two "
            f"{what}s{others}. If they are one, spell it one way."
        )


def _misspelt(network: "Network") -> Iterator[str]:
    """A node with a single link, whose name is another's but for one letter inside a word."""
    if len(network.nodes) > _SPELLCHECKED:
        return
    links = len(network.two_way)
    ends = np.append(network.tails[:links], network.heads[:links])
    lone = np.bincount(ends, minlength=len(network.nodes)) == 1
    seen: dict[str, int] = {}
    for node, name in enumerate(network.nodes):
        text = unicodedata.normalize("NFKD", name[:60]).encode("ascii", "ignore").decode().lower()
        inner = (one.start() for one in re.finditer("(?<=[a-z]{2})[a-z](?=[a-z]{2})", text))
        for shorter in {text, *(text[:at] + text[at + 1 :] for at in inner)} - {""}:
            other = seen.setdefault(shorter, node)
            first = network.nodes[other]
            alike = other != node and re.search("[a-z]{4}", shorter) and len(text) >= len(name) - 1
            if alike and lone[[node, other]].any() and _looks(first) != _looks(name):
                yield (
                    f"The node names {first!r} and {name!r} differ only in a letter, and count as "
                    "two nodes. If they are one, spell it one way."
                )
                return


def _looks(name: str) -> str:
    """A name without case, accents or punctuation, but for what parts or signs its numbers."""
    if name.isdecimal():
        return name.lstrip("0") or "0"
    if not name.isascii():
        name = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    name = re.sub(r"(?<=\d)[.,' ](?=\d{3}\b)", "", name.casefold())
    parts = re.findall(r"(?:(?<![^\s(,])-)?\d+(?:\.\d+)?|[^\W\d_]+|[+*']$|-$", name)
    return "".join(
        f" {part.lstrip('0') or 0} " if part[-1].isdigit() else part for part in parts
    ).strip()
