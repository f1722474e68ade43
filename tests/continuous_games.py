"""Seeded continuous games, and an oracle that plays all plans on a fine grid."""

import itertools
import math
import random

import networkx as nx
import numpy as np

import dadgame as dg
from tests.games import MODELS, bridge, random_recourse

SMOOTH = dg.Tullock(baseline=0.5)
PAIRINGS = [(True, True), (True, True), (False, True), (True, False)]


def game_on(recourse=None, contest=SMOOTH, budgets=(4, 3), continuous=(True, True), **limits):
    """On the bridge by default. `defender` and `attacker` hold further limits."""
    players = (
        player(budget, **{"max_units": 3, "continuous": free} | limits.pop(player.role, {}))
        for player, budget, free in zip(
            (dg.Defender, dg.Attacker), budgets, continuous, strict=True
        )
    )
    operator = dg.Operator(recourse or dg.MaxFlow(bridge(), "s", "t"))
    return dg.Game(*players, operator, contest, **limits)


def arcs(*capacities, series=False):
    """Arcs named a, b, ... from node 0, side by side or end to end."""
    graph = nx.MultiDiGraph()
    for place, capacity in enumerate(capacities):
        ends = (place, place + 1) if series else (0, 1)
        graph.add_edge(*ends, capacity=capacity, component=chr(ord("a") + place))
    return dg.MaxFlow(graph, 0, max(graph))


def random_contest(rng):
    """Every family, steep and jumping ones included."""
    two_states = [
        dg.Tullock(rng.choice([0.3, 1, 3, 9]), rng.choice([0.5, 2]), rng.choice([0.1, 0.5, 2])),
        dg.Logistic(rng.choice([0.5, 2, 9]), rng.choice([-1, 0, 1])),
        dg.Shots(rng.choice([0.3, 0.8, 1]), rng.choice([0, 0.4, 0.9, 1])),
    ]
    return rng.choice([*two_states, dg.Binomial(rng.choice([2, 3]), rng.choice(two_states))])


def random_limits(rng, first, second):
    """Prices, caps or a side constraint, on two components."""
    sides = [
        dg.Constraint({first: 1, second: 2}, at_most=2),
        dg.Constraint({first: 1, second: 1}, at_least=1),
        dg.Constraint({first: 1, second: -1}, at_least=0, at_most=0),
    ]
    return rng.choice(
        [{}, {}, {"unit_costs": {first: 0.5}}, {"caps": {second: 1}}]
        + [{"constraints": [side]} for side in sides]
    )


def random_game(seed, exposed=3):
    """A network game in which only `exposed` components are open to the players."""
    rng = random.Random(seed)
    recourse = random_recourse(rng, MODELS[seed % 3], arcs=5)
    names = list(recourse.components.names)
    defender, attacker = (
        {"max_units": 2, "forbidden": names[exposed:]} | random_limits(rng, *names[:2])
        for _ in range(2)
    )
    if rng.random() < 0.3:
        defender["existing"] = {names[0]: 1}
    return game_on(
        recourse,
        random_contest(rng),
        (4, rng.choice([3, 4])) if "constraints" in defender | attacker else (2, 2),
        PAIRINGS[seed % 4],
        defender=defender,
        attacker=attacker,
        component_contests={names[1]: random_contest(rng)},
    )


def grid_plans(space, steps):
    """All feasible plans in steps of 1 / `steps`. A continuous player's 0 may be a tiny amount."""
    levels = [
        np.unique([0, 1e-13 * most, *np.arange(0, most + 1e-9, 1 / steps).clip(max=most)])
        if space.continuous
        else np.arange(most + 1)
        for most in space.most
    ]
    plans = np.array(list(itertools.product(*levels)), dtype=float)
    totals = plans @ space.rows.T
    return plans[((totals <= space.row_high + 1e-11) & (totals >= space.row_low - 1e-11)).all(1)]


def payoffs(game, defenses, attacks):
    """[defense, attack], by summing over all outcomes with the contests' plain probabilities."""
    choices = []
    for component, in_place in enumerate(game.defenses.in_place):
        contest = game.contest_of(component)
        own, row = np.unique(defenses[:, component] + in_place, return_inverse=True)
        other, column = np.unique(attacks[:, component], return_inverse=True)
        table = np.array([[contest.probabilities(d, a) for a in other] for d in own])
        choices.append(
            [
                (state, table[:, :, place][np.ix_(row, column)])
                for place, state in enumerate(contest.states)
                if table[:, :, place].any()
            ]
        )
    operate = game.recourse.operation()
    return sum(
        operate(np.array([state for state, _ in outcome])).payoff
        * math.prod(chance for _, chance in outcome)
        for outcome in itertools.product(*choices)
    )


def bracket(game, result):
    """A result's bounds as payoffs: the floor and the ceiling."""
    return sorted(game.recourse.sign * end for end in (result.lower_bound, result.upper_bound))


def at_most(low, high, share=1e-9):
    """low ≤ high, up to a share of their size and to rounding."""
    return low <= high + share * max(abs(low), abs(high)) + 1e-11
