import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import dadgame as dg
from dadgame.report.layout import MAX_REFINED, positions


def laid_out(graph, source, sink):
    nx.set_edge_attributes(graph, 1, "capacity")
    return positions(dg.MaxFlow(graph, source, sink))


def test_given_positions_are_kept_and_missing_ones_go_between_their_neighbors():
    graph = nx.path_graph(3)
    graph.add_node(0, x=-87.0, y=41.0)
    graph.add_node(2, x=-85.0, y=43.0)
    points = laid_out(graph, 0, 2)
    points = points / [np.cos(np.radians(42)), 1]  # they are longitudes and latitudes
    assert points[[0, 2]].round(9).tolist() == [[-87, 41], [-85, 43]]
    assert points[1] == pytest.approx([-86, 42], abs=0.1)


@pytest.mark.parametrize("side", [9, int(MAX_REFINED**0.5) + 1])
def test_a_grid_without_positions_looks_like_a_grid(side):
    graph = nx.grid_2d_graph(side, side)
    points = laid_out(graph, [(0, row) for row in range(side)], [(side - 1, side // 2)])
    assert np.corrcoef(pdist(points), pdist(list(graph)))[0, 1] > 0.97
    assert points[:side, 0].max() < points[-side:, 0].min(), "flow runs to the right"


@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(2),
        nx.star_graph(8),
        nx.complete_graph(6),
        nx.disjoint_union(nx.cycle_graph(4), nx.empty_graph(3)),
        nx.MultiDiGraph([(0, 1), (0, 1), (1, 1), (1, 2)]),
    ],
)
def test_no_two_nodes_coincide_and_the_layout_repeats(graph):
    points = laid_out(graph, 0, 1)
    assert pdist(points).min() > 0.1 * pdist(points).max()
    assert np.array_equal(points, laid_out(graph, 0, 1))


def test_facilities_face_their_customers():
    points = positions(dg.Transportation.from_matrix([5, 5], [1, 1, 1], np.ones((2, 3)), 9))
    assert (points[:, 0] > 0).tolist() == [False] * 2 + [True] * 3
    assert len(set(points[:, 0])) == 2
