"""A game's fixed data, as the kernels see it."""

from typing import NamedTuple

import numpy as np

from dadgame.frozen import Floats
from dadgame.game import Game
from dadgame.recourse.flow_graph import FlowGraph
from dadgame.recourse.network.kernels.residual import flow_unit, whole_capacities
from dadgame.runtime.jit import Array


class Arena(NamedTuple):
    """The arcs by component, and the contests. A *setting* numbers a (kind, defense, attack)."""

    owner: Array
    """[arc]: its component, or −1."""
    first: Array
    """[component]: where its entries in `arcs` begin."""
    arcs: Array
    capacity: Array
    """[arc, state], in flow units."""
    worth: Array
    """[arc]: the most payoff lost per flow unit taken off it."""
    steepest: Array
    """[arc]: the least number that, times a state, is never below the capacity at that state."""
    origin: Array
    """[component]: its setting without units. Add `stride` per defense unit, 1 per attack unit."""
    stride: int
    states: Array
    """[setting, state]"""
    odds: Array
    """[setting, state]: the chances, and then the mean state."""
    span: Array
    """[setting, 2]: the lowest and the highest possible state."""
    rates: Array
    """[setting, further attack units]: the share of flow that a component can expect to lose."""
    decays: Array
    """−log(1 − rates)"""


def compile_arena(game: Game, graph: FlowGraph) -> Arena:
    """Tabulate a game with monotone contests."""
    odds = game.odds
    _, defenses, attacks, width = odds.table.shape
    by_component = np.vstack([odds.states[odds.kind], np.ones(width)])
    shares = by_component[graph.owner]
    capacity = np.ascontiguousarray(whole_capacities(graph, shares.T).T)
    per_state = np.divide(capacity, shares, out=np.zeros(shares.shape), where=shares > 0)
    order = np.argsort(graph.owner, kind="stable")
    chances = odds.table.reshape(-1, width)
    states = np.repeat(odds.states, defenses * attacks, axis=0)
    lowest, highest = (
        (chances > 0).argmax(axis=1),
        width - 1 - (chances[:, ::-1] > 0).argmax(axis=1),
    )
    rates = _loss_rates(chances, states, attacks)
    with np.errstate(divide="ignore"):
        decays = -np.log1p(-rates)
    return Arena(
        owner=graph.owner.astype(np.int32),
        first=np.searchsorted(graph.owner[order], np.arange(len(odds.kind) + 1)).astype(np.uint32),
        arcs=order.astype(np.uint32),
        capacity=capacity,
        worth=np.where(graph.owner >= 0, graph.worth, 0) * flow_unit(graph),
        steepest=per_state.max(axis=1),
        origin=(odds.kind * defenses * attacks).astype(np.uint32),
        stride=attacks,
        states=states,
        odds=np.column_stack([chances, odds.means.ravel()]),
        span=np.column_stack([lowest, highest]).astype(np.uint8),
        rates=rates,
        decays=decays,
    )


def _loss_rates(chances: Floats, states: Floats, attacks: int) -> Floats:
    """Couple the states before and after further attack by their quantiles.

    The state then only falls, and a flow that fitted still fits when scaled by after / before.
    The rate is the expected loss of that share, from whichever state it is greatest.
    """
    above = chances[:, ::-1].cumsum(axis=1)[:, ::-1]  # from the top, where small chances matter
    over = np.column_stack([above[:, 1:], np.zeros(len(above))])
    settings = np.arange(len(chances))
    rates = np.zeros((len(chances), attacks))
    for more in range(1, attacks):
        after = settings + np.minimum(more, attacks - 1 - settings % attacks)
        for state in range(chances.shape[1]):
            top, bottom = above[:, state, None], over[:, state, None]
            joint = np.clip(above[after], bottom, top) - np.clip(over[after], bottom, top)
            lost = (joint * np.maximum(states[:, state, None] - states, 0)).sum(axis=1)
            held = joint.sum(axis=1) * states[:, state]
            rate = np.divide(lost, held, out=np.zeros(len(held)), where=held > 0)
            rates[:, more] = np.maximum(rates[:, more], np.minimum(rate, 1))
    return np.maximum.accumulate(rates, axis=1)
