"""The attacker's floors and closings, against enumeration."""

import math
import random

import attrs
import networkx as nx
import numpy as np
import pytest

import dadgame as dg
from dadgame.algorithms.branch_and_bound import parameters
from dadgame.algorithms.branch_and_bound.attacker.cutoffs import CutoffSchedule
from dadgame.algorithms.branch_and_bound.attacker.relaxation import Relaxations
from dadgame.algorithms.branch_and_bound.attacker.tree import AttackTree
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.algorithms.responders import Enumerator, responder
from dadgame.runtime.clock import Clock
from tests.algorithms.branch_and_bound.operators import KINDS, declaring_game
from tests.games import MODELS, close, random_game


def started(game, defense, cutoff=math.inf):
    problem = Problem(game)
    tree = AttackTree(problem, Relaxations(problem))
    tree.set_defense(defense[problem.components])
    tree.start((problem.attacks.least, problem.attacks.most), cutoff)
    return tree


def assert_bounds_hold(game, seed):
    """After every node; and with a cutoff so near that closings must spare the one best attack."""
    defense = random.Random(seed).choice(list(game.defenses.plans()))
    truth = Enumerator(game).respond(defense, Clock()).payoff
    tree = started(game, defense)
    while not tree.finished:
        tree.advance(effort=1)
        assert tree.floor <= truth or close(tree.floor, truth)
    assert close(tree.payoff, truth) and close(tree.floor, truth)
    tree = started(game, defense, cutoff=truth + 1e-7 * abs(truth) + 1e-300)
    tree.advance()
    assert close(tree.payoff, truth, 2e-7)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(15))
def test_bounds_hold_on_networks(seed, model, either_relaxation):
    assert_bounds_hold(random_game(seed, model, arcs=8, budget=4), seed)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(8))
def test_bounds_hold_under_each_declared_property(seed, kind):
    assert_bounds_hold(declaring_game(seed, kind), seed)


@pytest.mark.parametrize("seed", range(10))
def test_two_point_bounds_hold_under_many_states(seed, either_relaxation):
    game, parts = random_game(seed, arcs=7), dg.Binomial(3, dg.Shots(0.6, 0.5))
    assert_bounds_hold(attrs.evolve(game, contest=parts, component_contests={}), seed)


def test_the_floor_holds_with_contested_arcs_in_series():
    graph = nx.DiGraph([(*ends, {"capacity": 9}) for ends in ("sa", "ab", "bc", "ct")])
    game = dg.Game(dg.Defender(8, 2), dg.Attacker(4, 2), dg.Operator(dg.MaxFlow(graph, "s", "t")))
    tree = started(game, np.full(4, 2))
    tree.advance(effort=1)
    assert 0 < tree.floor <= 9 * (2 / 3) ** 4 + 1e-12  # summing the losses would give none


def ladder(seed, rungs=6):
    """Two rails from s to t, with crossings, and a long way round that no attack can force."""
    rng, graph = random.Random(seed), nx.grid_2d_graph(rungs, 3).to_directed()
    for _, _, data in graph.edges(data=True):
        data.update(cost=rng.randint(1, 9), delay=rng.randint(1, 4))
    operator = dg.Operator(dg.ShortestPath(graph, (0, 0), (rungs - 1, 0)))
    return dg.Game(dg.Defender(1), dg.Attacker(2), operator, dg.Tullock(baseline=seed % 2))


@pytest.mark.parametrize("seed", range(4))
def test_presolve_drops_arcs_and_keeps_the_best_response(seed):
    game = ladder(seed)
    assert len(Problem(game).components) < len(game.components)
    assert_bounds_hold(game, seed)


def test_a_full_cache_is_forgotten_without_harm(tune):
    graph = nx.MultiDiGraph([("s", "t", {"capacity": 1 + arc / 7}) for arc in range(14)])
    game = dg.Game(dg.Defender(0), dg.Attacker(7), dg.Operator(dg.MaxFlow(graph, "s", "t")))
    game = attrs.evolve(game, contest=dg.Shots(0.5))
    tune(relaxation="outcomes", max_outcomes=1)
    tree = started(game, game.defenses.least)
    tree.advance()
    capacities = 1 + np.arange(14) / 7
    assert close(tree.payoff, capacities.sum() - capacities[-7:].sum() / 2)


@pytest.mark.parametrize("seed", range(6))
def test_lower_caps_are_honored(seed, either_relaxation):
    game = random_game(seed)
    most, defense = game.attacks.most * (np.arange(len(game.components)) % 2), game.defenses.least
    found = responder(game).respond(defense, Clock(), most)
    assert (found.attack <= most).all()
    assert close(found.payoff, Enumerator(game).respond(defense, Clock(), most).payoff)


@pytest.mark.parametrize("costs", [lambda n: 1, lambda n: 5**n, lambda n: 6**n])
def test_cutoffs_rise_to_their_goal(costs):
    schedule, cutoffs = CutoffSchedule(parameters.DEFAULTS, least_cost=1), [0.0]
    while cutoffs[-1] < 10:
        cutoffs.append(schedule.next_cutoff(cutoffs[-1], 10))
        schedule.proved(costs(len(cutoffs) - 1))
    assert cutoffs == sorted(set(cutoffs)) and cutoffs[-1] == 10 and len(cutoffs) < 8


def test_without_a_floor_the_cutoff_is_the_goal():
    assert CutoffSchedule(parameters.DEFAULTS, least_cost=1).next_cutoff(-math.inf, 10) == 10
