"""Formats that are recognized and not read, each with a way to convert it."""

import re

from dadgame.errors import DadgameError
from dadgame.io.files import File

_OGR = "Export its lines as GeoJSON, in QGIS or by `ogr2ogr lines.geojson FILE`"
_GEPHI = "Open it in Gephi, igraph or networkx, and save it as GraphML"
_BINARY = {
    b"\0\0\x27\x0a": ("a shapefile", _OGR),
    b"SQLite format 3": ("a GeoPackage or another SQLite database", _OGR),
    b"fgb\x03": ("a FlatGeobuf file", _OGR),
    b"\x89HDF": ("an HDF5 or netCDF file", "Export its table of links as CSV"),
    b"CDF\x01": ("a netCDF file", "Export its table of links as CSV"),
    b"MATLAB ": ("a MATLAB data file", "Export its table of links as CSV"),
    b"PAR1\x15": ("a Parquet file", "Export it as CSV, or pass a pandas frame to read_network"),
    b"\x80\x04\x95": ("a pickle, which could run code", "Save it as GraphML or CSV"),
    b"\x80\x05\x95": ("a pickle, which could run code", "Save it as GraphML or CSV"),
    b"\x1f\x8b": ("compressed with gzip", "Unpack it first"),
    b"PK\x03\x04": ("a workbook or a zip archive, where text is needed", "Check the file's name"),
    b"\xd0\xcf\x11\xe0": ("an old Excel file, where text is needed", "Check the file's name"),
    b"%PDF-": ("a PDF", "Export the data as CSV"),
    b"{\\rtf": ("rich text", "Save it as plain text"),
}
_XML = r"\A\s*(?:<[?!][^<>]*>\s*)*+<(?:\w+:)?"
_TEXT = {
    _XML + r"gexf\b": ("GEXF", _GEPHI),
    _XML + r"osm\b": ("OpenStreetMap XML", "Build its road graph with OSMnx, and save_graphml it"),
    _XML + r"(?:kml|gpx|FeatureCollection)\b": ("KML, GPX or geographic markup", _OGR),
    r"(?im)^[ \t]*\*vertices[ \t]+\d": ("a Pajek file", _GEPHI),
    r'(?im)^[ \t]*(?:strict\s+)?(?:di)?graph\s*(?:"[^"\n]*"|\w*)\s*\{': (
        "a Graphviz DOT file", _GEPHI
    ),
    r"(?i)\A\s*(?:dl[\s,]+n\s*=|nodedef>)": ("UCINET DL or GDF", _GEPHI),
    r"(?m)^[ \t]*mpc\.(?:bus|branch|baseMVA)\s*=": (
        "a MATPOWER case", 'Use it as `case`, with model = "dc-power"'
    ),
    r"(?im)^[ \t]*\[(?:CONDUITS|SUBCATCHMENTS)\]": ("a SWMM model", "Export its conduits as CSV"),
    r'\A\s*\{\s*"_module":\s*"pandapower': (
        "a pandapower network", "Save its tables, as by net.line.to_csv('lines.csv')"
    ),
    r'\A\s*\{\s*"type":\s*"Topology"': ("TopoJSON", _OGR),
}  # fmt: skip


def refuse_binary(file: File) -> None:
    """Name the format of a file that is not text."""
    for start, (what, remedy) in _BINARY.items():
        if file.data.startswith(start):
            raise DadgameError(f"{file.name} is {what}. {remedy}.")


def refuse_text(name: str, start: str) -> None:
    """Name the format of a text that could otherwise pass for a table."""
    for sign, (what, remedy) in _TEXT.items():
        if re.search(sign, start):
            raise DadgameError(f"{name} is {what}, which is not read. {remedy}.")
