"""The rising cutoffs at which a best-response solver proves its floor."""

import math

from dadgame.algorithms.branch_and_bound.parameters import Parameters


class CutoffSchedule:
    """Spaces the cutoffs so that the trees of all the lower ones cost a fraction of the last."""

    def __init__(self, parameters: Parameters, least_cost: float) -> None:
        self._parameters, self._step = parameters, math.nan
        self._cost = self._least_cost = least_cost

    def next_cutoff(self, floor: float, goal: float) -> float:
        """A step above the floor, or the goal if less than another step would be left."""
        if math.isnan(self._step):
            self._step = self._parameters.first_cutoff * (goal - floor)
        wide = goal - floor > self._parameters.near * abs(goal)
        if wide and self._cost < 4 * self._least_cost:  # the cost may yet rise at once
            self._step = min(self._step, 0.45 * (goal - floor))
        cutoff = floor + self._step
        return cutoff if floor < cutoff < goal - self._step else goal

    def proved(self, cost: float) -> None:
        """Fit the step to the cost of the last tree, which grows about exponentially."""
        cost = max(cost, self._least_cost)
        growth = math.log(max(cost / self._cost, 1.0), self._parameters.cutoff_growth)
        self._step, self._cost = self._step / min(max(growth, 0.6), 2.5), cost
