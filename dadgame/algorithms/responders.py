"""The attacker's best response to a defense, by the fastest method that is valid for the game."""

import math
from contextlib import suppress

import numpy as np

from dadgame.algorithms.best_response import Responder, Response
from dadgame.algorithms.branch_and_bound.applicability import attacker_refusal
from dadgame.algorithms.feasibility.states import rule_out_breakdown
from dadgame.algorithms.mixture.attacker import MixtureResponder
from dadgame.algorithms.sample_average.applicability import responses_need_samples
from dadgame.derived_games import in_whole_units
from dadgame.errors import UnsupportedGameError
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock, OutOfTime, status_of
from dadgame.uncertainty.expectation import expected_payoff
from dadgame.uncertainty.memory import recalling
from dadgame.uncertainty.outcome_cache import remembering

_FEW_ATTACKS = 1_000  # fewer are scored one by one sooner than a search or a MIP is set up


def responder(game: Game, gap: float | None = None) -> Responder:
    """The fastest exact responder, or one that samples if hazards leave no exact one in reach."""
    if responses_need_samples(game):
        from dadgame.algorithms.sample_average.attacker import SampledResponder

        chosen: Responder = SampledResponder(game, exact_responder)
    else:
        chosen = exact_responder(game, gap)
    by_solutions = not game.extensions and attacker_refusal(game) is None
    return (
        _BreakdownChecked(game, chosen) if game.recourse.can_fail and not by_solutions else chosen
    )


def exact_responder(game: Game, gap: float | None = None) -> Responder:
    """The fastest exact responder for this game."""
    if game.extensions:
        if game.continuous and game.extensions != ("attacker.types",):
            raise UnsupportedGameError(
                "With a hazard or defender.risk, a best response needs whole units. Set "
                "continuous = false, or give the attack to be scored."
            )
        return MixtureResponder(game, lambda plain: exact_responder(plain, gap))
    if game.continuous:
        from dadgame.algorithms.continuous.attacker import ContinuousResponder
        from dadgame.algorithms.continuous.problem import ReducedGame

        problem = ReducedGame.of(game)
        reason = problem.refusal()
        return ContinuousResponder(problem, gap) if reason is None else _InWholeUnits(game, reason)
    few = game.recourse.flow_graph() is None and game.attacks.count(_FEW_ATTACKS) < _FEW_ATTACKS
    if not few and attacker_refusal(game) is None:
        from dadgame.algorithms.branch_and_bound.attacker.responder import SearchResponder

        return SearchResponder(game)
    if game.attacks.count(_FEW_ATTACKS) >= _FEW_ATTACKS:
        from dadgame.algorithms.refinement.attacker import MipResponder
        from dadgame.algorithms.refinement.cell_bounds import obstacle

        if obstacle(game) is None:
            return MipResponder(game, gap)
    return Enumerator(game)


class _BreakdownChecked:
    """Reports a responder's floor only once `rule_out_breakdown` has finished."""

    def __init__(self, game: Game, inner: Responder) -> None:
        self._game, self._inner, self._checked = game, inner, False

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        try:
            if not self._checked:
                rule_out_breakdown(self._game, clock)
        except (OutOfTime, KeyboardInterrupt) as stop:
            response = self._inner.respond(defense, Clock(0), most)
            return response._replace(floor=-math.inf, stopped=status_of(stop))
        self._checked = True
        return self._inner.respond(defense, clock, most)


class _InWholeUnits:
    """For a continuous game that allows no proof: the best whole attack on the rounded defense."""

    def __init__(self, game: Game, reason: str) -> None:
        self._game, self._reason = game, reason

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        game = self._game
        if clock.limit == math.inf or (whole := in_whole_units(game)) is None:
            raise UnsupportedGameError(
                f"No best response can be proven: {self._reason}. Set a time_limit to get the best "
                "attack in whole units."
            )
        rounded = np.clip(np.rint(defense), whole.defenses.least, whole.defenses.most).astype(int)
        caps = None if most is None else most.astype(int)
        found = exact_responder(whole).respond(rounded, Clock(0.8 * clock.remaining), caps)
        attack, payoff = found.attack.astype(game.attacks.most.dtype), math.inf
        with suppress(OutOfTime):
            prospects = game.prospects(defense, attack)
            payoff = expected_payoff(game.recourse.operation(), prospects, clock)
        return Response(attack, payoff, -math.inf, found.stopped or "stalled")


class Enumerator:
    """Scores every feasible attack, which suits any operator and any contest."""

    def __init__(self, game: Game) -> None:
        self._game = game
        self._operate = remembering(recalling(game.recourse))

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        game, attacks = self._game, self._game.attacks.capped(most)
        best = Response(attacks.least, math.inf, -math.inf)
        skip_partial = attacks.packing and game.recourse.monotone and game.odds.monotone
        try:
            for attack in attacks.plans():
                if skip_partial and attacks.room(attack).any():
                    continue
                payoff = expected_payoff(self._operate, game.prospects(defense, attack), clock)
                if payoff < best.payoff:
                    best = Response(attack, payoff, -math.inf)
        except (OutOfTime, KeyboardInterrupt) as stop:
            return best._replace(stopped=status_of(stop))
        if best.payoff == math.inf:
            raise attacks.no_plan()
        return best._replace(floor=best.payoff)
