"""One solve by the master and the attacker's problem, from the first bounds to the record."""

from contextlib import suppress
from typing import Any

import attrs
import numpy as np

from dadgame.algorithms.refinement import parameters
from dadgame.algorithms.refinement.builder import any_plan
from dadgame.algorithms.refinement.context import RefinementContext
from dadgame.algorithms.refinement.master import Master
from dadgame.algorithms.refinement.splitting import bracket
from dadgame.algorithms.run import Run
from dadgame.frozen import Units
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.solvers.base import NumericalError
from dadgame.uncertainty.partition import Cell, Partition


def solve(context: RefinementContext, run: Run) -> None:
    """Start from the payoffs at the extreme states, and let the master close the gap."""
    game = context.game
    defense, attack = (any_plan(space, context.solver) for space in (game.defenses, game.attacks))
    partition = Partition.for_attacker(game, defense)
    run.details.update(refinements=0, cuts=0, attacks=0, programs=0, trees=[])
    run.offer(defense, attack, context.worst_case(partition.extremes(partition.root)[0]))
    run.cap(context.operate(partition.states[:, -1].copy()).payoff)
    context.clock = run.clock
    master = Master(context, run)
    try:
        master.solve(defense)
    except (OutOfTime, KeyboardInterrupt):
        _record(master, run, Clock(parameters.SECONDS_TO_REPORT))
        raise
    if not master.refuted:
        _record(master, run, Clock())
    elif context.presolve:
        run.floor, run.ceiling, run.defense, run.history = -np.inf, np.inf, None, []
        solve(attrs.evolve(context, presolve=False, clock=Clock()), run)
    else:
        raise NumericalError("The solver contradicts its own bounds. Use another solver.")


def _record(master: Master, run: Run, clock: Clock) -> None:
    """The counts, the attacker's tree against the best defense, and the master's latest trees."""
    context, room = master.context, parameters.REPORTED_CELLS
    run.details.update(refinements=context.splits, cuts=context.cuts)
    run.details.update(attacks=len(master.trees), programs=context.programs)
    assert run.defense is not None
    trees = [("defender", np.array(key), tree, run.defense) for key, tree in master.trees.items()]
    if (response := master.response) is not None:
        trees.append(("attacker", response.attack, response.partition, response.attack))
    # Fresh LPs: an interrupted one may still be in the solver's hands.
    fresh = attrs.evolve(context, clock=clock, samples=None)
    with suppress(OutOfTime):
        for player, attack, partition, plan in reversed(trees):
            if (cells := 2 * len(list(partition.root.leaves())) - 1) <= room:
                room -= cells
                root = _describe(fresh, partition, partition.root, plan)
                names = dict(context.game.attacks.decode(attack))
                run.details["trees"].append({"player": player, "attack": names, "root": root})


def _describe(
    context: RefinementContext, partition: Partition, cell: Cell, plan: Units
) -> dict[str, Any]:
    bounded, at = bracket(context, partition, cell, plan), cell.component
    sign = context.game.recourse.sign
    lower, upper = sorted(sign * end + 0.0 for end in (bounded.lower, bounded.upper))
    children = [
        _describe(context, partition, child, plan)
        | {"states": partition.states[at, child.narrowed[at]].tolist()}
        for child in cell.children
        if at is not None
    ]
    return {
        "probability": bounded.probability,
        "lower": lower,
        "upper": upper,
        "component": None if at is None else context.game.components[at],
        "children": children,
    }
