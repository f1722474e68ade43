"""Load shed under DC power flow, against a formulation on cycles that has no angles."""

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.optimize import linprog

import dadgame as dg
from dadgame.recourse.power import operation

pytestmark = pytest.mark.filterwarnings("ignore::dadgame.DadgameWarning")
EVERYTHING = ["branches", "generators", "buses"]


def case_of(loads, generators, branches):
    """From {bus: Pd}, [(bus, Pmax)] and [(from, to, x, rateA, tap)]."""
    return {
        "bus": [[bus, 1, load] for bus, load in loads.items()],
        "gen": [[bus, 0, 0, 0, 0, 1, 100, 1, most] for bus, most in generators],
        "branch": [[a, b, 0, x, 0, rate, 0, 0, tap, 0, 1] for a, b, x, rate, tap in branches],
    }


def random_case(seed):
    """With islands, parallel branches, taps, negative loads, and negative or zero reactances."""
    draw = np.random.default_rng(seed)
    buses, unit = (10 * draw.permutation(8) + 3).tolist(), 10.0 ** draw.integers(-3, 4)
    loads = dict(zip(buses, unit * np.append(draw.integers(-10, 60, 7), 25), strict=True))
    generators = [(draw.choice(buses), unit * draw.integers(20, 150)) for _ in range(3)]
    branches = [
        [*draw.choice(buses, 2, replace=False), draw.uniform(0.01, 0.5), unit * rate, tap]
        for rate, tap in zip(draw.integers(0, 5, 12) * 15, draw.choice([0, 0.9], 12), strict=True)
    ]
    branches[0][2] *= [1, 1, -0.1, 0][seed % 4]
    return case_of(loads, generators, branches)


def shed_by_cycles(case, states):
    """Kirchhoff's laws on the flows. `states` are of the branches, buses and generators."""
    bus, gen, branch = (np.array(case[key], dtype=float) for key in ("bus", "gen", "branch"))
    of_branch, of_bus, of_gen = np.split(states, [len(branch), len(branch) + len(bus)])
    tails, heads, plants = (bus[:, :1] == ends for ends in (*branch.T[:2], gen[:, 0]))
    scale = np.minimum.reduce([of_branch, of_bus @ tails, of_bus @ heads])
    live, unit = scale > 0, np.abs(bus[:, 2]).max()
    inflow, branch, scale = (1.0 * heads - tails)[:, live], branch[live], scale[live]
    cycles = null_space(inflow).T * branch[:, 3] * np.where(branch[:, 8], branch[:, 8], 1) / scale
    kirchhoff = np.block([
        [inflow, plants, -np.eye(len(bus))],
        [cycles, np.zeros((len(cycles), len(gen) + len(bus)))],
    ])  # fmt: skip
    limits = np.where(branch[:, 5], branch[:, 5] * scale, np.inf)
    low = [*-limits, *0 * of_gen, *np.minimum(bus[:, 2] * of_bus, 0)]
    supply = gen[:, 8] * np.minimum(of_gen, of_bus @ plants)
    high = [*limits, *supply, *np.maximum(bus[:, 2] * of_bus, 0)]
    served = np.append(np.zeros(len(limits) + len(gen)), bus[:, 2] > 0)
    bounds = np.column_stack([low, high]) / unit
    best = linprog(-served, A_eq=kirchhoff, b_eq=np.zeros(len(kirchhoff)), bounds=bounds)
    return bus[:, 2].clip(0).sum() + best.fun * unit


@pytest.mark.parametrize("dense_buses", [100, 0], ids=["compiled", "linear program"])
def test_the_shed_is_that_of_kirchhoffs_laws(dense_buses, monkeypatch):
    monkeypatch.setattr(operation, "MAX_DENSE_BUSES", dense_buses)
    for seed in range(12):
        case = random_case(seed)
        grid = dg.DCPower(case, EVERYTHING)
        operate, slack = grid.operation(), -1e-7 * grid.payoff_range[0]
        for states in np.random.default_rng(seed).choice([0, 0.3, 1], (6, 23), p=[0.1, 0.1, 0.8]):
            assert -operate(states).payoff == pytest.approx(shed_by_cycles(case, states), abs=slack)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_screening_bounds_each_outage_closely_and_needs_no_linear_program(seed):
    grid = dg.DCPower(random_case(seed), EVERYTHING)
    operate, each = grid.operation(), np.arange(23)
    for states in np.random.default_rng(seed).choice([0, 0.3, 1], (10, 23), p=[0.1, 0.1, 0.8]):
        exact = [operate(states * (each != lost)).payoff for lost in each]
        floors, kept = operate.screen(states, each), np.minimum(exact, operate(states).payoff)
        assert (floors <= np.add(exact, 1e-8)).all()
        assert (floors - kept).min() >= 0.15 * grid.payoff_range[0]
    assert "_program" not in vars(operate)
    dg.check_operator(grid, samples=4)


