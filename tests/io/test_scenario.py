"""Scenario files as they get typed, their overrides, and the limits on input."""

import pickle

import pytest

import dadgame as dg
from dadgame import limits
from dadgame.io.scenario import Scenario, parse_override
from tests.io.samples import CSV

STUDY = """format = 1
[operator]
model = "max-flow"
arcs = "data/net.csv"
directed = true
source = "s"
sink = 7
[defender]
budget = 2
max_units = 2
[attacker]
budget = 1
[contest]
kind = "shots"
hit = 0.5
"""


@pytest.fixture
def load(write, tmp_path):
    (tmp_path / "data").mkdir()
    write(CSV, "data/net.csv")
    return lambda text, changes=None: dg.load(write(text, "study.toml"), changes)


@pytest.mark.parametrize(
    "text",
    [
        STUDY.encode("utf-8-sig"),
        STUDY.replace("\n", "\r\n").encode("utf-16"),
        ("# für Zürich\r" + STUDY.replace("\n", "\r")).encode("cp1252"),
        STUDY.replace('"s"', "“s”").replace(" = ", "\xa0= "),
        STUDY.replace("true", "True"),
        STUDY.replace("true", "yes"),
        STUDY.replace("data/net", "data\\net"),
        STUDY.replace("[defender]", "[Defender]").replace("max_units", "Max-Units"),
        STUDY.replace("max-flow", "Max_Flow").replace("shots", "Shots"),
        STUDY.replace("sink = 7", "sink = 7.0").replace("budget = 2", 'budget = "2"'),
        STUDY.replace("sink = 7", 'sink = [" 7 "]'),
        f"```toml\n{STUDY}```\n",
    ],
    ids=range(12),
)
def test_each_form_gives_the_same_game(load, text):
    assert load(text).fingerprint == load(STUDY).fingerprint


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "reads format = 1"),
        ("max_units", "max_unit", "Did you mean 'max_units'"),
        ("hit = 0.5", "hit = 0,5", "line 15.*decimal point"),
        ('"shots"', "shots", "line 14.*in quotes"),
        ("budget = 1", "budget = 1\nBudget = 2", "set twice"),
        ("[attacker]\nbudget = 1", "", "`attacker` is missing"),
        ("net.csv", "nett.csv", r"operator\.arcs.*Did you mean .*net\.csv"),
        ('"s"', '"S"', "Did you mean 's'"),
        ("true", '"perhaps"', "true or false"),
        ("max_units = 2", "max_units = 1000000000", f"at most {limits.MAX_UNITS}"),
        ('"shots"\nhit = 0.5', '"binomial"\nparts = 1000000000', "at most 100"),
        ("0.5", "[" * 50 + "]" * 50, "nests deeper"),
        ("0.5", "[" * 50_000, "nests deeper"),
        ("hit", "a." * 50_000 + "b", "nests deeper"),
    ],
    ids=range(14),
)
def test_a_fault_is_named(load, old, new, message):
    with pytest.raises(dg.DadgameError, match=r"study\.toml.*" + message):
        load(STUDY.replace(old, new))


@pytest.mark.parametrize(
    ("typed", "old", "new"),
    [
        ("Defender.Budget=3", "budget = 2", "budget = 3"),
        ("contest.hit=.25", "0.5", "0.25"),
        ("contest.kind=tullock", '"shots"\nhit = 0.5', '"tullock"'),
        ("operator.sink=[7, t]", "sink = 7", 'sink = [7, "t"]'),
        ("defender.caps.s->7=1", "max_units = 2", 'max_units = 2\ncaps = { "s->7" = 1 }'),
    ],
)
def test_an_override_is_the_same_as_an_edit(load, typed, old, new):
    overridden = load(STUDY, dict([parse_override(typed)])).fingerprint
    assert load(STUDY).fingerprint != overridden == load(STUDY.replace(old, new)).fingerprint


def test_a_scenario_travels_with_its_files(load, tmp_path):
    game = load(STUDY)
    packed = pickle.dumps(Scenario.read(tmp_path / "study.toml"))
    (tmp_path / "data/net.csv").unlink()
    assert pickle.loads(packed).game().fingerprint == game.fingerprint


@pytest.mark.parametrize(
    ("read", "limit"),
    [(dg.load, limits.MAX_SCENARIO_BYTES), (dg.read_network, limits.MAX_FILE_BYTES)],
)
def test_too_large_a_file_is_refused(tmp_path, read, limit):
    with open(tmp_path / "large", "wb") as stream:
        stream.truncate(limit + 1)
    with pytest.raises(dg.DadgameError, match="larger than the limit"):
        read(tmp_path / "large")


@pytest.mark.parametrize(
    ("start", "piece", "times", "message"),
    [
        (CSV, "\n", limits.MAX_ROWS, "over the limit"),
        ("tail,head", ",x", limits.MAX_COLUMNS, "over the limit"),
        ("graph [ ", "a [ ", 10_000, "nest over"),
        ("<graphml>", "<a>", 10_000, "nest over"),
    ],
    ids=["rows", "columns", "gml", "graphml"],
)
def test_too_large_a_table_is_refused(write, start, piece, times, message):
    with pytest.raises(dg.DadgameError, match=message):
        dg.read_network(write(start + piece * times))


def test_too_many_probabilities_are_refused(load):
    many = {
        f"{side}.{key}": 1000
        for side in ("defender", "attacker")
        for key in ("budget", "max_units")
    }
    with pytest.raises(dg.DadgameError, match="probabilities"):
        load(STUDY, many)
