"""Answers by plain enumeration, and the awkward games on which to ask for them."""

import itertools
import math
import random
from functools import cache

import attrs
import numpy as np

import dadgame as dg
from tests.games import random_game


def planned_game(seed, monotone=True):
    """A random game of five arcs, often with caps, existing defense and side constraints."""
    game, rng = random_game(seed, monotone=monotone, arcs=5), random.Random(seed)
    first, second, *_ = names = rng.sample(game.components * 2, 2 * len(game.components))
    region = dict.fromkeys(names[:3], 1)
    defender = rng.choice(
        [
            {},
            {"budget": 4},
            {"caps": {first: 1}, "forbidden": [second]},
            {"existing": {first: 1}},
            {"budget": 4, "max_units": 2, "required": [first]},
            {"budget": 4, "constraints": [dg.Constraint(region, at_most=2)]},
            {"budget": 4, "max_units": 2, "constraints": [dg.Constraint(region, at_least=1)]},
            {"unit_costs": {first: 0, second: 0.3}},
        ]
    )
    forced = {"budget": 2, "max_units": 1, "constraints": [dg.Constraint(region, at_least=1)]}
    attacker = rng.choice([{}, {}, {"max_units": 1}, {"caps": {second: 1}}, forced])
    return attrs.evolve(
        game,
        defender=attrs.evolve(game.defender, **defender),
        attacker=attrs.evolve(game.attacker, **attacker),
    )


class Oracle:
    """Payoffs from the contests themselves, summed over every outcome. Plans are tuples."""

    def __init__(self, game):
        self.game = game
        operate = game.recourse.operation()
        self.operate = cache(lambda states: operate(np.array(states, dtype=float)).payoff)
        self.attacks = [tuple(attack.tolist()) for attack in game.attacks.plans()]
        self.scale = abs(self.operate((1,) * len(game.components)))
        self.guarantee, self._choices = cache(self._guarantee), cache(self._outcomes)

    def _outcomes(self, component, defense, attack):
        contest = self.game.contest_of(component)
        chances = contest.probabilities(
            defense + int(self.game.defenses.in_place[component]), attack
        )
        return [pair for pair in zip(contest.states, chances, strict=True) if pair[1] > 0]

    def payoff(self, defense, attack):
        choices = map(self._choices, itertools.count(), defense, attack)
        return sum(
            math.prod(chance for _, chance in outcome)
            * self.operate(tuple(state for state, _ in outcome))
            for outcome in itertools.product(*choices)
        )

    def _guarantee(self, defense):
        return min(self.payoff(defense, attack) for attack in self.attacks)

    def same(self, one, other):
        return abs(one - other) <= 1e-8 * max(abs(one), abs(other), self.scale) + 1e-15

    def classic_plans(self, space):
        """The feasible plans that give each component nothing or all that it can take."""
        plans = itertools.product(*({0, int(cap)} for cap in space.caps))
        return [plan for plan in plans if space.allows(np.array(plan))]

    def promises(self):
        """What the classic model guarantees for each of its defenses."""
        attacks, in_place = self.classic_plans(self.game.attacks), self.game.defenses.in_place

        def left(defense, attack):
            return self.operate(tuple(np.where(defense + in_place > 0, 1, np.equal(attack, 0))))

        return {
            defense: min(left(defense, attack) for attack in attacks)
            for defense in self.classic_plans(self.game.defenses)
        }

    def ties(self):
        """The classic model's best defenses to which no component can be added."""
        promises = self.promises()
        best = max(promises.values())

        def extends(other, plan):
            return np.count_nonzero(np.subtract(other, plan)) == 1 and sum(other) > sum(plan)

        return [
            plan
            for plan, promise in promises.items()
            if self.same(promise, best) and not any(extends(other, plan) for other in promises)
        ]


class Interrupted(dg.Strategy):
    """Proves that no defense guarantees more than 10, and then meets Ctrl-C."""

    name = "interrupted"

    def solve(self, game, run):
        run.cap(10)
        raise KeyboardInterrupt
