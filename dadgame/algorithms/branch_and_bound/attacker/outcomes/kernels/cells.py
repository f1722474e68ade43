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
    """The evaluation that last listed it as a target, at `place` in the knapsack."""
    place: Index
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


@part
def _tighten(cells: OutcomeCells, cell: OpenCell, entry: Entry, use: Use, gain: float) -> None:
    """Replace a use's drop by the true one, if that is cached, or is worth finding."""
    cache, oracle, settings, status = cells.cache, cells.oracle, cells.settings, cells.oracle.status
    component = oracle.parts[use.component]
    keys = cache.keys[use.component, component.bottom]
    key, check = entry.key ^ keys[0], entry.check ^ keys[1]
    place = locate(cache, key, check)
    if cache.entries[place].status < SOLVED:
        if cell.fallen > settings.solve_up_to:
            settings.unsolved = min(settings.unsolved, cell.fallen)
        if cell.fallen > settings.solve_up_to or gain <= settings.needed:
            return
        if status.screens and use.status <= SCREENING:
            use.status, status.missing = SCREENING, True
            return
        oracle.at_risk[status.at_risk], component.state = use.component, component.bottom
        status.at_risk += 1
        place = find(cache, oracle, key, check, wide(cell.fallen + 1), oracle.status.is_flow)
        status.at_risk, component.state = status.at_risk - 1, component.top
    if place != MISSING:
        use.drop, use.status = rounded_up(entry.payoff - cache.entries[place].payoff), KNOWN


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
    entry, knapsack, settings = cells.cache.entries[cell.place], cells.knapsack, cells.settings
    screen = False
    for place in range(entry.first, entry.first + entry.count):
        use = cells.cache.uses[place]
        if not is_open(attack.plan, use.component):
            continue
        mark, number = cells.marks[use.component], attack.setting[use.component]
        more = 1 if last else attack.plan.most[use.component] - attack.plan.units[use.component]
        if contests.rates[number, more] == 0:
            continue
        amount = float(use.loss)
        if last:
            amount, share = (
                amount * contests.rates[number, 1],
                contests.settings[number + 1].drop_share,
            )
            if settled and not mark.at_risk and share < np.inf and settings.drops:
                cells.pool.state.untraced = cells.pool.state.clock
                amount = min(amount, use.drop * share)
                if use.status != KNOWN:
                    _tighten(cells, cell, entry, use, mark.gain)
                    mark.gain -= cell.chance * (amount - min(amount, use.drop * share))
                    amount, screen = (
                        min(amount, use.drop * share),
                        screen or use.status == SCREENING,
                    )
        if mark.listed != settings.evaluations:
            mark.listed, mark.place = settings.evaluations, knapsack.packing.targets
            knapsack.targets[mark.place].component = use.component
            knapsack.targets[mark.place].exposure = 0.0
            knapsack.packing.targets += 1
        knapsack.targets[mark.place].exposure += cell.chance * amount
    if screen and not request(cells.oracle, cell.place, SCREEN):
        for place in range(entry.first, entry.first + entry.count):
            if cells.cache.uses[place].status == SCREENING:
                cells.cache.uses[place].status = ESTIMATED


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
    while cell.next_use < entry.count:
        component = cells.cache.uses[entry.first + cell.next_use].component
        cell.next_use += 1
        cells.pool.columns[component].relied_on = cells.pool.state.clock
        if cells.marks[component].unfixed:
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
            place, entering = find(cache, oracle, key, check, fallen, chance < resolution), False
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
            cell.component = _next_split(cells, cell) if cell.detours >= 0 else -1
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
    for place in range(oracle.status.at_risk):
        component = oracle.at_risk[place]
        oracle.parts[component].state, cells.marks[component].unfixed = (
            oracle.parts[component].top,
            False,
        )
    return np.nan if oracle.status.missing or attack.stop[0] else expected
