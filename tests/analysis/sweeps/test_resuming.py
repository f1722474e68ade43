"""A sweep notices new software, and a mistyped key, without solving anything."""

import sys

import pytest

import dadgame as dg
from dadgame import plugins
from dadgame.analysis.sweeps import question, sweeping
from dadgame.io.scenario import Scenario
from tests.analysis.sweeps.studies import marks, study

VARY = {"contest.mark": [1, 2]}


def test_another_version_of_dadgame_solves_the_points_again(tmp_path, monkeypatch):
    path, journal = study(tmp_path, spying=True), tmp_path / "rows.csv"
    with monkeypatch.context() as older:
        older.setattr(question, "__version__", "0.9")
        older.setattr(
            sweeping, "PointQuestion", lambda **keys: question.PointQuestion(**keys, version="0.9")
        )
        assert not dg.sweep(path, VARY, output=journal).failures
    assert marks(tmp_path) == {1, 2}
    with pytest.warns(dg.DadgameWarning, match="another version"):
        dg.sweep(path, VARY, output=journal)
    assert marks(tmp_path) == {1, 2}
    assert len(dg.sweep(path, VARY, output=journal).rows) == 2
    assert 2 not in marks(tmp_path)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Installs a package with one contest."""
    monkeypatch.syspath_prepend(tmp_path)

    def installed(name, version, chance):
        (record := tmp_path / f"{name}.dist-info").mkdir(exist_ok=True)
        (record / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
        (record / "entry_points.txt").write_text(f"[dadgame.contests]\n{name} = {name}:toss\n")
        (tmp_path / f"{name}.py").write_text(f"def toss(defense, attack):\n    return {chance}\n")
        plugins._installed.cache_clear()

    yield installed
    plugins._installed.cache_clear()
    sys.modules.pop("coin", None)


@pytest.mark.parametrize("change", [("1.1", 0.5), ("1.0", 0.25)])
def test_a_change_in_a_plug_in_package_stops_the_sweep(tmp_path, install, change):
    arguments = study(tmp_path), {"contest.kind": ["coin"]}
    install("coin", "1.0", 0.5)
    rows = dg.sweep(*arguments, output=(journal := tmp_path / "rows.csv")).rows
    install("unused", "1.0", 0.5)
    assert dg.sweep(*arguments, output=journal).rows == rows and rows[0]["value"] == 7
    install("coin", *change)
    with pytest.raises(dg.DadgameError, match="a plug-in"):
        dg.sweep(*arguments, output=journal)


def test_a_mistyped_key_is_refused_after_a_few_points(tmp_path, monkeypatch):
    built, game = [], Scenario.game
    monkeypatch.setattr(Scenario, "game", lambda self: built.append(1) or game(self))
    with pytest.raises(dg.DadgameError, match="Did you mean 'budget'"):
        dg.sweep(study(tmp_path), {"defender.budgte": "0:99", "attacker.budget": "0:99"})
    assert len(built) <= 9


def test_a_single_valid_point_is_found(tmp_path):
    swept = dg.sweep(study(tmp_path), {"defender.budget": [-1, 1, -2, -3, -4]})
    assert [row["value"] for row in swept.rows] == [None, 9, None, None, None]
