"""Saved results, and the files in frozen/, which every later version must still read."""

import hashlib
import json
import math
import os
from pathlib import Path

import attrs
import pytest

import dadgame as dg
from dadgame.io.files import check_writable, write_atomically

FROZEN = Path(__file__).parent / "frozen"
KINDS = {"solution": dg.Solution, "evaluation": dg.Evaluation, "comparison": dg.Comparison}
PLAN = {"s->hub": 1, "hub": 2}


@pytest.fixture
def game():
    return dg.load(FROZEN / "study.toml")


def test_the_frozen_files_are_unchanged():
    names = ("study.toml", "arcs.csv", *(f"{kind}.json" for kind in KINDS))
    text = "".join((FROZEN / name).read_text(encoding="utf-8") for name in names)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "c09c8416bf5785c4"


def test_the_frozen_scenario_keeps_its_meaning(game):
    assert game.components == ("s->hub", "s->hub#2", "hub->t", "bypass", "hub")
    assert dg.solve(game).value == pytest.approx(0.6 * 12)


@pytest.mark.parametrize("kind", KINDS)
def test_a_frozen_result_loads_and_serves_as_a_plan(game, kind):
    path = FROZEN / f"{kind}.json"
    result = dg.load_result(path)
    assert type(result) is KINDS[kind]
    assert getattr(result, "imperfect", result).fingerprint == game.fingerprint
    assert dg.read_plan(path) == dg.read_plan(result) == PLAN
    played = dg.evaluate(game, dg.read_plan(path), dg.read_plan(path, "attack"))
    assert played.value == pytest.approx(7.2)


@pytest.mark.parametrize(
    "make", [dg.solve, dg.compare, lambda game: dg.evaluate(game, PLAN, samples=20)]
)
def test_a_result_comes_back_as_it_was_saved(game, make, tmp_path):
    dg.save(result := make(game), tmp_path / "result.json")
    assert dg.load_result(tmp_path / "result.json") == result


def test_a_result_records_where_it_came_from(game, tmp_path):
    dg.save(dg.solve(game, gap=0.01), tmp_path / "result.json")
    saved = json.loads((tmp_path / "result.json").read_text())
    assert (saved["version"], saved["settings"]["gap"]) == (dg.__version__, 0.01)
    other = dg.load(FROZEN / "study.toml", {"contests.buried.hit": 0.5})
    assert saved["fingerprint"] == game.fingerprint != other.fingerprint


def test_unknown_bounds_are_saved_as_null(game, tmp_path):
    open_ended = attrs.evolve(dg.solve(game), lower_bound=-math.inf, upper_bound=math.inf)
    dg.save(open_ended, path := tmp_path / "result.json")
    assert "Infinity" not in path.read_text()
    assert dg.load_result(path) == open_ended


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "Upgrade"),
        ('"optimal"', '"good"', "status is damaged"),
        ('"maximize"', '"other"', "lacks maximize"),
        ('"solution"', '"other"', "not a result"),
    ],
)
def test_a_damaged_result_is_refused(write, old, new, message):
    with pytest.raises(dg.DadgameError, match=message):
        dg.load_result(write((FROZEN / "solution.json").read_text().replace(old, new)))


def test_a_failed_write_leaves_the_old_file_and_nothing_else(write, tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = write("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(dg.DadgameError, match="no space"):
        write_atomically(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_write_keeps_a_link_and_the_permissions(write, tmp_path):
    (path := write("old")).chmod(0o600)
    (link := tmp_path / "link").symlink_to(path)
    write_atomically(link, "new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


@pytest.mark.parametrize(("name", "cause"), [("absent/a.json", "no folder"), ("", "is a folder")])
def test_an_unwritable_path_is_known_beforehand(tmp_path, name, cause):
    with pytest.raises(dg.DadgameError, match=cause):
        check_writable(tmp_path / name)
