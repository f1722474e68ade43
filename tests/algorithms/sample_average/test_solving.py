import attrs
import networkx as nx
import pytest
from scipy.stats import binom

import dadgame as dg
from dadgame.algorithms.mixture import bounds
from dadgame.algorithms.sample_average import parameters, solving
from dadgame.uncertainty import reach
from tests.uncertain_games import Oracle, grid_game, uncertain_game


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr(parameters, "main_samples", lambda game: 300)
    monkeypatch.setattr(parameters, "fresh_samples", lambda game: (1000, 2000))
    monkeypatch.setattr(solving, "effort_for", lambda game: 10)
    monkeypatch.setattr(bounds, "effort_for", lambda game: 10)


@pytest.mark.parametrize("seed", range(6))
def test_a_sampled_solve_comes_near_the_optimum_within_proven_bounds(seed):
    game = uncertain_game(seed + 6)
    oracle = Oracle(game)
    best, spread = oracle.optimum(), 1e9 * oracle.noise

    solution = dg.solve(game, dg.SAA(samples=2000, replications=2))

    assert (solution.status, solution.strategy) == ("sampled", "saa")
    guarantee = oracle.guarantee(solution.defense)
    for value in (best, guarantee, solution.value):
        assert solution.lower_bound - oracle.noise <= value <= solution.upper_bound + oracle.noise
    assert guarantee == pytest.approx(best, abs=0.03 * spread)
    low, high = solution.interval
    assert oracle.played(solution) == pytest.approx(solution.value, abs=high - low + oracle.noise)
    assert solution.estimated_gap >= 0


def pipes(**options):
    """The flow is the sum of 40 pipes' capacities, so the best plan guards the widest."""
    graph = nx.MultiDiGraph([("s", "t", {"capacity": 1 + 9 * (at < 3)}) for at in range(40)])
    return dg.Game(dg.Defender(3), operator=dg.Operator(dg.MaxFlow(graph, "s", "t")), **options)


@pytest.mark.parametrize(
    ("options", "mean"),
    [
        ({"hazard": dg.Hazard([dg.Event("wear", 1, 0.3)], 2 / 3)}, 27 + 37 * 0.7),
        ({"attacker": dg.Attacker(0), "contest": dg.Table([[0.7], [0.9]])}, 27 + 37 * 0.7),
        (
            {"attacker": dg.Attacker(1), "contest": dg.Table([[0.7, 0.1], [0.9, 0.6]])},
            24 + 37 * 0.7,
        ),
    ],
    ids=["hazard", "table", "table and attacker"],
)
def test_auto_samples_a_hazard_on_many_components(options, mean):
    game = pipes(**options)

    solution = dg.solve(game)

    assert (solution.status, set(solution.defense)) == ("sampled", set(game.components[:3]))
    assert solution.value == pytest.approx(mean, rel=0.02)
    assert 0.99 * mean <= solution.lower_bound <= mean <= solution.upper_bound
    assert solution.estimated_gap < 0.01 * mean
    scored = dg.evaluate(game, solution.defense, samples=2000)
    assert (scored.status, scored.value) == ("sampled", pytest.approx(mean, rel=0.02))


def test_the_seed_decides_the_plan_and_the_estimate():
    game = grid_game(4)
    first, again, other = (dg.solve(game, dg.SAA(replications=0, seed=at)) for at in (1, 1, 2))
    assert (first.defense, first.interval) == (again.defense, again.interval)
    assert first.interval != other.interval
    assert first.estimated_gap is None


def test_a_constraint_that_demands_units_is_met():
    game = pipes(hazard=dg.Hazard([dg.Event("wear", 1, 0.3)], 0.5))
    narrow = dg.Constraint(dict.fromkeys(game.components[3:], 1), at_least=2)
    game = attrs.evolve(game, defender=dg.Defender(3, constraints=[narrow]))
    defense = dg.solve(game, dg.SAA(replications=0)).defense
    assert (len(defense), len(defense.keys() & game.components[:3])) == (3, 1)


def test_without_time_there_is_still_an_estimate_and_no_claim():
    solution = dg.solve(grid_game(6, attacker=dg.Attacker(1)), time_limit=0)
    assert (solution.status, solution.defense) == ("time_limit", {})
    assert solution.lower_bound <= solution.value <= solution.upper_bound


@pytest.mark.parametrize("features", [("hazard", "types"), None], ids=["mean", "risk"])
def test_the_interval_covers_the_score_95_times_in_100(features):
    game, runs = uncertain_game(0, features), 150
    game = attrs.evolve(game, hazard=dg.Hazard([dg.Event("a", 0.1, 0.4), dg.Event("b", 0.6, 0.1)]))
    if features is None:
        game = attrs.evolve(game, defender=attrs.evolve(game.defender, risk=dg.CVaR(0.6, 0.7)))
    exact = dg.evaluate(game, {}, {})
    assert exact.value == pytest.approx(Oracle(game).played(exact))
    scores = (dg.evaluate(game, {}, {}, samples=600, seed=seed) for seed in range(runs))
    covered = sum(one.interval[0] <= exact.value <= one.interval[1] for one in scores)
    least, most = binom.interval(0.995, runs, 0.95)
    assert least <= covered <= most


def test_analyses_say_that_they_sampled(monkeypatch):
    monkeypatch.setattr(reach, "MAX_FLOW_CELLS", 100)
    game = pipes(hazard=dg.Hazard([dg.Event("wear", 1, 0.3)], 2 / 3))
    widest = game.components[:3]

    least = dg.least_budget(game, 67 * 0.7 + 3)
    study = dg.whatif(game, dict.fromkeys(game.components[2:5], 1), dg.SAA(replications=0))

    assert (least.status, least.budget) == ("sampled", 2)
    assert study.plans[0].regret == pytest.approx(3.6, abs=0.6)
    assert study.best_move.target in widest
    assert study.best_move.gain == pytest.approx(1.8, abs=0.1)
