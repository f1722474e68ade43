"""`evaluate`: score a defense against a given attack, or against the best response."""

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.feasibility.checks import preflight
from dadgame.algorithms.feasibility.resolution import check_resolution
from dadgame.algorithms.responders import responder
from dadgame.errors import number, whole
from dadgame.evaluators.scoring import Scoring
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.results import Distribution, Evaluation
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.certainty import certain_game
from dadgame.uncertainty.expectation import extreme_states
from dadgame.uncertainty.sampling import confidence_interval

DEFAULT_SAMPLES = 10_000


def evaluate(
    game: Game,
    defense: Mapping[Any, float],
    attack: Mapping[Any, float] | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float | None = None,
) -> Evaluation:
    """Score a defense against `attack`, or against the attacker's best response.

    The score is exact, unless `samples` asks for Monte Carlo or too much is uncertain.
    `gap` applies to the search for the best response. After `time_limit` seconds, or Ctrl-C, the
    worst attack so far comes back, scored exactly if that is quick and otherwise on fewer samples.
    """
    preflight(game)
    units, clock = game.defenses.encode(defense), Clock(time_limit)
    samples = None if samples is None else whole(samples, "samples", 2, 10**8)
    seed, gap = whole(seed, "seed"), None if gap is None else number(gap, "gap", most=1)
    if attack is not None:
        return score(game, units, game.attacks.encode(attack), samples, seed, clock)
    scoring = Scoring(clock)
    calm = game.prospects(units, game.attacks.least)
    if game.continuous or scoring.exact(game.recourse, calm, 1 / 4) is not None:
        response = responder(game, gap).respond(units, scoring.clock(0.9))
        scoring.note(response.stopped)
        if response.floor < response.payoff:
            response = response._replace(floor=max(response.floor, _worst_case(game, units)))
        return with_response(_score(game, units, response.attack, samples, seed, scoring), response)
    # Hazards alone put an exact score out of reach, so the attacker plays the mean states.
    means = game.odds.means[game.odds.kind, units].round(2)
    average = certain_game(game.recourse, game.attacker, means)
    response = responder(average, gap).respond(average.defenses.least, scoring.clock(1 / 2))
    scoring.note(response.stopped)
    result = _score(game, units, response.attack, samples or DEFAULT_SAMPLES, seed, scoring)
    settings = {**result.settings, "attack": "best against the mean states"}
    return _with_floor(attrs.evolve(result, settings=settings), _worst_case(game, units))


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
    game: Game, defense: Units, attack: Units, samples: int | None, seed: int, scoring: Scoring
) -> Evaluation:
    recourse, prospects = game.recourse, game.prospects(defense, attack)
    interval = None
    if samples is None and (cells := scoring.exact(recourse, prospects, 1 / 2)) is not None:
        values = [recourse.sign * payoff for payoff, _ in cells]
        distribution = Distribution.of(values, (chance for _, chance in cells), recourse.maximize)
        low = high = distribution.mean
    else:
        payoffs = scoring.sampled(recourse, prospects, samples or DEFAULT_SAMPLES, seed)
        values, samples = [recourse.sign * payoff for payoff in payoffs], len(payoffs)
        distribution = Distribution.of(values, np.ones(samples), recourse.maximize)
        interval, low, high = confidence_interval(values), -math.inf, math.inf
        if recourse.monotone:
            ends = map(recourse.operation(), extreme_states(prospects))
            low, high = sorted(recourse.sign * outcome.payoff for outcome in ends)
    check_resolution(game, defense, attack, distribution.mean)
    return Evaluation(
        status=scoring.stopped or ("exact" if interval is None else "sampled"),
        value=distribution.mean,
        lower_bound=low,
        upper_bound=high,
        defense=game.defenses.decode(defense),
        attack=game.attacks.decode(attack),
        maximize=recourse.maximize,
        distribution=distribution,
        survival=game.survival(defense, attack),
        interval=interval,
        settings={} if interval is None else {"samples": samples, "seed": seed},
        fingerprint=game.fingerprint,
    )


def _worst_case(game: Game, defense: Units) -> float:
    """A floor under any attack: the payoff with every component at its lowest state."""
    if not game.recourse.monotone or game.recourse.can_fail:
        return -math.inf
    lowest = game.prospects(defense, game.attacks.least).states[:, 0]
    return game.recourse.operation()(lowest).payoff


def with_response(result: Evaluation, response: Response) -> Evaluation:
    """The score of a response's attack, with the bounds that its search proved."""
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
