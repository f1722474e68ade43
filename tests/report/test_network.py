import attrs
import matplotlib as mpl
import networkx as nx
import numpy as np
import pytest
from matplotlib import pyplot

import dadgame as dg
from tests.games import bridge, flow_game, random_game
from tests.report.reading import callouts, label_boxes, overlaps, texts


def grid_game(side, budget=8):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side).to_directed())
    nx.set_edge_attributes(graph, 1, "capacity")
    operator = dg.Operator(dg.MaxFlow(graph, 0, side**2 - 1))
    return dg.Game(dg.Defender(budget, 2), dg.Attacker(budget, 2), operator)


def test_each_label_gives_the_units_and_the_chance(bridge_game, ax):
    scored = dg.evaluate(bridge_game, {"s->a": 2, "a->t": 1}, {"s->a": 1, "b->t": 2})
    assert dg.plot_network(bridge_game, scored, ax=ax) is ax
    assert callouts(ax) == [["■2", "✘1", "67%"], ["■1"], ["✘2", "0%"]]
    assert set("sabt") <= set(texts(ax))


def test_the_marked_arc_is_the_defended_one_at_its_given_place(ax):
    graph = bridge()
    nx.set_node_attributes(graph, {"s": (0, 0), "a": (1, 1), "b": (1, -1), "t": (2, 0)}, "pos")
    game = flow_game(graph)
    dg.plot_network(game, dg.evaluate(game, {"s->b": 1}, {}), ax=ax)
    marks = {line.get_marker(): line.get_xydata() for line in ax.lines if len(line.get_xdata())}
    source, sink = marks["^"][0], marks["v"][0]
    unit = (sink - source)[0] / 2
    assert (marks["s"][0] - source) / unit == pytest.approx([0.5, -0.5])


def test_defense_in_place_and_vulnerable_nodes_show(ax):
    graph = bridge()
    graph.add_node("a", vulnerable=True, component="pump")
    game = attrs.evolve(flow_game(graph), defender=dg.Defender(1, 3, existing={"pump": 2}))
    dg.plot_network(game, dg.evaluate(game, {"pump": 1}, {"pump": 1}), ax=ax)
    assert callouts(ax) == [["pump", "■3", "✘1", "75%"]]


@pytest.mark.parametrize("side", [9, 28], ids=["288 arcs", "3,024 arcs"])
def test_labels_of_neighboring_components_do_not_overlap_or_leave_the_picture(side, ax):
    game = grid_game(side)
    defense, attack = game.components[:8], game.components[4:12]
    scored = dg.evaluate(game, dict.fromkeys(defense, 1), dict.fromkeys(attack, 1))
    boxes = label_boxes(dg.plot_network(game, scored, ax=ax))
    assert len(callouts(ax)) == 12
    assert overlaps(boxes) == []
    assert all(ax.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_labels_that_are_left_out_are_counted(ax):
    game = grid_game(5, budget=40)
    dg.plot_network(game, dg.evaluate(game, dict.fromkeys(game.components[:40], 1), {}), ax=ax)
    assert f"{40 - len(callouts(ax))} more defended or at risk, not labeled" in texts(ax)


@pytest.mark.parametrize("seed", range(8))
def test_random_networks_get_finite_pictures_with_every_arc(seed, ax):
    game = random_game(seed)
    dg.plot_network(game, dg.evaluate(game, {}), ax=ax)
    arcs = ax.collections[0].get_segments()
    assert len(arcs) == len(game.recourse.network.tails)
    assert np.isfinite(arcs).all()
    assert len({np.sort(arc, axis=0).round(1).tobytes() for arc in arcs}) == len(arcs)


def test_without_axes_a_figure_is_made_and_no_setting_changes(bridge_game):
    pyplot.close(pyplot.figure())
    before = dict(mpl.rcParams)
    figure = dg.plot_network(bridge_game).figure
    assert figure is pyplot.gcf()
    pyplot.close(figure)
    assert dict(mpl.rcParams) == before


def test_mistakes_are_explained(bridge_game, plant_game, ax):
    with pytest.raises(dg.DadgameError, match=r"BlackBox has no network.*plot_plan"):
        dg.plot_network(plant_game, ax=ax)
    with pytest.raises(dg.DadgameError, match="Solution or an Evaluation, not a dict"):
        dg.plot_network(bridge_game, {"s->a": 1}, ax=ax)
    with pytest.raises(dg.DadgameError, match="Unknown component"):
        dg.plot_network(bridge_game, dg.solve(plant_game), ax=ax)
    with pytest.raises(dg.DadgameError, match="one matplotlib Axes"):
        dg.plot_network(bridge_game, ax=[ax, ax])


def test_a_map_is_in_true_proportion_and_follows_the_lines(ax):
    graph = nx.DiGraph()
    graph.add_nodes_from([("s", {"x": 10, "y": 59.5}), ("t", {"x": 12, "y": 60.5})])
    graph.add_edge("s", "t", capacity=1, geometry=[(12, 60.5), (12, 59.5), (10, 59.5)])
    dg.plot_network(flow_game(graph), ax=ax)
    start, corner, end = ax.collections[0].get_segments()[0]
    side = corner[0] - start[0]  # two degrees east are as long as one north, at 60° north
    assert side > 0 and [*(corner - start), *(end - corner)] == pytest.approx([side, 0, 0, side])


def test_unmet_demand_is_drawn(ax):
    graph = nx.DiGraph([("s", "a", {"capacity": 1}), ("s", "b", {"capacity": 1})])
    graph.add_nodes_from([("s", {"supply": 9}), ("a", {"demand": 2}), ("b", {"demand": 4})])
    graph.add_node("b", label="Big town")
    game = dg.Game(dg.Defender(0), dg.Attacker(0), dg.Operator(dg.MaxFlow(graph)))
    impact = dg.impact(game, {})
    small, large = dg.plot_network(game, impact=impact, ax=ax).collections[2].get_sizes()
    assert large == pytest.approx(3 * small)
    ax.clear()
    assert {"Big town", "3 of 4", "1 of 2"} <= set(texts(dg.plot_impact(game, impact, ax=ax)))
