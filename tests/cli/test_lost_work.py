"""No command costs the user an input file or a result."""

import json
import os
import signal
from pathlib import Path

import pytest

import dadgame as dg
from dadgame.cli import main
from dadgame.io import grid
from dadgame.limits import MAX_SCENARIO_BYTES
from dadgame.report import page
from tests.analysis.sweeps.studies import study
from tests.cli.scenarios import plugin, stalling, two_pipes


@pytest.mark.parametrize(
    "line",
    [
        "solve study.toml -o study.toml",
        "solve study.toml -o ./arcs.csv",
        "solve study.toml -o link.svg",
        "solve study.toml --plugin plugin.py -o plugin.py",
        "evaluate study.toml --defense plan.csv -o plan.csv",
        "evaluate study.toml --defense {} --attack plan.csv -o plan.csv",
        "compare study.toml -o arcs.csv",
        "whatif study.toml --defense {} --defense plan.csv -o plan.csv",
        "budget study.toml --target 5 -o arcs.csv",
        "sweep study.toml --vary defender.budget=1 -o arcs.csv",
        "sweep study.toml --vary defender.budget=1 --defense plan.csv -o plan.csv",
        "report study.toml --result best -o best",
        "plot network study.toml -o link.svg",
        "plot contest study.toml -o link.svg",
        "plot sweep arcs.csv -o link.svg",
    ],
)
def test_no_output_replaces_an_input(command, tmp_path, monkeypatch, line):
    monkeypatch.chdir(study(tmp_path).parent)
    plugin(tmp_path, '@register("contest")\ndef coin(d, a):\n    return 1')
    Path("plan.csv").write_text("component,units\nbig,1\n")
    Path("best").write_text("{}")
    Path("link.svg").symlink_to("arcs.csv")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    ran = command(*line.split())
    assert ran.status == 2 and "would overwrite an input" in ran.err
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
    assert dg.load("study.toml").components == ("big", "small")


def test_what_a_solver_prints_on_ctrl_c_stays_out_of_the_json(tmp_path, capfd):
    """Gurobi writes to the descriptor, past `sys.stdout`."""
    ending = "import os; os.write(1, b'Interrupt request received'); raise KeyboardInterrupt"
    options = "--plugin", str(stalling(tmp_path, ending)), "--strategy", "stall", "--json"
    with pytest.raises(SystemExit, match="130"):
        main(["solve", str(two_pipes(tmp_path)), *options])
    out, err = capfd.readouterr()
    assert json.loads(out)["status"] == "interrupted" and "Interrupt request" in err


@pytest.mark.parametrize("presses", [1, 2])
def test_only_a_second_ctrl_c_gives_up_drawing_a_report(command, tmp_path, monkeypatch, presses):
    def render(findings):
        for _ in range(presses):
            signal.raise_signal(signal.SIGINT)
        return "page"

    monkeypatch.setattr(page, "render", render)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        ran = command("report", two_pipes(tmp_path), "-o", tmp_path / "report.html")
    finally:
        signal.signal(signal.SIGINT, before)
    assert (ran.status, "report.html" in os.listdir(tmp_path)) == (130, presses == 1)


def test_a_grid_too_large_for_one_file_gets_tables_beside_it(command, tmp_path, monkeypatch):
    assert len(grid.Grid(grid._LARGEST_INLINE).scenario()) < 0.999 * MAX_SCENARIO_BYTES
    monkeypatch.setattr(grid, "_LARGEST_INLINE", 3)
    assert command("generate", "grid", "--size", 4, "-o", tmp_path / "a.toml").status == 0
    assert dg.load(tmp_path / "a.toml").fingerprint == grid.Grid(4).game().fingerprint
    ran = command("generate", "grid", "--size", 4)
    assert (ran.status, ran.out) == (2, "") and "-o" in ran.err
