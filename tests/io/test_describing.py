"""Games saved as scenarios, and swept without one."""

from dataclasses import dataclass
from pathlib import Path

import attrs
import networkx as nx
import pytest
from pytest import approx

import dadgame as dg
from tests.evaluators.brute import game_on
from tests.games import bridge, flow_game, random_game

SCENARIOS = sorted((Path(__file__).parents[2] / "scenarios").glob("*.toml"))


def comes_back(game, tmp_path):
    dg.save(game, tmp_path / "game.toml")
    again = dg.load(tmp_path / "game.toml")
    assert again.fingerprint == game.fingerprint
    assert (again.name, again.operator.unit) == (game.name, game.operator.unit)
    return again


@pytest.mark.parametrize("seed", range(40))
def test_a_random_game_comes_back(seed, tmp_path):
    comes_back(random_game(seed, monotone=False, arcs=9), tmp_path)


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_an_example_comes_back(path, tmp_path):
    comes_back(dg.load(path), tmp_path)


@pytest.mark.parametrize("matrix", [None, [[1, 0], [0.1, -3]]])
def test_a_program_comes_back(matrix, tmp_path):
    limits = {} if matrix is None else {"at_most": [3, 7]}
    program = dg.LinearProgram([-1, 0], matrix, upper=5, components={"a": 0}, offset=2, **limits)
    comes_back(dg.Game(dg.Defender(1), dg.Attacker(1), dg.Operator(program)), tmp_path)


def test_a_hazard_types_and_risk_come_back(tmp_path):
    graph = bridge()
    graph.add_edge("s", "a", quake=0.3)
    events = [dg.Event("quake", 0.2, "quake"), dg.Event("flood", 0.1, {("b", "t"): 1})]
    types = [dg.AttackerType("few", 0.6, 0), dg.AttackerType("many", 0.4, 2, forbidden=[])]
    game = dg.Game(
        dg.Defender(2, risk=dg.CVaR(0.2, 0.5)),
        dg.Attacker(forbidden=[("s", "a")], types=types),
        dg.Operator(dg.MaxFlow(graph, "s", "t")),
        hazard=dg.Hazard(events, 0.5),
    )
    comes_back(game, tmp_path)
    assert {"attack_few", "attack_many"} <= set(dg.solve(game).to_frame())


def test_limits_labels_and_lines_come_back(tmp_path):
    graph = nx.relabel_nodes(bridge(), {"a": (0, 1), "b": 7})
    graph.add_edge("s", 7, label='The "B"', geometry=[(0, 0), (0.1, 2)], existing=1)
    side = dg.Constraint({("s", 7): 2, (7, "t"): 1}, at_least=0, name="north")
    game = dg.Game(
        dg.Defender(3, 2, forbidden=[(7, "t")], required=[("s", (0, 1))], constraints=[side]),
        dg.Attacker(0, 0, continuous=True, caps={("s", 7): 0.5}),
        dg.Operator(dg.MaxFlow(graph, "s", "t"), unit="m³/s"),
        dg.Binomial(2, dg.Shots(0.5)),
    )
    network = comes_back(game, tmp_path).recourse.network
    assert network.component_labels == {"s->7": 'The "B"'}
    assert [line.tolist() for line in network.arc_labels["geometry"].values()] == [
        [[0, 0], [0.1, 2]]
    ]


def test_a_registered_contest_is_saved_by_name(tmp_path):
    game = flow_game(contest=Decay(0.3))
    with pytest.raises(dg.DadgameError, match="not registered"):
        dg.save(game, tmp_path / "game.toml")
    dg.register("contest")(Decay)
    assert comes_back(game, tmp_path).contest == Decay(0.3)


def test_what_would_not_come_back_is_refused(tmp_path):
    spaced = nx.relabel_nodes(bridge(), {"a": "b "})
    for game in (game_on("black-box", 1), flow_game(spaced)):
        with pytest.raises(dg.DadgameError, match="cannot be saved"):
            dg.save(game, tmp_path / "game.toml")
    with pytest.raises(dg.DadgameError, match=r"ends in \.toml"):
        dg.save(flow_game(), tmp_path / "game.json")
    assert not list(tmp_path.iterdir())


@dataclass(frozen=True)
class Decay:
    rate: float
    states = (0, 1)

    def probabilities(self, defense, attack):
        survival = self.rate ** (attack / (1 + defense))
        return 1 - survival, survival


def values(game, vary, **options):
    return [row["value"] for row in dg.sweep(game, vary, **options).rows]


def test_a_sweep_varies_any_game():
    game = game_on("black-box", 1)
    poorer = attrs.evolve(game, defender=attrs.evolve(game.defender, budget=1))
    expected = [dg.solve(one).value for one in (poorer, game)]
    assert values(game, {"defender.budget": [1, 3]}) == approx(expected)
    expected = [dg.solve(flow_game(contest=Decay(rate))).value for rate in (0.2, 0.7)]
    assert values(flow_game(contest=Decay(0.5)), {"contest.rate": [0.2, 0.7]}) == approx(expected)
    with pytest.raises(dg.DadgameError, match="Did you mean 'rate'"):
        dg.sweep(flow_game(contest=Decay(0.5)), {"contest.rat": [0.2]})


def test_a_sweep_varies_the_operator_of_a_game():
    game = flow_game(contest=lambda defense, attack: (1 + defense) / (1 + defense + attack))
    narrow = flow_game(bridge(sa=2), contest=game.contest)
    swept = values(game, {"operator.arcs.s->a.capacity": [2, 11]}, jobs=2)
    assert swept == approx([dg.solve(one).value for one in (narrow, game)])


def test_a_sweep_of_a_game_resumes_only_that_game(tmp_path):
    vary, output = {"defender.budget": [1]}, tmp_path / "sweep.csv"
    first = dg.sweep(flow_game(), vary, output=output)
    assert dg.sweep(flow_game(), vary, output=output).rows == first.rows
    with pytest.raises(dg.DadgameError, match="from before"):
        dg.sweep(flow_game(bridge(sa=2)), vary, output=output)
