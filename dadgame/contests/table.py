"""The contest given by its numbers."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

import attrs
import numpy as np

from dadgame.contests.base import Contest, checked_probabilities, checked_states
from dadgame.errors import DadgameError
from dadgame.frozen import Floats


@attrs.frozen(init=False, repr=False)
class Table(Contest):
    """Either `survival[d][a]`, or `states` with `probabilities[d][a][state]`.

    A table may fail unattacked, as under a natural hazard, and need not be monotone. A data frame
    is read by its labels: defense units down its index, and attack units across its columns.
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

    @property
    def rows(self) -> Sequence[Sequence[Sequence[float]]]:
        """[defense][attack][state]"""
        return self._rows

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
        block = np.array(_in_order(given, name, re.findall(r"\w+", shape)))
    except (TypeError, ValueError):
        block = np.empty(0)
    if block.ndim != shape.count("[") or not block.size or block.dtype.kind not in "iuf":
        raise DadgameError(
            f"The table contest's `{name}` must be numbers laid out as {name}{shape}, "
            "in rows of equal length."
        )
    return block.astype(float)


def _in_order(given: Any, name: str, axes: list[str]) -> Any:
    """Nested lists, in which whatever has labels for its units is ordered by them."""
    if axes[0] == "state":
        return given
    if hasattr(given, "columns") and hasattr(given, "to_numpy"):
        cells = given.to_numpy()
        if hasattr(given, "index"):
            if axes == ["defense", "attack"] and _is_transposed(given):
                given, cells = given.T, cells.T
            cells = cells[_order(given.index, name, axes[0])]
        if axes[1] != "state":
            cells = cells[:, _order(given.columns, name, axes[1])]
        return cells.tolist()
    if hasattr(given, "items"):  # a series or a dictionary
        labels, entries = zip(*given.items(), strict=True)
        given = [entries[place] for place in _order(labels, name, axes[0])]
    if len(axes) > 1 and isinstance(given, list | tuple):
        return [_in_order(inner, name, axes[1:]) for inner in given]
    return given


def _is_transposed(frame: Any) -> bool:
    """Do its labels put the attack down the index, or the defense across the columns?"""
    down, across = (f"{axis.name} {list(axis[-1:])}".lower() for axis in frame.axes)
    return ("attack" in down and "defen" not in down) or (
        "defen" in across and "attack" not in across
    )


def _order(labels: Iterable[Any], name: str, player: str) -> list[int]:
    """The places of 0, 1, 2, ... units among labels such as 2, "2" or "attack 2"."""
    texts = [str(label) for label in labels]
    found = [re.findall(r"\d+(?:\.\d+)?", text) for text in texts]
    if not any(found):
        return list(range(len(texts)))  # words such as "none" and "heavy" give only an order
    units = [float(numbers[0]) if len(numbers) == 1 else -1 for numbers in found]
    if not found[0] and texts[0].lower().startswith(("no", "un", "zero")):
        units[0] = 0  # as in "none", "1 unit", "2 units"
    if sorted(units) != list(range(len(units))):
        raise DadgameError(
            f"The table contest's `{name}` has the labels {', '.join(texts[:8]):.200} for {player} "
            "units, which must count from 0 without gaps. Add the missing levels, move a column "
            "of defense units to the index, or pass `.to_numpy()` to go by position."
        )
    return sorted(range(len(units)), key=units.__getitem__)
