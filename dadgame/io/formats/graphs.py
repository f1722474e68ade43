"""What the graph formats share: nodes with ids, and edges that refer to them."""

from typing import Any

import attrs

from dadgame.errors import DadgameError
from dadgame.io.formats.base import Contents
from dadgame.io.tabular.tables import RawTable, check_size

Record = dict[str, Any]


@attrs.define
class Elements:
    """The nodes or the edges of a graph file, with the line on which each starts."""

    name: str
    place_word: str = "line"
    rows: list[Record] = attrs.Factory(list)
    lines: list[int] = attrs.Factory(list)

    def add(self, record: Record, line: int) -> None:
        """One more node or edge."""
        self.rows.append(record)
        self.lines.append(line)
        check_size(self.name, len(self.rows))

    def table(self, **preset: str) -> RawTable:
        """All of them as a table."""
        return RawTable.of_records(
            self.name, self.rows, self.lines, place_word=self.place_word, preset=preset
        )


def graph_contents(kind: str, edges: Elements, nodes: Elements, directed: bool | None) -> Contents:
    """The tables of a graph, once every edge is known to join two of its nodes."""
    ids: set[str] = set()
    for node, line in zip(nodes.rows, nodes.lines, strict=True):
        if not isinstance(node["id"], str) or not node["id"] or node["id"] in ids:
            raise DadgameError(
                f"{nodes.name}, {nodes.place_word} {line}: this node's id is missing or is that of "
                "another node. Give each node its own."
            )
        ids.add(node["id"])
    for edge, line in zip(edges.rows, edges.lines, strict=True):
        for end in ("source", "target"):
            if edge[end] not in ids:
                raise DadgameError(
                    f"{edges.name}, {edges.place_word} {line}: the edge's {end} "
                    f"{edge[end]!r:.60} is not the id of a node. Add that node, or mend the edge."
                )
    arcs = edges.table(tail="source", head="target")
    return Contents(kind, arcs, nodes.table(), directed, by_id=True)
