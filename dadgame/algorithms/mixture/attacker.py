"""Exact best responses under a hazard or risk, and for several types of attacker."""

import math
from collections.abc import Callable

import numpy as np

from dadgame.algorithms.best_response import Responder, Response
from dadgame.algorithms.mixture.branching import Subtree, capped
from dadgame.frozen import Floats, Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.uncertainty.diagram import Diagram
from dadgame.uncertainty.exact import ExactScorer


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
        except OutOfTime:
            return self._best._replace(stopped="time_limit")
        except KeyboardInterrupt:
            return self._best._replace(stopped="interrupted")
        if self._best.payoff == math.inf:
            raise self._game.attacks.no_plan()
        return self._best._replace(floor=self._best.payoff) if complete else self._best

    def _search(self, defense: Units, clock: Clock, most: Units | None, cutoff: float) -> bool:
        space, odds = capped(self._game.attacks, most), self._game.odds
        at_most = odds.table[odds.kind, np.minimum(defense, odds.table.shape[1] - 1)].cumsum(axis=2)
        root = Subtree(space.least, space.most)
        payoffs, diagrams = self._scorer.scores(defense, root.plan, clock)
        self._offer(root.plan[None], payoffs)
        pending = [(root, payoffs[0], diagrams[0])]
        while pending and self._best.payoff > cutoff:
            node, payoff, used = pending.pop()
            if space.packing:
                order, harm = node.harm_bounds(space, self._harm(at_most, node.plan, used))
                order = order[payoff - harm < self._best.payoff]
            else:  # a unit that does no harm may be what a constraint demands
                order = np.flatnonzero(node.room(space))
            if not len(order):
                continue
            plans = node.plans(order)
            payoffs, diagrams = self._scorer.scores(defense, plans, clock)
            self._offer(plans, payoffs)
            grows = (space.affordable(plans) >= 1).any(axis=1)
            for place in np.flatnonzero(grows)[np.argsort(-payoffs[grows], kind="stable")]:
                pending.append((node.child(order, place), payoffs[place], diagrams[place]))
        return not pending

    def _offer(self, attacks: Units, payoffs: Floats) -> None:
        for place in np.argsort(payoffs, kind="stable"):
            if payoffs[place] >= self._best.payoff:
                return
            if self._game.attacks.allows(attacks[place]):
                self._best = Response(attacks[place].copy(), float(payoffs[place]), -math.inf)

    def _harm(self, at_most: Floats, attack: Units, diagrams: tuple[Diagram, ...]) -> Floats:
        """[component, units]: the most by which those units, in place of the attack's, do harm."""
        if not self._game.recourse.monotone:
            return np.full(at_most.shape[:2], np.inf)
        now = at_most[np.arange(len(attack)), attack, None]
        lowered = np.minimum((at_most - now)[:, :, :-1].clip(min=0).sum(axis=2), 1)
        losses = np.max([diagram.losses for diagram in {*diagrams}], axis=0)[:, None]
        # An unknown loss counts even if rounding hides the change in the chances.
        known = np.isfinite(losses)
        harm = np.where(known, losses, 0) * self._game.risk.of_worst(lowered)
        return np.where(known, harm, np.inf)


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
