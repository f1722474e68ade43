"""A network's columns, and the words that the cells of its optional ones may hold."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from dadgame.doubts import doubt
from dadgame.frozen import Floats
from dadgame.limits import MAX_UNITS

QUANTITIES = ("capacity", "cost", "delay", "supply", "demand", "penalty")
"""The columns that only some models read."""
LIMITS = ("existing", "required", "forbidden", "max_defense", "max_attack")
SERVICE = ("in_service", "status")
DIRECTIONS = ("directed", "oneway", "two_way")
REVERSE = {"reverse_cost": "cost", "reverse_capacity": "capacity"}
WORDED = (*DIRECTIONS, *SERVICE, *LIMITS)
OPTIONAL = (*WORDED, *REVERSE, "label", "geometry")
"""Files use these headers for other things too, so a cell that is not understood only warns."""

_SHARED = (
    "capacity", "vulnerable", "component", "defense_cost", "attack_cost", "contest", "label",
    *SERVICE, *LIMITS,
)  # fmt: skip
ARC_COLUMNS = ("tail", "head", "cost", "delay", *_SHARED, *DIRECTIONS, *REVERSE, "geometry")
NODE_COLUMNS = ("node", "supply", "demand", "penalty", "x", "y", "through", *_SHARED)
NAMES = ("tail", "head", "node")
LABELS = (*NAMES, "component", "contest", "label", "geometry")
FLAGS = ("vulnerable", "through")

MISSING = {"na", "n/a", "<na>", "nan", "null", "none", "-", "–", "—"}
YES = {"yes", "y", "true", "t", "on", "ja", "wahr", "oui", "vrai", "si", "sí", "verdadero"}
NO = {"no", "n", "false", "f", "off", "nein", "falsch", "non", "faux", "falso"}

Words = Mapping[str, float]


def _meaning(value: float, words: str) -> dict[str, float]:
    return dict.fromkeys(words.split(), value)


_FLAG = dict.fromkeys((*YES, "1"), 1.0) | dict.fromkeys((*NO, "0"), 0.0)
_TICK = _FLAG | _meaning(1, "x ✓ ✔")
WAY_WORDS = (
    _meaning(1, "directed oneway forward forwards ft ab")
    | _meaning(0, "undirected mutual twoway both bothways bidirectional b")
    | _meaning(-1, "reverse reversed backward backwards tf ba")
)
SERVICE_WORDS = _meaning(
    1, "open opened active inservice enabled online operating operational existing cv"
) | _meaning(0, "closed shut inactive outofservice notinservice out disabled offline")
_WAYS = _FLAG | WAY_WORDS | {"-1": -1.0}
_WANTED = {
    "oneway": "yes, no, or -1 for head to tail",
    **dict.fromkeys(SERVICE, "open or closed"),
    **dict.fromkeys(("directed", "two_way", "forbidden"), "yes or no"),
}
_LINE = re.compile(r"(?i)\s*(?:SRID=\d+;)?(?:MULTI)?LINESTRING[ ZM]*\(")


def fold(header: object) -> str:
    """What all spellings of a header have in common: `Defence Cost` is `defense_cost`."""
    return re.sub(r"[\W_]+", "", str(header).casefold()).replace("defence", "defense")


def is_blank(cell: object) -> bool:
    """Is it None, empty text, NaN or pandas's NA?"""
    if isinstance(cell, str):
        return not cell
    unequal: Any = cell != cell  # an array gives an array, and NA gives itself
    return cell is None or (bool(unequal) if np.isscalar(unequal) else unequal is cell)


def word_of(text: str) -> str:
    """A cell's text in the form that the vocabularies use. A missing value is ""."""
    text = text.strip().casefold().replace("−", "-")
    if text in MISSING:
        return ""
    with suppress(ValueError):
        return f"{float(text.replace(',', '.')) + 0:.15g}"
    return re.sub(r"[\s_-]+", "", text)


def understands(column: str, cells: Sequence[Any]) -> bool:
    """Does every filled cell have a meaning in this column?"""
    words = set(map(word_of, set(map(str, cells)))) - {""}
    return bool(words) and words <= _vocabulary(column, words).keys()


def read_words(column: str, cells: Sequence[Any], where: Callable[[int], str]) -> Floats:
    """One of the `WORDED` columns as numbers, with NaN for a cell that is blank or unknown."""
    texts = list(map(str, cells))
    words = {text: word_of(text) for text in dict.fromkeys(texts)}
    known = _vocabulary(column, set(words.values()))
    for text in [text for text, word in words.items() if word and word not in known][:1]:
        doubt(
            f"{where(texts.index(text))}: {text!r:.60} is not understood as `{column}`, and was "
            f"read as blank. Write {_WANTED.get(column, 'a number of units')}, or ignore the "
            "column if it means something else."
        )
    values = {text: known.get(word, math.nan) for text, word in words.items()}
    return np.fromiter(map(values.__getitem__, texts), float, len(texts))


def _vocabulary(column: str, words: set[str]) -> Words:
    if column in SERVICE:
        return _FLAG | SERVICE_WORDS
    if column in ("forbidden", "two_way"):
        return _TICK
    if column in LIMITS:
        units = {}
        for word in words:
            with suppress(ValueError):
                if 0 <= float(word) <= MAX_UNITS:
                    units[word] = float(word)
        return units if column.startswith("max") else _TICK | units
    # Road data has letter codes in which F, T and N are not false, true and no.
    if "b" in words and words & {"f", "t"}:
        return _WAYS | {"f": 1, "t": -1}
    if words & {"ft", "tf"}:
        return {word: way for word, way in _WAYS.items() if word != "n"}
    return _WAYS | _meaning(1, "x ✓ ✔")


def line_of(cell: Any) -> Floats | None:
    """[point, (x, y)] from points, well-known text or a shapely line. Anything else is None."""
    with suppress(TypeError, ValueError, OverflowError, NotImplementedError):
        if isinstance(cell, str):
            pairs = (
                re.findall(r"[(,]\s*([^\s(),]+)\s+([^\s(),]+)", cell) if _LINE.match(cell) else ()
            )
        else:
            pairs = [point[:2] for point in getattr(cell, "coords", cell)]
        points = np.array(pairs, dtype=float)
        if points.shape[1:] == (2,) and len(points) > 1 and np.isfinite(points).all():
            return points
    return None
