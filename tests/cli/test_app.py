import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import dadgame as dg
from dadgame.cli.app import COMMANDS
from dadgame.cli.progress import working
from dadgame.runtime import compilation
from tests.cli.scenarios import plugin, stalling, two_pipes

ROOT = Path(__file__).parents[2]


def start(*arguments, python=(), environment=None, **streams):
    """The command as a process of its own, with Ctrl-C working even if the tests ignore it."""
    return subprocess.Popen(
        [sys.executable, *python, "-m", "dadgame", *map(str, arguments)],
        cwd=ROOT,
        env=os.environ | (environment or {}),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        text=True,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
    )


def imported_by(*arguments):
    _, log = (process := start(*arguments, python=("-X", "importtime"))).communicate(timeout=300)
    assert process.returncode == 0, log
    return {line.rpartition("|")[2].strip() for line in log.splitlines()}


def test_help_imports_nothing_heavy():
    modules = imported_by("--help")
    assert "typer" in modules
    assert not modules & {"numpy", "numba", "networkx", "scipy", "matplotlib", "highspy"}


def test_a_plain_solve_imports_only_what_it_needs(tmp_path):
    modules = imported_by("solve", two_pipes(tmp_path))
    assert "numba" in modules
    assert not modules & {"matplotlib", "pandas", "distributed", "gurobipy", "highspy"}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_and_a_place_in_the_docs(command, name):
    ran = command(name, "--help")
    assert ran.status == 0 and ran.out.startswith(f"Usage: dadgame {name}")
    assert f"`dadgame {name}" in (ROOT / "docs" / "cli.md").read_text(encoding="utf-8")


def test_version(command):
    assert command("--version") == (0, f"dadgame {dg.__version__}\n", "")


def test_an_unknown_command_is_bad_input(command):
    ran = command("slove")
    assert ran.status == 2 and "slove" in ran.err


@pytest.mark.parametrize("error", [MemoryError(), OSError("The disk is gone")])
def test_a_failure_of_the_machine_has_status_1(command, tmp_path, monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(dg, "solve", fail)
    ran = command("solve", two_pipes(tmp_path))
    assert (ran.status, ran.out) == (1, "") and ran.complaints.startswith("Error: ")


def test_ctrl_c_prints_and_saves_the_best_so_far(tmp_path):
    stall, saved = stalling(tmp_path, "time.sleep(300)"), tmp_path / "best.json"
    arguments = ("--plugin", stall, "--strategy", "stall", "--json", "-o", saved)
    with start("solve", two_pipes(tmp_path), *arguments) as process:
        assert "stalling\n" in iter(process.stderr.readline, "")
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=300)
    result = json.loads(out)
    assert (process.returncode, err) == (130, "")
    assert (result["status"], result["defense"]) == ("interrupted", {"big": 1, "small": 1})
    assert (result["lower_bound"], result["upper_bound"]) == (9, 12)
    assert json.loads(saved.read_text()) == result


def test_ctrl_c_gives_a_readout_too(command, tmp_path):
    stall = stalling(tmp_path, "raise KeyboardInterrupt")
    ran = command("solve", two_pipes(tmp_path), "--plugin", stall, "--strategy", "stall")
    assert ran.status == 130
    assert ran.lines[1].startswith("Interrupted") and "With this defense at least 9" in ran.lines


def test_ctrl_c_before_there_is_a_result_ends_quietly(command, tmp_path):
    ran = command("list", "--plugin", plugin(tmp_path, "raise KeyboardInterrupt"))
    assert (ran.status, ran.out, ran.err.strip()) == (130, "", "")


def test_a_terminal_shows_live_bounds_and_gets_its_cursor_back(tmp_path):
    pty = pytest.importorskip("pty")
    screen, terminal = pty.openpty()
    arguments = ("--plugin", stalling(tmp_path, "time.sleep(120)"), "--strategy", "stall", "--json")
    with start(
        "solve", two_pipes(tmp_path), *arguments, stderr=terminal, environment={"TERM": "xterm"}
    ) as process:
        os.close(terminal)
        shown = b""
        while b"bounds 9 to 12, gap 25%" not in shown:
            shown += (piece := os.read(screen, 4096))
            assert piece, shown
        process.send_signal(signal.SIGINT)
        while b"\x1b[?25h" not in shown:
            shown += (piece := os.read(screen, 4096))
            assert piece, shown
        out, _ = process.communicate(timeout=300)
    os.close(screen)
    assert json.loads(out)["status"] == "interrupted"


def test_a_name_that_the_terminal_cannot_encode_is_escaped(tmp_path):
    scenario = two_pipes(tmp_path, names=("Łódź", "small"))
    out, _ = start("solve", scenario, environment={"PYTHONIOENCODING": "ascii"}).communicate()
    assert r"\u0141\xf3d\u017a" in out


def test_compilation_is_announced_on_standard_error(capsys):
    with working():
        compilation.notice()
    out, err = capsys.readouterr()
    assert out == "" and "compiling" in err


def test_list_shows_what_is_built_in_and_plugged_in(command, tmp_path):
    coin = plugin(tmp_path, '@register("contest")\ndef coin(d, a):\n    "A [b]toss."\n    return 1')
    listed = command("list", "--plugin", coin, "--json").json
    assert listed["contests"]["coin"] == "A [b]toss."
    assert "max-flow" in listed["operators"] and {"auto", "enumerate"} <= set(listed["strategies"])
    assert "coin A [b]toss." in command("list").lines


def test_generate_prints_or_saves_a_scenario(command, tmp_path):
    arguments = ("generate", "grid", "--size", 4, "-b", 3, "-L", 4, "--seed", 7)
    assert command(*arguments, "-o", tmp_path / "grid.toml").status == 0
    assert command(*arguments).out == (tmp_path / "grid.toml").read_text()
    game = dg.load(tmp_path / "grid.toml")
    assert (game.name, game.attacker.budget, game.attacker.max_units) == ("4x4-b3-L4-s7", 12, 3)
    assert command("generate", "grid", "--size", 1).status == 2
