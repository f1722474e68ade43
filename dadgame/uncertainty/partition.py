"""The partition tree: cells of outcomes, as seen by one player while the other's plan is fixed."""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from dadgame.frozen import Bools, Floats, Ints, Units
from dadgame.game import Game, Prospects
from dadgame.uncertainty.cells import extremes


@attrs.define(eq=False)
class Cell:
    """The outcomes in which each `narrowed` component is in one of the listed states.

    A split cell has two `children`: the lower states of its `component`, then the higher ones.
    """

    narrowed: Mapping[int, Ints]
    component: int | None = None
    children: tuple["Cell", ...] = ()

    def leaves(self) -> Iterator["Cell"]:
        """The cells under this one that are not split."""
        pending = [self]
        while pending:
            cell = pending.pop()
            pending += cell.children
            if not cell.children:
                yield cell


class Partition:
    """A tree of cells. A *level* is the number of units that the free player gives a component."""

    def __init__(self, states: Floats, chances: Floats, least: Units, most: Units) -> None:
        """`states` is [component, state], and `chances` is [component, level, state]."""
        levels = np.clip(np.arange(chances.shape[1]), least[:, None], most[:, None])
        self._all = np.arange(len(states))
        self._chances = chances[self._all[:, None], levels]
        self._possible = np.asarray((self._chances > 0).any(axis=1))
        self.states = states
        self.root = Cell({})

    @classmethod
    def for_attacker(cls, game: Game, defense: Units, most: Units | None = None) -> "Partition":
        """The outcomes that any attack can bring about against one defense."""
        odds, attacks = game.odds, game.attacks
        chances = odds.table[odds.kind, defense]
        most = attacks.most if most is None else most
        return cls(odds.states[odds.kind], chances, attacks.least, most)

    @classmethod
    def for_defender(cls, game: Game, attack: Units) -> "Partition":
        """The outcomes that one attack can bring about against any defense."""
        odds, defenses = game.odds, game.defenses
        chances = odds.table[odds.kind, :, attack]
        return cls(odds.states[odds.kind], chances, defenses.least, defenses.most)

    def chances(self, cell: Cell) -> Floats:
        """[component, level, state], given the cell.

        At a level that cannot reach the cell, the component counts as in its highest state there.
        """
        chances = self._chances.copy()
        for component, kept in cell.narrowed.items():
            part = chances[component][:, kept]
            part[part.sum(axis=1) == 0, -1] = 1
            chances[component] = 0
            chances[component][:, kept] = part / part.sum(axis=1, keepdims=True)
        return chances

    def prospects(self, cell: Cell, plan: Units) -> Prospects:
        """What can happen in the cell under one plan."""
        return Prospects(self.states, self.chances(cell)[self._all, plan])

    def probability(self, cell: Cell, plan: Units) -> float:
        """The chance of the cell under one plan."""
        shares = (self._chances[at, plan[at], kept].sum() for at, kept in cell.narrowed.items())
        return float(np.prod(list(shares)))

    def rise(self, cell: Cell) -> Floats:
        """[level]: the chance of a split cell's higher child, given the cell."""
        assert cell.component is not None
        kept = cell.children[1].narrowed[cell.component]
        return np.asarray(self.chances(cell)[cell.component][:, kept].sum(axis=1))

    def extremes(self, cell: Cell) -> tuple[Floats, Floats]:
        """The lowest and the highest state of each component in the cell, under any plan."""
        worst, best = extremes(self.states, self._possible)
        for component, kept in cell.narrowed.items():
            worst[component], best[component] = self.states[component, kept[[0, -1]]]
        return worst, best

    def halves(self, cell: Cell, component: int, state: float | None = None) -> tuple[Cell, ...]:
        """Part a component's states up to `state` from those above: by default, in the middle."""
        kept = cell.narrowed.get(component, np.flatnonzero(self._possible[component]))
        below = len(kept) // 2 if state is None else (self.states[component, kept] <= state).sum()
        parts = np.split(kept, [int(np.clip(below, 1, len(kept) - 1))])
        return tuple(Cell({**cell.narrowed, component: part}) for part in parts)

    def uncertain(self) -> Bools:
        """[component]: does some level leave its state to chance?"""
        return np.asarray(((self._chances > 0).sum(axis=2) > 1).any(axis=1))

    def no_better(self, plan: Units, sign: float) -> Floats:
        """[component, level]: 1 where the level is no better for a player than the plan's, else 0.

        The defender (sign 1) wants low states to be unlikely, and the attacker (-1) likely.
        """
        at_most = self._chances.cumsum(axis=2)[:, :, :-1]
        above = self._chances[:, :, ::-1].cumsum(axis=2)[:, :, -2::-1]  # exact where `at_most` ≈ 1
        here = self._all, plan, None
        gains = (sign * (at_most - at_most[here]) < 0) | (sign * (above - above[here]) > 0)
        return np.asarray(~gains.any(axis=2), dtype=float)
