"""What a cut demands of a partial defense, as a covering row: Σ share × further units ≥ 1."""

from dadgame.algorithms.branch_and_bound.defender.kernels.cuts import (
    Cuts,
    CutWorkspace,
    add_attack_unit,
    cut_value,
    effect,
    load_cut,
    place,
    reallocate,
    undo_moves,
)
from dadgame.algorithms.branch_and_bound.kernels.contests import Contests
from dadgame.algorithms.branch_and_bound.kernels.plan import Plan, is_open
from dadgame.runtime.jit import Array, part, wide
from dadgame.runtime.records import Index
from dadgame.runtime.tolerances import FEASIBILITY

SATISFIED = -1


class Term:
    component: Index
    share: float


@part
def _matters(contests: Contests, setting: int, attack: int, spare: int) -> bool:
    """Can more defense change a member's chances, under its attack units or fewer?"""
    odds, mean = contests.odds, contests.odds.shape[1] - 1
    for fewer in range(attack + 1):
        if odds[setting - fewer + spare * contests.stride, mean] > odds[setting - fewer, mean]:
            return True
    return False


@part
def _one_unit_suffices(
    contests: Contests, cuts: Cuts, workspace: CutWorkspace,
    cut: int, size: int, member: int, value: float, cutoff: float,
) -> bool:  # fmt: skip
    """Does one defense unit lift the bound over the cutoff, even if the attacker follows it?"""
    setting = wide(workspace.members[member].setting)
    value += effect(contests, workspace, member, contests.stride)
    if value <= cutoff:
        return False
    place(contests, workspace, member, setting + contests.stride)
    moves, change = wide(0), -1.0
    while value > cutoff and change < 0:
        moves, change = add_attack_unit(contests, workspace, size, member, moves)
        value += change
    suffices = value > cutoff or cut_value(cuts, workspace, cut) > cutoff
    undo_moves(contests, workspace, moves)
    place(contests, workspace, member, setting)
    return suffices


@part
def _gain_per_unit(
    contests: Contests, workspace: CutWorkspace, member: int, spare: int, linear: bool
) -> float:
    """The most that a defense unit on a member adds, whatever is added elsewhere."""
    placed, odds, mean = workspace.members[member], contests.odds, contests.odds.shape[1] - 1
    stake = (
        workspace.slopes[member * (mean + 1) + mean]
        if linear
        else contests.stakes[placed.component]
    )
    rise, now = 0.0, odds[placed.setting, mean]
    for more in range(1, spare + 1):
        rise = max(rise, (odds[placed.setting + more * contests.stride, mean] - now) / more)
    return float(stake * rise)


@part
def derive_row(
    contests: Contests, cuts: Cuts, workspace: CutWorkspace, plan: Plan,
    cut: int, cutoff: float, violated: bool, terms: Array,
) -> int:  # fmt: skip
    """Write the cut's row and return its length, or SATISFIED if the defense already beats it.

    If no set of fewer than n units that includes a component lifts the cut over the cutoff, its
    share is 1/n: any set that does then has shares that sum to 1 or more. `violated` vouches that
    the cut holds the defense to the cutoff, whatever rounding says.
    """
    size = load_cut(contests, cuts, workspace, cut, plan.units)
    value = reallocate(contests, cuts, workspace, cut, size)
    if value > cutoff and not violated:
        return SATISFIED
    value, length, best_gain = min(value, cutoff), 0, 0.0
    for member in range(size):
        placed = workspace.members[member]
        spare = wide(plan.most[placed.component] - plan.units[placed.component])
        if is_open(plan, placed.component) and _matters(
            contests, placed.setting, placed.attack, spare
        ):
            gain = -1.0
            if not _one_unit_suffices(contests, cuts, workspace, cut, size, member, value, cutoff):
                gain = _gain_per_unit(contests, workspace, member, spare, cuts.extents[cut].linear)
            terms[length].component, terms[length].share = placed.component, gain
            length, best_gain = length + 1, max(best_gain, gain)
    for item in range(length):
        gain = terms[item].share
        others = (cutoff - value - gain) / best_gain if best_gain > 0 else 1e6
        others = min(max(others * (1 - FEASIBILITY), 0.0), 1e6)
        terms[item].share = 1.0 if gain < 0 else 1 / (2 + wide(others))
    return length
