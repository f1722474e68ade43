"""Many trips on one network, against a linear program with one variable per path."""

from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import dadgame as dg

pytestmark = pytest.mark.filterwarnings("ignore::dadgame.DadgameWarning")


def random_roads(seed, capacitated):
    """With zones, vulnerable nodes, delays, free arcs, shared fates and trips' own penalties."""
    draw = np.random.default_rng(seed)
    graph = nx.gnm_random_graph(6, 8 if seed % 3 == 0 else 14, seed, directed=seed % 3 > 0)
    for number, (*_, data) in enumerate(graph.edges(data=True)):
        data |= {"cost": int(draw.integers(0, 9)), "component": f"c{number % 7}"}
        if draw.random() < 0.3:
            data["delay"] = int(draw.integers(0, 9))
        if capacitated and draw.random() < 0.8:
            data["capacity"] = int(draw.integers(1, 12))
    graph.add_node(0, through=False, vulnerable=seed % 2, component="zone")
    graph.add_node(1, vulnerable=True, component="hub", **{"capacity": 9} if capacitated else {})
    trips = [
        {"origin": a, "destination": b, "demand": int(draw.integers(1, 7)), "penalty": penalty}
        for (a, b), penalty in zip(
            draw.integers(0, 6, (8, 2)).tolist(), [9, 40, *[20] * 6], strict=True
        )
    ]
    return graph, trips


def cost_by_paths(graph, trips, states):
    """Each path comes once for each choice of which of its arcs take their delay."""
    graph, columns, limits = graph.to_directed(), [], {}

    def limit(key, data, state):
        limits[key] = data.get("capacity", 1e6) * state if state else 0
        return key

    for number, trip in enumerate(trips):
        limits[number] = trip["demand"]
        for path in nx.all_simple_paths(graph, trip["origin"], trip["destination"]):
            arcs = [(arc, graph.edges[arc]) for arc in nx.utils.pairwise(path)]
            for slow in product(*(range(1 + ("delay" in data)) for _, data in arcs)):
                cost, uses = -trip["penalty"], [number]
                for node in {0, 1} & {*path} if arcs else ():
                    data = graph.nodes[node]
                    state = states.get(data["component"], 1)
                    uses.append(limit(str(node), data, state))
                for (arc, data), delayed in zip(arcs, slow, strict=True):
                    cost += data["cost"] + delayed * data.get("delay", 0)
                    uses.append(limit((arc, "all"), data, 1))
                    uses += [] if delayed else [limit(arc, data, states[data["component"]])]
                columns += [] if 0 in path[1:-1] else [(cost, uses)]
    matrix = [[key in uses for _, uses in columns] for key in limits]
    best = linprog([cost for cost, _ in columns], matrix, list(limits.values()))
    return best.fun + sum(trip["demand"] * trip["penalty"] for trip in trips)


@pytest.mark.parametrize("capacitated", [False, True])
def test_the_cost_is_that_of_the_best_paths(capacitated):
    for seed in range(9):
        graph, trips = random_roads(seed, capacitated)
        roads = dg.MultiCommodity(graph, trips)
        operate, names = roads.operation(), roads.components.names
        assert roads.capacitated == capacitated
        for states in np.random.default_rng(seed).choice([0, 0.5, 1, 1], (4, len(names))):
            expected = cost_by_paths(graph, trips, dict(zip(names, states, strict=True)))
            assert -operate(states).payoff == pytest.approx(expected, rel=1e-9)
        dg.check_operator(roads, samples=2 if capacitated else 10, seed=seed)


def test_screening_is_exact():
    for seed in range(9):
        roads = dg.MultiCommodity(*random_roads(seed, capacitated=False))
        operate, each = roads.operation(), np.arange(len(roads.components))
        for states in np.random.default_rng(seed).choice([0, 1.0, 1, 1], (5, len(each))):
            exact = [operate(states * (each != lost)).payoff for lost in each]
            assert operate.screen(states, each).tolist() == exact


@pytest.mark.parametrize("capacitated", [False, True])
def test_a_game_is_solved_as_by_enumeration(capacitated):
    roads = dg.Operator(dg.MultiCommodity(*random_roads(4, capacitated)))
    game = dg.Game(dg.Defender(1), dg.Attacker(1), roads, dg.Binomial(2, dg.Tullock(baseline=1)))
    expected = dg.solve(game, "enumerate").value
    for strategy in ("auto", "sra"):
        assert dg.solve(game, strategy).value == pytest.approx(expected, rel=2e-6)


@pytest.mark.parametrize("capacity", [np.inf, 5])
def test_without_a_penalty_every_trip_must_keep_a_route(capacity):
    ring = nx.cycle_graph(4)
    nx.set_edge_attributes(ring, capacity, "capacity")
    nx.set_edge_attributes(ring, 1, "cost")
    roads = dg.Operator(dg.MultiCommodity(ring, {(0, 1): 2}))
    assert dg.solve(dg.Game(dg.Defender(0), dg.Attacker(1), roads)).value == pytest.approx(6)
    with pytest.raises(dg.DadgameError, match=r"operator\.penalty"):
        dg.solve(dg.Game(dg.Defender(0), dg.Attacker(2), roads))


def test_mistakes_in_the_network_are_named():
    street = nx.DiGraph([("a", "b", {"cost": 1})])
    with pytest.warns(dg.DadgameWarning, match="from 'b' to 'a' has no route"):
        dg.MultiCommodity(street, {("b", "a"): 1}, 9)
    with pytest.raises(dg.DadgameError, match="No trip has a demand"):
        dg.MultiCommodity(street, {("a", "a"): 1, ("a", "b"): 0}, 9)
    street.add_edge("b", "c", cost=-1)
    with pytest.raises(dg.DadgameError, match="b->c is negative"):
        dg.MultiCommodity(street, {("a", "b"): 1}, 9)
