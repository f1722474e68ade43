import math

import networkx as nx
import pytest
from scipy.stats import binom

import dadgame as dg
from dadgame.evaluators import evaluation
from tests.evaluators.brute import OPERATORS, Brute, game_on
from tests.games import flow_game

every_operator = pytest.mark.parametrize("operator", OPERATORS)


def parallel_pipes(count, contest, attacker):
    """Pipes of capacity 1 side by side, so that the flow counts the survivors."""
    graph = nx.MultiDiGraph([("s", "t", {"capacity": 1})] * count)
    return dg.Game(dg.Defender(0), attacker, dg.Operator(dg.MaxFlow(graph, "s", "t")), contest)


@every_operator
@pytest.mark.parametrize("seed", range(20))
def test_a_given_attack_has_the_outcomes_that_enumeration_lists(operator, seed):
    game = game_on(operator, seed)
    brute = Brute(game)
    defense, attack = brute.some_plans(seed)
    listed, noise = brute.outcomes(defense, attack), brute.noise

    scored = dg.evaluate(game, defense, attack)

    assert (scored.status, scored.interval) == ("exact", None)
    assert (scored.defense, scored.attack) == (defense, attack)
    assert scored.lower_bound == scored.value == scored.upper_bound
    assert scored.value == pytest.approx(brute.mean(defense, attack), abs=noise)
    found = list(zip(scored.distribution.values, scored.distribution.probabilities, strict=True))
    assert found == sorted(found)
    for level, _ in listed + found:
        got, want = (
            sum(chance for value, chance in outcomes if abs(value - level) <= noise)
            for outcomes in (found, listed)
        )
        assert got == pytest.approx(want, abs=1e-12)
        assert got > 0
    assert scored.survival == pytest.approx(
        {
            name: fate.get(1, 0)
            for name, fate in brute.fates(defense, attack).items()
            if name in attack or set(fate) != {1}
        }
    )


@every_operator
@pytest.mark.parametrize("seed", range(20, 32))
def test_risk_measures_meet_their_definitions(operator, seed):
    game = game_on(operator, seed)
    brute, sign = Brute(game), game.recourse.sign
    defense, attack = brute.some_plans(seed)
    listed, noise = brute.outcomes(defense, attack), brute.noise
    levels = [value for value, _ in listed]

    distribution = dg.evaluate(game, defense, attack).distribution

    def up_to(level):
        return sum(chance for value, chance in listed if value <= level + noise)

    for share in (0, 0.05, 0.5, 0.9, 1, up_to(levels[0]) * (1 - 1e-15)):
        least = next(level for level in levels if up_to(level) >= share - 1e-12)
        assert distribution.quantile(min(share, 1)) == pytest.approx(least, abs=noise)
    for tail in (0.01, 0.3, 1):
        # Rockafellar and Uryasev's form, which neither sorts nor splits an outcome.
        cvar = sign * max(
            sign * level - sum(p * max(sign * (level - value), 0) for value, p in listed) / tail
            for level in levels
        )
        assert distribution.cvar(tail) == pytest.approx(cvar, abs=100 * noise)
    for level in levels:
        for threshold in (level - 1000 * noise, level + 1000 * noise):
            worse = sum(chance for value, chance in listed if sign * value < sign * threshold)
            assert distribution.shortfall(threshold) == pytest.approx(worse, abs=1e-12)


@every_operator
@pytest.mark.parametrize("seed", range(32, 50))
def test_the_best_response_is_the_worst_of_all_attacks(operator, seed):
    game = game_on(operator, seed)
    brute = Brute(game)
    defense, _ = brute.some_plans(seed)
    worst = pytest.approx(brute.guarantee(defense), abs=brute.noise)

    scored = dg.evaluate(game, defense)

    assert scored.status == "exact"
    assert [scored.lower_bound, scored.value, scored.upper_bound] == [worst] * 3
    assert scored.attack in brute.plans(game.attacks)
    assert brute.mean(defense, scored.attack) == worst


@every_operator
@pytest.mark.parametrize("seed", range(50, 54))
def test_bounds_hold_when_there_is_no_time_to_search(operator, seed):
    game = game_on(operator, seed)
    brute = Brute(game)
    defense, _ = brute.some_plans(seed)

    scored = dg.evaluate(game, defense, time_limit=0)

    truth = brute.guarantee(defense)
    assert scored.lower_bound - brute.noise <= truth <= scored.upper_bound + brute.noise
    assert scored.status == "time_limit" or scored.gap <= 1e-9


