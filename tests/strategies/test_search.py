import attrs
import pytest

import dadgame as dg
from tests.games import MODELS, close, random_game


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(25))
def test_search_equals_enumeration(model, seed):
    game = random_game(seed, model)
    oracle, found = dg.solve(game, "enumerate"), dg.solve(game, "search")
    assert found.status == "optimal"
    assert close(found.value, oracle.value)
    assert close(dg.evaluate(game, found.defense).value, oracle.value)
    assert close(dg.evaluate(game, found.defense, found.attack).value, oracle.value)


@pytest.mark.parametrize("seed", range(12))
def test_more_defense_budget_never_hurts(seed):
    game = random_game(seed, arcs=10, budget=4)
    richer = [attrs.evolve(game.defender, budget=budget) for budget in range(7)]
    values = [dg.solve(attrs.evolve(game, defender=defender)).value for defender in richer]
    payoffs = [game.recourse.sign * value for value in values]
    assert all(poor <= rich or close(poor, rich) for poor, rich in zip(payoffs, payoffs[1:], strict=False))
