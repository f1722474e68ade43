"""The mean-value problem: the best fractional defense if each state were its mean in each event."""

import math

import numpy as np
from scipy import sparse

from dadgame import solvers
from dadgame.frozen import Floats, Units
from dadgame.game import Game
from dadgame.recourse.linear.scaling import rescale
from dadgame.recourse.linear_form import LinearForm
from dadgame.runtime.clock import Clock

_MAX_VARIABLES = 30_000
_NOISE = 1e-9
"""The share of a sum's terms that may be rounding."""


def mean_value_ceiling(game: Game, attack: Units, clock: Clock) -> float:
    """No defense scores more against this attack. It is infinite if nothing could be proven.

    A linear program's payoff is concave in the states, so their means overstate it (Jensen).
    """
    form = game.recourse.linear_form(game.least_state)
    strata = len(game.opponents) * len(game.exposure.names)
    if form is None or not 0 < strata * len(form.high) <= _MAX_VARIABLES or clock.expired:
        return math.inf
    program, _, value_unit = rescale(_program(game, form, attack))
    try:
        answer = solvers.load(program).solve(clock.remaining)
    except solvers.SolverError:
        return math.inf
    if answer.status != "optimal":
        return math.inf
    return form.offset + value_unit * _dual_bound(program, answer.duals)


def _program(game: Game, form: LinearForm, attack: Units) -> solvers.Program:
    """The variables come in four groups, each a column of blocks.

    They are the share of each level of each component's defense, a solution of the operator's for
    each type and event, each type's quantile, and each solution's shortfall below that quantile.
    """
    space, risk, events = game.defenses, game.risk, game.exposure.probabilities
    component, level = np.nonzero(np.arange(game.odds.table.shape[1]) <= space.most[:, None])
    levels = sparse.csr_array((np.ones(len(level)), (component, np.arange(len(level)))))
    types = np.array([one.probability for one in game.opponents])
    weights = np.outer(types, events).ravel()
    each, owned = sparse.eye_array(len(weights)), np.flatnonzero(form.owner >= 0)
    capacities = sparse.diags_array(form.high[owned]) @ levels[form.owner[owned]]
    means = _mean_states(game, attack, component, level)
    rows = [
        ([levels, None, None, None], 1, 1),
        ([sparse.csr_array(space.rows[:, component] * level), None, None, None], *space.tolerated),
        (
            [None, sparse.kron(each, form.matrix), None, None],
            np.tile(form.row_low, len(weights)),
            np.tile(form.row_high, len(weights)),
        ),
        (
            [
                sparse.vstack([capacities @ sparse.diags_array(row) for row in means]),
                -sparse.kron(each, sparse.eye_array(len(form.high)).tocsr()[owned]),
                None,
                None,
            ],
            0,
            np.inf,
        ),
    ]
    tail = 0.0 if risk.neutral else risk.weight
    objective = [0 * level, (1 - tail) * np.kron(weights, form.objective)]
    low = [0 * level, np.tile(form.low, len(weights))]
    high = [level >= space.least[component], np.tile(form.high, len(weights))]
    if tail:
        of_type = sparse.kron(sparse.eye_array(len(types)), np.ones((len(events), 1)))
        rows.append(([None, sparse.kron(each, form.objective[None]), -of_type, each], 0, np.inf))
        objective += [tail * types, -tail * weights / risk.tail]
        low += [np.full(len(types), -np.inf), 0 * weights]
        high.append(np.full(len(types) + len(weights), np.inf))
    matrix = sparse.csr_array(sparse.block_array([row[: len(objective)] for row, *_ in rows]))
    matrix.eliminate_zeros()
    heights = [next(one for one in row if one is not None).shape[0] for row, *_ in rows]
    row_low, row_high = (
        np.hstack([np.full(size, row[at], float) for row, size in zip(rows, heights, strict=True)])
        for at in (1, 2)
    )
    prices, least, most = (np.concatenate(part, dtype=float) for part in (objective, low, high))
    return solvers.Program(prices, matrix, row_low, row_high, least, most)


def _mean_states(game: Game, attack: Units, component: Units, level: Units) -> Floats:
    """[type and event, choice]: a component's mean state at each choice of its defense level."""
    odds, kind = game.odds, game.odds.kind[component]
    strength = game.defenses.in_place[component] + level
    chances = [
        game.exposure.strike(odds.table[kind, level, row[component]], strength, component)
        for _, row in game.by_type(attack)
    ]
    return np.asarray((np.concatenate(chances) * odds.states[kind]).sum(axis=2))


def _dual_bound(program: solvers.Program, duals: Floats) -> float:
    """The Lagrangian bound, which holds even if the solver stopped short of the optimum."""
    sides = np.where(duals > 0, program.row_high, program.row_low)
    duals = np.where(np.isfinite(sides), duals, 0)
    reduced = program.objective - duals @ program.matrix
    ends = np.where(reduced > 0, program.high, program.low)
    noise = _NOISE * (np.abs(program.objective) + np.abs(duals) @ abs(program.matrix))
    counted = np.isfinite(ends) | (np.abs(reduced) > noise)
    terms = np.append(duals[duals != 0] * sides[duals != 0], reduced[counted] * ends[counted])
    return float(terms.sum() + _NOISE * np.abs(terms).sum())
