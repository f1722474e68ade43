import numpy as np
import pytest

from dadgame.players.knapsack import fractional_knapsack, greedy_plans
from tests.awkward_games import constrained_game
from tests.games import flow_game


@pytest.mark.parametrize("seed", range(12))
def test_the_best_plan_lies_between_the_greedy_one_and_the_bound(seed):
    space, rng = constrained_game(seed).attacks, np.random.default_rng(seed)
    gains = rng.uniform(0, 5, (len(space.most), 4)).cumsum(axis=1)
    everyone = np.arange(len(gains))
    best = max(gains[everyone, plan].sum() for plan in space.plans())
    (greedy,) = greedy_plans(space, np.ones((1, len(gains))), gains)
    assert best <= fractional_knapsack(space, gains) + 1e-9
    assert not space.overspends(greedy)
    assert (space.affordable(greedy) < 1).all()


def test_greedy_plans_follow_their_own_weights():
    weights = np.array([[5.0, 4, 0, 0, 0], [0, 0, 1, 0, 9]])
    plans = greedy_plans(flow_game().attacks, weights, np.tile([0.0, 3, 5], (5, 1)))
    assert plans.tolist() == [[2, 1, 0, 0, 0], [0, 0, 1, 0, 2]]
