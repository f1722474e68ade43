"""Seeded random games, small enough to enumerate."""

import random

import networkx as nx
import numpy as np

import dadgame as dg

MODELS = ("max-flow", "shortest-path", "min-cost-flow")


def bridge(**capacities):
    """The five-arc bridge network from s to t."""
    graph = nx.DiGraph()
    for name, capacity in ({"sa": 11, "sb": 16, "ab": 17, "at": 9, "bt": 15} | capacities).items():
        graph.add_edge(*name, capacity=capacity)
    return graph


def flow_game(graph=None, budgets=(4, 3), max_units=2, **options):
    """A maximum-flow game from s to t, on the bridge by default."""
    return dg.Game(
        dg.Defender(budgets[0], max_units),
        dg.Attacker(budgets[1], max_units),
        dg.Operator(dg.MaxFlow(bridge() if graph is None else graph, "s", "t")),
        **options,
    )


def random_contest(rng, monotone=True):
    """Any family of contest, for up to 3 units a side."""
    chances = np.array(
        [[rng.choice([0, 1, rng.random(), rng.random()]) for _ in range(4)] for _ in range(4)]
    )
    ordered = np.sort(np.sort(chances, axis=0), axis=1)[:, ::-1]
    safe = np.column_stack([np.ones(4), ordered[:, 1:]])
    choices = [
        dg.Tullock(),
        dg.Tullock(),
        dg.Tullock(rng.choice([0.5, 3]), rng.choice([1, 2]), rng.choice([0, 0.5])),
        dg.Logistic(rng.choice([0.7, 2]), rng.choice([0, 1])),
        dg.Shots(rng.uniform(0.2, 1), rng.random()),
        dg.Perfect(),
        dg.Binomial(rng.choice([2, 3]), dg.Tullock(baseline=rng.choice([0, 0.5]))),
        dg.Table(survival=safe),
        dg.Table(survival=ordered),
    ]
    if not monotone:
        spread = np.random.default_rng(rng.randrange(10**6)).dirichlet([1, 1, 1], (4, 4))
        choices += [
            dg.Table(survival=chances),
            dg.Table(states=[0, 0.4, 1], probabilities=spread),
        ] * 3
    return rng.choice(choices)


def multistate_contest(rng, hazard=False):
    """A monotone table of four states, for up to 3 units a side. Any state may be impossible."""
    draws = [rng.choice([0, 0, 1, rng.random()]) for _ in range(4 * 4 * 3)]
    at_least = np.reshape(draws, (4, 4, 3))
    at_least[:, 0] = at_least[:, 0] if hazard else 1
    for axis in (0, 1, 2):
        at_least = np.sort(at_least, axis) if axis == 0 else -np.sort(-at_least, axis)
    chances = -np.diff(at_least, prepend=1, append=0)
    return dg.Table(states=[0, 0.3, 0.6, 1], probabilities=chances + 0.0)


def random_recourse(rng, model=None, arcs=6):
    """A network operator with a random mix of the network model's features."""
    model = model or rng.choice(MODELS)
    graph = nx.MultiDiGraph() if rng.random() < 0.75 else nx.MultiGraph()
    nodes = ["s", *"abcde"[: max(2, arcs // 3)], "t"]
    scale = rng.choice([1, 1, 1, 0.1, 1e-4, 1e9])

    def amount():
        return scale * rng.choice([rng.randint(1, 20), rng.uniform(0.5, 20)])

    pairs = [("s", "a"), ("a", "t"), ("s", "b"), ("b", "t")]
    while len(pairs) < arcs:
        pairs.append(tuple(rng.sample(nodes, 2)))
    priced = rng.random() < 0.3
    for tail, head in pairs:
        data = {"capacity": amount(), "cost": rng.choice([0, rng.randint(1, 9), rng.uniform(0, 9)])}
        if "s" not in (tail, head) and rng.random() < 0.15:
            del data["capacity"]
        if rng.random() < 0.25:
            data["delay"] = rng.uniform(0, 20)
        if rng.random() < 0.1:
            data["vulnerable"] = False
        if rng.random() < 0.15:
            data["component"] = "shared"
        elif priced:
            data |= {
                "defense_cost": rng.choice([0.7, 1, 1.5]),
                "attack_cost": rng.choice([0.7, 1, 2]),
            }
        graph.add_edge(tail, head, **data)
    if rng.random() < 0.3:
        limit = {"capacity": amount()} if rng.random() < 0.5 else {}
        graph.add_node(rng.choice(list(graph)), vulnerable=True, **limit)
    if model == "max-flow":
        return dg.MaxFlow(graph, "s", "t")
    if model == "shortest-path":
        return dg.ShortestPath(graph, "s", "t", penalty=rng.choice([12, 40, 500]))
    graph.add_node("s", supply=2 * amount())
    graph.add_node("t", demand=amount())
    graph.add_node("a", **rng.choice([{}, {"supply": amount()}]))
    graph.add_node("b", **rng.choice([{}, {"demand": amount(), "penalty": 25}]))
    return dg.MinCostFlow(graph, penalty=rng.choice([15, 60]))


def random_game(seed, model=None, monotone=True, arcs=6, budget=3):
    """A whole-number game. Each budget is at most `budget`."""
    rng = random.Random(seed)
    recourse = random_recourse(rng, model, arcs)
    names = recourse.components.names
    contest = random_contest(rng, monotone)
    special = {name: random_contest(rng, monotone) for name in names[:2] if rng.random() < 0.3}
    if isinstance(contest, dg.Table):  # a hazard on every component is slow to enumerate
        special = dict.fromkeys(rng.sample(names, min(3, len(names))), contest)
        contest = dg.Tullock()
    return dg.Game(
        dg.Defender(rng.randint(budget // 2, budget), rng.randint(1, 3)),
        dg.Attacker(rng.randint(max(1, budget // 2), budget), rng.randint(1, 3)),
        dg.Operator(recourse),
        contest,
        component_contests=special,
    )


def close(got, want, tolerance=1e-9):
    """Equal up to rounding, at any scale."""
    return abs(got - want) <= tolerance * max(abs(got), abs(want)) + 1e-15
