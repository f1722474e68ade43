import json

import attrs
import pytest

import dadgame as dg
from dadgame.algorithms.best_response import Response
from dadgame.cli import yardsticks
from tests.cli.scenarios import plugin, stalling, two_pipes, two_roads


@pytest.fixture
def pipes(tmp_path):
    return two_pipes(tmp_path)


def test_the_readout_gives_the_plan_the_attack_and_the_yardsticks(command, pipes):
    ran = command("solve", pipes, "--set", "defender.budget=3")
    assert (ran.status, ran.complaints) == (0, "")
    assert ran.lines[0] == "Two pipes"
    assert ran.lines[1].startswith("This defense is optimal")
    assert ran.lines[2:] == [
        "It guarantees an expected flow of at least 10.6667, whatever the attack.",
        "",
        "Defense (spends 3 of 3)",
        "Component Units",
        "big 2",
        "small 1",
        "",
        "Worst attack (spends 1 of 1)",
        "Component Units Defense Survives",
        "big 1 2 66.7%",
        "",
        "The worst flow that any affordable attack makes possible is 4.",
        "",
        "Expected flow",
        "Unattacked 14",
        "With this defense 10.6667",
        "Undefended 4",
    ]


def test_a_cost_is_never_negated(command, tmp_path):
    lines = command("solve", two_roads(tmp_path)).lines
    assert "It guarantees an expected cost of at most 6, whatever the attack." in lines
    assert lines[-3:] == ["Unattacked 2", "With this defense 6", "Undefended 10"]


@pytest.mark.parametrize(
    ("setting", "row"),
    [
        ('defender.required=["big"]', "With the required defense only 9"),
        ("defender.existing={big=1}", "With the existing defense only 9"),
    ],
)
def test_undefended_keeps_what_cannot_be_dropped(command, pipes, setting, row):
    assert command("solve", pipes, "--set", setting).lines[-1] == row


def test_hazards_count_in_the_unattacked_value(command, pipes):
    settings = ["contest.kind=table", "contest.survival=[[0.5], [0.5], [0.5]]", "attacker.budget=0"]
    lines = command("solve", pipes, *(f"--set={setting}" for setting in settings)).lines
    assert {"Can fail unattacked", "Unattacked 7", "Undefended 7"} <= set(lines)


def test_the_perfect_model_is_shown_on_its_own_terms(command, pipes):
    lines = command("solve", pipes, "--strategy", "perfect").lines
    assert "If hardening never fails, it guarantees an expected flow of at least 10." in lines
    assert {"big 2", "small 1 0 0%", "Undefended 4"} <= set(lines)


def test_json_is_all_that_is_printed_and_is_what_is_saved(command, pipes, tmp_path):
    ran = command("solve", pipes, "--json", "-o", tmp_path / "best.json", "--threads", 1)
    assert (ran.status, ran.complaints) == (0, "")
    assert ran.json == json.loads((tmp_path / "best.json").read_text())
    assert (ran.json["format"], ran.json["status"]) == (1, "optimal")
    assert (ran.json["defense"], ran.json["value"]) == ({"big": 2}, pytest.approx(10))
    assert ran.json["settings"]["threads"] == 1


def test_what_a_plugin_prints_stays_out_of_the_json(command, pipes, tmp_path):
    chatty = plugin(
        tmp_path,
        'print("loading")\n@register("contest")\ndef half(defense, attack):\n'
        '    print("asked")\n    return 0.5 if attack else 1\n',
    )
    ran = command("solve", pipes, "--plugin", chatty, "--set", "contest.kind=half", "--json")
    assert ran.json["value"] == pytest.approx(9)
    assert "loading" in ran.err and "asked" in ran.err


