"""Solves a `LinearForm` with scipy, which shares no code with dadgame's solvers."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import hstack


def _maximum(form, objective, matrix, low, high):
    if not len(objective):
        return form.offset
    rows = LinearConstraint(matrix.toarray(), form.row_low, form.row_high)
    found = milp(-objective, constraints=rows, bounds=Bounds(low, high))
    assert found.success, found.message
    return form.offset - found.fun


def form_payoff(form, states):
    """The optimum at these states."""
    return _maximum(form, form.objective, form.matrix, form.low, form.high_at(states))


def charged_payoff(form, states):
    """The optimum if owned bounds may be passed at `worth` a unit: no better, if it is valid."""
    owned = np.flatnonzero(form.owner >= 0)
    return _maximum(
        form,
        np.append(form.objective, (form.objective - form.worth)[owned]),
        hstack([form.matrix, form.matrix[:, owned]]),
        np.append(form.low, np.zeros(len(owned))),
        np.append(form.high_at(states), form.high[owned] - form.high_at(states)[owned]),
    )
