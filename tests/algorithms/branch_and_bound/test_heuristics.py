"""The attacker's primal heuristics give feasible attacks, and find what they are meant to."""

import math
import random

import networkx as nx
import numpy as np
import pytest

import dadgame as dg
from dadgame.algorithms.branch_and_bound.attacker.local_search import LocalSearch
from dadgame.algorithms.branch_and_bound.attacker.minimum_cuts import MinimumCuts
from dadgame.algorithms.branch_and_bound.attacker.relaxation import Relaxations
from dadgame.algorithms.branch_and_bound.attacker.tree import AttackTree
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.io.grid import Grid
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.expectation import expected_payoff
from tests.games import MODELS, close, flow_game, random_game


@pytest.mark.parametrize("seed", range(15))
def test_attacks_on_minimum_cuts_keep_to_budget_and_caps(seed):
    problem = Problem(random_game(seed, "max-flow", arcs=8, budget=4))
    most = np.random.default_rng(seed).integers(0, problem.attacks.most + 1)
    attacks = MinimumCuts(problem).attacks(problem.defenses.least, most)
    assert attacks
    assert all(problem.attacks.allows(attack) and (attack <= most).all() for attack in attacks)


def test_minimum_cuts_find_a_wide_cut_that_the_budget_can_destroy():
    graph = nx.DiGraph()
    for lane in "12345":
        nx.add_path(graph, ["s", lane, "m"], capacity=2)
    for lane in "ab":
        nx.add_path(graph, ["m", lane, "t"], capacity=9)
    game = flow_game(graph, budgets=(0, 2), max_units=1)
    problem = Problem(game)
    attack = MinimumCuts(problem).attacks(problem.defenses.least, problem.attacks.most)[0]
    assert dg.evaluate(game, {}, game.attacks.decode(problem.restore(attack))).value == 0


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(3))
def test_local_search_leaves_no_single_move_that_helps(seed, model):
    game = random_game(seed, model, arcs=8, budget=4)
    problem = Problem(game)
    relaxations, space = Relaxations(problem), problem.attacks
    main, local = AttackTree(problem, relaxations), LocalSearch(problem, relaxations)
    main.set_defense(problem.defenses.least)
    local.begin(problem.defenses.least, space.most, None)
    main.score(random.Random(seed).choice([plan for plan in space.plans() if plan.any()]))
    local.advance(main, -math.inf)
    while local.urgent:
        local.advance(main, -math.inf)

    def payoff(attack):
        prospects = game.prospects(game.defenses.least, problem.restore(attack))
        return expected_payoff(game.recourse.operation(), prospects, Clock())

    assert space.allows(main.attack) and close(main.payoff, payoff(main.attack))
    for other in space.plans():
        if (main.attack - other).clip(0).sum() == 1:
            assert payoff(other) >= main.payoff or close(payoff(other), main.payoff)


def test_an_easy_game_is_settled_before_minimum_cuts_are_worth_their_cost(monkeypatch):
    monkeypatch.delattr(MinimumCuts, "attacks")
    assert dg.solve(Grid(3, 2, 2).game(), "search").status == "optimal"


@pytest.mark.parametrize("seed", [1, 2])
def test_both_trees_stay_small_on_a_wide_grid(seed):
    """Stale covering rows, or a high tangent point, make one of them 30 times as large."""
    details = dg.solve(Grid(9, 3, 3, seed).game(), "search").details
    assert details["defender_nodes"] < 10_000 and details["attacker_nodes"] < 10_000
