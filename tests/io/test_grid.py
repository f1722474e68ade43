import networkx as nx
import pytest

import dadgame as dg
from dadgame.io.grid import Grid


@pytest.mark.parametrize("size", [2, 3, 9])
def test_arcs_join_neighbors_both_ways_and_flow_runs_left_to_right(size):
    grid = Grid(size)
    nodes, arcs, recourse = grid.nodes(), grid.arcs(), grid.game().recourse
    spot = {node: (x, y) for node, x, y in zip(*nodes.values(), strict=True)}
    drawn = [(spot[tail], spot[head]) for tail, head, _ in zip(*arcs.values(), strict=True)]
    assert sorted(drawn) == sorted(nx.grid_2d_graph(size, size).to_directed().edges)
    assert [spot[node][0] for node in recourse.source] == [0] * size
    assert [spot[node][0] for node in recourse.sink] == [size - 1] * size


def test_capacities_run_from_1_to_20_and_depend_on_size_and_seed_only():
    assert set(Grid(9).arcs()["capacity"]) == set(range(1, 21))
    assert Grid(4, 2, 2, seed=3).arcs() == Grid(4, 4, 3, seed=3).arcs() != Grid(4, seed=4).arcs()


def test_a_seed_means_the_same_instance_for_ever():
    assert Grid(2, seed=1).arcs()["capacity"] == [11, 2, 5, 9, 10, 7, 1, 13]


def test_the_scenario_is_the_same_game(tmp_path):
    grid = Grid(4, budget_factor=2, levels=3)
    (tmp_path / "grid.toml").write_text(grid.scenario())
    game = dg.load(tmp_path / "grid.toml")
    assert game.fingerprint == grid.game().fingerprint
    assert (game.defender, game.attacker) == (dg.Defender(6, 2), dg.Attacker(6, 2))


@pytest.mark.parametrize("setting", [(1, 2, 2), (10**6, 2, 2), (3, -1, 2), (3, 2, 1)])
def test_impossible_settings_are_refused(setting):
    with pytest.raises(dg.DadgameError, match="must be"):
        Grid(*setting)
