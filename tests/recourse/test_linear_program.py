import math
import pickle

import attrs
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import dadgame as dg
from tests.recourse.forms import charged_payoff, form_payoff

INF = math.inf
OWNERS = {"a": [0], "b": [1, 2], "c": 3}


def random_arrays(rng, shape):
    """A program on four owned variables that is feasible and bounded at every state."""
    objective, upper = rng.uniform(-3, 9, 7), rng.uniform(1, 9, 7)
    matrix = rng.uniform(0.2, 4, (3, 7)) * (rng.random((3, 7)) < 0.7)
    low, high = np.full(3, -INF), rng.uniform(5, 30, 3)
    if shape == "shortage":
        matrix[:, 4:], low = np.diag(rng.uniform(0.5, 2, 3)), np.where([1, 1, 0], high, -INF)
        objective[4:], upper[4:], high[0] = -rng.uniform(5, 20, 3), INF, INF
    elif shape == "incidence":
        matrix = np.array([rng.permutation([*rng.choice([-1, 1], 2), 0]) for _ in range(7)]).T
        low = high = np.zeros(3)
    elif shape == "general":
        matrix *= rng.choice([-1, 1], (3, 7))
        low[0] = high[0] = 0
    return objective, matrix, low, high, upper


def in_units(arrays, rows, columns, money, sign, **options):
    """The same program, with each row, each column and the objective in a unit of its own."""
    objective, matrix, low, high, upper = arrays
    return dg.LinearProgram(
        sign * money * objective / columns,
        matrix * rows[:, None] / columns,
        at_least=low * rows,
        at_most=high * rows,
        upper=upper * columns,
        components=OWNERS,
        maximize=bool(sign > 0),
        **options,
    )


def reference(objective, matrix, low, high, upper, states):
    bounds = Bounds(0, upper * np.append(states[[0, 1, 1, 2]], np.ones(3)))
    return -milp(-objective, constraints=LinearConstraint(matrix, low, high), bounds=bounds).fun


@pytest.mark.parametrize("shape", ["packing", "shortage", "incidence", "general"])
@pytest.mark.parametrize("seed", range(6))
def test_values_needs_and_big_ms_hold_in_any_units(shape, seed):
    rng = np.random.default_rng(seed)
    arrays = random_arrays(rng, shape)
    rows, columns = 10.0 ** rng.integers(-9, 10, 3), 10.0 ** rng.integers(-9, 10, 7)
    money, sign = 10.0 ** rng.integers(-12, 13), rng.choice([-1, 1])
    if shape == "incidence":  # its proof needs entries of 1
        rows, columns = np.full(3, rows[0]), np.full(7, rows[0])
    recourse = in_units(arrays, rows, columns, money, sign, offset=sign * money)
    operate, form = recourse.operation(), recourse.linear_form()
    assert form.worth_proven
    assert shape == "general" or np.isfinite(form.worth).all()
    form = type(form)(
        form.objective / money, 1, form.matrix, form.row_low, form.row_high,
        form.low, form.high, form.owner, form.worth / money,
    )  # fmt: skip
    for states in rng.choice([0, 0.3, 1], (4, 3)):
        outcome = operate(states)
        same = pytest.approx(1 + reference(*arrays, states), rel=1e-7, abs=1e-7)
        assert outcome.payoff / money == same
        assert 1 + reference(*arrays, outcome.needs) == same
        assert form_payoff(form, states) == same
        if np.isfinite(form.worth).all():
            assert charged_payoff(form, states) == same


@pytest.mark.parametrize("huge", [1e9, 1e15, 1e19])
def test_huge_stand_ins_for_no_limit_do_not_drown_the_data(huge):
    recourse = dg.LinearProgram(
        [3, 2, 1, 1, -huge],
        [[1, 1, 1, 1, -1]],
        at_most=0.005,
        upper=[0.003, huge, huge, huge, huge],
        components={"a": 0},
        maximize=True,
    )
    assert recourse.operation()(np.array([0.5])).payoff == pytest.approx(0.0115, rel=1e-9)


def factory(**changes):
    """Output is worth 5, and needs half a unit of power, which is worth 10 while it is short."""
    arguments = {
        "objective": [0, 5],
        "matrix": [[-1, 0.5]],
        "at_most": 0,
        "upper": [2, 6],
        "variables": ["power", "output"],
        "components": {"plant": "power"},
        "maximize": True,
    }
    return dg.LinearProgram(**arguments | changes)


