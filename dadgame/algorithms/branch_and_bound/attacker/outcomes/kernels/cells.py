"""The expected payoff under a pair of plans, by a decision tree over cached outcomes.

A cell is solved with its unfixed components at their best. If the solution uses none that is
uncertain, it is optimal throughout the cell. Otherwise the cell splits on such a component. An
operator that is not monotone counts as using every component.
"""

from typing import NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import Attack
from dadgame.algorithms.branch_and_bound.attacker.kernels.knapsack import Knapsack
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.cache import (
    ESTIMATED,
    KNOWN,
    SCREENING,
    SOLVED,
    Cache,
    Entry,
    Use,
    locate,
    rounded_up,
)
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.oracle import (
    MISSING,
    SCREEN,
    Oracle,
    find,
    request,
)
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.solution_pool import (
    SolutionPool,
    add_solution,
)
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.cut_tree import CutTree, add_step, set_value
from dadgame.algorithms.branch_and_bound.kernels.plan import is_open
from dadgame.runtime.jit import Array, kernel, part, wide
from dadgame.runtime.records import Index

SCORE, RECORD, EXPOSURES, GAINS = wide(0), wide(1), wide(2), wide(3)
"""What an evaluation finds besides the payoff: nothing; a cut; each target's exposure; or the most
that one last unit on it gains."""


class OpenCell:
    """A cell on the way down the tree. Its solution is that of the outcome at `place`."""

    place: int
    chance: float
    next_use: Index
    fixed: Index
    """How many components were fixed when it was entered."""
    fallen: Index
    component: int
    """The one that it is being split on, or −1."""
    next_state: Index
    coarse: bool
    step: int
    detours: int
    """How many more branches without any chance a cut may still follow from here."""


class Mark:
    """A component in one evaluation."""

    at_risk: bool
    unfixed: bool
    hazard: bool
    listed: int
    """The evaluation that last met it. The next four fields are that one's, if it was a target."""
    rate: float
    """What its losses are multiplied by: for the last unit, the share that this causes."""
    drop_share: float
    """The same for its drops."""
    drops: bool
    """Do they apply? False if it is no target."""
    exposure: float
    gain: float
    """What the last evaluation found that one unit on it gains."""


class Settings:
    monotone: bool
    drops: bool
    """Are drops worth finding? Where solving is cheap, a pooled solution is worth more."""
    detours: int
    evaluations: int
    solve_up_to: int
    """For GAINS: the most fallen components of a cell whose drops may be solved; −1 for none."""
    needed: float
    """For GAINS: a target with no greater gain is settled."""
    unsolved: int
    """For GAINS: the least fallen components of a cell in which a drop is still unknown."""


class OutcomeCells(NamedTuple):
    """One thread's workspace."""

    cache: Cache
    oracle: Oracle
    pool: SolutionPool
    knapsack: Knapsack
    stack: Array
    marks: Array
    fixed: Array
    """The components that the cell in hand has fixed, in order."""
    settings: Settings
    cut: CutTree


@kernel
def _tighten_drops(
    cache: Cache, oracle: Oracle, marks: Array, cell: OpenCell, settings: Settings
) -> None:
    """Lower a leaf's drops, by screening first and then by solving, for the targets that the
    node's previous evaluation left unsettled."""
    entry, status, screen = cache.entries[cell.place], oracle.status, False
    uses = cache.uses[entry.first : entry.first + entry.count]
    for use in uses:
        mark, component = marks[use.component], oracle.parts[use.component]
        current = mark.listed >= settings.evaluations - 1
        if use.status == KNOWN or not (current and mark.drops) or mark.gain <= settings.needed:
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
    if screen and not request(oracle, cell.place, SCREEN):
        for use in uses:
            use.status = ESTIMATED if use.status == SCREENING else use.status


@part
def _amount(mark: Mark, use: Use, settled: bool) -> float:
    """What a use adds to its component's exposure or gain, if its leaf is certain."""
    lost, dropped = use.loss * mark.rate, use.drop * mark.drop_share
    return dropped if settled & mark.drops & (dropped < lost) else lost


