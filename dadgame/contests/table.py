"""The contest given by its numbers."""

from collections.abc import Sequence
from typing import Any, NoReturn

import attrs
import numpy as np

from dadgame.contests.base import Contest, checked_probabilities, checked_states
from dadgame.errors import DadgameError
from dadgame.frozen import Floats


@attrs.frozen(init=False, repr=False)
class Table(Contest):
    """Either `survival[d][a]`, or `states` with `probabilities[d][a][state]`.

    A table may fail unattacked, as under a natural hazard, and need not be monotone.
    """

    states: tuple[float, ...]
    _rows: tuple[tuple[tuple[float, ...], ...], ...]

    def __init__(self, survival: Any = None, states: Any = None, probabilities: Any = None) -> None:
        if survival is not None and states is None and probabilities is None:
            chance = _block(survival, "survival", "[defense][attack]")
            shares, rows = np.array([0.0, 1.0]), np.stack([1 - chance, chance], axis=-1)
        elif survival is None and states is not None and probabilities is not None:
            shares = _block(states, "states", "[state]")
            rows = _block(probabilities, "probabilities", "[defense][attack][state]")
        else:
            raise DadgameError(
                "A table contest needs either `survival`, or `states` and `probabilities`."
            )
        if len(shares) == rows.shape[-1]:
            order = np.argsort(shares)
            shares, rows = shares[order], rows[..., order]
        frozen_rows = tuple(tuple(map(tuple, row)) for row in rows.tolist())
        self.__attrs_init__(tuple(shares.tolist()), frozen_rows)
        checked_states(self)
        for defense, attack in np.ndindex(rows.shape[:2]):
            checked_probabilities(self, defense, attack)

    def probabilities(self, defense: float, attack: float) -> Sequence[float]:
        if defense != int(defense) or attack != int(attack):
            self.curve()
        if defense >= len(self._rows) or attack >= len(self._rows[0]):
            raise DadgameError(
                f"The contest {self!r} has no entry for {defense:g} defense and {attack:g} attack "
                "units. Add a row per defense level and a column per attack level, counting from "
                "0, or lower max_units."
            )
        return self._rows[int(defense)][int(attack)]

    def curve(self) -> NoReturn:
        """There is none, and the error says why."""
        raise DadgameError(
            "A table contest has values at whole units only. Set continuous = false, or use "
            "a formula such as Tullock with a positive baseline."
        )

    def __repr__(self) -> str:
        return (
            f"Table(defense 0 to {len(self._rows) - 1}, attack 0 to {len(self._rows[0]) - 1}, "
            f"{len(self.states)} states)"
        )


def _block(given: Any, name: str, shape: str) -> Floats:
    try:
        block = np.array(given)
    except (TypeError, ValueError):
        block = np.empty(0)
    if block.ndim != shape.count("[") or not block.size or block.dtype.kind not in "iuf":
        raise DadgameError(
            f"The table contest's `{name}` must be numbers laid out as {name}{shape}, "
            "in rows of equal length."
        )
    return block.astype(float)
