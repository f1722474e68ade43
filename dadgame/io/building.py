"""Builds the game that a scenario's keys describe."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dadgame import contests
from dadgame.game import Game
from dadgame.io.files import File
from dadgame.io.keys import Document, Parameters, lookup, standard_keys
from dadgame.io.networks import read_network
from dadgame.players import Attacker, Constraint, Defender, Operator
from dadgame.recourse import operators

_MODELS = {
    "max-flow": operators.MaxFlow,
    "shortest-path": operators.ShortestPath,
    "min-cost-flow": operators.MinCostFlow,
    "transportation": operators.Transportation,
}


def named_files(document: Document) -> list[str]:
    """The files that the scenario names."""
    given = (lookup(lookup(document, "operator"), key) for key in ("arcs", "nodes", "file"))
    return [name for name in given if isinstance(name, str)]


def build_game(document: Document, files: Mapping[str, File], name: str) -> Game:
    """The game."""
    needed = ("operator", "defender", "attacker")
    known = ("format", "name", "description", "contest", "contests", *needed)
    keys = standard_keys(document, "", known, needed)
    return Game(
        _player(Defender, keys["defender"]),
        _player(Attacker, keys["attacker"]),
        Operator(_recourse(dict(keys["operator"]), files)),
        _contest(keys.get("contest", {}), "contest"),
        contests={key: _contest(one, key) for key, one in keys.get("contests", {}).items()},
        name=keys.get("name", name),
        description=keys.get("description", ""),
    )


def _player(role: Any, table: Any) -> Any:
    keys = Parameters.of(role).arguments(table, role.role)
    keys["constraints"] = [Constraint(**one) for one in keys.get("constraints", [])]
    return role(**keys)


def _contest(table: Any, where: str) -> Any:
    keys = dict(table)
    family = getattr(contests, keys.pop("kind", "tullock").title())
    if "base" in keys:
        keys["base"] = _contest(keys["base"], f"{where}.base")
    return family(**Parameters.of(family).arguments(keys, where))


def _recourse(keys: Document, files: Mapping[str, File]) -> Any:
    model = keys.pop("model")
    if model == "linear-program":
        from dadgame.recourse.linear_program import LinearProgram

        with tempfile.TemporaryDirectory() as folder:
            file = files[keys.pop("file")]
            path = Path(folder, Path(file.name).name)
            path.write_bytes(file.data)
            return LinearProgram.from_file(path, **keys)
    tables = (keys.pop(key, None) for key in ("arcs", "nodes"))
    arcs, nodes = (files[one] if isinstance(one, str) else one for one in tables)
    options = {key: keys.pop(key, None) for key in ("columns", "directed")}
    return _MODELS[model](read_network(arcs, nodes, **options), **keys)
