"""What further attack units can take from the leaves of an evaluation, by target."""

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import AttackState
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.cache import (
    KNOWN,
    SCREENING,
    Cache,
    Use,
    rounded_up,
)
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.oracle import (
    MISSING,
    SCREEN,
    Oracle,
    find,
    request,
)
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.workspace import (
    Mark,
    OpenCell,
    Options,
    OutcomeCells,
)
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.plan import is_open
from dadgame.runtime.jit import Array, kernel, part, wide


@kernel
def _tighten_drops(
    cache: Cache, oracle: Oracle, marks: Array, cell: OpenCell, options: Options
) -> None:
    """Lower a leaf's drops, by screening first and then by solving, for the targets that the
    node's previous evaluation left unsettled."""
    entry, status, screen = cache.entries[cell.place], oracle.status, False
    uses = cache.uses[entry.first : entry.first + entry.count]
    for use in uses:
        mark, component = marks[use.component], oracle.parts[use.component]
        current = mark.listed >= options.evaluations - 1
        if use.status == KNOWN or not (current and mark.drops) or mark.gain <= options.needed:
            continue
        keys = cache.keys[use.component, component.bottom]
        key, check = entry.key ^ keys[0], entry.check ^ keys[1]
        if status.screens and use.status <= SCREENING:
            use.status, status.missing, screen = SCREENING, True, True
            continue
        oracle.at_risk[status.at_risk], component.state = use.component, component.bottom
        status.at_risk += 1
        place = find(cache, oracle, key, check, wide(cell.fallen + 1), status.is_flow)
        status.at_risk, component.state = status.at_risk - 1, component.top
        if place != MISSING:
            before = _amount(mark, use, True)
            use.drop, use.status = rounded_up(entry.payoff - cache.entries[place].payoff), KNOWN
            mark.gain -= cell.chance * (before - _amount(mark, use, True))
    if screen:
        request(oracle, cell.place, SCREEN)


@part
def _amount(mark: Mark, use: Use, settled: bool) -> float:
    """What a use adds to its component's exposure or gain, if its leaf is certain."""
    lost, dropped = use.loss * mark.rate, use.drop * mark.drop_share
    return dropped if settled & mark.drops & (dropped < lost) else lost


@part
def _list_target(
    cells: OutcomeCells, contests: Contests, attack: AttackState, component: int, last: bool
) -> None:
    """Mark a component that this evaluation meets for the first time."""
    mark, number, plan = cells.marks[component], attack.setting[component], attack.plan
    mark.listed, mark.exposure, mark.drops = cells.options.evaluations, 0.0, False
    more = 1 if last else plan.most[component] - plan.units[component]
    if is_open(plan, component) and contests.rates[number, more] > 0:
        mark.rate = contests.rates[number, 1] if last else 1.0
        mark.drop_share = contests.settings[number + 1].drop_share
        mark.drops = last and cells.options.drops and not mark.at_risk and mark.drop_share < np.inf
        cells.knapsack.targets[cells.knapsack.packing.targets].component = component
        cells.knapsack.packing.targets += 1


@part
def expose(
    cells: OutcomeCells,
    contests: Contests,
    attack: AttackState,
    cell: OpenCell,
    last: bool,
    settled: bool,
) -> None:
    """Add a leaf's share to the targets' exposures or, for the `last` unit, to their gains.

    A drop holds for one exact outcome, so it applies only if the cell is `settled`: nothing in it
    is still uncertain.
    """
    entry, options, marks = cells.cache.entries[cell.place], cells.options, cells.marks
    uses = cells.cache.uses[entry.first : entry.first + entry.count]
    evaluation, chance, unknown = options.evaluations, cell.chance, False
    if settled and cell.fallen <= options.solve_up_to:
        _tighten_drops(cells.cache, cells.oracle, marks, cell, options)
    for use in uses:
        mark = marks[use.component]
        if mark.listed != evaluation:
            _list_target(cells, contests, attack, wide(use.component), last)
        mark.exposure += chance * _amount(mark, use, settled)
        unknown |= mark.drops & (use.status != KNOWN)
    if last and settled and options.drops:
        cells.pool.state.untraced = cells.pool.state.clock
        if unknown and cell.fallen > options.solve_up_to:
            options.unsolved = min(options.unsolved, cell.fallen)
