import math

import numpy as np
import pytest

import dadgame as dg
from tests.report.reading import texts

SCENARIO = """
format = 1
[operator]
model = "max-flow"
source = "s"
sink = "t"
arcs = [{ tail = "s", head = "t", capacity = 12 }]
[defender]
budget = 1
max_units = 3
[attacker]
budget = 1
max_units = 3
"""
BOTH = {"defender.budget": [2, 0, 1], "attacker.budget": [1, 2]}
VALUES = [[12 * d / (d + a) for d in (0, 1, 2)] for a in (1, 2)]


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "one.toml").write_text(SCENARIO)
    return tmp_path / "one.toml"


def test_a_curve_for_each_value_of_the_other_key(scenario, ax):
    dg.plot_sweep(dg.sweep(scenario, BOTH), ax=ax)
    assert np.allclose([line.get_ydata() for line in ax.lines], VALUES)
    assert sorted(texts(ax.get_legend())) == ["1", "2", "attacker.budget"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("defender.budget", "Expected flow")


def test_a_heat_map_holds_the_same_values(scenario, ax):
    dg.plot_sweep(dg.sweep(scenario, BOTH), heat_map=True, ax=ax)
    assert np.allclose(ax.images[0].get_array(), VALUES)
    assert [text.get_text() for text in ax.texts] == ["0", "6", "8", "0", "4", "6"]


def test_a_comparison_shows_the_promise_and_what_is_delivered(scenario, ax):
    dg.plot_sweep(dg.sweep(scenario, {"defender.budget": [1, 3]}, compare=True), ax=ax)
    curves = {line.get_label().strip(): list(line.get_ydata()) for line in ax.lines}
    assert curves["best plan"] == pytest.approx([6, 9])
    assert curves["perfect model's plan"] == pytest.approx([0, 9])
    assert len(curves) == 3


def test_failed_points_are_gaps(scenario, ax):
    dg.plot_sweep(dg.sweep(scenario, {"defender.budget": [-1, 1]}), ax=ax)
    assert np.array_equal(ax.lines[0].get_ydata(), [math.nan, 6], equal_nan=True)


@pytest.mark.parametrize(("heat_map", "note"), [(False, "not proven"), (True, "* not proven")])
def test_unproven_points_are_marked(scenario, heat_map, note, ax):
    first, *rest = dg.sweep(scenario, BOTH).rows
    rows = (dict(first) | {"status": "time_limit", "upper_bound": math.inf}, *rest)
    stopped = dg.Sweep(status="complete", task="solve", keys=tuple(BOTH), rows=rows)
    assert note in texts(dg.plot_sweep(stopped, heat_map=heat_map, ax=ax))


def test_text_values_stay_text(scenario, ax):
    names = ["$a_$", "_b"]
    dg.plot_sweep(dg.sweep(scenario, {"name": names, "description": names}), ax=ax)
    ax.figure.draw_without_rendering()
    assert [label.get_text() for label in ax.get_xticklabels()] == [r"\$a_\$", "_b"]
    assert len(ax.get_legend().get_texts()) == 2


def test_mistakes_are_explained(scenario, ax):
    with pytest.raises(dg.DadgameError, match=r"Did you mean 'attacker\.budget'"):
        dg.plot_sweep(dg.sweep(scenario, BOTH), x="atacker.budget", ax=ax)
    with pytest.raises(dg.DadgameError, match="No point of this sweep has a value"):
        dg.plot_sweep(dg.Sweep(status="interrupted", task="solve", keys=("name",), rows=()), ax=ax)
