"""A game that was built in Python, with keys that a sweep can vary as it does a scenario's."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs
import cloudpickle

from dadgame.errors import DadgameError
from dadgame.game import Game
from dadgame.io.describing import describe
from dadgame.io.keys import fold
from dadgame.io.scenario import Scenario
from dadgame.players import Operator


@attrs.frozen(slots=False)
class GameVariant(Scenario):
    """The operator stays the same object, unless one of its own keys is varied."""

    base: Game
    overrides: Mapping[str, Any] = attrs.field(hash=False)

    @classmethod
    def of(cls, game: Game, overrides: Mapping[str, Any]) -> "GameVariant":
        """The game with these dotted keys set."""
        rebuilt = any(fold(str(key).partition(".")[0]) == "operator" for key in overrides)
        changed = Scenario(Path("game"), describe(game, rebuilt), {}).with_overrides(overrides)
        return cls(changed.path, changed.document, changed.files, game, overrides)

    def with_overrides(self, overrides: Mapping[str, Any]) -> "GameVariant":
        return self.of(self.base, {**self.overrides, **overrides})

    def with_operator(self, operator: Operator) -> Scenario:
        changed = super().with_operator(operator)
        if self.document["operator"] is not self.base.operator:
            return changed
        return attrs.evolve(
            self, document=changed.document, base=attrs.evolve(self.base, operator=operator)
        )

    def game(self) -> Game:
        game, own = self.built.game, self.base.component_contests
        kept = game.operator is self.base.operator
        return attrs.evolve(game, component_contests=own) if own and kept else game

    @cached_property
    def fingerprint(self) -> str:
        """Code has no reliable digest, so this goes by what the games make of it."""
        parts = [self.base.fingerprint, repr(sorted(self.overrides.items()))]
        with suppress(DadgameError):
            parts.append(self.game().fingerprint)
        return " ".join(parts)

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker cannot import a lambda, or a class from a notebook.
        return _unpacked, (cloudpickle.dumps(attrs.astuple(self, recurse=False)),)


def _unpacked(fields: bytes) -> GameVariant:
    return GameVariant(*cloudpickle.loads(fields))
