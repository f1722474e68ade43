"""What may have been misread is said, by every command and in Python."""

import math
import subprocess
import sys
import warnings

import networkx as nx
import pandas as pd
import pytest

import dadgame as dg
from dadgame.analysis.budget import with_budget
from tests.io import samples
from tests.io.samples import CSV, ROWS, unattacked, workbook

PATH = {"model": "shortest-path", "penalty": 9}
SLIP = "u,v,capacity,Owner\ns,Mill,5,us\nmill,t,7,us\ns,t,2,them\n"


def doubts_of(action):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action()
    return [str(one.message) for one in caught if one.category is dg.DadgameWarning]


@pytest.mark.parametrize(
    "arguments",
    [
        ("solve",),
        ("evaluate", "--defense", "{}"),
        ("compare",),
        ("whatif", "--defense", "{}"),
        ("budget", "--target", "1"),
        ("sweep", "--vary", "defender.budget=0,1"),
        ("check", "--json"),
    ],
    ids=lambda arguments: arguments[0],
)
def test_every_command_says_what_it_read_and_doubts(study, command, arguments):
    ran = command(arguments[0], study(SLIP).path, *arguments[1:])
    assert ran.status == 0
    assert ran.err.count("Read 4 nodes, 3 one-way arcs. Ignored columns: Owner.") == 1
    assert ran.err.count("Warning: The node names 'Mill' and 'mill'") == 1


def test_python_warns_at_the_users_line(study):
    path = study(SLIP).path
    with pytest.warns(dg.DadgameWarning, match="'Mill' and 'mill'") as caught:
        dg.load(path)
    assert caught[0].filename == __file__
    assert "'Mill'" in doubts_of(lambda: dg.read_network(path.with_name("arcs.csv")))[0]
    assert "too small" in doubts_of(lambda: dg.load(path, {"attacker.budget": 0.5}))[-1]


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("lanes", (2, 1), "multiply"),
        ("num_parallel", (1, 2), "multiply"),
        ("s_max_pu", (0.7, 0.7), "multiply"),
        ("capacity_ba", (3, 4), "reverse_capacity"),
        ("BACapacity", (3, 4), "reverse_capacity"),
        ("dir_flag", (0, 1), "direction"),
        ("code", ("both", "forward"), "direction"),
        ("closed", (True, False), "out of service"),
        ("state", ("built", "planned"), "out of service"),
        ("Existing (MW)", (40, 2.5), "`existing`"),
        ("no_of_units", (1, 2), "multiply"),
        ("capacity_21", (3, 4), "reverse_capacity"),
        ("flow", ("->", "<->"), "direction"),
        ("closed", ("yes", ""), "out of service"),
        ("remarks", ("", "closed for repairs"), "'closed for'"),
        ("unit", ("Mbps", "Gbps"), "different units"),
        ("Hardening cost", (2, 3), "`defense_cost`"),
        ("forbiden", ("yes", ""), "`forbidden`"),
    ],
)
def test_an_unread_column_that_may_matter(study, header, cells, words):
    text = f"u,v,capacity,{header}\ns,a,5,{cells[0]}\na,t,4,{cells[1]}\n"
    (note,) = study(text).notes()
    assert header in note and words in note
    assert study(text, ignore=[header]).notes() == []


def test_loading_compiles_nothing(study):
    code = "import sys, dadgame; dadgame.load(sys.argv[1]); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, study(CSV).path]).returncode == 0


def test_a_game_in_which_no_attack_matters_is_doubted_once_when_it_is_used(study):
    game = study("u,v,cost\ns,a,5\na,t,5\n", model="shortest-path", penalty=3).game()
    (text,) = doubts_of(lambda: [dg.evaluate(game, {}, {}) for _ in range(2)])
    assert "no attack matters" in text


