"""A dual simplex method on a dense tableau that gains a row for each overloaded branch.

Every variable has a convex cost of three linear segments. The first variables are the buses'
injections, and start as the columns. Each row brings one more, which is a sum over them.
"""

from typing import NamedTuple

import numpy as np

from dadgame.recourse.power.kernels.factors import add_multiple
from dadgame.runtime.jit import Array, kernel, part

SEGMENTS = 3
_LEAST_PIVOT = 1e-8


class Tableau(NamedTuple):
    """The variable of each row is basic, and that of each column rests at a breakpoint."""

    breakpoints: Array
    """[variable, 4], rising. The first and the last are its bounds."""
    slopes: Array
    """[variable, segment], rising."""
    value: Array
    position: Array
    """Per variable, its segment if it is basic, and otherwise its breakpoint."""
    in_row: Array
    in_column: Array
    entries: Array
    """[row, column]: how much the row's variable moves with the column's."""
    price: Array
    """Per column, how much the cost of all basic variables moves with it."""


@kernel
def add_row(tableau: Tableau, row: int, weights: Array, value: float, limit: float) -> None:
    """Hold the sum of weights × injections, which is now `value`, within ±`limit`."""
    buses, entries = len(tableau.in_column), tableau.entries[row]
    for column in range(buses):
        variable = tableau.in_column[column]
        entries[column] = weights[variable] if variable < buses else 0.0
    for other in range(row):
        if tableau.in_row[other] < buses:
            add_multiple(entries, weights[tableau.in_row[other]], tableau.entries[other])
    variable = tableau.in_row[row] = buses + row
    for point in range(SEGMENTS + 1):
        tableau.breakpoints[variable, point] = -limit if point < 2 else limit
    tableau.value[variable], tableau.position[variable] = value, 1


@kernel
def restore_feasibility(tableau: Tableau, rows: int, tolerance: float) -> bool:
    """Pivot until each basic variable is within its segment. False if that does not end."""
    for _ in range(20 * len(tableau.in_column)):
        row, shortfall = _most_violated(tableau, rows)
        if abs(shortfall) <= tolerance:
            return True
        leaving = tableau.in_row[row]
        own = tableau.position[leaving]
        point = own if shortfall > 0 else own + 1
        column, segment, ratio = _ratio_test(tableau, row, shortfall > 0)
        onward = _next_segment(tableau, leaving, point, shortfall < 0)
        step = tableau.slopes[leaving, max(onward, 0)] - tableau.slopes[leaving, own]
        if onward >= 0 and abs(step) <= ratio:  # cheaper to go on into its next segment
            add_multiple(tableau.price, step, tableau.entries[row])
            tableau.position[leaving] = onward
        elif column < 0:
            return False
        else:
            _pivot(tableau, rows, row, column, segment, shortfall)
            tableau.position[leaving] = point
            tableau.value[leaving] = tableau.breakpoints[leaving, point]
    return False


@part
def _most_violated(tableau: Tableau, rows: int) -> tuple[int, float]:
    """The row that is farthest outside its segment, and how far its variable has to rise."""
    chosen, shortfall = 0, 0.0
    for row in range(rows):
        variable = tableau.in_row[row]
        value, segment = tableau.value[variable], tableau.position[variable]
        low, high = (
            tableau.breakpoints[variable, segment],
            tableau.breakpoints[variable, segment + 1],
        )
        move = min(max(value, low), high) - value
        if abs(move) > abs(shortfall):
            chosen, shortfall = row, move
    return chosen, shortfall


@part
def _next_segment(tableau: Tableau, variable: int, point: int, rising: bool) -> int:
    """The first segment of any width above or below a breakpoint, or −1."""
    segment, step = (point, 1) if rising else (point - 1, -1)
    while 0 <= segment < SEGMENTS:
        if tableau.breakpoints[variable, segment] < tableau.breakpoints[variable, segment + 1]:
            return segment
        segment += step
    return -1


@part
def _ratio_test(tableau: Tableau, row: int, rising: bool) -> tuple[int, int, float]:
    """The column that moves a row at least cost per unit, the segment it enters, and that cost."""
    chosen, entered, least = -1, -1, np.inf
    for column in range(len(tableau.in_column)):
        entry = tableau.entries[row, column] if rising else -tableau.entries[row, column]
        if abs(entry) > _LEAST_PIVOT:
            variable = tableau.in_column[column]
            segment = _next_segment(tableau, variable, tableau.position[variable], entry > 0)
            if segment >= 0:
                ratio = (tableau.slopes[variable, segment] + tableau.price[column]) / entry
                if ratio < least:
                    chosen, entered, least = column, segment, ratio
    return chosen, entered, least


@part
def _pivot(
    tableau: Tableau, rows: int, row: int, column: int, segment: int, shortfall: float
) -> None:
    leaving, entering = tableau.in_row[row], tableau.in_column[column]
    entries, pivot = tableau.entries[row], tableau.entries[row, column]
    move = shortfall / pivot
    tableau.value[entering] += move
    for other in range(len(entries)):
        entries[other] *= -1 / pivot
    entries[column] = 1 / pivot
    for other in range(rows):
        if other != row:
            factor = tableau.entries[other, column]
            tableau.value[tableau.in_row[other]] += factor * move
            tableau.entries[other, column] = 0.0
            add_multiple(tableau.entries[other], factor, entries)
    factor = tableau.price[column] + tableau.slopes[entering, segment]
    tableau.price[column] = -tableau.slopes[leaving, tableau.position[leaving]]
    add_multiple(tableau.price, factor, entries)
    tableau.in_row[row], tableau.in_column[column] = entering, leaving
    tableau.position[entering] = segment
