"""An operator's problem as a linear program whose bounds the components' states scale."""

from typing import TYPE_CHECKING

import attrs
import numpy as np

from dadgame.frozen import Floats, Ints
from dadgame.solvers.base import Program

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@attrs.frozen(eq=False)
class LinearForm:
    """Maximize offset + objective @ y, with row_low ≤ matrix @ y ≤ row_high and low ≤ y ≤ high.

    A variable with `owner` ≥ 0 has low = 0 and a finite `high`, which its owner's state scales.
    `worth` is its big-M: one unit of its upper bound adds at most this much to the payoff, so
    charging `worth` per unit for passing the bound changes no optimum. It is infinite where no
    bound is known, and 0 for variables without an owner.
    """

    objective: Floats
    offset: float
    matrix: "csr_array"
    row_low: Floats
    row_high: Floats
    low: Floats
    high: Floats
    owner: Ints
    worth: Floats
    worth_proven: bool = True
    """False if the user supplied `worth`, which must then be checked on the states met."""

    @property
    def program(self) -> Program:
        """The form at full capacities, without its offset."""
        limits = self.row_low, self.row_high, self.low, self.high
        return Program(self.objective, self.matrix, *limits)

    def high_at(self, states: Floats) -> Floats:
        """The upper bounds at one state per component."""
        return np.asarray(self.high * np.append(states, 1.0)[self.owner])
