"""Each kernel against its own LP, and against an LP written from the documentation alone."""

import math
import random
from collections import defaultdict

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import dadgame as dg
from tests.games import MODELS, bridge
from tests.recourse.forms import charged_payoff, form_payoff

SHARES = [0, 0, 0.25, 0.6, 1, 1, 1]


def random_graph(rng, model):
    """A graph with every feature at random, and the arguments that its model needs."""
    graph = nx.MultiDiGraph() if rng.random() < 0.7 else nx.MultiGraph()
    nodes = list(range(rng.randint(4, 7)))

    def maybe(chance, **cells):
        return cells if rng.random() < chance else {}

    def amount():
        return rng.choice([rng.randint(1, 9), rng.uniform(0.1, 9)])

    # Costs shifted by node heights can be negative, but never around a cycle.
    tilted = graph.is_directed() and rng.random() < 0.5
    height = [tilted * rng.uniform(0, 12) for _ in nodes]
    for node in nodes:
        graph.add_node(
            node,
            **maybe(0.3, vulnerable=True, component=rng.choice([f"node{node}", "shared"])),
            **maybe(0.25, capacity=amount()),
            **maybe(0.15, through=False),
        )
    for arc in range(rng.randint(5, 16)):
        tail, head = rng.choice(nodes), rng.choice(nodes)
        graph.add_edge(
            tail,
            head,
            cost=rng.choice([1e-3, amount()]) + height[tail] - height[head],
            component=rng.choice([f"arc{arc}"] * 5 + ["shared"]),
            vulnerable=rng.random() < 0.85,
            **maybe(0.8, capacity=rng.choice([0] + [amount()] * 9)),
            **maybe(0.35, delay=rng.choice([0, amount(), 50])),
        )
    sources, sinks = nodes[: rng.randint(1, 2)], nodes[-rng.randint(1, 2) :]
    if model == "min-cost-flow":
        sinks += [node for node in sources if rng.random() < 0.2 and graph.nodes[node] == {}]
    certain = model == "min-cost-flow"
    for node in sources:
        graph.add_node(node, **maybe(certain or 0.4, supply=rng.choice([math.inf, 2 * amount()])))
    for node in sinks:
        graph.add_node(node, **maybe(certain or 0.4, demand=amount()), **maybe(0.4, penalty=7))
    return graph, sources, sinks, rng.choice([3, 20, 300])


def build(model, graph, sources, sinks, penalty):
    if model == "max-flow":
        return dg.MaxFlow(graph, sources, sinks)
    if model == "shortest-path":
        return dg.ShortestPath(graph, sources, sinks, penalty)
    return dg.MinCostFlow(graph, penalty)


def documented_value(model, graph, sources, sinks, penalty, states):
    """The operator's value by a plain LP that shares no code with dadgame. None if unbounded."""
    costs, bounds, limits, offset = [], [], [], 0
    inflow, outflow = defaultdict(list), defaultdict(list)
    priced, path = model != "max-flow", model == "shortest-path"

    def left(limit, cells, vulnerable):
        state = states[cells["component"]] if cells.get("vulnerable", vulnerable) else 1
        return limit * state if state else 0

    def variable(cost, most, tail=None, head=None):
        outflow[tail].append(len(costs))
        inflow[head].append(len(costs))
        costs.append(cost)
        bounds.append((0, most))
        return len(costs) - 1

    for tail, head, cells in graph.edges(data=True):
        full, pair = 1 if path else cells.get("capacity", math.inf), ([], [])
        for start, end in [(tail, head)] + [(head, tail)] * (not graph.is_directed()):
            if not (graph.nodes[start].get("through", True) or start in sources):
                continue
            if not (graph.nodes[end].get("through", True) or end in sinks):
                continue
            pair[0].append(variable(priced * cells["cost"], math.inf, start, end))
            if priced and "delay" in cells:
                pair[1].append(variable(cells["cost"] + cells["delay"], math.inf, start, end))
        limits += [(pair[0], left(full, cells, True)), (pair[0] + pair[1], full)]
    delivered = []
    for node, cells in graph.nodes(data=True):
        if node in sources:
            supply = math.inf if path else cells.get("supply", math.inf)
            variable(0, left(supply, cells, False), head=node)
        if node in sinks:
            price = 1 if not priced else penalty if path else cells.get("penalty", penalty)
            demand = 1 if path else cells.get("demand", math.inf)
            delivered.append(variable(-price, demand, tail=node))
            offset += price * demand if model == "min-cost-flow" else 0
        limit = 1 if path else cells.get("capacity", math.inf)
        limits.append((inflow[node], left(limit, cells, False)))
    if path:
        limits, offset = [*limits, (delivered, 1)], penalty

    def row(places):
        return np.bincount(np.array(places, dtype=int), minlength=len(costs))

    limits = [([], 0)] + [(places, most) for places, most in limits if most < math.inf]
    found = linprog(
        costs,
        [row(places) for places, _ in limits],
        [most for _, most in limits],
        [row(inflow[node]) - row(outflow[node]) for node in graph],
        np.zeros(len(graph)),
        bounds,
    )
    return None if found.status else offset + found.fun if priced else -found.fun


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(25))
def test_the_kernel_equals_both_linear_programs_and_its_big_ms_hold(model, seed):
    rng = random.Random(seed)
    problem = random_graph(rng, model)
    if documented_value(model, *problem, defaultdict(lambda: 1)) is None:
        with pytest.raises(dg.DadgameError, match="unbounded"):
            build(model, *problem)
        return
    recourse = build(model, *problem)
    names, operate, form = (
        recourse.components.names,
        recourse.operation(),
        recourse.linear_form(0.25),
    )
    for _ in range(4):
        states = np.array([rng.choice(SHARES) for _ in names], dtype=float)
        outcome = operate(states)
        same = pytest.approx(outcome.payoff, rel=1e-7, abs=1e-7)
        by_name = dict(zip(names, states, strict=True))
        assert recourse.sign * documented_value(model, *problem, by_name) == same
        assert form_payoff(form, states) == same
        assert charged_payoff(form, states) == same
        assert (outcome.needs <= states).all()
        assert recourse.operation()(outcome.needs).payoff == same


