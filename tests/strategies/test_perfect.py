import attrs
import pytest

import dadgame as dg
from tests.analysis.oracle import Oracle, planned_game
from tests.games import close, flow_game


@pytest.mark.parametrize("seed", range(40))
def test_it_solves_the_all_or_nothing_model(seed):
    game = planned_game(seed, monotone=seed % 2)
    oracle, solution = Oracle(game), dg.solve(game, "perfect")
    promises = oracle.promises()
    defense, attack = game.defenses.encode(solution.defense), game.attacks.encode(solution.attack)
    best = max(promises.values())
    assert (solution.status, solution.strategy) == ("optimal", "perfect")
    assert oracle.same(game.recourse.sign * solution.value, best)
    assert oracle.same(promises[tuple(defense)], best)
    assert tuple(attack) in oracle.classic_plans(game.attacks)
    survives = (defense + game.defenses.in_place > 0) | (attack == 0)
    assert oracle.same(oracle.operate(tuple(survives)), best)
    assert tuple(defense) in oracle.ties() or not game.attacks.packing


def test_a_continuous_player_gives_a_component_its_whole_fractional_cap():
    game = dg.Game(
        dg.Defender(3, 1.5, continuous=True),
        dg.Attacker(1, 0.5, continuous=True),
        flow_game().operator,
        dg.Tullock(baseline=0.2),
    )
    solution = dg.solve(game, "perfect")
    assert solution.defense == {"s->b": 1.5, "b->t": 1.5}
    assert set(solution.attack.values()) == {0.5}
    assert close(solution.value, 15)


def test_a_requirement_that_is_too_dear_in_full_is_refused():
    game = attrs.evolve(flow_game(), defender=dg.Defender(1, 2, required=["s->a"]))
    with pytest.raises(dg.UnsupportedGameError, match=r"defender\.required in full"):
        dg.solve(game, "perfect")


def test_a_constraint_that_only_part_of_a_cap_meets_is_explained():
    exactly_one = dg.Constraint({"s->a": 1}, at_least=1, at_most=1)
    game = attrs.evolve(flow_game(), defender=dg.Defender(4, 2, constraints=[exactly_one]))
    with pytest.raises(dg.DadgameError, match="all its units or none"):
        dg.solve(game, "perfect")
