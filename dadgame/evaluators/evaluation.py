"""`evaluate`: score a defense against a given attack, or against the best response."""

import math
from collections.abc import Mapping
from itertools import islice
from typing import Any

import attrs
import numpy as np

from dadgame.engine.clock import Clock
from dadgame.engine.expectation import extreme_states, outcomes
from dadgame.engine.preflight import preflight
from dadgame.engine.response import Response, remembering, responder
from dadgame.errors import whole
from dadgame.evaluators.sampled import confidence_interval, sampled_payoffs
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.results import Distribution, Evaluation

MAX_CELLS = 50_000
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
    `time_limit` and `gap` apply to the search for the best response.
    """
    preflight(game)
    units = game.defenses.encode(defense)
    if attack is not None:
        return score(game, units, game.attacks.encode(attack), samples, seed)
    response = responder(game, gap).respond(units, Clock(time_limit))
    return score_response(game, units, response, samples, seed)


def score_response(
    game: Game, defense: Units, response: Response, samples: int | None = None, seed: int = 0
) -> Evaluation:
    """Score a defense against a response. If that was cut short, a worse attack may exist."""
    evaluation = score(game, defense, response.attack, samples, seed)
    if response.stopped is None and response.floor >= response.payoff:
        return evaluation
    side = "lower_bound" if game.recourse.maximize else "upper_bound"
    proven: dict[str, Any] = {side: game.recourse.sign * response.floor + 0.0}
    return attrs.evolve(evaluation, status=response.stopped or evaluation.status, **proven)


def score(
    game: Game, defense: Units, attack: Units, samples: int | None = None, seed: int = 0
) -> Evaluation:
    """Score a pair of plans that are given as arrays."""
    recourse, prospects = game.recourse, game.prospects(defense, attack)
    operate, interval = remembering(recourse.operation()), None
    cells = (
        []
        if samples is not None
        else list(islice(outcomes(operate, prospects, Clock()), MAX_CELLS + 1))
    )
    if 0 < len(cells) <= MAX_CELLS:
        values = [recourse.sign * payoff for payoff, _ in cells]
        distribution = Distribution.of(values, (chance for _, chance in cells), recourse.maximize)
        low = high = distribution.mean
    else:
        samples = DEFAULT_SAMPLES if samples is None else whole(samples, "samples", 2, 10**8)
        draws = islice(sampled_payoffs(operate, prospects, whole(seed, "seed")), samples)
        values = [recourse.sign * payoff for payoff in draws]
        distribution = Distribution.of(values, np.ones(samples), recourse.maximize)
        interval, low, high = confidence_interval(values), -math.inf, math.inf
        if recourse.monotone:
            low, high = sorted(
                recourse.sign * operate(end).payoff for end in extreme_states(prospects)
            )
    whole_chance = (prospects.chances * (prospects.states == 1)).sum(axis=1)
    at_risk = np.flatnonzero((attack > 0) | (extreme_states(prospects)[0] < 1))
    return Evaluation(
        status="exact" if interval is None else "sampled",
        value=distribution.mean,
        lower_bound=low,
        upper_bound=high,
        defense=game.defenses.decode(defense),
        attack=game.attacks.decode(attack),
        maximize=recourse.maximize,
        distribution=distribution,
        survival={game.components[place]: float(whole_chance[place]) for place in at_risk},
        interval=interval,
        settings={} if interval is None else {"samples": samples, "seed": seed},
        fingerprint=game.fingerprint,
    )
