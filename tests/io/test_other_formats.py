"""JSON, GeoJSON, EPANET and matrices, and the formats that are only recognized."""

import io
import json
import struct
import zipfile

import networkx as nx
import pytest

import dadgame as dg
from tests.io import samples
from tests.io.samples import ARCS, EPANET, GRAPHML, MARKET, TNTP, arcs_of, geojson, unattacked

PATH = {"model": "shortest-path", "penalty": 1000}
LINKS = [{"source": tail, "target": head, "capacity": size} for tail, head, size in ARCS]
NAMES = ["s", "Zürich", "7", "t"]
BY_PLACE = [link | {end: NAMES.index(link[end]) for end in ("source", "target")} for link in LINKS]


@pytest.mark.parametrize(
    "document",
    [
        {"directed": True, "nodes": [{"id": name} for name in NAMES], "edges": LINKS},
        {"nodes": [{"name": name} for name in NAMES], "links": BY_PLACE},
        {"nodes": [{"id": name} for name in NAMES], "links": BY_PLACE},
        {
            "elements": {
                "nodes": [{"data": {"id": name}} for name in NAMES],
                "edges": [{"data": link} for link in LINKS],
            }
        },
        {"links": [{"from": tail, "to": head, "cap": size} for tail, head, size in ARCS]},
        LINKS,
    ],
)
def test_nodes_and_links_in_json(study, document):
    assert arcs_of(study(json.dumps(document))) == ARCS


def test_node_link_keeps_tuples_and_parallel_undirected_edges(study):
    nodes = [{"id": [0, 0]}, {"id": [0, 1]}]
    links = [{"source": [0, 1], "target": [0, 0], "capacity": size} for size in (2, 3)]
    text = json.dumps({"directed": False, "nodes": nodes, "links": links})
    assert unattacked(study(text, source="(0, 0)", sink="(0, 1)")) == 5


def test_geojson_keeps_its_lines(study):
    bend = [[0, 0, 9], [1, 2, 9], [3, 0, 9]]
    text = geojson(
        ("LineString", bend, {"from": "s", "to": "a", "capacity": 5, "note": None}),
        ("MultiLineString", [[[3, 0], [4, 0]]], {"from": "a", "to": "t", "capacity": 7}),
    )
    network = study(text).game().recourse.network
    assert arcs_of(network) == [("s", "a", 5), ("a", "t", 7)]
    assert network.arc_labels["geometry"][0].tolist() == [[0, 0], [1, 2], [3, 0]]
    assert network.node_data["x"].tolist() == [0, 3, 4]


def test_lines_without_named_ends_join_where_they_meet(study):
    scenario = study(
        geojson(
            ("LineString", [[0, 0], [1, 1], [2.5, 0]], {"capacity": 5}),
            ("LineString", [[2.5 + 1e-12, 0], [4, 0]], {"capacity": 7}),
            ("LineString", [[1, 1], [4, 0]], {"capacity": 1}),
            ("Point", [0, 0], {"name": "s"}),
            ("Point", [4, 0], {"name": "t"}),
        )
    )
    assert scenario.game().components == ("s->2.5 0", "2.5 0->t", "1 1->t")
    assert "partway along another, at '1 1'" in scenario.notes()[1]


@pytest.mark.parametrize(
    ("line", "words"),
    [([[2.0001, 2], [5, 0]], "close together"), ([[0, 2], [1, 1], [2, 0]], "cross at a point")],
)
def test_lines_that_touch_and_are_not_joined(write, line, words):
    text = geojson(("LineString", [[0, 0], [1, 1], [2, 2]], {}), ("LineString", line, {}))
    with pytest.warns(dg.DadgameWarning) as caught:
        dg.read_network(write(text))
    assert [words in str(one.message) for one in caught] == [False, True]


