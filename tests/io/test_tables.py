"""Tables as they get saved and typed."""

import codecs
import math
import unicodedata

import pytest

import dadgame as dg
from tests.io.samples import ARCS, CSV, arcs_of

HEADER, BODY = CSV.split("\n", 1)
EUROPEAN = CSV.replace(",", ";").replace(".", ",")

SAME = {
    "utf-8 mark": codecs.BOM_UTF8 + CSV.encode(),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CSV.encode("utf-16-be"),
    "utf-16 unmarked": CSV.encode("utf-16-le"),
    "utf-32": CSV.encode("utf-32"),
    "cp1252": CSV.encode("cp1252"),
    "separate accents": unicodedata.normalize("NFD", CSV),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "no last line end": CSV.rstrip(),
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", "|"),
    "spaces": CSV.replace(",", "   "),
    "semicolons": CSV.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "declared separator": "sep=;\n" + EUROPEAN,
    "thousands points": EUROPEAN.replace("1200,5", "1.200,5").replace("12000", "12.000"),
    "thousands commas": CSV.replace("1200.5", '"1,200.5"').replace("12000", '"12,000"'),
    "thousands spaces": EUROPEAN.replace("12000", "12\xa0000"),
    "thousands apostrophes": CSV.replace("12000", "12'000"),
    "exponents": CSV.replace("12000", "1.2E+04"),
    "title": "Mains, as of May\n\n" + CSV,
    "blank rows": CSV.replace("\n", "\n\n,,\n"),
    "stray spaces": CSV.replace(",", " , ").replace("\n", " \n\xa0"),
    "trailing separators": CSV.replace("\n", ",\n"),
    "capitals": HEADER.upper() + "\n" + BODY,
    "from and to": "From,To,Capacity (MW)\n" + BODY,
    "source and target": "source,target,cap\n" + BODY,
    "start and end": "StartNode,EndNode,Capacity\n" + BODY,
    "units row": HEADER + "\n,,MW\n" + BODY,
    "repeated header": CSV.replace("s,7", HEADER + "\ns,7"),
    "comments": CSV.replace("s,7", "# checked on site, in May, by us, twice\ns,7"),
    "totals": CSV + "Total,,14003.5\n",
    "remarks": CSV + '\n"Source: survey, 2020"\nNot audited,,\n',
    "node 7.0": CSV.replace("s,7", "s,7.0"),
    "node 7,0": EUROPEAN.replace("s;7", "s;7,0"),
    "node as numpy saves it": CSV.replace("s,7", "s,7.000000000000000000e+00"),
    "node in wide digits": CSV.replace("s,7", "s,７"),
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_clean_result(study, form):
    assert arcs_of(study(SAME[form])) == ARCS


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("cp1252", "read as cp1252"),
        ("totals", "row 6"),
        ("remarks", "row 7"),
        ("units row", "row 2"),
    ],
)
def test_what_was_assumed_or_left_out_is_noted(study, form, words):
    (note,) = study(SAME[form]).notes()
    assert words in note


def test_a_row_that_may_be_commented_out_is_noted(study):
    note = study(CSV + "#s,t,9\n").notes()[0]
    assert "row 6" in note and "commented out" in note


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from;to;capacity\ns;t;1,200\n", r"row 2, column 'capacity': '1,200' could mean"),
        ("from;to;capacity\ns;t;1,5\ns;t;2.5\n", r"row 3, column 'capacity': .*decimal mark"),
        (CSV + "s,t,1,200\n", r"row 6: it has 4 cells"),
        (CSV + "s,t,\n", r"row 6, column 'capacity': the capacity is blank, as on 1 of the 5"),
        (CSV + "s,t,n/a\n", r"row 6, column 'capacity': the capacity is blank"),
        (CSV + "s,t,-1\n", r"row 6, column 'capacity': .*negative"),
        (CSV + "s,t,50 MW\n", r"row 6, column 'capacity': '50 MW' is not a number"),
        (CSV + "s", r"row 6, column 'head': the head is blank"),
        (CSV + "s,#REF!,1\n", r"row 6, column 'head': #REF! is a spreadsheet error"),
        (CSV + "s,1.23457E+11,1\n", r"row 6, column 'head': .*rounded"),
        (CSV + 's,"t,1\n', r"row 6: .*never closed"),
        ("tail,head,capacity\ns,t,$1\ns,t,€1\n", r"row 3, .*another currency"),
        ("tail,head,capacity,vulnerable\ns,t,1,maybe\n", r"row 2, .*neither yes nor no"),
        ("tail,head,capacity,lower\ns,t,5,2\n", r"row 2, .*lower bounds are not modeled"),
        ("tail,head,capacity,Capacity\ns,t,1,2\n", r"column 3.*column 4.*could be the capacity"),
        ("tail,head,capcity\ns,t,1\n", r"has 'capcity'"),
        ("tail,head,size\ns,t,1\n", r"gives no arc a capacity.*'size'"),
        ("tail,head,capacity\ns,t,\n", r"gives no arc a capacity.*Fill in"),
        (BODY, r"has no header row"),
        (HEADER, r"has no arcs"),
        ("", r"is empty"),
        (b"\x1f\x8b\x08", r"gzip"),
        (CSV.replace("Zürich", "Самара").encode("cp1251"), r"line 2: .*code page is unclear"),
    ],
)
def test_doubt_is_refused_with_its_place_and_cause(study, text, message):
    with pytest.raises(dg.DadgameError, match=r"arcs\.csv.*" + message):
        study(text)


