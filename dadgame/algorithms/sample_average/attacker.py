"""Good responses on a sample. They are not proven best."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dadgame.algorithms.best_response import Responder, Response
from dadgame.algorithms.mixture.attacker import combined
from dadgame.algorithms.refinement.builder import any_plan
from dadgame.algorithms.sample_average import parameters
from dadgame.algorithms.sample_average.proposals import Neighbors, Proposer, TermCut
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.players import AllocationSpace
from dadgame.runtime.clock import Clock, OutOfTime, status_of
from dadgame.uncertainty.batch import BatchSolver
from dadgame.uncertainty.certainty import without_hazards
from dadgame.uncertainty.common_sample import CommonSample, Played


class Samples(NamedTuple):
    """The sample on which plans are compared, and a smaller one that ranks single changes."""

    main: CommonSample
    screening: CommonSample

    @classmethod
    def of(cls, game: Game, size: int, seed: Sequence[int], solver: BatchSolver) -> "Samples":
        """Two independent samples."""
        small = max(size // parameters.SCREENING_PART, min(size, parameters.LEAST_SCREENING))
        sizes = enumerate((size, small), 1)
        return cls(*(CommonSample(game, count, [*seed, at], solver) for at, count in sizes))


class AttackSearch:
    """One type's local search, from the attacks found so far and the best one without hazards."""

    def __init__(self, game: Game, plain: Callable[[Game], Responder]) -> None:
        self._space = space = game.attacks
        self._guide: Responder | None = None
        few = parameters.FEW_ATTACKS
        if (space.most > space.least).any() and (
            game.recourse.flow_graph() is not None or space.count(few) < few
        ):
            self._guide = plain(without_hazards(game))
        self.pool: list[Units] = []
        """The attacks that were returned, the latest first."""
        self.best: Played | None = None
        """The worst attack so far in the last search."""

    def search(
        self, samples: Samples, defense: Units, clock: Clock, most: Units | None = None,
        restarts: int = 0,
    ) -> Played:  # fmt: skip
        """The worst attack that is found on the main sample.

        Targets that do harm only together, as in a cut, are not reached one at a time. So each
        restart bars one target of the worst attack, and starts from the best attack without it.
        """
        space, like = self._space.capped(most), self.best
        self.best = None
        first = best = self._descend(space, samples, defense, clock, like)
        targets = np.flatnonzero((first.attack > space.least) & space.packing)
        for target in targets[np.argsort(-first.attack[targets], kind="stable")][:restarts]:
            barred = np.where(np.arange(len(defense)) == target, space.least, space.most)
            other = self._descend(space.capped(barred), samples, defense, clock, first)
            best = min(best, other, key=lambda one: one.score)
        if best is not first:
            best = self._descend(space, samples, defense, clock, best, best.attack)
        return best

    def rivals(self, samples: Samples, defense: Units, clock: Clock) -> list[Units]:
        """The few attacks of the pool that are worst for this defense on the screening sample."""
        if len(self.pool) <= parameters.RIVALS:
            return self.pool
        ranked = sorted(self.pool, key=lambda one: samples.screening.score(defense, one, clock))
        return ranked[: parameters.RIVALS]

    def _descend(
        self, space: AllocationSpace, samples: Samples, defense: Units, clock: Clock,
        like: Played | None, start: Units | None = None,
    ) -> Played:  # fmt: skip
        start = self._start(space, samples.screening, defense, clock) if start is None else start
        now = samples.main.play(defense, start, clock, like)
        for _ in range(parameters.ROUNDS):
            self.best = min(self.best or now, now, key=lambda one: one.score)
            if (better := self._step(space, samples, now, clock)) is None:
                break
            now = better
        others = [attack for attack in self.pool if not np.array_equal(attack, now.attack)]
        self.pool = [now.attack, *others[: parameters.KEPT_ATTACKS - 1]]
        return now

    def _start(
        self, space: AllocationSpace, sample: CommonSample, defense: Units, clock: Clock
    ) -> Units:
        starts = [attack for attack in self.pool if (attack <= space.most).all()]
        if self._guide is not None:
            seconds = min(clock.remaining / 4, parameters.SLOW_RESPONSE_SECONDS)
            response = self._guide.respond(defense, Clock(seconds), space.most)
            if response.stopped == "interrupted":
                raise KeyboardInterrupt
            if response.stopped and seconds == parameters.SLOW_RESPONSE_SECONDS:
                self._guide = None
            starts += [response.attack] * space.allows(response.attack)
        if len(starts) < 2:
            return starts[0] if starts else any_plan(space)
        return min(starts, key=lambda attack: sample.score(defense, attack, clock))

    def _step(
        self, space: AllocationSpace, samples: Samples, now: Played, clock: Clock
    ) -> Played | None:
        neighbors = Neighbors.of(space, now.attack)
        if not neighbors.offered.any():
            return None
        small = samples.screening.play(now.defense, now.attack, clock)
        gains = -samples.screening.changes(
            small, now.defense, neighbors.units, neighbors.offered, clock
        )
        proposer = Proposer(space, neighbors, np.ones(1))
        proposer.cuts.append(TermCut(0, 0.0, gains * neighbors.promising(space, gains)))
        for _ in range(parameters.ATTACK_TRIALS):
            if (attack := proposer.propose()) is None:
                break
            played = samples.main.play(now.defense, attack, clock, now)
            if parameters.improves(now.score, played.score):
                return played
            proposer.reject(attack)
        return None


class SampledResponder:
    """A `Responder` whose payoffs are estimates, all from the same sample."""

    def __init__(self, game: Game, plain: Callable[[Game], Responder]) -> None:
        self._game = game
        self._samples = Samples.of(
            game, parameters.main_samples(game), [0, 0], BatchSolver(game.recourse)
        )
        self._searches = [AttackSearch(one.game, plain) for one in game.opponents]

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        """See `Responder`."""
        responses, stopped = [], None
        for one, search in zip(self._game.opponents, self._searches, strict=True):
            found = None
            try:
                if stopped is None:
                    restarts = 0 if search.pool else parameters.RESTARTS  # the pool keeps them
                    found = search.search(self._samples, defense, clock, most, restarts)
            except (OutOfTime, KeyboardInterrupt) as stop:
                found = search.best
                stopped = status_of(stop)
            known = (found.attack, found.score) if found else (one.game.attacks.least, math.inf)
            responses.append(Response(*known, -math.inf, stopped, estimated=True))
        return combined(self._game, responses)
