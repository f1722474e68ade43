"""Times solves in worker processes, so that a crash costs one instance and not the run."""

import argparse
import gc
import math
import multiprocessing
import os
import resource
import signal
import sys
import tempfile
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatch
from functools import cache
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import dadgame as dg

Record = dict[str, Any]


class Trial(NamedTuple):
    """One solve. `build` makes the game in the worker, and must be picklable."""

    instance: str
    build: Callable[[], dg.Game]
    strategy: str
    time_limit: float
    threads: int
    library: str | None = None
    """A folder that holds another version of the package, to solve with in place of this one."""

    def record(self, status: str, **measured: Any) -> Record:
        """The trial's settings, and how it went."""
        settings = {key: value for key, value in self._asdict().items() if key != "build"}
        return {**settings, "version": dg.__version__, "status": status, **measured}


def measure(trial: Trial) -> Record:
    """Solve in this process. The time leaves out building the game; the memory includes it."""
    _reset_peak_memory()
    game = trial.build()
    start, cpu_start = time.perf_counter(), time.process_time()
    solution = dg.solve(game, trial.strategy, time_limit=trial.time_limit, threads=trial.threads)
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
    bounds = {key: getattr(solution, key) for key in ("lower_bound", "upper_bound", "gap")}
    return trial.record(
        solution.status,
        seconds=seconds,
        cpu_seconds=cpu_seconds,
        peak_mb=_peak_megabytes(),
        components=len(game.components),
        **{key: value if math.isfinite(value) else None for key, value in bounds.items()},
        refinements=solution.details.get("refinements"),
    )


