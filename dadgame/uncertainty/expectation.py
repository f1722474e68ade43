"""The exact distribution of the payoff under one pair of plans, by refinement."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from dadgame.frozen import Floats
from dadgame.game import Prospects
from dadgame.recourse.base import Operation, Outcome
from dadgame.runtime.clock import Clock

Solved = TypeVar("Solved", bound=Outcome)


def extreme_states(prospects: Prospects) -> tuple[Floats, Floats]:
    """The lowest and the highest state that each component can end in."""
    states, possible = prospects.states, prospects.chances > 0
    return states.min(axis=1, where=possible, initial=1), states.max(
        axis=1, where=possible, initial=0
    )


def outcomes(
    operate: Operation, prospects: Prospects, clock: Clock
) -> Iterator[tuple[float, float]]:
    """The payoff and the chance of each of `solved_cells`."""
    return ((outcome.payoff, chance) for outcome, chance in solved_cells(operate, prospects, clock))


def solved_cells(
    operate: Callable[[Floats], Solved], prospects: Prospects, clock: Clock
) -> Iterator[tuple[Solved, float]]:
    """Yield (outcome, chance) for the cells of a partition on which one solution is optimal.

    A cell is solved with its open components at their best. If that solution also works with
    them at their worst, it is optimal throughout. Otherwise the cell splits on the component that
    the solution leans on most, and the parts in which it still works keep it.
    """
    worst, best = extreme_states(prospects)
    uncertain = np.flatnonzero(worst < best)
    cells: list[tuple[float, Floats, Floats, Solved | None]] = [
        (1.0, worst[uncertain], best[uncertain], None)
    ]
    while cells:
        clock.check()
        chance, low, high, outcome = cells.pop()
        if outcome is None:
            states = best.copy()
            states[uncertain] = high
            outcome = operate(states)
        needs = high if outcome.needs is None else np.minimum(outcome.needs[uncertain], high)
        if (needs <= low).all():
            yield outcome, chance
            continue
        split = int(np.argmax(needs - low))
        states, chances = prospects.states[uncertain[split]], prospects.chances[uncertain[split]]
        possible = (chances > 0) & (states >= low[split])
        states, shares = states[possible], chance * chances[possible] / chances[possible].sum()
        works = states >= needs[split]
        for state, share in zip(states[~works], shares[~works], strict=True):
            cells.append((share, _with(low, split, state), _with(high, split, state), None))
        # The component stays open among the states that work: a later solution may need more.
        cells.append((shares[works].sum(), _with(low, split, states[works][0]), high, outcome))


def expected_payoff(operate: Operation, prospects: Prospects, clock: Clock) -> float:
    """The mean of `outcomes`."""
    return float(sum(payoff * chance for payoff, chance in outcomes(operate, prospects, clock)))


def _with(states: Floats, place: int, state: float) -> Floats:
    changed = states.copy()
    changed[place] = state
    return changed
