"""Time and memory on road-like maximum flows of 3,000 to 30,000 arcs, and with many levels."""

from functools import partial

from benchmarks import harness, networks
from benchmarks.contests import game_of

INSTANCES = {
    f"roads-{arcs}": partial(game_of, partial(networks.city_flow, arcs))
    for arcs in (3_000, 10_000, 30_000)
} | {"bridge-20-units": partial(game_of, networks.bridge, budget=30, max_units=20)}

if __name__ == "__main__":
    harness.main(INSTANCES, __doc__)
