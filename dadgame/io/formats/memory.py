"""Tables that are not files: a scenario's inline rows, and pandas frames."""

from collections.abc import Mapping
from typing import Any

from dadgame.errors import DadgameError
from dadgame.io.columns import Columns, fold
from dadgame.io.tables import Table, check_size


def of_rows(rows: list[Any], role: str) -> Table:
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
    return Table.of_records(f"`{role}`", records, range(1, len(rows) + 1), inline=True)


def of_frame(frame: Any, role: str, columns: Columns) -> Table:
    """A pandas frame. Its index counts as columns, where the required ones are not elsewhere."""
    name = f"the frame of {role}"
    check_size(name, *frame.shape)
    if not columns.numbered and not columns.score([str(header) for header in frame.columns]):
        if any(level is not None for level in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        elif not columns.of_arcs:
            frame = frame.rename_axis(columns.identifying * frame.index.nlevels).reset_index()
    filled = frame.notna().any(axis=1).to_numpy().nonzero()[0]
    cells = [_cells(frame.iloc[filled, place]) for place in range(frame.shape[1])]
    return Table(name, [str(header) for header in frame.columns], cells, (filled + 1).tolist())


def _cells(series: Any) -> list[Any]:
    blanks = series.isna().tolist()
    return ["" if blank else cell for cell, blank in zip(series.tolist(), blanks, strict=True)]
