"""`fit` against closed forms, and against a logistic regression."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.special import expit
from scipy.stats import binom, chi2

import dadgame as dg


def records_of(contest, trials=200, seed=0, least=0):
    draw = np.random.default_rng(seed)
    return [
        {
            "defense": d,
            "attack": a,
            "trials": trials,
            "survived": int(draw.binomial(trials, contest.probabilities(d, a)[1])),
        }
        for d in range(least, 5)
        for a in range(1, 5)
    ]


def test_one_chance_has_a_closed_form():
    found = dg.fit(dg.Shots, [(0, 1, 30, 100)], free=["hit"])

    def excess(hit):
        return 2 * (binom.logpmf(70, 100, 0.7) - binom.logpmf(70, 100, hit)) - chi2.ppf(0.95, 1)

    assert found.contest.hit == approx(0.7, abs=1e-6)
    assert found.intervals["hit"] == approx(
        (brentq(excess, 0.1, 0.7), brentq(excess, 0.7, 0.9)), 1e-5
    )
    assert found.log_likelihood == approx(binom.logpmf(70, 100, 0.7))


def test_tullock_is_a_logistic_regression_on_the_log_ratio():
    frame = pd.DataFrame(records_of(dg.Tullock(1.7, 2), least=1))
    x, beta = np.column_stack([np.log(frame.defense / frame.attack), np.ones(16)]), np.zeros(2)
    for _ in range(20):  # Newton's method
        p = expit(x @ beta)
        beta += np.linalg.solve(200 * x.T * (p * (1 - p)) @ x, x.T @ (frame.survived - 200 * p))
    found = dg.fit("tullock", frame, ["intensity", "advantage"]).contest
    assert (found.intensity, math.log(found.advantage)) == approx(tuple(beta), 1e-5)


class Decay:
    """It has no defaults, checks nothing, and keeps nothing under its own name."""

    states = (0, 1)

    def __init__(self, rate, shield):
        self._numbers = rate, shield

    def probabilities(self, defense, attack):
        survival = math.exp(-self._numbers[0] * attack / (1 + self._numbers[1] * defense))
        return 1 - survival, survival


@pytest.mark.parametrize(
    ("kind", "truth"),
    [
        (dg.Tullock, {"intensity": 2, "advantage": 0.7, "baseline": 0.5}),
        (dg.Tullock, {"intensity": 1, "advantage": 1, "baseline": 0}),
        (dg.Logistic, {"intensity": 0.8, "baseline": -1}),
        (dg.Shots, {"hit": 0.9, "mitigation": 0.4}),
        (Decay, {"rate": 0.3, "shield": 3}),
    ],
)
def test_it_recovers_the_truth(kind, truth):
    found = dg.fit(kind, records_of(kind(**truth), 10**6))
    assert isinstance(found.contest, kind) and found.parameters == approx(truth, abs=0.02)
    for name, (low, high) in found.intervals.items():
        assert low <= found.parameters[name] <= high < low + 0.1


def test_intervals_cover_the_truth():
    fits = [
        dg.fit(dg.Tullock(), records_of(dg.Tullock(2), 5, seed), "intensity") for seed in range(40)
    ]
    assert sum(low <= 2 <= high for low, high in (one.intervals["intensity"] for one in fits)) >= 35


@pytest.mark.parametrize(
    ("kind", "records", "free", "words"),
    [
        (dg.Tullock, [(2, 2, 4, 10), (3, 3, 6, 10)], "intensity", "cannot identify intensity"),
        (
            dg.Tullock,
            [(2, 1, 7, 10), (4, 2, 6, 10)],
            ["intensity", "advantage"],
            "intensity and advantage",
        ),
        (dg.Tullock, [(2, 1, 9, 9), (1, 2, 0, 9)], "intensity", "looks like chance"),
        (dg.Tullock, [(2, 1, 1), (1, 1, 1)], "advantage", "cannot identify advantage"),
        (dg.Shots, [(0, 1, 3, 10), (0, 2, 1, 10)], None, "cannot identify mitigation"),
        (dg.Tullock, [(0, 1, 1, 9), (1, 2, 3, 9)], "intensity", "defense 0 and attack 1.*survivor"),
        (dg.Tullock, [(1, 1, 3)], None, "more survived than were tried"),
        (dg.Tullock, [{"defense": 1, "survived": 1}], None, "headed `attack`"),
        (dg.Tullock, [(1, 2, 1)], "intensty", "Did you mean 'intensity'"),
        (dg.Shots, [(1, 2, 1)], "mitigation", "needs 'hit'"),
        (dg.Perfect, [(1, 2, 1)], None, "no free numeric parameter"),
    ],
)
def test_what_cannot_be_fitted_says_why(kind, records, free, words):
    with pytest.raises(dg.DadgameError, match=words):
        dg.fit(kind, records, free)


def test_a_wrong_form_is_doubted():
    with pytest.warns(dg.DadgameWarning, match="more than chance explains"):
        dg.fit(dg.Logistic, records_of(dg.Shots(0.5, 0.2), 5000))


def test_the_command_prints_a_contest_for_a_scenario(command, tmp_path):
    path, saved = tmp_path / "records.csv", tmp_path / "fit.json"
    path.write_text("Defence;Attack;Survived\n" + "1;1;yes\n" * 3 + "1;1;no\n")
    ran = command("fit", path, "--kind", "shots", "--set", "mitigation=0.5", "-o", saved)
    assert ran.lines[-4:] == ["[contest]", 'kind = "shots"', "mitigation = 0.5", "hit = 0.5"]
    assert dg.load_result(saved) == dg.fit(dg.Shots, path, fixed={"mitigation": 0.5})
