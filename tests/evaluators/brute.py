"""Random games on every operator, and their outcomes listed one by one."""

import itertools
import math
import random
from functools import cache

import attrs
import numpy as np

import dadgame as dg
from tests.games import MODELS, random_contest, random_game

OPERATORS = (*MODELS, "transportation", "linear-program", "black-box")
NAMES = ("a", "b", "c", "d")


def _transportation(generator):
    return dg.Transportation.from_matrix(
        supply=dict(zip(NAMES, generator.uniform(2, 20, 4), strict=True)),
        demand=generator.uniform(2, 15, 3),
        cost=generator.uniform(0, 9, (4, 3)),
        penalty=generator.uniform(10, 40, 3),
    )


def _linear_program(generator):
    maximize = bool(generator.integers(2))
    return dg.LinearProgram(
        generator.uniform(-1, 9, 6) * (1 if maximize else -1),
        generator.uniform(0.2, 4, (3, 6)),
        at_most=generator.uniform(10, 40, 3),
        upper=generator.uniform(1, 9, 6),
        components={"a": [0], "b": [1, 2], "c": [3], "d": [4]},
        maximize=maximize,
    )


def _black_box(generator):
    """Of either sign, and damage may help."""
    weights = generator.uniform(-5, 9, (4, 4))

    def value(states):
        left = np.array([states[name] for name in NAMES])
        return left @ weights @ left

    return dg.BlackBox(value, NAMES, maximize=bool(generator.integers(2)))


def game_on(operator, seed):
    """Every third game may have a contest in which more units hurt their owner."""
    monotone = seed % 3 > 0
    if operator in MODELS:
        game = random_game(seed, operator, monotone, arcs=5)
    else:
        rng = random.Random(seed)
        build = {
            "transportation": _transportation,
            "linear-program": _linear_program,
            "black-box": _black_box,
        }[operator]
        game = dg.Game(
            dg.Defender(3, rng.randint(1, 3)),
            dg.Attacker(3, rng.randint(1, 3)),
            dg.Operator(build(np.random.default_rng(seed))),
            component_contests={name: random_contest(rng, monotone) for name in NAMES},
        )
    existing = {game.components[0]: 1} if seed % 4 == 0 else {}
    return attrs.evolve(game, defender=attrs.evolve(game.defender, existing=existing))


class Brute:
    """Asks the contests themselves, and operates the system in every joint state."""

    def __init__(self, game):
        self.game = game
        operate, sign = game.recourse.operation(), game.recourse.sign
        self._value = cache(lambda states: sign * operate(np.array(states, dtype=float)).payoff)
        size = len(game.components)
        self.noise = 1e-9 * max(abs(self._value((state,) * size)) for state in (0, 1))

    def plans(self, space):
        """Every plan within the caps and the budget."""
        every = itertools.product(*(range(int(most) + 1) for most in space.most))
        return [
            {name: units for name, units in zip(self.game.components, plan, strict=True) if units}
            for plan in every
            if space.prices @ plan <= space.budget + 1e-9
        ]

    def fates(self, defense, attack):
        """For each component, the chance of each state that it can end in."""
        fates = {}
        for place, name in enumerate(self.game.components):
            contest = self.game.contest_of(place)
            strength = defense.get(name, 0) + self.game.defender.existing.get(name, 0)
            chances = contest.probabilities(strength, attack.get(name, 0))
            fates[name] = {
                state: chance
                for state, chance in zip(contest.states, chances, strict=True)
                if chance > 0
            }
        return fates

    def outcomes(self, defense, attack):
        """(Value, chance) for each joint state, the lowest value first."""
        fates = [fate.items() for fate in self.fates(defense, attack).values()]
        return sorted(
            (self._value(tuple(state for state, _ in joint)), math.prod(p for _, p in joint))
            for joint in itertools.product(*fates)
        )

    def mean(self, defense, attack):
        return sum(value * chance for value, chance in self.outcomes(defense, attack))

    def guarantee(self, defense):
        worst = min if self.game.recourse.maximize else max
        return worst(self.mean(defense, attack) for attack in self.plans(self.game.attacks))

    def some_plans(self, seed):
        """A defense and an attack, each the widest of a few drawn, so that much is uncertain."""
        rng = random.Random(seed)
        defense = max(rng.choices(self.plans(self.game.defenses), k=4), key=len)
        attacks = rng.choices(self.plans(self.game.attacks), k=8)
        return defense, max(attacks, key=lambda attack: len(self.outcomes(defense, attack)))
