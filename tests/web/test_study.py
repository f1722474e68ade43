"""The state behind the page, against enumeration and against fresh solves."""

import json
import random
import threading
from math import inf
from pathlib import Path

import attrs
import pytest

import dadgame as dg
from dadgame.io.grid import Grid
from dadgame.report.wording import amount, percent
from dadgame.results import Bounds
from dadgame.web import work as work_module
from dadgame.web.downloads import DOWNLOADS
from dadgame.web.scene import scene
from dadgame.web.study import MAX_PINS
from dadgame.web.view import DIGITS, OPTIMAL, _chart, view
from tests.games import flow_game

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def answer(study, do=None, **details):
    """The view once the whole answer is there, as the page would receive it."""
    if do:
        study.act({"do": do, **details})
    study.wait(lambda: not study.busy, 300)
    shown = json.loads(json.dumps(view(study), allow_nan=False, default=float))
    assert not shown["busy"]
    return shown


def plan(study, shown, player="defense"):
    names = study.first.game.components
    return {names[int(at)]: mark[player] for at, mark in shown["marks"].items() if mark[player]}


def figure(text):
    return pytest.approx(float(text.split()[0].replace(",", "")), rel=1e-4)


def downloaded_game(study, folder):
    path = folder / "downloaded.toml"
    path.write_bytes(DOWNLOADS["scenario.toml"](study))
    return dg.load(path)


def random_action(rng, controls):
    on_component = {"component": rng.randrange(5), "step": rng.choice([-1, 0, 0, 1])}
    control = rng.choice(controls)
    value = rng.choice(control["options"] or ([0, 0.3, 1] if control["step"] < 1 else [1, 2, 3]))
    return rng.choice(
        [
            {"do": verb, **on_component}
            for verb in ("defend", "defend", "attack", "require", "forbid")
        ]
        + [{"do": "set", "key": control["key"], "value": value}] * 3
        + [{"do": verb} for verb in ("optimize", "undo", "respond")]
    )


@pytest.mark.parametrize("seed", range(4))
def test_any_conversation_agrees_with_enumeration(seed, bridge, study_of, tmp_path):
    """Some questions are overtaken by the next, which must leave no trace in its answer."""
    rng, study = random.Random(seed), study_of(bridge)
    for _ in range(15):
        for _ in range(rng.choice([1, 1, 3])):
            before = study.work.question
            try:
                study.act(random_action(rng, view(study)["controls"]))
            except dg.DadgameError:
                assert study.work.question is before or study.work.optimized
        shown, game = answer(study), downloaded_game(study, tmp_path)
        defense, attack = plan(study, shown), plan(study, shown, "attack")
        best, worst = dg.solve(game, "enumerate").value, dg.evaluate(game, defense).value
        played = dg.evaluate(game, defense, attack).value
        assert played == figure(shown["answer"]["value"])
        assert shown["playing"] or played == pytest.approx(worst)
        assert best == figure(shown["best"]["value"])
        if worst == pytest.approx(best):
            assert shown["best"]["distance"] == OPTIMAL
        else:
            assert shown["best"]["distance"].startswith(f"Your plan is {amount(best - worst)} ")


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*.toml")), ids=lambda path: path.stem)
def test_every_bundled_scenario_can_be_optimized_edited_and_taken_away(path, study_of, tmp_path):
    study, game = study_of(path), dg.load(path)
    assert [one["name"] for one in scene(study.first.scenario)["components"]] == [*game.components]
    shown = answer(study, "optimize")
    assert (shown["errors"], shown["best"]["distance"]) == ({}, OPTIMAL)
    assert dg.evaluate(game, plan(study, shown)).value == figure(shown["answer"]["value"])
    assert dg.solve(game).value == figure(shown["answer"]["value"])
    for control in shown["controls"]:
        lowered = control["value"] if control["options"] else control["value"] * 0.9
        value = max(int(lowered), 1) if control["step"] == 1 and not control["options"] else lowered
        study.act({"do": "set", "key": control["key"], "value": value})
        assert {one.key: one.value for one in study.work.question.controls}[control["key"]] == value
    assert downloaded_game(study, tmp_path).fingerprint == study.work.question.game.fingerprint


def test_hazard_types_and_risk_have_controls_and_figures(study_of):
    edits = {'hazard.events."flood".probability': 0.5, "defender.risk.tail": 0.1}
    edits['attacker.types."saboteur".budget'] = 2
    study = study_of(SCENARIOS / "flood.toml")
    for key, value in edits.items():
        study.act({"do": "set", "key": key, "value": value})
    shown, expected = answer(study), dg.evaluate(dg.load(SCENARIOS / "flood.toml", edits), {})
    assert shown["measure"] == "Risk-adjusted flow"
    assert expected.value == figure(shown["answer"]["value"])
    assert [one["type"] for one in shown["answer"]["attacks"]] == ["vandal", "saboteur"]
    rows = dict(shown["answer"]["breakdown"])
    assert expected.by_type["saboteur"] == figure(rows["Against saboteur"])


