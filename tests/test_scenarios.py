"""The bundled scenarios tell their stories truly."""

from pathlib import Path

import pytest

import dadgame as dg
from dadgame import plugins

FOLDER = Path(__file__).parents[1] / "scenarios"
SMALL = ["airlift", "commute", "convoy", "fuel", "island", "steel", "vaccines"]


def test_each_operator_has_a_scenario_with_a_name_and_a_two_line_story():
    games = [dg.load(FOLDER / f"{name}.toml") for name in ("water", "county", *SMALL)]
    operators = {plugins.find("operator", name) for name in plugins.BUILT_IN["operator"]}
    assert {type(game.recourse) for game in games} == operators
    assert all(" " in game.name and len(game.description.splitlines()) == 2 for game in games)


@pytest.mark.parametrize("name", SMALL)
def test_auto_agrees_with_enumeration(name):
    game = dg.load(FOLDER / f"{name}.toml")
    assert dg.solve(game).value == pytest.approx(dg.solve(game, "enumerate").value, rel=2e-6)


@pytest.mark.parametrize(
    ("name", "words"),
    [("island", ["generation", "DC power flow"]), ("commute", ["destination", "routes 5 trips"])],
)
def test_a_saved_result_makes_a_report_that_shows_the_network(name, words, tmp_path):
    game = dg.load(FOLDER / f"{name}.toml", {"defender.budget": 1, "attacker.budget": 1})
    dg.save(dg.solve(game), tmp_path / "best.json")
    dg.write_report(game, tmp_path / "report.html", dg.load_result(tmp_path / "best.json"))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [word for word in [*words, "Chance of surviving"] if word not in page] == []
