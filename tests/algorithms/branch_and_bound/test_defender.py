"""The defender's cuts and rows, against enumeration."""

import math
import random

import numpy as np
import pytest

from dadgame.algorithms.branch_and_bound.attacker.relaxation import Relaxations
from dadgame.algorithms.branch_and_bound.attacker.tree import AttackTree
from dadgame.algorithms.branch_and_bound.defender.cut_pool import CutPool
from dadgame.algorithms.branch_and_bound.defender.hardened_routes import hardened_routes
from dadgame.algorithms.branch_and_bound.defender.tree import DefenseTree, _DefenseWorker
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.algorithms.responders import Enumerator
from dadgame.io.grid import Grid
from dadgame.runtime.clock import Clock
from tests.algorithms.branch_and_bound.operators import KINDS, declaring_game
from tests.games import random_game


@pytest.mark.parametrize("seed", range(36))
def test_cuts_spare_every_defense_that_beats_the_cutoff(seed):
    game = declaring_game(seed, KINDS[seed // 3 % 6]) if seed % 3 == 0 else random_game(seed)
    problem, oracle, defenses = Problem(game), Enumerator(game), list(game.defenses.plans())
    responses, kept = [oracle.respond(defense, Clock()) for defense in defenses], problem.components
    defenses, region = np.array(defenses)[:, kept], (problem.defenses.least, problem.defenses.most)
    pool, attacker = CutPool(problem), AttackTree(problem, Relaxations(problem))
    for chosen in random.Random(seed).choices(range(len(defenses)), k=6):
        attacker.set_defense(defenses[chosen])
        pool.add(attacker.score(responses[chosen].attack[kept], with_cut=True))
    guarantees, tree = np.array([each.payoff for each in responses]), DefenseTree(problem, pool)
    for cutoff in np.quantile(guarantees, [0.3, 0.7, 0.95]):
        better = defenses[guarantees > cutoff + 1e-9 * abs(cutoff)]
        cutoff, worker = cutoff + 1e-10 * abs(cutoff), _DefenseWorker(problem, pool)
        worker.enter(region, None)
        worker.search(cutoff, 1)
        for cut in worker.rows.order[0, : worker.rows.counts[0].live]:
            terms = worker.rows.terms[0, pool.cuts.extents[cut].members :][
                : worker.rows.lengths[0, cut]
            ]
            assert (better[:, terms["component"]] @ terms["share"] >= 1 - 1e-9).all()
        for defense in better:
            tree.start((region[0], defense))
            while (found := tree.advance(cutoff)) is None:
                assert not tree.finished
            assert (found <= defense).all()
    for defense in defenses[:: math.ceil(len(defenses) / 10)]:
        assert all(map(problem.attacks.allows, pool.best_attacks(defense, len(pool))))


def test_hardened_routes_are_feasible_and_keep_some_flow():
    game = Grid(3, 3, 3).game()
    problem = Problem(game)
    defenses = [problem.restore(defense) for defense in hardened_routes(problem)]
    assert defenses
    for defense in defenses:
        assert game.defenses.allows(defense)
        assert game.recourse.operation()((defense > 0).astype(float)).payoff > 0