@pytest.mark.parametrize("action", ["clear", "optimize"])
def test_each_type_lists_the_chances_under_its_own_attack(action, study_of):
    study = study_of(SCENARIOS / "flood.toml")
    shown, game = answer(study, action), study.first.game
    for listed, (_, _, alone) in zip(shown["answer"]["attacks"], game.opponents, strict=True):
        attack = {game.components[place]: units for place, units, _ in listed["targets"]}
        chances = dg.evaluate(alone, plan(study, shown), attack).survival
        assert [one[2] for one in listed["targets"]] == [percent(chances[one]) for one in attack]


def test_a_bound_is_charted_while_the_other_is_unknown():
    history = [Bounds(0, -inf, inf), Bounds(1, 3, inf), Bounds(2, 5, inf)]
    assert _chart(history[:2]) is None
    assert _chart(history)["steps"] == [[1, 3, None], [2, 5, None]]


def test_a_continuous_game_takes_only_contests_that_it_can_solve(saved, study_of):
    attacker = dg.Attacker(1, continuous=True)
    study = study_of(saved(attrs.evolve(flow_game(), attacker=attacker, contest=dg.Shots(0.5))))
    for kind in ("binomial", "tullock"):
        study.act({"do": "set", "key": "contest.kind", "value": kind})
    for key, value in (("contest.baseline", 0), ("contest.kind", "perfect")):
        with pytest.raises(dg.DadgameError, match="continuous = false"):
            study.act({"do": "set", "key": key, "value": value})
    assert study.work.question.game.contest == dg.Tullock(baseline=0.5)


def test_who_loses_service_is_the_impact_of_the_plans_shown(study_of):
    study = study_of(SCENARIOS / "county.toml")
    shown = answer(study, "optimize")
    expected = dg.impact(study.first.game, plan(study, shown), plan(study, shown, "attack"))
    short = {name: unserved for name, unserved in expected.unserved.items() if unserved}
    shares = {one["name"]: one["share"] for one in shown["impact"]["short"]}
    assert short and shares == pytest.approx({at: short[at] / expected.demand[at] for at in short})


def test_a_new_question_cancels_the_old_one_whose_answer_is_never_shown(
    bridge, study_of, monkeypatch
):
    study, began, go_on = study_of(bridge), threading.Event(), threading.Event()
    answer(study)

    def held(*arguments, **options):
        result = dg.evaluate(*arguments, **options)
        began.set()
        assert go_on.wait(60)
        return result

    monkeypatch.setattr(work_module, "evaluate", held)
    study.act({"do": "set", "key": "attacker.budget", "value": 1})
    assert began.wait(60)
    overtaken = study.work
    study.act({"do": "set", "key": "attacker.budget", "value": 0})
    assert [view(study)[part] for part in ("answer", "impact", "best")] == [None] * 3
    go_on.set()
    assert answer(study)["answer"]["value"] == "24"
    assert overtaken.cancellation.cancelled and overtaken.played is None


def test_a_download_waits_for_the_value_but_not_for_the_optimum(saved, study_of):
    study = study_of(saved(Grid(8, 10, 4).game()))  # far too hard to finish
    study.act({"do": "optimize"})
    with pytest.raises(dg.DadgameError, match="press Stop"):
        DOWNLOADS["plan.csv"](study)
    study.act({"do": "set", "key": "attacker.budget", "value": 1})
    assert DOWNLOADS["plan.csv"](study).count(b"->") == 1


def test_an_unproven_plan_is_never_called_optimal(saved, study_of):
    game = flow_game(budgets=(2, 1), max_units=1)
    split = {
        one: attrs.evolve(getattr(game, one), continuous=True) for one in ("defender", "attacker")
    }
    game = attrs.evolve(game, **split, contest=dg.Tullock(baseline=0.5))
    best = answer(study_of(saved(game)), "optimize")["best"]
    assert not best["reached"] and "at most" in best["distance"]


def test_a_part_that_runs_out_of_time_shows_bounds(saved, study_of):
    shown = answer(study_of(saved(Grid(8, 10, 4).game()), time_limit=0.2))
    assert " to " in shown["best"]["value"] and not shown["best"]["reached"]
    assert shown["best"]["distance"].endswith("Optimize to narrow that.")


