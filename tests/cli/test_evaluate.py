from pathlib import Path

import pytest

from dadgame.io.results import load_result
from tests.cli.scenarios import two_pipes, two_roads

EVEN = '{"big": 1, "small": 1}'


@pytest.fixture
def evaluate(command, tmp_path):
    return lambda *arguments: command("evaluate", two_pipes(tmp_path), *arguments)


def test_the_readout_gives_the_worst_attack_and_the_risk(evaluate):
    ran = evaluate("--defense", EVEN, "--threshold", 10, "--tail", 0.8)
    assert (ran.status, ran.complaints) == (0, "")
    assert ran.lines[1] == "The expected flow is 9 under the worst attack."
    assert "big 1 1 50%" in ran.lines
    assert ran.lines[-8:-2] == [
        "Worst 4",
        "Mean of the worst 80% (CVaR) 7.75",
        "80% quantile 14",
        "Median 4",
        "Best 14",
        "Chance of less than 10 50%",
    ]


def test_the_bad_tail_of_a_cost_is_the_high_one(command, tmp_path):
    arguments = ("evaluate", two_roads(tmp_path), "--defense", '{"short": 1}', "--threshold", 5)
    assert command(*arguments).lines[-8:-2] == [
        "Worst 10",
        "Mean of the worst 5% (CVaR) 10",
        "95% quantile 10",
        "Median 2",
        "Best 2",
        "Chance of more than 5 50%",
    ]


def test_a_given_attack_is_played_even_if_it_is_empty(evaluate):
    assert evaluate("--defense", EVEN, "--attack", '{"small": 1}', "--json").json["value"] == 12
    lines = evaluate("--defense", "{}", "--attack", "{}").lines
    assert lines[1] == "The expected flow is 14 under the given attack."


def test_the_risk_is_saved_with_a_result_that_loads_again(evaluate, tmp_path):
    ran = evaluate("--defense", EVEN, "--threshold", 10, "--json", "-o", tmp_path / "score.json")
    assert (ran.json["risk"]["cvar"], ran.json["risk"]["shortfall"]) == (4, 0.5)
    assert load_result(tmp_path / "score.json").value == 9


def test_a_saved_solution_and_a_table_serve_as_plans(command, evaluate, tmp_path):
    best, table = tmp_path / "best.json", tmp_path / "plan.csv"
    command("solve", two_pipes(tmp_path), "-o", best)
    table.write_text("component,units\nbig,1\nsmall,1\n")
    assert evaluate("--defense", best, "--attack", best, "--json").json["value"] == 10
    assert evaluate("--defense", table, "--json").json["value"] == 9


def test_sampling_is_seeded_and_says_that_it_is_an_estimate(evaluate):
    sampled = ("--defense", EVEN, "--samples", 400)
    first, again, other = (evaluate(*sampled, "--seed", seed, "--json").json for seed in (1, 1, 2))
    assert first["value"] == again["value"] != other["value"]
    assert first["interval"][0] < 9 < first["interval"][1]
    assert "an estimate from 400 samples" in evaluate(*sampled).out


def test_an_unfinished_search_is_not_called_the_worst_attack(evaluate):
    # The compiled attacker could finish before the clock is read. A table like this rules it out.
    contest = "contest={ kind = 'table', survival = [[1, 0.5], [1, 0.2], [1, 0.9]] }"
    ran = evaluate("--defense", EVEN, "--set", contest, "--time-limit", 0)
    assert ran.status == 0
    assert ran.lines[1].endswith("under the worst attack found.")
    assert ran.lines[2].startswith("Stopped at the time limit.")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "--defense"),
        (["--defense", '{"bigg": 1}'], "Did you mean 'big'"),
        (["--defense", '{"big": 2, "small": 1}'], "over the budget"),
        (["--defense", "absent.json"], "absent.json"),
        (["--defense", EVEN, "--tail", "5"], "--tail"),
        (["--defense", EVEN, "--threshold", "nan"], "--threshold"),
        (["--defense", EVEN, "--samples", "1"], "samples"),
        (["--defense", EVEN, "--attack", "{}", "--time-limit", "-1"], "--time-limit"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(evaluate, arguments, words):
    ran = evaluate(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert words in ran.err


def test_the_terminal_says_who_loses_service(command, tmp_path):
    county = Path(__file__).parents[2] / "scenarios" / "county.toml"
    plans = "--defense", "{}", "--attack", '{"6--8": 1, "5--8": 1}'
    for name in ("evaluate", "impact"):
        ran = command(name, county, *plans, "-o", tmp_path / "saved.json")
        assert "8 (Hospital) 3.84 6 64%" in ran.lines and "this shows one of them" in ran.out
    assert load_result(tmp_path / "saved.json").unserved["8"] == pytest.approx(3.84)
