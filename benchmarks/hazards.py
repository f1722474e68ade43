"""Time sampled solves of grids on which every arc can fail, and estimate their gaps."""

import argparse
import time
from functools import partial

import attrs

import dadgame as dg
from benchmarks import harness
from dadgame.io.grid import Grid

HAZARD = dg.Hazard([dg.Event("wear", 0.6, 0.05), dg.Event("storm", 0.1, 0.2)], mitigation=0.7)
HEADERS = "Instance", "Components", "Seconds", "Value", "Proven bounds", "Estimated gap"


def stormy_grid(size: int, defense: int, attack: int) -> dg.Game:
    """Maximum flow across the paper's grid, with up to two units on an arc."""
    players = {"defender": dg.Defender(defense, 2), "attacker": dg.Attacker(attack, 2)}
    return attrs.evolve(Grid(size).game(), **players, hazard=HAZARD)


INSTANCES = {
    "6x6": partial(stormy_grid, 6, 10, 0),
    "6x6-attacked": partial(stormy_grid, 6, 10, 2),
    "17x17": partial(stormy_grid, 17, 20, 0),
    "17x17-attacked": partial(stormy_grid, 17, 20, 2),
}


def main() -> None:
    """Print a Markdown table, each row as soon as it is known."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, help="per solve; default: none")
    parser.add_argument("--only", nargs="+", choices=INSTANCES, default=list(INSTANCES))
    options = parser.parse_args()
    dg.solve(stormy_grid(2, 1, 1), dg.SAA(samples=10, replications=0))  # compiles the kernels
    print(harness.markdown(HEADERS))
    for name in options.only:
        game, start = INSTANCES[name](), time.perf_counter()
        found = dg.solve(game, "saa", time_limit=options.time_limit, threads=1)
        cells = (
            f"{len(game.components):,}",
            f"{time.perf_counter() - start:.0f}",
            f"{found.value:.2f} ± {found.interval[1] - found.value:.2f}",
            f"{found.lower_bound:.1f} to {found.upper_bound:.1f}",
            harness.figure(found.estimated_gap and found.estimated_gap / found.value, ".2%"),
        )
        print(harness.markdown_row([name, *cells]), flush=True)


if __name__ == "__main__":
    main()
