"""Natural hazards: events that make many components fail together."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from dadgame.errors import DadgameError, share
from dadgame.frozen import Bools, Floats, FrozenDict, Ints
from dadgame.limits import MAX_FAILURE_CHANCES
from dadgame.players.alternatives import PROBABILITY_SLACK, check_alternatives
from dadgame.recourse.base import Recourse

QUIET = "no event"
"""The name of what happens with the probability that the events leave."""

Failure = float | str | Mapping[Any, float]


def _failure(given: Failure) -> Failure:
    return FrozenDict(given.items()) if hasattr(given, "items") else given


@attrs.frozen
class Event:
    """Something that happens with `probability`, and then makes components fail independently.

    `failure` is an undefended component's chance of failing in it: one number for all, a mapping
    by component, or the name of a column of the network's arcs and nodes.
    """

    name: str
    probability: float
    failure: Failure = attrs.field(converter=_failure)

    def __attrs_post_init__(self) -> None:
        share(self.probability, f"hazard.events.{self.name}.probability")
        if isinstance(self.failure, Mapping):
            for component, chance in self.failure.items():
                share(chance, f"{self._key} for {component!r}")
        elif not isinstance(self.failure, str):
            share(self.failure, self._key)

    @property
    def _key(self) -> str:
        return f"hazard.events.{self.name}.failure"

    def chances(self, recourse: Recourse) -> Floats:
        """Each undefended component's chance of failing in this event."""
        components = recourse.components
        if isinstance(self.failure, str):
            try:
                return recourse.chance_column(self.failure)
            except DadgameError as error:
                raise DadgameError(f"In {self._key}: {error}") from None
        if not isinstance(self.failure, Mapping):
            return np.full(len(components), float(self.failure))
        chances = np.zeros(len(components))
        chances[components.indices(self.failure, self._key)] = list(self.failure.values())
        return chances


def _events(given: Iterable[Event] | Event) -> tuple[Event, ...]:
    return tuple(given) if isinstance(given, Iterable) else (given,)


@attrs.frozen
class Hazard:
    """At most one of the `events` happens, after both players have chosen.

    Each defense unit removes the share `mitigation` of a component's chance of failing. A
    component that fails falls to the lowest state of its contest.
    """

    events: tuple[Event, ...] = attrs.field(converter=_events)
    mitigation: float = 0

    def __attrs_post_init__(self) -> None:
        share(self.mitigation, "hazard.mitigation")
        check_alternatives(self.events, Event, "hazard.events")
        if any(event.name == QUIET for event in self.events):
            raise DadgameError(
                f"In hazard.events, {QUIET!r} is the name of the probability that the events "
                "leave. Drop this event, or rename it."
            )

    def fully_mitigated(self, recourse: Recourse, spared: Bools) -> "Hazard":
        """The same events, if one unit of defense were enough and the `spared` never failed."""

        def without_spared(event: Event) -> Event:
            chances = (event.chances(recourse) * ~spared).tolist()
            failure = dict(zip(recourse.components.names, chances, strict=True))
            return attrs.evolve(event, failure=failure)

        return Hazard(map(without_spared, self.events) if spared.any() else self.events, 1)


class Exposure(NamedTuple):
    """A hazard as arrays, with the quiet day as an event, and without impossible events."""

    names: tuple[str, ...]
    probabilities: Floats
    failure: Floats
    """[event, component], without any defense."""
    mitigation: float

    @classmethod
    def of(cls, hazard: Hazard | None, recourse: Recourse) -> "Exposure":
        """Resolve a hazard against the components. Without one, every day is quiet."""
        events = list(hazard.events) if hazard else []
        if len(events) * len(recourse.components) > MAX_FAILURE_CHANCES:
            raise DadgameError(
                f"hazard.events times the components come to more than {MAX_FAILURE_CHANCES:,}. "
                "Merge events, or mark fewer components as vulnerable."
            )
        if (rest := 1 - sum(event.probability for event in events)) > PROBABILITY_SLACK:
            events.append(Event(QUIET, rest, 0))
        failure = np.array([event.chances(recourse) for event in events])
        weights = np.array([event.probability for event in events], dtype=float)
        names = tuple(event.name for event in events if event.probability)
        mitigation = float(hazard.mitigation) if hazard else 0.0
        return cls(names, weights[weights > 0] / weights.sum(), failure[weights > 0], mitigation)

    def strike(self, chances: Floats, strength: Floats, on: Ints | slice = slice(None)) -> Floats:
        """[..., event, component, state], from the contests' chances[..., component, state].

        `strength` is the defense of the components `on`, with the units in place.
        """
        fails = self.failure[:, on] * ((1 - self.mitigation) ** strength)[..., None, :]
        struck = chances[..., None, :, :] * (1 - fails[..., None])
        struck[..., 0] += fails
        return np.asarray(struck)
