"""Rerun the paper's table: grids of 3×3 to 9×9, b and L from 2 to 4, five draws of each.

Each result is saved at once, so the same command resumes where it stopped. Only the unsolved
instances are run again under a longer time limit.
"""

import argparse
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import product
from pathlib import Path

from benchmarks import harness
from benchmarks.harness import Record, Trial
from benchmarks.table_summary import draw_chart, summary
from dadgame import DadgameError, plugins
from dadgame.io.grid import Grid

SIZES = range(3, 10)
FACTORS = LEVELS = range(2, 5)
SEEDS = range(1, 6)


def instances(
    sizes: Iterable[int] = SIZES,
    factors: Iterable[int] = FACTORS,
    levels: Iterable[int] = LEVELS,
    seeds: Iterable[int] = SEEDS,
) -> list[Grid]:
    """The instances, easiest first. Budgets weigh more than sizes."""
    grids = (Grid(*setting) for setting in product(sizes, factors, levels, seeds))
    return sorted(grids, key=lambda grid: (grid.budget, grid.size, grid.levels, grid.seed))


def read_records(path: Path) -> dict[tuple[str, str], Record]:
    """The latest record of each instance and strategy."""
    records = {}
    for line in path.read_text().splitlines() if path.exists() else ():
        with suppress(json.JSONDecodeError):  # a kill can cut a line short
            record = json.loads(line)
            records[record["instance"], record["strategy"]] = record
    return records


def is_done(trial: Trial, record: Record | None) -> bool:
    """Would running this trial only repeat the record?"""
    if record is None or record["status"] == "failed" or record["threads"] != trial.threads:
        return False
    return record["status"] != "time_limit" or record["time_limit"] >= trial.time_limit


def saving(records: Iterable[Record], path: Path) -> Iterator[Record]:
    """Append each record to the file as it passes."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a") as file:
        if path.read_text()[-1:] not in ("", "\n"):
            print(file=file)
        for record in records:
            print(json.dumps(record), file=file, flush=True)
            yield record


def parse(arguments: list[str] | None) -> argparse.Namespace:
    """The command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    harness.add_options(parser)
    for flag, default in (("sizes", SIZES), ("b", FACTORS), ("levels", LEVELS), ("seeds", SEEDS)):
        parser.add_argument(
            f"--{flag}",
            type=int,
            nargs="+",
            default=default,
            metavar="N",
            help=f"default: {default[0]} to {default[-1]}",
        )
    parser.add_argument("--budgets", type=int, nargs="+", metavar="N", help="only these b × L")
    parser.add_argument("--jobs", type=int, default=1, help="solves at a time; default: 1")
    parser.add_argument(
        "--results", type=Path, default=Path("build/table.jsonl"), help="default: %(default)s"
    )
    parser.add_argument("--summary", action="store_true", help="solve nothing; print Markdown")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="draw solved against time")
    options = parser.parse_args(arguments)
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    return options


def main(arguments: list[str] | None = None) -> None:
    """Run what is missing, and summarize the chosen instances."""
    options = parse(arguments)
    grids = instances(options.sizes, options.b, options.levels, options.seeds)
    grids = [grid for grid in grids if not options.budgets or grid.budget in options.budgets]
    trials = harness.trials_of({grid.name: grid.game for grid in grids}, options, options.jobs)
    if not options.summary:
        for strategy in set(options.strategy) - {"auto"}:
            plugins.find("strategy", strategy)
        known = read_records(options.results)
        missing = [
            one for one in trials if not is_done(one, known.get((one.instance, one.strategy)))
        ]
        print(f"{len(missing)} of {len(trials)} solves to do, saved in {options.results}.\n")
        harness.show(saving(harness.run(missing, options.jobs), options.results))
        print()
    chosen = {trial.instance for trial in trials}
    records = [one for one in read_records(options.results).values() if one["instance"] in chosen]
    if not records:
        sys.exit(f"{options.results} holds none of these instances. Run them without --summary.")
    print(summary(records, grids))
    if options.chart:
        draw_chart(records, options.chart)


if __name__ == "__main__":
    try:
        main()
    except DadgameError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        print("Stopped. The same command resumes.", file=sys.stderr)
        sys.exit(130)
