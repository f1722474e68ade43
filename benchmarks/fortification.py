"""Time the perfect fortification of shortest paths: on grids, and on a million arcs of roads."""

from collections.abc import Callable
from functools import partial

import dadgame as dg
from benchmarks import harness, networks


def fortification(system: Callable[[], dg.Recourse], defense: int, attack: int) -> dg.Game:
    """A defended arc is safe, and any other that is attacked is delayed."""
    players = dg.Defender(defense, 1), dg.Attacker(attack, 1)
    return dg.Game(*players, dg.Operator(system()), dg.Perfect())


INSTANCES = {
    f"grid{size}-{costs}-{delays}-{defense}-{attack}": partial(
        fortification, partial(networks.grid_path, size, costs, delays), defense, attack
    )
    for size in (40, 60)
    for costs, delays in ((10, 10), (100, 200))
    for defense, attack in ((3, 3), (7, 5))
} | {"roads-1000000": partial(fortification, partial(networks.country_path, 1_000_000), 3, 3)}

if __name__ == "__main__":
    harness.main(INSTANCES, __doc__)
