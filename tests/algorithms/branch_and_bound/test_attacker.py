"""The compiled attacker's floors, closings and table, against enumeration."""

import math
import random

import networkx as nx
import numpy as np
import pytest

import dadgame as dg
from dadgame.algorithms.branch_and_bound.attacker.census import Census
from dadgame.algorithms.branch_and_bound.attacker.hunter import Hunter
from dadgame.algorithms.branch_and_bound.attacker.ladder import Ladder
from dadgame.algorithms.branch_and_bound.board import Board
from dadgame.algorithms.responders import Enumerator
from dadgame.io.grid import Grid
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.expectation import expected_payoff
from tests.games import MODELS, close, random_game


@pytest.fixture(params=[(model, seed) for model in MODELS for seed in range(15)], ids=str)
def duel(request):
    """A board, a random defense, and what the best attack on it leaves."""
    model, seed = request.param
    game = random_game(seed, model, arcs=8, budget=4)
    defense = random.Random(seed).choice([plan.copy() for plan in game.defenses.plans()])
    return Board.of(game, threads=1), defense, Enumerator(game).respond(defense, Clock()).payoff


def test_the_floor_holds_after_every_node(duel):
    board, defense, truth = duel
    hunter = Hunter(board)
    hunter.aim(defense)
    hunter.start()
    while not hunter.finished:
        hunter.pursue(effort=1)
        assert hunter.floor <= truth or close(hunter.floor, truth)
    assert close(hunter.payoff, truth) and close(hunter.floor, truth)


def test_closings_keep_an_attack_that_is_barely_under_the_level(duel):
    board, defense, truth = duel
    hunter = Hunter(board)
    hunter.aim(defense)
    hunter.start(enough=truth + 1e-7 * abs(truth) + 1e-300)
    hunter.pursue()
    assert close(hunter.payoff, truth, 2e-7)


def test_the_floor_holds_with_contested_arcs_in_series():
    graph = nx.DiGraph([(*ends, {"capacity": 9}) for ends in ("sa", "ab", "bc", "ct")])
    game = dg.Game(dg.Defender(8, 2), dg.Attacker(4, 2), dg.Operator(dg.MaxFlow(graph, "s", "t")))
    hunter = Hunter(Board.of(game, threads=1))
    hunter.aim(np.full(4, 2))
    hunter.start()
    hunter.pursue(effort=1)
    assert 0 < hunter.floor <= 9 * (2 / 3) ** 4 + 1e-12  # summing the losses would give none


def test_the_table_finds_the_best_attack(duel):
    board, defense, truth = duel
    game, census = board.game, Census(board)
    if not census.is_due(10**15, 10**15):
        assert not (game.odds.table[:, :, 0].max(axis=-1) == 1).all() or not board.most_attack.any()
        return
    attack = census.respond(defense, game.attacks.most)
    assert game.attacks.allows(attack)
    prospects = game.prospects(defense, attack)
    assert close(expected_payoff(game.recourse.operation(), prospects, Clock()), truth)


def test_no_table_is_built_for_many_components():
    assert not Census(Board.of(Grid(6, 3, 3).game(), threads=1)).is_due(10**15, 10**15)


@pytest.mark.parametrize("costs", [lambda n: 1, lambda n: 5**n, lambda n: 6**n])
def test_a_ladder_rises_to_its_goal(costs):
    ladder, levels = Ladder(least_cost=1), [0.0]
    while levels[-1] < 10:
        levels.append(ladder.next_level(levels[-1], 10))
        ladder.climbed(costs(len(levels) - 1))
    assert levels == sorted(set(levels)) and levels[-1] == 10 and len(levels) < 8


def test_a_ladder_without_a_floor_goes_straight_to_its_goal():
    assert Ladder(least_cost=1).next_level(-math.inf, 10) == 10
