"""The checks pass what is right, and catch each kind of fault that they are meant to."""

import copy
import itertools

import attrs
import numpy as np
import pytest

import dadgame as dg
from dadgame.recourse.base import OutcomeWithLosses


def test_a_contest_with_a_memory_is_caught():
    answers = itertools.cycle([0.1, 0.2, 0.3])
    with pytest.raises(dg.DadgameError, match="two answers"):
        dg.check_contest(lambda defense, attack: next(answers))


@pytest.mark.parametrize("contest", [lambda d, a: 1 / (1 + d), lambda d, a: a / (1 + a)])
def test_monotonicity_is_checked_only_on_request(contest):
    dg.check_contest(contest)
    with pytest.raises(dg.DadgameError, match="not monotone"):
        dg.check_contest(contest, monotone=True)


def test_a_contest_is_checked_up_to_max_units():
    dg.check_contest(lambda defense, attack: 1 - attack / 4)
    with pytest.raises(dg.DadgameError, match="5 attack units"):
        dg.check_contest(lambda defense, attack: 1 - attack / 4, max_units=5)


class Strongest(dg.Recourse):
    maximize = monotone = True
    components = dg.Components.named("abc")

    def __init__(self, fault=None):
        self.fault = fault

    def operation(self):
        calls = itertools.count()

        def operate(states):
            payoff, needs = states.max(), states * (np.arange(3) == states.argmax())
            return {
                None: dg.Outcome(payoff, needs),
                "afresh": dg.Outcome(payoff + next(calls)),
                "Set monotone": dg.Outcome(-payoff),
                "needs": dg.Outcome(payoff, needs / 2),
                "finite": dg.Outcome(np.nan),
            }[self.fault]

        return operate


@pytest.mark.parametrize("fault", ["afresh", "Set monotone", "needs", "finite"])
def test_an_operator_that_breaks_a_promise_is_caught(fault):
    dg.check_operator(Strongest())
    with pytest.raises(dg.DadgameError, match=fault):
        dg.check_operator(Strongest(fault))


class Pair(dg.Recourse):
    """A weak spare beside two parts that work only together. `fault` adds one false claim."""

    maximize = monotone = True
    components = dg.Components.named("abc")

    def __init__(self, fault=None):
        self.fault = fault
        self.concave = fault == "concave"
        self.payoff_range = (0, 4 if fault == "payoff_range" else 5)
        self.concurrency = "processes"
        self.solves = 0

    def operation(self):
        return copy.copy(self)

    def __call__(self, states):
        self.solves += 1
        payoff = 4 * (states[0] * states[1]) ** 2 + states[2]
        needs = np.ones(3) if self.fault == "concurrency" and self.solves > 1 else states
        return OutcomeWithLosses(
            payoff, needs, np.array([4, 3 if self.fault == "losses" else 4, 1])
        )

    def screen(self, states, components):
        return (
            self(states).payoff - np.array([4, 4, 0 if self.fault == "screen" else 1])[components]
        )

    def payoffs(self, states):
        return np.array([self(row).payoff + (self.fault == "payoffs") for row in states])


@pytest.mark.parametrize(
    "fault", ["concave", "payoff_range", "losses", "screen", "payoffs", "concurrency"]
)
def test_a_property_that_does_not_hold_is_caught(fault):
    dg.check_operator(Pair())
    with pytest.raises(dg.DadgameError, match=fault):
        dg.check_operator(Pair(fault))


def test_an_operator_that_cannot_reach_a_worker_is_caught():
    with pytest.raises(dg.DadgameError, match="pickled"):
        dg.check_operator(dg.BlackBox(lambda states: 1, ["a"], maximize=True))


class Careless(dg.Strategy):
    """Enumerates, after forgetting some of the defender's limits."""

    name = "careless"

    def __init__(self, **forgotten):
        self.forgotten = forgotten

    def refusal(self, game):
        return None if game.defender.required else "only required defense is handled"

    def solve(self, game, run):
        defender = attrs.evolve(game.defender, **self.forgotten)
        dg.Enumerate().solve(attrs.evolve(game, defender=defender), run)


@pytest.mark.parametrize(
    ("forgotten", "cause"),
    [({"required": ()}, "required defense.*not allowed"), ({"budget": 1}, "miss the optimum")],
)
def test_a_strategy_that_is_not_exact_is_caught(forgotten, cause):
    dg.check_strategy(Careless())
    with pytest.raises(dg.DadgameError, match=cause):
        dg.check_strategy(Careless(**forgotten))


def test_auto_conforms():
    dg.check_strategy("auto")
