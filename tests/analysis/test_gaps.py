"""A wide gap may cost precision, but no analysis may pass a gapped value off as exact."""

from pathlib import Path

import attrs
import networkx as nx
import pytest
from pytest import approx

import dadgame as dg
from dadgame.report.wording import known
from dadgame.runtime.clock import Stalled
from tests.games import flow_game

WATER = Path(__file__).parents[2] / "scenarios" / "water.toml"


@attrs.frozen
class Loose(dg.Strategy):
    """Uses all of the gap that it is allowed: the worst plan within it, and the widest bounds."""

    name = "loose"
    narrowest: float = 0.0

    def solve(self, game, run):
        gap = 0.999 * max(run.gap, self.narrowest)
        scores = [dg.evaluate(game, game.defenses.decode(one)) for one in game.defenses.plans()]
        best = max(one.value for one in scores)
        near = (one for one in scores if one.value >= best * (1 - gap))
        plan = min(near, key=lambda one: one.value)
        run.offer(game.defenses.encode(plan.defense), game.attacks.encode(plan.attack), plan.value)
        run.cap(plan.value / (1 - gap))
        if not run.closed:
            raise Stalled


def pipes(defender=None, contest=None, **attacker):
    """With d units on the pipe of 12, one attack unit leaves 4 + 12 d / (d + 1): 4, 10, 12, 13."""
    graph = nx.MultiDiGraph()
    graph.add_edge("s", "t", capacity=12, component="big")
    graph.add_edge("s", "t", capacity=4, vulnerable=False)
    return dg.Game(
        defender or dg.Defender(3, 3),
        dg.Attacker(1, **attacker),
        dg.Operator(dg.MaxFlow(graph, "s", "t")),
        contest or dg.Tullock(),
    )


@pytest.mark.parametrize(("target", "budget"), [(11, 2), (12, 2), (12.5, 3), (13, 3)])
def test_bounds_that_straddle_the_target_are_narrowed(target, budget):
    least = dg.least_budget(pipes(), target, Loose(), gap=0.3)
    assert (least.status, least.budget, least.lower_bound) == ("optimal", budget, budget)
    assert least.solution.value >= target


@pytest.mark.parametrize(("target", "budget", "lower_bound"), [(11, None, 1), (10, 1, 1)])
def test_bounds_that_stay_astride_prove_nothing(target, budget, lower_bound):
    least = dg.least_budget(pipes(), target, Loose(narrowest=0.3))
    assert (least.budget, least.lower_bound) == (budget, lower_bound)
    assert least.status == ("stalled" if budget is None else "optimal")


def test_the_water_supply_needs_9_whatever_the_gap():
    least = dg.least_budget(dg.load(WATER), 75, gap=0.05)
    assert (least.status, least.budget, least.lower_bound) == ("optimal", 9, 9)


def test_a_continuous_budget_is_bracketed():
    """4 + 12 (d + 1) / (d + 2) reaches 12.4 at d = 4/3."""
    game = pipes(dg.Defender(0, 3, continuous=True), dg.Tullock(baseline=1))
    least = dg.least_budget(game, 12.4, gap=0.05)
    assert least.status == "optimal" and least.lower_bound <= 4 / 3 <= least.budget * (1 + 1e-7)
    assert least.lower_bound == approx(least.budget, rel=1e-3)


def test_only_the_defenders_own_constraints_make_a_budget_too_small():
    needy = dg.Defender(3, 3, constraints=[dg.Constraint({"big": 1}, at_least=2)])
    assert dg.least_budget(pipes(needy), 5).budget == 2

    class Failing(dg.Strategy):
        def solve(self, game, run):
            raise dg.DadgameError("This strategy ignores defender.constraints.")

    with pytest.raises(dg.DadgameError, match="ignores"):
        dg.least_budget(pipes(), 17, Failing())


def test_an_attacker_who_must_spend_has_its_attacks_ranked():
    game = pipes(constraints=[dg.Constraint({"big": 1}, at_least=1)])
    assert [one.value for one in dg.worst_attacks(game, {"big": 1})] == [10]


def test_a_gapped_optimum_gives_way_to_a_better_plan_and_is_worded_as_a_range():
    both = dg.compare(pipes(), Loose(), gap=0.3)
    assert both.imperfect.value == both.perfect_plan.value == 13
    assert "loses at most 1.2" in both.sentence
    assert known(both.imperfect) == "13 to 14.28"
    answer = dg.whatif(pipes(), {"big": 2}, Loose(), gap=0.3)
    assert (answer.optimum.value, answer.optimal_plan.name) == (12, "best found")
    assert (answer.best_move.value, answer.best_move.gain) == approx((13, 1))


def test_ties_are_those_of_the_perfect_models_true_optimum():
    for game in (flow_game(), dg.load(WATER, {"defender.budget": 6})):
        wide, exact = (dg.compare(game, gap=gap, max_ties=10) for gap in (0.6, None))
        assert (wide.perfect.upper_bound, wide.ties.count) == (
            exact.perfect.value,
            exact.ties.count,
        )
        assert wide.loss_bounds[0] <= exact.loss + 1e-9 <= wide.loss_bounds[1] + 2e-9
