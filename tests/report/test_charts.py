"""The plots other than the network and the sweep draw the numbers that they are given."""

import math
from xml.etree import ElementTree

import attrs
import numpy as np
import pytest

import dadgame as dg
from dadgame.report.catalog import drawing
from dadgame.report.figures import picture
from dadgame.results import Bounds
from tests.games import flow_game
from tests.report.reading import callouts, label_boxes, overlaps, texts


def test_the_two_plans_stand_side_by_side(bridge_game, bridge_comparison, ax):
    left, right = dg.plot_comparison(bridge_game, bridge_comparison, ax=ax).child_axes
    assert [label[0] for label in callouts(left)].count("■2") == 2
    assert [label[0] for label in callouts(right)] == ["■1"] * 4
    assert {"promised flow: 15; really: 6.6667", "expected flow: 8.5"} <= set(texts(ax))


def test_a_plan_without_a_network_is_drawn_as_bars(plant_game, ax):
    scored = dg.evaluate(plant_game, {"pump": 2}, {"pump": 1, "$valve$": 1})
    defense, attack = dg.plot_plan(plant_game, scored, ax=ax).containers
    assert (list(defense.datavalues), list(attack.datavalues)) == ([2, 0], [1, 1])
    assert [text.get_text() for text in ax.texts] == ["survives 67%", "survives 0%"]


def test_few_outcomes_get_a_bar_each(plant_game, ax):
    scored = dg.evaluate(plant_game, {"pump": 2}, {"pump": 1})
    dg.plot_distribution(scored, ax=ax)
    bars = [(bar.get_center()[0], bar.get_height()) for bar in ax.patches]
    assert np.allclose(bars, [(3, 1 / 3), (9, 2 / 3)])
    assert [line.get_xdata()[0] for line in ax.lines] == pytest.approx([7, 3])


def test_many_outcomes_get_a_histogram_that_loses_no_chance(bridge_comparison, ax):
    spread = dg.Distribution.of(np.arange(500.0), np.ones(500), maximize=False)
    dg.plot_distribution(attrs.evolve(bridge_comparison.perfect_plan, distribution=spread), ax=ax)
    assert len(ax.patches) == 40
    assert sum(bar.get_height() for bar in ax.patches) == pytest.approx(1)
    assert "lower is better" in ax.get_xlabel()


@pytest.mark.parametrize(
    "contest", [dg.Tullock(), dg.Binomial(3), lambda d, a: d / (d + a) if a else 1]
)
def test_contest_curves_follow_the_formula(contest, ax):
    dg.plot_contest(contest, max_units=3, ax=ax)
    expected = [[d / (d + a) for d in range(4)] for a in (1, 2, 3)]
    assert np.allclose([line.get_ydata() for line in ax.lines], expected)


def test_a_components_own_table_is_drawn_with_its_hazard(ax):
    rows = [[0.9, 0.2, 0.1], [0.95, 0.5, 0.3], [1, 0.8, 0.6]]
    game = flow_game(component_contests={"a->b": dg.Table(survival=rows)})
    dg.plot_contest(game, ("a", "b"), ax=ax)
    assert np.allclose([line.get_ydata() for line in ax.lines], np.transpose(rows))


@pytest.mark.parametrize("maximize", [True, False])
def test_convergence_names_the_defenders_side_and_skips_unknown_bounds(
    bridge_comparison, maximize, ax
):
    history = Bounds(0.1, 2, math.inf), Bounds(0.2, 2, 9)
    solution = attrs.evolve(
        bridge_comparison.imperfect,
        history=history,
        maximize=maximize,
        seconds=0.3,
        lower_bound=5,
        upper_bound=9,
    )
    guarantee, limit = dg.plot_convergence(solution, ax=ax).lines
    lower, upper = (guarantee, limit) if maximize else (limit, guarantee)
    assert guarantee.get_label() == f"guaranteed by the best plan: {5 if maximize else 9}"
    assert np.array_equal(lower.get_ydata(), [2, 2, 5])
    assert np.array_equal(upper.get_ydata(), [math.nan, 9, 9], equal_nan=True)


def full_tree(depth, probability=1.0):
    children = [
        full_tree(depth - 1, probability / 2) | {"states": [state]} for state in (0, 1) if depth
    ]
    cell = {"probability": probability, "lower": 1, "upper": 1 + depth, "children": children}
    return cell | {"component": f"${depth}$" if depth else None}


@pytest.mark.parametrize("depth", [0, 2, 9])
def test_a_partition_tree_accounts_for_every_cell_without_overlaps(bridge_comparison, depth, ax):
    trees = [{"attack": {"s->a": 1}, "root": full_tree(depth)}]
    dg.plot_partition(attrs.evolve(bridge_comparison.imperfect, details={"trees": trees}), ax=ax)
    folded = [int(text.split()[-2]) for text in texts(ax) if "holds" in text]
    assert sum(folded) + sum(text.endswith("· 1") for text in texts(ax)) == 2**depth
    assert overlaps(label_boxes(ax)) == []


def test_a_solution_without_a_tree_names_the_strategy_to_use(bridge_comparison, ax):
    with pytest.raises(dg.DadgameError, match="'sra'"):
        dg.plot_partition(bridge_comparison.perfect, ax=ax)


@pytest.mark.parametrize("kind", ["network", "plan", "compare"])
def test_names_stay_text_in_a_picture(odd_game, kind):
    draw, size, fill = drawing(kind, odd_game, dg.compare(odd_game))
    svg = ElementTree.fromstring(picture(draw, size, "svg", fill))
    assert set(odd_game.components) <= set(svg.itertext())
