"""Try everything: slow, plain, and the oracle for all other strategies."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator

import attrs
import numpy as np

from dadgame.algorithms.run import Run
from dadgame.frozen import Floats, Units
from dadgame.game import Game, Prospects
from dadgame.recourse.base import Operation
from dadgame.strategies.base import Strategy
from dadgame.uncertainty.outcome_cache import remembering


@attrs.frozen
class Enumerate(Strategy):
    """Plays every defense against every attack, and sums over every outcome.

    It refuses games with more than `max_pairs` pairs of plans.
    """

    name = "enumerate"
    extended = True

    max_pairs: int = 20_000_000

    def refusal(self, game: Game) -> str | None:
        if game.continuous:
            return "continuous plans cannot be listed"
        enough = self.max_pairs + 1
        attacks = sum(one.game.attacks.count(enough) for one in game.opponents)
        if game.defenses.count(enough) * attacks > self.max_pairs:
            return (
                f"there are more than {self.max_pairs:,} pairs of plans to try; lower the "
                "budgets, or raise Enumerate(max_pairs=...)"
            )
        return None

    def solve(self, game: Game, run: Run) -> None:
        operate = remembering(game.recourse.operation())
        types = [(one, _attacks(one.game, run)) for one in game.opponents]
        for defense in game.defenses.plans():
            total = 0.0
            for place, ((_, probability, own), attacks) in enumerate(types, 1):
                least, worst = math.inf, 0
                for at, attack in enumerate(attacks):
                    if (payoff := _score(own, operate, defense, attack, run)) < least:
                        least, worst = payoff, at
                    if place == len(types) and total + probability * least <= run.floor:
                        break
                attacks.insert(0, attacks.pop(worst))  # likely to beat the next defense too
                total += probability * least
            if total > run.floor:
                rows = np.array([attacks[0] for _, attacks in types])
                run.offer(defense, rows if game.attacker.types else rows[0], total)
        if run.defense is None:
            raise game.defenses.no_plan()
        run.cap(run.floor)


def _attacks(game: Game, run: Run) -> list[Units]:
    attacks = []
    for attack in game.attacks.plans():
        run.clock.check()
        attacks.append(attack)
    if not attacks:
        raise game.attacks.no_plan()
    return attacks


def _score(game: Game, operate: Operation, defense: Units, attack: Units, run: Run) -> float:
    masses: defaultdict[float, float] = defaultdict(float)
    events = zip(game.exposure.probabilities.tolist(), game.events(defense, attack), strict=True)
    for probability, prospects in events:
        for states, chance in _scenarios(prospects):
            run.clock.check()
            masses[operate(states).payoff] += probability * chance
    return float(game.risk.score(np.array([*masses]), np.array([*masses.values()])))


def _scenarios(prospects: Prospects) -> Iterator[tuple[Floats, float]]:
    choices = [
        [(state, chance) for state, chance in zip(states, chances, strict=True) if chance > 0]
        for states, chances in zip(
            prospects.states.tolist(), prospects.chances.tolist(), strict=True
        )
    ]
    for scenario in itertools.product(*choices):
        states = np.array([state for state, _ in scenario])
        yield states, math.prod(chance for _, chance in scenario)
