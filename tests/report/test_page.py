"""The report says what was proven, and no more."""

import math
import re

import attrs
import networkx as nx
import pytest

import dadgame as dg
from dadgame.evaluators import evaluation, scoring
from dadgame.report.findings import investigate
from dadgame.results import Candidate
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


@pytest.fixture(scope="module")
def town_report(tmp_path_factory):
    """A wide pipe and a narrow one feed a town, and the user guards the narrow one."""
    graph = nx.MultiGraph()
    graph.add_nodes_from([(1, {"supply": 20}), (2, {"demand": 14, "label": "Town"})])
    graph.add_edge(1, 2, capacity=10, label="Wide main")
    graph.add_edge(1, 2, capacity=4)
    operator = dg.Operator(dg.MaxFlow(graph), unit="ML")
    game = dg.Game(dg.Defender(2, 2), dg.Attacker(1), operator, dg.Shots(1, 0.5))
    return report_text(tmp_path_factory.mktemp("town"), game, defense={"1--2#2": 2})


@pytest.mark.parametrize(
    "words",
    [
        "Defend Wide main. Whatever the attacker does within its budget, the expected flow is then "
        "at least 10 ML.",
        "your plan's expected flow is 4 ML. The recommended plan does better by 6 ML (150%).",
        "1 – Town #2 2 – -2 – Wide main – 2 +2 1",
        "4 ML of the demand (29%) goes unmet on average, at Town.",
        "this shows one of them.",
        "the flow is 10 ML. That is not the worst that can happen: another affordable attack can "
        "leave the flow at 4 ML, if it damages Wide main.",
        "Worst outcome of that attack 10 4 10 4",
        "Worst possible outcome 4 4 4 4",
        "Raising the budget to 3 would gain 1.5 ML. A budget of 1 would lose 1 ML.",
        "survives 1 unit of attack with a chance of 0% if undefended, 50% with 1 unit of defense "
        "and 75% with 2 units.",
    ],
)
def test_a_manager_gets_labels_units_and_the_worst_case(words, town_report):
    assert words in town_report and "Shots(" not in town_report


def test_a_candidate_is_marked_as_unproven(bridge_game, bridge_comparison, tmp_path):
    hopeful = Candidate(defense={"s->b": 2}, attack={}, value=9)
    stopped = attrs.evolve(
        bridge_comparison.imperfect, status="time_limit", upper_bound=11, candidate=hopeful
    )
    assert (
        "Unproven: The worst attack found against a plan that defends s → b (2) leaves an "
        "expected flow of 9. A worse attack may exist"
    ) in report_text(tmp_path, bridge_game, stopped, time_limit=0)


def test_a_loose_guarantee_is_not_passed_off_as_the_value(bridge_game, bridge_comparison, tmp_path):
    stopped = attrs.evolve(bridge_comparison.imperfect, status="time_limit", value=2, lower_bound=2)
    assert "with the plan 2 to 8.5" in report_text(tmp_path, bridge_game, stopped)


def test_the_table_of_shortfalls_names_whom_the_plan_spares(tmp_path):
    graph = nx.DiGraph()
    graph.add_node("works", supply=500)
    for place, demand in [("city", 100), *((f"farm{number}", 2) for number in range(12))]:
        graph.add_node(place, demand=demand)
        graph.add_edge("works", place, capacity=100 if place == "city" else 1)
    game = dg.Game(dg.Defender(1), dg.Attacker(1), dg.Operator(dg.MaxFlow(graph)), dg.Perfect())
    assert "city 100 – – 100" in report_text(tmp_path, game).lower()


def test_a_plan_that_was_searched_less_does_not_look_better():
    parts = [f"part {number}" for number in range(30)]
    box = dg.BlackBox(lambda states: sum(states.values()), parts, maximize=True)
    game = dg.Game(dg.Defender(2), dg.Attacker(3, max_units=1), dg.Operator(box))
    stopped = attrs.evolve(
        dg.solve(game, time_limit=0), defense={"part 0": 1}, attack=dict.fromkeys(parts[:3], 1)
    )
    findings = investigate(game, stopped, time_limit=0)
    assert findings.plan.outcome.value == 27.5
    assert findings.bare.outcome.value == findings.bare.outcome.upper_bound == 27
    assert findings.bare.outcome.status == "time_limit"
