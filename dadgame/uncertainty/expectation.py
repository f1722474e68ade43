"""The exact distribution of the payoff, where the components' states are independent."""

from collections.abc import Callable, Iterator

from dadgame.frozen import Floats
from dadgame.game import Prospects
from dadgame.recourse.base import Operation
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.cells import Solved, Splitter, extremes


def extreme_states(prospects: Prospects) -> tuple[Floats, Floats]:
    """The lowest and the highest state that each component can end in."""
    return extremes(prospects.states, prospects.chances > 0)


def outcomes(
    operate: Operation, prospects: Prospects, clock: Clock
) -> Iterator[tuple[float, float]]:
    """The payoff and the chance of each of `solved_cells`."""
    return ((outcome.payoff, chance) for outcome, chance in solved_cells(operate, prospects, clock))


def solved_cells(
    operate: Callable[[Floats], Solved], prospects: Prospects, clock: Clock
) -> Iterator[tuple[Solved, float]]:
    """Yield (outcome, chance) for the cells of a partition on which one solution is optimal."""
    splitter = Splitter(operate, prospects.states, prospects.chances > 0)
    cells = [(splitter.root, 1.0)]
    while cells:
        clock.check()
        cell, chance = cells.pop()
        outcome = splitter.solve(cell)
        if (halves := splitter.split(cell, outcome)) is None:
            yield outcome, chance
        else:
            lower, upper = halves.shares(prospects.chances)
            cells += (halves.lower, chance * lower), (halves.upper, chance * upper)


def expected_payoff(operate: Operation, prospects: Prospects, clock: Clock) -> float:
    """The mean of `outcomes`."""
    return float(sum(payoff * chance for payoff, chance in outcomes(operate, prospects, clock)))