@part
def _list_target(
    cells: OutcomeCells, contests: Contests, attack: Attack, component: int, last: bool
) -> None:
    """Mark a component that this evaluation meets for the first time."""
    mark, number, plan = cells.marks[component], attack.setting[component], attack.plan
    mark.listed, mark.exposure, mark.drops = cells.settings.evaluations, 0.0, False
    more = 1 if last else plan.most[component] - plan.units[component]
    if is_open(plan, component) and contests.rates[number, more] > 0:
        mark.rate = contests.rates[number, 1] if last else 1.0
        mark.drop_share = contests.settings[number + 1].drop_share
        mark.drops = last and cells.settings.drops and not mark.at_risk and mark.drop_share < np.inf
        cells.knapsack.targets[cells.knapsack.packing.targets].component = component
        cells.knapsack.packing.targets += 1


@part
def _expose(
    cells: OutcomeCells,
    contests: Contests,
    attack: Attack,
    cell: OpenCell,
    last: bool,
    settled: bool,
) -> None:
    """Add a leaf's share to the targets' exposures or, for the `last` unit, to their gains.

    A drop holds for one exact outcome, so it applies only if the cell is `settled`: nothing in it
    is still uncertain.
    """
    entry, settings, marks = cells.cache.entries[cell.place], cells.settings, cells.marks
    uses = cells.cache.uses[entry.first : entry.first + entry.count]
    evaluation, chance, unknown = settings.evaluations, cell.chance, False
    if settled and cell.fallen <= settings.solve_up_to:
        _tighten_drops(cells.cache, cells.oracle, marks, cell, settings)
    for use in uses:
        mark = marks[use.component]
        if mark.listed != evaluation:
            _list_target(cells, contests, attack, wide(use.component), last)
        mark.exposure += chance * _amount(mark, use, settled)
        unknown |= mark.drops & (use.status != KNOWN)
    if last and settled and settings.drops:
        cells.pool.state.untraced = cells.pool.state.clock
        if unknown and cell.fallen > settings.solve_up_to:
            settings.unsolved = min(settings.unsolved, cell.fallen)


@part
def _best_case(
    cells: OutcomeCells, contests: Contests, attack: Attack, record: bool
) -> tuple[int, int, int, int]:
    """Put the components at their best. Return the key, and how many are fallen and uncertain.

    A cut must cover other defenses too, so it starts from the top states. Without monotonicity it
    must also fix whatever another defense would leave to a hazard.
    """
    oracle, key, check, fallen, uncertain = cells.oracle, wide(0), wide(0), wide(0), 0
    for place in range(oracle.status.at_risk):
        component = oracle.at_risk[place]
        setting, mark = contests.settings[attack.setting[component]], cells.marks[component]
        state = setting.top if record else setting.highest
        oracle.parts[component].state = state
        mark.unfixed = setting.lowest < state
        mark.unfixed |= record and mark.hazard and not cells.settings.monotone
        key, check = (
            key ^ cells.cache.keys[component, state, 0],
            check ^ cells.cache.keys[component, state, 1],
        )
        fallen, uncertain = fallen + (state < setting.top), uncertain + mark.unfixed
    return key, check, fallen, uncertain


@part
def _next_split(cells: OutcomeCells, cell: OpenCell) -> int:
    """The next uncertain component that the cell's solution uses, or −1."""
    entry = cells.cache.entries[cell.place]
    uses, clock = cells.cache.uses[entry.first : entry.first + entry.count], cells.pool.state.clock
    for place in range(cell.next_use, entry.count):
        component = uses[place].component
        cells.pool.columns[component].relied_on = clock
        if cells.marks[component].unfixed:
            cell.next_use = place + 1
            return wide(component)
    return wide(-1)


