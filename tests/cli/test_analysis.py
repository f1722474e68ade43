"""The commands compare, whatif, budget and sweep."""

import pytest

import dadgame as dg
from tests.cli.scenarios import stalling, two_pipes, two_roads


@pytest.fixture
def pipes(tmp_path):
    return two_pipes(tmp_path)


def test_compare_shows_both_plans_and_the_loss(command, pipes, tmp_path):
    saved = tmp_path / "both.json"
    ran = command(
        "compare", pipes, "--set", "attacker.budget=2", "--set", "defender.budget=3", "-o", saved
    )
    assert (ran.status, ran.complaints) == (0, "")
    assert "promises a flow of 10" in ran.lines[1] and "loses 2 (23.1%)" in ran.lines[1]
    assert {"Real optimum 8.66667", "Perfect model 10 6.66667", "big 2 2 1"} <= set(ran.lines)
    assert dg.load_result(saved).loss == pytest.approx(2)


def test_compare_shows_the_best_and_the_worst_tie(command, pipes):
    ran = command("compare", pipes, "--set", "defender.max_units=1", "--set", "defender.budget=1",
                  "--set", "attacker.budget=2", "--set", "attacker.max_units=3")  # fmt: skip
    assert "Component Real optimum Perfect model Best tie Worst tie One unit protects" in ran.lines
    assert "rates 2 plans equally" in ran.lines[-1]


def test_compare_prints_its_result_after_ctrl_c(command, pipes, tmp_path):
    stall = stalling(tmp_path, "raise KeyboardInterrupt")
    ran = command("compare", pipes, "--plugin", stall, "--strategy", "stall", "--json")
    assert (ran.status, ran.json["format"], ran.json["status"]) == (130, 1, "interrupted")
    assert ran.json["perfect"]["value"] == ran.json["perfect_plan"]["value"] == 10


def test_whatif_probes_one_plan(command, pipes):
    ran = command("whatif", pipes, "--defense", '{"big": 1, "small": 1}')
    assert (ran.status, ran.complaints) == (0, "")
    assert {"plan 1 9 1 4", "big 1 +1.66667 -5", "small 1 0 0", "big: 1 9"} <= set(ran.lines)
    assert "move a unit from small to big. The guaranteed flow improves by 1, to 10." in ran.out


def test_whatif_stresses_saved_plans_under_another_attacker(command, tmp_path):
    roads, saved = two_roads(tmp_path), tmp_path / "best.json"
    command("solve", roads, "-o", saved)
    ran = command("whatif", roads, "--defense", saved, "--defense", "{}",
                  "--set", "attacker.budget=2", "--json")  # fmt: skip
    scores = [(one["name"], one["evaluation"]["value"], one["regret"]) for one in ran.json["plans"]]
    assert scores == [(str(saved), 26, 0), ("plan 2", 50, 24)]


def test_names_stay_text(command, tmp_path):
    path = two_pipes(tmp_path, names=("[red]big", "small\x1b[2J"))
    for ran in (command("compare", path), command("whatif", path, "--defense", '{"[red]big": 2}')):
        assert "[red]big" in ran.out and "\x1b" not in ran.out


def test_budget_answers_the_inverse_question(command, pipes, tmp_path):
    assert "expected flow of at least 10.5 is 3." in command("budget", pipes, "--target", 10.5).out
    assert command("budget", two_roads(tmp_path), "--target", 6, "--json").json["budget"] == 1
    assert "No budget guarantees" in command("budget", pipes, "--target", 14).out


def test_sweep_prints_its_rows_and_names_its_failures(command, pipes, tmp_path):
    ran = command("sweep", pipes, "--vary", "defender.budget=-1:2", "-o", tmp_path / "rows.csv")
    assert ran.status == 0 and "1 of 4 points failed" in ran.err and "budget=-1" in ran.err
    assert {"-1 error", "0 optimal 4", "1 optimal 9", "2 optimal 10"} <= set(ran.lines)
    ran = command(
        "sweep", pipes, "--vary", "attacker.budget=0,1", "--defense", '{"big": 1}', "--json"
    )
    assert [row["value"] for row in ran.json["rows"]] == [14, 9]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("sweep", "--vary", "defender.budget"), "KEY=VALUES"),
        (("sweep", "--vary", "defender.budget=1", "--vary", "defender.budget=2"), "twice"),
        (("sweep", "--vary", "defender.budget=1", "-o", "rows.json"), ".csv"),
        (("whatif", "--defense", '{"big": 2, "small": 1}'), "over the budget"),
        (("whatif", "--defense", "{}", "--tail", "0"), "tail must be"),
        (("compare", "--max-ties", "-1"), "max_ties must be"),
        (("budget", "--target", "nan"), "target must be"),
    ],
)
def test_bad_input_gets_one_message(command, pipes, monkeypatch, arguments, message):
    monkeypatch.chdir(pipes.parent)
    ran = command(arguments[0], pipes, *arguments[1:])
    assert (ran.status, ran.out) == (2, "") and message in ran.err
