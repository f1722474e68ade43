"""The game: three players, and the contests that decide each component's state."""

import hashlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import attrs
import numpy as np

from dadgame.contests import Tullock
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
from dadgame.doubts import doubt
from dadgame.errors import DadgameError, unknown
from dadgame.frozen import Allocation, Floats, FrozenDict, Ints, Units, Value
from dadgame.hazard import Exposure, Hazard
from dadgame.mistakes import likely_mistakes
from dadgame.players import AllocationSpace, Attacker, Defender, Operator
from dadgame.players.allocators import about_type
from dadgame.players.columns import open_player, unusable_limits, without_closed
from dadgame.players.risk import MEAN, CVaR
from dadgame.recourse.base import Recourse


def _contests(given: Mapping[Any, ContestLike]) -> FrozenDict[Any, Contest]:
    if not isinstance(given, Mapping):
        raise DadgameError(f"Expected a mapping from names to contests, not {given!r}.")
    return FrozenDict({key: as_contest(contest) for key, contest in given.items()})


class Prospects(NamedTuple):
    """Each component's states and their chances under one pair of plans: [component, state]."""

    states: Floats
    chances: Floats


class Opponent(NamedTuple):
    """One type of attacker, and the game in which the defender is sure to face it."""

    name: str
    probability: float
    game: "Game"


