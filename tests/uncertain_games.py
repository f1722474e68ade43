"""Seeded random games with a hazard, types and risk, and their scores from the definitions."""

import itertools
import math
import random
from functools import cache

import attrs
import networkx as nx
import numpy as np

import dadgame as dg
from tests.awkward_games import game_around, random_program
from tests.evaluators.brute import OPERATORS, Brute, game_on
from tests.recourse.test_integer_program import random_program as random_integer_program
from tests.recourse.test_power import random_case
from tests.recourse.test_trips import random_roads


def uncertain_game(seed, features=None):
    """Every operator in turn. Each game has all three features, unless `features` names some."""
    game = game_on(OPERATORS[seed % len(OPERATORS)], seed // len(OPERATORS))
    return made_uncertain(game, seed, features)


def system_game(seed):
    """A power grid, trips, an integer program, or a program with an offset; with all three."""
    rng = random.Random(seed)
    if seed % 4 == 0:
        case = random_case(seed // 4)
        recourse = dg.DCPower(case | {"branch": case["branch"][:5]})
    elif seed % 4 == 1:
        graph, trips = random_roads(seed // 4, capacitated=rng.random() < 0.5)
        for *_, data in graph.edges(data=True):
            data["component"] = rng.choice("abc")
        recourse = dg.MultiCommodity(graph, trips)
    elif seed % 4 == 2:
        recourse = random_integer_program(seed, 2, rng.choice([0, -4]))[0]
    else:
        recourse = random_program(seed // 4).recourse
    return made_uncertain(game_around(recourse, rng), seed)


def made_uncertain(game, seed, features=None):
    """The game with small budgets, and with all three features unless `features` names some."""
    rng = random.Random(seed)
    features = features or ("hazard", "types", "risk")
    names, changes = game.components, {}
    defender = attrs.evolve(game.defender, budget=min(game.defender.budget, 2))
    attacker = attrs.evolve(game.attacker, budget=min(game.attacker.budget, 2))
    if "hazard" in features:
        struck = {name: rng.choice([1, rng.random()]) for name in rng.sample(names, 2)}
        events = [dg.Event("flood", 0.3, struck), dg.Event("wear", rng.choice([0.2, 0.7]), 0.15)]
        changes["hazard"] = dg.Hazard(events[: rng.randint(1, 2)], rng.choice([0, 0.4, 0.7, 1]))
    if "types" in features:
        weak = dg.AttackerType("weak", 0.7, budget=rng.randint(0, 1), forbidden=names[:1])
        attacker = attrs.evolve(attacker, types=[dg.AttackerType("strong", 0.3), weak])
    if "risk" in features:
        risk = dg.CVaR(rng.choice([0.05, 0.3, 0.8]), rng.choice([0.5, 1]))
        defender = attrs.evolve(defender, risk=risk)
    return attrs.evolve(game, defender=defender, attacker=attacker, **changes)


def grid_game(side, budget=4, attacker=None, risk=None, failure=0.1, **options):
    """A maximum flow across a grid, of which every link can fail."""
    rng, graph = random.Random(side), nx.grid_2d_graph(side, side)
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 20) for edge in graph.edges}, "capacity")
    ends = ([(row, column) for row in range(side)] for column in (0, side - 1))
    options.setdefault("hazard", dg.Hazard([dg.Event("wear", 0.8, failure)], 0.7))
    operator = dg.Operator(dg.MaxFlow(graph, *ends))
    return dg.Game(dg.Defender(budget, 2, risk=risk), attacker, operator, **options)


class Oracle(Brute):
    """Uses none of the package's code for hazards, types or risk."""

    def __init__(self, game):
        super().__init__(game)
        kinds = game.attacker.types or [dg.AttackerType("", 1)]
        self.types = {kind.name: kind.probability for kind in kinds}
        self.attacks = {}
        for kind in kinds:
            attacker = attrs.evolve(game.attacker, types=(), **kind.overrides)
            self.attacks[kind.name] = self.feasible(attrs.evolve(game, attacker=attacker).attacks)
        self._scores = cache(lambda *plans: self._risk(self.outcomes(*map(dict, plans))))

    def feasible(self, space):
        names = self.game.components
        plans = self.plans(space)
        return [one for one in plans if space.allows(np.array([one.get(key, 0) for key in names]))]

    def by_event(self, defense, attack):
        """Each event's probability, and its (value, chance) pairs."""
        game, found = self.game, {}
        events = list(game.hazard.events) if game.hazard else []
        events.append(dg.Event("no event", max(1 - sum(one.probability for one in events), 0), 0))
        for event in (one for one in events if one.probability > 1e-12):
            fates = []
            for place, (name, fate) in enumerate(self.fates(defense, attack).items()):
                fails = event.failure
                fails = fails.get(name, 0) if isinstance(fails, dict) else fails
                units = defense.get(name, 0) + game.defender.existing.get(name, 0)
                fails *= (1 - game.hazard.mitigation) ** units if fails else 1
                fate = {state: chance * (1 - fails) for state, chance in fate.items()}
                lowest = min(game.contest_of(place).states)
                fate[lowest] = fate.get(lowest, 0) + fails
                fates.append([pair for pair in fate.items() if pair[1] > 0])
            joints = (zip(*joint, strict=True) for joint in itertools.product(*fates))
            pairs = [(self._value(states), math.prod(chances)) for states, chances in joints]
            found[event.name] = event.probability, pairs
        return found

    def outcomes(self, defense, attack):
        events = self.by_event(defense, attack).values()
        return [(value, weight * chance) for weight, pairs in events for value, chance in pairs]

    def _risk(self, outcomes):
        """Rockafellar and Uryasev's form, which neither sorts nor splits an outcome."""
        values, chances = np.array(outcomes).T
        risk, sign = self.game.defender.risk or dg.CVaR(1), self.game.recourse.sign
        payoffs = sign * values
        levels = np.unique(payoffs)
        tail = (levels - (levels[:, None] - payoffs).clip(min=0) @ chances / risk.tail).max()
        return risk.weight * sign * tail + (1 - risk.weight) * values @ chances

    def score(self, defense, attack):
        return self._scores(tuple(sorted(defense.items())), tuple(sorted(attack.items())))

    def by_type(self, defense):
        worst = min if self.game.recourse.maximize else max
        return {
            name: worst(self.score(defense, attack) for attack in attacks)
            for name, attacks in self.attacks.items()
        }

    def guarantee(self, defense):
        return sum(self.types[name] * value for name, value in self.by_type(defense).items())

    def played(self, result):
        """The score of a result's own plans."""
        attacks = result.attacks or {"": result.attack}
        return sum(p * self.score(result.defense, attacks[name]) for name, p in self.types.items())

    def optimum(self):
        best = max if self.game.recourse.maximize else min
        return best(map(self.guarantee, self.feasible(self.game.defenses)))
