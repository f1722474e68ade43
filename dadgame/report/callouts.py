"""The labels on a network: what is at stake on each marked component, and the nodes' names."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.offsetbox import AnnotationBbox, HPacker, OffsetBox, TextArea, VPacker

from dadgame.frozen import Floats
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import NetworkRecourse
from dadgame.report import style
from dadgame.report.geometry import Geometry
from dadgame.report.labels import Placer, text_size
from dadgame.report.layout import terminals
from dadgame.report.names import node_label
from dadgame.report.plan_entries import PlanEntry
from dadgame.report.wording import amount, percent

MAX_CALLOUTS = 24
MAX_NAMED_NODES = 100
_AREA_PER_NAME = 10_000
"""Square points for each label, below which names would hide the network and are left out."""
_REACHES = (11, 19, 30, 45, 65, 90, 120)


def label_network(
    ax: Axes,
    recourse: NetworkRecourse,
    geometry: Geometry,
    marked: list[PlanEntry],
    low: Floats,
    high: Floats,
) -> None:
    """Label what fits between the corners `low` and `high`, and say what did not."""
    network = recourse.network
    planned = [entry for entry in marked if entry.strength or entry.attack]
    hazards = [entry for entry in marked if not (entry.strength or entry.attack)]
    wanted = planned + hazards if len(marked) <= MAX_CALLOUTS // 2 else planned
    anchors = {entry: _anchor(network, geometry, entry) for entry in wanted[:MAX_CALLOUTS]}
    placer = _obstacles(network, geometry, planned, low, high)
    for anchor in anchors.values():
        placer.reserve(anchor, np.array([14, 14]))
    for node in geometry.nodes[np.isin(network.node_owners, [one.component for one in planned])]:
        placer.reserve(node, np.array([17, 17]))
    named = _name_nodes(ax, recourse, geometry, placer)
    roomy = bool(np.prod(high - low) >= _AREA_PER_NAME * len(anchors))
    shown = sum(
        _call_out(ax, placer, anchor, entry, roomy and not _is_obvious(network, entry, named))
        for entry, anchor in anchors.items()
    )
    if shown < len(marked):
        note = f"{len(marked) - shown:,} more defended or at risk, not labeled"
        ax.text(high[0] - 3, low[1], note, ha="right", va="bottom", size=7.5, color=style.MUTED)


def _anchor(network: Network, geometry: Geometry, entry: PlanEntry) -> Floats:
    """Where a component's label points: at its first node, or else at its first arc."""
    nodes = geometry.nodes[network.node_owners == entry.component]
    arcs = geometry.middles[network.arc_owners == entry.component]
    return np.asarray(np.vstack([nodes, arcs])[0])


def _obstacles(
    network: Network, geometry: Geometry, planned: list[PlanEntry], low: Floats, high: Floats
) -> Placer:
    placer = Placer(low + 1, high - 1)
    chosen = np.isin(network.arc_owners, [entry.component for entry in planned])
    placer.avoid(geometry.arcs[chosen].reshape(-1, 2), 10)
    placer.avoid(geometry.middles[chosen], 100)
    if geometry.detailed:
        steps = 1 + int(geometry.spacing / 36)  # a spot every three points or so
        between = np.linspace(geometry.arcs[:, :-1], geometry.arcs[:, 1:], steps, endpoint=False)
        placer.avoid(between.reshape(-1, 2), 0.5)
        placer.avoid(geometry.nodes, 40)
    else:
        placer.avoid(geometry.nodes[:: 1 + len(geometry.nodes) // 3000], 1.5)
    return placer


def _name_nodes(
    ax: Axes, recourse: NetworkRecourse, geometry: Geometry, placer: Placer
) -> set[str]:
    """Name the nodes where there is room, or only the terminals. Returns those named."""
    names, named = recourse.network.nodes, set()
    ends = np.logical_or(*terminals(recourse))
    nodes = np.flatnonzero(ends).tolist()
    if len(names) <= MAX_NAMED_NODES and geometry.spacing >= (45 if len(names) > 40 else 20):
        nodes += np.flatnonzero(~ends).tolist()
    elif len(nodes) > 20:
        return set()
    size = 8.5 if geometry.spacing > 60 else 7.5
    for node in nodes:
        text = style.literal(node_label(recourse.network, node), 24)
        center = placer.place(geometry.nodes[node], text_size(text, size), (7, 12, 17))
        if center is not None:
            halo = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.75}
            x, y = center
            ax.text(x, y, text, size=size, color=style.MUTED, ha="center", va="center", bbox=halo)
            named.add(names[node])
    return named


def _is_obvious(network: Network, entry: PlanEntry, named: set[str]) -> bool:
    """Do the nodes' labels already say which component this is?"""
    if entry.name in named:
        return True
    if entry.name in network.component_labels:
        return False
    arc = int(np.argmax(network.arc_owners == entry.component))
    ends = {network.nodes[network.tails[arc]], network.nodes[network.heads[arc]]}
    return entry.name == network.arc_name(arc) and ends <= named


def _call_out(ax: Axes, placer: Placer, anchor: Floats, entry: PlanEntry, with_name: bool) -> bool:
    facts = [(f"■{amount(entry.strength, 3)}", style.DEFENSE)] if entry.strength else []
    facts += [(f"✘{amount(entry.attack, 3)}", style.DARK_ATTACK)] if entry.attack else []
    facts += [(percent(entry.survival), style.INK)] if entry.at_risk else []
    size = text_size("  ".join(text for text, _ in facts), 8, "bold")
    pieces = [
        TextArea(text, textprops={"size": 8, "weight": "bold", "color": color})
        for text, color in facts
    ]
    content: OffsetBox = HPacker(pad=0, sep=6, children=[*pieces])
    if with_name:
        name = style.literal(entry.title, 32)
        heading = TextArea(name, textprops={"size": 8, "color": style.INK})
        content = VPacker(pad=0, sep=2, align="center", children=[heading, content])
        size = np.array([max(size[0], text_size(name, 8)[0]), 2 * size[1]])
    center = placer.place(anchor, size + 5, _REACHES)
    if center is None:
        return False
    ax.plot(*np.array([anchor, center]).T, color=style.MUTED, linewidth=0.7, zorder=2.4)
    box = {"boxstyle": "round,pad=0.25", "fc": "white", "ec": style.MUTED, "lw": 0.6}
    ax.add_artist(
        AnnotationBbox(content, tuple(center), pad=0, bboxprops=box, fontsize=10, zorder=5)
    )
    return True
