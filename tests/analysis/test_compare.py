import math
import pickle
from pathlib import Path

import attrs
import networkx as nx
import pytest

import dadgame as dg
from dadgame.analysis.ties import TieFinder
from dadgame.runtime.clock import Clock, OutOfTime
from tests.analysis.oracle import Interrupted, Oracle, planned_game
from tests.games import close, flow_game


def pipes(count, budgets):
    """Equal pipes side by side, among which the perfect model has no preference."""
    graph = nx.MultiDiGraph([("s", "t", {"capacity": 1})] * count)
    return flow_game(graph, budgets, max_units=1)


@pytest.mark.parametrize("seed", range(40))
def test_the_ties_and_the_loss_equal_enumeration(seed):
    game = planned_game(seed, monotone=seed % 4)
    oracle, both, sign = Oracle(game), dg.compare(game), game.recourse.sign
    scores = [oracle.guarantee(plan) for plan in oracle.ties()]
    assert (both.status, both.ties.status, both.ties.count) == ("complete", "complete", len(scores))
    assert oracle.same(sign * both.ties.best.value, max(scores))
    assert oracle.same(sign * both.ties.worst.value, min(scores))
    delivered = oracle.guarantee(tuple(game.defenses.encode(both.perfect.defense)))
    assert oracle.same(sign * both.perfect_plan.value, delivered)
    assert oracle.same(delivered + both.loss, sign * dg.solve(game, "enumerate").value)


@pytest.mark.parametrize("seed", range(20))
def test_one_unit_is_the_game_with_the_perfect_contest(seed):
    game = planned_game(seed, monotone=seed % 4)
    certain = attrs.evolve(game, component_contests=dict.fromkeys(game.components, dg.Perfect()))
    oracle, both = Oracle(game), dg.compare(game, max_ties=0)
    assert oracle.same(both.one_unit.value, dg.solve(certain, "enumerate").value)
    assert oracle.same(both.one_unit.value, dg.evaluate(certain, both.one_unit.defense).value)
    delivered = oracle.guarantee(tuple(game.defenses.encode(both.one_unit.defense)))
    assert oracle.same(
        delivered + both.loss_from_certainty, game.recourse.sign * both.imperfect.value
    )
    assert oracle.same(both.loss_from_certainty + both.loss_from_all_or_nothing, both.loss)


@pytest.mark.parametrize(
    ("delivered", "words"),
    [
        (20 / 3, "All of that comes from assuming that defenses and attacks always work"),
        (
            8,
            "Of that, 0.5 comes from assuming that defenses and attacks always work, and 1",
        ),
        (6, "loses 2.5 (29.4%); the model's rule of all-or-nothing units happens to win back 0.66"),
    ],
)
def test_the_loss_is_split_between_the_two_assumptions(delivered, words):
    both = dg.compare(flow_game())
    values = dict.fromkeys(("value", "lower_bound", "upper_bound"), delivered)
    assert (
        words
        in attrs.evolve(both, one_unit_plan=attrs.evolve(both.one_unit_plan, **values)).sentence
    )


def test_the_sentence_gives_promise_delivery_optimum_and_loss():
    both = dg.compare(flow_game())
    assert both.sentence == (
        "Assuming perfect hardening promises a flow of 15; that plan's real expected flow is "
        "6.66667 and the best plan's is 8.5, so that model loses 1.83333 (21.6%). All of that "
        "comes from the model's rule of all-or-nothing units, and none from assuming that defenses "
        "and attacks always work."
    )
    assert "only one best plan" in both.ties_sentence
    assert pickle.loads(pickle.dumps(both)) == both


def test_nothing_is_lost_where_hardening_is_perfect():
    both = dg.compare(flow_game(max_units=1, budgets=(2, 2), contest=dg.Perfect()))
    assert both.loss == 0 and close(both.perfect.value, both.imperfect.value)
    assert "loses nothing" in both.sentence


@pytest.mark.parametrize(("cap", "status"), [(0, "capped"), (9, "capped"), (10, "complete")])
def test_it_says_when_the_cap_was_hit(cap, status):
    both = dg.compare(pipes(5, (2, 1)), max_ties=cap)
    assert (both.ties.status, both.ties.count) == (status, cap)
    assert (f"the cap of {cap} was hit" in both.ties_sentence) == (status == "capped")


def test_ties_are_found_without_walking_the_plans_that_leave_budget_unused():
    classic = pipes(40, (39, 0)).with_perfect_hardening()
    plans = list(TieFinder(classic, 40, Clock()).plans(range(40)))
    assert len({tuple(plan) for plan in plans}) == len(plans) == 40


def test_ctrl_c_keeps_what_is_proven_and_claims_no_more():
    both = dg.compare(flow_game(), Interrupted())
    assert both.status == both.imperfect.status == both.ties.status == "interrupted"
    assert both.imperfect.defense == both.one_unit.defense
    assert close(both.loss, 8.5 - 20 / 3) and close(both.loss_bounds[1], 10 - 20 / 3)
    assert "between 8.5 and 10, so that model loses at least 1.83333" in both.sentence


def test_a_solve_that_ran_out_of_time_yields_to_the_best_plan_played():
    class Late(dg.Strategy):
        def solve(self, game, run):
            raise OutOfTime

    both = dg.compare(dg.load(Path(__file__).parents[1] / "io/frozen/study.toml"), Late())
    assert both.imperfect.status == "time_limit"
    assert close(both.ties.best.value, 4)
    assert close(both.imperfect.value, max(4, both.one_unit_plan.value))


def test_with_no_time_only_what_is_proven_is_claimed():
    game = flow_game(budgets=(6, 3))
    both, optimum = dg.compare(game, "enumerate", time_limit=0), dg.solve(game).value
    assert both.status == both.imperfect.status == both.ties.status == "time_limit"
    assert both.loss == 0 and "loses nothing" not in both.sentence
    assert ("promises" in both.sentence) == (both.perfect.status == "optimal")
    assert both.imperfect.lower_bound <= optimum + 1e-9


def test_a_loss_against_an_unproven_optimum_is_a_lower_bound():
    both = dg.compare(flow_game())
    open_ended = attrs.evolve(both.imperfect, status="time_limit", upper_bound=math.inf)
    sentence = attrs.evolve(both, imperfect=open_ended).sentence
    assert "at least 8.5, so that model loses at least 1.83333" in sentence


def test_the_perfect_model_is_no_yardstick_for_itself():
    with pytest.raises(dg.DadgameError, match="real optimum"):
        dg.compare(flow_game(), "perfect")
