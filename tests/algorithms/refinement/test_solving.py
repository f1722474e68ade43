"""`sra` and `def`, which share their programs."""

import itertools
import json
import math
from functools import cache, partial

import networkx as nx
import numpy as np
import pytest

import dadgame as dg
from dadgame.algorithms.refinement.attacker import AttackerProblem
from dadgame.algorithms.refinement.master import Master
from dadgame.io.grid import Grid
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.solvers import Answer
from dadgame.solvers.highs import HighsModel
from tests.awkward_games import bottleneck_program, constrained_game, random_program, uneven_network
from tests.games import MODELS, close, flow_game, random_game

FAMILIES = {
    **{model: partial(random_game, model=model, monotone=False, arcs=5) for model in MODELS},
    "program": random_program,
    "uneven": uneven_network,
    "constrained": constrained_game,
}
FORMS = {
    "sampling": dg.SRA(cell_bound="sampling", samples=3),
    "gurobi": dg.SRA("gurobi"),
    "callbacks": dg.SRA("gurobi", callbacks=True),
    "callbacks-sampling": dg.SRA("gurobi", callbacks=True, cell_bound="sampling", samples=3),
    "def-gurobi": dg.DEF("gurobi"),
}
BOTH = pytest.mark.parametrize("strategy", ["sra", "def"])
BRIDGE = flow_game()


@cache
def optimum(game):
    return dg.solve(game, "enumerate").value


@cache
def game_of(family, seed):
    return FAMILIES[family](seed)


def assert_honest(game, solution):
    """The bounds hold the optimum, and the defense keeps its guarantee."""
    best, sign = optimum(game), game.recourse.sign
    kept = dg.evaluate(game, solution.defense).value
    assert solution.lower_bound - 1e-7 * abs(best) <= best
    assert best <= solution.upper_bound + 1e-7 * abs(best)
    assert sign * solution.value <= sign * kept + 1e-7 * abs(kept)


def assert_optimal(game, strategy):
    solution = dg.solve(game, strategy)
    assert solution.status == "optimal"
    assert_honest(game, solution)
    assert close(solution.value, optimum(game), 1e-6)
    assert close(dg.evaluate(game, solution.defense, solution.attack).value, solution.value, 2e-6)
    return solution


@BOTH
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("family", FAMILIES)
def test_the_optimum_is_that_of_enumeration(family, seed, strategy):
    assert_optimal(game_of(family, seed), strategy)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("family", FAMILIES)
def test_every_form_finds_it(family, form):
    assert_optimal(game_of(family, 1), FORMS[form])


@pytest.mark.parametrize(
    "contest",
    [
        dg.Binomial(2, dg.Tullock(baseline=0.5)),
        dg.Table(survival=[[0.9, 0.3], [0.95, 0.6]]),
        dg.Table(survival=[[1, 0.5], [0.7, 0.9]]),
        dg.Table(
            states=[0.2, 0.5, 1],
            probabilities=[[[0, 0, 1], [0.6, 0.3, 0.1]], [[0, 0, 1], [0.1, 0.8, 0.1]]],
        ),
    ],
    ids=["parts", "hazard", "not-monotone", "three-states"],
)
@pytest.mark.parametrize("strategy", ["sra", "def", FORMS["callbacks"]], ids=str)
def test_contests_beyond_the_papers(contest, strategy):
    assert_optimal(flow_game(budgets=(2, 2), max_units=1, contest=contest), strategy)


def test_a_grid_agrees_with_the_search():
    game = Grid(4, budget_factor=2, levels=2, seed=2).game()
    values = [dg.solve(game, strategy).value for strategy in ("search", "sra", "def")]
    assert values == pytest.approx([values[0]] * 3, rel=1e-6)


@pytest.mark.parametrize(("family", "seed"), [("uneven", 14), ("program", 67)])
def test_programs_on_which_presolve_has_erred(family, seed):
    assert_optimal(game_of(family, seed), "def")


@pytest.mark.parametrize("first_lie", [0, 2, 5])
def test_no_optimum_rests_on_presolve(first_lie, monkeypatch):
    solve, count = HighsModel.solve, itertools.count()

    def lying(model, *arguments, **options):
        if model._mixed and model._presolve != "off" and next(count) >= first_lie:
            return Answer("infeasible", bound=-math.inf)
        return solve(model, *arguments, **options)

    monkeypatch.setattr(HighsModel, "solve", lying)
    assert_optimal(flow_game(), "sra")
    assert next(count) > first_lie