def test_a_time_limit_is_a_result(command, pipes, tmp_path):
    stall = stalling(tmp_path, "while True: run.clock.check()")
    ran = command("solve", pipes, "--plugin", stall, "--strategy", "stall", "--time-limit", 0.05)
    assert ran.status == 0
    assert ran.lines[1].startswith("Stopped at the time limit")
    assert "No defense guarantees more than 12 (a gap of 25%)." in ran.lines
    assert "Worst attack found (spends 1 of 1)" in ran.lines


def test_no_time_at_all_still_gives_strict_json_and_a_readout(command, pipes):
    hurried = ("solve", pipes, "--strategy", "enumerate", "--time-limit", 0)
    assert command(*hurried, "--json").json["status"] == "time_limit"
    assert command(*hurried).lines[1].startswith("Stopped at the time limit")


def test_the_undefended_value_gets_only_the_time_that_is_left(pipes):
    solution = dg.solve(dg.load(pipes))

    def allowed(limit, seconds, status="optimal"):
        ended = attrs.evolve(
            solution, settings={"time_limit": limit}, seconds=seconds, status=status
        )
        return yardsticks.spare_time(ended).limit

    assert allowed(5, 2) == 3
    assert allowed(5, 5) == allowed(None, 2, "interrupted") == yardsticks.MOMENT
    assert allowed(None, 2) == yardsticks.EXTRA_SECONDS


@pytest.mark.parametrize(
    ("response", "status", "row"),
    [
        (Response(None, 5, 3, "time_limit"), 0, "Undefended 3 to 5"),
        (Response(None, 5, -float("inf"), "interrupted"), 130, "Undefended at most 5"),
    ],
)
def test_an_unfinished_undefended_value_is_shown_as_bounds(
    command, pipes, monkeypatch, response, status, row
):
    monkeypatch.setattr(yardsticks, "undefended", lambda *_: response)
    ran = command("solve", pipes)
    assert (ran.status, ran.lines[-1]) == (status, row)


def test_an_unwritable_output_is_found_before_the_solve(command, pipes, tmp_path, monkeypatch):
    monkeypatch.setattr(dg, "solve", lambda *_, **__: pytest.fail("solved first"))
    ran = command("solve", pipes, "-o", tmp_path / "absent" / "best.json")
    assert ran.status == 2 and "Cannot write" in ran.err


def test_a_failed_save_still_prints_the_result(command, pipes, tmp_path):
    (folder := tmp_path / "vanishing").mkdir()
    stall = stalling(tmp_path, f"run.cap(9); __import__('os').rmdir({str(folder)!r})")
    ran = command(
        "solve", pipes, "--plugin", stall, "--strategy=stall", "--json", "-o", folder / "x"
    )
    assert (ran.status, ran.json["value"]) == (2, 9)
    assert "Cannot write" in ran.err


def test_a_solver_is_used_or_its_absence_is_explained(command, pipes):
    used = command("solve", pipes, "--strategy", "sra", "--solver", "gurobi", "--json")
    assert (used.json["settings"]["solver"], used.complaints) == ("gurobi", "")
    refused = command("solve", pipes, "--strategy", "enumerate", "--solver", "highs")
    assert refused.status == 2 and "takes no solver" in refused.err
    noted = command("solve", pipes, "--solver", "highs", "--json")
    assert noted.json["strategy"] == "search" and "takes no solver" in noted.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "defender.budgte=3"], "budget"),
        (["--set", "defender.budget=-1"], "defender.budget"),
        (["--set", "nonsense"], "nonsense"),
        (["--strategy", "enumerat"], "Did you mean 'enumerate'"),
        (["--solver", "cplex"], "Unknown solver"),
        (["--time-limit", "-1"], "time_limit"),
        (["--time-limit", "soon"], "--time-limit"),
        (["--gap", "nan"], "gap"),
        (["--threads", "0"], "threads"),
        (["--plugin", "absent.py"], "absent.py"),
        (["--frobnicate"], "--frobnicate"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(command, pipes, arguments, words):
    ran = command("solve", pipes, "--json", *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert words in ran.err and ran.err.count("Error") == 1
