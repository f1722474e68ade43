"""Time continuous games, and set a continuous plan beside the best whole-number one."""

import argparse
from functools import partial

import attrs

import dadgame as dg
from benchmarks import harness, networks
from benchmarks.contests import game_of
from dadgame.io.grid import Grid

TULLOCK = dg.Tullock(baseline=0.5)
CONTESTS = {
    "tullock": TULLOCK,
    "decisive": dg.Tullock(intensity=3, baseline=0.5),
    "logistic": dg.Logistic(),
    "shots": dg.Shots(hit=0.6, mitigation=0.5),
    "binomial": dg.Binomial(3, TULLOCK),
}


def continuous(game: dg.Game, contest: dg.Contest = TULLOCK, defender: bool = True) -> dg.Game:
    """The same game with a continuous attacker, and by default a continuous defender."""
    return attrs.evolve(
        game,
        defender=attrs.evolve(game.defender, continuous=defender),
        attacker=attrs.evolve(game.attacker, continuous=True),
        contest=contest,
    )


def bridge(contest: dg.Contest) -> dg.Game:
    """The five-arc bridge, with budgets of 4 and caps of 3."""
    return continuous(game_of(networks.bridge, budget=4, max_units=3), contest)


def grid(size: int, defender: bool = True) -> dg.Game:
    """The paper's grid, with budgets of 6 and caps of 2."""
    return continuous(Grid(size, budget_factor=2, levels=3).game(), defender=defender)


def transportation(plants: int) -> dg.Game:
    """A hard kind for its size, since both players spread their units over every plant."""
    return continuous(game_of(partial(networks.depots, plants)))


INSTANCES = {
    **{f"bridge-{name}": partial(bridge, contest) for name, contest in CONTESTS.items()},
    "grid-3x3": partial(grid, 3),
    "grid-3x3-whole-defense": partial(grid, 3, defender=False),
    "grid-4x4": partial(grid, 4),
    **{f"transportation-{plants}": partial(transportation, plants) for plants in (8, 10, 12)},
}


def main() -> None:
    """Print the table, and whether fractions beat whole numbers on the 3×3 grid."""
    parser = argparse.ArgumentParser(description=__doc__)
    harness.add_options(parser)
    parser.set_defaults(strategy=["continuous"], time_limit=120)
    records = list(harness.run(harness.trials_of(INSTANCES, parser.parse_args())))
    harness.show(records)
    by_name = {record["instance"]: record for record in records}
    guarantee = by_name.get("grid-3x3", {}).get("lower_bound")
    whole = by_name.get("grid-3x3-whole-defense", {}).get("upper_bound")
    if guarantee is not None and whole is not None:
        print(
            f"\nOn the 3×3 grid the continuous plan guarantees {guarantee:.6g}. No whole-number "
            f"plan guarantees more than {whole:.6g} against the same attacker."
        )


if __name__ == "__main__":
    main()