def game_on(recourse, attacks=1, **options):
    return dg.Game(dg.Defender(1), dg.Attacker(attacks), dg.Operator(recourse), **options)


def test_a_bound_that_cannot_be_proven_is_infinite_or_the_users():
    assert np.isinf(factory().linear_form().worth[0])
    form = factory(dual_bound=10).linear_form()
    assert not form.worth_proven
    assert charged_payoff(form, np.zeros(1)) == pytest.approx(0)


def test_a_bound_that_is_too_small_is_refused_only_where_it_is_needed():
    recourse = factory(dual_bound=9)
    assert dg.solve(game_on(recourse), "enumerate").value == pytest.approx(10)
    with pytest.raises(dg.DadgameError, match=r"dual_bound = 9 is too small.*'power'"):
        recourse.linear_form()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"upper": [None, 6]}, "'power' of component 'plant' has no upper bound"),
        ({"upper": [1e30, 6]}, "no upper bound"),
        ({"lower": [1, 0]}, "lower bound 1.*penalty"),
        ({"lower": [-1, 0]}, "lower bound -1.*Split"),
        ({"components": {"a": "power", "b": [0]}}, "belongs to both 'a' and 'b'"),
        ({"components": {"a": "powre"}}, "Did you mean 'power'"),
        ({"components": {"a": -1}}, "Unknown variable -1"),
        ({"components": {"a": []}}, "has no variable"),
        ({"components": ["power"]}, "must map each component"),
        ({"matrix": [[1, 2, 3]]}, "rows of 2 finite"),
        ({"matrix": [1, 2]}, "rows of 2 finite"),
        ({"matrix": [[1, math.nan]]}, "rows of 2 finite"),
        ({"objective": "profit"}, "objective"),
        ({"at_most": [1, 2]}, "`at_most` must be one number, or 1"),
        ({"at_most": None}, "needs `at_least`, `at_most`"),
        ({"variables": ["x", "x"]}, "2 different names"),
        ({"dual_bound": -1}, "dual_bound"),
        ({"maximize": "no"}, "true or false"),
        ({"at_most": -5}, "infeasible with every component whole"),
        ({"upper": [-1, 6]}, "'power'.*above its upper bound"),
        ({"matrix": None, "at_most": None, "upper": [2, None]}, "unbounded"),
    ],
)
def test_bad_input_names_its_cause(changes, cause):
    with pytest.raises(dg.DadgameError, match=cause):
        factory(**changes)


def dispatch(plants=3, need=1):
    """Plants of size 1 must meet the need, with no way to fall short."""
    owners = {f"plant{place}": place for place in range(plants)}
    costs = range(1, plants + 1)
    return dg.LinearProgram(costs, [[1] * plants], at_least=need, upper=1, components=owners)


def test_infeasibility_matters_only_within_the_attackers_reach():
    assert dg.solve(game_on(dispatch(), attacks=2)).value == pytest.approx(2)
    with pytest.raises(dg.DadgameError, match=r"infeasible with 'plant0' at state 0.*penalty"):
        dg.evaluate(game_on(dispatch(), attacks=3), {}, {})
    with pytest.raises(dg.DadgameError, match="infeasible"):
        dg.evaluate(game_on(dispatch(), attacks=0, contest=dg.Table([[0.999], [1]])), {})


@pytest.fixture
def no_quick_check(monkeypatch):
    monkeypatch.setattr("dadgame.algorithms.feasibility.states.QUICK_TRIALS", 0)


@pytest.mark.usefixtures("no_quick_check")
@pytest.mark.parametrize("strategy", ["search", "enumerate", "mixture", "perfect"])
def test_a_breakdown_that_the_quick_check_misses_is_never_called_optimal(strategy):
    safe = game_on(dispatch(6, need=3), attacks=3)
    exact = dg.solve(safe.with_perfect_hardening() if strategy == "perfect" else safe, "enumerate")
    assert dg.solve(safe, strategy).value == pytest.approx(exact.value)
    with pytest.raises(dg.DadgameError, match="infeasible"):
        dg.solve(game_on(dispatch(6, need=3), attacks=6), strategy)


