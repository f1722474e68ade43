import numpy as np
import pytest

from dadgame.algorithms.mixture.bounds import ProvenBounds
from dadgame.runtime.clock import Clock
from tests.uncertain_games import Oracle, system_game, uncertain_game


@pytest.mark.parametrize("seed", range(26))
def test_bounds_hold_at_any_effort_and_close_in_the_end(seed):
    features = None if seed % 5 % 2 else ("hazard",)
    game = uncertain_game(seed + 60, features) if seed < 18 else system_game(seed)
    oracle, sign = Oracle(game), game.recourse.sign
    defense = oracle.feasible(game.defenses)[-1]
    attacks = {name: plans[len(plans) // 2] for name, plans in oracle.attacks.items()}
    units = game.defenses.encode(defense)
    rows = game.encode_attack(attacks if game.attacker.types else attacks[""])
    played = sign * sum(p * oracle.score(defense, attacks[one]) for one, p in oracle.types.items())
    guarantee, best, noise = sign * oracle.guarantee(defense), sign * oracle.optimum(), oracle.noise

    for effort in (0, 1, 12):
        bounds = ProvenBounds(game, effort, Clock())
        low, high = bounds.of_pair(units, rows)
        assert low - noise <= played <= high + noise
        assert bounds.floor(units) <= guarantee + noise
        assert bounds.ceiling(rows) >= best - noise
    closed = ProvenBounds(game, 10**5, Clock()).of_pair(units, rows)
    assert np.allclose(closed, played, rtol=0, atol=100 * noise)
