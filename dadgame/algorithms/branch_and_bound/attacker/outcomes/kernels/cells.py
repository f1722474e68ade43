"""The expected payoff under a pair of plans, by a decision tree over cached outcomes.

A cell is solved with its unfixed components at their best. If the solution uses none that is
uncertain, it is optimal throughout the cell. Otherwise the cell splits on such a component. An
operator that is not monotone counts as using every component.
"""

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import AttackState
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.cache import SOLVED, locate
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.exposures import expose
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.oracle import MISSING, find
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.solution_pool import add_solution
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.workspace import (
    OpenCell,
    OutcomeCells,
)
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.cut_tree import add_vertex, set_value
from dadgame.runtime.jit import kernel, part, wide

SCORE, RECORD, EXPOSURES, GAINS = wide(0), wide(1), wide(2), wide(3)
"""What an evaluation finds besides the payoff: nothing; a cut; each target's exposure; or the most
that one last unit on it gains."""


@part
def _best_case(
    cells: OutcomeCells, contests: Contests, attack: AttackState, record: bool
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
        mark.unfixed |= record and mark.hazard and not cells.options.monotone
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
    cells: OutcomeCells, contests: Contests, attack: AttackState, resolution: float, purpose: int
) -> float:
    """The expected payoff. NaN if stopped, or if any outcome is missing.

    A cell with less chance than `resolution` splits into the two extreme states only, with the
    same mean. That can only lower a concave payoff (Edmundson and Madansky), and the caller allows
    it for no other.
    Such a cell also makes do with a rough solution.

    A cut follows a limited number of branches that have no chance under this defense. For the
    others it takes the payoff before the split, which a monotone operator cannot exceed.
    """
    cache, oracle, options, record = cells.cache, cells.oracle, cells.options, purpose == RECORD
    key, check, fallen, uncertain = _best_case(cells, contests, attack, record)
    options.evaluations += 1
    cells.knapsack.packing.targets, attack.progress.approximate = 0, False
    cells.cut.length.vertices, cells.cut.vertices[0].value, width = 1, 0.0, contests.odds.shape[1]
    expected, chance, vertex, detours = 0.0, 1.0, wide(0), options.detours
    height, fixed, entering = 0, 0, True
    while entering or height > 0:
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
            cell, height = cells.stack[height], height + 1
            cell.place, cell.chance, cell.vertex, cell.detours = place, chance, vertex, detours
            cell.next_use, cell.fixed, cell.fallen, cell.component = 0, fixed, fallen, -1
            oracle.graph.counters.work += 6 + cache.entries[place].count // 2
        cell = cells.stack[height - 1]
        entry = cache.entries[cell.place]
        if cell.component < 0:
            # With nothing left to split on, only the pool needs to know what the solution uses.
            scan = cell.detours >= 0 and (fixed < uncertain or len(cells.pool.solutions) > 0)
            cell.component = _next_split(cells, cell) if scan else -1
            if cell.component < 0:
                expected += cell.chance * entry.payoff
                if record:
                    set_value(cells.cut, cell.vertex, entry.payoff)
                elif purpose != SCORE and cell.chance > 0:
                    expose(cells, contests, attack, cell, purpose == GAINS, fixed == uncertain)
                while fixed > cell.fixed:
                    fixed -= 1
                    cells.marks[cells.fixed[fixed]].unfixed = True
                height -= 1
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
            vertex = add_vertex(cells.cut, cell.vertex, component * width + state, 0.0)
        if state == best:  # the cell goes on with its own solution
            cell.component, cell.chance, cell.vertex, cell.detours = -1, chance, vertex, detours
        elif share > 0 or (record and not options.monotone):
            entering = True
        elif record:
            entering = detours >= 0 and state > setting.lowest
            set_value(cells.cut, vertex, 0.0 if entering else entry.payoff)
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
