import math

import numpy as np
import pytest

import dadgame as dg
from dadgame.algorithms.continuous import parameters
from dadgame.algorithms.continuous.heuristics import Heuristics
from dadgame.io.grid import Grid
from dadgame.runtime.clock import Clock, OutOfTime
from tests.awkward_games import bottleneck_program
from tests.continuous_games import (
    SMOOTH,
    arcs,
    at_most,
    bracket,
    game_on,
    grid_plans,
    payoffs,
    random_game,
)


def assert_optimum(solution, value, gap=1e-3):
    assert solution.status == "optimal"
    assert solution.gap <= gap
    assert at_most(solution.lower_bound, value)
    assert at_most(value, solution.upper_bound)


def shaped(shape, function):
    function.shape = shape
    return function


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
@pytest.mark.parametrize("gap", [1e-3, 1e-7])
def test_parallel_arcs_get_defense_in_proportion_to_capacity(scale, gap):
    # With the baselines the defender has 4 units against 2, on each arc in the same ratio.
    solution = dg.solve(game_on(arcs(20 * scale, 10 * scale), budgets=(3, 2)), gap=gap)
    assert (solution.strategy, solution.status) == ("continuous", "optimal")
    assert solution.lower_bound / scale <= 20 <= solution.upper_bound / scale <= 20 * (1 + gap)
    assert solution.defense == pytest.approx({"a": 13 / 6, "b": 5 / 6}, abs=0.05)


@pytest.mark.parametrize("seed", range(24))
def test_bounds_against_fine_grids(seed):
    game = random_game(seed, exposed=2)
    solution = dg.solve(game)
    floor, ceiling = bracket(game, solution)
    defense, attack = game.defenses.encode(solution.defense), game.attacks.encode(solution.attack)
    defenses, attacks = grid_plans(game.defenses, 6), grid_plans(game.attacks, 40)
    assert solution.status == "optimal"
    assert at_most(floor, payoffs(game, defense[None], attacks).min())
    assert at_most(payoffs(game, defense[None], attack[None]).item(), ceiling, 1e-6)
    # The grid's attacker is a little weaker than the real one.
    assert at_most(payoffs(game, defenses, attacks).min(axis=1).max(), ceiling, 3e-3)


@pytest.mark.parametrize("seed", range(12))
def test_the_tree_needs_no_local_search_to_find_the_optimum(seed, monkeypatch):
    game = random_game(seed, exposed=4)
    usual = dg.solve(game)
    monkeypatch.setattr(Heuristics, "polish", lambda self, defense, region=None: defense)
    blind = dg.solve(game)
    assert blind.status == "optimal"
    assert at_most(blind.lower_bound, usual.upper_bound)
    assert at_most(usual.lower_bound, blind.upper_bound)


@pytest.mark.parametrize("seed", range(8))
def test_bounds_from_linear_programs_enclose_the_optimum(seed, monkeypatch):
    game = random_game(seed)
    exact = dg.solve(game)
    monkeypatch.setattr(parameters, "MAX_OUTCOMES", 0)
    monkeypatch.setattr(parameters, "SLOW_OUTCOMES", 0)
    monkeypatch.setattr(parameters, "RELAXATION_ROUNDS", 4)
    relaxed = dg.solve(game, time_limit=1e6)
    monkeypatch.undo()
    floor, ceiling = bracket(game, relaxed)
    assert at_most(bracket(game, exact)[0], ceiling)
    assert at_most(floor, game.recourse.sign * dg.evaluate(game, relaxed.defense).value)
    played = dg.evaluate(game, relaxed.defense, relaxed.attack).value
    assert at_most(game.recourse.sign * played, ceiling)


def test_a_large_game_gets_bounds_with_a_time_limit_and_advice_without():
    game = game_on(arcs(*[5] * 20, series=True), budgets=(30, 0.2))
    solution = dg.solve(game, time_limit=1e6)
    assert solution.status == "stalled"
    assert 4 < solution.lower_bound < 5 * (2 / 2.01) ** 20 < solution.upper_bound
    assert dg.evaluate(game, solution.defense, time_limit=1e6, samples=2).status == "stalled"
    with pytest.raises(dg.UnsupportedGameError, match=r"20 components in play.*Set a time_limit"):
        dg.evaluate(game, solution.defense)


