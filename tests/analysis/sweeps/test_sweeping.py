import csv
import math
import pickle
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dadgame as dg
from dadgame import plugins
from dadgame.analysis.sweeps.grid import grid
from dadgame.analysis.sweeps.journal import Journal
from dadgame.analysis.sweeps.table import COLUMNS
from tests.analysis.oracle import Interrupted
from tests.analysis.sweeps.studies import SPY, marks, study, untimed

BUDGETS = {"defender.budget": "0:3"}


@pytest.fixture
def pipes(tmp_path):
    return study(tmp_path)


@pytest.fixture
def saved(tmp_path):
    return tmp_path / "results.csv"


def column(sweep, name):
    return [row[name] for row in sweep.rows]


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("0:3", [0, 1, 2, 3]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("4:0:-2, 9", [4, 2, 0, 9]),
        (".5,1,2.0,2", [0.5, 1, 2]),
        ("tullock, logistic", ["tullock", "logistic"]),
        ("true,false", [True, False]),
        ('"a,b",["c","d"]', ["a,b", ["c", "d"]]),
        (np.arange(2), [0, 1]),
        (3, [3]),
    ],
)
def test_values_are_read_as_typed(given, values):
    assert repr([point["key"] for point in grid({"key": given})]) == repr(values)


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({}, {}, "needs scenario keys"),
        ({"defender.budget": "8:0"}, {}, "never reaches"),
        ({"defender.budget": "0:8:0"}, {}, "never reaches"),
        ({"defender.budget": "0..8"}, {}, "not a range"),
        ({"defender.budget": ""}, {}, "no values"),
        ({"defender.budget": "0:1e99"}, {}, "more than 100,000 points"),
        ({"defender.budget": [None]}, {}, "cannot take"),
        ({"defender.budgt": "0:8"}, {}, "Did you mean.*budget"),
        (BUDGETS, {"strategy": "enumrate"}, "Did you mean 'enumerate'"),
        (BUDGETS, {"defense": {"huge": 1}}, "Unknown component"),
        (BUDGETS, {"compare": True, "target": 3}, "only one of"),
        (BUDGETS, {"jobs": 0}, "jobs must be"),
        (BUDGETS, {"time_limit": -1}, "time_limit must be"),
    ],
)
def test_a_sweep_that_cannot_work_is_refused_before_it_writes(pipes, saved, vary, options, message):
    with pytest.raises(dg.DadgameError, match=message):
        dg.sweep(pipes, vary, output=saved, **options)
    assert not saved.exists()


def test_each_point_has_one_row_in_the_order_of_the_grid(pipes, saved):
    steps = []
    result = dg.sweep(
        pipes,
        {"attacker.budget": [0, 1], **BUDGETS},
        output=saved,
        progress=lambda *step: steps.append(step),
    )
    assert column(result, "value") == pytest.approx([14, 14, 14, 14, 4, 9, 10, 32 / 3])
    assert result.rows[-1]["defense"] == {"big": 2, "small": 1}
    assert steps == [(done, 8) for done in range(9)]
    assert dg.load_sweep(saved) == result == pickle.loads(pickle.dumps(result))
    frame = result.to_frame()
    assert list(frame.columns[:4]) == ["attacker.budget", "defender.budget", "status", "value"]
    assert frame.groupby("attacker.budget")["value"].min().tolist() == [14, 4]


def test_a_point_can_compare_score_a_plan_or_find_a_budget(pipes):
    compared = dg.sweep(pipes, {"defender.budget": [4]}, compare=True).rows[0]
    assert (compared["promised"], compared["ties"], compared["loss"]) == (14, 1, 0)
    scored = dg.sweep(pipes, {"contest.advantage": [1, 3]}, defense={"big": 1, "small": 1})
    assert column(scored, "value") == pytest.approx([9, 11.5]) and column(scored, "cvar") == [4, 4]
    needed = dg.sweep(pipes, {"attacker.budget": "0:2"}, target=10)
    assert column(needed, "budget") == [0, 2, None]
    assert column(needed, "status") == ["optimal", "optimal", "unreachable"]


