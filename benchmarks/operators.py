"""Time the cost-minimizing operators, and a game with many levels."""

import math
import random

import networkx as nx

import dadgame as dg
from benchmarks import harness
from dadgame.io.grid import Grid
from dadgame.recourse.base import Recourse
from dadgame.recourse.network.graph import Network


def game_of(recourse: Recourse, budget: int = 6, max_units: int = 2) -> dg.Game:
    """A Tullock game between equals."""
    return dg.Game(
        dg.Defender(budget, max_units), dg.Attacker(budget, max_units), dg.Operator(recourse)
    )


def shortest_path(size: int = 30, seed: int = 1) -> dg.Game:
    """Cross a grid from its left column to its right one. Costs and delays are 1 to 20."""
    grid, generator = Grid(size, seed=seed), random.Random(seed)
    arcs = grid.arcs()
    arcs["cost"] = arcs.pop("capacity")
    arcs["delay"] = [1 + int(20 * generator.random()) for _ in arcs["cost"]]
    network = Network.from_tables(arcs, grid.nodes())
    return game_of(dg.ShortestPath(network, grid.column(0), grid.column(size - 1)))


def long_path(size: int = 30, seed: int = 1) -> dg.Game:
    """A harder crossing: from corner to corner, with costs of 1 to 20 and delays of 21 to 60."""
    grid, generator = Grid(size, seed=seed), random.Random(seed)
    arcs = grid.arcs()
    arcs["cost"] = arcs.pop("capacity")
    arcs["delay"] = [21 + int(40 * generator.random()) for _ in arcs["cost"]]
    return game_of(dg.ShortestPath(Network.from_tables(arcs, grid.nodes()), 1, size**2))


def transportation(plants: int = 20, customers: int = 49, seed: int = 1) -> dg.Game:
    """Plants and customers on a square of side 100, with half as much supply again as demand.

    Shipping costs the distance, and unmet demand more than the longest route.
    """
    generator = random.Random(seed)
    sites = [
        (100 * generator.random(), 100 * generator.random()) for _ in range(plants + customers)
    ]
    demand = [10 + int(91 * generator.random()) for _ in range(customers)]
    shares = [1 + 2 * generator.random() for _ in range(plants)]
    supply = [round(1.5 * sum(demand) * share / sum(shares)) for share in shares]
    cost = [
        [round(math.dist(plant, customer), 1) for customer in sites[plants:]]
        for plant in sites[:plants]
    ]
    return game_of(dg.Transportation.from_matrix(supply, demand, cost, penalty=200))


def bridge(budget: int = 30, max_units: int = 20) -> dg.Game:
    """The five-arc bridge network, with many levels."""
    graph = nx.DiGraph()
    for (tail, head), capacity in {"sa": 11, "sb": 16, "ab": 17, "at": 9, "bt": 15}.items():
        graph.add_edge(tail, head, capacity=capacity)
    return game_of(dg.MaxFlow(graph, "s", "t"), budget, max_units)


INSTANCES = {
    "shortest-path-30x30": shortest_path,
    "long-path-30x30": long_path,
    "transportation-20x49": transportation,
    "bridge-20-units": bridge,
}

if __name__ == "__main__":
    harness.main(INSTANCES, __doc__)
