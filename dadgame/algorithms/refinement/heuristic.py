"""The attacker's primal heuristic: spend the budget greedily against the cuts met so far."""

import numpy as np

from dadgame.algorithms.refinement import parameters
from dadgame.algorithms.refinement.cell_bounds import Plane
from dadgame.frozen import Floats, Units
from dadgame.game import Game
from dadgame.players import AllocationSpace
from dadgame.players.knapsack import greedy_plans


class GreedyAttacks:
    """A cut bounds the payoff from above under any pair of plans, by a sum over components."""

    def __init__(self, game: Game) -> None:
        self._odds = game.odds
        self._cuts: dict[bytes, tuple[float, Floats]] = {}
        self._most = max(10, parameters.GREEDY_ENTRIES // (1 + len(game.components)))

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

    def attacks(self, defense: Units, space: AllocationSpace) -> list[Units]:
        """The feasible attacks on the few cuts that fall lowest."""
        if not self._cuts or not len(defense):
            return []
        constants, slopes = map(np.array, zip(*self._cuts.values(), strict=True))
        means = self._odds.means[self._odds.kind, defense]
        attacks = greedy_plans(space, slopes, -means)
        payoffs = constants + (slopes * means[np.arange(len(means)), attacks]).sum(axis=1)
        lowest = np.argsort(payoffs, kind="stable")[: parameters.GREEDY_ATTACKS]
        return [attack for attack in attacks[lowest] if space.allows(attack)]
