"""Integer variables in a linear program, against listing every whole point."""

from itertools import product

import numpy as np
import pytest

import dadgame as dg
from dadgame.recourse.base import OutcomeWithLosses


def random_program(seed, rows, least_weight):
    generator = np.random.default_rng(seed)
    prices, upper = generator.integers(-2, 20, 5), generator.integers(1, 4, 5)
    matrix = generator.integers(least_weight, 9, (rows, 5))
    room, unit = generator.integers(5, 25, rows), 10.0 ** generator.integers(-6, 7)
    program = dg.LinearProgram(
        unit * prices, matrix / unit, at_most=room / unit, upper=upper, integer=True,
        components={"a": [0, 1], "b": 2, "c": 3}, maximize=True,
    )  # fmt: skip

    def best(states):
        high = np.floor(upper * np.append(states, 1)[[0, 0, 1, 2, 3]]).astype(int)
        points = np.array(list(product(*map(range, high + 1))))
        return unit * (points[(points @ matrix.T <= room).all(axis=1)] @ prices).max()

    return program, best


@pytest.mark.parametrize(("rows", "least_weight"), [(1, 0), (2, 0), (2, -4)])
def test_the_optimum_is_that_of_the_best_whole_point(rows, least_weight):
    for seed in range(8):
        program, best = random_program(seed, rows, least_weight)
        operate = program.operation()
        for states in np.random.default_rng(seed).choice([0, 0.5, 1, 1], (5, 3)):
            assert operate(states).payoff == pytest.approx(best(states), rel=1e-12)
        assert least_weight < 0 or isinstance(operate(np.ones(3)), OutcomeWithLosses)
        dg.check_operator(program, samples=3)


FILE = b"""Maximize
 3 trucks + 2 vans + 0.5 bikes
Subject To
 drivers: 2 trucks + 1.5 vans + bikes <= 6.2
Bounds
 trucks <= 2
 bikes <= 1
General
 trucks
Binary
 vans
End
"""


def fleet():
    return dg.LinearProgram.from_file("a.lp", {"yard": "trucks", "garage": "vans"}, data=FILE)


def test_a_file_mixes_whole_binary_and_continuous_variables():
    operate = fleet().operation()
    assert operate(np.ones(2)).payoff == pytest.approx(6 + 2 + 0.35)
    assert operate(np.array([0.75, 0.9])).payoff == pytest.approx(3 + 0.5)


@pytest.mark.parametrize("strategy", ["sra", "def", "continuous"])
def test_strategies_that_need_duals_refuse(strategy):
    game = dg.Game(dg.Defender(1), dg.Attacker(1), dg.Operator(fleet()))
    with pytest.raises(dg.UnsupportedGameError, match="search"):
        dg.solve(game, strategy)


def test_integer_variables_are_given_as_flags_names_or_positions():
    def fingerprint(integer):
        program = dg.LinearProgram([1, 1, 1], upper=2.5, components={"a": 0}, integer=integer)
        return dg.Game(dg.Defender(1), dg.Attacker(1), dg.Operator(program)).fingerprint

    assert len({*map(fingerprint, ([False, True, False], ["x1"], "x1", [1]))}) == 1
    assert fingerprint(False) == fingerprint([]) != fingerprint(True) != fingerprint("x1")
    for given, cause in (([0, 1, 1], "flags or positions"), (["y"], "`integer`.*variable 'y'")):
        with pytest.raises(dg.DadgameError, match=cause):
            fingerprint(given)
