"""Optimize on one sample, score on another, prove bounds, and estimate the gap on further ones."""

import math
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from dadgame.algorithms.mixture.bounds import ProvenBounds, effort_for
from dadgame.algorithms.responders import exact_responder
from dadgame.algorithms.run import Run
from dadgame.algorithms.sample_average import parameters
from dadgame.algorithms.sample_average.attacker import AttackSearch, Samples
from dadgame.algorithms.sample_average.defender import Incumbent, LocalSearch
from dadgame.algorithms.sample_average.proposals import some_plan
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.uncertainty.batch import BatchSolver
from dadgame.uncertainty.common_sample import CommonSample
from dadgame.uncertainty.sampling import Estimator
from dadgame.uncertainty.summary import Summary

_Searches = Callable[[int, int, Clock], LocalSearch]
"""A local search on the sample with this number and size."""


def solve(game: Game, run: Run, samples: int | None, replications: int, seed: int) -> None:
    """Fill in the run. Under a time limit, each stage gets a share of the time that is left."""
    attackers = [AttackSearch(one.game, exact_responder) for one in game.opponents]
    with BatchSolver(game.recourse, run.threads) as solver:

        def searches(number: int, size: int, clock: Clock) -> LocalSearch:
            drawn = Samples.of(game, size, [seed, number], solver)
            return LocalSearch(game, drawn, attackers, clock)

        size = samples or _affordable_samples(game, solver, run.clock)
        run.details |= {"samples": size, "steps": 0, "local_optimum": False}
        _optimize(game, run, searches(0, size, _share(run, 0.55)))
        assert run.defense is not None
        defense, attack = run.defense, run.attack
        run.summary = summary = _fresh_estimate(game, defense, attack, seed, _share(run, 0.4))
        run.details["fresh_samples"] = summary.samples
        bounds = ProvenBounds(game, effort_for(game), _share(run, 0.3))
        run.offer(defense, attack, bounds.floor(defense))
        if all(one.game.attacks.allows(row) for one, row in game.by_type(attack)):
            run.cap(bounds.ceiling(attack))
        gaps = _replicate(searches, defense, max(size // 2, 2), replications, _share(run, 0.95))
    run.details["replication_gaps"] = gaps
    run.estimated_gap = _upper_limit(gaps)
    if not (run.details["steps"] or run.details["local_optimum"]):
        raise OutOfTime


def _share(run: Run, share: float) -> Clock:
    return Clock(share * run.clock.remaining)


def _affordable_samples(game: Game, solver: BatchSolver, clock: Clock) -> int:
    """The usual number, or fewer if several steps would not fit in the time limit."""
    size = parameters.main_samples(game)
    if clock.limit == math.inf:
        return size
    plans = game.defenses.least, game.attacks.least
    trial = 8 if game.recourse.flow_graph() is None else 100
    sample = CommonSample(game, trial, [0], solver)
    with suppress(OutOfTime):
        sample.play(*plans, clock)  # the first call may load a kernel
        start = time.perf_counter()
        sample.play(*plans, clock)
        each = (time.perf_counter() - start) / trial
        return int(min(size, max(clock.remaining / (100 * each), 30)))
    return 30


def _optimize(game: Game, run: Run, search: LocalSearch) -> None:
    """Offer the best defense that the search reaches, however it ends."""
    defense = some_plan(game.defenses)
    attacks = [some_plan(one.game.attacks) for one in game.opponents]
    best = None
    visited: list[Incumbent] = []
    try:
        with suppress(OutOfTime):
            for best in search.improving(defense, parameters.ROUNDS):
                run.details["steps"] = len(visited)
                visited.append(best)
            run.details["local_optimum"] = len(visited) <= parameters.ROUNDS
            best = search.best_of(visited)
    finally:
        if best is not None:
            defense, attacks = best.defense, [one.attack for one in best.played]
        run.offer(defense, np.array(attacks) if game.attacker.types else attacks[0], -math.inf)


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
            gaps.append(search.best_of(visited).score - search.against_pools(visited[0]).score)
    return gaps


def _upper_limit(gaps: list[float]) -> float | None:
    """Student's one-sided 95% limit for their mean."""
    from scipy.special import stdtrit

    if len(gaps) < 2:
        return None
    error = np.std(gaps, ddof=1) / math.sqrt(len(gaps))
    return float(np.mean(gaps) + stdtrit(len(gaps) - 1, 0.95) * error)
