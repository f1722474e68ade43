"""The levels at which a siege tries to prove its floor."""

import math

FIRST_STEP = 0.33
"""The share of the distance from the first floor to the best attack."""
GROWTH = 6.0
"""What each rung should cost, as a multiple of the one before."""


class Ladder:
    """Spaces the rungs so that all the lower ones cost a fraction of the last."""

    def __init__(self, least_cost: float) -> None:
        self._step, self._cost, self._least_cost = math.nan, least_cost, least_cost

    def next_level(self, floor: float, goal: float) -> float:
        """A step above the floor, or the goal if less than another step would be left."""
        if math.isnan(self._step):
            self._step = FIRST_STEP * (goal - floor)
        level = floor + self._step
        return level if floor < level < goal - self._step else goal

    def climbed(self, cost: float) -> None:
        """Fit the step to the cost of the last rung, which grows about exponentially."""
        cost = max(cost, self._least_cost)
        growth = math.log(max(cost / self._cost, 1.0), GROWTH)
        self._step, self._cost = self._step / min(max(growth, 0.6), 2.5), cost
