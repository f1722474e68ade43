"""What small changes to a defense are worth, with the attacker responding afresh to each."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import attrs
import numpy as np

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.feasibility.checks import preflight
from dadgame.algorithms.responders import responder
from dadgame.analysis.budget import with_budget
from dadgame.analysis.stages import finished
from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock
from dadgame.runtime.tolerances import FEASIBILITY
from dadgame.uncertainty.memory import reusing


@attrs.frozen
class MarginalValue:
    """How the guaranteed value changes with one more or one less unit on a component.

    Changes are in the operator's terms, so a unit that helps lowers a cost. `one_more` is None at
    the component's cap, and `one_less` where it has no `units`.
    """

    component: str
    units: float
    one_more: float | None
    one_less: float | None


@attrs.frozen
class Move:
    """One unit taken from `source` and put on `target`, with the guaranteed `value` that results.

    A `source` of None is unspent budget, and a `target` of None leaves the unit unspent. Both are
    None if no move helps. `gain` is the improvement, which is never negative.
    """

    source: str | None
    target: str | None
    value: float
    gain: float


def marginal_values(game: Game, defense: Mapping[Any, float]) -> tuple[MarginalValue, ...]:
    """What one more or one less unit is worth on each component, the most useful addition first.

    Only the caps apply: the extra unit may exceed the budget. On a component that is left out,
    there is no unit to remove and one more would change nothing. Where hazards put exact scores out
    of reach, the changes are estimates from one common sample.
    """
    preflight(game)
    return Neighborhood(game, game.defenses.encode(defense), Clock()).marginal_values()


def best_move(game: Game, defense: Mapping[Any, float]) -> Move:
    """The best way to shift, add or drop a single unit within all of the defender's limits."""
    preflight(game)
    return Neighborhood(game, game.defenses.encode(defense), Clock()).best_move()


class Neighborhood:
    """The defenses within one unit of a given one. In a continuous game a step may be smaller."""

    def __init__(self, game: Game, defense: Units, clock: Clock, gap: float | None = None) -> None:
        self._game, self._defense, self._clock = game, defense, clock
        self._richer = _richer(game)
        with reusing():  # a responder keeps the memory that it is made in
            self._responder = responder(self._richer, gap)
        self._responses: dict[bytes, Response] = {}
        self._base = self._respond(defense)
        self._monotone = (
            game.recourse.monotone and not game.continuous and self._richer.odds.monotone
        )
        self._up = np.minimum(self._richer.defenses.most - defense, 1).clip(min=0)
        self._down = np.minimum(defense, 1)

    def marginal_values(self) -> tuple[MarginalValue, ...]:
        """See the function of the same name."""
        sign, listed = self._game.recourse.sign, []
        at_stake = (self._defense > 0) | np.atleast_2d(self._base.attack).any(axis=0)
        for component in np.flatnonzero(at_stake | self._may_matter()).tolist():
            more = self._gain_of_one_more(component) if self._up[component] else None
            less = self._gain(self._moved(component, None)) if self._down[component] else None
            if more or at_stake[component]:
                changes = (None if gain is None else sign * gain + 0.0 for gain in (more, less))
                name, units = self._game.components[component], self._defense[component].item()
                listed.append(MarginalValue(name, units, *changes))
        listed.sort(key=lambda row: (-sign * (row.one_more or 0), sign * (row.one_less or 0)))
        return tuple(listed)

    def best_move(self) -> Move:
        """See the function of the same name."""
        best = 0.0
        ends: list[int | None] = [None, None]
        for ceiling, *move in self._moves():
            moved = self._moved(*move)
            if ceiling > best and self._game.defenses.allows(moved) and self._gain(moved) > best:
                best, ends = self._gain(moved), move
        source, target = (None if end is None else self._game.components[end] for end in ends)
        response = self._respond(self._moved(*ends)) if best else self._base
        return Move(source, target, self._game.recourse.sign * response.lowest + 0.0, best)

    def _moves(self) -> Iterator[tuple[float, int | None, int | None]]:
        """(The most that it can gain, source, target) for each move that might help.

        Where no unit ever hurts, moving one to a component gains no more than adding one there.
        """
        sources: list[int | None] = [None, *np.flatnonzero(self._down).tolist()]
        targets: list[int] = np.flatnonzero(self._may_matter()).tolist()
        ceilings: dict[int | None, float]
        if self._monotone:
            ceilings = {target: self._gain_of_one_more(target) for target in targets}
        else:
            ceilings = dict.fromkeys([None, *targets], np.inf)
        for target in sorted(ceilings, key=lambda target: -ceilings[target]):
            yield from (
                (ceilings[target], source, target) for source in sources if source != target
            )

    def _may_matter(self) -> Bools:
        """The components on which one more unit may change the guarantee.

        If a unit leaves a component's chances under the current best response as they are, that
        attack still does the same harm. Where no unit ever hurts, the unit is then worth exactly 0.
        """
        if not self._monotone:
            return np.asarray(self._up > 0)
        now, then = (
            self._richer.prospects(defense, self._base.attack).chances
            for defense in (self._defense, self._defense + self._up)
        )
        return np.asarray((now != then).any(axis=1))

    def _gain_of_one_more(self, component: int) -> float:
        return self._gain(self._moved(None, component))

    def _moved(self, source: int | None, target: int | None) -> Units:
        moved = self._defense.copy()
        step = min(
            1 if source is None else self._down[source], 1 if target is None else self._up[target]
        )
        if source is not None:
            moved[source] -= step
        if target is not None:
            moved[target] += step
        return moved

    def _gain(self, defense: Units) -> float:
        """The change in the guaranteed payoff, or 0 if it is within the responses' precision."""
        base, other = self._base, self._respond(defense)
        noise = FEASIBILITY * max(abs(base.payoff), abs(other.payoff))
        apart = max(other.lowest - base.payoff, base.lowest - other.payoff)
        return other.payoff - base.payoff if apart > noise else 0.0

    def _respond(self, defense: Units) -> Response:
        if (key := defense.tobytes()) not in self._responses:
            self._clock.check()
            self._responses[key] = finished(self._responder.respond(defense, self._clock))
        return self._responses[key]


def _richer(game: Game) -> Game:
    """The game with the budget for one more unit anywhere, so that its contests reach that far."""
    space = game.defenses
    if (space.most < space.caps).any():
        with suppress(DadgameError):  # a table may list only what the real budget buys
            return with_budget(game, space.budget + float(space.prices.max()))
    return game
