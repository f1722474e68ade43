"""The worst distinct attacks on a defense."""

import heapq
from collections.abc import Iterator, Mapping
from itertools import count, islice
from typing import Any

import numpy as np

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.feasibility.checks import preflight
from dadgame.algorithms.responders import responder
from dadgame.analysis.stages import finished
from dadgame.errors import NoFeasiblePlanError, whole
from dadgame.evaluators.evaluation import score
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.results import Evaluation
from dadgame.runtime.clock import Clock
from dadgame.runtime.tolerances import FEASIBILITY

ATTACKS = 5


def worst_attacks(
    game: Game, defense: Mapping[Any, float], attacks: int = ATTACKS
) -> tuple[Evaluation, ...]:
    """The most harmful distinct attacks on a defense, the worst first, each with its outcomes.

    An attack is distinct if every smaller attack inside it does less harm. So none wastes a unit,
    and none is a worse one with padding. There may be fewer than `attacks` of them.
    If the attacker has types, these are the attacks of the likeliest.
    """
    preflight(game)
    game, units = game.opponents[game.likeliest].game, game.defenses.encode(defense)
    ranked = AttackRanking(game, units, Clock()).worst_first()
    return tuple(score(game, units, attack) for attack in islice(ranked, whole(attacks, "attacks")))


class AttackRanking:
    """Lists distinct attacks by best responses under lowered caps.

    An attack that does not contain a listed one has fewer units on one of that one's targets. So
    a set of caps whose best attack is listed gives way to one lower set of caps for each target.
    """

    def __init__(self, game: Game, defense: Units, clock: Clock, gap: float | None = None) -> None:
        self._space, self._defense, self._clock = game.attacks, defense, clock
        self._responder = responder(game, gap)

    def worst_first(self) -> Iterator[Units]:
        """Each distinct attack once. Doing nothing does not count as an attack."""
        listed: list[Units] = []
        turn, seen = count(), set()
        # Until its response is known, a set of caps waits at its parent's payoff: a lower bound.
        queue: list[tuple[float, int, Units, Response | None]] = [
            (-np.inf, next(turn), self._space.most, None)
        ]
        while queue:
            payoff, _, most, response = heapq.heappop(queue)
            if response is None:
                if (response := self._best_within(most)) is not None:
                    heapq.heappush(queue, (response.payoff, -next(turn), most, response))
                continue
            inside = next((old for old in listed if self._contains(response.attack, old)), None)
            if inside is None:
                inside = self._trimmed(response)
                if not inside.any():
                    return
                listed.append(inside)
                yield inside
            for lower in self._excluding(inside, most):
                if (key := lower.tobytes()) not in seen:
                    seen.add(key)
                    heapq.heappush(queue, (payoff, next(turn), lower, None))

    def _trimmed(self, response: Response) -> Units:
        """A part of the attack that does the same harm, and of which no smaller part does."""
        precision = max(response.payoff - response.lowest, FEASIBILITY * abs(response.payoff))
        attack, enough = response.attack, response.payoff + precision
        while True:
            parts = map(self._best_within, self._excluding(attack, attack))
            part = next((part for part in parts if part and part.payoff <= enough), None)
            if part is None:
                return attack
            attack = part.attack

    def _short_of(self, attack: Units) -> Units:
        """One unit fewer on each target. Fractions have no next amount, so they drop to none."""
        return np.zeros_like(attack) if self._space.continuous else attack - 1

    def _contains(self, attack: Units, part: Units) -> bool:
        return bool((attack > self._short_of(part))[part > 0].all())

    def _excluding(self, attack: Units, most: Units) -> Iterator[Units]:
        short = self._short_of(attack)
        for target in np.flatnonzero(attack):
            lower = most.copy()
            lower[target] = short[target]
            yield lower

    def _best_within(self, most: Units) -> Response | None:
        self._clock.check()
        try:
            return finished(self._responder.respond(self._defense, self._clock, most))
        except NoFeasiblePlanError:
            # Lowered caps can rule out a side constraint that demands units.
            if most is self._space.most:
                raise
            return None
