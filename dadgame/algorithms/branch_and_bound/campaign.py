"""The search as a whole: a prover that closes the gap, and a climber that secures a good plan."""

from functools import partial

import numpy as np

from dadgame.algorithms.branch_and_bound.board import Board
from dadgame.algorithms.branch_and_bound.defender.climber import Climber
from dadgame.algorithms.branch_and_bound.defender.front import Standings
from dadgame.algorithms.branch_and_bound.defender.prover import Prover
from dadgame.algorithms.branch_and_bound.first_run import compile_on_two_cores
from dadgame.algorithms.run import Run
from dadgame.game import Game

HEAD_START = 60_000_000
"""The work after which a solve counts as long, and a plan to fall back on is worth its cost."""
CLIMBER_SHARE = 0.25
"""Of the prover's work. It grows to as much again as a round nears `HOPELESS_ROUND`."""
HOPELESS_ROUND = 1_000_000_000


def campaign(game: Game, run: Run) -> None:
    """Solve a game that `Search` accepts."""
    if run.threads > 1:
        compile_on_two_cores()
    _bracket(game, run)
    board = Board.of(game, run.threads)
    standings = Standings(board)
    prover = Prover(board, standings, run)
    try:
        board.shop.supervise(partial(_take_turns, prover), run.clock)
    finally:
        run.details |= {
            "attacks": len(standings.threats),
            "defender_nodes": prover.tree.nodes,
            "attacker_nodes": prover.siege.nodes + standings.trial.nodes,
        }


def _take_turns(prover: Prover) -> None:
    """Share out the work by count and not by the clock, so that every run goes the same way."""
    run, climber, allowance, seen = prover.run, None, 0.0, HEAD_START
    for _ in prover.steps():
        if prover.work > seen and not prover.in_proof:
            if climber is None:
                climber = Climber(prover.board, prover.standings, run)
                climb = climber.steps()
            share = min(CLIMBER_SHARE + prover.round_cost / HOPELESS_ROUND, 1)
            allowance += climber.appetite * share * (prover.work - seen)
            while climber.work < allowance and not run.closed and not prover.in_proof:
                next(climb)
        seen = max(seen, prover.work)
    prover.trim_attack()


def _bracket(game: Game, run: Run) -> None:
    """No plan does worse than with every component at its worst, or better than at its best."""
    operate, states = game.recourse.operation(), game.odds.states[game.odds.kind]
    nothing = np.zeros_like(game.attacks.most)
    worst = game.prospects(game.defenses.least, game.attacks.most).chances > 0
    best = game.prospects(game.defenses.most, nothing).chances > 0
    run.offer(game.defenses.least, nothing, operate(states.min(1, where=worst, initial=1)).payoff)
    run.cap(operate(states.max(1, where=best, initial=0)).payoff)
