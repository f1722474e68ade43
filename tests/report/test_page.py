"""The report says what was proven, and no more."""

import math
import re

import attrs
import networkx as nx
import pytest

import dadgame as dg
from dadgame.evaluators import evaluation, scoring
from tests.games import flow_game
from tests.report.reading import report_text


def chain(**arc):
    graph = nx.DiGraph()
    graph.add_edge("s", "t", **arc)
    return graph


def test_the_sections_come_in_order_with_their_numbers(bridge_game, bridge_comparison, tmp_path):
    text = report_text(tmp_path, bridge_game, bridge_comparison)
    places = [
        text.index(words)
        for words in (
            "Recommendation Defend s → ",
            "the expected flow is then at least 8.5. Without the plan, the worst attack leaves it "
            "at 0. It is proven that no plan within the budget does better.",
            "Today, with no attack 24",
            "The network",
            "How the system is run under attack",
            "Average 8.5 6.6667 0",
            "What another budget would buy",
            "What the perfect model promises 15 What its plan really delivers 6.6667",
            "Assumptions",
        )
    ]
    assert places == sorted(places)


def test_a_cost_is_guaranteed_from_above(tmp_path):
    operator = dg.Operator(dg.ShortestPath(chain(cost=2, delay=6), "s", "t"))
    text = report_text(tmp_path, dg.Game(dg.Defender(1), dg.Attacker(1), operator))
    assert "Defend s → t." in text
    assert "cost is then at most 5. Without the plan, the worst attack leaves it at 8." in text
    assert "the chance that it is 8 is 50%" in text


def test_an_operator_without_a_network(plant_game, tmp_path):
    text = report_text(tmp_path, plant_game)
    assert "The plan and the attack" in text
    assert "Today, with no attack 9" in text
    assert "The network" not in text


def test_a_solve_that_was_stopped_claims_no_optimum(bridge_game, bridge_comparison, tmp_path):
    stopped = attrs.evolve(bridge_comparison.imperfect, status="time_limit", upper_bound=11)
    text = report_text(tmp_path, bridge_game, stopped)
    assert "Best plan so far" in text
    assert "a better plan may exist, though none can beat 11." in text
    assert "It is proven" not in text


def test_a_stopped_solve_yields_to_a_perfect_plan_that_guarantees_more(
    bridge_game, bridge_comparison, tmp_path
):
    nothing = {"defense": {}, "attack": {}, "value": -math.inf, "lower_bound": -math.inf}
    stopped = attrs.evolve(bridge_comparison.imperfect, status="interrupted", **nothing)
    text = report_text(tmp_path, bridge_game, attrs.evolve(bridge_comparison, imperfect=stopped))
    assert "the expected flow is then at least 6.6667" in text
    assert "stopped by hand" in text


def test_no_time_at_all_still_gives_an_honest_page(tmp_path):
    text = report_text(tmp_path, flow_game(), time_limit=0)
    guarantees = re.findall(r"is then at least ([\d.]*\d)", text)
    # So small a game may be solved before the clock is first read.
    assert "a better plan may exist" in text or guarantees == ["8.5"]
    assert all(float(guarantee) <= 8.5 for guarantee in guarantees)


def test_sampled_figures_say_so(bridge_game, bridge_comparison, tmp_path, monkeypatch):
    monkeypatch.setattr(scoring, "MAX_CELLS", 1)
    monkeypatch.setattr(evaluation, "DEFAULT_SAMPLES", 200)
    text = report_text(tmp_path, bridge_game, bridge_comparison.imperfect)
    assert "come from 200 random samples" in text
    assert "With the plan (sampled)" in text


def test_planning_limits_are_among_the_assumptions(tmp_path):
    defender = dg.Defender(
        2,
        2,
        required=["s->a"],
        existing={"b->t": 1},
        forbidden=[("a", "b")],
        constraints=[dg.Constraint({"s->a": 1, "s->b": 1}, at_most=1, name="west")],
    )
    game = attrs.evolve(flow_game(budgets=(2, 2)), defender=defender)
    assert (
        "Off limits: a → b. Already in place: b → t (1). Required: s → a (1). "
        "Limit west: the weighted units on s → a and s → b add up to at most 1."
    ) in report_text(tmp_path, game, dg.solve(game))


def test_a_game_whose_perfect_model_is_infeasible_keeps_its_report(tmp_path):
    game = attrs.evolve(
        flow_game(chain(capacity=6)),
        defender=dg.Defender(1, 2, required=["s->t"]),
        attacker=dg.Attacker(1),
    )
    text = report_text(tmp_path, game)
    assert "at least 3." in text
    assert "It could not be solved for this game" in text


def test_the_same_result_gives_the_same_page(plant_game, tmp_path):
    solution, paths = dg.solve(plant_game), [tmp_path / "1.html", tmp_path / "2.html"]
    for path in paths:
        dg.write_report(plant_game, path, solution)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_results_that_would_mislead_are_refused(bridge_game, bridge_comparison, tmp_path):
    path = tmp_path / "report.html"
    with pytest.raises(dg.DadgameError, match="another game"):
        dg.write_report(flow_game(budgets=(4, 4)), path, bridge_comparison)
    for result in (bridge_comparison.perfect, bridge_comparison.perfect_plan):
        with pytest.raises(dg.DadgameError, match="best plan of the real game"):
            dg.write_report(bridge_game, path, result)
    assert not path.exists()
