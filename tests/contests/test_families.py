"""Each family of contests against its formula."""

import itertools
import math

import numpy as np
import pytest
from scipy.stats import binom

import dadgame as dg
from dadgame.contests import base
from tests.games import flow_game

FORMULAS = [
    (dg.Tullock(), lambda d, a: d / (d + a)),
    (dg.Tullock(1, 3, 0.5), lambda d, a: 3 * (d + 0.5) / (3 * (d + 0.5) + a)),
    (dg.Tullock(2.5, 0.4, 1), lambda d, a: 1 / (1 + a**2.5 / (0.4 * (d + 1) ** 2.5))),
    (dg.Tullock(0.5), lambda d, a: d**0.5 / (d**0.5 + a**0.5)),
    (dg.Logistic(), lambda d, a: 1 / (1 + math.exp(a - d))),
    (dg.Logistic(2, -0.5), lambda d, a: 1 / (1 + math.exp(2 * (a - d + 0.5)))),
    (dg.Shots(0.4), lambda d, a: 0.6**a),
    (dg.Shots(0.9, 0.25), lambda d, a: (1 - 0.9 * 0.75**d) ** a),
    (dg.Shots(1, 1), lambda d, a: d > 0),
    (dg.Perfect(), lambda d, a: d > 0),
]


@pytest.mark.parametrize(("contest", "formula"), FORMULAS)
def test_survival_follows_the_formula_and_binomial_repeats_it(contest, formula):
    for defense, attack in itertools.product([0, 0.3, 1, 2, 7], repeat=2):
        survival = float(formula(defense, attack)) if attack else 1.0
        assert contest.probabilities(defense, attack) == pytest.approx([1 - survival, survival])
        parts = dg.Binomial(3, contest).probabilities(defense, attack)
        assert parts == pytest.approx(binom.pmf(range(4), 3, survival))
    assert dg.Binomial(4, contest).states == (0, 0.25, 0.5, 0.75, 1)
    dg.check_contest(contest, monotone=True)
    assert flow_game(contest=dg.Binomial(3, contest)).odds.monotone


@pytest.mark.parametrize("contest", [dg.Tullock(5000), dg.Logistic(5000)])
def test_a_decisive_contest_does_not_overflow(contest):
    assert [contest.survival(defense, 500) for defense in (1, 500, 1000)] == [0, 0.5, 1]


def test_a_table_is_read_by_defense_then_attack_in_any_order_of_states():
    assert dg.Table([[0.9, 0.25], [1, 0.5]]).probabilities(0, 1) == (0.75, 0.25)
    table = dg.Table(states=[1, 0, 0.5], probabilities=[[[0.7, 0.1, 0.2]]])
    assert (table.states, table.probabilities(0, 0)) == ((0, 0.5, 1), (0.1, 0.2, 0.7))


@pytest.mark.parametrize(
    ("contest", "monotone"),
    [
        (lambda d, a: 0.9 * (1 + d) / (1 + d + a), True),
        (lambda d, a: 1 / (1 + d), False),
        (lambda d, a: [1, 0.2, 0.200001][a], False),
        # The mean rises with defense, but so does the chance of the lowest state.
        (dg.Table(None, [0, 0.5, 1], [[[0, 1, 0]] * 3, *[[[0.1, 0, 0.9]] * 3] * 2]), False),
    ],
)
def test_monotonicity_is_detected(contest, monotone):
    assert flow_game(contest=contest).odds.monotone == monotone


class Halves:
    states = (0, 0.5, 1)

    def __init__(self, chances):
        self.probabilities = lambda defense, attack: chances


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: dg.Tullock(intensity=0), "intensity must be a finite number above 0"),
        (lambda: dg.Tullock(baseline=-1), "baseline"),
        (lambda: dg.Logistic("steep"), "intensity"),
        (lambda: dg.Shots(40), "hit.*at most 1"),
        (lambda: dg.Binomial(2.5), "whole number"),
        (lambda: dg.Binomial(2, dg.Binomial(2)), "states 0 and 1"),
        (lambda: dg.Table([[1, 0.5], [1]]), "equal length"),
        (lambda: dg.Table([[1.5]]), "Keep it from 0 to 1"),
        (lambda: dg.Table([[1, 0.5]]), "no entry for 0 defense and 2 attack"),
        (lambda: dg.Table(states=[0, 1], probabilities=[[[0.5, 0.4]]]), "sum to 0.9"),
        (lambda: dg.Table(states=[0, 2], probabilities=[[[0.5, 0.5]]]), "from 0 to 1"),
        (lambda: dg.Tullock, r"Write Tullock\(\)"),
        (lambda: "tullock", "not a contest"),
        (lambda: lambda d, a: d / (d + a), "At 0 defense and 0 attack.*ZeroDivisionError"),
        (lambda: lambda d, a: math.nan, "NaN"),
        (lambda: lambda d, a: np.float64(1 - a), "At 0 defense and 2 attack.*probability -1"),
        (lambda: lambda d, a: None, "return a probability"),
        (lambda: Halves([0.5, 0.5]), "2 probabilities for 3 states"),
        (lambda: Halves([0.5, 0.5, 0.5]), "sum to 1.5"),
    ],
)
def test_a_faulty_contest_is_refused_with_its_cause(make, cause):
    with pytest.raises(dg.DadgameError, match=cause):
        flow_game(contest=make())


@pytest.mark.parametrize("contest", [dg.Tullock(1.5), dg.Binomial(12)])
def test_many_levels_are_checked_a_row_at_a_time_with_the_same_numbers(contest, monkeypatch):
    one_by_one = [base.checked_probabilities(contest, 3, attack).tolist() for attack in range(40)]
    monkeypatch.delattr(base, "checked_probabilities")
    assert base.checked_row(contest, 3, 39).tolist() == one_by_one
