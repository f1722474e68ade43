"""The contests as the kernels see them. A *setting* numbers a (kind, defense, attack)."""

from typing import NamedTuple

import numpy as np

from dadgame.frozen import Floats, Ints
from dadgame.game import Game
from dadgame.recourse.base import Recourse
from dadgame.runtime.jit import Array
from dadgame.runtime.records import Index, zeros


class Setting:
    """What can happen to a component. States are given by their number."""

    lowest: Index
    """The lowest state that is possible here, and `highest` the highest."""
    highest: Index
    bottom: Index
    """The lowest state that is possible under any plans, and `top` the highest."""
    top: Index
    low_weight: float
    """The chance of `lowest` in the distribution on `lowest` and `highest` with the same mean."""
    high_weight: float
    lost: float
    """The share of a solution's loss on the component that it can expect to bear."""
    drop_share: float
    """The same for the drop in payoff from `top` to `bottom`; ∞ where that says nothing."""


class Contests(NamedTuple):
    origin: Array
    """[component]: its setting without units. Add `stride` per defense unit, 1 per attack unit."""
    stride: int
    settings: Array
    states: Array
    """[setting, state]"""
    odds: Array
    """[setting, state]: the chances, and then the mean state."""
    rates: Array
    """[setting, further attack units]: the share of its use that a solution can expect to lose."""
    decays: Array
    """−log(1 − rates)"""
    stakes: Array
    """[component]: the most that the payoff rises per unit of its state; ∞ if unknown."""


def tabulate(game: Game, components: Ints, stakes: Floats) -> Contests:
    """Lay out monotone contests, in the light of the properties that the operator declares."""
    odds, recourse = game.odds, game.recourse
    _, defenses, attacks, width = odds.table.shape
    chances = odds.table.reshape(-1, width)
    states = np.repeat(odds.states, defenses * attacks, axis=0)
    rates = _loss_rates(chances, states, attacks, recourse.concave)
    with np.errstate(divide="ignore"):
        decays = -np.log1p(-rates)
    return Contests(
        origin=(odds.kind[components] * defenses * attacks).astype(np.uint32),
        stride=attacks,
        settings=_settings(chances, states, defenses * attacks, recourse),
        states=states,
        odds=np.column_stack([chances, odds.means.ravel()]),
        rates=rates,
        decays=decays,
        stakes=np.minimum(stakes, 1e290, dtype=float),
    )


def _settings(chances: Floats, states: Floats, per_kind: int, recourse: Recourse) -> Array:
    """A concave payoff lies above the chord between two states, so a partial fall costs at most
    its share of the whole. Any other fall is charged in full."""
    count, width = chances.shape
    lowest, highest = (chances > 0).argmax(1), width - 1 - (chances[:, ::-1] > 0).argmax(1)
    bottom = lowest.reshape(-1, per_kind).min(axis=1).repeat(per_kind)
    top = highest.reshape(-1, per_kind).max(axis=1).repeat(per_kind)
    low, high, least, most = (
        states[np.arange(count), each] for each in (lowest, highest, bottom, top)
    )

    def way(start: Floats, end: Floats) -> Floats:
        """The expected share of the way from one state to another."""
        gone = (chances * np.abs(states - start[:, None])).sum(axis=1)
        return np.asarray(np.divide(gone, np.abs(end - start), np.zeros(count), where=end != start))

    falls = (chances * (np.arange(width) < top[:, None])).sum(axis=1)
    drop_share = way(most, least) if recourse.concave else falls
    between = (np.arange(width) > bottom[:, None]) & (np.arange(width) < top[:, None])
    silent = np.logical_and(not recourse.monotone, (chances * between).any(axis=1))
    silent |= np.logical_and(recourse.can_fail, lowest > bottom)  # `bottom` may be out of reach
    settings = zeros(Setting, count)
    for name, column in {
        "lowest": lowest,
        "highest": highest,
        "bottom": bottom,
        "top": top,
        "low_weight": way(high, low),
        "high_weight": way(low, high),
        "lost": way(most, 0 * most) if recourse.concave else falls,
        "drop_share": np.where(silent, np.inf, drop_share),
    }.items():
        settings[name] = column
    return settings


def _loss_rates(chances: Floats, states: Floats, attacks: int, concave: bool) -> Floats:
    """Couple the states before and after further attack by their quantiles.

    The state then only falls. Under a concave payoff, a solution that fitted still fits with its
    use scaled by after / before. The rate is the expected loss of that share, from whichever state
    it is greatest.
    """
    above = chances[:, ::-1].cumsum(axis=1)[:, ::-1]  # from the top, where small chances matter
    over = np.column_stack([above[:, 1:], np.zeros(len(above))])
    settings = np.arange(len(chances))
    rates = np.zeros((len(chances), attacks))
    for more in range(1, attacks):
        after = settings + np.minimum(more, attacks - 1 - settings % attacks)
        for state in range(1, chances.shape[1]):
            top, bottom, before = (
                above[:, state, None],
                over[:, state, None],
                states[:, state, None],
            )
            joint = np.clip(above[after], bottom, top) - np.clip(over[after], bottom, top)
            fall = np.maximum(before - states, 0)
            lost = (joint * (fall if concave else before * (fall > 0))).sum(axis=1)
            held = joint.sum(axis=1) * states[:, state]
            rate = np.divide(lost, held, out=np.zeros(len(held)), where=held > 0)
            rates[:, more] = np.maximum(rates[:, more], np.minimum(rate, 1))
    return np.maximum.accumulate(rates, axis=1)
