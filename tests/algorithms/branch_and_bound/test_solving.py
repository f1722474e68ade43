import itertools
import random

import attrs
import networkx as nx
import pytest

import dadgame as dg
from dadgame.cli.readout import show_solution
from dadgame.io.grid import Grid
from tests.algorithms.branch_and_bound.operators import KINDS, declaring_game
from tests.games import MODELS, close, flow_game, multistate_contest, random_game


def assert_solved(game, found, best):
    assert found.status == "optimal"
    assert close(found.value, best)
    assert close(dg.evaluate(game, found.defense).value, best)
    assert close(dg.evaluate(game, found.defense, found.attack).value, best)
    for _, low, high in found.history:
        assert low <= best or close(low, best)
        assert best <= high or close(high, best)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(20))
def test_search_equals_enumeration(model, seed):
    game = random_game(seed, model)
    assert_solved(game, dg.solve(game, "search"), dg.solve(game, "enumerate").value)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(20, 35))
def test_a_hurried_search_equals_enumeration(model, seed, hurried, either_relaxation):
    game = random_game(seed, model, arcs=7)
    assert_solved(game, dg.solve(game, "search"), dg.solve(game, "enumerate").value)


def test_certain_damage_of_uncertain_size_is_not_taken_at_its_least():
    intact, hit = [0, 0, 1], [0.5, 0.5, 0]
    table = dg.Table(states=[0, 0.5, 1], probabilities=[[intact, hit], [intact, intact]])
    output = dg.BlackBox(lambda left: 10 * left["a"] + 6 * left["b"], ["a", "b"], maximize=True)
    players = dg.Defender(1), dg.Attacker(1), dg.Operator(output)
    game = dg.Game(*players, table, component_contests={"a": dg.Shots(0.4, 1)})
    found = dg.solve(game, "search")
    assert (found.value, found.defense) == (pytest.approx(16 - 0.4 * 10), {"b": 1})


@pytest.mark.parametrize("kind", [None, *KINDS])
@pytest.mark.parametrize("seed", range(8))
def test_tables_with_impossible_states_equal_enumeration(seed, kind, tune):
    tune(relaxation="outcomes" if seed % 2 else "auto")
    game = declaring_game(200 + seed, kind) if kind else random_game(200 + seed)
    contest = multistate_contest(random.Random(seed), hazard=seed % 4 == 3)
    game = attrs.evolve(game, contest=contest, component_contests={})
    assert_solved(game, dg.solve(game, "search"), dg.solve(game, "enumerate").value)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(8))
def test_any_operator_equals_enumeration(seed, kind, request):
    if seed % 2:
        request.getfixturevalue("hurried")
    game = declaring_game(100 + seed, kind)
    assert_solved(game, dg.solve(game, "search"), dg.solve(game, "enumerate").value)


@pytest.mark.parametrize("kind", ["screened", "screened losses"])
@pytest.mark.parametrize("seed", range(10))
def test_looking_ahead_at_siblings_changes_no_value(seed, kind, tune):
    game = declaring_game(300 + seed, kind, arcs=9, budget=4)
    tune(look_ahead=0, max_solutions=0)
    value = dg.solve(game, "search").value
    tune(look_ahead=64, batch=2 if seed % 2 else 256)
    assert_solved(game, dg.solve(game, "search"), value)


@pytest.mark.parametrize("kind", ["nothing", "screened"])
def test_no_outcome_is_solved_twice(kind):
    game = declaring_game(3, kind, arcs=8, budget=4)
    assert game.fingerprint
    game.recourse.solved.clear()
    dg.solve(game, "search")
    assert 10 < len(game.recourse.solved) == len(set(game.recourse.solved))


def test_a_small_arc_at_a_middle_state_is_worth_defending():
    graph = nx.MultiDiGraph()
    graph.add_edge("s", "t", capacity=1e4, component="large")
    graph.add_edge("s", "t", capacity=1, component="small")
    whole, half = [0, 0, 1], [0, 1, 0]
    halved = dg.Table(states=[0.1, 0.5, 1], probabilities=[[whole, half], [whole, whole]])
    doomed = {"large": dg.Table(survival=[[1, 0], [1, 0]])}
    game = flow_game(graph, (1, 2), 1, contest=halved, component_contests=doomed)
    assert close(dg.solve(game, "search").value, 1)


