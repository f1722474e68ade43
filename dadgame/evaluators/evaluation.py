"""`evaluate`: score a defense against a given attack, or against the best response."""

import math
from collections.abc import Mapping
from typing import Any

import attrs

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.feasibility.checks import preflight
from dadgame.algorithms.feasibility.resolution import check_resolution
from dadgame.algorithms.mixture.bounds import ProvenBounds, effort_for
from dadgame.algorithms.responders import responder
from dadgame.errors import number, whole
from dadgame.evaluators.scoring import Scoring
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.results import Evaluation
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.expectation import extreme_states
from dadgame.uncertainty.reach import has_hazards
from dadgame.uncertainty.sampling import Strata

DEFAULT_SAMPLES = 10_000
_BOUNDS_EFFORT = 0.2
"""Of what `solve` spends on the proven bounds of a sampled score."""


def evaluate(
    game: Game,
    defense: Mapping[Any, float],
    attack: Mapping[Any, Any] | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float | None = None,
) -> Evaluation:
    """Score a defense against `attack`, or against the attacker's best response.

    If the attacker has types, `attack` maps each to its attack, or is one attack for them all.
    The score is exact, unless `samples` asks for Monte Carlo or too much is uncertain.
    `gap` applies to the search for the best response. After `time_limit` seconds, or Ctrl-C, the
    worst attack so far comes back, scored exactly if that is quick and otherwise on fewer samples.
    """
    preflight(game)
    units, clock = game.defenses.encode(defense), Clock(time_limit)
    samples = None if samples is None else whole(samples, "samples", 2, 10**8)
    seed, gap = whole(seed, "seed"), None if gap is None else number(gap, "gap", most=1)
    if attack is not None:
        return score(game, units, game.encode_attack(attack), samples, seed, clock)
    scoring = Scoring(clock)
    response = responder(game, gap).respond(units, scoring.clock(0.5 if has_hazards(game) else 0.9))
    scoring.note(response.stopped)
    if response.floor < response.payoff:
        floor = _floor(game, units, scoring, response.estimated)
        response = response._replace(floor=max(response.floor, floor))
    result = _score(game, units, response.attack, samples, seed, scoring, response.estimated)
    if not response.estimated:
        return with_response(result, response)
    if game.attacked:
        result = attrs.evolve(result, settings={**result.settings, "attack": "worst on samples"})
        return _with_floor(result, response.floor)
    return result


def score(
    game: Game,
    defense: Units,
    attack: Units,
    samples: int | None = None,
    seed: int = 0,
    clock: Clock | None = None,
) -> Evaluation:
    """Score a pair of plans that are given as arrays."""
    return _score(game, defense, attack, samples, seed, Scoring(clock or Clock()))


def _score(
    game: Game, defense: Units, attack: Units, samples: int | None, seed: int, scoring: Scoring,
    out_of_reach: bool = False,
) -> Evaluation:  # fmt: skip
    listing = samples is None and not out_of_reach
    if listing and (summary := scoring.listed(game, defense, attack, 1 / 2)) is not None:
        low = high = summary.value
    else:
        ends = _extremes(game, defense, attack)
        if out_of_reach or (listing and has_hazards(game)):
            with scoring.step(1 / 4) as clock:
                bounds = ProvenBounds(game, effort_for(game, _BOUNDS_EFFORT), clock)
                ends = bounds.of_pair(defense, attack)
        low, high = sorted(game.recourse.sign * end + 0.0 for end in ends)
        summary = scoring.sampled(game, defense, attack, samples or DEFAULT_SAMPLES, seed)
        summary = summary.within(low, high)
    check_resolution(game, defense, attack, summary.value)
    return Evaluation(
        status=scoring.stopped or ("exact" if summary.interval is None else "sampled"),
        **summary.fields(),
        lower_bound=low,
        upper_bound=high,
        defense=game.defenses.decode(defense),
        **game.decode_attack(attack),
        maximize=game.recourse.maximize,
        distribution=summary.distribution,
        survival=game.survival(defense, attack),
        settings={} if summary.interval is None else {"samples": summary.samples, "seed": seed},
        fingerprint=game.fingerprint,
    )


def _extremes(game: Game, defense: Units, attack: Units) -> tuple[float, float]:
    """The least and the most payoff that a pair of plans can lead to."""
    if not game.recourse.monotone:
        return game.recourse.payoff_range
    operate, strata = game.recourse.operation(), Strata(game, defense, attack)
    payoffs = [operate(end).payoff for one in strata.prospects for end in extreme_states(one)]
    return min(payoffs), max(payoffs)


def _floor(game: Game, defense: Units, scoring: Scoring, thorough: bool) -> float:
    """A floor under any attack. The quick one has every component at its lowest state."""
    if thorough and game.attacked:
        with scoring.step(1 / 4) as clock:
            return ProvenBounds(game, effort_for(game), clock).floor(defense)
    if not game.recourse.monotone or game.recourse.can_fail:
        return game.recourse.payoff_range[0]
    lowest = game.prospects(defense, game.attacks.least).states[:, 0]
    return game.recourse.operation()(lowest).payoff


def with_response(result: Evaluation, response: Response) -> Evaluation:
    """The score of a response's attack, with the bounds that its search proved."""
    if response.estimated:
        return _with_floor(result, response.floor)
    if result.status not in ("exact", "sampled") and result.interval and response.payoff < math.inf:
        # There was no time to list the outcomes, but the search knows their mean.
        value = (response.payoff if result.maximize else -response.payoff) + 0.0
        result = attrs.evolve(result, value=value, lower_bound=value, upper_bound=value)
    return _with_floor(result, response.floor) if response.floor < response.payoff else result


def _with_floor(result: Evaluation, floor: float) -> Evaluation:
    """Widen the defender's side of the bounds to what an unproven best response may leave."""
    if result.maximize:
        return attrs.evolve(result, lower_bound=min(floor, result.lower_bound))
    return attrs.evolve(result, upper_bound=max(-floor, result.upper_bound))
