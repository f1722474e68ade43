"""`dadgame init` writes a scenario that runs, whatever the network file holds."""

import tomllib
from pathlib import Path

import openpyxl
import pytest

import dadgame as dg

ISLAND = Path(__file__).parents[2] / "scenarios" / "island.m"
ARCS = "from,to,capacity\nwell,a,5\nb,a,3\n"
NODES = "node,supply,demand\nwell,9,\na,,1\nb,,2\n"


@pytest.fixture
def init(command, tmp_path, monkeypatch):
    """Writes the files, runs `init` on the first, and returns the scenario's [operator]."""
    monkeypatch.chdir(tmp_path)

    def run(files):
        for name, text in files.items():
            if text is not None:
                Path(name).write_text(text)
        Path("study").mkdir()
        ran = command("init", next(iter(files)), "-o", "study/game.toml")
        assert ran.status == 0, ran.err
        assert dg.solve(dg.load("study/game.toml")).status == "optimal"
        return tomllib.loads(Path("study/game.toml").read_text(encoding="utf-8"))["operator"]

    return run


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (
            {"my_arcs.csv": ARCS, "my_nodes.csv": NODES},
            {"model": "max-flow", "nodes": "../my_nodes.csv", "directed": False},
        ),
        (
            {"edges.csv": "u,v,cost\nwell,a,5\na,b,3\n", "nodes.csv": NODES},
            {"model": "min-cost-flow", "directed": True},
        ),
        (
            {"a.csv": 'u,v,km\n"x""\\",m,5\nm,z,3\n'},
            {"model": "shortest-path", "source": 'x"\\', "columns": {"cost": "km"}},
        ),
        (
            {"a.txt": "1 2\n2 3\n1 3\n3 4\n"},
            {"source": "1", "sink": "4", "defaults": {"capacity": 1}},
        ),
        (
            {"a.csv": "von,nach,capacity\ns,a,1\na,t,2\n"},
            {"columns": {"tail": "von", "head": "nach"}, "sink": "t"},
        ),
        ({"a.csv": "from,to,capacity_mw\ns,a,1\na,t,2\n"}, {"model": "max-flow"}),
        (
            {"a.min": "p min 2 1\nn 1 4\nn 2 -4\na 1 2 1 9 3\n"},
            {"model": "min-cost-flow", "ignore": ["lower_bound"]},
        ),
        (
            {"links.csv": "u,v,cost\na,b,1\n", "trips.csv": "origin,destination,demand\na,b,3\n"},
            {"model": "multi-commodity"},
        ),
        ({"case.m": ISLAND.read_text()}, {"model": "dc-power", "case": "../case.m"}),
    ],
)
def test_the_guesses_follow_the_columns(files, expected, init):
    assert expected.items() <= init(files).items()


def test_a_workbook_gives_its_sheet_of_nodes(init, command):
    book = openpyxl.Workbook()
    for sheet, text in ((book.active, ARCS), (book.create_sheet("Places"), NODES)):
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save("water.xlsx")
    assert "dadgame init water.xlsx" in command("solve", "water.xlsx").err
    assert init({"water.xlsx": None})["nodes"] == "../water.xlsx#Places"
    assert "directed = false  # GUESS: " in Path("study/game.toml").read_text(encoding="utf-8")


def test_a_scenario_is_never_replaced(init, command):
    Path("pipes.csv").write_text(ARCS)
    assert command("init", "pipes.csv").lines[0] == "Wrote pipes.toml."
    Path("pipes.toml").write_text("# mine")
    assert "already exists" in command("init", "pipes.csv").err
    assert Path("pipes.toml").read_text() == "# mine"
