"""Huge numbers beside small ones, against closed forms and exact rational arithmetic."""

from functools import cache

import attrs
import pytest

import dadgame as dg
from dadgame.solvers.base import NumericalError
from dadgame.solvers.highs import HighsModel
from tests.awkward_games import mixed_game
from tests.continuous_games import SMOOTH, at_most, bracket
from tests.games import close, flow_game
from tests.rational import System

STRATEGIES = ["search", "sra", "def", "enumerate"]
SEEDS = {  # the large ones have each misled a method
    "mixed": [*range(8), 59, 187, 479, 727],
    "scattered": [*range(4), 251, 779, 1251, 1451, 1511],
    "program": [*range(4)],
}


def arc(ends, component=None, capacity=1e3, cost=0):
    fate = {"component": component} if component else {"vulnerable": False}
    return {"tail": ends[0], "head": ends[1], "capacity": capacity, "cost": cost} | fate


def one_attack(arcs, nodes, penalty=None):
    recourse = System("min-cost-flow", arcs, nodes, penalty).recourse()
    return dg.Game(dg.Defender(0), dg.Attacker(1), dg.Operator(recourse))


def two_roads(penalty, attacker):
    arcs = [arc("st", "a", cost=1), arc("st", "b", cost=5)]
    recourse = System("shortest-path", arcs, {"s": {}}, penalty).recourse()
    return dg.Game(dg.Defender(2, 2, continuous=True), attacker, dg.Operator(recourse), SMOOTH)


@cache
def solved_exactly(family, seed):
    game, oracle = mixed_game(seed, program=family == "program", scatter=family == "scattered")
    return game, oracle, oracle.optimum()


@pytest.mark.parametrize("strategy", ["auto", *STRATEGIES[1:]])
@pytest.mark.parametrize(
    ("family", "seed"), [(name, seed) for name in SEEDS for seed in SEEDS[name]]
)
def test_mixed_magnitudes_against_rational_arithmetic(family, seed, strategy):
    game, oracle, optimum = solved_exactly(family, seed)
    solution, sign = dg.solve(game, strategy), game.recourse.sign
    guarantee = oracle.guarantee(game.defenses.encode(solution.defense))
    assert solution.status == "optimal"
    assert close(sign * solution.value, optimum, 1e-6)
    assert close(guarantee, optimum, 1e-6)
    assert close(sign * dg.evaluate(game, solution.defense).value, guarantee, 1e-6)


def test_a_guarantee_that_presolve_overstated_is_withdrawn():
    game, _, optimum = solved_exactly("scattered", 13143)
    assert close(-dg.solve(game, dg.SRA("gurobi")).value, optimum, 1e-6)


@pytest.mark.parametrize("failing", ["linear", "mixed-integer"])
@pytest.mark.parametrize("strategy", ["sra", "def"])
def test_a_solver_that_fails_on_the_numbers_costs_time_only(strategy, failing, monkeypatch):
    game, solve = flow_game(budgets=(2, 2)), HighsModel.solve

    def fragile(model, *arguments, **options):
        if options if failing == "mixed-integer" else not model._mixed:
            raise NumericalError
        return solve(model, *arguments, **options)

    monkeypatch.setattr(HighsModel, "solve", fragile)
    assert close(dg.solve(game, strategy).value, dg.solve(game, "enumerate").value)


@pytest.mark.parametrize("seed", range(12))
def test_a_continuous_defender_against_rational_arithmetic(seed):
    game, oracle = mixed_game(seed, continuous=True)
    game = attrs.evolve(game, attacker=attrs.evolve(game.attacker, continuous=False))
    whole = attrs.evolve(game, defender=attrs.evolve(game.defender, continuous=False))
    solution, attacks = dg.solve(game), list(game.attacks.plans())
    floor, ceiling = bracket(game, solution)
    assert solution.status == "optimal"
    assert at_most(floor, oracle.guarantee(game.defenses.encode(solution.defense), attacks))
    assert all(at_most(oracle.guarantee(plan, attacks), ceiling) for plan in whole.defenses.plans())


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("huge", [1e12, 1e17, 1e40])
def test_a_huge_penalty_hides_no_other(huge, strategy):
    nodes = {"s": {"supply": 9}, "a": {"demand": 2, "penalty": huge}, "b": {"demand": 3}}
    game = one_attack([arc("sa"), arc("sb", "road", cost=2)], nodes, penalty=7)
    assert dg.solve(game, strategy).value == 21


@pytest.mark.parametrize("penalty", [None, 1e15, 1e40])
def test_a_penalty_that_no_attack_reaches_leaves_a_continuous_game_alone(penalty):
    solution = dg.solve(two_roads(penalty, dg.Attacker(1)))
    assert solution.status == "optimal"
    assert solution.lower_bound <= 1 + 4 / 3.5 + 1e-9 <= solution.upper_bound + 2e-9 < 2.146


def test_a_continuous_attacker_needs_a_penalty_only_if_it_can_cut_the_network():
    with pytest.raises(dg.DadgameError, match=r"Set `operator\.penalty`"):
        dg.solve(two_roads(None, dg.Attacker(1, continuous=True)))
    shield = dg.Constraint({"b": 1}, at_most=0)
    solution = dg.solve(two_roads(None, dg.Attacker(1, continuous=True, constraints=[shield])))
    assert solution.value == pytest.approx(1 + 4 / 3.5, rel=1e-3)


@pytest.mark.parametrize("seed", [3, 34, 51, 55])
def test_a_first_bound_that_fails_on_the_numbers_is_skipped(seed, monkeypatch):
    game, _ = mixed_game(seed, continuous=True, scatter=seed == 55)
    usual = dg.solve(game)
    monkeypatch.setattr("dadgame.algorithms.continuous.parameters.SLOW_OUTCOMES", 0)
    assert close(dg.solve(game).value, usual.value, 1e-3)


def test_continuous_bounds_widen_where_precision_runs_out():
    game = two_roads(1e15, dg.Attacker(1))
    unlikely = dg.Shots(1e-15)  # the penalty is within reach, and adds about 1 to the cost
    game = attrs.evolve(game, attacker=dg.Attacker(2), component_contests={"b": unlikely})
    solution = dg.solve(game, time_limit=1e6)
    assert solution.status == "stalled"
    assert solution.lower_bound <= 1 + 5 / 3.5 <= solution.upper_bound


def test_an_amount_below_the_flow_unit_is_refused_only_if_it_matters():
    nodes = {"s": {"supply": 1e11}, "a": {"demand": 1e11}, "b": {"demand": 1e-4, "penalty": 1e20}}
    main = arc("sa", "main", capacity=1e11)
    assert close(
        dg.solve(one_attack([main, arc("sb")], nodes | {"s": {"supply": 2e11}}, 3)).value, 3e11
    )
    with pytest.raises(dg.DadgameError, match="cannot be computed exactly"):
        dg.solve(one_attack([main, arc("sb", "spur")], nodes, 3))


def test_a_huge_demand_hides_no_shortage_of_a_small_one():
    nodes = {"s": {"supply": 2e13}, "a": {"demand": 1e13}, "b": {"demand": 1}}
    with pytest.raises(dg.DadgameError, match="only 0 of 1 units"):
        dg.solve(one_attack([arc("sa", capacity=1e13), arc("sb", "spur")], nodes))
