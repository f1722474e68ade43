"""The defender's bounds, against enumeration."""

import math
import random

import numpy as np
import pytest

from dadgame.algorithms.branch_and_bound.attacker.hunter import Hunter
from dadgame.algorithms.branch_and_bound.board import Board
from dadgame.algorithms.branch_and_bound.defender.kernels.defend import LIVE
from dadgame.algorithms.branch_and_bound.defender.openings import openings
from dadgame.algorithms.branch_and_bound.defender.threats import Threats
from dadgame.algorithms.branch_and_bound.defender.tree import DefenseTree, _Lane
from dadgame.algorithms.responders import Enumerator
from dadgame.io.grid import Grid
from dadgame.runtime.clock import Clock
from tests.games import random_game


@pytest.fixture(params=range(30))
def pooled(request):
    """A board, every defense with its true guarantee, and the best responses to a few."""
    game, rng = random_game(request.param), random.Random(request.param)
    board, oracle = Board.of(game, threads=1), Enumerator(game)
    defenses = [plan.copy() for plan in game.defenses.plans()]
    responses = [oracle.respond(defense, Clock()) for defense in defenses]
    threats, hunter = Threats(board), Hunter(board)
    for chosen in rng.choices(range(len(defenses)), k=6):
        hunter.aim(defenses[chosen])
        threats.add(responses[chosen].attack, hunter.score(responses[chosen].attack))
    guarantees = np.array([response.payoff for response in responses])
    return board, threats, np.array(defenses), guarantees


def targets(guarantees):
    levels = np.quantile(guarantees, [0.3, 0.7, 0.95])
    return [(level, guarantees > level + 1e-9 * abs(level)) for level in levels]


def test_every_defense_that_beats_the_target_covers_every_row(pooled):
    board, threats, defenses, guarantees = pooled
    for target, better in targets(guarantees):
        lane = _Lane(board, threats)
        lane.enter((board.game.defenses.least, board.game.defenses.most), None)
        lane.explore(target, 1)
        ledger = lane.ledger
        for threat in ledger.order[0, : ledger.counts[0, LIVE]]:
            start = threats.pool.starts[threat, 0]
            row = slice(start, start + ledger.lengths[0, threat])
            cover = defenses[better][:, ledger.components[0, row]] @ ledger.shares[0, row]
            assert (cover >= 1 - 1e-9).all()


def test_the_tree_never_passes_over_a_defense_that_beats_the_target(pooled):
    board, threats, defenses, guarantees = pooled
    tree = DefenseTree(board, threats)
    for target, better in targets(guarantees):
        for defense in defenses[better]:
            tree.start((board.game.defenses.least, defense))
            while (found := tree.advance(target + 1e-10 * abs(target))) is None:
                assert not tree.finished
            assert (found <= defense).all()


def test_respread_attacks_are_feasible(pooled):
    board, threats, defenses, _ = pooled
    for defense in defenses[:: math.ceil(len(defenses) / 10)]:
        assert all(map(board.game.attacks.allows, threats.closest(defense, len(threats))))


def test_openings_are_feasible_and_keep_some_flow():
    game = Grid(3, 3, 3).game()
    defenses = list(openings(Board.of(game, threads=1)))
    assert defenses
    for defense in defenses:
        assert game.defenses.allows(defense)
        assert game.recourse.operation()((defense > 0).astype(float)).payoff > 0
