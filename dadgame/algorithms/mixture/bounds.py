"""Proven bounds on scores that cannot be worked out exactly."""

import heapq
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count

import numpy as np

from dadgame.algorithms.mixture.branching import Subtree
from dadgame.frozen import Floats, Ints, Units
from dadgame.game import Game, Prospects
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.uncertainty.interval import ScoreInterval, least_score
from dadgame.uncertainty.penalty import Penalized, PenaltyBound


class ProvenBounds:
    """Each bound splits about `effort` cells. If the clock runs out first, it is only looser."""

    def __init__(self, game: Game, effort: int, clock: Clock) -> None:
        self._game, self._effort, self._clock = game, effort, clock

    @cached_property
    def _penalty(self) -> PenaltyBound | None:
        return PenaltyBound.of(self._game) if self._effort else None

    def of_pair(self, defense: Units, attack: Units) -> tuple[float, float]:
        """The least and the most that a pair of plans can score."""
        ends = np.zeros(2)
        for one, row in self._game.by_type(attack):
            interval = self._interval(one.game.events(defense, row), self._penalty)
            ends += one.probability * np.array([interval.lower, interval.upper])
        return float(ends[0]), float(ends[1])

    def floor(self, defense: Units) -> float:
        """What a defense is sure to score against any attack."""
        floors = (one.probability * self._floor(one.game, defense) for one in self._game.opponents)
        return float(sum(floors))

    def ceiling(self, attack: Units) -> float:
        """No defense scores more against this attack, not even one with every unit at once."""
        game, odds = self._game, self._game.odds
        if not game.recourse.monotone:
            return game.recourse.payoff_range[1]
        strength, total = game.defenses.in_place + game.defenses.most, 0.0
        for one, row in game.by_type(attack):
            best = _envelope(odds.table[odds.kind, :, row], np.min)
            total += one.probability * self._interval(self._events(best, strength), None).upper
        return total

    def _floor(self, game: Game, defense: Units) -> float:
        attacks = game.attacks
        if (attacks.most == attacks.least).all():
            return self._interval(game.events(defense, attacks.least), self._penalty).lower
        if not game.recourse.monotone or game.recourse.can_fail:
            return game.recourse.payoff_range[0]
        strength = game.defenses.in_place + defense
        contested = game.odds.table[game.odds.kind, defense]
        # No attack does more harm than one with every unit at once.
        worst = self._events(_envelope(contested, np.max), strength)
        floor = self._interval(worst, None, self._effort // 10).lower
        if self._penalty is None:
            return floor
        struck = game.exposure.strike(contested.transpose(1, 0, 2), strength)
        states = worst[0].states
        means = np.einsum("aeks,ks->eka", struck, states)
        mean = self._least_mean(game, means, self._penalty)
        operate = game.recourse.operation()
        low, high = (operate(states[:, end]).payoff for end in (0, -1))
        bracket = np.array([[low, mean, mean, high]])
        return max(floor, least_score(game.risk, np.ones(1), bracket))

    def _least_mean(self, game: Game, means: Floats, penalty: PenaltyBound) -> float:
        """A floor under the mean payoff of every attack, given means[event, component, units].

        It is a best-first search, in which an attack's penalty bound also bounds its extensions.
        """
        space, weights, turn = game.attacks, game.exposure.probabilities, count()
        root, everyone = Subtree(space.least, space.most), np.arange(means.shape[1])
        queue: list[tuple[float, int, Subtree, Ints | None, int]] = []
        node, floor = root, -math.inf
        bounds: Sequence[Penalized | None] = [None] * len(weights)
        for _ in range(max(self._effort // len(weights), 1)):
            now = means[:, everyone, node.plan]
            bounds = solved = [
                penalty.at(mean, (mean > 0).astype(float), like)
                for mean, like in zip(now, bounds, strict=True)
            ]
            payoff = float(weights @ [bound.payoff for bound in solved])
            slopes = weights[:, None] * np.array([bound.slopes for bound in solved])
            harm = np.einsum("ek,eka->ka", slopes, (now[:, :, None] - means).clip(min=0))
            more = np.arange(harm.shape[1]) - node.plan[:, None]
            per_unit = (harm / np.maximum(more, 1)).max(axis=1, where=more > 0, initial=0)
            most_harm = node.harm_bounds(space, per_unit)
            order = np.argsort(-most_harm, kind="stable")[: np.count_nonzero(most_harm)]
            heapq.heappush(queue, (max(payoff, floor), next(turn), node, None, 0))
            for place, loss in enumerate(most_harm[order].tolist()):
                heapq.heappush(queue, (max(payoff - loss, floor), next(turn), node, order, place))
            floor, _, parent, branches, place = heapq.heappop(queue)
            if branches is None or self._clock.expired:
                break
            node = parent.child(branches, place)
        return floor

    def _events(self, contested: Floats, strength: Floats) -> list[Prospects]:
        odds = self._game.odds
        struck = self._game.exposure.strike(contested, strength)
        return [Prospects(odds.states[odds.kind], chances) for chances in struck]

    def _interval(
        self, events: list[Prospects], penalty: PenaltyBound | None, effort: int | None = None
    ) -> ScoreInterval:
        interval = ScoreInterval(self._game, events, penalty)
        splits = (self._effort if effort is None else effort) // len(self._game.opponents)
        with suppress(OutOfTime):
            interval.tighten(splits, self._clock)
        return interval


def _envelope(chances: Floats, extreme: Callable[..., Floats]) -> Floats:
    """[component, state]: the chances that bound those of every level[component, level, state].

    With `np.min` no level makes high states likelier, and with `np.max` none makes low ones.
    """
    at_most = chances.cumsum(axis=2)
    return np.diff(extreme(at_most / at_most[:, :, -1:], axis=1), axis=1, prepend=0).clip(min=0)


def effort_for(game: Game, share: float = 1.0) -> int:
    """The cells that take a second or two."""
    work = 60_000 if game.recourse.flow_graph() is not None else 15_000
    return max(int(share * work / (len(game.components) + 30)), 4)
