import random

import attrs
import numpy as np
import pytest

import dadgame as dg
from dadgame.contests.curve import curve_of
from tests.continuous_games import random_contest

UNITS = np.linspace(0, 4, 161)


@pytest.mark.parametrize("seed", range(24))
def test_curves_match_their_contests_and_have_the_declared_shape(seed):
    contest = random_contest(random.Random(seed))
    curve = curve_of(contest)
    survival = curve.survival(UNITS[:, None], UNITS)
    assert curve.parts == len(contest.states) - 1
    for defense, attack in np.ndindex(5, 5):
        chances = contest.probabilities(UNITS[defense**3], UNITS[attack**3])
        mean = np.dot(chances, contest.states)
        assert survival[defense**3, attack**3] == pytest.approx(mean, abs=1e-13)
    for rising in (survival[1:], -survival.T[1:]):
        bends = np.diff(rising, 2, axis=0)
        assert (np.diff(rising, axis=0) >= -1e-15).all()
        assert not (np.logical_or.accumulate(bends < -1e-13) & (bends > 1e-13)).any()


def test_a_subclass_with_its_own_chances_does_not_inherit_the_formula():
    @attrs.frozen
    class Halved(dg.Logistic):
        def survival(self, defense, attack):
            return super().survival(defense, attack) / 2

    with pytest.raises(dg.DadgameError, match='shape = "monotone"'):
        curve_of(Halved())


def test_a_misspelt_shape_is_named():
    def guess(defense, attack):
        return 0.5

    guess.shape = "monotonic"
    with pytest.raises(dg.DadgameError, match="Did you mean 'monotone'"):
        curve_of(dg.Binomial(2, guess))
