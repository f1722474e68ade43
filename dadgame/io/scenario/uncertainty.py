"""A scenario's keys for a hazard and for risk."""

from collections.abc import Mapping
from typing import Any

from dadgame.errors import DadgameError, unknown
from dadgame.hazard import Event, Hazard
from dadgame.io.keys import as_name, by_name, lookup, several, standard_keys, unquoted
from dadgame.players.risk import CVaR
from dadgame.recourse.network.columns import fold

_EVENT_KEYS = ("name", "probability", "failure")


def hazard_of(table: Any) -> Hazard:
    """The hazard that [hazard] describes."""
    keys = standard_keys(table, "hazard", ("events", "mitigation"), ["events"])
    listed = enumerate(several(keys["events"]), 1)
    events = [_event(one, f"hazard.events.{place}") for place, one in listed]
    return Hazard(events, unquoted(keys.get("mitigation", 0)))


def _event(table: Any, where: str) -> Event:
    keys = standard_keys(table, where, _EVENT_KEYS, _EVENT_KEYS)
    failure = keys["failure"]
    if isinstance(failure, Mapping):
        named = by_name(failure, f"{where}.failure")
        failure = {component: unquoted(chance) for component, chance in named.items()}
    elif isinstance(failure, str) and not isinstance(amount := unquoted(failure), str):
        # Text that could be a chance is one. Any other may be a header, such as "2050".
        failure = amount if 0 <= amount <= 1 else failure
    return Event(as_name(keys["name"], f"{where}.name"), unquoted(keys["probability"]), failure)


def columns_of(hazard: Hazard | None, operator: Any) -> list[str]:
    """The columns that a hazard names.

    An inline table refuses any key that nothing reads. If an event misspells its column, the error
    would blame the table, so the event is checked first.
    """
    events = [one for one in hazard.events if isinstance(one.failure, str)] if hazard else []
    rows = [row for key in ("arcs", "nodes") for row in several(lookup(operator, key, []))]
    if events and rows and all(isinstance(row, Mapping) for row in rows):
        keys = {fold(key): key for row in rows for key in row}
        for event in (one for one in events if fold(str(one.failure)) not in keys):
            missing = unknown("column", event.failure, keys.values())
            raise DadgameError(f"In hazard.events.{event.name}.failure: {missing}")
    return [str(event.failure) for event in events]


def risk_of(table: Any) -> CVaR:
    """The risk measure that [defender.risk] describes."""
    keys = standard_keys(table, "defender.risk", ("tail", "weight"), ["tail"])
    return CVaR(**{key: unquoted(value) for key, value in keys.items()})
