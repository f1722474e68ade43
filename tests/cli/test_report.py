"""`dadgame report` and `dadgame plot`."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

import dadgame as dg
from tests.report.test_sweep import SCENARIO


@pytest.fixture(autouse=True)
def _study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "one.toml").write_text(SCENARIO)


def test_a_report_follows_the_overrides(command, tmp_path):
    ran = command("report", "one.toml", "--set", "defender.budget=3", "-o", "out.html")
    assert (ran.status, ran.lines[0][:15]) == (0, "Wrote out.html.")
    assert "expected flow is then at least 9." in (tmp_path / "out.html").read_text("utf-8")


def test_a_saved_comparison_is_not_solved_again(command, tmp_path, monkeypatch):
    dg.save(dg.compare(dg.load("one.toml")), "saved.json")
    monkeypatch.delattr("dadgame.report.findings.compare")
    assert command("report", "one.toml", "--result", "saved.json", "-o", "out.html").status == 0
    assert "perfect model promises" in (tmp_path / "out.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "label"),
    [
        (["network"], "50%"),
        (["network", "--defense", "{}"], "0%"),
        (["plan", "--set", "defender.budget=2"], "survives 67%"),
        (["impact"], "s → t"),
        (["compare"], "expected flow: 6"),
        (["distribution"], "average: 6"),
        (["contest", "--component", "s->t"], "attack 1"),
        (["convergence"], "no plan can beat: 6"),
        (["partition"], "Attack on s->t (1)"),
    ],
)
def test_each_plot(command, arguments, label):
    assert command("plot", *arguments, "one.toml", "-o", "out.svg").status == 0
    assert label in ElementTree.parse("out.svg").getroot().itertext()


@pytest.mark.parametrize(("name", "start"), [("out.PNG", b"\x89PNG"), ("out.pdf", b"%PDF")])
def test_a_sweep_in_each_format(command, tmp_path, name, start):
    dg.sweep("one.toml", {"defender.budget": "0:2"}, output="rows.csv")
    assert command("plot", "sweep", "rows.csv", "--heat-map", "-o", name).status == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("report one.toml -o one.toml", "Use one.html"),
        ("report one.toml -o absent/out.html", "there is no folder"),
        ("plot network one.toml -o out.txt", ".png, .svg or .pdf"),
        ("plot compare one.toml --defense {} -o out.png", "Drop them"),
        ("plot partition one.toml --strategy enumerate -o out.png", "'sra'"),
        ("plot sweep one.toml -o out.png", "not as a sweep saved it"),
    ],
)
def test_mistakes_are_explained_and_write_nothing(command, tmp_path, line, advice):
    ran = command(*line.split())
    assert (ran.status, advice in ran.err) == (2, True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"one.toml": SCENARIO}


def test_a_comparison_of_release_1_still_makes_a_report(command, tmp_path):
    frozen = Path(__file__).parents[1] / "io" / "frozen"
    saved = "--result", frozen / "comparison.json"
    assert command("report", frozen / "study.toml", *saved, "-o", "out.html").status == 0
    assert "Worst possible outcome" in (tmp_path / "out.html").read_text("utf-8")