@attrs.frozen(slots=False, repr=False)
class Game:
    """A defender-attacker-operator game.

    `contest` decides every component, except those whose `contest` column picks one of the named
    `contests`, and those that `component_contests` maps to their own. With a `hazard`, the
    attacker may be left out.

    As an array, an attack has a unit count per component. If the attacker has types, it may have
    one such row for each of `opponents`.
    """

    defender: Defender
    attacker: Attacker = None  # type: ignore[assignment]
    operator: Operator = None  # type: ignore[assignment]
    contest: Contest = attrs.field(factory=Tullock, converter=as_contest)
    contests: FrozenDict[str, Contest] = attrs.field(default={}, converter=_contests, kw_only=True)
    component_contests: FrozenDict[Any, Contest] = attrs.field(
        default={}, converter=_contests, kw_only=True
    )
    hazard: Hazard | None = attrs.field(default=None, kw_only=True)
    name: str = attrs.field(default="", kw_only=True)
    description: str = attrs.field(default="", kw_only=True)
    _unread_limits: FrozenDict[str, str] | None = attrs.field(default=None, kw_only=True, eq=False)
    """None in a new game. A game that is derived from another inherits it, so that an analysis
    reads the same columns at every budget, and raises no doubts about games of its own making."""

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.hazard, Hazard | None):
            raise DadgameError(
                f"The game's hazard is a {type(self.hazard).__name__}. Pass Hazard([Event(...)])."
            )
        if self.attacker is None and self.hazard is not None:
            object.__setattr__(self, "attacker", Attacker(0))
        for field, kind in (("defender", Defender), ("attacker", Attacker), ("operator", Operator)):
            if not isinstance(given := getattr(self, field), kind):
                raise DadgameError(
                    f"The game's {field} is a {type(given).__name__}. Pass {kind.__name__}(...)."
                )
        if new := self._unread_limits is None:
            self._reconcile()
        # Resolving names and tabulating now makes bad input fail where it is written.
        _ = self.defenses, self.hazard and self.exposure
        _ = self.attacks, self._assignment if self.continuous else self.odds
        for text in (*self.unread_limits.values(), *likely_mistakes(self)) if new else ():
            doubt(text)

    def _reconcile(self) -> None:
        """Drop the entries of closed components, and the planning columns that cannot hold."""
        components = self.recourse.components
        unread: dict[str, str] = {}
        for role, prices in (
            ("defender", components.defense_costs),
            ("attacker", components.attack_costs),
        ):
            player = open_player(getattr(self, role), components, prices)
            unread |= unusable_limits(player, components, prices)
            object.__setattr__(self, role, player)
        object.__setattr__(self, "hazard", without_closed(self.hazard, components, "hazard"))
        contests = components.without_closed(self.component_contests, "component_contests")
        object.__setattr__(self, "component_contests", FrozenDict(contests))
        object.__setattr__(self, "_unread_limits", FrozenDict(unread))

    @property
    def unread_limits(self) -> FrozenDict[str, str]:
        """The planning columns that are not honored, each with the doubt that says why."""
        return self._unread_limits or FrozenDict({})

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
        attackers = map(self.attacker.of_type, self.attacker.types or ())
        fractions = [one.continuous for one in attackers] or [self.attacker.continuous]
        return self.defender.continuous or any(fractions)

    @property
    def risk(self) -> CVaR:
        """How outcomes are scored, which is by their mean unless the defender says otherwise."""
        risk = self.defender.risk
        return MEAN if risk is None or risk.neutral else risk

    @property
    def criterion(self) -> str:
        """The word for the game's value, as in "the expected flow"."""
        return "expected" if self.risk.neutral else "risk-adjusted"

    @property
    def attacked(self) -> bool:
        """Can any type of attacker spend anything?"""
        return any(one.game.attacks.most.any() for one in self.opponents)

    @property
    def hazard_only(self) -> bool:
        """Is there a hazard, and no attacker who can spend anything?"""
        return self.hazard is not None and not self.attacked

    @property
    def extensions(self) -> tuple[str, ...]:
        """Which of a hazard, types and risk the game uses, by their keys in a scenario."""
        used = {
            "hazard": self.hazard is not None,
            "attacker.types": bool(self.attacker.types),
            "defender.risk": not self.risk.neutral,
        }
        return tuple(key for key in used if used[key])

    @cached_property
    def exposure(self) -> Exposure:
        """The hazard's events as arrays. Without a hazard there is one, in which nothing fails."""
        return Exposure.of(self.hazard, self.recourse)

    @property
    def opponents(self) -> tuple[Opponent, ...]:
        """The possible types of attacker. One without types is a single opponent with no name."""
        return self._types or (Opponent("", 1.0, self),)

    @cached_property
    def _types(self) -> tuple[Opponent, ...]:
        total, found = sum(kind.probability for kind in self.attacker.types), []
        for kind in self.attacker.types:
            with about_type(kind.name):
                game = attrs.evolve(self, attacker=self.attacker.of_type(kind))
            found.append(Opponent(kind.name, kind.probability / total, game))
        return tuple(one for one in found if one.probability)

    @property
    def likeliest(self) -> int:
        """The place of the likeliest of `opponents`."""
        return int(np.argmax([one.probability for one in self.opponents]))

    def by_type(self, attack: Units) -> list[tuple[Opponent, Units]]:
        """Each opponent with its attack. A single row is played by all of them."""
        rows = np.broadcast_to(attack, (len(self.opponents), len(self.components)))
        return [
            (one, row.astype(one.game.attacks.most.dtype))
            for one, row in zip(self.opponents, rows, strict=True)
        ]

    def encode_attack(self, plan: Mapping[Any, Any]) -> Units:
        """A user's attack as an array. With types it is one plan for all, or a plan by type."""
        if not self._types:
            return self.attacks.encode(plan)
        plan = getattr(plan, "imperfect", plan)
        plan = getattr(plan, "attacks", None) or plan
        named = isinstance(plan, Mapping) and any(isinstance(one, Mapping) for one in plan.values())
        known = [kind.name for kind in self.attacker.types]
        for name in (name for name in plan if name not in known) if named else ():
            raise DadgameError(f"In the attack: {unknown('type of attacker', name, known)}")
        rows = []
        for name, _, game in self._types:
            with about_type(name):
                if named and name not in plan:
                    raise DadgameError("the attack has no plan for this type. Add one.")
                rows.append(game.attacks.encode(plan[name] if named else plan))
        return np.array(rows)

    def decode_attack(self, attack: Units) -> dict[str, Any]:
        """A result's `attack`, which is the likeliest type's, and its `attacks` by type."""
        plans: dict[str, Allocation] = {
            one.name: one.game.attacks.decode(row) for one, row in self.by_type(attack)
        }
        likeliest = plans[self.opponents[self.likeliest].name]
        return {"attack": likeliest, "attacks": plans if self._types else {}}

    @cached_property
    def defenses(self) -> AllocationSpace:
        """The defender's feasible plans."""
        components = self.recourse.components
        return AllocationSpace.of(
            self.defender, components, components.defense_costs, self.unread_limits
        )

    @cached_property
    def attacks(self) -> AllocationSpace:
        """The attacker's feasible plans. With types, those of the likeliest."""
        if self._types:
            return self._types[self.likeliest].game.attacks
        components = self.recourse.components
        return AllocationSpace.of(
            self.attacker, components, components.attack_costs, self.unread_limits
        )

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

    def by_edge(self, values: Mapping[Any, Value]) -> dict[tuple[Any, ...], Value]:
        """Values by component, such as a plan, under the edge keys of the operator's graph.

        They suit `networkx.set_edge_attributes`. Components that are nodes are left out.
        """
        from dadgame.recourse.network import graph_keys

        return graph_keys.by_edge(graph_keys.network_of(self.recourse), values)

    def by_node(self, values: Mapping[Any, Value]) -> dict[Any, Value]:
        """Values by component or by node's name, under the node keys of the operator's graph."""
        from dadgame.recourse.network import graph_keys

        return graph_keys.by_node(graph_keys.network_of(self.recourse), values)

    def contest_of(self, component: int) -> Contest:
        """The contest that decides the component at this place in `components`."""
        contests, which = self._assignment
        return contests[int(which[component])]

    @cached_property
    def odds(self) -> Odds:
        """The contests as a table over whole units."""
        contests, which = self._assignment
        strongest = np.max([one.game.attacks.most for one in self.opponents], axis=0)
        traits = (which, self.defenses.in_place, self.defenses.most, strongest)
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
        """What can happen to each component on its own, over all types and events.

        Types and events make the components' fates depend on each other: see `events`.
        """
        if not (self.hazard or self._types):
            return self.contested(defense, attack)
        chances = np.zeros(())
        for one, row in self.by_type(attack):
            events = one.game.events(defense, row)
            given = np.tensordot(self.exposure.probabilities, [each.chances for each in events], 1)
            chances = chances + one.probability * given
        return Prospects(events[0].states, chances)

    def events(self, defense: Units, attack: Units) -> list[Prospects]:
        """The prospects in each event of `exposure`, within which fates are independent."""
        states, chances = self.contested(defense, attack)
        if self.hazard is None:
            return [Prospects(states, chances)]
        struck = self.exposure.strike(chances, self.defenses.in_place + defense)
        return [Prospects(states, given) for given in struck]

    def contested(self, defense: Units, attack: Units) -> Prospects:
        """What the contests make of a pair of plans, whole or fractional, on a quiet day."""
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
        attacked = np.atleast_2d(attack).any(axis=0)
        at_risk = np.flatnonzero(attacked | ((chances > 0) & (states < 1)).any(axis=1))
        return {self.components[place]: float(whole[place]) for place in at_risk.tolist()}

    @cached_property
    def least_state(self) -> float:
        """The smallest state above 0 that any contest has."""
        states = (state for contest in self._assignment[0] for state in contest.states)
        return float(min((state for state in states if state > 0), default=1.0))

    def with_perfect_hardening(self) -> "Game":
        """The classic model of this game, in which one unit stands for a component's full cap.

        A hardened component is safe from the hazard too. The others keep their chances in it.
        """
        from dadgame.derived_games import with_perfect_hardening

        return with_perfect_hardening(self)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all that decides the game's value, to tell whether two games are the same."""
        parts: list[object] = [self.recourse.maximize, self.components, *self.recourse.identity()]
        for space in (self.defenses, self.attacks):
            parts += [space.continuous, space.least, space.caps, space.in_place]
            parts += [space.rows, space.row_low, space.row_high]
        if self.continuous:
            for defense, attack in ((0.0, 0.37), (0.29, 0.11), (0.61, 0.83), (1.0, 1.0)):
                parts += self.contested(defense * self.defenses.most, attack * self.attacks.most)
        else:
            parts += [self.odds.kind, self.odds.states, self.odds.table]
        if self.hazard is not None:
            parts += self.exposure
        for name, probability, game in self._types:
            parts += [name, probability, game.fingerprint]
        if not self.risk.neutral:
            parts += [float(self.risk.tail), float(self.risk.weight)]
        digest = hashlib.sha256()
        for part in parts:
            if isinstance(part, np.ndarray):
                part = part.astype("<f8").tobytes() if part.dtype.kind in "biuf" else part.tolist()
            digest.update(part if isinstance(part, bytes) else repr(part).encode())
        return digest.hexdigest()[:16]

    def __repr__(self) -> str:
        parts: tuple[object, ...] = (self.defender, self.attacker, self.recourse, self.contest)
        parts += (self.hazard,) if self.hazard else ()
        return f"Game({len(self.components):,} components, {', '.join(map(repr, parts))})"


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
