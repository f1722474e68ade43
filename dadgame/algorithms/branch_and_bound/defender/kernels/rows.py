"""What a threat demands of a partial defense, as a covering row: Σ share × further units ≥ 1."""

from dadgame.algorithms.branch_and_bound.attacker.kernels.arena import Arena
from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import Plan, is_open
from dadgame.algorithms.branch_and_bound.defender.kernels.pool import (
    LINEAR,
    Bench,
    Pool,
    bound,
    effect,
    lay_out,
    place,
    reinforce,
    respread,
    undo,
)
from dadgame.runtime.jit import Array, part, wide

ESCAPED = -1


@part
def _matters(arena: Arena, setting: int, attack: int, spare: int) -> bool:
    """Can more defense help a member, under its attack units or fewer?"""
    mean = arena.odds.shape[1] - 1
    for fewer in range(attack + 1):
        if (
            arena.odds[setting - fewer + spare * arena.stride, mean]
            > arena.odds[setting - fewer, mean]
        ):
            return True
    return False


@part
def _one_unit_escapes(
    arena: Arena,
    pool: Pool,
    bench: Bench,
    threat: int,
    size: int,
    member: int,
    value: float,
    target: float,
) -> bool:
    """Does one defense unit lift the bound over the target, even if the attacker follows it?"""
    setting = wide(bench.setting[member])
    value += effect(arena, bench, member, setting, setting + arena.stride)
    if value <= target:
        return False
    place(arena, bench, member, setting + arena.stride)
    moves, change = wide(0), -1.0
    while value > target and change < 0:
        moves, change = reinforce(arena, bench, size, member, moves)
        value += change
    escapes = value > target or bound(pool, bench, threat) > target
    undo(arena, bench, moves)
    place(arena, bench, member, setting)
    return escapes


@part
def _gain_per_unit(arena: Arena, bench: Bench, member: int, spare: int, linear: bool) -> float:
    """The most that a defense unit on a member adds, whatever is added elsewhere."""
    component, setting, mean = (
        bench.component[member],
        bench.setting[member],
        arena.odds.shape[1] - 1,
    )
    stake = bench.slopes[member * (mean + 1) + mean]
    if not linear:
        stake = 0.0
        for entry in range(arena.first[component], arena.first[component + 1]):
            stake += arena.worth[arena.arcs[entry]] * arena.steepest[arena.arcs[entry]]
    rise = 0.0
    for more in range(1, spare + 1):
        rise = max(
            rise,
            (arena.odds[setting + more * arena.stride, mean] - arena.odds[setting, mean]) / more,
        )
    return float(stake * rise)


@part
def derive_row(
    arena: Arena, pool: Pool, bench: Bench, plan: Plan, threat: int, target: float, certain: bool,
    components: Array, shares: Array,
) -> int:  # fmt: skip
    """Write the threat's row and return its length, or ESCAPED if the defense already beats it.

    If no set of fewer than n units that includes a component can escape, its share is 1/n: any set
    that escapes then has shares that sum to 1 or more. `certain` vouches that the threat holds the
    defense to the target, whatever rounding says.
    """
    size = lay_out(arena, pool, bench, threat, plan.units)
    value = respread(arena, pool, bench, threat, size)
    if value > target and not certain:
        return ESCAPED
    value = min(value, target)
    linear = pool.starts[threat, LINEAR] > 0
    length, best_gain = 0, 0.0
    for member in range(size):
        component = wide(bench.component[member])
        spare = wide(plan.most[component] - plan.units[component])
        if is_open(plan, component) and _matters(
            arena, wide(bench.setting[member]), wide(bench.attack[member]), spare
        ):
            gain = -1.0
            if not _one_unit_escapes(arena, pool, bench, threat, size, member, value, target):
                gain = _gain_per_unit(arena, bench, member, spare, linear)
            components[length], shares[length] = component, gain
            length, best_gain = length + 1, max(best_gain, gain)
    for item in range(length):
        if shares[item] < 0:
            shares[item] = 1.0
        else:
            others = (target - value - shares[item]) / best_gain if best_gain > 0 else 1e6
            shares[item] = 1 / (2 + wide(min(max(others * (1 - 1e-9), 0.0), 1e6)))
    return length
