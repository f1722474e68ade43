"""Refuses a network game in which an attack can leave a demand unmet that has no penalty."""

from collections.abc import Iterator

import attrs
import numpy as np

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.branch_and_bound.attacker.responder import SearchResponder
from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Floats
from dadgame.game import Game
from dadgame.players import Attacker
from dadgame.recourse.base import Components, Operation, Recourse
from dadgame.recourse.flow_graph import SINK, SOURCE, FlowGraph
from dadgame.recourse.network.operation import FlowOperation
from dadgame.runtime.clock import Clock
from dadgame.runtime.tolerances import FEASIBILITY
from dadgame.uncertainty.certainty import certain_game

_SECONDS_PER_CASE = 0.01
"""About the least that one of the `_cases` takes, and as much again per 1,000 arcs. The original
problem is first tried for as long as all cases would take. The verdict does not depend on this."""


def rule_out_shortage(game: Game, graph: FlowGraph, lowest: Floats) -> None:
    """Check all demands without a penalty, and then apart those that their sum would hide."""
    hard = np.isin(graph.tail, graph.head[graph.shortage]) & (graph.head == SINK)
    while hard.any():
        _require_delivery(game, graph, hard, lowest)
        hard &= graph.capacity < FEASIBILITY * graph.capacity[hard].sum()


def _require_delivery(game: Game, graph: FlowGraph, hard: Bools, lowest: Floats) -> None:
    """Play the attacker's luckiest case against the most that can pass these arcs to the sink."""
    unmet = np.isin(graph.head, graph.tail[graph.head == SINK]) & (graph.tail == SOURCE)
    wanted = float(graph.capacity[hard].sum())
    delivery = attrs.evolve(
        graph, priced=False, cost=0 * graph.cost, worth=np.ones(len(hard)), volume=wanted
    )
    delivery = delivery.keep(hard | ~unmet & (graph.head != SINK))
    enough, least = wanted * (1 - 1e-12), lowest.min(axis=1)
    remains = delivery.keep(np.append(least, 1)[delivery.owner] > 0)
    if FlowOperation(remains, len(least))(least).payoff >= enough:
        return  # even with all components hit at once, as where an attack only delays
    attacker = Attacker(0)
    if not game.attacker.continuous:
        sides = game.attacker.constraints if game.attacks.packing else ()
        attacker = attrs.evolve(game.attacker, constraints=sides)

    def respond(flows: FlowGraph, seconds: float | None = None) -> Response:
        worst_case = certain_game(_Delivery(game.recourse.components, flows), attacker, lowest)
        found = SearchResponder(worst_case, enough).respond(
            worst_case.defenses.least, Clock(seconds)
        )
        if found.stopped == "interrupted":
            raise KeyboardInterrupt
        return found

    terminals = np.count_nonzero((delivery.tail == SOURCE) | (delivery.head == SINK))
    response = respond(delivery, _SECONDS_PER_CASE * (terminals + 1) * (1 + len(hard) / 1000))
    if response.floor < enough <= response.payoff:
        short = (one for one in map(respond, _cases(delivery)) if one.payoff < enough)
        response = next(short, response)
    if response.payoff < enough:
        states = lowest[np.arange(len(lowest)), response.attack]
        delivered = FlowOperation(delivery, len(states))(states).payoff
        raise DadgameError(
            f"With {game.recourse.components.damage(states)}, only {delivered:.6g} of "
            f"{wanted:.6g} units can be delivered, and the rest has no price. Set "
            "`operator.penalty`, the cost of each unit that is not delivered."
        )


def _cases(graph: FlowGraph) -> Iterator[FlowGraph]:
    """Subproblems such that an attack leaves demand unmet if and only if it does so in one of them.

    Where the flow is capped at the demand, the knapsack bound is below the demand at every node and
    prunes nothing. So the cuts are partitioned by the first demand node on the sink's side. Those
    for the very first are partitioned again by the first supply node, if any, on the source's side.
    A subproblem fixes those nodes to their sides. Its cuts keep their capacities, and its maximum
    flow can exceed the demand.
    """
    supplies = np.unique(graph.head[graph.tail == SOURCE]).tolist()
    demands = np.unique(graph.tail[graph.head == SINK]).tolist()
    for first in range(len(supplies) + 1):
        yield _with_fixed_sides(graph, supplies[first : first + 1], [demands[0], *supplies[:first]])
    for first in range(1, len(demands)):
        yield _with_fixed_sides(graph, demands[:first], [demands[first]])


def _with_fixed_sides(graph: FlowGraph, sources: list[int], sinks: list[int]) -> FlowGraph:
    """The graph with twice the volume, and unlimited arcs to these sources and from these sinks."""
    volume, added = 2 * graph.volume, len(sources) + len(sinks)
    return attrs.evolve(
        graph,
        tail=np.append(graph.tail, [SOURCE] * len(sources) + sinks),
        head=np.append(graph.head, sources + [SINK] * len(sinks)),
        capacity=np.append(np.where(graph.unlimited, volume, graph.capacity), [volume] * added),
        unlimited=np.append(graph.unlimited, [True] * added),
        cost=np.append(graph.cost, [0.0] * added),
        owner=np.append(graph.owner, [-1] * added),
        worth=np.append(graph.worth, [1.0] * added),
        shortage=np.append(graph.shortage, [False] * added),
        volume=volume,
    )


@attrs.frozen(eq=False)
class _Delivery(Recourse):
    maximize = True
    monotone = concave = True

    components: Components
    _graph: FlowGraph

    def operation(self) -> Operation:
        return FlowOperation(self._graph, len(self.components))

    def flow_graph(self) -> FlowGraph:
        return self._graph
