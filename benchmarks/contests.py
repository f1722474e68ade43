"""Time flows, paths and depots under contests in which an attack can fail."""

from collections.abc import Callable
from functools import partial

import dadgame as dg
from benchmarks import harness, networks

CONTESTS = {
    "tullock": dg.Tullock(),
    "baseline": dg.Tullock(baseline=1),
    "shots": dg.Shots(hit=0.7, mitigation=0.5),
    "binomial": dg.Binomial(parts=3, base=dg.Shots(hit=0.6, mitigation=0.6)),
}
SYSTEMS = {
    "grid5": (partial(networks.grid_flow, 5), [9]),
    "grid9": (partial(networks.grid_flow, 9), [6, 9]),
    "city3000": (partial(networks.city_flow, 3000), [6]),
    "path10": (partial(networks.grid_path, 10, 10, 20), [6]),
    "depots20": (partial(networks.depots, 20), [6]),
    "depots35": (partial(networks.depots, 35), [6]),
}


def game_of(
    system: Callable[[], dg.Recourse],
    budget: int = 6,
    contest: dg.Contest = CONTESTS["tullock"],
    max_units: int = 2,
) -> dg.Game:
    """A game between equals."""
    players = dg.Defender(budget, max_units), dg.Attacker(budget, max_units)
    return dg.Game(*players, dg.Operator(system()), contest)


INSTANCES = {
    f"{name}-{budget}-{kind}": partial(game_of, system, budget, contest)
    for name, (system, budgets) in SYSTEMS.items()
    for budget in budgets
    for kind, contest in CONTESTS.items()
}

if __name__ == "__main__":
    harness.main(INSTANCES, __doc__)