def test_a_game_built_in_python_has_its_budgets_doubted():
    flow = dg.Operator(dg.MaxFlow(nx.DiGraph([(0, 1, {"capacity": 1}), (1, 2)]), 0, 2))
    (text,) = doubts_of(lambda: dg.Game(dg.Defender(0.5), dg.Attacker(1), flow))
    assert "budget of 0.5 is too small" in text
    game = dg.Game(dg.Defender(1), dg.Attacker(1), flow)
    assert doubts_of(lambda: with_budget(game, 9).with_perfect_hardening()) == []


def test_harmless_columns_and_names_raise_no_doubt(study):
    text = (
        "u,v,capacity,parallel,reversed,name,r,highway\n"
        "s,1-12,5,1,False,Back Lane,3,primary\n1-12,11-2,4,1,True,Mill Road,9,service\n"
        "11-2,1.5,4,1,True,,9,service\n1.5,15,4,1,True,,9,service\n15,t,4,1,True,,9,service\n"
    )
    assert study(text).doubts() == []


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (CSV + "t,7,5\n", {"directed": False}, "listed both ways"),
        (CSV + "s,NA,1\nNA,t,1\n", {}, "'NA' may stand for a missing name"),
        (CSV + "s,St. Paul,1\nSt Paul,t,1\n", {}, "differ only in punctuation"),
        (CSV + "s,P-1,1\np1,t,1\n", {}, "'P-1' and 'p1'"),
        (CSV + "s,07,1\n", {}, "'7' and '07'"),
        ("u,v,cap\ns,a,5\nt,a,4\ns,t,1\n", {}, "only leave the node 'a'"),
        ("u,v,cap\ns,Köln,5\nKoeln,t,4\ns,t,1\n", {"directed": False}, "only in a letter"),
        ("u,v,cap\ns,0,5\n0,t,4\n", {}, "'0' may stand for a missing name"),
        ("u,v,cap,Year\ns,t,5,2030\ns,t,6,2040\n", {}, "differ in 'Year'"),
        ("u,v,capacity (veh/lane)\ns,t,5\n", {}, "not of one lane"),
        ("u,v,cap,cost\ns,t,0,1\ns,t,5,7\n", PATH, "the capacity is 0"),
        ("u,v,cost\ns,t,99999\ns,t,7\n", PATH, "99999 was read as a cost"),
        ("# An undirected graph\n" + CSV, {}, "says 'undirected'"),
        ("bus0,bus1,capacity\ns,t,1\n", {}, "Set directed = false"),
        ("u,v,cap,diameter\ns,t,1,3\n", {}, "of pipes or lines"),
        ("u,v,cap,oneway\ns,t,1,yes\nt,a,1,\n", {}, "blank was read as two-way"),
        ("u,v,cap,oneway\ns,t,1,no\nt,s,2,no\n", {}, "different numbers"),
        ("u,v,rate\ns,t,1\nt,a,0\n", {"columns": {"capacity": "rate"}}, "If it means no limit"),
        ("u,v,cost\ns,t,-1\n", PATH, "link is closed"),
        (
            samples.repacked(workbook(A=[*ROWS, ("s", "t", "=C2*2")]), samples.saved_as_zero),
            {},
            "formula in C6 is saved as 0",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_file_that_may_mean_another_network(study, text, keys, words):
    note, *symptoms = study(text, **keys).notes()
    assert words in note
    assert all("only enter or only leave" in symptom for symptom in symptoms)


@pytest.mark.parametrize("first", ["Station A", "Plant 12", "Horton"])
def test_names_that_differ_on_purpose_raise_no_doubt(study, first):
    rows = (f"s,{name},1\n" for name in (first, "Station B", "Plant 2", "Norton", "t"))
    assert study("u,v,cap\n" + "".join(rows), directed=True).notes() == []


def test_a_drawings_arrows_may_differ_from_its_edges(study):
    edge = (
        '<edge source="s" target="t"><data key="c">1</data>'
        '<data key="g"><y:Arrows source="none" target="{}"/></data></edge>'
    )
    text = (
        '<graphml><key id="c" attr.name="capacity"/><key id="g"/><graph edgedefault="directed">'
        f'<node id="s"/><node id="t"/>{edge}</graph></graphml>'
    )
    assert study(text.format("standard")).notes() == []
    assert "direction" in study(text.format("none")).notes()[0]


def test_rows_under_comments_that_are_parted_otherwise(study):
    numbered = {"columns": {"tail": 1, "head": 2, "capacity": 3}}
    rows = "s a 5\na\tt  7\n"
    assert unattacked(study("# Pipes, 2\n% size:\t2\n# A\tB  C\n" + rows, **numbered)) == 5
    assert unattacked(study("# Pipes\n# from to capacity\n" + rows)) == 5


def path(graph, **options):
    return dg.ShortestPath(graph, "s", "t", 99, **options)


def value(recourse):
    game = dg.Game(dg.Defender(0), dg.Attacker(0), dg.Operator(recourse))
    return dg.evaluate(game, {}, {}).value


@pytest.mark.parametrize("gap", [{}, {"cost": math.nan}, {"cost": None}, {"cost": pd.NA}])
def test_a_gap_in_a_graphs_costs(gap):
    graph = nx.DiGraph([("s", "a", {"cost": 2, "capacity": 1}), ("a", "t", gap | {"capacity": 1})])
    (doubt,) = doubts_of(lambda: path(graph))
    assert "('a', 't') has no cost" in doubt
    assert doubts_of(lambda: dg.MaxFlow(graph, "s", "t")) == []


def test_a_graphs_defaults_count(write):
    graph = nx.read_graphml(
        write(samples.GRAPHML.replace(" attr.name", ' attr.type="string" attr.name'))
    )
    assert value(dg.MaxFlow(graph, "n0", "n3")) == 803


def test_a_graphs_attributes_are_columns():
    graph = nx.DiGraph()
    graph.add_edge("t", "s", cost=5, oneway="False", label="Ferry")
    graph.add_edge("s", "t", cost=1, status="Closed")
    assert value(path(graph)) == 5
    assert path(graph).network.component_labels == {"t--s": "Ferry"}
    assert value(path(graph, columns={"status": None})) == 1


def test_a_graph_gets_the_doubts_of_a_file():
    graph = nx.DiGraph([("t", "s", {"capacity": 1, "lanes": 2})])
    unread, unreachable = doubts_of(lambda: dg.MaxFlow(graph, "s", "t"))
    assert "'lanes'" in unread and "unreachable" in unreachable
    assert doubts_of(lambda: dg.MaxFlow(graph, "t", "s", columns={"lanes": None})) == []


def test_a_frame_of_costs_is_matched_by_its_labels():
    supply, demand = {"A": 1, "B": 0}, {"X": 0, "Y": 1}
    cost = pd.DataFrame([[1, 2], [3, 4]], index=[*supply], columns=[*demand])
    assert value(dg.Transportation.from_matrix(supply, demand, cost.T)) == 2
    lower = cost.rename(str.lower)
    assert "in order" in doubts_of(lambda: dg.Transportation.from_matrix(supply, demand, lower))[0]


def test_a_blank_in_a_plan(write):
    with pytest.warns(dg.DadgameWarning, match=r"row 3, column 'units': a blank"):
        assert dg.read_plan(write("component,units\na,1\nb,\n")) == {"a": 1}


@pytest.mark.parametrize(
    "plan",
    [
        pd.Series({"a->b": 2, "c": 0}),
        pd.Series({("a", "b"): 2}),
        pd.DataFrame({"component": ["a->b", "c"], "defense": [2, 0], "attack": [0, 1]}),
        pd.DataFrame({"defense": [2], "attack": [1]}, index=["a->b"]),
        pd.DataFrame({"from": ["a"], "to": ["b"], "units": [2]}),
        pd.DataFrame([("a->b", 2)]),
    ],
)
def test_a_plan_from_pandas(plan):
    assert dg.read_plan(plan) == {"a->b": 2}
