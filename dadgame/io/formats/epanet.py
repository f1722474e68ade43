"""EPANET input files, as a plain network: the hydraulics are not modeled."""

import math
import re
from collections import defaultdict
from typing import Any

from dadgame.doubts import doubt
from dadgame.errors import DadgameError
from dadgame.io.formats.base import Contents
from dadgame.io.formats.graphs import Elements, Record, graph_contents
from dadgame.io.tabular.cells import is_number, number_of
from dadgame.io.tabular.tables import check_size

_LINK = ("label", "source", "target")
_FIELDS = {
    "JUNCTIONS": ("id", "elevation", "demand"),
    "RESERVOIRS": ("id",),
    "TANKS": ("id", "elevation"),
    "PIPES": (*_LINK, "length", "diameter", "roughness", "minor loss", "status"),
    "PUMPS": _LINK,
    "VALVES": (*_LINK, "diameter", "type"),
    "STATUS": ("label", "status"),
    "DEMANDS": ("id", "demand"),
    "COORDINATES": ("id", "x", "y"),
    "VERTICES": ("label", "x", "y"),
}
_ONE_WAY = ("CV", "PRV", "PSV")

Sections = dict[str, list[tuple[Record, int]]]


def read(name: str, text: str) -> Contents:
    """Pipes and valves are two-way, unless they are check or pressure valves. Pumps are one-way."""
    check_size(name, text.count("\n"))
    sections = _sections(name, text)
    spots = {row["id"]: (row["x"], row["y"]) for row, _ in sections["COORDINATES"]}
    doubt(
        f"{name} is an EPANET model. Its links, lengths, diameters and base demands were read, "
        "and reservoirs and tanks supply any amount. Pressures, patterns and controls do not count."
    )
    return graph_contents(
        "EPANET", _links(name, sections, spots), _nodes(name, sections, spots), False
    )


def _sections(name: str, text: str) -> Sections:
    sections: Sections = defaultdict(list)
    section = ""
    for line, content in enumerate(text.split("\n"), 1):
        found = re.findall(r'"([^"]*)"|(\S+)', content.partition(";")[0])
        words = [quoted or word for quoted, word in found]
        if words and words[0].startswith("["):
            section = words[0].strip("[]").upper()
        elif words and (fields := _FIELDS.get(section)):
            if section == "PIPES" and len(words) == 7 and not is_number(words[6]):
                words.insert(6, "0")  # the minor loss may be left out before the status
            if len(words) < (1 if section in ("JUNCTIONS", "TANKS") else min(len(fields), 3)):
                raise DadgameError(
                    f"{name}, line {line}: a line of EPANET's [{section}] starts with "
                    f"{', '.join(fields[:3])}. Complete it."
                )
            sections[section].append((dict(zip(fields, words, strict=False)), line))
    return sections


def _links(name: str, sections: Sections, spots: dict[str, Any]) -> Elements:
    statuses = {row["label"]: row["status"] for row, _ in sections["STATUS"]}
    bends = defaultdict(list)
    for row, _ in sections["VERTICES"]:
        bends[row["label"]].append((row["x"], row["y"]))
    links = Elements(name)
    for section in ("PIPES", "PUMPS", "VALVES"):
        for row, line in sections[section]:
            own, kind = row.pop("status", "").upper(), row.pop("type", "").upper()
            status = statuses.get(row["label"], own).upper()
            link = {"source": "", "target": "", "length": 0} | row
            link["status"] = status != "CLOSED" and (section, status) != ("PUMPS", "0")
            # A valve that is set open no longer regulates, and lets water pass both ways.
            if section == "PUMPS" or own == "CV" or (kind in _ONE_WAY and status != "OPEN"):
                link["directed"] = True
            if row["label"] in bends and {row["source"], row["target"]} <= spots.keys():
                link["geometry"] = (
                    spots[row["source"]],
                    *bends[row["label"]],
                    spots[row["target"]],
                )
            links.add(link, line)
    return links


def _nodes(name: str, sections: Sections, spots: dict[str, Any]) -> Elements:
    demands = defaultdict(list)
    for row, _ in sections["DEMANDS"]:
        demands[row["id"]].append(row["demand"])
    nodes = Elements(name)
    for section in ("JUNCTIONS", "RESERVOIRS", "TANKS"):
        for row, line in sections[section]:
            parts = demands.get(row["id"], [row.pop("demand", "0")])
            if not all(map(is_number, parts)):
                raise DadgameError(f"{name}, line {line}: the demand is not a number. Mend it.")
            demand = sum(number_of(part, ".") for part in parts)
            supply = -demand if section == "JUNCTIONS" else math.inf
            row |= {"demand": max(demand, 0) or "", "supply": max(supply, 0) or ""}
            nodes.add(row | dict(zip("xy", spots.get(row["id"], ()), strict=False)), line)
    return nodes