@pytest.mark.parametrize("penalty", [1e12, 1e15, 1e18])
@pytest.mark.parametrize("seed", range(8))
def test_a_huge_penalty_that_is_never_paid_changes_nothing(penalty, seed, either_relaxation):
    rng = random.Random(seed)
    graph = nx.MultiDiGraph([("s", "t", {"cost": 1 + rng.random() / 100}) for _ in range(4)])

    def optimum(penalty):
        operator = dg.Operator(dg.ShortestPath(graph, "s", "t", penalty=penalty))
        return dg.solve(dg.Game(dg.Defender(2), dg.Attacker(3, 2), operator), "search").value

    assert close(optimum(penalty), optimum(100))


@pytest.mark.parametrize("seed", range(12))
def test_side_constraints_are_honored(seed, hurried):
    game, rng = random_game(seed), random.Random(seed)

    def limited(player):
        weights = {name: rng.choice([0.5, 1, 2]) for name in game.components[:3]}
        return attrs.evolve(player, constraints=[dg.Constraint(weights, at_most=2)])

    game = attrs.evolve(game, defender=limited(game.defender), attacker=limited(game.attacker))
    assert_solved(game, dg.solve(game, "search"), dg.solve(game, "enumerate").value)


@pytest.mark.parametrize("seed", range(12))
def test_more_defense_budget_never_hurts(seed):
    game = random_game(seed, arcs=10, budget=4)
    richer = [attrs.evolve(game.defender, budget=budget) for budget in range(7)]
    values = [dg.solve(attrs.evolve(game, defender=defender)).value for defender in richer]
    payoffs = [game.recourse.sign * value for value in values]
    assert all(poor <= rich or close(poor, rich) for poor, rich in itertools.pairwise(payoffs))


def test_the_number_of_threads_changes_nothing(tune, either_relaxation):
    tune(epoch=5_000)
    game = Grid(3, 3, 2).game()
    alone, together = (dg.solve(game, threads=threads) for threads in (1, 3))
    assert (alone.defense, alone.attack) == (together.defense, together.attack)
    assert alone.details == together.details


@pytest.mark.parametrize("gap", [0, 0.05, 0.5])
def test_any_gap_is_met_with_a_true_guarantee(gap):
    game = Grid(4, 2, 3).game()
    best, found = dg.solve(game).value, dg.solve(game, gap=gap)
    assert found.status == "optimal" and found.gap <= gap
    assert found.lower_bound <= dg.evaluate(game, found.defense).value + 1e-9
    assert found.lower_bound - 1e-9 <= best <= found.upper_bound + 1e-9


def test_a_time_limit_returns_proven_bounds():
    found = dg.solve(Grid(9, 4, 4).game(), time_limit=0.3)
    assert found.status == "time_limit"
    assert 0 <= found.lower_bound < found.upper_bound < float("inf")


@pytest.mark.parametrize("moves", [1, 3, 6])
def test_an_interruption_returns_what_was_proven(moves):
    game, seen = Grid(5, 2, 3).game(), []

    def interrupt(bounds):
        seen.append(bounds)
        if len(seen) == moves:
            raise KeyboardInterrupt

    found = dg.solve(game, progress=interrupt)
    assert found.status == "interrupted"
    assert found.lower_bound <= dg.evaluate(game, found.defense).value + 1e-9
    assert dg.solve(game).value <= found.upper_bound + 1e-9


def test_a_solve_that_is_cut_short_names_its_most_promising_plan(tmp_path, capsys, tune):
    tune(probe_nodes=0, probe_steps=1, least_probes=1)  # so that no defense is proven at once
    game = attrs.evolve(Grid(4, 2, 3).game(), contest=dg.Shots(0.7, 0.5))
    best = dg.solve(game)

    def interrupt(bounds):
        if bounds.upper < best.value + 1e-9:
            raise KeyboardInterrupt

    found = dg.solve(game, progress=interrupt)
    candidate = found.candidate
    assert close(dg.evaluate(game, candidate.defense, candidate.attack).value, candidate.value)
    assert found.value < candidate.value and best.candidate is None
    dg.save(found, tmp_path / "found.json")
    assert dg.load_result(tmp_path / "found.json").candidate == candidate
    show_solution(game, found)
    assert "Unproven" in capsys.readouterr().out
