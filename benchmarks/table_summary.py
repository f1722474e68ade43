"""The records of `table`, as Markdown and as a chart."""

from collections.abc import Callable, Sequence
from itertools import combinations, cycle
from pathlib import Path
from statistics import geometric_mean, mean, median

from benchmarks.harness import Record, figure, markdown
from dadgame.io.grid import Grid

Runs = dict[str, dict[str, Record]]
"""Records by strategy and instance."""


def by_strategy(records: Sequence[Record]) -> Runs:
    """Group the records."""
    runs: Runs = {}
    for record in records:
        runs.setdefault(record["strategy"], {})[record["instance"]] = record
    return runs


def solved(run: dict[str, Record]) -> dict[str, float]:
    """The seconds of each instance that was proven optimal."""
    return {name: one["seconds"] for name, one in run.items() if one["status"] == "optimal"}


def summary(records: Sequence[Record], grids: Sequence[Grid]) -> str:
    """Totals, solved counts by budget and size, and speed ratios."""
    runs = by_strategy(records)
    parts = [_totals(runs)]
    for strategy, run in runs.items():
        parts += [f"Solved by `{strategy}`, of those run:", _counts(run, grids)]
    if len(runs) > 1:
        parts += ["Speed, over the instances that both solve:", _ratios(runs)]
    return "\n\n".join([*parts, *contradictions(runs)])


def _totals(runs: Runs) -> str:
    def over(run: dict[str, Record], key: str, combine: Callable, form: str) -> str:
        values = [record[key] for record in run.values() if record.get(key) is not None]
        return figure(combine(values) if values else None, form)

    def listed(run: dict[str, Record], key: str) -> str:
        return ", ".join(f"{value:g}" for value in sorted({one[key] for one in run.values()}))

    rows = []
    for strategy, run in runs.items():
        done = {name: run[name] for name in solved(run)}
        stopped = {name: one for name, one in run.items() if one["status"] == "time_limit"}
        rows.append(
            {
                "Strategy": f"`{strategy}`",
                "Limit (s)": listed(run, "time_limit"),
                "Threads": listed(run, "threads"),
                "Solved": f"{len(done)} of {len(run)}",
                "Refused or failed": len(run) - len(done) - len(stopped),
                "Median solve (s)": over(done, "seconds", median, ".3g"),
                "Mean refinements": over(done, "refinements", mean, ",.1f"),
                "Median open gap": over(stopped, "gap", median, ".1%"),
                "Worst open gap": over(stopped, "gap", max, ".1%"),
                "Peak MB": over(run, "peak_mb", max, ",.0f"),
            }
        )
    return markdown(list(rows[0]), (row.values() for row in rows))


def _counts(run: dict[str, Record], grids: Sequence[Grid]) -> str:
    tried, done = [grid for grid in grids if grid.name in run], solved(run)
    sizes = sorted({grid.size for grid in tried})

    def count(budget: int | None, size: int | None) -> str:
        names = [
            one.name for one in tried if budget in (None, one.budget) and size in (None, one.size)
        ]
        return f"{sum(name in done for name in names)}/{len(names)}" if names else "-"

    return markdown(
        ["Budget", *(f"{size}×{size}" for size in sizes), "All"],
        (
            ["All" if budget is None else budget, *(count(budget, size) for size in [*sizes, None])]
            for budget in [*sorted({grid.budget for grid in tried}), None]
        ),
    )


def _ratios(runs: Runs) -> str:
    rows = []
    for first, second in combinations(runs, 2):
        ours, theirs = solved(runs[first]), solved(runs[second])
        if both := ours.keys() & theirs.keys():
            ratio = geometric_mean(theirs[name] / ours[name] for name in both)
            faster, slower = (first, second) if ratio >= 1 else (second, first)
            rows.append([f"`{faster}`", f"`{slower}`", len(both), f"{max(ratio, 1 / ratio):,.1f}×"])
    return markdown(["Faster", "Slower", "Instances", "Geometric mean"], rows)


def contradictions(runs: Runs) -> list[str]:
    """A line for each instance on which two exact strategies' bounds exclude each other."""
    lines = []
    for first, second in combinations(sorted(runs.keys() - {"perfect"}), 2):
        for name in sorted(runs[first].keys() & runs[second].keys()):
            lows, highs = (
                [
                    bound
                    for one in (first, second)
                    if (bound := runs[one][name].get(side)) is not None
                ]
                for side in ("lower_bound", "upper_bound")
            )
            if lows and highs and max(lows) > min(highs) + 1e-5 * max(abs(min(highs)), 1):
                lines.append(f"**The bounds of `{first}` and `{second}` conflict on {name}.**")
    return lines


def draw_chart(records: Sequence[Record], path: Path) -> None:
    """Draw how many instances each strategy solves within a given time apiece."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    chart = Figure(figsize=(7, 4), dpi=150, layout="constrained")
    ax = chart.subplots()
    end = max(max(one["time_limit"], one.get("seconds", 0)) for one in records)
    start = min([end, *(one["seconds"] for one in records if "seconds" in one)]) / 2
    looks = cycle([("#0072B2", "-"), ("#D55E00", "--"), ("#009E73", "-."), ("#000000", ":")])
    for (strategy, run), (color, dashes) in zip(by_strategy(records).items(), looks, strict=False):
        times = sorted(solved(run).values())
        limit = max([*times, *(one["time_limit"] for one in run.values())])
        ax.step(
            [start, *times, limit],
            [*range(len(times) + 1), len(times)],
            where="post",
            color=color,
            linestyle=dashes,
            label=f"{strategy}: {len(times)} of {len(run)}",
        )
    ax.set(xscale="log", xlim=(start, end), xlabel="Seconds per instance")
    ax.set(ylim=(0, None), ylabel="Instances proven optimal")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25)
    chart.legend(frameon=False, loc="outside upper center", ncols=4)
    chart.savefig(path)