def test_fractions_beat_every_whole_plan_on_a_grid():
    grid = Grid(3, budget_factor=2, levels=3).game().recourse
    whole, fractional = (
        dg.solve(game_on(grid, budgets=(6, 6), continuous=(free, True)), gap=0.02)
        for free in (False, True)
    )
    assert fractional.lower_bound > whole.upper_bound
    assert fractional.details["attack_boxes"] < 20_000


def test_the_logistic_jump_is_taken_by_tiny_attacks():
    game = game_on(arcs(8, 8, 8, series=True), dg.Logistic(), budgets=(0, 1))
    solution = dg.solve(game)
    assert_optimum(solution, 8 / 4 / (1 + math.e))
    assert sorted(solution.attack.values()) == pytest.approx([0, 0, 1], abs=1e-9)


def test_a_component_that_constraints_shield_gets_no_tiny_attack():
    shield = {"constraints": [dg.Constraint({"a": 1, "b": 1}, at_least=1)]}
    game = game_on(arcs(8, 8, 8, series=True), dg.Logistic(), budgets=(0, 1), attacker=shield)
    solution = dg.solve(game)
    assert_optimum(solution, 8 / 2 / (1 + math.e))
    assert "c" not in solution.attack


def test_shots_that_jump():
    assert_optimum(dg.solve(game_on(contest=dg.Shots(hit=1))), 0)
    assert_optimum(dg.solve(game_on(contest=dg.Shots(0.5, mitigation=1))), 24)
    sure = dg.solve(game_on(arcs(8, 8, series=True), dg.Shots(1, 0.5), budgets=(2, 2)))
    assert_optimum(sure, 8 * 0.5**2)


def test_a_linear_program_equals_its_network():
    program = dg.LinearProgram(
        [1, 1], components={"a": [0], "b": [1]}, upper=[20, 10], maximize=True, offset=-50
    )
    assert_optimum(dg.solve(game_on(program, dg.Binomial(3, SMOOTH), budgets=(3, 2))), -30)


def test_a_dual_bound_that_is_too_small_gives_no_false_guarantee(monkeypatch):
    # A unit of a or b is worth 10 only while c and d stand, which no first check tries.
    program = bottleneck_program(dual_bound=6)
    game = game_on(program, budgets=(0, 6), attacker={"forbidden": ["c", "d"]})
    monkeypatch.setattr(parameters, "SLOW_OUTCOMES", 0)
    assert_optimum(dg.solve(game), 10 * (1 - (6 / 7) ** 2))
    monkeypatch.setattr(parameters, "MAX_OUTCOMES", 0)
    with pytest.raises(dg.DadgameError, match="dual_bound is too small"):
        dg.solve(game)


def test_a_black_box_works_unless_a_loss_helps():
    def box(weight):
        return dg.BlackBox(
            lambda left: 20 * left["a"] + weight * left["b"], ["a", "b"], maximize=True
        )

    assert_optimum(dg.solve(game_on(box(10), budgets=(3, 2))), 20)
    with pytest.raises(dg.UnsupportedGameError, match="can gain from losing 'b'"):
        dg.solve(game_on(box(-10)))


def test_finer_choices_help_whoever_has_them():
    coarse_defender, both, coarse_attacker = (
        dg.solve(game_on(continuous=pairing))
        for pairing in [(False, True), (True, True), (True, False)]
    )
    assert coarse_defender.upper_bound < both.value < both.upper_bound < coarse_attacker.value
    whole = [*coarse_defender.defense.values(), *coarse_attacker.attack.values()]
    assert all(type(units) is int for units in whole)
    assert dg.solve(game_on()).defense == both.defense


