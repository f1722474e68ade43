"""An oracle in exact rational arithmetic, which reads the user's tables and shares no solver."""

import itertools
import math
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

import dadgame as dg
from dadgame.recourse.network.graph import Network


class System(NamedTuple):
    """A directed network whose arcs are dicts of columns. Paths and flows run from s to t."""

    model: str
    arcs: list
    nodes: dict
    penalty: float

    def recourse(self):
        def table(rows):
            return {key: [row.get(key) for row in rows] for key in set().union(*rows)}

        nodes = table([{"node": name} | data for name, data in self.nodes.items()])
        network = Network.from_tables(table(self.arcs), nodes)
        if self.model == "max-flow":
            return dg.MaxFlow(network, "s", "t")
        if self.model == "shortest-path":
            return dg.ShortestPath(network, "s", "t", self.penalty)
        return dg.MinCostFlow(network, self.penalty)

    def program(self):
        """A min-cost flow without delays, written out as a linear program."""
        names, columns, owned = list(self.nodes), [], {}
        for arc in self.arcs:
            if "component" in arc:
                owned.setdefault(arc["component"], []).append(len(columns))
            columns.append(({arc["tail"]: -1, arc["head"]: 1}, arc["cost"], arc["capacity"]))
        for name, data in self.nodes.items():
            columns.append(({name: 1}, 0, data.get("supply", 0)))
            columns.append(({name: 1}, data.get("penalty", self.penalty), data.get("demand", 0)))
        entries, costs, upper = zip(*columns, strict=True)
        matrix = [[column.get(name, 0) for column in entries] for name in names]
        demand = [data.get("demand", 0) for data in self.nodes.values()]
        return dg.LinearProgram(
            costs, matrix, components=owned, at_least=demand, at_most=demand, upper=upper
        )

    def payoff(self, states):
        """The flow, or minus the cost, with `states` by component."""
        path, flow, arcs = self.model == "shortest-path", self.model == "max-flow", []
        for arc in self.arcs:
            ends, cost = (arc["tail"], arc["head"]), Fraction(0 if flow else arc["cost"])
            full = Fraction(1 if path else arc["capacity"])
            left = full * Fraction(states.get(arc.get("component"), 1))
            arcs.append((*ends, left, cost))
            if "delay" in arc and not flow:
                arcs.append((*ends, full - left, cost + Fraction(arc["delay"])))
        if flow:
            return -least_cost([*arcs, ("t", "end", sum(arc[2] for arc in arcs), -1)], "s")
        nodes = {"s": {"supply": 1}, "t": {"demand": 1}} if path else self.nodes
        unserved = 0
        for name, data in nodes.items():
            demand = Fraction(data.get("demand", 0))
            penalty = Fraction(data.get("penalty", self.penalty))
            arcs += [("start", name, Fraction(data.get("supply", 0)), 0)]
            arcs += [(name, "end", demand, -penalty)]
            unserved += demand * penalty
        return -(unserved + least_cost(arcs, "start"))


def least_cost(arcs, start):
    """Send flow from `start` to "end" along cheapest paths for as long as that pays."""
    slots = [
        slot
        for tail, head, capacity, cost in arcs
        if capacity
        for slot in ([tail, head, capacity, cost], [head, tail, 0, -cost])
    ]
    total = 0
    while True:
        routes, changed = {start: (0, ())}, True
        while changed:
            changed = False
            for place, (tail, head, room, cost) in enumerate(slots):
                if room and tail in routes:
                    length = routes[tail][0] + cost
                    if head not in routes or length < routes[head][0]:
                        routes[head], changed = (length, (*routes[tail][1], place)), True
        length, route = routes.get("end", (0, ()))
        if length >= 0:
            return total
        amount = min(slots[place][2] for place in route)
        total += amount * length
        for place in route:
            slots[place][2] -= amount
            slots[place ^ 1][2] += amount


class RationalGame:
    """A game on a `System`. The contests' chances are taken as data. Values are payoffs."""

    def __init__(self, game, system):
        self.game = game
        self.payoff = cache(
            lambda states: system.payoff(dict(zip(game.components, states, strict=True)))
        )
        self.expected = cache(self._expected)

    def _expected(self, defense, attack):
        choices = []
        for component, units in enumerate(zip(defense, attack, strict=True)):
            contest = self.game.contest_of(component)
            pairs = zip(contest.states, contest.probabilities(*units), strict=True)
            choices.append([(state, Fraction(float(chance))) for state, chance in pairs if chance])
        return sum(
            self.payoff(tuple(state for state, _ in outcome))
            * math.prod(chance for _, chance in outcome)
            for outcome in itertools.product(*choices)
        )

    def guarantee(self, defense, attacks=None):
        """The payoff under the worst of these attacks, by default of all."""
        attacks = self.game.attacks.plans() if attacks is None else attacks
        defense = tuple(np.asarray(defense).tolist())
        return min(self.expected(defense, tuple(attack.tolist())) for attack in attacks)

    def optimum(self):
        attacks = list(self.game.attacks.plans())
        return max(self.guarantee(defense, attacks) for defense in self.game.defenses.plans())
