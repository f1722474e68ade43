"""Changes a program's units, so that a solver's absolute tolerances suit any data."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import lsqr

from dadgame.frozen import Floats, Ints
from dadgame.solvers import Program

_MOST_SPREAD = 1e9


class Scaled(NamedTuple):
    """A program in new units. All factors are powers of 2, so nothing is rounded."""

    program: Program
    """Without the offset."""
    variable_units: Floats
    """What 1 of each new variable is in the user's units."""
    value_unit: float
    """What 1 of the new objective is in the user's units."""


def rescale(program: Program) -> Scaled:
    """Bring the matrix near 1, and the smallest limit and the smallest price near 1 too."""
    entries = coo_array(vstack([program.matrix, csr_array(program.objective[None])]))
    rows, columns = _balance(entries)
    rows = rows[:-1]
    sides = program.row_low / rows, program.row_high / rows
    bounds = program.low * columns, program.high * columns
    row_blocks, column_blocks = _blocks(entries)
    blocks = np.concatenate([np.tile(row_blocks[:-1], 2), np.tile(column_blocks, 2)])
    # Parts that are not tied to the objective say nothing of its scale.
    size = _unit(np.concatenate([*sides, *bounds])[blocks == row_blocks[-1]])
    loose = _unit(np.concatenate([*sides, *bounds])[blocks != row_blocks[-1]])
    row_units = rows * np.where(row_blocks[:-1] == row_blocks[-1], size, loose)
    variable_units = np.where(column_blocks == row_blocks[-1], size, loose) / columns
    if program.integer is not None:  # a whole number has its unit already
        variable_units[program.integer] = 1.0
    value_unit = _unit(program.objective * variable_units)
    scaled = Program(
        objective=program.objective * variable_units / value_unit,
        matrix=csr_array(program.matrix.multiply(variable_units).multiply(1 / row_units[:, None])),
        row_low=program.row_low / row_units,
        row_high=program.row_high / row_units,
        low=program.low / variable_units,
        high=program.high / variable_units,
        integer=program.integer,
    )
    return Scaled(scaled, variable_units, value_unit)


def _incidence(entries: coo_array) -> csr_array:
    """[entry, row or column]: the row and the column that each entry lies in."""
    height, width = entries.shape
    places = np.tile(np.arange(entries.nnz), 2), np.append(entries.row, height + entries.col)
    return csr_array((np.ones(2 * entries.nnz), places), shape=(entries.nnz, height + width))


def _balance(entries: coo_array) -> tuple[Floats, Floats]:
    """Row and column factors whose products fit the entries' sizes, by least squares on logs.

    Dividing by them gives the same matrix whatever units the rows and variables were stated in.
    """
    logs = np.zeros(sum(entries.shape))
    if entries.nnz:
        logs = lsqr(_incidence(entries), np.log2(np.abs(entries.data)), iter_lim=500)[0]
    factors: Floats = np.exp2(np.round(logs))
    return factors[: entries.shape[0]], factors[entries.shape[0] :]


def _blocks(entries: coo_array) -> tuple[Ints, Ints]:
    """The connected part that each row, and each column, belongs to."""
    incidence = _incidence(entries)
    labels = connected_components(incidence.T @ incidence, directed=False)[1]
    return labels[: entries.shape[0]], labels[entries.shape[0] :]


def _unit(numbers: Floats) -> float:
    """A power of 2 near the smallest size, which huge stand-ins for "no limit" cannot sway.

    A size far below the median is more likely rounding noise than data.
    """
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    if not len(sizes):
        return 1.0
    return float(2.0 ** np.round(np.log2(max(sizes.min(), np.median(sizes) / _MOST_SPREAD))))
