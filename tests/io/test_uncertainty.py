"""A hazard, types and risk, from scenarios and from Python, and back through saved files."""

import pickle
from pathlib import Path

import attrs
import networkx as nx
import pytest

import dadgame as dg
from tests.games import bridge, flow_game

FLOOD = Path(__file__).parents[2] / "scenarios" / "flood.toml"
SCENARIO = """
[operator]
model = "max-flow"
arcs = "arcs.csv"
nodes = "nodes.csv"
source = "s"
sink = "t"
[defender]
budget = 1
[hazard]
mitigation = 0.5
events = [{ name = "quake", probability = 1, failure = "M7" }]
"""


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("hazard.events.flood.probability", 0.9, "hazard.events total 1.2"),
        ("hazard.events.flood.failure", "flod", r"flood.failure: Unknown column 'flod'.*'flood'"),
        ("hazard.events.frost.failure", 15, r"events.frost.failure .* For 15%, write 0.15"),
        ("hazard.events.frost.failure", {"Quay->Ketter": 15}, r"frost.failure for 'Quay.* 0.15"),
        ("hazard.events.frost.failure", {"Quay->X": 1}, "frost.failure: Unknown component"),
        ("hazard.events.frost.probability", 30, r"frost.probability .* write 0.3"),
        ("hazard.events.frost.name", "flood", "hazard.events names 'flood' twice"),
        ("hazard.events", [], "hazard.events has 0 entries"),
        ("hazard.mitigation", 70, "hazard.mitigation"),
        ("attacker.types.vandal.probability", 0.9, "attacker.types total 1.1"),
        ("attacker.types.vandal.probability", 0.5, "attacker.types total 0.7.*budget of 0"),
        ("attacker.types.vandal.budget", None, "attacker.types.vandal: `budget` is missing"),
        ("attacker.types.vandal.forbidden", ["X"], "attacker.types.vandal: .*Unknown component"),
        ("defender.risk.tail", 0, "defender.risk.tail must be .* above 0"),
        ("defender.risk.weight", 2, "defender.risk.weight"),
    ],
)
def test_an_error_names_the_key(key, value, message):
    with pytest.raises(dg.DadgameError, match=message):
        dg.load(FLOOD, {key: value})


def quake(folder, arcs, nodes="node;vulnerable;M7\na;yes;0,2\n"):
    for name, text in {"arcs.csv": arcs, "nodes.csv": nodes, "quake.toml": SCENARIO}.items():
        (folder / name).write_text(text)
    return dg.load(folder / "quake.toml")


def test_a_column_is_read_from_arcs_and_nodes_around_closed_rows(tmp_path):
    arcs = "tail,head,capacity,status,M7\ns,t,9,closed,0.9\ns,a,4,open,15%\na,t,4,open,\n"
    game = quake(tmp_path, arcs)
    failure = dict(zip(game.components, game.exposure.failure[0], strict=True))
    assert failure == {"s->a": 0.15, "a->t": 0, "a": 0.2}
    assert dg.solve(game).value == pytest.approx(4 * 0.85 * 0.9)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("s,a,4,,15\na,t,4,,0", "'M7' of 's->a' .* For 15%, write 0.15"),
        ("s,a,4,,high\na,t,4,,0", "'M7' of 's->a' .*'high'"),
        ("s,a,4,main,0.1\na,t,4,main,0.2", "'main' both 0.1 and 0.2"),
    ],
)
def test_a_cell_that_is_no_chance_is_refused(tmp_path, rows, message):
    with pytest.raises(dg.DadgameError, match=f"hazard.events.quake.failure: .*{message}"):
        quake(tmp_path, f"tail,head,capacity,component,M7\n{rows}\n")


def test_a_chance_on_what_cannot_fail_is_doubted(tmp_path):
    with pytest.warns(dg.DadgameWarning, match="node a.*vulnerable"):
        quake(tmp_path, "tail,head,capacity\ns,a,4\na,t,4\n", "node,M7\na,0.2\n")


def test_a_graph_attribute_is_a_column():
    graph = bridge()
    nx.set_edge_attributes(graph, {("s", "a"): 0.4}, "flood")
    by_name, by_key = (
        flow_game(graph, hazard=dg.Hazard([dg.Event("flood", 0.5, failure)]))
        for failure in ("flood", {("s", "a"): 0.4})
    )
    assert by_name.fingerprint == by_key.fingerprint != flow_game(graph).fingerprint


def test_each_key_is_in_the_fingerprint_and_a_neutral_risk_is_not():
    keys = "hazard.mitigation", "defender.risk.tail", "attacker.types.saboteur.max_units"
    games = [dg.load(FLOOD), *(dg.load(FLOOD, {key: 1}) for key in keys)]
    assert len({game.fingerprint for game in games}) == 4
    neutral = attrs.evolve(flow_game(), defender=dg.Defender(4, 2, risk=dg.CVaR(0.1, 0)))
    assert neutral.fingerprint == flow_game().fingerprint


def test_games_and_results_come_back_as_they_were_saved(tmp_path):
    game = dg.load(FLOOD, {"defender.budget": 2})
    dg.save(game, tmp_path / "game.toml")
    for again in (dg.load(tmp_path / "game.toml"), pickle.loads(pickle.dumps(game))):
        assert again.fingerprint == game.fingerprint
    solution = dg.solve(game)
    dg.save(solution, tmp_path / "best.json")
    assert dg.load_result(tmp_path / "best.json") == solution
    attacks = dg.read_plan(tmp_path / "best.json", "attack")
    assert dg.evaluate(game, solution.defense, attacks).by_type == pytest.approx(solution.by_type)


def test_a_hazard_that_can_leave_a_demand_without_a_price_is_refused():
    graph = nx.DiGraph([("s", "t", {"cost": 1}), ("s", "a", {"cost": 1}), ("a", "t", {"cost": 1})])
    events = [dg.Event("a", 0.1, {"s->t": 0.5}), dg.Event("b", 0.1, {"s->a": 0.5})]
    operator = dg.Operator(dg.ShortestPath(graph, "s", "t"))
    game = dg.Game(dg.Defender(0), operator=operator, hazard=dg.Hazard(events))
    assert dg.solve(game).value == pytest.approx(1.05)
    with pytest.raises(dg.DadgameError, match="penalty"):
        dg.solve(attrs.evolve(game, attacker=dg.Attacker(1)))