def _reset_peak_memory() -> None:
    """Linux can restart the count. Elsewhere the peak is that of the worker's whole life."""
    gc.collect()
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_megabytes() -> float:
    with suppress(OSError):
        status = Path("/proc/self/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # an interrupted solve is no measurement
    warm = set()
    with suppress(EOFError, BrokenPipeError):
        while trial := pipe.recv():
            try:
                if (kind := (trial.strategy, type(trial.build().recourse))) not in warm:
                    measure(trial._replace(time_limit=min(trial.time_limit, 0.5)))
                    warm.add(kind)  # its imports and kernels are now loaded
                record = measure(trial)
            except dg.UnsupportedGameError as error:
                record = trial.record("refused", message=str(error))
            except Exception as error:
                record = trial.record("failed", message=f"{type(error).__name__}: {error}")
            pipe.send(record)


def run(trials: Sequence[Trial], jobs: int = 1) -> Iterator[Record]:
    """Yield each trial's record as it ends, with `jobs` trials running at a time."""
    if trials:
        # A worker that has compiled keeps the compiler's memory, so another process does that.
        first_of_each = {
            (trial.strategy, trial.library): trial._replace(time_limit=0.1)
            for trial in trials[::-1]
        }
        list(_dispatch(deque(first_of_each.values()), 1))
    yield from _dispatch(deque(trials), jobs)


@cache
def _benchmarks_alone() -> tempfile.TemporaryDirectory[str]:
    """A folder from which to import these benchmarks, since another version has its own."""
    folder = tempfile.TemporaryDirectory()
    Path(folder.name, "benchmarks").symlink_to(Path(__file__).resolve().parent)
    return folder


def _start_worker(library: str | None, workers: list[BaseProcess]) -> Connection:
    context, path = multiprocessing.get_context("spawn"), sys.path
    ours, theirs = context.Pipe()
    workers.append(context.Process(target=_serve, args=(theirs,), daemon=True))
    if library:
        sys.path = [_benchmarks_alone().name, library, *path]  # a spawned process inherits it
    try:
        workers[-1].start()
    finally:
        sys.path = path
    theirs.close()
    return ours


def _dispatch(waiting: deque[Trial], jobs: int) -> Iterator[Record]:
    workers, idle, busy = [], defaultdict(list), {}
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                library = waiting[0].library
                pipe = idle[library].pop() if idle[library] else _start_worker(library, workers)
                busy[pipe] = waiting.popleft()
                pipe.send(busy[pipe])
            for pipe in wait(busy):
                trial = busy.pop(pipe)
                try:
                    record = pipe.recv()
                    idle[trial.library].append(pipe)
                except (EOFError, ConnectionError):
                    record = trial.record("failed", message="The worker process died.")
                yield record
    finally:
        for worker in workers:
            worker.kill()
            worker.join()


def figure(value: float | None, form: str) -> str:
    """A number, or a dash where there is none."""
    return "-" if value is None else format(value, form)


def markdown_row(cells: Iterable[object]) -> str:
    """One line of a Markdown table."""
    return f"| {' | '.join(map(str, cells))} |"


def markdown(headers: Sequence[object], rows: Iterable[Iterable[object]] = ()) -> str:
    """A Markdown table."""
    return "\n".join(map(markdown_row, [headers, ["---"] * len(headers), *rows]))


COLUMNS = {
    "components": ("Components", ","),
    "seconds": ("Seconds", ".3f"),
    "peak_mb": ("Peak MB", ",.0f"),
    "lower_bound": ("Lower bound", ".7g"),
    "upper_bound": ("Upper bound", ".7g"),
    "gap": ("Gap", ".2%"),
}


def show(records: Iterable[Record]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    print(markdown(["Instance", "Strategy", "Status", *(title for title, _ in COLUMNS.values())]))
    shown = []
    for record in records:
        shown.append(record)
        strategy = record["strategy"] + (f" of {record['library']}" if record["library"] else "")
        status = ": ".join(filter(None, [record["status"], record.get("message")]))
        figures = (figure(record.get(key), form) for key, (_, form) in COLUMNS.items())
        print(markdown_row([record["instance"], strategy, status, *figures]), flush=True)
    if any(record["library"] for record in shown):
        print("\n" + _side_by_side(shown))


def _side_by_side(records: list[Record]) -> str:
    """How many games each version proves, and its speed on those that both do."""
    sides: dict[bool, dict[tuple[str, str], float]] = {False: {}, True: {}}
    for record in records:
        if record["status"] == "optimal":
            sides[bool(record["library"])][record["instance"], record["strategy"]] = record[
                "seconds"
            ]
    ours, theirs = sides.values()
    ratios = [theirs[key] / ours[key] for key in ours if key in theirs]
    counts = f"Proven: {len(ours)}, and {len(theirs)} by the other version."
    if not ratios:
        return counts
    speed = geometric_mean(ratios)
    return f"{counts} On the {len(ratios)} that both prove: {speed:.1f} times as fast."


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the options that every benchmark takes."""
    parser.add_argument("--strategy", nargs="+", default=["search"], help="default: search")
    parser.add_argument("--time-limit", type=float, default=60, help="per solve; default: 60 s")
    parser.add_argument("--threads", type=int, help="per solve; default: its share of the cores")
    parser.add_argument("--only", nargs="+", default=["*"], metavar="GLOB", help="instance names")


def trials_of(
    instances: dict[str, Callable[[], dg.Game]], options: argparse.Namespace, jobs: int = 1
) -> list[Trial]:
    """The trials that the options ask for."""
    threads = options.threads or max(cores() // jobs, 1)
    trials = [
        Trial(name, build, strategy, options.time_limit, threads)
        for name, build in instances.items()
        if any(fnmatch(name, glob) for glob in options.only)
        for strategy in options.strategy
    ]
    if not trials:
        sys.exit(f"No instance matches. Their names are like {next(iter(instances), '')!r}.")
    return trials


def main(instances: dict[str, Callable[[], dg.Game]], description: str | None) -> None:
    """The command line of a benchmark that solves a few named instances."""
    parser = argparse.ArgumentParser(description=description)
    add_options(parser)
    parser.add_argument(
        "--beside", metavar="FOLDER", help="also solve each game with the package in this folder"
    )
    options = parser.parse_args()
    if options.beside and not (Path(options.beside) / "dadgame").is_dir():
        parser.error(f"{options.beside} holds no folder named dadgame")
    libraries = [None, options.beside] if options.beside else [None]
    trials = trials_of(instances, options)
    show(run([trial._replace(library=library) for trial in trials for library in libraries]))