@every_operator
@pytest.mark.parametrize("seed", range(54, 60))
def test_samples_follow_the_true_distribution(operator, seed):
    game, samples = game_on(operator, seed), 1000
    brute = Brute(game)
    defense, attack = brute.some_plans(seed)
    listed, noise = brute.outcomes(defense, attack), brute.noise

    scored = dg.evaluate(game, defense, attack, samples=samples, seed=seed)

    assert (scored.status, scored.settings) == ("sampled", {"samples": samples, "seed": seed})
    assert scored.lower_bound - noise <= brute.mean(defense, attack) <= scored.upper_bound + noise
    drawn = list(zip(scored.distribution.values, scored.distribution.probabilities, strict=True))
    assert all(any(abs(value - level) <= noise for level, _ in listed) for value, _ in drawn)
    # By the Dvoretzky-Kiefer-Wolfowitz inequality, fair draws stray further once in a million.
    reach = math.sqrt(math.log(2 / 1e-6) / (2 * samples))
    for level, _ in listed:
        got, want = (
            sum(chance for value, chance in outcomes if value <= level + noise)
            for outcomes in (drawn, listed)
        )
        assert abs(got - want) <= reach


def test_the_interval_covers_the_mean_95_times_in_100():
    game, runs = flow_game(), 300
    defense, attack = {"s->a": 1, "s->b": 2, "b->t": 1}, {"s->a": 1, "s->b": 1, "b->t": 1}
    truth = Brute(game).mean(defense, attack)
    scores = (dg.evaluate(game, defense, attack, samples=60, seed=seed) for seed in range(runs))
    covered = sum(scored.interval[0] <= truth <= scored.interval[1] for scored in scores)
    least, most = binom.interval(0.995, runs, 0.95)
    assert least <= covered <= most


def test_the_seed_decides_the_samples():
    plans = {"s->a": 1, "s->b": 2}, {"s->a": 1, "s->b": 1}
    first, again, other = (
        dg.evaluate(flow_game(), *plans, samples=200, seed=seed) for seed in (1, 1, 2)
    )
    assert first == again
    assert first.distribution != other.distribution


def test_an_outcome_at_the_threshold_does_not_fall_short():
    game = parallel_pipes(2, dg.Shots(hit=0.5), dg.Attacker(2))
    flows = dg.evaluate(game, {}).distribution
    assert [flows.shortfall(level) for level in (0, 1, 2, 3)] == [0, 0.25, 0.75, 1]


def test_a_long_chain_is_scored_without_listing_its_states():
    graph = nx.path_graph(["s", *range(59), "t"], nx.DiGraph)
    nx.set_edge_attributes(graph, 7, "capacity")
    game = flow_game(graph, (0, 60), 1, contest=dg.Shots(hit=0.01))
    scored = dg.evaluate(game, {}, dict.fromkeys(game.components, 1))
    assert (scored.status, scored.value) == ("exact", pytest.approx(7 * 0.99**60))


def test_too_many_outcomes_are_sampled_and_said_to_be(monkeypatch):
    monkeypatch.setattr(evaluation, "DEFAULT_SAMPLES", 1000)
    game = parallel_pipes(30, dg.Table(survival=[[0.9, 0.4], [0.9, 0.4]]), dg.Attacker(2))

    scored = dg.evaluate(game, {})

    assert (scored.status, len(scored.attack)) == ("sampled", 2)
    assert scored.distribution.mean == pytest.approx(28 * 0.9 + 2 * 0.4, abs=0.2)
    assert (scored.lower_bound, scored.upper_bound) == pytest.approx((26, 26))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"defense": {"s->z": 1}}, "Did you mean"),
        ({"defense": {"s->a": 2, "s->b": 2, "a->t": 1}}, "budget"),
        ({"attack": {"s->a": 3}}, "s->a"),
        ({"samples": 1}, "samples"),
        ({"seed": -1}, "seed"),
        ({"gap": 2}, "gap"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(dg.DadgameError, match=cause):
        dg.evaluate(flow_game(), **({"defense": {}} | arguments))
