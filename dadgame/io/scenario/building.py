"""Builds the game that a scenario's keys describe."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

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
from dadgame.io.scenario.uncertainty import columns_of, hazard_of, risk_of
from dadgame.io.tabular.cleaning import Account
from dadgame.players import Attacker, AttackerType, Constraint, Defender, Operator

FORMAT = 1
_SECTIONS = ("operator", "defender", "attacker")
_KEYS = ("format", "name", "description", *_SECTIONS, "contest", "contests", "hazard")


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
    needed = _SECTIONS if lookup(document, "hazard") is None else ("operator", "defender")
    keys = standard_keys(document, "", _KEYS, needed)
    defender = Defender(**_player_fields(Defender, keys["defender"], "defender"))
    attacker = Attacker(**_player_fields(Attacker, keys.get("attacker", {"budget": 0}), "attacker"))
    hazard = hazard_of(keys["hazard"]) if "hazard" in keys else None
    contest = _contest(keys.get("contest", {}), "contest")
    contests = {
        key: _contest(table, f"contests.{key}")
        for key, table in by_name(keys.get("contests", {}), "contests").items()
    }
    columns = columns_of(hazard, keys["operator"])
    operator, model, accounts = _operator(keys["operator"], files, columns)
    game = Game(
        defender,
        attacker,
        operator,
        contest,
        contests=contests,
        hazard=hazard,
        name=as_text(keys.get("name", name), "name"),
        description=as_text(keys.get("description", ""), "description"),
    )
    return Built(game, model, accounts)


def _operator(
    given: Any, files: Mapping[str, File], columns: list[str]
) -> tuple[Operator, str, tuple[Account, ...]]:
    if isinstance(given, Operator):  # as `describe` may leave it
        return given, type(given.recourse).__name__, ()
    table = respelt(as_table(given, "operator"), ["unit"])
    unit = as_text(table.pop("unit", ""), "operator.unit")
    recourse, model, accounts = build_operator(table, files, columns)
    return Operator(recourse, unit=unit or recourse.unit), model, accounts


def _player_fields(kind: type[Any], table: Any, where: str) -> dict[str, Any]:
    needed = [] if lookup(table, "types") else ["budget"]
    needed = ["name", "probability"] if kind is AttackerType else needed
    keys = standard_keys(table, where, attrs.fields_dict(kind), needed)
    return {key: _player_field(where, key, keys[key]) for key in keys}


def _player_field(table: str, key: str, value: Any) -> Any:
    where = f"{table}.{key}"
    if key == "risk":
        return risk_of(value)
    if key == "types":
        return [
            AttackerType(**_player_fields(AttackerType, one, f"{where}.{place}"))
            for place, one in enumerate(several(value), 1)
        ]
    if key == "name":
        return as_name(value, where)
    if key == "continuous":
        return yes_or_no(value, where)
    if key == "constraints":
        return [_constraint(one, f"{where}.{place}") for place, one in enumerate(several(value), 1)]
    if key == "forbidden" or (key == "required" and not isinstance(value, Mapping)):
        return [_component(one, where) for one in several(value)]
    numeric = key in ("budget", "max_units", "probability")
    return unquoted(value) if numeric else by_name(value, where)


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
