"""Plots as files' content, drawn without a window and whatever the user's matplotlib settings."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_SETTINGS: dict[str, Any] = {
    # Text stays text: it can be searched, and the viewer has the scripts that our font lacks.
    "svg.fonttype": "none",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],  # of one width, so labels fit their boxes
    "savefig.dpi": 150,
}
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
    "pdf": {"CreationDate": None},
    "png": {},
}
FORMATS = tuple(_UNDATED)


def picture(
    draw: Callable[[Axes], object],
    size: tuple[float, float],
    kind: str = "svg",
    fill: bool = False,
    salt: str = "",
) -> bytes:
    """What `draw` puts on axes of `size` inches, which `fill` the figure or leave room for ticks.

    Pictures that share a page each need their own `salt`, from which their ids are made.
    """
    with _settings(kind, salt):
        figure = Figure(size, layout=None if fill else "constrained")
        draw(figure.add_axes((0, 0, 1, 1)) if fill else figure.add_subplot())
        content = BytesIO()
        figure.savefig(content, format=kind, metadata=_UNDATED[kind])
    return content.getvalue()


@contextmanager
def _settings(kind: str, salt: str) -> Iterator[None]:
    settings = _SETTINGS | {"svg.hashsalt": f"dadgame{salt}"}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        if kind == "svg":
            warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield
