"""One small network in every format, and what it must be read as."""

import io
import json
import re
import struct
import zipfile

import openpyxl

import dadgame as dg

ARCS = [("s", "Zürich", 1200.5), ("Zürich", "t", 800), ("s", "7", 3), ("7", "t", 12000)]
CSV = "tail,head,capacity\n" + "".join(f"{tail},{head},{size}\n" for tail, head, size in ARCS)
ROWS = [("tail", "head", "capacity"), *ARCS]

GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="node" attr.name="label"/>
  <key id="d1" for="edge" attr.name="capacity"><default>3</default></key>
  <graph edgedefault="directed">
    <node id="n0"><data key="d0">s</data></node>
    <node id="n1"><data key="d0">Z&#252;rich</data></node>
    <node id="n2"><data key="d0">7</data></node>
    <node id="n3"><data key="d0">t</data></node>
    <edge source="n0" target="n1"><data key="d1">1200.5</data></edge>
    <edge source="n1" target="n3"><data key="d1">800</data></edge>
    <edge source="n0" target="n2"/>
    <edge source="n2" target="n3"><data key="d1">12000</data></edge>
  </graph>
</graphml>
"""

GML = """# made for the tests
graph [
  directed 1
  node [ id 0 label "s" graphics [ x 1.5 y 2 ] ]
  node [ id 1 label "Z&uuml;rich" ]
  node [ id 2 label "7" ]
  node [ id 3 label "t" ]
  edge [ source 0 target 1 capacity 1200.5 ]
  edge [ source 1 target 3 capacity 800 ]
  edge [ source 0 target 2 capacity 3 ]
  edge [ source 2 target 3 capacity 1.2E4 ]
]
"""

TNTP = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 4
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;
\t1\t2\t50\t9\t0\t;
\t2\t4\t50\t9\t1\t;
\t1\t3\t7\t9\t2\t;
\t3\t4\t9\t9\t3\t; ~ a bridge
"""

DIMACS_MAX = "c two routes\np max 3 3\nn 1 s\nn 3 t\na 1 2 5\na 2 3 4\na 1 3 2\n"
DIMACS_MIN = "p min 3 3\nn 1 6\nn 3 -6\na 1 2 0 5 1\na 2 3 0 4 1\na 1 3 0 9 5\n"
DIMACS_SP = "p sp 3 3\na 1 2 5\na 2 3 4\na 1 3 12\n"

MARKET = "%%MatrixMarket matrix coordinate real symmetric\n% ours\n3 3 3\n2 1 5\n3 1 2\n3 2 4\n"

EPANET = """[TITLE]
Ours
[JUNCTIONS]
;ID Elev Demand
a 10
b 10 0
t 8 9
[RESERVOIRS]
s 50
[PIPES]
p1 a t 30 200 100 0 Open
p2 t b 1 200 100 CV ; against the flow
p3 a t 5 200 100 0 Open
p4 b t 9 200 100
[PUMPS]
pump s a HEAD 1
[DEMANDS]
t 1
t 2
[STATUS]
p3 Closed
[END]
"""


def geojson(*features):
    """A collection of features, each given as (type, coordinates, properties)."""
    listed = [
        {"type": "Feature", "properties": row, "geometry": {"type": kind, "coordinates": points}}
        for kind, points, row in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def saved_as_zero(sheet):
    """Formulas as a program that cannot calculate saves them."""
    return re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", sheet)


def workbook(edit=None, **sheets):
    """The bytes of a workbook with these rows on each sheet. `edit` gets the first sheet."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    if edit:
        edit(book.worksheets[0])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def repacked(book, change):
    """A workbook with the bytes of its first sheet changed."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            target.writestr(name, change(part) if name.endswith("sheet1.xml") else part)
    return stream.getvalue()


def compound_file(name, stream):
    """The container of an old Excel file, around one stream of 4,096 bytes."""
    last, free = -2, -1

    def entry(title, kind, child, start, size):
        text = f"{title}\0".encode("utf-16-le")
        return struct.pack("<64sHBx3i36xiQ", text, len(text), kind, free, free, child, start, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x9i", 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, last, 0, last, 0, 0
    )
    chain = struct.pack("<10i", -3, last, *range(3, 10), last)
    folder = entry("Root Entry", 5, 1, last, 0) + entry(name, 2, free, 2, len(stream))
    return (
        header.ljust(512, b"\xff") + chain.ljust(512, b"\xff") + folder.ljust(512, b"\0") + stream
    )


def arcs_of(network, column="capacity"):
    """(Tail, head, value) for each arc of a network, or of a scenario's."""
    if hasattr(network, "game"):
        network = network.game().recourse.network
    ends = ([network.nodes[end] for end in ends] for ends in (network.tails, network.heads))
    return list(zip(*ends, network.arc_data[column].tolist(), strict=True))


def unattacked(scenario):
    return dg.evaluate(scenario.game(), {}, {}).value
