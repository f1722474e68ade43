"""Proven bounds on scores that cannot be worked out exactly."""

import heapq
import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from itertools import count, zip_longest

import numpy as np

from dadgame.algorithms.mixture.branching import Subtree
from dadgame.algorithms.mixture.mean_value import mean_value_ceiling
from dadgame.frozen import Floats, Ints, Units
from dadgame.game import Game, Prospects
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.uncertainty.interval import Bracket, ScoreInterval, least_score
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
        """No defense scores more against this attack.

        One bound gives the defender every unit at once, and the other the mean states.
        """
        game, odds = self._game, self._game.odds
        feasible = all(one.game.attacks.allows(row) for one, row in game.by_type(attack))
        if not (feasible and game.recourse.monotone):
            return game.recourse.payoff_range[1]
        by_means = mean_value_ceiling(game, attack, self._clock)
        strength, total = game.defenses.in_place + game.defenses.most, 0.0
        for one, row in game.by_type(attack):
            best = _envelope(odds.table[odds.kind, :, row], np.min)
            total += one.probability * self._interval(self._events(best, strength), None).upper
        return min(total, by_means)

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
        return max(floor, self._least_over_attacks(game, struck, self._penalty))

    def _least_over_attacks(self, game: Game, chances: Floats, penalty: PenaltyBound) -> float:
        """A floor under every attack's score, given chances[units, event, component, state].

        It is a best-first search, in which an attack's penalty bound also bounds its extensions.
        """
        space, weights, turn = game.attacks, game.exposure.probabilities, count()
        states, operate = game.odds.states[game.odds.kind], game.recourse.operation()
        low, high = (operate(states[:, end]).payoff for end in (0, -1))
        queue: list[tuple[float, int, Subtree, Ints | None, int]] = []
        node, floor = Subtree(space.least, space.most), -math.inf
        bounds: list[Penalized] = []
        for _ in range(max(self._effort // len(weights), 1)):
            now = np.take_along_axis(chances, node.plan[None, None, :, None], axis=0)[0]
            means = (now * states).sum(axis=2)
            bounds = [
                penalty.at(mean, (mean > 0).astype(float), like)
                for mean, like in zip_longest(means, bounds)
            ]
            brackets = [
                Bracket(low, max(one.payoff, low), high, high, one.deviation(0, mean, 1))
                for one, mean in zip(bounds, means, strict=True)
            ]
            payoff = least_score(game.risk, weights, np.array(brackets))
            # How far each state falls on average, if one draw decides it under both attacks.
            falls = (chances - now).cumsum(axis=3)[..., :-1].clip(min=0) * np.diff(states)
            harm = _harm(game, np.array([one.slopes for one in bounds]), falls.sum(axis=3))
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


def _harm(game: Game, slopes: Floats, falls: Floats) -> Floats:
    """[component, units]: the most that falls[units, event, component] take from the score.

    A loss of at most the steepest of slopes[event, component] weighs most if it is all or nothing.
    """
    steepest = slopes.max(axis=0)[:, None]
    mean = np.einsum("e,ek,aek->ka", game.exposure.probabilities, slopes, falls)
    return np.asarray(steepest * game.risk.of_worst(mean / np.maximum(steepest, 1e-300)))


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
