"""MATPOWER files: data is read however it is laid out, and code is refused."""

from pathlib import Path

import numpy as np
import pytest

import dadgame as dg
from dadgame.io.files import File
from dadgame.io.matpower import read_case

SCENARIO = Path(__file__).parents[2] / "scenarios/island.toml"
TEXT = SCENARIO.with_suffix(".m").read_text()
ROW = "\t2\t6\t0.020\t0.12"


def read(text):
    return read_case(File("a.m", text.encode()))


@pytest.mark.parametrize(
    "text",
    [
        TEXT.replace("\n", "\r\n"),
        TEXT.replace(";\n", "\n"),
        TEXT.replace("9;\n\t", "9; ").replace("0\t", "0, "),
        TEXT.replace(ROW, "\t2 6 ... the rest ] follows\n 2d-2 +.12"),
        TEXT.replace(ROW, "%\t9 9 9; it's [out\n%{\n9 9 9;\n%}\n" + ROW),
        TEXT.replace("mpc", "grid"),
        TEXT.replace("mpc = ", "[baseMVA, bus, gen, branch] = ").replace("mpc.", ""),
        TEXT.partition("\n")[2],
        TEXT + "mpc.note = '50% [of; it''s'; mpc.gencost(:, 5) = 2 * [1 2 3]';\nend",
    ],
)
def test_the_layout_does_not_matter(text):
    np.testing.assert_equal(read(text), read(TEXT))
    assert read(text)["branch"][3, :4].tolist() == [2, 6, 0.02, 0.12]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXT + "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;", r"line 38: 'mpc.bus\(:, 3\).*MATLAB code"),
        (TEXT + "mpc = scale_load(2, mpc);", "MATLAB code"),
        (TEXT.replace("mpc.gen =", "if winter\nmpc.gen ="), "'if winter'"),
        (TEXT.replace(ROW, "2 6 0.02 0.24/2"), "line 29: '0.24/2'.*savecase"),
        (TEXT.replace(ROW, "2 6 0.14 - 0.02"), "'-' is not plain data"),
        (TEXT.replace("0.9;\n];", "0.9;\n] * 2;"), "MATLAB code"),
        (TEXT.replace(ROW, "2 6 0.12"), "line 29: this row has 12 numbers"),
        (TEXT.partition(ROW)[0], "line 25.*cut short"),
        ("tail,head\na,b\n", "no MATPOWER case"),
    ],
)
def test_code_and_damage_are_refused(text, cause):
    with pytest.raises(dg.DadgameError, match=cause):
        read(text)


def test_a_file_its_dictionary_and_a_scenario_are_one_game():
    game = dg.load(SCENARIO)
    for case in (SCENARIO.with_suffix(".m"), read(TEXT)):
        same = dg.Game(game.defender, game.attacker, dg.Operator(dg.DCPower(case)), game.contest)
        assert same.fingerprint == game.fingerprint
    stiffer = dg.load(SCENARIO, {"operator.case": read(TEXT.replace(ROW, "2 6 0.02 0.11"))})
    assert stiffer.fingerprint != game.fingerprint
    buses = dg.load(SCENARIO, {"operator.vulnerable": "buses"}).recourse
    assert buses.network.component_labels["3"] == "Capital"
