import copy
import math

import networkx as nx
import numpy as np
import pytest

import dadgame as dg
from dadgame.recourse.network.graph import Network
from tests.games import bridge, flow_game


def components(graph, **options):
    return Network.from_graph(graph, **options).components


def test_default_names():
    graph = nx.MultiDiGraph([(1, 2), (1, 2), (1, 2), (2, 1), (2, 3, {"vulnerable": False})])
    graph.add_node(2, vulnerable=True)
    assert components(graph).names == ("1->2", "1->2#2", "1->2#3", "2->1", "2")
    assert components(nx.MultiGraph([("a", "b"), ("b", "a")])).names == ("a--b", "a--b#2")


def test_a_made_up_name_never_joins_two_arcs_fates():
    graph = nx.MultiDiGraph([("s", "pump"), ("s", "pump"), ("s", "pump#2")])
    assert components(graph).names == ("s->pump", "s->pump#3", "s->pump#2")


def test_rows_with_one_name_share_a_component_its_prices_and_its_contest():
    graph = bridge()
    graph.add_edge("s", "a", component="tunnel", defense_cost=0.5)
    graph.add_edge("b", "t", component="tunnel", contest="buried")
    graph.add_node("a", component="tunnel", vulnerable=True, attack_cost=2)
    game = flow_game(graph, contests={"buried": dg.Shots(0.25)})
    assert game.components == ("tunnel", "s->b", "a->b", "a->t")
    assert (game.defenses.prices[0], game.attacks.prices[0]) == (0.5, 2)
    assert dg.evaluate(game, {}, {("b", "t"): 1}).value == pytest.approx(0.75 * 24)


def test_an_arc_is_found_by_its_ends():
    edges = components(nx.grid_2d_graph(2, 2))
    place = edges.index("(0, 0)--(0, 1)", "")
    for key in ((0, 0), (0, 1)), ((0, np.int64(1)), (0, 0)), "(0, 1)--(0, 0)":
        assert edges.index(key, "") == place
    with pytest.raises(dg.DadgameError, match="Unknown component"):
        components(bridge()).index(("a", "s"), "")
    with pytest.raises(dg.DadgameError, match=r"parallel arcs\. Name one of: '1->2', '1->2#2'"):
        components(nx.MultiDiGraph([(1, 2), (1, 2)])).index((1, 2), "")


def test_node_names_are_text():
    graph = nx.DiGraph([(0, 1, {"capacity": 3}), ("1", 2.0, {"capacity": 5})])
    assert dg.MaxFlow(graph, "0", 2).operation()(np.ones(2)).payoff == 3


def test_a_tuple_is_a_node_if_there_is_one_and_else_several():
    grid = Network.from_graph(nx.grid_2d_graph(2, 2))
    assert grid.select((0, 1), "source").sum() == 1
    assert grid.select(((0, 1), (1, 1)), "source").sum() == 2


def test_weight_is_the_cost_unless_it_is_named_as_something_else():
    graph = nx.DiGraph([("s", "t", {"weight": 4})])
    assert list(Network.from_graph(graph).arc_data) == ["cost"]
    assert list(Network.from_graph(graph, {"capacity": "weight"}).arc_data) == ["capacity"]


def test_the_callers_graph_is_neither_changed_nor_kept():
    graph = bridge()
    before = copy.deepcopy(graph)
    game = flow_game(graph, budgets=(1, 1))
    best = dg.solve(game, "enumerate")
    assert nx.utils.graphs_equal(graph, before)
    graph.clear()
    assert dg.evaluate(game, best.defense).value == best.value


def test_a_network_turns_back_into_an_equal_graph():
    graph = bridge()
    graph.add_node("a", vulnerable=True, pos=(1, 2), capacity=math.inf)
    graph.add_edge("s", "t", capacity=1, vulnerable=False)
    again = Network.from_graph(graph).to_networkx()
    assert again.edges["s", "a", 0] == {"capacity": 11, "component": "s->a"}
    assert flow_game(again).fingerprint == flow_game(graph).fingerprint


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"capacity": -1}, "capacity of arc s->a is -1. It must be a number of at least 0"),
        ({"capacity": "wide"}, "capacity of arc s->a is 'wide'"),
        ({"capacity": [1, 2]}, "capacity of arc s->a"),
        ({"cost": -math.inf}, "cost of arc s->a is -inf"),
        ({"delay": -2}, "delay of arc s->a"),
        ({"vulnerable": "maybe"}, "true or false"),
        ({"contest": "burried"}, "'s->a'.*Did you mean 'buried'"),
        ({"component": "a->t", "attack_cost": 3}, "'a->t' disagree on attack_cost"),
    ],
)
def test_a_bad_cell_is_named(cells, cause):
    graph = bridge()
    graph.add_edge("a", "t", attack_cost=2)
    graph.add_edge("s", "a", **cells)
    with pytest.raises(dg.DadgameError, match=cause):
        flow_game(graph, contests={"buried": dg.Perfect()})


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: components(bridge(), columns={"capacty": "capacity"}), "Did you mean 'capacity'"),
        (lambda: components(bridge(), columns={"capacity": "cap"}), "Unknown attribute 'cap'"),
        (lambda: Network.from_tables({"tail": [1]}), "no 'head' column"),
        (lambda: Network.from_tables({"tail": [1], "head": [2, 3]}), "differ in length"),
        (lambda: Network.from_tables({"tail": [1], "head": [None]}), "Row 1 has no head"),
        (lambda: Network.from_tables({"tail": [], "head": []}, {"node": [1, "1"]}), "2 times"),
    ],
)
def test_a_bad_table_is_named(make, cause):
    with pytest.raises(dg.DadgameError, match=cause):
        make()
