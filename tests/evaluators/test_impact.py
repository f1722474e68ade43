"""`impact`: closed forms, and that its flows and shortfalls account for the value."""

import networkx as nx
import pytest
from pytest import approx

import dadgame as dg
from tests.evaluators.brute import game_on
from tests.games import bridge, flow_game
from tests.recourse.test_power import EVERYTHING, case_of, random_case
from tests.recourse.test_trips import random_roads


def game_of(recourse):
    return dg.Game(dg.Defender(3, 2), dg.Attacker(3, 2), dg.Operator(recourse))


def towns():
    graph = nx.Graph()
    graph.add_node("well", supply=20)
    graph.add_node("near", demand=3, vulnerable=True)
    graph.add_node("far", demand=5)
    graph.add_edge("well", "near", capacity=9, cost=1, component="main")
    graph.add_edge("far", "near", capacity=4, cost=1, component="branch")
    return graph


@pytest.mark.parametrize("operator", [dg.MaxFlow, lambda graph: dg.MinCostFlow(graph, penalty=9)])
def test_who_is_short_on_a_line(operator):
    game, plans = game_of(operator(towns())), ({"main": 2, "branch": 1}, {"main": 1, "branch": 1})
    found = dg.impact(game, *plans)
    assert (found.status, found.demand) == ("exact", {"near": 3, "far": 5})
    assert found.unserved == approx({"near": 1, "far": 5 - 4 / 3})
    assert found.chance_short == approx({"near": 1 / 3, "far": 1})
    assert found.flows == approx({"main": 2 + 4 / 3, "branch": 4 / 3, "near": 2 + 4 / 3})
    sampled = dg.impact(game, *plans, samples=2000)
    assert (sampled.status, sampled.samples) == ("sampled", 2000)
    assert sampled.unserved == approx(found.unserved, abs=0.15)


def test_a_node_can_serve_its_own_demand():
    graph = towns()
    graph.add_node("far", supply=2)
    found = dg.impact(game_of(dg.MaxFlow(graph)), {}, {"main": 1, "branch": 1})
    assert found.unserved == approx({"near": 3, "far": 3})


def test_a_sink_without_a_limit_has_no_demand():
    game = flow_game()
    found = dg.impact(game, {"s->b": 2})
    assert found.unserved == {} and found.attack == dg.evaluate(game, {"s->b": 2}).attack
    assert found.flows["a->t"] + found.flows["b->t"] == approx(dg.evaluate(game, {"s->b": 2}).value)


def test_a_maximum_flow_without_ends_says_what_it_needs():
    with pytest.raises(dg.DadgameError, match=r"'source'.*`supply`"):
        dg.MaxFlow(bridge())


def test_a_delayed_arc_is_still_used():
    graph = nx.DiGraph()
    graph.add_edge("s", "a", cost=1, delay=2)
    graph.add_edge("a", "t", cost=1)
    game = game_of(dg.ShortestPath(graph, "s", "t", penalty=50))
    found = dg.impact(game, {"a->t": 2}, {"s->a": 1, "a->t": 1})
    assert found.flows == approx({"s->a": 2 / 3, "a->t": 2 / 3})
    assert found.unserved == approx({"t": 1 / 3})


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", ["one", "trips", "shared trips"])
def test_flows_and_penalties_add_up_to_the_cost(kind, seed):
    graph, trips = random_roads(seed, kind != "trips")
    for *ends, data in graph.edges(data=True):
        data.pop("delay", None)
        data["component"] = str(ends)
    if kind == "one":
        graph.add_nodes_from([(2, {"supply": 9}), (3, {"demand": 4}), (1, {"demand": 3})])
        game = game_of(dg.MinCostFlow(graph, penalty=30))
    else:
        game = game_of(dg.MultiCommodity(graph, [trip | {"penalty": 30} for trip in trips]))
    plan = dict.fromkeys(game.components[seed : seed + 2], 1) | {"hub": 1}
    found = dg.impact(game, plan, plan)
    carried = sum(d["cost"] * found.flows[d["component"]] for *_, d in graph.edges(data=True))
    assert carried + 30 * sum(found.unserved.values()) == approx(
        dg.evaluate(game, plan, plan).value
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_unserved_load_is_the_load_shed(seed):
    game = game_of(dg.DCPower(random_case(seed), EVERYTHING))
    plan = dict.fromkeys(game.components[seed::8][:3], 1)
    shed = sum(dg.impact(game, plan, plan).unserved.values())
    assert shed == approx(dg.evaluate(game, plan, plan).value)


def test_power_divides_by_reactance():
    case = case_of({1: 0, 2: 30}, [(1, 50)], [(1, 2, 0.1, 0, 0), (1, 2, 0.2, 0, 0)])
    game = game_of(dg.DCPower(case, EVERYTHING))
    assert game.operator.unit == "MW"
    assert dg.impact(game, {}, {}).flows == approx(
        {"1--2": 20, "1--2#2": 10, "1": 30, "2": 30, "G1": 30}
    )


def test_a_program_uses_a_component_through_its_variables():
    program = dg.LinearProgram(
        [3, 2, 1], [[1, 1, 1]], at_most=900, upper=[100, 200, 700],
        components={"a": [0, 1], "b": [2]}, maximize=True,
    )  # fmt: skip
    assert dg.impact(game_of(program), {"a": 1}, {"a": 1}).flows == approx({"a": 150, "b": 650})


def test_a_black_box_is_refused():
    with pytest.raises(dg.DadgameError, match="no flows or demands"):
        dg.impact(game_on("black-box", 1), {})


@pytest.mark.parametrize("seed", range(8))
def test_no_flow_goes_round_in_circles(seed):
    graph = nx.gnm_random_graph(9, 34, seed, directed=True)
    for number, (*_, data) in enumerate(graph.edges(data=True)):
        data["capacity"] = 1 + (number * 7 + seed) % 9
    game = game_of(dg.MaxFlow(graph, 0, 8))
    plan = dict.fromkeys(game.components[seed::5][:3], 1)
    for state in (plan, {}):
        flows = dg.impact(game, state, plan).flows
        used = nx.DiGraph((a, b, {"flow": f}) for a, b in graph.edges if (f := flows[f"{a}->{b}"]))
        used.add_nodes_from(graph)
        net = [used.in_degree(node, "flow") - used.out_degree(node, "flow") for node in range(9)]
        value = dg.evaluate(game, state, plan).value
        assert net == approx([-value, *[0] * 7, value])
    assert nx.is_directed_acyclic_graph(used)


def test_events_and_types_are_averaged_over():
    types = [dg.AttackerType("idle", 0.75, 0), dg.AttackerType("armed", 0.25, 1)]
    flood = dg.Hazard([dg.Event("flood", 0.2, {"branch": 1})])
    attacker = dg.Attacker(forbidden=["near", "branch"], types=types)
    game = dg.Game(dg.Defender(1), attacker, dg.Operator(dg.MaxFlow(towns())), hazard=flood)
    found = dg.impact(game, {"main": 1})  # the main holds with chance 7/8, and the branch 4/5
    assert found.unserved == approx({"near": 3 / 8, "far": 5 - 4 * 0.7})
    assert sum(found.unserved.values()) == approx(8 - dg.evaluate(game, {"main": 1}).value)