def test_the_attack_is_a_best_response_where_no_defense_helps(monkeypatch):
    graph = nx.DiGraph()
    nx.add_path(graph, "sabt", capacity=4)
    nx.add_path(graph, "sct", capacity=7)
    monkeypatch.setattr(AttackerProblem, "run_heuristic", lambda self: None)
    assert assert_optimal(flow_game(graph, budgets=(1, 3), max_units=1), "sra").value == 0


@BOTH
@pytest.mark.parametrize("gap", [0.05, 0.5])
@pytest.mark.parametrize("family", MODELS)
def test_a_wide_gap_keeps_the_bounds_honest(family, gap, strategy):
    solution = dg.solve(game := game_of(family, 2), strategy, gap=gap)
    assert solution.status == "optimal"
    assert solution.gap <= gap
    assert_honest(game, solution)


@BOTH
@pytest.mark.parametrize("checks", [0, 3, 20, 60, 150])
@pytest.mark.parametrize(
    ("stop", "status"), [(OutOfTime, "time_limit"), (KeyboardInterrupt, "interrupted")]
)
def test_a_stopped_solve_has_honest_bounds(strategy, checks, stop, status, monkeypatch):
    game, count = BRIDGE, itertools.count()

    def check(clock):
        if next(count) == checks:
            raise stop

    with monkeypatch.context() as patch:
        patch.setattr(Clock, "check", check)
        solution = dg.solve(game, strategy)
    assert solution.status == status
    assert np.isfinite([solution.lower_bound, solution.upper_bound]).all()
    assert_honest(game, solution)


@pytest.mark.parametrize("strategy", ["sra", "def", FORMS["callbacks"]], ids=str)
@pytest.mark.parametrize("seconds", [0, 1e-4])
def test_a_solver_that_runs_out_of_time_leaves_honest_bounds(strategy, seconds, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Clock, "remaining", seconds)
        solution = dg.solve(BRIDGE, strategy)
    assert_honest(BRIDGE, solution)


@pytest.mark.parametrize("program", [Master, AttackerProblem])
def test_an_exception_in_a_gurobi_callback_surfaces(program, monkeypatch):
    def separate(self, primal, bound):
        raise ZeroDivisionError("in the callback")

    monkeypatch.setattr(program, "_callback", separate)
    with pytest.raises(ZeroDivisionError, match="in the callback"):
        dg.solve(BRIDGE, FORMS["callbacks"])


def test_the_result_records_the_refinement():
    solution = dg.solve(BRIDGE, "sra")
    details = json.loads(json.dumps(dict(solution.details), default=dict))
    assert min(details[count] for count in ("refinements", "cuts", "attacks", "programs")) > 0
    assert {tree["player"] for tree in details["trees"]} == {"attacker", "defender"}
    for tree in details["trees"]:
        root = tree["root"]
        value = dg.evaluate(BRIDGE, solution.defense, tree["attack"]).value
        assert root["lower"] - 1e-6 <= value <= root["upper"] + 1e-6
        shares = [child["probability"] for child in root["children"]] or [1]
        assert sum(shares) == pytest.approx(1)
    again = dg.solve(BRIDGE, "sra")
    assert (again.defense, again.attack) == (solution.defense, solution.attack)


def test_def_refuses_with_a_size_estimate():
    game = Grid(9, budget_factor=4, levels=4).game()
    with pytest.raises(dg.UnsupportedGameError, match=r"65,536 scenarios.*[\d,]+ MB.*'search'"):
        dg.solve(game, "def")
    with pytest.raises(dg.UnsupportedGameError, match="max_megabytes"):
        dg.solve(Grid(4, budget_factor=2, levels=2).game(), dg.DEF(max_megabytes=1))


def hidden_bottleneck(dual_bound):
    recourse = bottleneck_program(dual_bound)
    return dg.Game(dg.Defender(0), dg.Attacker(2, forbidden=["c", "d"]), dg.Operator(recourse))


@BOTH
def test_a_dual_bound_is_asked_for_and_checked(strategy):
    with pytest.raises(dg.UnsupportedGameError, match=r"set operator\.dual_bound"):
        dg.solve(hidden_bottleneck(None), strategy)
    with pytest.raises(dg.DadgameError, match=r"dual_bound is too small: with 'a' at state 0, 'b'"):
        dg.solve(hidden_bottleneck(6), strategy)
    assert assert_optimal(hidden_bottleneck(10), strategy).value == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"callbacks": True}, "HiGHS has no lazy constraints"),
        ({"cell_bound": "sample"}, "Did you mean 'sampling'"),
        ({"samples": 0}, "samples"),
        ({"solver": "cplex"}, "Unknown solver"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(dg.DadgameError, match=message):
        dg.SRA(**options)
