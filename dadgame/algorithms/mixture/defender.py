"""The defender's search, which needs nothing of the operator but scores."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.mixture.attacker import MixtureResponder, ScoreResponder, combined
from dadgame.algorithms.mixture.branching import Subtree
from dadgame.frozen import Bools, Floats, Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock, stop_if

_POOL_BATCHES = (0, 4, 16, 64)
"""The kept attacks are tried in these slices, the latest to succeed first."""


class _ScoredSubtree(NamedTuple):
    """A subtree, an attack for each type, and the scores that they leave its first plan."""

    subtree: Subtree
    attacks: list[Units]
    payoffs: Floats


class DefenseSearch:
    """Lists the defenses that beat a cutoff, by implicit enumeration.

    Attacks that hold a defense to the cutoff *refute* it. They refute every defense that adds
    units only where those change no chances, so the search branches on the other components.
    """

    def __init__(self, game: Game, responder: MixtureResponder, clock: Clock) -> None:
        self._game, self._responder, self._clock = game, responder, clock
        self._weights, self._scorer = responder.probabilities, responder.scorer
        self._pools: list[list[Units]] = [[] for _ in game.opponents]
        table = game.odds.table
        steps = (np.diff(table, axis=1, append=table[:, -1:]) != 0).any(axis=3)
        self._varies = np.logical_or.accumulate(steps[:, ::-1], axis=1)[:, ::-1]
        """[kind, defense, attack]: does any more defense change the contest's chances?"""
        self._mitigated = game.exposure.failure.any(axis=0) & (game.exposure.mitigation > 0)
        self._monotone = game.recourse.monotone and game.odds.monotone
        self.ceiling = -math.inf
        """No defense that was passed over or listed scores more."""
        self.nodes = self.responses = 0

    def defenses(
        self, cutoff: Callable[[], float], start: Units | None = None
    ) -> Iterator[tuple[Units, Response]]:
        """Each feasible defense that scores above `cutoff()`, with its best response.

        A `start` is tried first.
        """
        space, types = self._game.defenses, self._game.opponents
        idle = [one.game.attacks.least for one in types]
        roots = [Subtree(space.least, space.most)]
        roots += [] if start is None else [Subtree(start, start)]
        pending = [_ScoredSubtree(root, idle, np.full(len(types), np.inf)) for root in roots]
        while pending:
            self._clock.check()
            self.nodes += 1
            node = self._with_pool(pending.pop(), cutoff())
            defense = node.subtree.plan
            if self._weights @ node.payoffs > cutoff() and space.allows(defense):
                node, response = self._with_responses(node, cutoff())
                self.ceiling = max(self.ceiling, response.payoff)
                if response.payoff > cutoff():
                    yield defense, response
            pending += self._children(node, cutoff())

    def _with_pool(self, node: _ScoredSubtree, cutoff: float) -> _ScoredSubtree:
        """Try the attacks that were found for earlier defenses."""
        attacks, payoffs = list(node.attacks), node.payoffs.copy()
        for start, end in pairwise(_POOL_BATCHES):
            for kind, pool in enumerate(self._pools):
                if self._weights @ payoffs <= cutoff or start >= len(pool):
                    continue
                tried = np.array(pool[start:end])
                scores = self._scorer.scores(node.subtree.plan, tried, self._clock).payoffs
                if scores[best := int(scores.argmin())] < payoffs[kind]:
                    pool.insert(0, pool.pop(start + best))
                    attacks[kind], payoffs[kind] = pool[0], scores[best]
        return _ScoredSubtree(node.subtree, attacks, payoffs)

    def _with_responses(
        self, node: _ScoredSubtree, cutoff: float
    ) -> tuple[_ScoredSubtree, Response]:
        """Ask each type in turn for its best response, until the defense is refuted."""
        defense, payoffs = node.subtree.plan, node.payoffs.copy()
        found = [Response(*known, -math.inf) for known in zip(node.attacks, payoffs, strict=True)]
        for kind, each in enumerate(self._responder.responders):
            if self._weights @ payoffs <= cutoff:
                break
            self.responses += 1
            if isinstance(each, ScoreResponder):
                others = np.delete(self._weights, kind) @ np.delete(payoffs, kind)
                enough = (cutoff - others) / self._weights[kind]
                # Rounding must not end the search at an attack that then fails to refute.
                enough -= 1e-12 * (abs(cutoff) + abs(others)) / self._weights[kind]
                response = each.respond(defense, self._clock, cutoff=enough)
            else:
                response = each.respond(defense, self._clock)
            stop_if(response.stopped)
            if response.payoff < payoffs[kind]:
                self._pools[kind] = [response.attack, *self._pools[kind][: _POOL_BATCHES[-1]]]
            found[kind], payoffs[kind] = response, response.payoff
        attacks = [response.attack for response in found]
        return _ScoredSubtree(node.subtree, attacks, payoffs), combined(self._game, found)

    def _children(self, node: _ScoredSubtree, cutoff: float) -> list[_ScoredSubtree]:
        """The subtrees that may still beat the cutoff, the most promising last."""
        space, (subtree, attacks, payoffs) = self._game.defenses, node
        room = subtree.room(space)
        if (payoff := self._weights @ payoffs) <= cutoff:
            self.ceiling = max(self.ceiling, payoff)
            room *= self._at_stake(subtree.plan, attacks)
        if not len(order := np.flatnonzero(room)):
            return []
        plans = subtree.plans(order)
        if payoff == math.inf:  # no attack is known yet
            scores = np.full((len(order), len(attacks)), np.inf)
        else:
            if self._monotone and (bound := self._optimistic(node, room)) <= cutoff:
                self.ceiling = max(self.ceiling, bound)
                return []
            scores = self._scores(plans, attacks)
        totals = scores @ self._weights
        ranks = np.argsort(-totals, kind="stable")
        open_ = (totals > cutoff) | (space.affordable(plans) >= 1).any(axis=1)
        self.ceiling = max(self.ceiling, totals.max(where=~open_, initial=-math.inf))
        return [
            _ScoredSubtree(subtree.child(order[ranks], place), attacks, scores[ranks[place]])
            for place in np.flatnonzero(open_[ranks])[::-1].tolist()
        ]

    def _optimistic(self, node: _ScoredSubtree, room: Units) -> float:
        """Where no unit hurts, no plan in a subtree beats having all of its units at once."""
        fullest = (node.subtree.plan + room)[None]
        return float(self._scores(fullest, node.attacks)[0] @ self._weights)

    def _scores(self, defenses: Units, attacks: list[Units]) -> Floats:
        """[defense, type]"""
        columns = [self._scorer.scores(defenses, one, self._clock).payoffs for one in attacks]
        return np.column_stack(columns)

    def _at_stake(self, defense: Units, attacks: list[Units]) -> Bools:
        varies = self._varies[self._game.odds.kind, defense, np.array(attacks)]
        return np.asarray(varies.any(axis=0) | self._mitigated)
