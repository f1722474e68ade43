import numpy as np
import pytest

import dadgame as dg
from dadgame.algorithms.continuous import parameters
from dadgame.algorithms.responders import responder
from dadgame.runtime.clock import Clock
from tests.continuous_games import arcs, at_most, game_on, grid_plans, payoffs, random_game


@pytest.mark.parametrize("tabulated", [True, False])
@pytest.mark.parametrize("seed", range(16))
def test_responses_against_a_fine_grid(seed, tabulated, monkeypatch):
    if not tabulated:
        monkeypatch.setattr(parameters, "MAX_OUTCOMES", 0)
    game = random_game(seed)
    defense = np.random.default_rng(seed).choice(grid_plans(game.defenses, 2))
    response = responder(game).respond(defense, Clock(1e6))
    on_grid = payoffs(game, defense[None], grid_plans(game.attacks, 10)).min()
    played = payoffs(game, defense[None], response.attack[None]).item()
    assert game.attacks.allows(response.attack)
    assert at_most(response.floor, min(on_grid, played))
    assert at_most(played, response.payoff)
    if tabulated:
        assert response.stopped is None
        assert at_most(response.payoff, played)
        assert at_most(response.payoff, response.floor, 1e-3)


def test_an_even_attack_is_worst_for_equal_arcs_in_series():
    evaluation = dg.evaluate(game_on(arcs(9, 9, 9, series=True)), dict.fromkeys("abc", 1), gap=1e-7)
    assert evaluation.value == pytest.approx(9 * 0.6**3, rel=1e-7)
    assert evaluation.attack == pytest.approx(dict.fromkeys("abc", 1), abs=1e-3)


def test_lower_caps_hold_for_one_call():
    attacker = responder(game_on(arcs(20, 10)))
    assert attacker.respond(np.zeros(2), Clock(), np.array([0, 3.0])).attack == pytest.approx(
        [0, 3]
    )
    assert attacker.respond(np.zeros(2), Clock()).attack[0] > 1


def test_no_time_gives_a_feasible_attack_and_no_claim():
    game = game_on(attacker={"constraints": [dg.Constraint({"s->a": 1, "a->t": 1}, at_least=2)]})
    response = responder(game).respond(np.zeros(5), Clock(0))
    assert (response.stopped, response.floor) == ("time_limit", -np.inf)
    assert game.attacks.allows(response.attack)
