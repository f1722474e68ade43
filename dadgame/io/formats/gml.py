"""GML. networkx's reader refuses the parallel edges and repeated labels that real files have."""

import html
import re
from collections.abc import Iterator

from dadgame.errors import DadgameError
from dadgame.io.formats.base import Contents
from dadgame.io.formats.graphs import Elements, Record, graph_contents
from dadgame.io.tabular.cells import Unreadable
from dadgame.io.text import line_at
from dadgame.limits import MAX_NESTING

_ENTRY = re.compile(
    r"""(?:\s++|\#[^\n]*+)*+
    (?: (?P<key>[^\W\d][\w.-]*+) \s*+
        (?: (?P<open>\[) | "(?P<text>[^"]*+)" | (?P<word>[^\s\[\]"]++) )
      | (?P<close>\]) | (?P<end>\Z) | (?P<stray>.) )""",
    re.VERBOSE,
)
_ENTITY = re.compile(r"&#?\w{1,10};")
_REPEATED = Unreadable("the attribute has several values here. Keep one.")


def read(name: str, text: str) -> Contents:
    """The file's one graph. It is undirected unless it says `directed 1`."""
    found = {"node": Elements(name), "edge": Elements(name)}
    graph = None
    for kind, record, line in _records(name, text):
        if kind in found:
            ends = {"id": ""} if kind == "node" else {"source": "", "target": ""}
            found[kind].add(ends | record, line)
        elif graph is None:
            graph = record
        else:
            raise DadgameError(
                f"{name}, line {line}: several graphs in one file are not modeled. Keep one."
            )
    if graph is None:
        raise DadgameError(f"{name} has no `graph [ ... ]`, so it is not GML. Export it again.")
    directed = str(graph.get("directed", "0")).lower()
    if directed not in ("0", "1", "false", "true"):
        raise DadgameError(f"{name}: the graph's `directed` must be given once, as 0 or 1.")
    return graph_contents("GML", found["edge"], found["node"], directed in ("1", "true"))


def _records(name: str, text: str) -> Iterator[tuple[str, Record, int]]:
    """Each graph, node and edge as it closes, with its plain attributes and its first line."""
    stack: list[tuple[str, Record, int]] = []
    record: Record = {}
    line, counted = 1, 0
    for entry in _ENTRY.finditer(text):
        found = entry.lastgroup
        if found == "word" or found == "text":
            key, value = entry["key"], entry[found]
            if "&" in value:
                value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), value)
            record[key] = _REPEATED if key in record else value
        elif found == "open" and len(stack) < MAX_NESTING:
            line, counted = line + text.count("\n", counted, entry.end()), entry.end()
            stack.append((entry["key"].lower(), record, line))
            record = {}
        elif found == "close" and stack:
            kind, outer, first_line = stack.pop()
            within = stack[-1][0] if stack else None
            if kind == "graph" and within:
                raise DadgameError(
                    f"{name}, line {first_line}: nested graphs are not modeled. Export a flat one."
                )
            if kind == "graph" or (kind in ("node", "edge") and within == "graph"):
                yield kind, record, first_line
            elif kind in ("node", "edge"):
                raise _broken(name, first_line, f"this {kind} is not directly inside the graph")
            elif kind == "graphics" and within == "node":
                outer = {axis: record[axis] for axis in "xy" if axis in record} | outer
            record = outer
        elif found == "end" and not stack:
            return
        else:
            causes = {"end": "the file ends early", "open": f"lists nest over {MAX_NESTING} deep"}
            cause = causes.get(found or "", "expected a key with its value")
            raise _broken(name, line_at(text, entry.end()), cause)


def _broken(name: str, line: int, cause: str) -> DadgameError:
    return DadgameError(
        f"{name}, line {line}: {cause}. Check the GML's brackets and quotes, or export it again."
    )
