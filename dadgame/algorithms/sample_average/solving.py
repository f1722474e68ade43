"""Optimize on one sample, score on another, prove bounds, and estimate the gap on further ones."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from dadgame.algorithms.best_response import Responder
from dadgame.algorithms.mixture.bounds import ProvenBounds, effort_for
from dadgame.algorithms.refinement.builder import any_plan
from dadgame.algorithms.run import Run
from dadgame.algorithms.sample_average import parameters
from dadgame.algorithms.sample_average.attacker import AttackSearch, Samples
from dadgame.algorithms.sample_average.defender import Incumbent, SampledLocalSearch
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.uncertainty.batch import BatchSolver
from dadgame.uncertainty.sampling import Estimator
from dadgame.uncertainty.summary import Summary

_LEAST_SAMPLES = 16
_AFTER_INTERRUPT = 0.5
"""The seconds in which a plan is still scored after Ctrl-C."""

_Searches = Callable[[int, int, Clock], SampledLocalSearch]
"""A local search on the sample with this number and size."""


def solve(
    game: Game,
    run: Run,
    plain: Callable[[Game], Responder],
    *,
    samples: int | None,
    replications: int,
    seed: int,
) -> None:
    """Fill in the run. Under a time limit, each stage gets a share of the time that is left.

    `plain` gives the exact responder of a game without hazards, whose attacks start the searches.
    """
    attackers = [AttackSearch(one.game, plain) for one in game.opponents]
    with BatchSolver(game.recourse, run.threads) as solver:

        def searches(number: int, size: int, clock: Clock) -> SampledLocalSearch:
            drawn = Samples.of(game, size, [seed, number], solver)
            return SampledLocalSearch(game, drawn, attackers, clock)

        try:
            pace = _optimize(game, run, searches, samples or parameters.main_samples(game))
            _score(game, run, seed, run.clock)
        except KeyboardInterrupt:
            if run.summary is None:
                _score(game, run, seed, Clock(_AFTER_INTERRUPT))
            raise
        assert run.defense is not None
        clock, size = _share(run.clock, 0.95), run.details["samples"] // 2
        steps = replications * (parameters.REPLICATION_ROUNDS + 1)
        size = int(min(size, clock.remaining / (steps * pace)) if steps * pace else size)
        gaps = _replicate(searches, run.defense, max(size, _LEAST_SAMPLES), replications, clock)
    run.details["replication_gaps"] = gaps
    run.estimated_gap = _upper_limit(gaps)
    if not (run.details["steps"] or run.details["local_optimum"]):
        raise OutOfTime


def _share(clock: Clock, share: float) -> Clock:
    return Clock(share * clock.remaining)


def _optimize(game: Game, run: Run, searches: _Searches, size: int) -> float:
    """Offer the best defense that searches on ever larger samples reach, however they end.

    The small samples give a plan early, and leave few steps to the large ones. The result is the
    seconds that a step took for each sample.
    """
    defense = any_plan(game.defenses) if run.start is None else run.start
    attacks = [any_plan(one.game.attacks) for one in game.opponents]
    clock, pace = _share(run.clock, 0.55), 0.0
    sizes = [size] * parameters.PASSES
    while run.start is None and sizes[0] >= parameters.GROWTH * _LEAST_SAMPLES:
        sizes.insert(0, sizes[0] // parameters.GROWTH)
    run.details |= {"samples": 0, "steps": 0, "local_optimum": False}

    def keep(best: Incumbent) -> None:
        nonlocal defense, attacks
        defense, attacks = best.defense, [one.attack for one in best.played]

    try:
        with suppress(OutOfTime):
            for count in sizes:
                search, start = searches(0, count, clock), clock.seconds
                visited: list[Incumbent] = []
                rounds = parameters.ROUNDS if count == size else parameters.EARLY_ROUNDS
                for found in search.improving(defense, rounds):
                    keep(found)
                    run.details["steps"] += bool(visited)
                    run.details["samples"] = count
                    visited.append(found)
                    pace = (clock.seconds - start) / (count * len(visited))
                keep(best := search.best_of(visited))
                keep(tested := search.answered(best.defense, restarts=parameters.RESTARTS))
                if count == size and not parameters.improves(best.score, tested.score):
                    run.details["local_optimum"] = len(visited) <= rounds
                    break
    finally:
        run.offer(defense, np.array(attacks) if game.attacker.types else attacks[0], -math.inf)
    return pace


def _score(game: Game, run: Run, seed: int, clock: Clock) -> None:
    """Estimate what the run's plans are worth, and prove bounds."""
    assert run.defense is not None
    defense, attack = run.defense, run.attack
    run.summary = _fresh_estimate(game, defense, attack, seed, _share(clock, 0.3))
    run.details["fresh_samples"] = run.summary.samples
    effort = effort_for(game)
    run.offer(defense, attack, ProvenBounds(game, effort, _share(clock, 0.15)).floor(defense))
    run.cap(ProvenBounds(game, effort, _share(clock, 0.15)).ceiling(attack))


def _fresh_estimate(game: Game, defense: Units, attack: Units, seed: int, clock: Clock) -> Summary:
    """A second stage adds samples if the first leaves the interval wide."""
    estimator, (least, most) = (
        Estimator(game, defense, attack, seed),
        parameters.fresh_samples(game),
    )
    with suppress(OutOfTime):
        estimator.extend(least, clock)
        first = estimator.summary()
        assert first.interval is not None
        width, wanted = np.ptp(first.interval), parameters.PRECISION * abs(first.value)
        if width > wanted > 0:
            estimator.extend(int(min(least * (width / wanted) ** 2, most)), clock)
    return estimator.summary()


def _replicate(
    searches: _Searches, defense: Units, size: int, replications: int, clock: Clock
) -> list[float]:
    """By how much a search on each of several independent samples improves on the defense.

    A sample's own optimum is optimistic on average, so the mean of these overstates the true gap
    as long as the search finds that optimum (Mak, Morton and Wood).
    """
    gaps: list[float] = []
    with suppress(OutOfTime):
        for number in range(1, replications + 1):
            clock.check()
            search = searches(number, size, clock)
            visited = [*search.improving(defense, parameters.REPLICATION_ROUNDS)]
            gap = search.best_of(visited).score - search.against_pools(visited[0]).score
            gaps.append(max(gap, 0.0))
    return gaps


def _upper_limit(gaps: list[float]) -> float | None:
    """Student's one-sided 95% limit for their mean."""
    from scipy.special import stdtrit

    if len(gaps) < 2:
        return None
    error = np.std(gaps, ddof=1) / math.sqrt(len(gaps))
    return float(np.mean(gaps) + stdtrit(len(gaps) - 1, 0.95) * error)