@pytest.mark.parametrize("continuous", [(True, True), (False, True), (True, False)])
def test_games_with_nothing_to_decide(continuous):
    assert_optimum(dg.solve(game_on(budgets=(4, 0), continuous=continuous)), 24)
    assert_optimum(dg.solve(game_on(arcs(7), budgets=(9, 9), continuous=continuous)), 7 * 3.5 / 6.5)


def test_spending_on_a_harmless_component_can_meet_a_constraint():
    sides = [dg.Constraint({"a": 1, "b": -1}, at_most=0)]
    game = game_on(arcs(6, 1), defender={"constraints": sides}, attacker={"forbidden": ["b"]})
    assert_optimum(dg.solve(game), 1 + 6 * 2.5 / 5.5)


@pytest.mark.parametrize("role", ["defender", "attacker"])
def test_constraints_that_no_plan_meets(role):
    sides = [
        dg.Constraint({"a": 1, "b": -1}, at_least=0.1),
        dg.Constraint({"a": 1, "b": -1}, at_most=0),
    ]
    with pytest.raises(dg.DadgameError, match=f"meets {role}.constraints"):
        dg.solve(game_on(arcs(6, 1), **{role: {"constraints": sides}}))


@pytest.mark.parametrize("shape", ["monotone", "s-shaped"])
def test_a_function_with_a_declared_shape(shape):
    contest = shaped(shape, lambda defense, attack: (defense + 0.5) / (defense + 0.5 + attack))
    assert_optimum(dg.solve(game_on(arcs(20, 10), contest, budgets=(3, 2))), 20)


def test_a_monotone_function_may_have_steps():
    contest = shaped("monotone", lambda defense, attack: 0.9 if attack < 1.7 else 0.2)
    assert_optimum(dg.solve(game_on(arcs(20, 10), contest)), 20 * 0.2 + 10 * 0.9)


@pytest.mark.parametrize(
    ("contest", "message"),
    [
        (dg.Tullock(), r"jumps at zero.*positive baseline"),
        (dg.Binomial(2), r"jumps at zero.*positive baseline"),
        (dg.Perfect(), r"jumps at zero.*continuous = false"),
        (dg.Table(survival=[[1, 0.5], [1, 0.7]]), r"whole units only.*continuous = false"),
        (lambda defense, attack: 0.5**attack, 'shape = "monotone"'),
        (shaped("monotone", lambda defense, attack: math.cos(attack) ** 2), "is not monotone"),
        (shaped("s-shaped", lambda _, attack: 0.5 - (attack - 1.5) ** 3 / 8), "is not s-shaped"),
        (shaped("monotone", lambda defense, attack: 1 - attack), "Keep it from 0 to 1"),
    ],
)
def test_contests_without_honest_bounds_are_refused(contest, message):
    game = game_on(arcs(20, 10), contest)
    for ask in (dg.solve, lambda game: dg.evaluate(game, {})):
        with pytest.raises(dg.DadgameError, match=message):
            ask(game)


@pytest.mark.parametrize("checks", [0, 10, 40, 80, 160, 320])
@pytest.mark.parametrize(
    ("stop", "status"), [(OutOfTime, "time_limit"), (KeyboardInterrupt, "interrupted")]
)
def test_a_stopped_solve_has_honest_bounds(checks, stop, status, monkeypatch):
    game, left = game_on(), iter(range(checks))

    def check(clock):
        if next(left, None) is None:
            raise stop

    with monkeypatch.context() as patch:
        patch.setattr(Clock, "check", check)
        solution = dg.solve(game)
    assert solution.status == status
    assert solution.upper_bound >= 11.4074
    defense = game.defenses.encode(solution.defense)
    assert solution.value <= payoffs(game, defense[None], grid_plans(game.attacks, 1)).min()
    assert solution.value <= dg.evaluate(game, solution.defense).value
    assert np.isfinite(solution.value) or checks < 80


def test_boxes_given_up_for_memory_stay_in_the_bound(monkeypatch):
    monkeypatch.setattr(parameters, "MAX_OPEN", 4)
    solution = dg.solve(game_on(), time_limit=1e6)
    assert solution.status == "stalled"
    assert solution.lower_bound <= 11.4074 <= solution.upper_bound