@pytest.mark.parametrize(
    ("text", "keys", "arc"),
    [
        ("from;to;capacity\ns;t;1,200\n", {"decimal": ","}, ("s", "t", 1.2)),
        ("from;to;capacity\ns;t;1,200\n", {"decimal": "."}, ("s", "t", 1200)),
        ("from,to,capacity\ns,t,\n", {"defaults": {"capacity": 4}}, ("s", "t", 4)),
        ("from,to,size\ns,t,4\n", {"columns": {"capacity": "Size"}}, ("s", "t", 4)),
        ("s,t,4\n", {"columns": {"tail": 1, "head": 2, "capacity": 3}}, ("s", "t", 4)),
        ("u,v,cap,lower\ns,t,4,2\n", {"ignore": ["lower"]}, ("s", "t", 4)),
        ("u,v,cap\nЯр,t,4\ns,t,1".encode("cp1251"), {"encoding": "cp1251"}, ("Яр", "t", 4)),
        ("u,v,cap\nСамара,t,4\n".encode("cp1251"), {"source": "Самара"}, ("Самара", "t", 4)),
    ],
)
def test_the_remedy_that_a_message_names_works(study, text, keys, arc):
    assert arcs_of(study(text, **keys))[0] == arc


@pytest.mark.parametrize(("yes", "no"), [("yes", "no"), ("TRUE", "False"), (1, 0), ("1.0", " N ")])
def test_yes_and_no(study, yes, no):
    game = study(f"tail,head,capacity,vulnerable\ns,a,1,{no}\na,t,1,{yes}\n").game()
    assert game.components == ("a->t",)


@pytest.mark.parametrize("word", ["inf", "Infinity", "+INF", "∞", "unlimited"])
def test_no_limit(study, word):
    assert arcs_of(study(f"tail,head,capacity\ns,a,{word}\na,t,1\n"))[0][2] == math.inf


def test_defence_is_defense(study):
    game = study("From,To,Capacity,Defence Cost\ns,t,5,0.5\n").game()
    assert game.defenses.prices.tolist() == [0.5]


@pytest.mark.parametrize(
    ("typed", "nodes"),
    [
        ('"1,200",1200', ("1200",)),
        ('"1,0","1,1"', ("1,0", "1,1")),
        ("007,7", ("007", "7")),
        ("1.10,1.1", ("1.10", "1.1")),
        ("1E5,NA", ("1E5", "NA")),
    ],
)
def test_only_a_respelt_whole_number_changes_a_name(write, typed, nodes):
    assert dg.read_network(write(f"tail,head\n{typed}\n")).nodes == nodes


def test_a_table_of_nodes_joins_the_arcs(study, write):
    write("Name;Capacity;Vulnerable;Longitude;Latitude\nZürich;50;yes;8,541;47,376\n", "nodes.csv")
    game = study(CSV, nodes="nodes.csv").game()
    assert game.components[-1] == "Zürich"
    assert game.recourse.network.node_data["x"][0] == 8.541
    assert dg.evaluate(game, {}, {}).value == 53


def test_a_node_listed_twice_is_refused(study, write):
    write("node,capacity\n7,1\n7.0,2\n", "nodes.csv")
    with pytest.raises(dg.DadgameError, match=r"nodes\.csv, row 3.*also on row 2"):
        study(CSV, nodes="nodes.csv")


@pytest.mark.parametrize(
    "text",
    [
        "store,Town,Port\nMill,2.5,7\nQuay,4,inf\n",
        "Freight\n\n;TOWN;PORT\nquay;4;inf\nmill;2,5;7\n",
        "Port,Town,store\n7,2.5,Mill\ninf,4,Quay\n",
    ],
)
def test_a_cost_matrix_is_matched_by_name(write, text):
    scenario = """
        defender = { budget = 1 }
        attacker = { budget = 1 }
        [operator]
        model = "transportation"
        supply = { Mill = 5, Quay = 6 }
        demand = { Town = 4, Port = 3 }
        penalty = 20
        cost = [[2.5, 7], [4, inf]]
    """
    path = write(scenario, "study.toml")
    assert dg.load(path, {"operator.cost": write(text)}).fingerprint == dg.load(path).fingerprint
