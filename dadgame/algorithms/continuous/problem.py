"""A continuous game cut down to the components that matter, with their contests on arrays."""

import math
from functools import cached_property

import attrs
import numpy as np

from dadgame.algorithms.continuous import parameters
from dadgame.algorithms.feasibility.states import lowest_states
from dadgame.errors import DadgameError, UnsupportedGameError
from dadgame.frozen import Bools, Floats, Ints
from dadgame.game import Curve, Game
from dadgame.players.region import Region, upper_rows
from dadgame.recourse.linear_form import LinearForm
from dadgame.runtime.clock import Clock, Stalled


@attrs.frozen(eq=False, slots=False)
class ReducedGame:
    """The components in play: those that can fail to some effect, or that a constraint needs.

    Arrays hold one entry per such component along their last axis.
    """

    game: Game
    form: LinearForm | None
    in_play: Ints
    at_risk: Bools
    """False for those that are in play only because spending on them helps to meet a constraint."""
    parts: Ints
    """How many equal parts each component has."""
    s_shaped: Bools
    """Where the contest is known to be convex and then concave, and not only monotone."""
    _curves: list[tuple[Curve, Ints]]
    """Each contest in play, with the places that it decides."""

    @classmethod
    def of(cls, game: Game) -> "ReducedGame":
        """Raises an error that explains itself if a contest has no curve."""
        try:
            curves, which = game.curves()
        except DadgameError as error:
            raise UnsupportedGameError(str(error)) from None
        weakest = game.defenses.in_place + game.defenses.least
        at_risk = np.zeros(len(which), dtype=bool)
        for place, curve in enumerate(curves):
            own = which == place
            at_risk[own] = curve.survival(weakest[own], 1.0 * game.attacks.most[own]) < 1
        if (form := game.recourse.linear_form(game.least_state)) is not None:
            at_risk &= np.isin(np.arange(len(which)), form.owner)
        in_play = at_risk.copy()
        for space in (game.defenses, game.attacks):
            in_play |= (upper_rows(space)[0] < 0).any(axis=0) & (space.most > space.least)
        in_play[:1] |= not in_play.any()  # spares everything else the case of no axis
        kinds, at_risk = which[in_play], at_risk[in_play]
        parts = np.where(at_risk, np.array([curve.parts for curve in curves])[kinds], 1)
        s_shaped = np.array([curve.s_shaped for curve in curves])[kinds]
        used = [(curves[kind], np.flatnonzero(kinds == kind)) for kind in np.unique(kinds)]
        return cls(game, form, np.flatnonzero(in_play), at_risk, parts, s_shaped, used)

    @cached_property
    def defenses(self) -> Region:
        """The defender's plans."""
        return Region.of(self.game.defenses, self.in_play)

    @cached_property
    def attacks(self) -> Region:
        """The attacker's plans."""
        return Region.of(self.game.attacks, self.in_play)

    @cached_property
    def compiled(self) -> bool:
        """Do all contests work on whole arrays at once?"""
        return all(curve.compiled for curve, _ in self._curves)

    @cached_property
    def outcomes(self) -> float:
        """How many joint states the components in play have."""
        return math.prod((self.parts + 1.0).tolist()) if len(self.parts) < 100 else math.inf

    @property
    def tabulated(self) -> bool:
        """Are there few enough outcomes for the bounds that close any gap?"""
        return self.outcomes <= parameters.MAX_OUTCOMES

    @property
    def relaxable(self) -> bool:
        """Is the operator's problem an LP with a bound on what each component is worth?"""
        return self.form is not None and bool(np.isfinite(self.form.worth).all())

    def reachable(self) -> Bools:
        """[parts left, per component]: False for outcomes that no attack can bring about."""
        attacks, shape = self.game.attacks, self.parts + 1
        harms = lowest_states(self.game)[self.in_play] < 1
        damaged = self.parts > np.indices(shape.tolist(), np.int16).reshape(len(shape), -1).T
        possible = ~(damaged & self.at_risk & ~harms.any(axis=1)).any(axis=1)
        units = damaged * harms.argmax(axis=1)
        return np.asarray(possible & ~attacks.overspends(units, self.in_play)).reshape(shape)

    def refusal(self) -> str | None:
        """Why no bounds can be proven, as a clause; None if they can."""
        if self.tabulated or self.relaxable:
            return None
        other = "" if self.form is None else "set operator.dual_bound, "
        return f"{self._too_many()}; {other}mark fewer as vulnerable, or set continuous = false"

    def stalled(self, clock: Clock, floor: float, ceiling: float) -> Exception:
        """What ends a search whose bounds cannot move. A time limit asks for them as they are."""
        if clock.limit < math.inf:
            return Stalled()
        low, high = sorted(self.game.recourse.sign * end for end in (floor, ceiling))
        cause = "memory or rounding allows no closer ones" if self.tabulated else self._too_many()
        return UnsupportedGameError(
            f"The bounds stop at {low:.6g} and {high:.6g}, as {cause}. Set a time_limit to get the "
            "plans with these bounds. For an optimum, widen the gap, mark fewer components as "
            "vulnerable, or set continuous = false."
        )

    def _too_many(self) -> str:
        most = parameters.MAX_OUTCOMES
        return f"the {len(self.in_play):,} components in play have more than {most:,} joint states"

    def survival(self, defense: Floats, attack: Floats) -> Floats:
        """The chance that a part of each component survives."""
        strength = defense + self.game.defenses.in_place[self.in_play]
        if len(self._curves) == 1:
            return self._curves[0][0].survival(strength, attack)
        survival = np.empty(np.broadcast_shapes(strength.shape, attack.shape))
        for curve, places in self._curves:
            survival[..., places] = curve.survival(strength[..., places], attack[..., places])
        return survival

    def check_shape(self, shape: str, faults: Bools) -> None:
        """Raise if `faults` [..., component] shows a contest to lack the shape that it declares."""
        if faults.any():
            component = int(self.in_play[np.argwhere(faults)[0, -1]])
            raise DadgameError(
                f"The contest {self.game.contest_of(component)!r} of component "
                f"{self.game.components[component]!r} is not {shape}, as its `shape` claims. Mend "
                "the contest or its shape, or set continuous = false."
            )
