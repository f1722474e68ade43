from itertools import count

import attrs
import pytest

import dadgame as dg
from dadgame.algorithms.mixture.attacker import ScoreResponder
from dadgame.algorithms.sample_average import parameters
from dadgame.runtime.clock import Clock
from dadgame.uncertainty import exact
from tests.games import flow_game
from tests.uncertain_games import Oracle, system_game, uncertain_game

FEATURES = [None, None, None, ("hazard",), ("types",), ("risk",), ("hazard", "risk")]


def check_optimum(game, strategy="auto"):
    oracle = Oracle(game)
    best, noise = oracle.optimum(), 100 * oracle.noise + 1e-12

    solution = dg.solve(game, strategy, gap=1e-9)

    assert solution.status == "optimal"
    assert [solution.lower_bound, solution.upper_bound] == pytest.approx([best] * 2, abs=noise)
    assert oracle.guarantee(solution.defense) == pytest.approx(best, abs=noise)
    assert oracle.played(solution) == pytest.approx(best, abs=noise)
    scored = dg.evaluate(game, solution.defense)
    assert (scored.status, scored.value) == ("exact", pytest.approx(best, abs=noise))
    if game.attacker.types:
        assert solution.by_type == pytest.approx(oracle.by_type(solution.defense), abs=noise)
        assert solution.attack == solution.attacks["weak"]


@pytest.mark.parametrize("seed", range(28))
def test_the_optimum_is_that_of_enumeration(seed, monkeypatch):
    if seed % 4 == 3:  # as in a game too large for one diagram
        monkeypatch.setattr(exact.ExactScorer, "shares", False)
    check_optimum(uncertain_game(seed, FEATURES[seed % 7]))


@pytest.mark.parametrize("seed", range(8))
def test_power_trips_and_programs_match_enumeration_too(seed):
    check_optimum(system_game(seed))


@pytest.mark.parametrize("seed", [30, 35])
def test_the_enumerate_strategy_honors_all_three(seed):
    check_optimum(uncertain_game(seed), "enumerate")


@pytest.mark.parametrize("seed", [4, 12, 17])
def test_constraints_that_demand_units_are_met(seed):
    game = uncertain_game(seed, ("hazard", "risk"))
    last = [dg.Constraint(dict.fromkeys(game.components[-2:], 1), at_least=1)]
    defender, attacker = (
        attrs.evolve(player, budget=2, constraints=last)
        for player in (game.defender, game.attacker)
    )
    check_optimum(attrs.evolve(game, defender=defender, attacker=attacker))


def test_the_value_by_event_is_the_mean_given_that_event():
    game = uncertain_game(6, ("hazard",))
    solution = dg.solve(game)
    events = Oracle(game).by_event(solution.defense, solution.attack)
    means = {name: sum(v * p for v, p in pairs) for name, (_, pairs) in events.items()}
    assert solution.by_event == pytest.approx(means)


@pytest.mark.parametrize("seed", range(6))
def test_bounds_hold_when_there_is_no_time(seed):
    game = uncertain_game(seed)
    oracle, solution = Oracle(game), dg.solve(game, time_limit=0)
    assert solution.status in ("time_limit", "optimal")
    assert solution.lower_bound - oracle.noise <= oracle.optimum()
    assert oracle.optimum() <= solution.upper_bound + oracle.noise


@pytest.mark.parametrize("slow_responses", [1, 2], ids=["resumed", "never scored"])
def test_a_slow_first_response_gives_way_to_a_sampled_plan(slow_responses, monkeypatch):
    game, respond, calls = uncertain_game(6), ScoreResponder.respond, count()

    def slow(self, defense, clock, *others, **options):
        if "cutoff" in options and next(calls) < slow_responses:
            clock = Clock(0)
        return respond(self, defense, clock, *others, **options)

    monkeypatch.setattr(ScoreResponder, "respond", slow)
    monkeypatch.setattr(parameters, "main_samples", lambda game: 1000)
    oracle, solution = Oracle(game), dg.solve(game)

    expected = ("optimal", True) if slow_responses == 1 else ("time_limit", False)
    assert (solution.status, solution.interval is None) == expected
    best, guarantee = oracle.optimum(), oracle.guarantee(solution.defense)
    assert guarantee == pytest.approx(best, rel=0.02)
    assert solution.lower_bound - oracle.noise <= guarantee
    assert best <= solution.upper_bound + oracle.noise


class Unaware(dg.Strategy):
    def solve(self, game, run):
        raise AssertionError("It would ignore a part of the game.")


@pytest.mark.parametrize("strategy", ["search", "sra", "def", "continuous", Unaware()])
@pytest.mark.parametrize(
    ("feature", "key"),
    [("hazard", "hazard"), ("types", "attacker.types"), ("risk", "defender.risk")],
)
def test_a_strategy_that_cannot_honor_a_feature_refuses(strategy, feature, key):
    with pytest.raises(dg.UnsupportedGameError, match=f"does not model {key}. Use 'mixture'"):
        dg.solve(uncertain_game(0, (feature,)), strategy)


def test_a_continuous_game_is_scored_under_a_hazard_but_not_solved():
    hazard = dg.Hazard([dg.Event("flood", 0.5, {"s->a": 1, "s->b": 1})], mitigation=0.75)
    game = flow_game(contest=dg.Tullock(baseline=1), hazard=hazard)
    game = attrs.evolve(game, defender=dg.Defender(1, continuous=True))
    assert dg.evaluate(game, {"s->a": 0.5}, {}).value == pytest.approx(24 / 2 + 11 / 4)
    for refused in (lambda: dg.solve(game), lambda: dg.evaluate(game, {})):
        with pytest.raises(dg.UnsupportedGameError, match="whole units"):
            refused()
