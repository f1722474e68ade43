"""`worst_case` against every attack and every outcome, listed one by one."""

import attrs
import networkx as nx
import pytest
from pytest import approx

import dadgame as dg
from dadgame.evaluators import worst_outcome
from tests.evaluators.brute import OPERATORS, Brute, game_on
from tests.games import flow_game


@pytest.mark.parametrize("operator", OPERATORS)
@pytest.mark.parametrize("seed", range(5))
def test_it_is_the_worst_outcome_of_any_attack(operator, seed):
    game = game_on(operator, seed)
    brute = Brute(game)
    defense, _ = brute.some_plans(seed)
    pick = min if game.recourse.maximize else max

    def worst(attack):
        return pick(value for value, _ in brute.outcomes(defense, attack))

    found = dg.worst_case(game, defense)
    expected = approx(pick(map(worst, brute.plans(game.attacks))), abs=brute.noise)
    assert found.status == "exact"
    assert (found.value, found.lower_bound, found.upper_bound) == (expected,) * 3
    assert worst(found.attack) == expected


def two_routes(**attacker):
    graph = nx.MultiDiGraph()
    graph.add_edge("s", "t", capacity=10, component="wide", required=1)
    graph.add_edge("s", "t", capacity=4, component="narrow")
    game = flow_game(graph, (9, 1), max_units=9, contest=dg.Tullock(baseline=0.01))
    return attrs.evolve(game, attacker=attrs.evolve(game.attacker, **attacker))


def test_it_need_not_come_from_the_attack_that_is_worst_on_average():
    game = two_routes()
    assert dg.evaluate(game, {"wide": 9}).attack == {"narrow": 1}
    found = dg.worst_case(game, {"wide": 9})
    assert (found.value, found.attack, found.settings["states"]) == (4, {"wide": 1}, {"wide": 0})
    assert found.survival == {"wide": approx(0.9, abs=1e-3)}


def test_a_continuous_attacker_can_touch_all_that_is_not_forbidden():
    assert dg.worst_case(two_routes(continuous=True), {"wide": 9}).value == 0
    found = dg.worst_case(two_routes(continuous=True, forbidden=["narrow"]), {"wide": 9})
    assert (found.status, found.value) == ("exact", 4)


def test_too_many_outcomes_leave_the_bounds_open(monkeypatch):
    monkeypatch.setattr(worst_outcome, "MAX_LISTED", 2)
    box = dg.BlackBox(lambda left: abs(sum(left.values()) - 1), ["a", "b", "c"], maximize=True)
    wear = dg.Table(survival=[[0.5]])
    found = dg.worst_case(dg.Game(dg.Defender(0), dg.Attacker(0), dg.Operator(box), wear), {})
    assert found.status == "stalled" and found.lower_bound < 0 <= found.value


def test_one_event_and_one_type_strike_together():
    graph = nx.MultiDiGraph(
        [("s", "t", {"capacity": size, "component": size}) for size in (1, 2, 4, 8)]
    )
    events = [dg.Event("flood", 0.1, {2: 0.5}), dg.Event("quake", 0.1, {4: 0.01})]
    types = [dg.AttackerType("idle", 0.9, 0), dg.AttackerType("armed", 0.1, 1)]
    operator = dg.Operator(dg.MaxFlow(graph, "s", "t"))
    game = dg.Game(dg.Defender(1), dg.Attacker(types=types), operator, hazard=dg.Hazard(events))
    found = dg.worst_case(game, {8: 1})
    assert (found.status, found.value, found.attack) == ("exact", 3, {"8": 1})


def test_without_time_it_is_no_milder_than_a_known_attack():
    parts = [f"part {number}" for number in range(30)]
    box = dg.BlackBox(lambda states: sum(states.values()), parts, maximize=True)
    game = dg.Game(dg.Defender(2), dg.Attacker(3, max_units=1), dg.Operator(box))
    known = game.attacks.encode(dict.fromkeys(parts[:3], 1))
    worst = worst_outcome.worst_case_of(game, game.defenses.encode({"part 0": 1}), known, 0)
    assert (worst.status, worst.value, worst.upper_bound) == ("time_limit", 27, 27)
