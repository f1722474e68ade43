"""Good attacks without a MIP: spend the budget greedily against the cuts met so far."""

import numpy as np

from dadgame.algorithms.refinement.cell_bounds import Plane
from dadgame.frozen import Floats, Units
from dadgame.game import Game
from dadgame.players import AllocationSpace

_MOST_ENTRIES = 200_000  # cuts × components, which bounds the work of one call


class Guesses:
    """A cut bounds the payoff from above under any pair of plans, by a sum over components."""

    def __init__(self, game: Game) -> None:
        self._odds = game.odds
        self._cuts: dict[bytes, tuple[float, Floats]] = {}
        self._most = max(10, _MOST_ENTRIES // (1 + len(game.components)))

    def remember(self, cut: Plane) -> bool:
        """Keep one of `CellBounds.upper`'s cuts, and tell whether it is new."""
        top = self._odds.states[self._odds.kind, -1]
        slopes = cut.gains[:, -1] / np.where(top > 0, top, 1)
        key = slopes.astype(np.float32).tobytes()
        new = self._cuts.pop(key, None) is None
        self._cuts[key] = cut.constant, slopes
        if len(self._cuts) > self._most:
            del self._cuts[next(iter(self._cuts))]
        return new

    def attacks(self, defense: Units, space: AllocationSpace, count: int) -> list[Units]:
        """The feasible attacks on the `count` cuts that fall lowest."""
        if not self._cuts or not len(defense):
            return []
        constants, slopes = map(np.array, zip(*self._cuts.values(), strict=True))
        means = self._odds.means[self._odds.kind, defense]
        attacks = _spend(slopes, means, space)
        payoffs = constants + (slopes * means[np.arange(len(means)), attacks]).sum(axis=1)
        lowest = np.argsort(payoffs, kind="stable")[:count]
        return [attack for attack in attacks[lowest] if space.allows(attack)]


def _spend(slopes: Floats, means: Floats, space: AllocationSpace) -> Units:
    """[cut, component]: on each cut, keep buying the units that do most harm for their price."""
    attacks = np.tile(space.least, (len(slopes), 1))
    cut, component = np.nonzero(slopes)
    levels, limits = np.arange(means.shape[1]), space.row_high + space.slack
    prices = np.maximum(space.prices, 1e-9 * space.prices.max() or 1)
    while len(cut):
        now = attacks[cut, component]
        more = levels - now[:, None]
        fits = (more > 0) & (levels <= space.most[component, None])
        for weights, limit in zip(space.rows, limits, strict=True):
            fits &= more * weights[component, None] <= (limit - attacks @ weights)[cut, None]
        harm = slopes[cut, component, None] * (means[component, now, None] - means[component])
        rates = np.where(fits, harm / (np.maximum(more, 1) * prices[component, None]), 0)
        rate, level = rates.max(axis=1), rates.argmax(axis=1)
        order = np.lexsort((-rate, cut))
        chosen = order[np.unique(cut[order], return_index=True)[1]]
        chosen = chosen[rate[chosen] > 0]
        attacks[cut[chosen], component[chosen]] = level[chosen]
        cut, component = cut[rate > 0], component[rate > 0]
    return attacks
