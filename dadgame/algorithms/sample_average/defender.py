"""The defender's local search on a sample."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from dadgame.algorithms.sample_average import parameters
from dadgame.algorithms.sample_average.attacker import AttackSearch, Samples
from dadgame.algorithms.sample_average.proposals import Neighbors, Proposer, TermCut
from dadgame.frozen import Bools, Floats, Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.common_sample import Played


class Incumbent(NamedTuple):
    """A defense, each type's worst known attack on it, and the weighted sum of their scores."""

    defense: Units
    played: list[Played]
    score: float


class SampledLocalSearch:
    """Improves a defense by steps that a model proposes and the sample confirms.

    The model has a cut for each known attack, in which the measured effects of changing single
    components add up. A proposal that fails either adds the attack that beat it, or shrinks the
    trust region.
    """

    def __init__(
        self, game: Game, samples: Samples, attackers: list[AttackSearch], clock: Clock
    ) -> None:
        self._game, self._samples, self._attackers, self._clock = game, samples, attackers, clock
        self._weights = np.array([one.probability for one in game.opponents])
        for attacker in attackers:
            attacker.best = None  # it was played on another sample

    def improving(self, start: Units, rounds: int) -> Iterator[Incumbent]:
        """The start, and then each defense that beats the last against the attacks then known."""
        yield (incumbent := self.answered(start))
        for _ in range(rounds):
            if (better := self._step(incumbent)) is None:
                return
            yield (incumbent := better)

    def best_of(self, visited: list[Incumbent]) -> Incumbent:
        """Attacks that were found later may have undone a step, so score them all again."""
        best = None
        for one in sorted(visited, key=lambda one: -one.score):
            if best is None or one.score > best.score:
                one = self.against_pools(one)
                best = one if best is None or one.score > best.score else best
        assert best is not None
        return best

    def against_pools(self, known: Incumbent) -> Incumbent:
        """The same defense, if each type takes the worst of the attacks that it keeps."""
        worst = []
        for played, attacker in zip(known.played, self._attackers, strict=True):
            others = (
                self._samples.main.play(known.defense, attack, self._clock, played)
                for attack in attacker.rivals(self._samples, known.defense, self._clock)
                if not np.array_equal(attack, played.attack)
            )
            worst.append(min(chain([played], others), key=lambda one: one.score))
        return self._incumbent(worst)

    def answered(self, defense: Units, restarts: int = 0) -> Incumbent:
        """A defense against each type's search."""
        samples, clock = self._samples, self._clock
        played = [one.search(samples, defense, clock, None, restarts) for one in self._attackers]
        return self._incumbent(played)

    def _incumbent(self, played: list[Played]) -> Incumbent:
        score = float(self._weights @ [one.score for one in played])
        return Incumbent(played[0].defense, played, score)

    def _step(self, now: Incumbent) -> Incumbent | None:
        neighbors = Neighbors.of(self._game.defenses, now.defense)
        if not neighbors.offered.any():
            return None
        model = _CutModel(self._game, self._samples, now, neighbors, self._clock)
        for kind, attacker in enumerate(self._attackers):
            for attack in attacker.rivals(self._samples, now.defense, self._clock):
                model.add(kind, attack)
        failures = surprises = 0
        while failures < parameters.TRIALS and surprises < parameters.NEW_ATTACKS:
            if (defense := model.proposer.propose()) is None:
                break
            added = False
            if self._beats(self._incumbent(model.likely_worst(defense)), model):
                found = self.answered(defense)
                found = self.against_pools(found) if self._beats(found, model) else found
                for kind, played in enumerate(found.played):
                    added |= model.add(kind, played.attack)
                if self._beats(found, model):
                    return found
            surprises, failures = surprises + added, failures + (not added)
            if not added:
                model.proposer.reject(defense)
        return None

    def _beats(self, rival: Incumbent, model: "_CutModel") -> bool:
        return parameters.improves(rival.score, self._incumbent(model.worst).score)


class _CutModel:
    """The cuts around one defense. Away from its targets, every attack shares one set of gains."""

    def __init__(
        self, game: Game, samples: Samples, now: Incumbent, neighbors: Neighbors, clock: Clock
    ) -> None:
        self._samples, self._neighbors, self._clock = samples, neighbors, clock
        self._space, self._now = game.defenses, now
        weights = np.array([one.probability for one in game.opponents])
        self.proposer = Proposer(game.defenses, neighbors, weights)
        self.worst = list(now.played)
        """Each type's worst known attack on the defense."""
        self._shared = [self._gains(played) for played in now.played]
        self._played: list[Played] = []
        for kind, played in enumerate(now.played):
            self._keep(played, TermCut(kind, played.score, self._shared[kind]))

    def add(self, kind: int, attack: Units) -> bool:
        """Add the cut of one type's attack, unless it is known."""
        known = zip(self.proposer.cuts, self._played, strict=True)
        if any(cut.term == kind and np.array_equal(one.attack, attack) for cut, one in known):
            return False
        first = self._now.played[kind]
        played = self._samples.main.play(first.defense, attack, self._clock, first)
        targets = (attack > 0) | (first.attack > 0)
        gains = np.where(targets, self._screened(attack, targets), self._shared[kind])
        self._keep(played, TermCut(kind, played.score, gains))
        self.worst[kind] = min(self.worst[kind], played, key=lambda one: one.score)
        return True

    def likely_worst(self, defense: Units) -> list[Played]:
        """A defense against each type's known attack that the model takes for the worst."""
        worst: dict[int, Played] = {}
        known = zip(self.proposer.cuts, self._played, strict=True)
        for cut, played in sorted(known, key=lambda one: one[0].at(self._neighbors, defense)):
            worst.setdefault(cut.term, played)
        likes = (worst[kind] for kind in range(len(worst)))
        return [self._samples.main.play(defense, one.attack, self._clock, one) for one in likes]

    def _keep(self, played: Played, cut: TermCut) -> None:
        self._played.append(played)
        self.proposer.cuts.append(cut)

    def _gains(self, played: Played) -> Floats:
        """Screen all components, and measure the promising ones on the main sample."""
        _, units, offered = self._neighbors
        rough = self._screened(played.attack, np.ones(units.shape[1], dtype=bool))
        asked = offered & self._neighbors.promising(self._space, rough)
        return self._samples.main.changes(played, units, played.attack, asked, self._clock)

    def _screened(self, attack: Units, components: Bools) -> Floats:
        sample, (defense, units, offered) = self._samples.screening, self._neighbors
        played = sample.play(defense, attack, self._clock)
        return sample.changes(played, units, attack, offered & components, self._clock)
