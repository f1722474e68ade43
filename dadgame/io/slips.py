"""Finds what is valid in a game but is probably not what its author meant."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Ints
from dadgame.game import Game
from dadgame.players import AllocationSpace
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import MinCostFlow, NetworkRecourse

_SHOWN = 4


def likely_slips(game: Game) -> list[str]:
    """One warning for each kind of slip found, with its remedy."""
    slips = [*_in_components(game), *_in_budget(game.defenses), *_in_budget(game.attacks)]
    if isinstance(recourse := game.recourse, NetworkRecourse):
        network = recourse.network
        slips += [*_in_routes(recourse), *_in_amounts(recourse), *_in_arcs(network)]
        labels = (table.get("component", {}) for table in (network.arc_labels, network.node_labels))
        slips += _look_alikes("node", network.nodes)
        slips += _look_alikes("component", (name for cells in labels for name in cells.values()))
    return slips or list(_in_stakes(game))


def _in_stakes(game: Game) -> Iterator[str]:
    """The symptom of slips that the other checks miss, such as too low a penalty."""
    if game.recourse.monotone:
        operate, count = game.recourse.operation(), len(game.components)
        with suppress(DadgameError):  # with everything lost, the problem may have no solution
            if math.isclose(operate(np.ones(count)).payoff, operate(np.zeros(count)).payoff):
                yield (
                    f"The {game.recourse.quantity} is the same with every component lost, so no "
                    "attack matters. Check `vulnerable`, and that any penalty is above the cost "
                    "of a route."
                )


def _in_components(game: Game) -> Iterator[str]:
    if not game.components:
        yield "Nothing is vulnerable, so there is nothing to attack or defend. Set `vulnerable`."
    picked = {name for name in game.recourse.components.contests.values() if isinstance(name, str)}
    if unused := [name for name in game.contests if name not in picked]:
        yield f"No component uses the contest {_some(unused)}. Name it in the `contest` column."


def _in_budget(space: AllocationSpace) -> Iterator[str]:
    role, open_ = space.role, space.caps > 0
    if not len(space.components):
        return
    if not open_.any():
        yield f"No component can take a unit of the {role}'s. Check {role}.max_units and forbidden."
    elif not space.most.any():
        yield (
            f"The {role}'s budget of {space.budget:g} is too small for one unit: the cheapest "
            f"costs {space.prices[open_].min():g}. Raise {role}.budget."
        )
    elif space.allows(space.caps):
        yield (
            f"The {role} can afford {role}.max_units on every component, and so has nothing to "
            f"choose. Check {role}.budget and the prices of units."
        )


def _in_routes(recourse: NetworkRecourse) -> Iterator[str]:
    network = recourse.network
    sources, sinks = (
        network.select(list(nodes), "") if nodes else np.zeros(len(network.nodes), dtype=bool)
        for nodes in (recourse.source, recourse.sink)
    )
    usable = np.ones(len(network.tails), dtype=bool)
    passable = network.node_column("through", 1) > 0
    if "capacity" in recourse.reads:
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
        yield f"The sink {_some(names[cut_off])} is unreachable from every source. {remedy}."
    elif (stranded := sources & ~_reached(sinks, passable, *forward[::-1])).any():
        yield f"The source {_some(names[stranded])} can reach no sink. Check the arcs from it."
    touched = np.zeros(len(names), dtype=bool)
    touched[network.tails] = touched[network.heads] = True
    if (lonely := ~touched & ~sources & ~sinks).any():
        yield f"No arc touches the node {_some(names[lonely])}. Check its spelling."


def _reached(starts: Bools, passable: Bools, tails: Ints, heads: Ints) -> Bools:
    size, onward = len(starts), (passable | starts)[tails]
    first = np.flatnonzero(starts)
    ends = np.append(tails[onward], np.full(len(first), size)), np.append(heads[onward], first)
    links = csr_array((np.ones(len(ends[0])), ends), shape=(size + 1, size + 1))
    found = np.zeros(size + 1, dtype=bool)
    found[csgraph.breadth_first_order(links, size, return_predecessors=False)] = True
    return found[:size]


def _in_amounts(recourse: NetworkRecourse) -> Iterator[str]:
    network = recourse.network
    if isinstance(recourse, MinCostFlow):
        supply, demand = (network.node_column(column, 0).sum() for column in ("supply", "demand"))
        if supply < demand * (1 - 1e-9):
            yield (
                f"The supply of {supply:g} in all is below the demand of {demand:g}, so some goes "
                "unmet even without an attack. Check both columns."
            )


def _in_arcs(network: Network) -> Iterator[str]:
    if len(loops := np.flatnonzero(network.tails == network.heads)):
        names = [network.arc_name(arc) for arc in loops.tolist()]
        yield f"The arc {_some(names)} ends where it starts, and carries nothing. Check its ends."
    ends = np.array([network.tails, network.heads])
    numbers = [np.nan_to_num(cells, nan=-1.0) for cells in network.arc_data.values()]
    rows = np.vstack([ends if network.directed else np.sort(ends, axis=0), *numbers])
    order = np.lexsort(rows)
    repeats = np.sort(order[1:][(rows[:, order[1:]] == rows[:, order[:-1]]).all(axis=0)])
    if len(repeats):
        names = [network.arc_name(arc) for arc in repeats.tolist()]
        yield (
            f"The link {_some(names)} repeats an earlier row's ends and numbers, and counts as a "
            "second link beside it. Delete the row if there is only one."
        )


def _look_alikes(what: str, names: Iterable[object]) -> Iterator[str]:
    groups: dict[str, list[str]] = {}
    for name in dict.fromkeys(map(str, names)):
        groups.setdefault(_looks(name), []).append(name)
    if alike := [group for group in groups.values() if len(group) > 1]:
        (first, second, *_), others = alike[0], len(alike) - 1
        how = "case" if first.casefold() == second.casefold() else "separators, accents or zeros"
        yield (
            f"The {what} names {first!r} and {second!r} differ only in {how}, and count as two "
            f"{what}s{f' (likewise {others:,} more)' if others else ''}. If they are one, spell "
            "it one way."
        )


def _looks(name: str) -> str:
    if not name.isascii():
        name = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    name = re.sub(r"(?<=\d)[.,' ](?=\d{3}\b)", "", name)
    return " ".join(name.casefold().replace("_", " ").split()).lstrip("0")


def _some(names: Any) -> str:
    """The first name, with a few of the others in brackets."""
    first, *others = map(repr, names[:_SHOWN])
    if len(names) > _SHOWN:
        others.append(f"{len(names) - _SHOWN:,} more")
    return f"{first} (also {', '.join(others)})" if others else first