def test_epanet(study):
    keys = {"columns": {"cost": "Length"}, **PATH}
    scenario = study(EPANET, **keys)
    assert scenario.game().components == ("a--t", "t->b", "b--t", "s->a")
    assert scenario.game().recourse.network.component_labels["s->a"] == "pump"
    assert unattacked(scenario) == 30
    assert "EPANET" in scenario.notes()[0]
    assert unattacked(study(EPANET.replace("p3 Closed", "p3 Open"), **keys)) == 5
    flow = {"model": "min-cost-flow", "source": None, "sink": None}
    assert unattacked(study(EPANET, **keys | flow)) == 3 * 30


@pytest.mark.parametrize(
    "text",
    [
        ",s,a,t\ns,0,4,1\na,0,0,3\nt,0,0,0\n",
        "Mains\nfrom/to;T;s;a\ns;1,0;;4\na;3;;\nt;;;\n",
        "s a t\ns 0 4 1\na 0 0 3\nt 0 0 0\n",
    ],
)
def test_an_adjacency_matrix(study, text):
    scenario = study(text)
    assert arcs_of(scenario) == [("s", "a", 4), ("s", "t", 1), ("a", "t", 3)]
    assert "adjacency matrix" in scenario.notes()[0]


def test_a_symmetric_matrix_holds_each_link_once(study):
    text = ",s,t\ns,0,4\nt,4,0\n"
    assert study(text).game().components == ("s--t",)
    assert study(text, directed=True).game().components == ("s->t", "t->s")
    frame = nx.to_pandas_adjacency(nx.Graph([(0, 1, {"weight": 4})]))
    for shape in (frame, frame.reset_index()):
        assert arcs_of(dg.read_network(shape), "cost") == [("0", "1", 4)]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("1 2 3\n1 3 5\n2 4 1\n3 4 2\n", {"tail": 1, "head": 2, "capacity": 3}),
        ("u,v,cap\ns,1,2\n1,4,3\n2,4,4\n", {}),
    ],
)
def test_an_edge_list_that_matches_its_first_row_by_chance_is_no_matrix(write, text, keys):
    assert dg.read_network(write(text), columns=keys).arc_data.keys() == {"capacity"}


def open_document(rows):
    """Rows under two empty ones. A cell that starts with < is taken as it is."""
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    cells = ([cell if str(cell)[:1] == "<" else text.format(cell) for cell in row] for row in rows)
    names = " ".join(f'xmlns:{name}="{name}"' for name in ("office", "table", "text", "calcext"))
    content = (
        f'<office:body {names}><office:spreadsheet><table:table table:name="Mains">'
        '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
        + "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in cells)
        + "</table:table></office:spreadsheet></office:body>"
    )
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr("content.xml", content)
    return stream.getvalue()


def test_an_open_document_sheet(study):
    assert arcs_of(study(open_document(samples.ROWS), "mains.ods")) == ARCS


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        (
            'office:value-type="string" office:string-value="" calcext:value-type="error">'
            "<text:p>#DIV/0!</text:p></table:table-cell>",
            "#DIV/0! is a spreadsheet error",
        ),
        ("/>", "the formula here has no saved value"),
    ],
)
def test_a_failed_formula_in_an_open_document_is_no_blank(study, rest, words):
    cell = f'<table:table-cell table:formula="of:=1/0" {rest}'
    book = open_document([("u", "v", "cap"), ("s", "t", 2), ("s", "t", cell)])
    with pytest.raises(dg.DadgameError, match=f"row 5, column 'cap': {words}"):
        study(book, "mains.ods", defaults={"capacity": 1})


