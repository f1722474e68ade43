"""Finds and reads the files that belong to a network, with no scenario to say how."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from dadgame.errors import DadgameError
from dadgame.io.files import File
from dadgame.io.formats import read_sheet, workbook
from dadgame.io.networks import DescribedNetwork, read_described_network
from dadgame.io.tabular.cells import is_number
from dadgame.io.tabular.columns import Columns
from dadgame.io.tabular.reading import Reading
from dadgame.recourse.network.columns import QUANTITIES

_ARCS = re.compile(r"(?i)(?<![a-z])(?:arcs?|edges?|links?|lines|pipes|net)(?![a-z])")
_NODES, _TRIPS = ("nodes", "node", "vertices", "junctions"), ("trips", "od")
_OFFERED_COLUMN = re.compile(r'columns(?:\.| = \{ )(?!tail|head)(\w+) = "(?!\.\.\.)([^"]+)"')
_OFFERED_IGNORE = re.compile(r'ignore = \["([^"]+)"\]')
_MAX_REMEDIES = 8


class Source(NamedTuple):
    """A network, and the keys that had to be guessed to read it."""

    read: DescribedNetwork
    nodes: Path | None
    columns: dict[str, Any]
    ignore: list[str]


def network_file(path: Path) -> Path:
    """The file itself, or in a folder the one file that is named like a list of links."""
    if not path.is_dir():
        return path
    files = [one for one in sorted(path.iterdir()) if one.is_file() and one.suffix != ".toml"]
    fitting = [one for one in files if _ARCS.search(one.stem)] or files
    if len(fitting) != 1:
        raise DadgameError(f"{path} is a folder. Name the file in it that lists the links.")
    return fitting[0]


def read_source(path: Path, file: File) -> Source:
    """With its table of nodes, if one is in the same workbook or beside it.

    Where the reader refuses the file and offers a key as the remedy, that key is taken.
    """
    nodes, refusals = _beside(path, _NODES), []
    columns: dict[str, Any] = {}
    ignore: list[str] = []
    for _ in range(_MAX_REMEDIES):
        beside = None if nodes is None else File.read(nodes)
        try:
            read = read_described_network(
                Reading(), QUANTITIES, file, beside, columns, ignore=ignore
            )
        except DadgameError as error:
            refusals.append(error)
            if (offer := _OFFERED_COLUMN.search(str(error))) and offer[1] not in columns:
                columns[offer[1]] = offer[2]
            elif (offer := _OFFERED_IGNORE.search(str(error))) and offer[1] not in ignore:
                ignore.append(offer[1])
            elif "tail" in str(error) and "tail" not in columns:
                columns |= _first_columns(file)
            else:
                break
        else:
            if nodes or not (nodes := _sheet_of_nodes(path, file, read.accounts[0].name)):
                return Source(read, nodes, columns, ignore)
    raise refusals[0]


def _sheet_of_nodes(path: Path, file: File, arcs: str) -> Path | None:
    """Another sheet of the same workbook, whose headers are those of a table of nodes."""
    if workbook.recognizes(file):
        of_nodes = Columns.pair({}, {}, (), QUANTITIES)[1]
        with suppress(DadgameError):
            sheet = read_sheet(File(file.name, file.data), "nodes", of_nodes.score, Reading())
            if sheet.name != arcs and sheet.header(of_nodes.score)[1]:
                return path.with_name(file.base_name + sheet.name.removeprefix(file.name))
    return None


def trips_file(path: Path) -> Path | None:
    """The file of trips that is named like this network's."""
    return _beside(path, _TRIPS)


def _first_columns(file: File) -> dict[str, Any]:
    """A table whose headers say nothing most often starts with the two ends."""
    sheet = read_sheet(file, "arcs", lambda _: 0, Reading())
    first = [str(cell).strip() for cell in sheet.rows[sheet.first_row_of_several()]]
    if len(first) < 2:
        return {"tail": 1, "head": 2}
    if any(map(is_number, first)) or any(set(first[:2]) & set(row) for row in sheet.rows[1:]):
        return {"tail": 1, "head": 2} | ({"capacity": 3} if any(map(is_number, first[2:3])) else {})
    return {"tail": first[0], "head": first[1]}


def _beside(path: Path, words: tuple[str, ...]) -> Path | None:
    """The file whose name has one of these words where this one's says that it lists links."""
    with suppress(OSError):
        present = {name.casefold(): name for name in os.listdir(path.parent)}
        for found in reversed(list(_ARCS.finditer(path.stem))):
            for word in words:
                name = f"{path.name[: found.start()]}{word}{path.name[found.end() :]}".casefold()
                if name in present:
                    return path.with_name(present[name])
    return None