TRIANGLE = case_of(
    {1: 0, 2: 0, 3: 100}, [(1, 200)], [(1, 3, 0.1, 20, 0), (1, 2, 0.1, 100, 0), (2, 3, 0.1, 100, 0)]
)


def test_an_outage_can_help():
    """The weak line takes two thirds of any transfer, so only 30 MW arrive while it stands."""
    grid = dg.DCPower(TRIANGLE)
    assert grid.operation()(np.ones(3)).payoff == -70
    assert grid.operation()(np.array([0.0, 1, 1])).payoff == 0
    attacker = dg.Attacker(2, forbidden=[(2, 1), "3--2"])
    best = dg.solve(dg.Game(dg.Defender(0), attacker, dg.Operator(grid)))
    assert (best.status, best.value, best.attack) == ("optimal", 70, {})


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_a_game_is_solved_as_by_enumeration(seed):
    grid, contest = dg.Operator(dg.DCPower(random_case(seed))), dg.Shots(0.7, 0.5)
    game = dg.Game(dg.Defender(1), dg.Attacker(2, 2), grid, contest)
    assert dg.solve(game).value == pytest.approx(dg.solve(game, "enumerate").value, rel=2e-6)


def test_components_are_named_after_the_buses():
    case = case_of({7: 0, 30: 9}, [(7, 5), (7, 0), (7, 5)], [(7, 30, 1, 4, 0), (7, 30, 1, 4, 0)])
    assert dg.DCPower(case).components.names == ("7--30", "7--30#2")
    grid = dg.DCPower(case, ["Generators", "buses"])
    assert grid.components.names == ("7", "30", "G7", "G7#2")
    assert nx.is_connected(grid.network.to_networkx())


def test_what_is_out_of_service_or_not_modeled_is_left_out_with_a_note():
    case = {key: np.pad(rows, ((0, 0), (0, 4))).astype(float) for key, rows in TRIANGLE.items()}
    case["branch"][0, 10], case["branch"][1, 9], case["bus"][2, 4] = 0, 5, 1
    case["bus"] = np.vstack([case["bus"], [4, 4, 50, 0, 0, 0, 0]])
    with pytest.warns(dg.DadgameWarning) as notes:
        grid = dg.DCPower(case)
    assert "1 of the buses, 1 of the branches" in str(notes[0].message)
    assert "1 shunt, 1 phase shift" in str(notes[1].message)
    assert grid.operation()(np.ones(2)).payoff == 0


@pytest.mark.parametrize(
    ("key", "row", "column", "value", "cause"),
    [
        ("branch", 1, 1, 9, "row 2 of the case's `branch`, tbus is 9.*unknown"),
        ("gen", 0, 0, 9, "`gen`, bus is 9"),
        ("bus", 1, 0, 1, "no earlier bus"),
        ("bus", 2, 2, 0, "No bus of the case has a load"),
        ("branch", 0, 3, np.nan, "x is nan"),
        ("branch", 0, 5, -1, "rateA is -1"),
        ("gen", 0, 7, 0, "no generator in service"),
    ],
)
def test_a_faulty_case_is_refused(key, row, column, value, cause):
    cells = np.array(TRIANGLE[key], dtype=float)
    cells[row, column] = value
    with pytest.raises(dg.DadgameError, match=cause):
        dg.DCPower(TRIANGLE | {key: cells})


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([5], "MATPOWER .m file"),
        ([{"bus": TRIANGLE["bus"]}], "no `gen`"),
        ([TRIANGLE | {"gen": [[1, 2], [3]]}], "rows of at least 9 numbers"),
        ([TRIANGLE, "generator"], "Did you mean 'generators'"),
    ],
)
def test_faulty_arguments_are_refused(arguments, cause):
    with pytest.raises(dg.DadgameError, match=cause):
        dg.DCPower(*arguments)
