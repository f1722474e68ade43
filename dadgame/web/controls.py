"""The keys of a scenario that the page can change. It can change no others."""

from collections.abc import Iterator
from contextlib import suppress
from numbers import Real
from typing import Any, NamedTuple

from dadgame import plugins
from dadgame.contests.base import Contest
from dadgame.contests.parameters import taken_apart
from dadgame.errors import DadgameError
from dadgame.game import Game
from dadgame.io.keys import Document, lookup

_FIRST_VALUES: dict[str, Document] = {
    "shots": {"hit": 0.8, "mitigation": 0.5},
    "binomial": {"parts": 2},
}
"""What a newly chosen contest starts with, where it has no defaults."""
_FIRST_CONTINUOUS_VALUES: dict[str, Document] = _FIRST_VALUES | {
    "tullock": {"baseline": 0.5},
    "binomial": {"parts": 2, "base": {"kind": "tullock", "baseline": 0.5}},
}
_SHARES = {"hit", "mitigation", "probability", "failure", "tail", "weight"}


class Control(NamedTuple):
    """A number, or a choice among `options`, under its dotted key."""

    key: str
    group: str
    label: str
    value: float | str
    step: float = 1
    options: tuple[str, ...] = ()


def controls(game: Game, original: Document) -> list[Control]:
    """All that this game has. `original` is the scenario as it was read."""
    return [*_budgets(game), *_contests(game, original), *_hazard(game), *_risk(game)]


def kind_of(contest: Contest) -> str:
    """The name of a contest in a scenario."""
    parts = taken_apart(contest)
    return plugins.name_of("contest", parts[0] if parts else type(contest)) or "custom"


def first_values(kind: str, game: Game) -> Document:
    """The parameters of a contest that is newly chosen for this game."""
    return (_FIRST_CONTINUOUS_VALUES if game.continuous else _FIRST_VALUES).get(kind, {})


def _budgets(game: Game) -> Iterator[Control]:
    yield Control("defender.budget", "Defender", "Budget", game.defender.budget)
    yield Control("defender.max_units", "Defender", "Most per component", game.defender.max_units)
    attacker = game.attacker
    if not attacker.types or any(kind.budget is None for kind in attacker.types):
        yield Control("attacker.budget", "Attacker", "Budget", attacker.budget)
    for number, kind in enumerate(attacker.types, 1):
        if kind.budget is not None:
            key = f"attacker.types.{_entry(kind.name, number)}.budget"
            yield Control(key, "Attacker", f"Budget of {kind.name}", kind.budget)
    yield Control("attacker.max_units", "Attacker", "Most per component", attacker.max_units)


def _contests(game: Game, original: Document) -> Iterator[Control]:
    kind, table = kind_of(game.contest), lookup(original, "contest", {})
    own = kind, lookup(table, "kind")
    options = [name for name in plugins.names("contest") if name in own or _can_start(name)]
    yield Control("contest.kind", "Contest", "Kind", kind, options=tuple(options))
    yield from _parameters(game.contest, "contest", "Contest", table)
    for name, contest in game.contests.items():
        if '"' not in name:
            table = lookup(original, "contests", {}).get(name)
            yield from _parameters(contest, f'contests."{name}"', f"Contest: {name}", table)


def _can_start(kind: str) -> bool:
    with suppress(DadgameError):
        plugins.build("contest", kind, _FIRST_VALUES.get(kind, {}))
        return True
    return False


def _parameters(contest: Contest, key: str, group: str, table: Any) -> Iterator[Control]:
    for name, value in (taken_apart(contest) or (None, {}))[1].items():
        if isinstance(value, Real) and not isinstance(value, bool):
            yield _number(key, name, group, name.replace("_", " ").capitalize(), float(value))
        elif name == "base" and not isinstance(lookup(table, name), str):
            yield from _parameters(value, f"{key}.base", group, lookup(table, name))


def _hazard(game: Game) -> Iterator[Control]:
    if game.hazard is None:
        return
    yield _number("hazard", "mitigation", "Hazard", "Mitigation per unit", game.hazard.mitigation)
    for number, event in enumerate(game.hazard.events, 1):
        key = f"hazard.events.{_entry(event.name, number)}"
        yield _number(key, "probability", "Hazard", f"Chance of {event.name}", event.probability)
        if isinstance(event.failure, int | float):
            yield _number(key, "failure", "Hazard", f"Failure in {event.name}", event.failure)


def _risk(game: Game) -> Iterator[Control]:
    if (risk := game.defender.risk) is not None:
        yield _number("defender.risk", "tail", "Risk", "Worst share", risk.tail)
        yield _number("defender.risk", "weight", "Risk", "Its weight", risk.weight)


def _number(table: str, name: str, group: str, label: str, value: float) -> Control:
    step = 0.05 if name in _SHARES else 1 if name == "parts" else 0.25
    return Control(f"{table}.{name}", group, label, value, step)


def _entry(name: str, number: int) -> str:
    """An entry of an array, as a part of a dotted key."""
    return str(number) if '"' in name else f'"{name}"'