@pytest.mark.usefixtures("no_quick_check")
@pytest.mark.parametrize("continuous", [False, True])
def test_a_response_meets_a_breakdown_that_the_quick_check_misses(continuous):
    game = game_on(dispatch(14, need=10), attacks=5, contest=dg.Tullock(baseline=0.5))
    game = attrs.evolve(game, defender=attrs.evolve(game.defender, continuous=continuous))
    with pytest.raises(dg.DadgameError, match="infeasible"):
        dg.evaluate(game, {})


@pytest.mark.usefixtures("no_quick_check")
@pytest.mark.parametrize("strategy", ["auto", "mixture"])
def test_too_many_attacks_to_rule_out_a_breakdown_still_give_true_bounds(strategy):
    game = game_on(dispatch(plants=60, need=30), attacks=15)
    solution = dg.solve(game, strategy, time_limit=0.3)
    assert solution.status == "time_limit"
    assert solution.lower_bound <= sum(range(16, 46)) <= solution.upper_bound


LP = "Maximize\n 5 output + 1\nSubject To\n c: 0.5 output - power <= 0\nBounds\n power <= 2\nEnd\n"
MPS = """ROWS
 N value
 L c
COLUMNS
 output value 5 c 0.5
 power c -1
RHS
 rhs value -1
BOUNDS
 UP bound power 2
ENDATA
"""


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("a.lp", LP, 11),
        ("a.LP", "\ufeff" + LP.replace("\n", "\r\n"), 11),
        ("a.lp", LP.replace("Maximize\n 5", "Minimize\n -5"), -9),
        ("a.mps", "NAME a\nOBJSENSE\n MAX\n" + MPS, 11),
        ("a.mps", "NAME a\nOBJSENSE MAXIMIZE\n" + MPS, 11),
        ("a.mps", "*SENSE:Maximize\nNAME a\n" + MPS, 11),
        ("a.mps", "NAME a\n" + MPS.replace("value 5", "value -5"), -9),
    ],
)
def test_a_file_is_read_at_once_in_its_own_sense(tmp_path, name, text, value):
    (path := tmp_path / name).write_bytes(text.encode())
    game = game_on(dg.LinearProgram.from_file(path, {"plant": ["power"]}))
    path.unlink()
    copy = pickle.loads(pickle.dumps(game))
    assert dg.solve(copy, "enumerate").value == pytest.approx(value)
    assert copy.fingerprint == game.fingerprint != game_on(factory()).fingerprint


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.lp", LP.replace("power <= 0", "power + 3 <= 0"), "constant"),
        ("a.mps", "NAME a\n" + MPS.replace("c 0.5", "d 0.5"), '"d" in COLUMNS'),
        ("a.lp", "a shopping list", "Cannot read"),
    ],
)
def test_a_file_is_never_read_in_part(name, text, cause):
    with pytest.raises(dg.DadgameError, match=cause):
        dg.LinearProgram.from_file(name, {"plant": "power"}, data=text.encode())


def test_the_callers_arrays_are_copied():
    objective, upper = np.array([0.0, 5.0]), np.array([2.0, 6.0])
    recourse = factory(objective=objective, upper=upper)
    objective[:] = upper[:] = 0
    assert game_on(recourse).fingerprint == game_on(factory()).fingerprint


@pytest.mark.usefixtures("no_quick_check")
@pytest.mark.parametrize("ask", [dg.solve, lambda game: dg.evaluate(game, {})])
def test_no_bound_prunes_the_attack_that_leaves_no_solution(ask):
    """The pumps earn nothing, but one must run."""
    names = [*(f"plant {number}" for number in range(15)), "pump A", "pump B"]
    program = dg.LinearProgram(
        [1] * 15 + [0, 0],
        [[0] * 15 + [1, 1]],
        at_least=[1],
        upper=[100] * 15 + [1, 1],
        components={name: [place] for place, name in enumerate(names)},
        maximize=True,
    )
    attacker = dg.Attacker(4, 1, unit_costs={"pump A": 2, "pump B": 2})
    with pytest.raises(dg.DadgameError, match=r"pump A.*pump B"):
        ask(dg.Game(dg.Defender(1, 1), attacker, dg.Operator(program)))
