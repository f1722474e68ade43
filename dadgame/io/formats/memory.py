"""Tables that are not files: a scenario's inline rows, and pandas frames."""

from collections.abc import Collection, Mapping
from typing import Any

from dadgame.errors import DadgameError
from dadgame.io.tabular.columns import Columns
from dadgame.io.tabular.tables import RawTable, Sheet, check_size
from dadgame.recourse.base import node_name
from dadgame.recourse.network.columns import fold


def of_rows(rows: list[Any], role: str) -> RawTable:
    """One mapping per row. Rows may spell a key differently."""
    spellings: dict[str, str] = {}
    usual: dict[Any, str] = {}
    records = []
    for place, row in enumerate(rows, 1):
        if not isinstance(row, Mapping):
            example = 'tail = "a", head = "b"' if role == "arcs" else 'node = "a"'
            raise DadgameError(
                f"`{role}`, row {place}: {row!r:.80} is not a table. Write {{ {example} }}."
            )
        for key in row:
            if key not in usual:
                usual[key] = spellings.setdefault(fold(key), key)
        records.append({usual[key]: cell for key, cell in row.items()})
        if len(records[-1]) < len(row):
            raise DadgameError(f"`{role}`, row {place}: a key is set twice. Keep one spelling.")
    return RawTable.of_records(f"`{role}`", records, range(1, len(rows) + 1), inline=True)


def is_frame(given: Any) -> bool:
    """Is it a pandas frame?"""
    return hasattr(given, "iloc") and hasattr(given, "columns")


def adjacency_in(frame: Any, columns: Columns) -> RawTable | None:
    """The frame with its index as a first column, if that names the same nodes as its columns."""
    if frame.shape[1] == len(frame) + 1:  # as read from a file, with the names in a column
        frame = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0].tolist())
    height, width = frame.shape
    if height != width or height < 2 or columns.numbered:
        return None
    labels, headers = (list(map(node_name, axis)) for axis in (frame.index, frame.columns))
    if len({*labels}) < height or {*labels} != {*headers}:
        return None
    check_size("the frame of arcs", height, width)
    cells = [labels, *(_cells(frame.iloc[:, place]) for place in range(width))]
    return RawTable("the frame of arcs", ["", *headers], cells, range(1, height + 1))


def of_frame(frame: Any, role: str, columns: Columns) -> RawTable:
    """A pandas frame. Its index counts as columns, where the required ones are not elsewhere."""
    if not columns.numbered and not columns.score([str(header) for header in frame.columns]):
        if any(level is not None for level in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        elif not columns.of_arcs:
            frame = frame.rename_axis(columns.identifying * frame.index.nlevels).reset_index()
    return as_table(frame, f"the frame of {role}")


def as_table(frame: Any, name: str) -> RawTable:
    """A frame's columns, without its index or its blank rows."""
    check_size(name, *frame.shape)
    filled = frame.notna().any(axis=1).to_numpy().nonzero()[0]
    cells = [_cells(frame.iloc[filled, place]) for place in range(frame.shape[1])]
    return RawTable(name, [str(header) for header in frame.columns], cells, (filled + 1).tolist())


def plan_sheet(plan: Any, role: str, naming: Collection[str]) -> Sheet:
    """A pandas frame or series under its headers. Its index names the components if it can."""
    frame = plan if is_frame(plan) else plan.to_frame("units")
    headers = [str(header) for header in frame.columns]
    columns = [_cells(frame.iloc[:, place]) for place in range(len(headers))]
    counts_rows = frame.index.name is None and frame.index.dtype.kind == "i" and len(headers) > 1
    if not (counts_rows or {*map(fold, headers)} & {*naming}):
        names = [
            "->".join(map(node_name, key)) if isinstance(key, tuple) else key for key in frame.index
        ]
        headers, columns = ["component", *headers], [names, *columns]
    elif all(map(str.isdecimal, headers)) and len(headers) == 2:
        headers = ["component", "units"]
    rows = [headers, *map(list, zip(*columns, strict=True))]
    return Sheet(f"the frame of the {role}", rows, range(len(rows)))


def _cells(series: Any) -> list[Any]:
    blanks = series.isna().tolist()
    return ["" if blank else cell for cell, blank in zip(series.tolist(), blanks, strict=True)]
