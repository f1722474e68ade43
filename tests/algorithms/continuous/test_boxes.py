import numpy as np
import pytest
from scipy.optimize import linprog

from dadgame.algorithms.continuous.boxes import bound_by_lines
from dadgame.algorithms.continuous.envelope import bound_by_envelopes
from dadgame.algorithms.continuous.polynomial import Polynomial
from dadgame.algorithms.continuous.problem import ReducedGame
from dadgame.algorithms.continuous.simplex import best_mixture
from dadgame.algorithms.continuous.view import PlayerView
from dadgame.runtime.clock import Clock
from tests.continuous_games import game_on, payoffs, random_game


def draw(rng, region, count):
    """Points within the caps, many of them at 0."""
    shares = rng.uniform(-0.3, 1, (count, len(region.low))).clip(0)
    points = region.low + shares * (region.high - region.low)
    return np.round(points) if region.whole else points


@pytest.mark.parametrize("seed", range(12))
def test_the_polynomial_is_the_expected_payoff(seed):
    game, rng = random_game(seed), np.random.default_rng(seed)
    problem = ReducedGame.of(game)
    polynomial = Polynomial.tabulate(problem, Clock())
    defense, attack = draw(rng, problem.defenses, 1)[0], draw(rng, problem.attacks, 1)[0]
    plans = problem.defenses.units(defense)[None], problem.attacks.units(attack)[None]
    survival = problem.survival(defense, attack)
    payoff, slopes = polynomial.gradient(survival)
    size = np.abs(polynomial.table).max()
    assert payoff == pytest.approx(payoffs(game, *plans).item(), abs=1e-12 * size)
    nudged = polynomial.payoff(survival + 1e-6 * np.eye(len(survival)))
    assert slopes == pytest.approx((nudged - payoff) / 1e-6, abs=1e-4 * size)


@pytest.mark.parametrize(
    ("sign", "bound"), [(1, bound_by_lines), (-1, bound_by_lines), (-1, bound_by_envelopes)]
)
@pytest.mark.parametrize("seed", range(30))
def test_no_plan_in_a_box_beats_its_bound_or_escapes_its_narrowing(seed, sign, bound):
    problem, rng = ReducedGame.of(random_game(seed, exposed=4)), np.random.default_rng(seed)
    region, other = (problem.defenses, problem.attacks)[::sign]
    view = PlayerView(problem, region, sign, Polynomial.tabulate(problem, Clock()))
    low, high = np.sort([draw(rng, region, 20), draw(rng, region, 20)], axis=0)
    rivals = draw(rng, other, 3 if bound is bound_by_lines else 1)
    cutoff = float(np.median(view.gains(low, rivals).min(axis=1)))
    found = bound(view, low, high, np.tile(rivals, (20, 1, 1)), cutoff)
    for box in range(20):
        shares = rng.uniform(-0.2, 1.2, (200, low.shape[1])).clip(0, 1)
        points = low[box] + shares * (high[box] - low[box])
        points = np.round(points) if region.whole else points
        gains = view.gains(points, rivals).min(axis=1) - 100 * view.polynomial.resolution
        gains[~region.holds(points)] = -np.inf
        assert gains.max() <= found.bound[box]
        outside = ((points < found.low[box]) | (points > found.high[box])).any(axis=1)
        assert (gains[outside] <= cutoff).all()


def test_a_bound_tightens_with_the_square_of_the_width():
    problem = ReducedGame.of(game_on())
    view = PlayerView(problem, problem.attacks, -1, Polynomial.tabulate(problem, Clock()))
    widths = np.array([[0.1], [0.01]]) * np.ones(5)
    found = bound_by_lines(view, 0.6 - widths, 0.6 + widths, np.ones((2, 1, 5)), -np.inf)
    wide, narrow = found.bound - found.gain
    assert 0 < narrow < wide / 50


def test_mixtures_equal_those_of_a_real_solver():
    rng = np.random.default_rng(0)
    gains, excess = rng.normal(size=(25, 4, 16)), rng.normal(size=(25, 2, 16)) - 0.2
    gains[:, 3] = gains[:, 0]
    mixture = best_mixture(gains, excess)
    for box in range(25):
        rows = np.block([[-gains[box], np.ones((4, 1))], [excess[box], np.zeros((2, 1))]])
        limits = [(0, 1)] * 16 + [(None, None)]
        best = linprog([0] * 16 + [-1], rows, np.zeros(6), [[1] * 16 + [0]], [1], limits)
        priced = mixture.weights[box] @ gains[box] - mixture.prices[box] @ excess[box]
        assert priced.max() == pytest.approx(-best.fun, abs=1e-7)
