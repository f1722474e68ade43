"""Every kind of file that release 1 wrote still opens whole. This test is never edited."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

import dadgame as dg
from dadgame.io.results import to_json

HERE = Path(__file__).parent
FROZEN = HERE.parent / "io" / "frozen"
FINGERPRINTS = {
    "grid.toml": "557f3cc86cff3728",
    "examples/convoy.toml": "458d16b568114667",
    "examples/fuel.toml": "84d6a19daf51d155",
    "examples/steel.toml": "7cab364ba3b8dfe6",
    "examples/vaccines.toml": "689e17f4ae52cd70",
    "examples/water.toml": "79594e1678646b76",
}


def test_what_guards_release_1_is_unchanged():
    for line in (HERE / "SHA256SUMS").read_text().splitlines():
        digest, name = line.split()
        text = (HERE.parent / name).read_text(encoding="utf-8")
        assert hashlib.sha256(text.encode()).hexdigest() == digest, name


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_a_scenario_is_the_same_game(name):
    assert dg.load(FROZEN / name).fingerprint == FINGERPRINTS[name]


def holds(now, then):
    """Is all that was saved still there? Sentences may be reworded."""
    if isinstance(then, dict):
        return all(holds(now[key], then[key]) for key in then.keys() - {"sentence", "risk"})
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.mark.parametrize("path", sorted(FROZEN.glob("*.json")), ids=lambda path: path.name)
def test_a_result_opens_whole(path):
    assert holds(to_json(dg.load_result(path)), json.loads(path.read_text()))


@pytest.mark.parametrize(
    ("name", "column", "cells"),
    [
        ("solve", "value", [6, None, approx(7.2), None]),
        ("solve", "status", ["optimal", "error", "optimal", "error"]),
        ("compare", "perfect_defense", [{"s->hub": 2}, {"s->hub": 2, "s->hub#2": 2}]),
        ("evaluate", "cvar", approx([3, 3])),
        ("least-budget", "budget", [1, 3]),
        ("killed", "defender.budget", [2]),
    ],
)
def test_a_sweep_opens_whole(name, column, cells):
    path = FROZEN / f"sweep-{name}.csv"
    swept = dg.load_sweep(path)
    assert [row[column] for row in swept.rows] == cells
    assert set(path.read_text().splitlines()[0].split(",")) <= set(swept.rows[0])


def test_a_sweep_that_was_killed_goes_on(tmp_path):
    journal = shutil.copy(FROZEN / "sweep-killed.csv", tmp_path)
    dg.sweep(FROZEN / "study.toml", {"defender.budget": "2:3"}, defense={"hub": 2}, output=journal)
    assert [row["value"] for row in dg.load_sweep(journal).rows] == [3, 3]


def test_a_saved_result_can_be_drawn(command, tmp_path):
    arguments = FROZEN / "study.toml", "--result", FROZEN / "solution-sra.json"
    assert command("plot", "partition", *arguments, "-o", tmp_path / "tree.svg").status == 0
