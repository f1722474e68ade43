"""Operators that are no flows, with each combination of declared properties."""

import random

import attrs
import numpy as np

import dadgame as dg
from dadgame.recourse.base import OutcomeWithLosses
from tests.games import random_game

KINDS = ("nothing", "screened", "monotone", "needs", "losses", "concave", "screened losses")


class Declaring(dg.Recourse):
    """A network operator that hides its graph, and declares only what its `kind` says."""

    def __init__(self, network, kind):
        self.maximize, self.components = network.maximize, network.components
        self.monotone, self.concave = kind not in KINDS[:2], kind == "concave"
        self.network, self.kind, self.solved = network, kind, []

    def operation(self):
        return (_Screening if "screened" in self.kind else _Operation)(self)


class _Operation:
    def __init__(self, recourse):
        self.recourse, self.operate = recourse, recourse.network.operation()

    def payoff(self, states):
        """Without monotonicity, damage helps or harms by an arbitrary amount."""
        payoff = self.operate(states).payoff
        twist = 0 if self.recourse.monotone else random.Random(states.tobytes()).uniform(-0.5, 0.5)
        return payoff * (1 + twist)

    def __call__(self, states):
        kind, graph = self.recourse.kind, self.recourse.network.flow_graph()
        self.recourse.solved.append(states.tobytes())
        if kind in KINDS[:3]:
            return dg.Outcome(self.payoff(states))
        outcome, losses = self.operate(states), np.zeros(len(states) + 1)
        np.add.at(losses, graph.owner, self.operate.flows() * graph.worth.clip(max=1e300))
        return outcome if kind == "needs" else OutcomeWithLosses(*outcome, losses[:-1])


class _Screening(_Operation):
    def screen(self, states, components):
        payoffs = [self.payoff(states * (np.arange(len(states)) != one)) for one in components]
        return np.where(components % 3 == 0, -np.inf, payoffs - 0.1 * np.abs(payoffs))


def declaring_game(seed, kind, **options):
    game = random_game(seed, **options)
    return attrs.evolve(game, operator=dg.Operator(Declaring(game.recourse, kind)))
