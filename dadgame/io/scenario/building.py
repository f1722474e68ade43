"""Builds the game that a scenario's keys describe."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import attrs

from dadgame import plugins
from dadgame.contests.parameters import made, parameters_of
from dadgame.errors import DadgameError
from dadgame.game import Game
from dadgame.io.files import File
from dadgame.io.keys import (
    Document,
    as_name,
    as_table,
    as_text,
    by_name,
    lookup,
    plugin_name,
    respelt,
    several,
    standard_keys,
    unquoted,
    yes_or_no,
)
from dadgame.io.scenario.operators import build_operator
from dadgame.io.tabular.cleaning import Account
from dadgame.players import Attacker, Constraint, Defender, Operator
from dadgame.recourse.base import Recourse
from dadgame.recourse.network.operators import NetworkRecourse

FORMAT = 1
_SECTIONS = ("operator", "defender", "attacker")
_KEYS = ("format", "name", "description", *_SECTIONS, "contest", "contests")

Player = TypeVar("Player", Defender, Attacker)


class Built(NamedTuple):
    """A scenario's game, and how it was read."""

    game: Game
    model: str
    accounts: tuple[Account, ...]
    notes: tuple[str, ...] = ()
    """The doubts that arose in reading."""


def build(document: Document, files: Mapping[str, File], name: str) -> Built:
    """Check every key, and build the game. `name` serves if the scenario has none."""
    if (given := unquoted(lookup(document, "format", FORMAT))) != FORMAT or given is True:
        raise DadgameError(
            f"This version of dadgame reads format = {FORMAT}, not {given!r:.40}. Correct it, or "
            "upgrade dadgame."
        )
    keys = standard_keys(document, "", _KEYS, _SECTIONS)
    defender, attacker = _player(Defender, keys["defender"]), _player(Attacker, keys["attacker"])
    contest = _contest(keys.get("contest", {}), "contest")
    contests = {
        key: _contest(table, f"contests.{key}")
        for key, table in by_name(keys.get("contests", {}), "contests").items()
    }
    operator, model, accounts = _operator(keys["operator"], files)
    game = Game(
        _without_closed(defender, operator.recourse),
        _without_closed(attacker, operator.recourse),
        operator,
        contest,
        contests=contests,
        name=as_text(keys.get("name", name), "name"),
        description=as_text(keys.get("description", ""), "description"),
    )
    return Built(game, model, accounts)


def _operator(given: Any, files: Mapping[str, File]) -> tuple[Operator, str, tuple[Account, ...]]:
    if isinstance(given, Operator):  # as `describe` may leave it
        return given, type(given.recourse).__name__, ()
    table = respelt(as_table(given, "operator"), ["unit"])
    unit = as_text(table.pop("unit", ""), "operator.unit")
    recourse, model, accounts = build_operator(table, files)
    return Operator(recourse, unit=unit or recourse.unit), model, accounts


def _player(player: type[Player], table: Any) -> Player:
    keys = standard_keys(table, player.role, attrs.fields_dict(player), ["budget"])
    return player(**{key: _player_field(player.role, key, keys[key]) for key in keys})


def _without_closed(player: Player, recourse: Recourse) -> Player:
    """A player's limits on a component stay valid when a column closes it."""
    if not (isinstance(recourse, NetworkRecourse) and recourse.network.closed):
        return player
    closed = recourse.network.closed - {*recourse.components.names}

    def kept(keys: Any) -> Any:
        open_ = [key for key in keys if key not in closed or _finds(recourse, key)]
        return {key: keys[key] for key in open_} if isinstance(keys, Mapping) else open_

    fields = ("unit_costs", "caps", "forbidden", "required", "existing")
    changes = {key: kept(getattr(player, key)) for key in fields if hasattr(player, key)}
    sides = [attrs.evolve(side, weights=kept(side.weights)) for side in player.constraints]
    return attrs.evolve(player, constraints=sides, **changes)


def _finds(recourse: Recourse, key: Any) -> bool:
    locate = recourse.components.locate
    return locate is not None and locate(key) is not None


def _player_field(role: str, key: str, value: Any) -> Any:
    where = f"{role}.{key}"
    if key == "continuous":
        return yes_or_no(value, where)
    if key == "constraints":
        return [_constraint(one, f"{where}.{place}") for place, one in enumerate(several(value), 1)]
    if key == "forbidden" or (key == "required" and not isinstance(value, Mapping)):
        return [_component(one, where) for one in several(value)]
    return unquoted(value) if key in ("budget", "max_units") else by_name(value, where)


def _component(given: Any, where: str) -> Any:
    return given if isinstance(given, tuple) else as_name(given, where)


def _constraint(table: Any, where: str) -> Constraint:
    keys = standard_keys(table, where, attrs.fields_dict(Constraint), ["weights"])
    weights = keys.pop("weights")
    if isinstance(weights, list):
        weights = dict.fromkeys((_component(one, f"{where}.weights") for one in weights), 1)
    name = as_text(keys.pop("name", ""), f"{where}.name")
    weights = by_name(weights, f"{where}.weights")
    with _inside(where):
        return Constraint(weights, name=name, **{key: unquoted(keys[key]) for key in keys})


def _contest(table: Any, where: str) -> Any:
    if hasattr(table, "probabilities"):  # as `describe` may leave it, and the kind below
        return table
    keys = respelt(as_table(table, where), ["kind"])
    with _inside(where):
        if callable(maker := keys.get("kind")):
            arguments = {key: keys[key] for key in keys if key != "kind"}
            return made(maker, standard_keys(arguments, where, parameters_of(maker)))
        kind = plugin_name("contest", keys.pop("kind", "tullock"), "kind")
        keys = respelt(keys, plugins.parameters("contest", kind))
    if kind in plugins.BUILT_IN["contest"]:
        keys = {key: unquoted(value) for key, value in keys.items()}
    if kind == "binomial" and "base" in keys:
        base = {"kind": keys["base"]} if isinstance(keys["base"], str) else keys["base"]
        keys["base"] = _contest(base, f"{where}.base")
    with _inside(where):
        return plugins.build("contest", kind, keys)


@contextmanager
def _inside(where: str) -> Iterator[None]:
    """Say in which table an error arose."""
    try:
        yield
    except DadgameError as error:
        raise DadgameError(f"In [{where}]: {error}") from error.__cause__
