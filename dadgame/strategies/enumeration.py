"""Try everything: slow, plain, and the oracle for all other strategies."""

import itertools
import math

import attrs
import numpy as np

from dadgame.algorithms.run import Run
from dadgame.errors import NoFeasiblePlanError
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

    max_pairs: int = 20_000_000

    def refusal(self, game: Game) -> str | None:
        if game.continuous:
            return "continuous plans cannot be listed"
        enough = self.max_pairs + 1
        if game.defenses.count(enough) * game.attacks.count(enough) > self.max_pairs:
            return (
                f"there are more than {self.max_pairs:,} pairs of plans to try; lower the "
                "budgets, or raise Enumerate(max_pairs=...)"
            )
        return None

    def solve(self, game: Game, run: Run) -> None:
        operate = remembering(game.recourse.operation())
        attacks = []
        for attack in game.attacks.plans():
            run.clock.check()
            attacks.append(attack)
        if not attacks:
            raise NoFeasiblePlanError(
                "No attack meets attacker.constraints. Loosen them.", "attacker"
            )
        for defense in game.defenses.plans():
            least, worst = math.inf, 0
            for place, attack in enumerate(attacks):
                payoff = _expectation(operate, game.prospects(defense, attack), run)
                if payoff < least:
                    least, worst = payoff, place
                if least <= run.floor:
                    break
            else:
                run.offer(defense, attacks[worst], least)
            attacks.insert(0, attacks.pop(worst))  # likely to beat the next defense too
        if run.defense is None:
            raise NoFeasiblePlanError(
                "No defense meets defender.constraints. Loosen them.", "defender"
            )
        run.cap(run.floor)


def _expectation(operate: Operation, prospects: Prospects, run: Run) -> float:
    choices = [
        [(state, chance) for state, chance in zip(states, chances, strict=True) if chance > 0]
        for states, chances in zip(
            prospects.states.tolist(), prospects.chances.tolist(), strict=True
        )
    ]
    total = 0.0
    for scenario in itertools.product(*choices):
        run.clock.check()
        chance = math.prod(chance for _, chance in scenario)
        total += chance * operate(np.array([state for state, _ in scenario])).payoff
    return total
