"""The bundled scenarios tell their stories truly."""

from pathlib import Path

import pytest

import dadgame as dg
from dadgame import plugins

FOLDER = Path(__file__).parents[1] / "scenarios"
SMALL = ["airlift", "commute", "convoy", "fuel", "island", "steel", "vaccines"]


def test_each_operator_has_a_scenario_with_a_name_and_a_two_line_story():
    games = [dg.load(FOLDER / f"{name}.toml") for name in ("water", *SMALL)]
    operators = {plugins.find("operator", name) for name in plugins.BUILT_IN["operator"]}
    assert {type(game.recourse) for game in games} == operators
    assert all(" " in game.name and len(game.description.splitlines()) == 2 for game in games)


@pytest.mark.parametrize("name", SMALL)
def test_auto_agrees_with_enumeration(name):
    game = dg.load(FOLDER / f"{name}.toml")
    assert dg.solve(game).value == pytest.approx(dg.solve(game, "enumerate").value, rel=2e-6)