def test_a_failing_point_is_recorded_and_tried_again(pipes, saved):
    vary = {"operator.arcs": ["late.csv", "arcs.csv"], "defender.budget": [-1, 1]}
    first = dg.sweep(pipes, vary, output=saved)
    assert column(first, "status") == ["error", "error", "error", "optimal"]
    assert "late.csv" in first.rows[1]["error"] and "budget" in first.rows[2]["error"]
    pipes.with_name("late.csv").write_text("tail,head,capacity\ns,t,6\n")
    assert column(dg.sweep(pipes, vary, output=saved), "value") == [None, 3, None, 9]


def test_a_rerun_does_only_what_is_missing_and_drops_nothing(tmp_path, saved):
    path = study(tmp_path, spying=True)
    dg.sweep(path, {"contest.mark": "0:3"}, output=saved)
    assert marks(tmp_path) == {1, 2, 3}
    saved.write_bytes(saved.read_bytes()[:-5])  # as a kill in mid-write leaves it
    again = dg.sweep(path, {"contest.mark": [0, 2, 3, 4]}, output=saved)
    assert marks(tmp_path) == {3, 4} and column(again, "contest.mark") == [0, 2, 3, 4]
    assert sorted(column(dg.load_sweep(saved), "contest.mark")) == [0, 1, 2, 3, 4]


def test_only_more_time_reruns_a_point_that_ran_out_of_it(pipes, saved):
    run = partial(dg.sweep, pipes, {"defender.budget": [3]}, strategy="enumerate", output=saved)
    assert column(run(time_limit=0), "status") == ["time_limit"]
    steps = []
    run(time_limit=0, progress=lambda *step: steps.append(step))
    assert steps == [(1, 1)]
    assert column(run(), "status") == ["optimal"]


def test_ctrl_c_saves_the_finished_points_only(pipes, saved):
    def impatient(done, total):
        if done == 2:
            raise KeyboardInterrupt

    stopped = dg.sweep(pipes, BUDGETS, output=saved, progress=impatient)
    assert stopped.status == "interrupted" and dg.load_sweep(saved).rows == stopped.rows
    assert untimed(stopped) == untimed(dg.sweep(pipes, BUDGETS))[:2]
    in_a_solve = dg.sweep(pipes, BUDGETS, strategy=Interrupted())
    assert (in_a_solve.status, in_a_solve.rows) == ("interrupted", ())


@pytest.mark.parametrize(
    ("file", "old", "new", "changes"),
    [
        ("study.toml", "budget = 1", "budget = 2", {}),
        ("arcs.csv", "10", "11", {}),
        ("spy.py", "else 1", "else 0.9", {}),
        ("results.csv", "status", "state", {}),
        ("results.csv", "optimal,", "", {}),
        ("arcs.csv", "", "", {"gap": 0.1}),
        ("arcs.csv", "", "", {"strategy": "perfect"}),
        ("arcs.csv", "", "", {"compare": True}),
        ("arcs.csv", "", "", {"vary": {"attacker.budget": [1]}}),
    ],
)
def test_other_results_are_never_mixed_in_or_overwritten(tmp_path, saved, file, old, new, changes):
    path = study(tmp_path, spying=True)
    dg.sweep(path, BUDGETS, output=saved)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    if (tmp_path / "spy.py").read_text() != SPY:
        plugins.load_file(tmp_path / "spy.py")
    before = saved.read_bytes()
    with pytest.raises(dg.DadgameError, match=r"results\.csv.*another file"):
        dg.sweep(path, **{"vary": BUDGETS, "output": saved} | changes)
    assert saved.read_bytes() == before


NAMES = st.text("=+-@;,\"'\\\t\r\n 1eé\u2028") | st.text() | st.sampled_from(["inf", "null", "{}"])


@settings(max_examples=100)
@given(name=NAMES, value=st.floats(allow_nan=False))
def test_any_name_comes_back_exactly_and_never_runs_as_a_formula(tmp_path_factory, name, value):
    path, columns = tmp_path_factory.getbasetemp() / "names.csv", ("=key", *COLUMNS["solve"])
    row = dict.fromkeys(columns) | {"=key": name, "defense": {name: 1}, "error": name}
    Journal(path, columns).rewrite([row, row | {"value": value, "upper_bound": -math.inf}])
    assert dg.load_sweep(path).rows == (row, row | {"value": value, "upper_bound": -math.inf})
    header, line, _ = path.read_text(encoding="utf-8").splitlines()
    for separator in ",;":
        cells = [cell for row in csv.reader([header, line], delimiter=separator) for cell in row]
        assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
