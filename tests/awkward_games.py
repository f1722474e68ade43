"""Seeded games that strain a solver's tolerances, or that no compiled search takes."""

import random

import attrs
import networkx as nx
import numpy as np

import dadgame as dg
from tests.games import MODELS, random_contest, random_game
from tests.rational import RationalGame, System
from tests.recourse.test_linear_program import in_units, random_arrays

SHAPES = ("packing", "shortage", "incidence", "general")


def game_around(recourse, rng, contest=None):
    """Small budgets, and any contest."""
    names = recourse.components.names
    special = {name: random_contest(rng, monotone=False) for name in names[:2]}
    return dg.Game(
        dg.Defender(rng.randint(1, 3), rng.randint(1, 2)),
        dg.Attacker(rng.randint(1, 3), rng.randint(1, 2)),
        dg.Operator(recourse),
        contest or dg.Tullock(baseline=rng.choice([0, 0.5])),
        component_contests=special if contest is None else {},
    )


def uneven_network(seed):
    """Capacities and costs that lie up to twelve powers of ten apart, and steep contests."""
    rng, graph = random.Random(seed), nx.MultiDiGraph()
    powers = [0, 0, rng.randint(-6, 0), rng.randint(0, 6)]

    def amount():
        return rng.uniform(1, 9) * 10.0 ** rng.choice(powers)

    for tail, head in ("sa", "sb", "ab", "at", "bt", rng.choice(["st", "ba", "sa"])):
        graph.add_edge(tail, head, capacity=amount(), cost=amount())
    penalty = 10.0 ** (max(powers) + rng.choice([1, 2, 6]))
    if (model := MODELS[seed % 3]) == "max-flow":
        recourse = dg.MaxFlow(graph, "s", "t")
    elif model == "shortest-path":
        recourse = dg.ShortestPath(graph, "s", "t", penalty=penalty)
    else:
        graph.add_node("s", supply=10 * amount())
        graph.add_node("t", demand=amount())
        recourse = dg.MinCostFlow(graph, penalty=penalty)
    steep = [dg.Logistic(rng.choice([8, 25])), dg.Tullock(20, baseline=1), dg.Shots(1e-7, 0.5)]
    return game_around(recourse, rng, rng.choice([None, None, None, *steep]))


def mixed_system(rng, model):
    """Amounts, costs and each node's penalty, all many powers of ten apart."""

    def drawer(least, most):
        powers = [0, 0, *(rng.randint(least, most) for _ in range(rng.choice([0, 1, 2, 4])))]
        return lambda: (
            rng.choice([rng.randint(1, 20), rng.uniform(1, 9)]) * 10.0 ** rng.choice(powers)
        )

    amount, cost = drawer(-6, 10), drawer(-6, 9)

    def penalty():
        return rng.choice(
            [10 * cost(), 10 * cost(), rng.randint(1, 9) * 10.0 ** rng.randint(2, 20)]
        )

    arcs = []
    for tail, head in (
        "sa",
        "sb",
        "at",
        "bt",
        *rng.choices(["ab", "ba", "st", "sa", "bt", "ta"], k=3),
    ):
        arc = {
            "tail": tail,
            "head": head,
            "capacity": amount(),
            "cost": rng.choice([0, 1, 1]) * cost(),
        }
        arc |= {"delay": rng.choice([cost, penalty])()} if rng.random() < 0.2 else {}
        safe = len(arcs) > 1 and rng.random() < 0.25
        arcs.append(arc | ({"vulnerable": False} if safe else {"component": rng.choice("ABCD")}))
    nodes = {name: {} for name in "sabt"}
    if model == "min-cost-flow":
        for name in "sabt":
            if name == "s" or rng.random() < 0.2:
                nodes[name]["supply"] = rng.choice([1, 10]) * amount()
            if name == "t" or (name != "s" and rng.random() < 0.6):
                nodes[name] |= {"demand": amount()} | rng.choice([{}, {"penalty": penalty()}])
    return System(model, arcs, nodes, penalty())


def scattered(system, rng):
    """The same network with every number drawn by itself, from 1e-6 to 2e10."""

    def draw():
        return rng.randint(1, 20) * 10.0 ** rng.choice([-6, -3, 0, 0, 3, 6, 9])

    for row in [*system.arcs, *system.nodes.values()]:
        numbers = ("capacity", "cost", "supply", "demand", "delay", "penalty")
        row |= {key: draw() for key in row if key in numbers and row[key]}
    return system._replace(penalty=draw())


def mixed_game(seed, continuous=False, program=False, scatter=False):
    """A game on a `mixed_system`, stated as a network or as a `program`, and its exact oracle."""
    rng = random.Random(seed)
    system = mixed_system(rng, (*MODELS, "min-cost-flow")[seed % 4])
    system = scattered(system, rng) if scatter else system
    if program:
        arcs = [{key: arc[key] for key in arc if key != "delay"} for arc in system.arcs]
        system = mixed_system(rng, "min-cost-flow")._replace(arcs=arcs)
    contest = random_contest(rng, monotone=rng.random() < 0.8)
    if continuous:
        contest = rng.choice([dg.Tullock(baseline=0.5), dg.Shots(0.6, 0.5), dg.Logistic(2)])
    game = dg.Game(
        dg.Defender(rng.randint(0, 3), rng.randint(1, 2), continuous=continuous),
        dg.Attacker(rng.choice([0, 1, 1, 2, 2, 3]), rng.randint(1, 2), continuous=continuous),
        dg.Operator(system.program() if program else system.recourse()),
        contest,
    )
    return game, RationalGame(game, system)


def random_program(seed):
    """A linear program in arbitrary units, of either sense. Some need their `dual_bound`."""
    rng, shape = np.random.default_rng(seed), SHAPES[seed % 4]
    arrays = random_arrays(rng, shape)
    rows, columns = 10.0 ** rng.integers(-4, 5, 3), 10.0 ** rng.integers(-3, 4, 7)
    money, sign = 10.0 ** rng.integers(-9, 10), rng.choice([-1, 1])
    offset, dual_bound = money * rng.choice([0, -30, 1e4]), 1e3 * money / columns.min()
    recourse = in_units(arrays, rows, columns, money, sign, offset=offset, dual_bound=dual_bound)
    return game_around(recourse, random.Random(seed))


def constrained_game(seed):
    """Side constraints of both signs, which the empty plan may break, and defense in place."""
    game, rng = random_game(seed, monotone=False), random.Random(-seed)

    def limits(player):
        first, second = rng.sample(game.components, 2)
        side = rng.choice(
            [
                dg.Constraint({first: 1, second: 1}, at_least=1),
                dg.Constraint({first: 1, second: -1}, at_most=0),
                dg.Constraint({first: 0.1, second: 0.2}, at_most=0.3),
            ]
        )
        return attrs.evolve(player, budget=player.budget + 1, constraints=[side])

    existing = {rng.choice(game.components): 1}
    defender = attrs.evolve(limits(game.defender), existing=existing)
    return attrs.evolve(game, defender=defender, attacker=limits(game.attacker))


def bottleneck_program(dual_bound):
    """A unit of a or b is worth 10 just when both are lost and c and d are not."""
    return dg.LinearProgram(
        [0, 0, 0, 0, 10],
        [[-1, -1, 0, 0, 1], [0, 0, -1, 0, 5], [0, 0, 0, -1, 5]],
        at_most=0,
        upper=[1, 1, 5, 5, 1],
        components={"a": 0, "b": 1, "c": 2, "d": 3},
        maximize=True,
        dual_bound=dual_bound,
    )
