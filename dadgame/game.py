"""The game: three players, and the contests that decide each component's state."""

import hashlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import attrs
import numpy as np

from dadgame.contests import Perfect, Tullock
from dadgame.contests.base import (
    Contest,
    ContestLike,
    as_contest,
    checked_probabilities,
    checked_states,
)
from dadgame.contests.curve import Curve as Curve
from dadgame.contests.curve import curve_of
from dadgame.contests.odds import Odds
from dadgame.errors import DadgameError, unknown
from dadgame.frozen import Floats, FrozenDict, Ints, Units
from dadgame.players import AllocationSpace, Attacker, Defender, Operator
from dadgame.recourse.base import Recourse


def _contests(given: Mapping[Any, ContestLike]) -> FrozenDict[Any, Contest]:
    if not isinstance(given, Mapping):
        raise DadgameError(f"Expected a mapping from names to contests, not {given!r}.")
    return FrozenDict({key: as_contest(contest) for key, contest in given.items()})


class Prospects(NamedTuple):
    """Each component's states and their chances under one pair of plans: [component, state]."""

    states: Floats
    chances: Floats


@attrs.frozen(slots=False, repr=False)
class Game:
    """A defender-attacker-operator game.

    `contest` decides every component, except those whose `contest` column picks one of the named
    `contests`, and those that `component_contests` maps to their own.
    """

    defender: Defender
    attacker: Attacker
    operator: Operator
    contest: Contest = attrs.field(factory=Tullock, converter=as_contest)
    contests: FrozenDict[str, Contest] = attrs.field(default={}, converter=_contests, kw_only=True)
    component_contests: FrozenDict[Any, Contest] = attrs.field(
        default={}, converter=_contests, kw_only=True
    )
    name: str = attrs.field(default="", kw_only=True)
    description: str = attrs.field(default="", kw_only=True)

    def __attrs_post_init__(self) -> None:
        for field, kind in (("defender", Defender), ("attacker", Attacker), ("operator", Operator)):
            if not isinstance(given := getattr(self, field), kind):
                raise DadgameError(
                    f"The game's {field} is a {type(given).__name__}. Pass {kind.__name__}(...)."
                )
        # Resolving names and tabulating now makes bad input fail where it is written.
        _ = self.defenses, self.attacks, self._assignment if self.continuous else self.odds

    @property
    def recourse(self) -> Recourse:
        """The operator's problem."""
        return self.operator.recourse

    @property
    def components(self) -> tuple[str, ...]:
        """The names of the components, in the order that all arrays follow."""
        return self.recourse.components.names

    @property
    def continuous(self) -> bool:
        """Can either player spend fractions of a unit?"""
        return self.defender.continuous or self.attacker.continuous

    @cached_property
    def defenses(self) -> AllocationSpace:
        """The defender's feasible plans."""
        components = self.recourse.components
        return AllocationSpace.of(self.defender, components, components.defense_costs)

    @cached_property
    def attacks(self) -> AllocationSpace:
        """The attacker's feasible plans."""
        components = self.recourse.components
        return AllocationSpace.of(self.attacker, components, components.attack_costs)

    @cached_property
    def _assignment(self) -> tuple[list[Contest], Ints]:
        """The distinct contests in use, and which of them decides each component."""
        components = self.recourse.components
        chosen = dict(components.contests)
        for key, contest in self.component_contests.items():
            chosen[components.index(key, "component_contests")] = contest
        distinct: dict[int, tuple[int, Contest]] = {}
        which = np.zeros(len(components), dtype=np.int64)
        if len(chosen) < len(components):
            distinct[id(self.contest)] = 0, self.contest
        for component, choice in chosen.items():
            if isinstance(choice, str):
                if choice not in self.contests:
                    raise DadgameError(
                        f"For component {components.names[component]!r}: "
                        f"{unknown('contest', choice, self.contests)} Define it under `contests`."
                    )
                choice = self.contests[choice]
            entry = distinct.setdefault(id(choice), (len(distinct), as_contest(choice)))
            which[component] = entry[0]
        return [contest for _, contest in distinct.values()], which

    def contest_of(self, component: int) -> Contest:
        """The contest that decides the component at this place in `components`."""
        contests, which = self._assignment
        return contests[int(which[component])]

    @cached_property
    def odds(self) -> Odds:
        """The contests as a table over whole units."""
        contests, which = self._assignment
        traits = (which, self.defenses.in_place, self.defenses.most, self.attacks.most)
        first, kind = _distinct_rows(*traits)
        kinds = [
            (contests[place], _plain(in_place), int(most_defense), int(most_attack))
            for place, in_place, most_defense, most_attack in zip(
                *(trait[first].tolist() for trait in traits), strict=True
            )
        ]
        return Odds.tabulate(kind, kinds)

    def curves(self) -> tuple[list[Curve], Ints]:
        """The contests at fractional units, and which of them decides each component."""
        contests, which = self._assignment
        return [curve_of(contest) for contest in contests], which

    def prospects(self, defense: Units, attack: Units) -> Prospects:
        """What can happen to each component under a pair of plans, whole or fractional."""
        if not self.continuous:
            odds = self.odds
            return Prospects(odds.states[odds.kind], odds.table[odds.kind, defense, attack])
        contests, which = self._assignment
        strength = self.defenses.in_place + defense
        first, kind = _distinct_rows(which, strength, attack)
        width = max((len(contest.states) for contest in contests), default=1)
        states, chances = np.ones((len(first), width)), np.zeros((len(first), width))
        for row, component in enumerate(first):
            contest = self.contest_of(component)
            own = checked_states(contest)
            states[row] = np.pad(own, (0, width - len(own)), "edge")
            units = _plain(strength[component]), _plain(attack[component])
            chances[row, : len(own)] = checked_probabilities(contest, *units)
        return Prospects(states[kind], chances[kind])

    def survival(self, defense: Units, attack: Units) -> dict[str, float]:
        """The chance of staying whole, for each component that is attacked or can fail."""
        states, chances = self.prospects(defense, attack)
        whole = (chances * (states == 1)).sum(axis=1)
        at_risk = np.flatnonzero((attack > 0) | ((chances > 0) & (states < 1)).any(axis=1))
        return {self.components[place]: float(whole[place]) for place in at_risk.tolist()}

    @cached_property
    def least_state(self) -> float:
        """The smallest state above 0 that any contest has."""
        states = (state for contest in self._assignment[0] for state in contest.states)
        return float(min((state for state in states if state > 0), default=1.0))

    def with_perfect_hardening(self) -> "Game":
        """The classic model of this game, in which one unit stands for a component's full cap."""
        names = self.components
        # The network's own limits count real units, so the players' keys must override them.
        limited = [names[at] for cells in self.recourse.components.limits.values() for at in cells]

        def all_or_nothing(space: AllocationSpace) -> dict[str, Any]:
            rows = [dict(zip(names, row.tolist(), strict=True)) for row in space.rows * space.caps]
            sides = zip(
                (self.defender if space is self.defenses else self.attacker).constraints,
                rows[1:],
                strict=True,
            )
            return {
                "budget": space.budget,
                "unit_costs": rows[0],
                "caps": dict.fromkeys(limited, 1),
                "forbidden": [names[place] for place in np.flatnonzero(space.caps == 0)],
                "constraints": [attrs.evolve(side, weights=row) for side, row in sides],
            }

        hardened = [names[place] for place in np.flatnonzero(self.defenses.in_place)]
        required = [names[place] for place in np.flatnonzero(self.defenses.least)]
        defender = Defender(
            **all_or_nothing(self.defenses),
            required=dict.fromkeys(limited, 0) | dict.fromkeys(required, 1),
            existing=dict.fromkeys(limited, 0),
        )
        safe = dict.fromkeys(hardened, _UNTOUCHABLE)
        return Game(
            defender,
            Attacker(**all_or_nothing(self.attacks)),
            self.operator,
            component_contests=dict.fromkeys(names, Perfect()) | safe,
            name=self.name,
        )

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that decides the game's value, to tell whether two games are the same."""
        parts: list[object] = [self.recourse.maximize, self.components, *self.recourse.identity()]
        for space in (self.defenses, self.attacks):
            parts += [space.continuous, space.least, space.caps, space.in_place]
            parts += [space.rows, space.row_low, space.row_high]
        if self.continuous:
            for defense, attack in ((0.0, 0.37), (0.29, 0.11), (0.61, 0.83), (1.0, 1.0)):
                parts += self.prospects(defense * self.defenses.most, attack * self.attacks.most)
        else:
            parts += [self.odds.kind, self.odds.states, self.odds.table]
        digest = hashlib.sha256()
        for part in parts:
            if isinstance(part, np.ndarray):
                part = part.astype("<f8").tobytes() if part.dtype.kind in "biuf" else part.tolist()
            digest.update(part if isinstance(part, bytes) else repr(part).encode())
        return digest.hexdigest()[:16]

    def __repr__(self) -> str:
        parts = (self.defender, self.attacker, self.recourse, self.contest)
        return f"Game({len(self.components):,} components, {', '.join(map(repr, parts))})"


def _always_survives(defense: float, attack: float) -> float:
    return 1.0


_UNTOUCHABLE = as_contest(_always_survives)


def _plain(units: float) -> float:
    """Whole units as an int, so that a user's contest can index with them."""
    return int(units) if float(units).is_integer() else float(units)


def _distinct_rows(*columns: Units) -> tuple[Ints, Ints]:
    """The first row of each distinct combination, and the combination of each row."""
    code = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        values, which = np.unique(column, return_inverse=True)
        _, first, code = np.unique(
            code * len(values) + which, return_index=True, return_inverse=True
        )
    return first, code
