"""The search as a whole: one search closes the gap, and another secures a good plan meanwhile."""

from functools import partial

import numpy as np

from dadgame.algorithms.branch_and_bound.defender.main_search import MainSearch
from dadgame.algorithms.branch_and_bound.defender.neighborhood_search import NeighborhoodSearch
from dadgame.algorithms.branch_and_bound.defender.shared_state import SharedState
from dadgame.algorithms.branch_and_bound.precompile import compile_on_two_cores
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.algorithms.run import Run
from dadgame.game import Game
from dadgame.recourse.network.operation import FlowOperation
from dadgame.uncertainty.expectation import extreme_states


def solve(game: Game, run: Run) -> None:
    """Solve a game that `applicability.refusal` accepts."""
    problem = Problem(game, run.threads)
    if run.threads > 1:
        compile_on_two_cores(problem)
    _bracket(problem, run)
    any_plan_guarantees, shared = run.floor, SharedState(problem, run)
    main = MainSearch(shared)
    try:
        problem.run(partial(_take_turns, main), run.clock)
    finally:
        if run.floor == any_plan_guarantees and run.candidate and not run.closed:
            run.defense, run.attack, _ = run.candidate
        shared.warm_start.keep_defense(run.candidate[0] if run.candidate else run.defense)
        run.details |= {
            "attacks": len(shared.pool),
            "defender_nodes": main.tree.nodes,
            "attacker_nodes": main.solver.tree.nodes + shared.proof.tree.nodes,
        }


def _take_turns(main: MainSearch) -> None:
    """Share out the work by count and not by the clock, so that every run goes the same way."""
    run, parameters = main.run, main.problem.parameters
    neighborhoods, allowance, seen = None, 0.0, parameters.fallback_after
    for _ in main.search():
        if main.work > seen and not main.in_proof:
            if neighborhoods is None:
                neighborhoods = NeighborhoodSearch(main.shared)
                slices = neighborhoods.search()
            share = parameters.neighborhood_share + main.round_cost / parameters.longest_round
            allowance += neighborhoods.weight * min(share, 1) * (main.work - seen)
            while neighborhoods.work < allowance and not run.closed and not main.in_proof:
                next(slices)
        seen = max(seen, main.work)
    main.trim_attack()


def _bracket(problem: Problem, run: Run) -> None:
    """A monotone payoff lies between those with all components at their worst and best."""
    game, kept, graph = problem.game, problem.components, problem.graph
    (floor, ceiling), nothing = game.recourse.payoff_range, np.zeros_like(game.attacks.most)
    if game.recourse.monotone:
        operate = FlowOperation(graph, len(kept)) if graph else game.recourse.operation()
        if not game.recourse.can_fail:
            worst = extreme_states(game.prospects(game.defenses.least, game.attacks.most))[0]
            floor = operate(worst[kept]).payoff
        ceiling = operate(
            extreme_states(game.prospects(game.defenses.most, nothing))[1][kept]
        ).payoff
    run.offer(game.defenses.least, nothing, floor)
    run.cap(ceiling)
