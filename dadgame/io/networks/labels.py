"""Names the nodes of a graph file, which has both ids and labels for them."""

import re
from collections import Counter
from collections.abc import Collection

import attrs

from dadgame.doubts import doubt, some
from dadgame.io.formats.base import Contents
from dadgame.io.tabular.cells import Cells, name_of
from dadgame.io.tabular.columns import Columns, find_header
from dadgame.io.tabular.reading import Reading
from dadgame.io.tabular.tables import RawTable

_COUNTER = re.compile(r"n?\d+")


def with_node_names(contents: Contents, columns: Columns, mentioned: Collection[str]) -> Contents:
    """The graph with names in place of ids. Nodes that share a label get their ids appended."""
    arcs, nodes = contents.arcs, contents.nodes
    if not (contents.by_id and arcs and nodes):
        return contents
    ids = nodes.columns[0]
    place = _naming_column(contents.format, nodes, columns, mentioned)
    labels = Cells(nodes, Reading()).names(place)
    labels = [label or name_of(own) for label, own in zip(labels, ids, strict=True)]
    uses = Counter(labels)
    names = {
        own: label if uses[label] == 1 else f"{label}#{own}"
        for own, label in zip(ids, labels, strict=True)
    }
    if repeated := [label for label, times in uses.items() if times > 1]:
        example = names[ids[labels.index(repeated[0])]]
        doubt(
            f"{nodes.name}: {sum(uses[label] for label in repeated):,} nodes share their "
            f"{nodes.headers[place]} with another, so their ids are appended, as in {example!r}."
        )
    ends = [[names[own] for own in column] for column in arcs.columns[:2]]
    named = [*nodes.columns[:place], list(names.values()), *nodes.columns[place + 1 :]]
    return attrs.evolve(
        contents,
        arcs=attrs.evolve(arcs, columns=[*ends, *arcs.columns[2:]]),
        nodes=attrs.evolve(nodes, columns=named, preset={"node": nodes.headers[place]}),
    )


def _naming_column(kind: str, nodes: RawTable, columns: Columns, mentioned: Collection[str]) -> int:
    """Labels name the nodes if ids are mere counters, unless the scenario shows otherwise."""
    for header in (columns.renamed.get("node", ""), "label", "name"):
        if places := find_header(nodes.headers, header):
            break
    else:
        return 0
    if header == columns.renamed.get("node"):
        return places[0]
    ids, labels = set(nodes.columns[0]), set(map(str, nodes.columns[places[0]]))
    if ids & labels:  # a name could mean either, so the format's habit decides unless it cannot be
        habit, other = (labels, ids) if kind == "GML" else (ids, labels)
        switch = bool((other - habit) & {*mentioned}) and not (habit - other) & {*mentioned}
        by_label = (kind == "GML") != switch
        same = {
            own
            for own, label in zip(nodes.columns[0], nodes.columns[places[0]], strict=True)
            if own == str(label)
        }
        if twofold := sorted((ids & labels & {*mentioned}) - same):
            doubt(
                f"{nodes.name}: {some(twofold)} is the id of one node and the {header} of another, "
                f"and was read as the {header if by_label else 'id'}. Set columns.node to choose."
            )
        return places[0] if by_label else 0
    lead = sum((name in labels) - (name in ids) for name in mentioned)
    return places[0] if lead > 0 or (lead == 0 and all(map(_COUNTER.fullmatch, ids))) else 0
