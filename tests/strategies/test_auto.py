"""Games that `search` does not apply to."""

import itertools
import random

import attrs
import numpy as np
import pytest

import dadgame as dg
from tests.games import random_game

BACKFIRING = dg.Table(survival=[[1, 0.3, 0.1], [1, 0.7, 0.4], [1, 0.6, 0.65]])


def with_constraints(player, names, rng):
    """A lower limit, or a limit with weights of both signs."""
    weights = {name: rng.choice([1, 1, 2, 0.3]) for name in rng.sample(names, 2)}
    if rng.random() < 0.5:
        return attrs.evolve(player, constraints=[dg.Constraint(weights, at_least=0.3)])
    weights[next(iter(weights))] *= -1
    limit = {rng.choice(["at_most", "at_least"]): 0}
    return attrs.evolve(player, constraints=[dg.Constraint(weights, **limit)])


def awkward_game(seed):
    game, rng = random_game(seed, monotone=seed % 2, arcs=5), random.Random(seed)
    for role in rng.sample(["defender", "attacker"], rng.randint(seed % 2, 2)):
        player = attrs.evolve(getattr(game, role), budget=2)
        game = attrs.evolve(game, **{role: with_constraints(player, game.components, rng)})
    return game


@pytest.mark.parametrize("seed", range(24))
def test_mixture_finds_the_optimum_of_enumeration(seed):
    game = awkward_game(seed)
    found, best = dg.solve(game, "mixture", gap=1e-9), dg.solve(game, "enumerate")
    assert (found.status, found.value) == ("optimal", pytest.approx(best.value))
    assert dg.evaluate(game, found.defense, found.attack).value == pytest.approx(best.value)


@pytest.mark.parametrize("seed", range(24))
def test_no_feasible_plan_is_pruned(seed):
    game = awkward_game(seed)
    for space in (game.defenses, game.attacks):
        every = itertools.product(*(range(most + 1) for most in space.most))
        feasible = {plan for plan in every if space.allows(np.array(plan))}
        assert {tuple(plan) for plan in space.plans()} == feasible


def large_game(cause):
    """Sixty parts whose outputs add up. Part 7 matters most."""
    weights = np.where(np.arange(60) == 7, 100.0, 1.0)
    box = dg.BlackBox(lambda states: weights @ [*states.values()], range(60), maximize=True)
    last = [dg.Constraint({58: 1, 59: 1}, at_least=2)]
    return dg.Game(
        dg.Defender(6, 2, constraints=last * (cause == "defender")),
        dg.Attacker(6, 2, constraints=last * (cause == "attacker")),
        dg.Operator(box),
        BACKFIRING if cause == "contest" else dg.Tullock(),
    )


@pytest.mark.parametrize("cause", ["contest", "defender", "attacker"])
@pytest.mark.parametrize("limit", [0, 0.3])
def test_a_large_game_gets_feasible_plans_and_true_bounds(cause, limit):
    game = large_game(cause)
    found = dg.solve(game, time_limit=limit, threads=1)
    assert found.status == "time_limit"
    played = dg.evaluate(game, found.defense, found.attack)  # refuses an infeasible plan
    assert found.lower_bound <= played.value and found.upper_bound >= 100 / 2 + 53


def test_a_greedy_plan_stands_in_until_one_is_proven(monkeypatch):
    from dadgame.algorithms.mixture.attacker import ScoreResponder
    from dadgame.runtime.clock import OutOfTime

    def out_of_time(*_):
        raise OutOfTime

    monkeypatch.setattr(ScoreResponder, "_search", out_of_time)
    game = large_game("contest")
    game = attrs.evolve(game, defender=dg.Defender(2, 2), attacker=dg.Attacker(2, 2))
    found = dg.solve(game)
    assert found.defense == found.candidate.defense == {"7": 2}
    assert found.candidate.value == pytest.approx(159 - 40 - 0.7)


@pytest.mark.parametrize("fractions", [(True, False), (False, True), (True, True)])
def test_a_large_continuous_game_gets_a_whole_plan_and_true_bounds(fractions, monkeypatch):
    box = dg.BlackBox(lambda s: 3 * s["a"] + s["b"], ["a", "b"], maximize=True, monotone=True)
    game = dg.Game(
        dg.Defender(2, 2, continuous=fractions[0]),
        dg.Attacker(1, continuous=fractions[1]),
        dg.Operator(box),
        dg.Tullock(baseline=0.5),
    )
    best = dg.solve(game)
    monkeypatch.setattr("dadgame.algorithms.continuous.parameters.MAX_OUTCOMES", 2)
    with pytest.raises(dg.UnsupportedGameError, match="With a time_limit"):
        dg.solve(game)
    found = dg.solve(game, time_limit=60)
    with pytest.raises(dg.UnsupportedGameError, match="Set a time_limit"):
        dg.evaluate(game, best.defense)
    scored = dg.evaluate(game, best.defense, time_limit=60)
    monkeypatch.undo()
    assert scored.status == "stalled"
    assert scored.lower_bound <= best.lower_bound <= scored.value < 4
    assert scored.value == pytest.approx(dg.evaluate(game, best.defense, scored.attack).value)
    assert (found.status, found.defense) == ("stalled", {"a": 2})
    assert found.lower_bound <= dg.evaluate(game, found.defense).upper_bound + 1e-9
    assert found.upper_bound >= best.lower_bound - 1e-9
    assert (found.lower_bound > 0, found.upper_bound < 4) == (not fractions[1], not fractions[0])
