"""Exact best responses under a hazard or risk, and for several types of attacker."""

import math
from collections.abc import Callable

import numpy as np

from dadgame.algorithms.best_response import Responder, Response
from dadgame.algorithms.mixture.branching import Subtree
from dadgame.frozen import Floats, Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock, OutOfTime, status_of
from dadgame.uncertainty.diagram import Diagram
from dadgame.uncertainty.exact import ExactScorer

_BATCH_ENTRIES = 2_000
"""Subtrees × components that are expanded together."""


class ScoreResponder:
    """One type's best response against any score, by a depth-first search over attacks.

    The cells' solutions under an attack survive more units on what none of them uses, and lose a
    bounded amount to units elsewhere. The score falls by no more than the scores of those losses.
    """

    def __init__(self, game: Game, scorer: ExactScorer) -> None:
        self._game, self._scorer = game, scorer

    def respond(
        self, defense: Units, clock: Clock, most: Units | None = None, cutoff: float = -math.inf
    ) -> Response:
        """See `Responder`. The search ends early at any attack that leaves at most `cutoff`."""
        self._best = Response(self._game.attacks.least, math.inf, -math.inf)
        try:
            complete = self._search(defense, clock, most, cutoff)
        except (OutOfTime, KeyboardInterrupt) as stop:
            return self._best._replace(stopped=status_of(stop))
        if self._best.payoff == math.inf:
            raise self._game.attacks.no_plan()
        return self._best._replace(floor=self._best.payoff) if complete else self._best

    def _search(self, defense: Units, clock: Clock, most: Units | None, cutoff: float) -> bool:
        """Expand a batch of subtrees at a time, the most harmful first. False if it ends early."""
        space, exposed = self._game.attacks.capped(most), self._exposure_per_unit(defense)
        everyone, size = np.arange(len(defense)), max(_BATCH_ENTRIES // max(len(defense), 1), 1)
        nodes = Subtree(space.least[None], space.most[None])
        pending: list[tuple[Subtree, Floats, Floats]] = []
        while True:
            payoffs, diagrams = self._scorer.scores(defense, nodes.plan, clock)
            self._offer(nodes.plan, payoffs)
            growing = np.flatnonzero(nodes.room(space).any(axis=1))
            growing = growing[np.argsort(payoffs[growing], kind="stable")]
            for start in reversed(range(0, len(growing), size)):
                rows = growing[start : start + size]
                losses = _losses([diagrams[row] for row in rows])
                pending.append((Subtree(nodes.plan[rows], nodes.most[rows]), payoffs[rows], losses))
            if not pending or self._best.payoff <= cutoff:
                return not pending
            parents, payoffs, losses = pending.pop()
            # An unknown loss counts even if rounding hides the change in the chances.
            known = np.isfinite(losses) & space.packing  # else a constraint may demand any unit
            harm = np.where(known, losses, 0) * exposed[everyone, parents.plan]
            bounds = parents.harm_bounds(space, np.where(known, harm, np.inf))
            kept = (payoffs[:, None] - bounds < self._best.payoff) & (bounds > 0)
            nodes = parents.children(bounds, kept)

    def _offer(self, attacks: Units, payoffs: Floats) -> None:
        for place in np.argsort(payoffs, kind="stable"):
            if payoffs[place] >= self._best.payoff:
                return
            if self._game.attacks.allows(attacks[place]):
                self._best = Response(attacks[place].copy(), float(payoffs[place]), -math.inf)

    def _exposure_per_unit(self, defense: Units) -> Floats:
        """[component, units]: the most weight in the score that a further unit puts on a loss."""
        odds, risk = self._game.odds, self._game.risk
        at_most = odds.table[odds.kind, defense].cumsum(axis=2)[:, :, :-1]
        weights = np.zeros(at_most.shape[:2])
        for more in range(1, at_most.shape[1]):
            lowered = (at_most[:, more:] - at_most[:, :-more]).clip(min=0).sum(axis=2)
            rates = risk.of_worst(np.minimum(lowered, 1)) / more
            weights[:, :-more] = np.maximum(weights[:, :-more], rates)
        return weights


def _losses(diagrams: list[tuple[Diagram, ...]]) -> Floats:
    """[attack, component], over the diagrams of all events."""
    largest = {row: np.max([one.losses for one in row], axis=0) for row in {*diagrams}}
    return np.array([largest[row] for row in diagrams])


class MixtureResponder:
    """The weighted sum of the types' best responses. With types, an attack has a row for each.

    `plain` gives the responder for a type that faces neither a hazard nor risk.
    """

    def __init__(self, game: Game, plain: Callable[[Game], Responder]) -> None:
        self._game = game
        self._scorer = None if game.continuous else ExactScorer(game)
        self.probabilities = np.array([one.probability for one in game.opponents])
        self.responders = [
            ScoreResponder(one.game, self.scorer) if one.game.extensions else plain(one.game)
            for one in game.opponents
        ]

    @property
    def scorer(self) -> ExactScorer:
        """What all types share, in a whole-number game."""
        assert self._scorer is not None
        return self._scorer

    def respond(self, defense: Units, clock: Clock, most: Units | None = None) -> Response:
        """See `Responder`."""
        responses: list[Response] = []
        for place, (one, each) in enumerate(
            zip(self._game.opponents, self.responders, strict=True)
        ):
            interrupted = any(response.stopped == "interrupted" for response in responses)
            share = Clock(0 if interrupted else clock.remaining / (len(self.responders) - place))
            caps = None if most is None else np.minimum(most, one.game.attacks.most)
            responses.append(each.respond(defense, share, caps))
        return combined(self._game, responses)


def combined(game: Game, responses: list[Response]) -> Response:
    """One response from those of all types."""
    if not game.attacker.types:
        return responses[0]
    weights = np.array([one.probability for one in game.opponents])
    stops = {response.stopped for response in responses}
    return Response(
        np.array([response.attack for response in responses]),
        float(weights @ [response.payoff for response in responses]),
        float(weights @ [response.floor for response in responses]),
        next((stop for stop in ("interrupted", "time_limit", "stalled") if stop in stops), None),
        any(response.estimated for response in responses),
    )
