"""Exact scores of many pairs of plans, from decision diagrams that they share."""

from collections import defaultdict
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Floats, Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock
from dadgame.uncertainty import reach
from dadgame.uncertainty.diagram import Diagram
from dadgame.uncertainty.memory import recalling
from dadgame.uncertainty.outcome_cache import remembering

_SHARED_PART = 1 / 30
"""The part of `reach.most_cells` that is always worth one diagram for all plans."""
_FEW_CELLS = 50
_KEPT_BYTES = 200_000_000
_BATCH_ENTRIES = 1_000_000


class Scores(NamedTuple):
    """For each pair of plans, its score and the diagram of each event."""

    payoffs: Floats
    diagrams: list[tuple[Diagram, ...]]


class ExactScorer:
    """Scores pairs of plans in a whole-number game, for any one type of attacker.

    If few outcomes can occur at all, one diagram serves every pair. Otherwise there is one for
    each set of possible states that is met.
    """

    def __init__(self, game: Game) -> None:
        self._game, self._operate = game, remembering(recalling(game.recourse))
        self._states = game.odds.states[game.odds.kind]
        self._possible = np.logical_or.reduce([*reach.possible_states(game, attacked=True)])
        self._shared: Diagram | None = None
        self._kept: dict[bytes, Diagram] = {}
        self._bytes = 0

    @cached_property
    def shares(self) -> bool:
        """Will one diagram serve every pair? It may be as large as those it replaces together."""
        game, most = self._game, reach.most_cells(self._game)
        enough = _SHARED_PART * most
        if (cells := reach.hazard_cells(game, most)) > _FEW_CELLS:
            attacks = sum(one.game.attacks.count(most) for one in game.opponents)
            enough = max(enough, min(cells * (4 + attacks), 2 * most))
        with suppress(DadgameError):  # no affordable plans may lead to the states that fail
            if not game.recourse.can_fail:
                count = reach.cell_count(game, self._operate, self._states, self._possible, enough)
                return count <= enough
        return False

    def scores(self, defenses: Units, attacks: Units, clock: Clock) -> Scores:
        """One pair for each row. Either player's plan may be a single one, for all rows."""
        defenses, attacks = np.broadcast_arrays(np.atleast_2d(defenses), np.atleast_2d(attacks))
        size = max(_BATCH_ENTRIES // max(self._states.size * len(self._game.exposure.names), 1), 1)
        found = Scores(np.empty(len(defenses)), [()] * len(defenses))
        for start in range(0, len(defenses), size):
            clock.check()
            chances = self.chances(defenses[start : start + size], attacks[start : start + size])
            for diagrams, rows in self._groups(chances, clock).items():
                found.payoffs[start + np.array(rows)] = self._score(diagrams, chances[rows])
                for row in rows:
                    found.diagrams[start + row] = diagrams
        return found

    def chances(self, defenses: Units, attacks: Units) -> Floats:
        """[row, event, component, state]"""
        game = self._game
        contested = game.odds.table[game.odds.kind, defenses, attacks]
        if game.hazard is None:
            return np.asarray(contested[:, None])
        return game.exposure.strike(contested, game.defenses.in_place + defenses)

    def _score(self, diagrams: tuple[Diagram, ...], chances: Floats) -> Floats:
        game = self._game
        parts = [
            probability * diagram.distribution(chances[:, event])
            for event, (diagram, probability) in enumerate(
                zip(diagrams, game.exposure.probabilities, strict=True)
            )
        ]
        if len({*diagrams}) == 1:
            return game.risk.score(diagrams[0].payoffs, np.sum(parts, axis=0))
        payoffs = np.concatenate([diagram.payoffs for diagram in diagrams])
        return game.risk.score(payoffs, np.concatenate(parts, axis=1))

    def _groups(self, chances: Floats, clock: Clock) -> dict[tuple[Diagram, ...], list[int]]:
        """The rows that go with each choice of diagrams."""
        if self.shares and self._shared is None:
            try:
                self._shared = self._build(self._possible, clock)
            except DadgameError:
                self.shares = False
        if self._shared is not None:
            return {(self._shared,) * chances.shape[1]: [*range(len(chances))]}
        groups = defaultdict(list)
        for row, possible in enumerate(chances > 0):
            groups[tuple(self._diagram(event, clock) for event in possible)].append(row)
        return groups

    def _diagram(self, possible: Bools, clock: Clock) -> Diagram:
        if (key := possible.tobytes()) not in self._kept:
            if self._bytes > _KEPT_BYTES:
                self._kept, self._bytes = {}, 0
            self._kept[key] = diagram = self._build(possible, clock)
            self._bytes += 1_000 + 32 * len(diagram) + 8 * len(possible) + len(key)
        return self._kept[key]

    def _build(self, possible: Bools, clock: Clock) -> Diagram:
        return Diagram(self._game.recourse, self._operate, self._states, possible, clock)
