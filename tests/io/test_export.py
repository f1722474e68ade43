"""Results as tables and maps, and plans read back from them."""

import csv
import json

import networkx as nx
import openpyxl
import pytest
from pytest import approx

import dadgame as dg
from tests.games import flow_game

NAMES = ["=1+1", "-2", "'@x", "a;=b", "007", "<r>x</r>", 'say "東京",\nand go', "Total"]


@pytest.fixture(scope="module")
def game():
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([("s", {"x": 8, "y": 50}), ("t", {"x": 9, "y": 51, "demand": 99})])
    for name in NAMES:
        graph.add_edge("s", "t", capacity=5, component=name, label=f"+{name}")
    graph.edges["s", "t", 0]["geometry"] = [(8, 50), (8, 51), (9, 51)]
    return flow_game(graph, (8, 1), max_units=1, name="=name")


@pytest.fixture(scope="module")
def best(game):
    return dg.solve(game)


@pytest.mark.parametrize("suffix", [".csv", ".XLSX", ".geojson", ".json"])
def test_a_plan_comes_back(suffix, game, best, tmp_path):
    path = tmp_path / f"plan{suffix}"
    assert len(best.defense) == len(NAMES)
    for result in (best, dg.evaluate(game, {}, {}), dg.evaluate(game, {"007": 1}, {"-2": 1})):
        dg.save(result, path, game=game)
        assert (dg.read_plan(path), dg.read_plan(path, "attack")) == (result.defense, result.attack)


def test_no_cell_is_a_formula(game, best, tmp_path):
    dg.save(best, tmp_path / "plan.xlsx", game=game)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} <= {"s", "n"}
    assert [cell.value for cell in book["Result"]["A"]] == ["component", *NAMES]
    assert dict(book["Summary"].values)["value"] == approx(37.5)
    dg.save(best, tmp_path / "plan.csv", game=game)
    for separator in ",;":
        with open(tmp_path / "plan.csv", encoding="utf-8-sig", newline="") as file:
            cells = [cell for row in csv.reader(file, delimiter=separator) for cell in row]
        assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_a_map_follows_the_lines(game, best, tmp_path):
    dg.save(dg.impact(game, best, best), tmp_path / "map.geojson", game=game)
    first, *_, sink = json.loads((tmp_path / "map.geojson").read_text())["features"]
    assert first["geometry"]["coordinates"] == [[8, 50], [8, 51], [9, 51]]
    assert first["properties"]["label"] == "+=1+1" and first["properties"]["flow"] in (2.5, 5)
    assert sink["properties"]["unserved"] == approx(99 - 37.5)


def test_a_map_without_positions_is_refused(best, tmp_path):
    for given, cause in ((None, "Pass the game"), (flow_game(), "no node has an `x`")):
        with pytest.raises(dg.DadgameError, match=cause):
            dg.save(best, tmp_path / "map.geojson", game=given)
    assert not list(tmp_path.iterdir())


def test_every_result_is_a_frame_and_a_workbook(tmp_path):
    game = flow_game()
    best = dg.solve(game)
    frame = best.to_frame().set_index("component")
    assert list(frame) == ["defense", "attack", "survival"]
    assert frame.survival.to_dict() == {
        name: approx(dg.Tullock().survival(row.defense, row.attack))
        for name, row in frame.iterrows()
    }
    plans = best, dg.evaluate(game, best), dg.compare(game), dg.least_budget(game, best.value)
    assert [dg.read_plan(one.to_frame()) for one in plans] == [dg.read_plan(one) for one in plans]
    others = dg.whatif(game, {}), dg.impact(game, {}), dg.sweep(game, {"defender.budget": [1, 2]})
    for result in (*plans, *others, dg.least_budget(game, 999)):
        dg.save(result, tmp_path / "result.xlsx")
        header, *rows = openpyxl.load_workbook(tmp_path / "result.xlsx")["Result"].values
        assert (list(header), len(rows)) == (list(result.to_frame()), len(result.to_frame()))
        dg.save(result, tmp_path / "result.json")
        assert dg.load_result(tmp_path / "result.json").table() == result.table()


def test_a_command_saves_by_suffix(command, game, tmp_path):
    scenario, plan = tmp_path / "game.toml", tmp_path / "plan.xlsx"
    dg.save(game, scenario)
    assert command("solve", scenario, "-o", plan).status == 0
    assert command("evaluate", scenario, "--defense", plan, "--json").json["value"] == approx(37.5)
    dg.save(flow_game(), scenario)
    refused = command("solve", scenario, "-o", tmp_path / "plan.geojson")
    assert (refused.status, refused.out) == (2, "") and "no node has" in refused.err


def test_a_plan_can_be_set_on_the_graph_that_it_came_from():
    graph = nx.MultiGraph()
    graph.add_edge((0, 0), 1, "old", capacity=9, in_service=False)
    graph.add_edge((0, 0), 1, "new", capacity=3)
    graph.add_edges_from([((0, 0), 1, 7), (1, 2.0, 0)], capacity=4, component="twins")
    graph.add_nodes_from([((0, 0), {"supply": 9}), (2, {"demand": 5})])
    graph.add_node(1, vulnerable=True)
    game = dg.Game(dg.Defender(4, 2), dg.Attacker(1), dg.Operator(dg.MaxFlow(graph)))
    plan = {game.components[0]: 1, "twins": 2, "1": 1}
    nx.set_edge_attributes(graph, game.by_edge(plan), "defense")
    assert [units for *_, units in graph.edges(data="defense")] == [None, 1, 2, 2]
    assert game.by_node(plan) == {1: 1}
    assert game.by_node(dg.impact(game, plan, {}).unserved) == {2: approx(1)}
