"""What a file in a network format holds."""

import attrs

from dadgame.io.tabular.tables import RawTable


@attrs.frozen(eq=False)
class Contents:
    """A file's tables, and what else it says about the network."""

    format: str
    arcs: RawTable | None = None
    nodes: RawTable | None = None
    directed: bool | None = None
    source: tuple[str, ...] = ()
    sink: tuple[str, ...] = ()
    by_id: bool = False
    """Whether arcs refer to the first column of `nodes`, while another may name the nodes."""
    mirrored: bool = False
    """Whether the file has both directions of each link, of which `arcs` holds one."""
    two_way_remark: str = ""
    """Words above the table which say that its links are two-way."""
