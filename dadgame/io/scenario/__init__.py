"""Scenario files: a game written down in TOML, with the files that it names."""

import hashlib
import os
import shlex
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs

from dadgame.doubts import doubt, doubts_to
from dadgame.errors import DadgameError
from dadgame.game import Game
from dadgame.io.documents import parse_toml
from dadgame.io.files import File, PathLike
from dadgame.io.keys import Document, lookup, several, spelling
from dadgame.io.scenario.building import Built, build
from dadgame.io.scenario.operators import named_files
from dadgame.io.scenario.overrides import overridden, parse_override, parse_value
from dadgame.io.text import decode
from dadgame.limits import MAX_SCENARIO_BYTES
from dadgame.mistakes import likely_mistakes
from dadgame.players import Operator

__all__ = ["Scenario", "load", "parse_override", "parse_value"]

_NETWORK_SUFFIXES = (
    ".csv", ".tsv", ".xlsx", ".xls", ".ods", ".geojson", ".graphml", ".gml", ".tntp", ".inp", ".m",
)  # fmt: skip


def load(path: PathLike, overrides: Mapping[str, Any] | None = None) -> Game:
    """The game in a scenario file. `overrides` maps dotted keys to values that replace its own.

    Each doubt about the files or the game is a `DadgameWarning`.
    """
    scenario = Scenario.read(path, overrides)
    for text in scenario.doubts():
        doubt(text)
    return scenario.game()


@attrs.frozen(slots=False)
class Scenario:
    """A scenario with the bytes of every file that it names, so that it can travel."""

    path: Path
    document: Document = attrs.field(repr=False, hash=False)
    files: Mapping[str, File] = attrs.field(repr=False, hash=False)
    """By the name that the document gives."""

    @classmethod
    def read(cls, path: PathLike, overrides: Mapping[str, Any] | None = None) -> "Scenario":
        """Read a scenario and its files. What they say is checked by `game`."""
        try:
            file = File.read(path, MAX_SCENARIO_BYTES)
            document = parse_toml(file.name, decode(file))
        except DadgameError as error:
            raise _perhaps_a_network(path, error) from None
        return cls(Path(file.name), document, {}).with_overrides(overrides or {})

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Scenario":
        """A copy with these dotted keys set. Only a file that is newly named is read from disk."""
        document = overridden(self.document, overrides)
        files = {name: self._file(key, name) for key, name in named_files(document).items()}
        return Scenario(self.path, document, files)

    def with_operator(self, operator: Operator) -> "Scenario":
        """A copy that takes the operator of a scenario with the same `operator_inputs` as it is."""
        document = {**self.document, spelling(self.document, "operator"): operator}
        return attrs.evolve(self, document=document)

    @property
    def operator_inputs(self) -> object:
        """All that the operator is built from: its keys, its files, and the hazard's columns."""
        events = several(lookup(lookup(self.document, "hazard"), "events", []))
        columns = [name for one in events if isinstance(name := lookup(one, "failure"), str)]
        files = {name: file.data for name, file in self.files.items()}
        return repr(lookup(self.document, "operator")), files, columns

    def game(self) -> Game:
        """The game that it describes."""
        return self.built.game

    def notes(self) -> list[str]:
        """What had to be assumed or was left out in reading, a sentence or two for each."""
        mistakes = likely_mistakes(self.game())
        return [text for text in self.built.notes if text not in mistakes]

    def doubts(self) -> list[str]:
        """The notes, and the likely mistakes in the game."""
        return list(self.built.notes)

    @cached_property
    def built(self) -> Built:
        """The game, with an account of how it was read."""
        notes: list[str] = []
        try:
            with doubts_to(notes.append):
                built = build(self.document, self.files, self.path.stem)
            return built._replace(notes=tuple(notes))
        except DadgameError as error:
            for text in notes:  # they often explain the error
                doubt(text)
            if str(error).startswith(tuple(file.name for file in self.files.values())):
                raise
            raise type(error)(f"{self.path}: {error}") from error.__cause__

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the keys and of the files' content, whatever the layout of the TOML."""
        files = sorted(
            (name, hashlib.sha256(one.data).digest()) for name, one in self.files.items()
        )
        return hashlib.sha256(repr((_in_order(self.document), files)).encode()).hexdigest()[:16]

    def _file(self, key: str, name: str) -> File:
        if name in self.files:
            return self.files[name]
        try:
            return File.read_beside(self.path, name)
        except DadgameError as error:
            raise DadgameError(f"{self.path}, operator.{key}: {error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.path, self.document, self.files)  # a built game stays behind


def _perhaps_a_network(path: PathLike, error: DadgameError) -> DadgameError:
    """The error for a file that is no scenario, with the way to one if it may hold a network."""
    if not (isinstance(path, str | os.PathLike) and os.path.isfile(path)):
        return error
    name, suffix = os.fspath(path), Path(path).suffix.lower()
    remedy = f"To write a scenario for a network file, run: dadgame init {shlex.quote(name)}"
    if suffix in _NETWORK_SUFFIXES:
        return DadgameError(f"{name} is not a scenario, which is a TOML file. {remedy}")
    return error if suffix == ".toml" else DadgameError(f"{error} {remedy}")


def _in_order(value: Any, depth: int = 0) -> Any:
    """Sort the keys of the sections. Deeper down, their order may be that of the components."""
    if not isinstance(value, Mapping) or depth == 2:
        return value
    return [(key, _in_order(value[key], depth + 1)) for key in sorted(value, key=str)]