def test_a_blank_in_a_binary_workbook_may_be_an_error(study):
    def record(kind, layout="", *fields):
        data = struct.pack(f"<{layout}", *fields)
        return struct.pack("<HH", kind, len(data)) + data

    def start(kind):
        return record(0x809, "HH12x", 0x600, kind)

    end, rows = record(0x0A), [("u", "v", "cap"), ("s", "t", "2"), ("s", "t")]
    cells = [
        record(0x204, f"4HB{len(text)}s", row, column, 0, len(text), 0, text.encode())
        for row, texts in enumerate(rows)
        for column, text in enumerate(texts)
    ]
    error = record(0x205, "3HBB", 2, 2, 0, 0x2A, 1)
    book = start(5) + record(0x85, "I2xBB1s", 37, 1, 0, b"A") + end
    book = (book + start(0x10) + b"".join(cells) + error + end).ljust(4096, b"\0")
    scenario = study(samples.compound_file("Workbook", book), "old.xls", defaults={"capacity": 1})
    assert "row 3, column 'cap': in .xls" in scenario.notes()[0]


def test_matrix_market(study):
    assert unattacked(study(MARKET, source=1, sink=3)) == 2 + 4
    assert unattacked(study(MARKET.replace("symmetric", "general"), source=1, sink=3)) == 0
    assert unattacked(study(MARKET, source=1, sink=3, **PATH)) == 2


def test_tntp_with_gaps_closed_links_and_decimal_nodes(study):
    text = TNTP.replace("\t1\t3\t7\t9\t2\t", "\t1.000\t3.0\t7\t\t2\t").replace(
        "\t9\t0\t", "\t9\tinf\t"
    )
    scenario = study(text, source=1, sink=4, **PATH)
    assert (unattacked(scenario), scenario.game().components) == (5, ("2->4", "1->3", "3->4"))


def test_labels_that_yed_draws(study):
    text = GRAPHML.replace(' attr.name="label"', ' yfiles.type="nodegraphics"')
    for name in ("s", "t"):
        drawn = f'<y:ShapeNode><y:NodeLabel x="3">{name}<y:LabelModel/></y:NodeLabel></y:ShapeNode>'
        text = text.replace(f'"d0">{name}<', f'"d0">{drawn}<')
    assert unattacked(study(text)) == 803


def test_a_label_that_is_another_nodes_id(study):
    text = GRAPHML.replace('"n', '"').replace('"ode"', '"node"').replace(">7<", ">3<")
    assert unattacked(study(text)) == 803


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<?xml version="1.0"?>\n<gexf version="1.3"/>', "GEXF.*GraphML"),
        ('% ours\n*Vertices 2\n1 "s"\n2 "t"\n*Arcs\n1 2 5\n', "Pajek.*GraphML"),
        ("digraph G {\n s -> t;\n}", "DOT.*GraphML"),
        ("function mpc = c\nmpc.baseMVA = 100;\n", "MATPOWER"),
        ("[JUNCTIONS]\na 1\n[CONDUITS]\n", "SWMM"),
        ('{"_module": "pandapower.auxiliary"}', "pandapower.*to_csv"),
        (b"\0\0\x27\x0a\0\0", "shapefile.*GeoJSON"),
        (b"SQLite format 3\0", "GeoPackage.*GeoJSON"),
        (MARKET.replace("3 3 3", "3 4 3"), "Matrix Market.*square"),
        (MARKET.replace("3 3 3", "3 3 4"), "Matrix Market"),
        (EPANET.replace("p1 a t 30 200 100 0 Open", "p1 a"), r"line \d+.*\[PIPES\]"),
        (geojson(("LineString", [[0]], {})), "feature 1"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 5}]}', "link 1.*'5'"),
        (",s,a,t\ns,0,4,1\na,0,0,3\nz,0,0,0\n", "adjacency matrix.*'t', 'z'"),
        ("0,4,1\n0,0,3\n0,0,0\n", "adjacency matrix"),
        (
            samples.repacked(
                samples.workbook(A=samples.ROWS), lambda part: part.replace(b'"C5"', b'"XFD999999"')
            ),
            "over the limit",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 22 else "",
)
def test_what_is_not_read_is_named(write, content, message):
    with pytest.raises(dg.DadgameError, match=message):
        dg.read_network(write(content))
