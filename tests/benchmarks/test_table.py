import os
import shutil
from collections import Counter
from functools import partial
from pathlib import Path

import pytest

import dadgame as dg
from benchmarks import contests, fortification, harness, networks, table
from benchmarks.harness import Trial
from benchmarks.table_summary import summary
from dadgame.io.grid import Grid


def record(grid, strategy, status, seconds, bounds=(5, 5)):
    trial = Trial(grid.name, grid.game, strategy, 60, 1)
    return trial.record(status, seconds=seconds, lower_bound=bounds[0], upper_bound=bounds[1])


def test_the_table_has_the_papers_315_instances_easiest_first():
    grids = table.instances()
    budgets = [grid.budget for grid in grids]
    assert len({grid.name for grid in grids}) == 315
    assert budgets == sorted(budgets)
    assert Counter(budgets) == {4: 35, 6: 70, 8: 70, 9: 35, 12: 70, 16: 35}


def test_a_rerun_does_only_what_is_missing(tmp_path, monkeypatch, capsys):
    ran = []

    def run_here(trials, jobs):
        ran.extend(trial.instance for trial in trials)
        return map(harness.measure, trials)

    monkeypatch.setattr(harness, "run", run_here)
    results, chart = tmp_path / "table.jsonl", tmp_path / "chart.svg"
    subset = f"--sizes 2 --b 2 --levels 2 --strategy auto --results {results} --seeds 1".split()
    table.main(subset)
    results.write_text(results.read_text() + '{"instance": "cut sho')
    table.main([*subset, "2"])
    table.main([*subset, "2", "--summary", "--chart", str(chart)])
    assert ran == ["2x2-b2-L2-s1", "2x2-b2-L2-s2"]
    assert capsys.readouterr().out.endswith("| All | 2/2 | 2/2 |\n")
    assert "auto: 2 of 2" in chart.read_text()
    saved = table.read_records(results)["2x2-b2-L2-s2", "auto"]
    assert saved["lower_bound"] == pytest.approx(
        dg.solve(Grid(2, seed=2).game(), "enumerate").value
    )


def test_only_a_longer_limit_reruns_an_unsolved_instance():
    grid = Grid(3)
    trial, stopped = (
        Trial(grid.name, grid.game, "sra", 60, 1),
        record(grid, "sra", "time_limit", 60),
    )
    assert table.is_done(trial, stopped)
    assert not table.is_done(trial._replace(time_limit=61), stopped)
    assert not table.is_done(trial._replace(threads=2), stopped)
    assert table.is_done(trial._replace(time_limit=61), record(grid, "sra", "optimal", 1))


def test_ratios_cover_only_what_both_sides_solve():
    grids = [Grid(3, seed=seed) for seed in (1, 2, 3)]
    records = [record(grid, "search", "optimal", 1) for grid in grids] + [
        record(grids[0], "def", "optimal", 2),
        record(grids[1], "def", "optimal", 50),
        record(grids[2], "def", "time_limit", 60, bounds=(None, 4)),
    ]
    text = summary(records, grids)
    assert "| `search` | `def` | 2 | 10.0× |" in text
    assert "| 4 | 2/3 | 2/3 |" in text
    assert text.count("conflict") == 1 and f"conflict on {grids[2].name}" in text


def test_a_dying_worker_costs_one_instance():
    builds = {"dies": partial(os._exit, 1), "lives": Grid(2).game}
    records = list(
        harness.run([Trial(name, build, "auto", 60, 1) for name, build in builds.items()])
    )
    assert [one["status"] for one in records] == ["failed", "optimal"]
    assert records[1]["peak_mb"] > 10


def test_the_named_instances_have_their_stated_sizes():
    assert len(networks.city_flow(3_000).components) == 3_000
    assert len(networks.country_path(3_000).components) == pytest.approx(3_000, rel=0.05)
    assert len(networks.grid_path(3, 10, 10).components) == 2 * 7 + 4
    assert len(contests.INSTANCES["depots20-6-shots"]().components) == 20
    assert fortification.INSTANCES["grid40-10-10-7-5"]().defender.budget == 7


def test_another_version_solves_beside_this_one(tmp_path, capsys):
    shutil.copytree(Path(dg.__file__).parent, tmp_path / "dadgame")
    (tmp_path / "dadgame/version.py").write_text('__version__ = "other"')
    (tmp_path / "benchmarks").mkdir()  # a whole checkout has benchmarks of its own
    (tmp_path / "benchmarks/__init__.py").touch()
    trial = Trial("bridge", partial(contests.game_of, networks.bridge, 2), "enumerate", 60, 1)
    records = list(harness.run([trial, trial._replace(library=str(tmp_path))]))
    assert [one["version"] for one in records] == [dg.__version__, "other"]
    harness.show(records)
    assert "On the 1 that both prove" in capsys.readouterr().out
