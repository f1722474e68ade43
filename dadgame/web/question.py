"""What the page asks about, and the edits that lead from one question to the next."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from dadgame.contests.curve import curve_of
from dadgame.errors import DadgameError, unknown
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.io.keys import Document, lookup
from dadgame.io.scenario import Scenario
from dadgame.players import AllocationSpace
from dadgame.players.repair import fitted
from dadgame.results import Evaluation
from dadgame.web.controls import Control, controls, first_values

CONTINUOUS_STEPS = 4
"""So many clicks fill a component, where units can be split."""


@attrs.frozen(eq=False, slots=False)
class Question:
    """A game and a defense. An edit returns a new question, or raises and changes nothing."""

    original: Document
    scenario: Scenario
    """With the edits so far."""
    game: Game
    defense: Units
    attack: Units | None = None
    """The user's own attack. With types of attacker, it is that of the likeliest."""

    @classmethod
    def about(cls, scenario: Scenario) -> "Question":
        """The scenario as it is, with no more defense than it requires."""
        return cls(scenario.document, scenario, scenario.game(), scenario.game().defenses.least)

    @cached_property
    def controls(self) -> list[Control]:
        """The keys that `with_setting` takes."""
        return controls(self.game, self.original)

    def with_setting(self, key: object, value: object) -> "Question":
        """Change one control."""
        control = next((one for one in self.controls if one.key == key), None)
        if control is None:
            raise unknown("control", key, [one.key for one in self.controls])
        if not control.options:
            if not isinstance(value, int | float) or isinstance(value, bool):
                raise DadgameError("Enter a number.")
            try:
                return self._overridden({control.key: value})
            except DadgameError as error:  # beside its control, it need not spell out the key
                named = rf"^.*\b{re.escape(control.key.rpartition('.')[2])} must be"
                raise DadgameError(re.sub(named, "This must be", str(error))) from None
        if not isinstance(value, str) or value not in control.options:
            raise unknown("contest", value, control.options)
        first = lookup(self.original, "contest", {})
        own = lookup(first, "kind", "tullock") == value
        table = first if own else {"kind": value, **first_values(value, self.game)}
        return self._overridden({"contest": table})

    def with_defense_step(self, component: int, step: int) -> "Question":
        """One unit more (1) or less (−1). A step of 0 adds one, or clears a full component."""
        defense = _stepped(self.game.defenses, self.defense, component, step)
        return attrs.evolve(self, defense=defense)

    def with_attack_step(self, component: int, step: int, worst: Evaluation | None) -> "Question":
        """The same for the user's own attack. It starts empty, or to remove a unit, as `worst`."""
        space, attack = self.game.attacks, self.attack
        if attack is None:
            attack = space.encode(worst.attack) if worst and step < 0 else space.least
        return attrs.evolve(self, attack=_stepped(space, attack, component, step))

    def with_plan(self, defense: Mapping[str, float]) -> "Question":
        """Another defense, under the worst attack."""
        return attrs.evolve(self, defense=self.game.defenses.encode(defense), attack=None)

    def with_requirement(self, component: int) -> "Question":
        """Require the defense that a component has, or one unit; or lift its requirement."""
        required, forbidden = self._limits()
        space, name = self.game.defenses, self.game.components[component]
        if space.least[component]:
            required[name] = 0
        else:
            units = self.defense[component].item() or min(1, space.caps[component].item() or 1)
            required[name] = _plain(space.in_place[component] + units)
        return self._limited(required, forbidden - {name})

    def with_prohibition(self, component: int) -> "Question":
        """Forbid defense on a component, or allow it again."""
        required, forbidden = self._limits()
        space, name = self.game.defenses, self.game.components[component]
        if space.components.limits.get("forbidden", {}).get(component):
            raise DadgameError("The network's column `forbidden` bars this. Change it in the file.")
        if space.least[component]:
            required[name] = 0
        return self._limited(required, forbidden ^ {name})

    def forbidden(self) -> set[int]:
        """The components that the defender's key or the network's column forbids."""
        components = self.game.recourse.components
        barred = {place for place, cell in components.limits.get("forbidden", {}).items() if cell}
        return barred | {components.index(key, "") for key in self.game.defender.forbidden}

    def _limits(self) -> tuple[dict[str, float], set[str]]:
        defender, components = self.game.defender, self.game.recourse.components

        def name(key: object) -> str:
            return components.names[components.index(key, "")]

        required = {name(key): units for key, units in defender.required.items()}
        return required, set(map(name, defender.forbidden))

    def _limited(self, required: dict[str, float], forbidden: set[str]) -> "Question":
        """A requirement of 0 is worth keeping only where it overrides the network's column."""
        components = self.game.recourse.components
        in_column = {components.names[place] for place in components.limits.get("required", {})}
        kept = {name: units for name, units in required.items() if units or name in in_column}
        return self._overridden(
            {"defender.required": kept or None, "defender.forbidden": sorted(forbidden) or None}
        )

    def _overridden(self, overrides: Mapping[str, Any]) -> "Question":
        """The operator stays the same object, so that what is known of it can be reused."""
        scenario = self.scenario.with_overrides(overrides)
        try:
            game = scenario.with_operator(self.game.operator).game()
        except DadgameError as error:
            raise DadgameError(str(error).removeprefix(f"{scenario.path}: ")) from None
        if game.continuous:
            had = [self.game.contest, *self.game.contests.values()]
            for contest, before in zip([game.contest, *game.contests.values()], had, strict=True):
                if contest != before:
                    curve_of(contest)  # which refuses one that cannot take fractions of units
        attack = None if self.attack is None else fitted(game.attacks, self.attack)
        return Question(self.original, scenario, game, fitted(game.defenses, self.defense), attack)


def _stepped(space: AllocationSpace, plan: Units, component: int, step: int) -> Units:
    """Side constraints are left to the answer, since a move may have to break one on its way."""
    least, cap, units = space.least[component], space.caps[component], plan[component]
    size = cap / CONTINUOUS_STEPS if space.continuous else 1
    if step < 0 and units <= least:
        raise DadgameError(
            "What is left here is required. Lift that first."
            if least
            else f"The {space.role} has no unit here."
        )
    if step >= 0 and units >= cap and (step or units <= least):
        raise DadgameError(
            f"The {space.role} may put {f'at most {cap:g}' if cap else 'nothing'} here. Raise the "
            "most per component, or lift what forbids it."
        )
    changed = plan.copy()
    if step < 0 or units >= cap:
        changed[component] = max(units - size, least) if step else least
        return changed
    price, left = space.prices[component], space.budget - space.prices @ plan
    if space.continuous and price and left > space.slack[0]:
        size = min(size, left / price)
    changed[component] = min(units + size, cap)
    if (cost := space.prices @ changed) > space.budget + space.slack[0]:
        raise DadgameError(
            f"That would cost {cost:.10g}, over the {space.role}'s budget of {space.budget:.10g}. "
            "Remove a unit elsewhere, or raise the budget."
        )
    return changed


def _plain(units: np.floating) -> float:
    return int(units) if units.is_integer() else float(units)