@pytest.mark.parametrize("scale", [1e-30, 1e-9, 0.1, 3e9, 1e30])
def test_values_follow_the_scale_of_the_data(scale):
    graph = bridge(sa=11 * scale, sb=16 * scale, ab=17 * scale, at=9 * scale, bt=15 * scale)
    outcome = dg.MaxFlow(graph, "s", "t").operation()(np.array([1, 0.5, 1, 1, 1]))
    assert outcome.payoff / scale == pytest.approx(19, rel=1e-12)


def test_a_huge_capacity_does_not_drown_a_small_flow():
    recourse = dg.MaxFlow(bridge(sa=1e30, at=0.1, sb=0.2, ab=0, bt=1e30), "s", "t")
    assert recourse.operation()(np.ones(5)).payoff == pytest.approx(0.3, rel=1e-12)


def test_without_a_penalty_all_demand_is_met_at_any_cost():
    graph = nx.DiGraph([("s", "t", {"cost": 1, "capacity": 0.1}), ("s", "a"), ("a", "t")])
    graph.add_edge("s", "a", cost=1e6)
    graph.add_nodes_from([("s", {"supply": 1}), ("t", {"demand": 0.3})])
    payoff = dg.MinCostFlow(graph).operation()(np.ones(3)).payoff
    assert payoff == pytest.approx(-0.1 - 0.2e6)


@pytest.mark.parametrize(
    "arcs",
    [
        [("s", "a", {"cost": -2}), ("a", "s", {"cost": 1})],
        [("t", "t", {"cost": -1})],
        [("x", "y", {"cost": -2, "capacity": 1}), ("y", "x", {"cost": 1})],
    ],
)
def test_a_cycle_of_negative_cost_is_refused_wherever_it_lies(arcs):
    with pytest.raises(dg.DadgameError, match="cycle of negative"):
        dg.ShortestPath(nx.DiGraph([("s", "t", {"cost": 1}), *arcs]), "s", "t", 9)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: dg.MaxFlow(bridge(), "s", "tt"), "sink node 'tt'. Did you mean 't'"),
        (lambda: dg.MaxFlow(bridge(), [], "t"), "names no node"),
        (lambda: dg.MaxFlow(bridge(), ["s", "t"], "t"), "both a source and a sink"),
        (lambda: dg.MaxFlow(nx.path_graph(3), 0, 2), "unbounded.*capacity"),
        (lambda: dg.MaxFlow([("s", "t")], "s", "t"), "networkx graph"),
        (lambda: dg.ShortestPath(bridge(), "s", "t", 9), "needs a `cost`"),
        (lambda: dg.MinCostFlow(bridge(), 9), "No node has a `supply`"),
        (lambda: dg.MinCostFlow(bridge(), -1), "penalty"),
        (lambda: dg.Transportation.from_matrix([1, 2], [3], [[1, 2]], 9), "2 facilities"),
        (lambda: dg.Transportation.from_matrix([1], [3], [[1]], [9, 9]), "one per customer"),
        (lambda: dg.Transportation.from_matrix([1], [math.inf], [[1]], 9), "demand.*unlimited"),
        (lambda: dg.Transportation.from_matrix([-1], [3], [[1]], 9), "supply.*at least 0"),
        (lambda: dg.Transportation.from_matrix([1], [3], [[-math.inf]], 9), "finite"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(dg.DadgameError, match=cause):
        make()


def test_transportation_from_a_matrix_in_every_form():
    pandas = pytest.importorskip("pandas")
    supply, demand = {"A": 4, "B": 5}, {"x": 3, "y": 3}
    cost = {"B": {"y": 1, "x": math.inf}, "A": {"y": 5, "x": 2}}
    for recourse in (
        dg.Transportation.from_matrix([4, 5], [3, 3], [[2, 5], [math.inf, 1]], [10, 20]),
        dg.Transportation.from_matrix(supply, demand, cost, {"y": 20, "x": 10}),
        dg.Transportation.from_matrix(supply, demand, pandas.DataFrame(cost).T, [10, 20]),
        dg.Transportation.from_matrix(
            supply, demand, {"B": [math.inf, 1], "A": [2, 5]}, pandas.Series({"y": 20, "x": 10})
        ),
        dg.Transportation.from_matrix(
            supply,
            demand,
            {("A", "x"): 2, ("A", "y"): 5, ("B", "y"): 1, ("B", "x"): math.inf},
            [10, 20],
        ),
    ):
        operate = recourse.operation()
        costs = [-operate(np.array(states)).payoff for states in ([1.0, 1], [1.0, 0], [0, 0.4])]
        assert costs == pytest.approx([9, 15 + 2 + 20, 30 + 2 + 20])


def test_a_town_can_have_both_a_facility_and_a_customer():
    recourse = dg.Transportation.from_matrix({"A": 4, "B": 5}, {"A": 3}, [[1], [2]], 10)
    assert recourse.components.names == ("A", "B")
    assert recourse.operation()(np.array([0.0, 1.0])).payoff == -6
