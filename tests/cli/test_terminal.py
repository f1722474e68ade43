import pytest

from dadgame.cli.terminal import amount, percent, printable
from tests.cli.scenarios import two_pipes

MARKUP = "[bold]a[/oops] :smile: \\"
CONTROL = "b\x1b[2J\x07\x9b\u202ec"


def test_names_stay_text_in_every_output(command, tmp_path):
    scenario = two_pipes(tmp_path, names=(MARKUP, CONTROL), title=MARKUP + CONTROL)
    readout = command("solve", scenario, "--set", "defender.budget=3").out
    assert readout.count(MARKUP) == 3
    assert readout.count(r"b\x1b[2J\x07\x9b\u202ec") == 2
    as_json = command("solve", scenario, "--set", "defender.budget=3", "--json")
    assert as_json.json["defense"] == {MARKUP: 2, CONTROL: 1}
    complaint = command("evaluate", scenario, "--defense", '{"absent": 1}').err
    assert MARKUP in complaint
    for text in (readout, as_json.out, complaint):
        assert not set(text) & set("\x1b\x07\x9b\u202e")


def test_a_long_name_is_not_cut_or_wrapped_in_a_pipe(command, tmp_path):
    name = "main " * 80 + "end"
    assert f"{name} 2" in command("solve", two_pipes(tmp_path, names=(name, "small"))).lines


def test_other_scripts_are_left_alone():
    assert printable("東京 → Łódź, می‌رود") == "東京 → Łódź, می‌رود"
    assert printable("two\nlines") == r"two\nlines"


@pytest.mark.parametrize(
    ("value", "text"),
    [(-0.0, "0"), (2, "2"), (1234.5678, "1,234.57"), (123456789.2, "123,456,789"), (3e-9, "3e-09")],
)
def test_amounts(value, text):
    assert amount(value) == text


@pytest.mark.parametrize(
    ("share", "text"),
    [(0, "0%"), (1e-5, "0.001%"), (2 / 3, "66.7%"), (0.99999, ">99.9%"), (1, "100%")],
)
def test_a_chance_is_never_rounded_to_certainty(share, text):
    assert percent(share) == text
