"""Seeded systems for the benchmarks. They use only names that every release has."""

import math
import random
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np

import dadgame as dg
from dadgame.io.grid import Grid

BLOCK = 4
"""Every fourth street is a main road."""
TERMINALS = 3


def grid_flow(size: int, seed: int = 1) -> dg.Recourse:
    """The paper's maximum flow across a grid."""
    return Grid(size, seed=seed).game().recourse


def city_flow(arcs: int, seed: int = 1) -> dg.Recourse:
    """Traffic from three junctions in the west of a city to three in the east.

    The city is a lattice of two-way main roads and smaller streets, of which enough are missing
    to leave three streets to a junction. Twelve disjoint routes join west and east, so six attack
    units can lower the flow but never stop it.
    """
    generator = random.Random(seed)
    side = math.ceil(math.sqrt(arcs / 3))
    main, minor = [], []
    for ends in nx.grid_2d_graph(side, side).edges:
        (x, y), (other_x, _) = ends
        (main if (x if x == other_x else y) % BLOCK == 0 else minor).append(ends)
    minor.sort(key=lambda _: generator.random())
    graph = nx.DiGraph()
    for streets, least, most in ((main, 1500, 6000), (minor[: arcs // 2 - len(main)], 300, 1500)):
        for here, there in streets:
            capacity = round(least + (most - least) * generator.random(), -1)
            graph.add_edges_from([(here, there), (there, here)], capacity=capacity)
    nx.set_node_attributes(graph, {node: node for node in graph}, "pos")

    def junctions(eastward: float) -> list[tuple[int, int]]:
        spots = [(eastward, (row + 1) / (TERMINALS + 1)) for row in range(TERMINALS)]
        return [tuple(BLOCK * round(share * side / BLOCK) for share in spot) for spot in spots]

    return dg.MaxFlow(graph, junctions(0.15), junctions(0.85))


def grid_path(size: int, costs: int, delays: int, seed: int = 1) -> dg.Recourse:
    """A shortest path across a grid, in the style of Israeli and Wood, and of Lozano and Smith.

    A node leads up, down, and to its three neighbors in the next column. Costs and delays are
    whole numbers from 1 to `costs` and `delays`.
    """
    generator, graph = random.Random(seed), nx.DiGraph()
    for row in range(size):
        for column in range(size):
            vertical = [(-1, 0), (1, 0)] if 0 < column < size - 1 else []
            for down, right in [*vertical, (-1, 1), (0, 1), (1, 1)]:
                if 0 <= row + down < size and column + right < size:
                    cost, delay = (1 + int(most * generator.random()) for most in (costs, delays))
                    head = (row + down) * size + column + right
                    graph.add_edge(row * size + column, head, cost=cost, delay=delay)
    nodes = range(size * size)
    return dg.ShortestPath(graph, list(nodes[::size]), list(nodes[size - 1 :: size]))


def country_path(arcs: int, seed: int = 1) -> dg.Recourse:
    """A shortest path between far corners of a road network with about so many one-way arcs.

    It is a lattice of two-way roads in which every fourth is twice as fast, every twentieth three
    times, and a third of the others are missing. An attack delays an arc by ten slow blocks.
    """
    generator, side = np.random.default_rng(seed), math.ceil(math.sqrt(arcs / 3))
    nodes, lines = np.arange(side * side).reshape(side, side), np.arange(side)
    tail = np.concatenate([nodes[:, :-1].ravel(), nodes.T[:, :-1].ravel()])
    head = np.concatenate([nodes[:, 1:].ravel(), nodes.T[:, 1:].ravel()])
    speed = np.tile(np.repeat(1 + (lines % BLOCK == 0) + (lines % 20 == 0), side - 1), 2)
    kept = (speed > 1) | (generator.random(len(speed)) < 2 / 3)
    tail, head, cost = (
        tail[kept],
        head[kept],
        (generator.uniform(60, 140, len(speed)) // speed)[kept],
    )
    near, far = (BLOCK * round(share * side / BLOCK) for share in (0.1, 0.9))
    rows = np.column_stack([tail, head, cost, np.full(len(cost), 1000)])
    with tempfile.TemporaryDirectory() as folder:  # a file takes less memory than a graph
        file, both_ways = Path(folder, "roads.csv"), np.vstack([rows, rows[:, [1, 0, 2, 3]]])
        np.savetxt(file, both_ways, "%d", ",", header="tail,head,cost,delay", comments="")
        roads = dg.read_network(file, directed=True)
    return dg.ShortestPath(roads, int(nodes[near, near]), int(nodes[far, far]))


def depots(plants: int, customers: int = 49, seed: int = 1) -> dg.Recourse:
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
    return dg.Transportation.from_matrix(supply, demand, cost, penalty=200)


def bridge() -> dg.Recourse:
    """The maximum flow across the five-arc bridge."""
    graph = nx.DiGraph()
    for (tail, head), capacity in {"sa": 11, "sb": 16, "ab": 17, "at": 9, "bt": 15}.items():
        graph.add_edge(tail, head, capacity=capacity)
    return dg.MaxFlow(graph, "s", "t")