@kernel
def expected_payoff(
    cells: OutcomeCells, contests: Contests, attack: Attack, resolution: float, purpose: int
) -> float:
    """The expected payoff. NaN if stopped, or if any outcome is missing.

    A cell with less chance than `resolution` splits into the two extreme states only, with the
    same mean. That can only lower a concave payoff, and the caller allows it for no other.
    Such a cell also makes do with a rough solution.

    A cut follows a limited number of branches that have no chance under this defense. For the
    others it takes the payoff before the split, which a monotone operator cannot exceed.
    """
    cache, oracle, settings, record = cells.cache, cells.oracle, cells.settings, purpose == RECORD
    key, check, fallen, uncertain = _best_case(cells, contests, attack, record)
    settings.evaluations += 1
    cells.knapsack.packing.targets, attack.progress.approximate = 0, False
    cells.cut.length.steps, cells.cut.steps[0].value, width = 1, 0.0, contests.odds.shape[1]
    expected, chance, step, detours = 0.0, 1.0, wide(0), settings.detours
    level, fixed, entering = 0, 0, True
    while entering or level > 0:
        if entering:
            place, entering = locate(cache, key, check), False
            if cache.entries[place].status < SOLVED or cache.entries[place].rough:
                place = find(cache, oracle, key, check, fallen, chance < resolution)
            if place == MISSING or attack.stop[0]:
                continue
            if cache.entries[place].status == SOLVED and len(cells.pool.solutions):
                add_solution(cells.pool, cache, cache.entries[place])
                oracle.status.missing |= cells.pool.state.full
            attack.progress.approximate |= cache.entries[place].rough
            cell, level = cells.stack[level], level + 1
            cell.place, cell.chance, cell.step, cell.detours = place, chance, step, detours
            cell.next_use, cell.fixed, cell.fallen, cell.component = 0, fixed, fallen, -1
            oracle.graph.counters.work += 6 + cache.entries[place].count // 2
        cell = cells.stack[level - 1]
        entry = cache.entries[cell.place]
        if cell.component < 0:
            # With nothing left to split on, only the pool needs to know what the solution uses.
            scan = cell.detours >= 0 and (fixed < uncertain or len(cells.pool.solutions) > 0)
            cell.component = _next_split(cells, cell) if scan else -1
            if cell.component < 0:
                expected += cell.chance * entry.payoff
                if record:
                    set_value(cells.cut, cell.step, entry.payoff)
                elif purpose != SCORE and cell.chance > 0:
                    _expose(cells, contests, attack, cell, purpose == GAINS, fixed == uncertain)
                while fixed > cell.fixed:
                    fixed -= 1
                    cells.marks[cells.fixed[fixed]].unfixed = True
                level -= 1
                continue
            setting = contests.settings[attack.setting[cell.component]]
            cells.fixed[fixed], cells.marks[cell.component].unfixed = cell.component, False
            cell.next_state, fixed = setting.bottom, fixed + 1
            cell.coarse = cell.chance < resolution and setting.highest > setting.lowest + 1
            attack.progress.approximate |= cell.coarse
        component, number = cell.component, attack.setting[cell.component]
        setting, state = contests.settings[number], wide(cell.next_state)
        best, share = setting.top if record else setting.highest, contests.odds[number, state]
        if cell.coarse:
            share = setting.low_weight * (state == setting.lowest) + setting.high_weight * (
                state == best
            )
        oracle.parts[component].state, cell.next_state = state, state + 1
        chance, detours = cell.chance * share, cell.detours - (share == 0)
        if record:
            step = add_step(cells.cut, cell.step, component * width + state, 0.0)
        if state == best:  # the cell goes on with its own solution
            cell.component, cell.chance, cell.step, cell.detours = -1, chance, step, detours
        elif share > 0 or (record and not settings.monotone):
            entering = True
        elif record:
            entering = detours >= 0 and state > setting.lowest
            set_value(cells.cut, step, 0.0 if entering else entry.payoff)
        keys = cache.keys[component]
        key, check = (
            entry.key ^ keys[best, 0] ^ keys[state, 0],
            entry.check ^ keys[best, 1] ^ keys[state, 1],
        )
        fallen = wide(cell.fallen + (best == setting.top))
    for target in cells.knapsack.targets[: cells.knapsack.packing.targets]:
        target.exposure = cells.marks[target.component].exposure
    for place in range(oracle.status.at_risk):
        component = oracle.at_risk[place]
        oracle.parts[component].state, cells.marks[component].unfixed = (
            oracle.parts[component].top,
            False,
        )
    return np.nan if oracle.status.missing or attack.stop[0] else expected