def test_the_optimum_is_scored_without_another_search(bridge, study_of, monkeypatch):
    study = study_of(bridge)
    answer(study)
    monkeypatch.setattr("dadgame.evaluators.evaluation.responder", None)
    shown = answer(study, "optimize")
    assert shown["errors"] == {}
    assert dg.solve(study.first.game, "enumerate").value == figure(shown["answer"]["value"])


def test_a_failure_is_shown_in_place_of_its_part(bridge, study_of, monkeypatch):
    monkeypatch.setattr(work_module, "solve", lambda *_, **__: 1 / 0)
    shown = answer(study_of(bridge))
    assert shown["errors"] == {"best": "ZeroDivisionError: division by zero"}
    assert shown["answer"]["value"] == "0"


def test_a_broken_side_constraint_is_an_error_until_it_is_mended(study_of):
    study = study_of(SCENARIOS / "vaccines.toml")
    names = study.first.game.components
    for name in ("North Quay", "North Quay", "South Quay"):
        shown = answer(study, "defend", component=names.index(name), step=1)
    assert shown["answer"] is None and "coast" in shown["errors"]["value"]
    assert answer(study, "undo")["errors"] == {}


def test_the_attacker_starts_afresh_or_takes_a_unit_off_the_worst_attack(bridge, study_of):
    study = study_of(bridge)
    worst, names = plan(study, answer(study), "attack"), study.first.game.components
    target = next(iter(worst))
    fewer = plan(study, answer(study, "attack", component=names.index(target), step=-1), "attack")
    assert sum(fewer.values()) == sum(worst.values()) - 1
    answer(study, "respond")
    assert plan(study, answer(study, "attack", component=0), "attack") == {names[0]: 1}


def test_a_pin_keeps_its_settings(bridge, study_of):
    study = study_of(bridge)
    first = answer(study, "optimize")
    study.act({"do": "pin"})
    assert "taken off" in answer(study, "set", key="defender.budget", value=1)["notice"]
    pins = answer(study, "pin")["pins"]
    assert [pin["rows"][0] for pin in pins] == [
        ["Defender: budget", "4"],
        ["Defender: budget", "1"],
    ]
    again = answer(study, "restore", pin=1)
    assert (plan(study, again), again["controls"]) == (plan(study, first), first["controls"])
    for _ in range(MAX_PINS - 2):
        study.act({"do": "pin"})
    with pytest.raises(dg.DadgameError, match="Remove one first"):
        study.act({"do": "pin"})


def test_the_two_models_are_those_of_compare(study_of):
    study = study_of(SCENARIOS / "water.toml")
    perfect, imperfect = answer(study, "compare", on=True)["comparison"]["cards"]
    assert (perfect["rows"][0][1], imperfect["value"]) == ("85", "62.5")
    real = dg.evaluate(study.first.game, plan(study, perfect)).value
    assert answer(study, "use", perfect=True)["answer"]["value"] == amount(real, DIGITS)
    assert perfect["value"] == amount(real, DIGITS)


@pytest.mark.parametrize(
    ("action", "complaint"),
    [
        ({}, "Unknown action"),
        ({"do": ["undo"]}, "Unknown action"),
        ({"do": "undo"}, "nothing to undo"),
        ({"do": "restore", "pin": 3}, "no longer pinned"),
        ({"do": "use", "perfect": True}, "not solved yet"),
        ({"do": "defend", "component": 5}, "at most 4"),
        ({"do": "defend", "component": -1}, "at least 0"),
        ({"do": "defend", "component": 0, "step": -1}, "no unit here"),
        ({"do": "compare", "on": "no"}, "true or false"),
        ({"do": "set", "key": "operator.arcs", "value": "other.csv"}, "Unknown control"),
        ({"do": "set", "key": {}, "value": 1}, "Unknown control"),
        ({"do": "set", "key": "contest.kind", "value": "other.py"}, "Unknown contest"),
        ({"do": "set", "key": "contest.intensity", "value": "other.csv"}, "Enter a number"),
        ({"do": "set", "key": "defender.budget", "value": None}, "Enter a number"),
        ({"do": "set", "key": "defender.budget", "value": -1}, "^This must be .* at least 0"),
        ({"do": "set", "key": "defender.budget", "value": float("nan")}, "finite"),
        ({"do": "set", "key": "defender.budget", "value": 10**400}, "finite"),
        ({"do": "set", "key": "defender.max_units", "value": 1.5}, "whole"),
        ({"do": "set", "key": "defender.max_units", "value": 10**9}, "1,?000"),
    ],
)
def test_a_refused_action_changes_nothing(action, complaint, bridge, study_of):
    study = study_of(bridge)
    before = answer(study)
    with pytest.raises(dg.DadgameError, match=complaint):
        study.act(action)
    assert answer(study) == before
