"""Refuses a network game in which an attack can leave a demand unmet that has no penalty."""

import attrs
import numpy as np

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
    recourse = _Delivery(game.recourse.components, delivery)
    attacker = Attacker(0)
    if not game.attacker.continuous:
        sides = game.attacker.constraints if game.attacks.packing else ()
        attacker = attrs.evolve(game.attacker, constraints=sides)
    worst_case = certain_game(recourse, attacker, lowest)
    response = SearchResponder(worst_case).respond(worst_case.defenses.least, Clock())
    if response.stopped:
        raise KeyboardInterrupt
    if response.payoff < enough:
        states = lowest[np.arange(len(lowest)), response.attack]
        raise DadgameError(
            f"With {recourse.components.damage(states)}, only {response.payoff:.6g} of "
            f"{wanted:.6g} units can be delivered, and the rest has no price. Set "
            "`operator.penalty`, the cost of each unit that is not delivered."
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
