"""One suite that both solvers pass."""

import itertools
import math
import sys

import numpy as np
import pytest
from scipy.sparse import csr_array

from dadgame import DadgameError
from dadgame.solvers import SOLVERS, Program, Rows, Stop, load, read_program

INF = math.inf


@pytest.fixture(params=SOLVERS)
def solver(request):
    if request.param == "gurobi":
        pytest.importorskip("gurobipy")
    return request.param


def program(objective, matrix, row_low, row_high, high, **others):
    objective, matrix, row_low, row_high, high = (
        np.array(part, dtype=float) for part in (objective, matrix, row_low, row_high, high)
    )
    low = np.zeros(len(high))
    return Program(objective, csr_array(matrix), row_low, row_high, low, high, **others)


def knapsack(size=10, rows=2):
    rng = np.random.default_rng(1)
    weights = rng.uniform(1, 9, (rows, size))
    limits = weights.sum(axis=1) / 2
    whole = np.ones(size, dtype=bool)
    return program(weights.sum(axis=0) + 1, weights, [-INF] * rows, limits, whole, integer=whole)


def best_by_listing(problem, allowed=lambda choice: True):
    choices = map(np.array, itertools.product([0, 1], repeat=len(problem.low)))
    fitting = (c for c in choices if (problem.matrix @ c <= problem.row_high).all() and allowed(c))
    return max(problem.objective @ choice for choice in fitting)


def test_an_lp_gives_its_solution_and_prices(solver, capfd):
    answer = load(program([3, 2], [[1, 1]], [1], [4], [3, INF], offset=5), solver).solve()
    assert (answer.status, answer.value, answer.bound) == ("optimal", 16, 16)
    assert answer.primal.tolist() == [3, 1]
    assert answer.reduced_costs.tolist() == [1, 0]
    assert answer.duals.tolist() == [2]
    assert capfd.readouterr() == ("", "")


def test_a_changed_lp_is_solved_again(solver):
    model, first = load(program([3, 2], [[1, 1]], [1], [4], [3, 9]), solver), np.array([0])
    assert model.solve().value == 11
    model.set_bounds(first, np.zeros(1), np.ones(1))
    assert model.solve().value == 9
    model.set_objective(first, np.array([7.0]))
    assert model.solve().value == 13
    model.add_rows(Rows(csr_array([[0.0, 1.0]]), np.array([-INF]), np.array([2.0])))
    assert model.solve().value == 11
    model.set_bounds(np.arange(2), np.zeros(2), np.zeros(2))
    assert model.solve().status == "infeasible"


def test_infeasible_and_unbounded_are_told_apart(solver):
    def status(row_low):
        lp = program([1, 0], [[0, 1]], [row_low], [INF], [INF, 1])
        return load(lp, solver).solve().status

    assert (status(0), status(2)) == ("unbounded", "infeasible")


@pytest.mark.parametrize("presolve", [True, False])
def test_a_mip_is_solved_to_the_end(solver, presolve):
    model = load(knapsack(), solver)
    if not presolve:
        model.skip_presolve()
    answer = model.solve()
    assert answer.value == pytest.approx(best_by_listing(knapsack()), rel=1e-9)
    assert answer.bound == pytest.approx(answer.value, rel=1e-9)


@pytest.mark.parametrize("seconds", [0, 0.02])
def test_a_time_limit_leaves_a_valid_bound(solver, seconds):
    problem = knapsack(150, 30)
    answer = load(problem, solver).solve(seconds)
    assert answer.status == "time_limit"
    assert answer.bound >= max(answer.value, 0.4 * problem.objective.sum())


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_in_a_callback_surfaces(solver, error):
    def separator(primal, bound):
        raise error

    with pytest.raises(error):
        load(knapsack(), solver).solve(separator=separator)


def test_a_callback_can_stop_the_solve(solver):
    def separator(primal, bound):
        raise Stop

    assert load(knapsack(), solver).solve(separator=separator).status == "stopped"


def test_gurobi_honors_lazy_rows():
    pytest.importorskip("gurobipy")
    at_most_two = Rows(csr_array(np.ones((1, 10))), np.array([-INF]), np.array([2.0]))
    answer = load(knapsack(), "gurobi").solve(
        separator=lambda primal, bound: at_most_two if primal.sum() > 2.5 else None
    )
    assert answer.value == pytest.approx(best_by_listing(knapsack(), lambda c: c.sum() <= 2))


def test_a_small_licence_gives_advice():
    pytest.importorskip("gurobipy")
    ones = np.ones(2500)
    try:
        value = load(program(ones, [ones], [0], [7], ones), "gurobi").solve().value
    except DadgameError as error:
        assert "too large for your Gurobi licence" in str(error) and "'highs'" in str(error)
    else:
        assert value == 7  # this machine has a full licence


def test_a_missing_solver_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    monkeypatch.delitem(sys.modules, "dadgame.solvers.gurobi", raising=False)
    with pytest.raises(DadgameError, match=r"dadgame\[gurobi\]"):
        load(knapsack(), "gurobi")
    with pytest.raises(DadgameError, match="Did you mean 'highs'"):
        load(knapsack(), "high")


def test_a_file_that_minimizes_is_negated():
    text = b"Minimize\n cost: 2 a + 3 b + 1\nSubject To\n need: a + b >= 4\nBounds\n a <= 3\nEnd\n"
    read = read_program("plan.lp", text)
    assert (read.maximize, read.variables, read.constraints) == (False, ("a", "b"), ("need",))
    assert load(read.program).solve().value == -10


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("plan.txt", b"", "format"),
        ("plan.lp", b"no program", "Cannot read plan.lp"),
        ("absent.mps", None, "Check the path"),
        ("plan.lp", b"Minimize\n a + [ a^2 ] / 2\nSubject To\n a >= 1\nEnd\n", "quadratic"),
    ],
)
def test_a_bad_file_is_refused(name, data, cause):
    with pytest.raises(DadgameError, match=cause):
        read_program(name, data)
