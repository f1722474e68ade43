"""Refuses a value that rounding to whole flow units has blurred."""

import math
from itertools import islice

import attrs
import numpy as np

from dadgame.errors import DadgameError
from dadgame.frozen import Units
from dadgame.game import Game, Prospects
from dadgame.recourse.flow_graph import SINK, SOURCE, FlowGraph
from dadgame.runtime.clock import Clock
from dadgame.runtime.tolerances import DEFAULT_GAP, FEASIBILITY
from dadgame.uncertainty.expectation import outcomes

_FEWEST_UNITS = 1_000
"""An amount of fewer flow units is so coarse that it may also have misled the choice of plans."""
_MOST_CELLS = 30_000


def check_resolution(game: Game, defense: Units, attack: Units, value: float) -> None:
    """Raise if rounding the smallest amounts the other way could change the value of these plans.

    Rounding an arc moves the payoff by at most its worth times the unit. Where that is too much,
    the plans are scored again, since the arc may never be full.
    """
    graph = game.recourse.flow_graph()
    if graph is None or (value == 0 and not graph.priced):
        return
    from dadgame.recourse.network.kernels.residual import flow_unit

    unit, allowed = flow_unit(graph), DEFAULT_GAP / 2 * abs(value)
    shares = np.where(graph.owner >= 0, game.least_state, 1)
    units = graph.capacity_at(shares) / unit
    if not (coarse := (units < 1 / FEASIBILITY) & (units % 1 > 0)).any():
        return
    penalty, demand = np.zeros(graph.size), graph.priced & (graph.head == SINK)
    np.maximum.at(penalty, graph.head[graph.tail == SOURCE], graph.cost[graph.tail == SOURCE])
    errors = coarse * unit * np.where(demand, penalty[graph.tail], graph.worth)
    if errors.sum() <= allowed:
        return
    if errors[units < _FEWEST_UNITS].sum() <= allowed:
        prospects, less = game.prospects(defense, attack), (graph.capacity - unit / shares).clip(0)
        # Less demand helps and less capacity harms, so one must not make up for the other.
        lowered = (np.where(coarse & arcs, less, graph.capacity) for arcs in (demand, ~demand))
        best, worst = (_payoff(attrs.evolve(graph, capacity=each), prospects) for each in lowered)
        if best - worst <= allowed:
            return
    raise DadgameError(
        f"The {game.recourse.quantity} of about {abs(value):.3g} cannot be computed exactly with "
        f"amounts from {graph.capacity.min():.3g} to {graph.volume:.3g} in one network. Lower the "
        "largest capacities and demands, or leave the smallest out."
    )


def _payoff(graph: FlowGraph, prospects: Prospects) -> float:
    """The exact expectation; NaN if there are too many outcomes."""
    from dadgame.recourse.network.operation import FlowOperation

    found = outcomes(FlowOperation(graph, len(prospects.states)), prospects, Clock())
    terms = [payoff * chance for payoff, chance in islice(found, _MOST_CELLS)]
    return math.fsum(terms) if len(terms) < _MOST_CELLS else math.nan
