"""The rising cutoffs at which a best-response solver proves its floor."""

import math

from dadgame.algorithms.branch_and_bound.parameters import Parameters


class CutoffSchedule:
    """Spaces the cutoffs so that the trees of all the lower ones cost a fraction of the last."""

    def __init__(self, parameters: Parameters, least_cost: float) -> None:
        self._parameters, self._stride = parameters, math.nan
        self._cost = self._least_cost = least_cost

    def next_cutoff(self, floor: float, goal: float) -> float:
        """A stride above the floor, or the goal if less than another stride would be left."""
        if math.isnan(self._stride):
            self._stride = self._parameters.first_cutoff * (goal - floor)
        wide = goal - floor > self._parameters.near * abs(goal)
        if wide and self._cost < 4 * self._least_cost:  # the cost may yet rise at once
            self._stride = min(self._stride, 0.45 * (goal - floor))
        cutoff = floor + self._stride
        return cutoff if floor < cutoff < goal - self._stride else goal

    def proved(self, cost: float) -> None:
        """Fit the stride to the cost of the last tree, which grows about exponentially."""
        cost = max(cost, self._least_cost)
        growth = math.log(max(cost / self._cost, 1.0), self._parameters.cutoff_growth)
        self._stride, self._cost = self._stride / min(max(growth, 0.6), 2.5), cost
