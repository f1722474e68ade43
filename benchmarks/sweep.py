"""A sweep of about a minute, on one core and then with --jobs 2. Start-up is part of each time."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import dadgame as dg
from benchmarks import harness


def dadgame(*arguments: object) -> float:
    """Run a command, and return its seconds."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "dadgame", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def intensities(points: int) -> str:
    """About so many values from 1 to 1.2, so close that every point is about as hard."""
    return f"contest.intensity=1:1.2:{0.2 / points:.6f}"


def answers(path: Path) -> list[dict[str, object]]:
    return [dict(row) | {"seconds": None} for row in dg.load_sweep(path).rows]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="about how long one core takes")
    parser.add_argument("--size", type=int, default=9, help="the side of the grid")
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "grid.toml")
        dadgame("generate", "grid", "--size", options.size, "-b", 3, "-L", 3, "-o", scenario)
        # A short trial compiles the kernels, and shows how many points fill the time.
        dadgame("sweep", scenario, "--vary", intensities(4), "-o", trial := Path(folder, "t.csv"))
        warm = [row["seconds"] for row in dg.load_sweep(trial).rows[1:]]
        points = max(options.jobs, round(options.seconds * len(warm) / max(sum(warm), 0.01)))
        files = {jobs: Path(folder, f"{jobs}.csv") for jobs in (1, options.jobs)}
        seconds = {
            jobs: dadgame(
                "sweep", scenario, "--vary", intensities(points), "--jobs", jobs, "-o", to
            )
            for jobs, to in files.items()
        }
        if (rows := answers(files[1])) != answers(files[options.jobs]):
            sys.exit("The two sweeps gave different rows.")
    serial, parallel = seconds[1], seconds[options.jobs]
    print(harness.markdown(["Points", "Serial seconds", f"With --jobs {options.jobs}", "Ratio"]))
    figures = (f"{figure:.2f}" for figure in (serial, parallel, serial / parallel))
    print(harness.markdown_row([f"{len(rows):,}", *figures]))


if __name__ == "__main__":
    main()
