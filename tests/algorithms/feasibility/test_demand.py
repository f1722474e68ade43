"""Demand without a penalty: a game is refused exactly if some attack leaves some of it unmet."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import dadgame as dg
from dadgame.algorithms.best_response import Response
from dadgame.algorithms.feasibility import demand


def game_on(graph, budget):
    return dg.Game(
        defender=dg.Defender(budget=1),
        attacker=dg.Attacker(budget=budget, max_units=1),
        operator=dg.Operator(dg.MinCostFlow(graph)),
    )


def random_network(rng):
    graph = nx.gnp_random_graph(6, 0.8, seed=int(rng.integers(10**6)), directed=True)
    for *_, arc in graph.edges(data=True):
        arc["cost"] = 1
        if rng.random() < 0.9:
            arc["capacity"] = int(rng.integers(1, 5))
    for node in range(rng.integers(1, 4)):
        graph.nodes[node]["supply"] = int(rng.integers(4, 9))
    for node in range(3, rng.integers(4, 7)):
        graph.nodes[node]["demand"] = int(rng.integers(1, 6))
    return graph


def can_be_left_short(graph, budget):
    whole, demands = graph.copy(), nx.get_node_attributes(graph, "demand")
    for node, supply in nx.get_node_attributes(graph, "supply").items():
        whole.add_edge("source", node, capacity=supply)
    for node, wanted in demands.items():
        whole.add_edge(node, "sink", capacity=wanted)
    return any(
        nx.maximum_flow_value(nx.restricted_view(whole, [], lost), "source", "sink")
        < sum(demands.values())
        for lost in combinations(graph.edges, budget)
    )


@pytest.mark.filterwarnings("ignore")
def test_the_cases_alone_find_every_shortage_that_enumeration_finds(monkeypatch):
    class CasesOnly(demand.SearchResponder):
        def respond(self, defense, clock):
            if clock.limit < np.inf:
                return Response(defense, np.inf, -np.inf, "time_limit")
            return super().respond(defense, clock)

    monkeypatch.setattr(demand, "SearchResponder", CasesOnly)
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(30):
        graph, budget = random_network(rng), int(rng.integers(1, 3))
        verdicts.append(can_be_left_short(graph, budget))
        if verdicts[-1]:
            with pytest.raises(dg.DadgameError, match=r"operator\.penalty"):
                dg.evaluate(game_on(graph, budget), {}, {})
        else:
            assert dg.evaluate(game_on(graph, budget), {}, {}).status == "exact"
    assert 5 <= sum(verdicts) <= 25


def test_spare_capacity_settles_more_attacks_than_can_be_listed():
    graph = nx.DiGraph()
    graph.add_nodes_from([("s", {"supply": 40}), ("t", {"demand": 40})])
    for route in range(60):
        nx.add_path(graph, ["s", f"via {route}", "t"], capacity=1, cost=1)
    assert dg.evaluate(game_on(graph, 20), {}, {}).value == 80
    with pytest.raises(dg.DadgameError, match="only 39 of 40 units"):
        dg.evaluate(game_on(graph, 21), {}, {})
