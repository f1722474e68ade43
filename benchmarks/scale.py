"""Time and memory on road-like maximum-flow networks of 3,000 to 30,000 arcs."""

import math
import random
from functools import partial

import networkx as nx

import dadgame as dg
from benchmarks import harness
from benchmarks.operators import game_of

BLOCK = 4
"""Every fourth street is a main road."""
TERMINALS = 3


def roads(arcs: int, seed: int = 1) -> dg.Game:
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

    return game_of(dg.MaxFlow(graph, junctions(0.15), junctions(0.85)))


INSTANCES = {f"roads-{arcs}": partial(roads, arcs) for arcs in (3_000, 10_000, 30_000)}

if __name__ == "__main__":
    harness.main(INSTANCES, __doc__)
