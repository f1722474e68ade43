"""Every component's contest as one table, which is all that a whole-number strategy sees."""

from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np

from dadgame.contests.base import Contest, checked_row, checked_states
from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Floats, Ints
from dadgame.limits import MAX_PROBABILITIES


@attrs.frozen(eq=False, slots=False)
class Odds:
    """The chance of each state of each component, at each level of defense and attack.

    Components with the same contest and limits share a *kind*. A kind with fewer states than the
    widest repeats its top state with chance 0, and one with fewer levels repeats its last level.
    """

    kind: Ints
    """[component]"""
    states: Floats
    """[kind, state], increasing."""
    table: Floats
    """[kind, defense, attack, state]. Defense counts new units, on top of those in place."""

    @classmethod
    def tabulate(cls, kind: Ints, kinds: Sequence[tuple[Contest, float, int, int]]) -> "Odds":
        """Each kind is (contest, defense in place, most new defense, most attack)."""
        shares = [checked_states(contest) for contest, *_ in kinds]
        width = max(map(len, shares), default=1)
        defenses = 1 + max((most for _, _, most, _ in kinds), default=0)
        attacks = 1 + max((most for *_, most in kinds), default=0)
        if len(kinds) * defenses * attacks * width > MAX_PROBABILITIES:
            raise DadgameError(
                f"The contests need more than {MAX_PROBABILITIES:,} probabilities. Lower "
                "max_units or the number of states, or set continuous = true."
            )
        states = np.ones((len(kinds), width))
        table = np.zeros((len(kinds), defenses, attacks, width))
        for index, (contest, in_place, most_defense, most_attack) in enumerate(kinds):
            own = len(shares[index])
            states[index] = np.pad(shares[index], (0, width - own), "edge")
            block = table[index]
            for defense in range(most_defense + 1):
                chances = checked_row(contest, in_place + defense, most_attack)
                block[defense, : most_attack + 1, :own] = chances
            block[most_defense + 1 :] = block[most_defense]
            block[:, most_attack + 1 :] = block[:, most_attack, None]
        return cls(kind, states, table)

    def states_of(self, component: int) -> Floats:
        """[state]"""
        return np.asarray(self.states[self.kind[component]])

    def table_of(self, component: int) -> Floats:
        """[defense, attack, state]"""
        return np.asarray(self.table[self.kind[component]])

    @cached_property
    def means(self) -> Floats:
        """[kind, defense, attack]: the expected state."""
        return np.asarray(np.einsum("kdas,ks->kda", self.table, self.states))

    @cached_property
    def hazards(self) -> Bools:
        """[component]: can it end below its best state unattacked, under some defense?"""
        possible, states = self.table > 0, self.states[:, None, None]
        best = np.where(possible, states, 0).max(axis=(1, 2, 3))
        worst_unattacked = np.where(possible, states, 1)[:, :, 0].min(axis=(1, 2))
        return np.asarray((worst_unattacked < best)[self.kind])

    @cached_property
    def monotone(self) -> bool:
        """Does no defense unit ever make a low state likelier, and no attack unit less likely?"""
        at_most = self.table.cumsum(axis=-1)
        slack = 1e-13 * at_most + 1e-15  # rounding in the sums
        helps = np.diff(at_most, axis=1) <= slack[:, 1:]
        hurts = np.diff(at_most, axis=2) >= -slack[:, :, 1:]
        return bool(helps.all() and hurts.all())
