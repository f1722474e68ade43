import pytest

import dadgame as dg
from dadgame.io.examples import available

ARCS = "From,To,Capacity,Owner\ns,a,5,us\na,t,3,us\ns,t,1,them\n"


@pytest.fixture
def check(command, tmp_path):
    def run(arcs, *options):
        (tmp_path / "arcs.csv").write_text(arcs)
        (tmp_path / "study.toml").write_text(
            'operator = { model = "max-flow", arcs = "arcs.csv", source = "s", sink = "t" }\n'
            "defender = { budget = 1 }\nattacker = { budget = 1 }\n"
        )
        return command("check", tmp_path / "study.toml", *options)

    return run


def test_check_says_what_was_understood(check):
    assert set(check(ARCS).lines) >= {
        "Network 3 nodes, 3 directed arcs",
        "Unattacked flow 4",
        "Columns used tail = From, head = To, capacity = Capacity",
        "Columns ignored Owner",
        "No likely mistakes found.",
    }


@pytest.mark.parametrize(
    ("arcs", "options", "words"),
    [
        (ARCS.replace("a,t", "t,a").replace("s,t", "t,s"), (), "'t' is unreachable"),
        (ARCS, ("--set", "attacker.budget=0.5"), "too small for one unit"),
        (ARCS, ("--set", "defender.budget=3"), "nothing to choose"),
        (ARCS.replace("a,t", "A,t"), (), "differ only in case"),
        (ARCS + "s,1.200,1,\n1200,t,1,\n", (), "'1.200' and '1200' differ only"),
        (ARCS + "a,a,1,\n", (), "ends where it starts"),
        (ARCS + "a,t,3,\n", (), "repeats an earlier row"),
        (ARCS, ("--set", "contests.spare.kind=perfect"), "No component uses"),
    ],
)
def test_check_warns_of_a_likely_slip(check, arcs, options, words):
    ran = check(arcs, *options, "--json")
    warning, *symptoms = ran.json["warnings"]
    assert all("only enter or only leave" in symptom for symptom in symptoms)
    assert ran.status == 0
    assert words in warning


@pytest.mark.parametrize("name", available())
def test_an_example_is_copied_with_its_files(command, tmp_path, name):
    assert command("example", name, tmp_path / "new").status == 0
    assert dg.load(tmp_path / "new" / f"{name}.toml").name == available()[name]
    assert command("check", tmp_path / "new" / f"{name}.toml", "--json").json["warnings"] == []


def test_an_example_never_replaces_an_edited_file(command, tmp_path):
    (tmp_path / "water.toml").write_text("mine")
    ran = command("example", "water", tmp_path)
    assert (ran.status, (tmp_path / "water.toml").read_text()) == (2, "mine")
