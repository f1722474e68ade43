"""Scenario files: a game written down in TOML, with the files that it names."""

import hashlib
import tomllib
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs

from dadgame.errors import DadgameError
from dadgame.game import Game
from dadgame.io.building import build_game, named_files
from dadgame.io.files import File, PathLike
from dadgame.io.keys import Document, split_key, with_value
from dadgame.io.text import decode
from dadgame.limits import MAX_DOCUMENT_BYTES


def load(path: PathLike, overrides: Mapping[str, Any] | None = None) -> Game:
    """The game in a scenario file. `overrides` maps dotted keys to values that replace its own."""
    return Scenario.read(path, overrides).game()


@attrs.frozen(slots=False)
class Scenario:
    """A scenario with the bytes of every file that it names, so that it can travel."""

    path: Path
    document: Document = attrs.field(repr=False)
    files: Mapping[str, File] = attrs.field(repr=False)

    @classmethod
    def read(cls, path: PathLike, overrides: Mapping[str, Any] | None = None) -> "Scenario":
        """Read a scenario and its files. The game itself is checked by `game`."""
        file = File.read(path, MAX_DOCUMENT_BYTES)
        try:
            document = tomllib.loads(decode(file))
        except tomllib.TOMLDecodeError as error:
            raise DadgameError(f"{file.name} is not valid TOML: {error}.") from None
        return cls(Path(path), document, {}).with_overrides(overrides or {})

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Scenario":
        """A copy with these dotted keys set."""
        document = self.document
        for key, value in overrides.items():
            document = with_value(document, split_key(key), value)
        files = {
            name: self.files.get(name) or File.read(self.path.parent / name)
            for name in named_files(document)
        }
        return Scenario(self.path, document, files)

    def game(self) -> Game:
        """Build the game."""
        return build_game(self.document, self.files, self.path.stem)

    def notes(self) -> list[str]:
        """What was assumed or ignored in reading."""
        return []

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the keys and of the files' content."""
        digest = hashlib.sha256(repr(self.document).encode())
        for file in self.files.values():
            digest.update(file.data)
        return digest.hexdigest()[:16]


def parse_override(text: str) -> tuple[str, Any]:
    """Split `defender.budget=8` into its key and its value."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise DadgameError(f"{text!r} sets nothing. Write KEY=VALUE, as in defender.budget=8.")
    return key.strip(), parse_value(value)


def parse_value(text: str) -> Any:
    """A value as TOML writes it, or else plain text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()
