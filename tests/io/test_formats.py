"""Workbooks, frames and the graph formats."""

import datetime

import networkx as nx
import pandas as pd
import pytest

import dadgame as dg
from tests.io import samples
from tests.io.samples import ARCS, GML, GRAPHML, ROWS, TNTP, arcs_of, unattacked, workbook

ENDLESS = {"source": None, "sink": None}


@pytest.mark.parametrize(
    "content", [GRAPHML, GML, workbook(Mains=ROWS)], ids=["xml", "gml", "xlsx"]
)
def test_a_format_is_known_by_its_content(study, content):
    scenario = study(content, "network.dat")
    assert (arcs_of(scenario), unattacked(scenario)) == (ARCS, 803)


@pytest.mark.parametrize("save", [nx.write_graphml, nx.write_gml])
def test_parallel_undirected_edges_are_kept(tmp_path, save):
    save(nx.MultiGraph([("s", "t", {"capacity": 2}), ("t", "s", {"capacity": 3})]), tmp_path / "g")
    flow = dg.MaxFlow(dg.read_network(tmp_path / "g"), "t", "s")
    assert flow.components.names == ("s--t", "s--t#2")


def test_nodes_that_share_a_label_stay_apart(study):
    scenario = study(GML.replace('"7"', '"Zürich"'))
    assert scenario.game().components[::2] == ("s->Zürich#1", "s->Zürich#2")
    assert "share their label" in scenario.notes()[0]


def test_traffic_does_not_pass_through_a_tntp_zone(study, write):
    write("Node\tX\tY\t;\n1\t-96.5\t43.612\t;\n", "n.tntp")
    scenario = study(TNTP, source=1, sink=4, nodes="n.tntp")
    assert unattacked(scenario) == 7
    assert scenario.game().recourse.network.node_data["y"][0] == 43.612


def test_the_cost_of_a_tntp_link_is_its_time(study):
    assert unattacked(study(TNTP, model="shortest-path", source=1, sink=4, penalty=99)) == 5


@pytest.mark.parametrize(
    ("text", "keys", "value"),
    [
        (samples.DIMACS_MAX, ENDLESS, 6),
        (samples.DIMACS_MIN, {"model": "min-cost-flow", "penalty": 99, **ENDLESS}, 18),
        (samples.DIMACS_SP, {"model": "shortest-path", "penalty": 99, "source": 1, "sink": 3}, 9),
    ],
)
def test_dimacs(study, text, keys, value):
    assert unattacked(study(text, **keys)) == value


def test_a_shortest_path_without_costs_is_told_the_candidates(study):
    with pytest.raises(dg.DadgameError, match=r"gives no arc a cost.*'length'"):
        study("from,to,length\ns,t,4\n", model="shortest-path", penalty=9)


ENTITY = '<!DOCTYPE graphml [<!ENTITY name "s">]>\n<graphml '


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (samples.DIMACS_MIN.replace("2 3 0", "2 3 2"), "line 5.*lower bounds are not modeled"),
        (samples.DIMACS_MAX.replace("a 1 3 2\n", ""), "2 arcs, but its p line says 3"),
        (samples.DIMACS_MAX.replace("a 1 3", "a 1 4"), "line 7.*not a node from 1 to 3"),
        ("p asn 2 1\na 1 2 3\n", "'asn' problem"),
        (TNTP.replace("LINKS> 4", "LINKS> 5"), "cut short"),
        ("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 9\nOrigin 1\n", "table of trips"),
        (GML.replace("capacity 800", ""), "line 9.*blank, as on 1 of the 4"),
        (GML.replace("target 3", "target 9"), "line 9.*not the id of a node"),
        (GML[:-3], "ends early"),
        (GML + GML, "several graphs"),
        (GRAPHML.replace("<graphml ", ENTITY), "entities are not expanded"),
        (GRAPHML.replace("</graph>", "<hyperedge/></graph>"), "hyperedges"),
        (GRAPHML.replace("</node>", "<graph/></node>"), "nested graphs"),
        (GRAPHML[:-20], "XML is broken"),
        ('{"nodes": []}', "is JSON"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_what_is_broken_or_not_modeled_is_refused_by_name(write, text, message):
    with pytest.raises(dg.DadgameError, match=message):
        dg.read_network(write(text))


def test_the_sheet_that_fits_is_found(study):
    nodes = [("node", "capacity"), ("Zürich", 50)]
    book = workbook(About=[("Survey",)], Mains=[("Title",), (), *ROWS], Nodes=nodes)
    assert 'nodes = "book.xlsx#Nodes"' in study(book, "book.xlsx").notes()[0]
    assert unattacked(study(book, "book.xlsx", nodes="book.xlsx")) == 53


def test_rival_sheets_must_be_named(write):
    path = write(workbook(Old=ROWS[:2], New=ROWS), "book.xlsx")
    with pytest.raises(dg.DadgameError, match="'Old' and 'New'"):
        dg.read_network(path)
    assert arcs_of(dg.read_network(f"{path}#new")) == ARCS


@pytest.mark.parametrize(
    ("cell", "cause"),
    [(datetime.date(2020, 1, 5), "date"), ("=1+1", "no saved value"), ("#REF!", "#REF!")],
)
def test_a_cell_that_only_seems_a_number_is_refused(study, cell, cause):
    with pytest.raises(dg.DadgameError, match=f"#Mains, row 6, column 'capacity'.*{cause}"):
        study(workbook(Mains=[*ROWS, ("s", "t", cell)]))


def test_a_merged_cell_counts_on_each_of_its_rows(study):
    rows = [ROWS[0], ("s", "t", 1), (None, "t", 2)]
    book = workbook(lambda page: page.merge_cells("A2:A3"), Mains=rows)
    assert arcs_of(study(book)) == [("s", "t", 1), ("s", "t", 2)]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"<v>800</v>", b"<f>8*100</f><v>800</v>"),
        (b'<c r="B3"', b'<c s="0" r="B3"'),
        (b"<t>t</t>", b"<r><t>t</t></r>"),
    ],
)
def test_a_sheet_as_other_programs_write_it(write, old, new):
    rows = [(None, *ROWS[0], "vulnerable"), (" ",), *((None, *arc, True) for arc in ARCS)]
    rows.append((None, "<a & b>", 10**15, 1e-7, False))
    path = write(samples.repacked(workbook(Mains=rows), lambda part: part.replace(old, new)))
    assert arcs_of(dg.read_network(path)) == [*ARCS, ("<a & b>", str(10**15), 1e-7)]


def test_a_workbook_with_entities_or_damage_is_refused(write):
    book = workbook(Mains=ROWS)
    declared = samples.repacked(book, lambda part: b'<!DOCTYPE w [<!ENTITY a "b">]>' + part)
    with pytest.raises(dg.DadgameError, match="entities"):
        dg.read_network(write(declared))
    with pytest.raises(dg.DadgameError, match="not a readable"):
        dg.read_network(write(book[:-100]))


@pytest.mark.parametrize(
    "shape", [lambda f: f, lambda f: f.set_index(["From", "To"]), lambda f: f.reindex(range(6))]
)
def test_a_frame_is_read_and_left_as_it_was(shape):
    frame = shape(pd.DataFrame(ARCS, columns=["From", "To", "Capacity"]).replace("7", 7.0))
    before = frame.copy()
    assert arcs_of(dg.read_network(frame)) == ARCS
    assert frame.equals(before)


def test_a_gap_in_a_frame_is_not_unlimited():
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3], "capacity": pd.array([1, None], "Int64")})
    with pytest.raises(dg.DadgameError, match=r"row 2.*blank"):
        dg.read_network(frame)
