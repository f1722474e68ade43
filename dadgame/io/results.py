"""Saves and restores results. JSON has no infinity, so a bound that is unknown is null."""

import json
import math
from collections.abc import Mapping
from inspect import signature
from pathlib import Path
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import attrs

from dadgame import plugins
from dadgame.doubts import doubt
from dadgame.errors import DadgameError, expect
from dadgame.frozen import FrozenDict
from dadgame.game import Game
from dadgame.io.documents import parse_json
from dadgame.io.export import SUFFIXES, export
from dadgame.io.files import File, PathLike, check_writable, write_atomically
from dadgame.io.formats import workbook
from dadgame.io.keys import unquoted
from dadgame.io.text import decode
from dadgame.results import Evaluation, Result, Solution, Tabular

FORMAT = 1
_NOT_WRITTEN = (".xls", ".ods", ".tsv", ".parquet", ".shp", ".gpkg", ".toml")
_DERIVED = (
    "aic",    "gap", "loss", "loss_bounds", "relative_loss", "loss_from_certainty",
    "loss_from_all_or_nothing", "sentence",
)  # fmt: skip
"""Properties that are written for the reader's convenience, and worked out again on loading."""


def to_json(result: Any) -> dict[str, Any]:
    """A result as plain values that `json.dumps` writes without NaN or Infinity."""
    if not attrs.has(type(result)):
        raise DadgameError(
            f"Expected a result, such as that of solve, not a {type(result).__name__}."
        )
    return {"format": FORMAT, "kind": type(result).__name__.lower(), **plain(result)}


def save(result: Any, path: PathLike, *, game: Game | None = None) -> None:
    """Write a result as its suffix says: a table for .csv and .xlsx, .geojson, or else JSON.

    The result's `game` adds labels to a table, and GeoJSON needs it. In place of a result, a game
    is written as a scenario. If writing fails, a file that was there stays as it was.
    """
    check_writable(path)
    write_atomically(path, file_content(result, Path(path).suffix, game))


def file_content(result: Any, suffix: str, game: Game | None = None, **extra: Any) -> bytes:
    """What `save` writes to a file with this suffix. `extra` adds keys to JSON."""
    suffix = suffix.lower()
    if isinstance(result, Game):
        from dadgame.io.describing import scenario_text

        if suffix != ".toml":
            raise DadgameError("A game is saved as a scenario. Give it a name that ends in .toml.")
        return scenario_text(result).encode()
    if suffix in SUFFIXES:
        table = expect(result, Tabular, "Expected a result, such as that of solve")
        return export(table, suffix, game)
    if suffix in _NOT_WRITTEN:
        doubt(f"The result is saved as JSON, and not as {suffix}. For a table, use .xlsx or .csv.")
    return json.dumps(to_json(result) | extra, indent=2, allow_nan=False).encode() + b"\n"


def load_result(path: PathLike) -> Any:
    """A result of any kind, as `save`, `--json` or the option `-o` wrote it."""
    from dadgame.analysis.budget import LeastBudget
    from dadgame.analysis.comparison import Comparison
    from dadgame.analysis.fitting import Fit
    from dadgame.analysis.sweeps.table import Sweep
    from dadgame.analysis.whatif import WhatIf
    from dadgame.evaluators.impact import Impact

    file = File.read(path)
    text = "" if workbook.recognizes(file) else decode(file)
    saved = parse_json(file.name, text) if text.lstrip().startswith("{") else None
    classes = Solution, Evaluation, Comparison, WhatIf, LeastBudget, Sweep, Impact, Fit
    kinds = {kind.__name__.lower(): kind for kind in classes}
    if isinstance(saved, dict) and "format" in saved:
        check_format(file.name, saved)
    if not isinstance(saved, dict) or str(saved.get("kind")) not in kinds:
        raise DadgameError(
            f"{file.name} is not a result that dadgame saved as JSON. To read a plan from it, use "
            "read_plan, or --defense in a command."
        )
    result = _restored(kinds[saved["kind"]], saved, file.name)
    if isinstance(result, Fit):  # a file holds no code, so the contest is found by its name
        return attrs.evolve(
            result, contest=plugins.build("contest", result.family, result.parameters)
        )
    return result


def check_format(name: str, saved: Mapping[str, Any]) -> None:
    """Refuse a result that a later version wrote in a format of its own."""
    if unquoted(saved["format"]) != FORMAT:
        raise DadgameError(
            f"{name} is in format {saved['format']!r:.40}, and this version of dadgame reads "
            f"format {FORMAT}. Upgrade dadgame."
        )


def plain(value: Any) -> Any:
    """Any part of a result in JSON's types."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if attrs.has(type(value)):
        derived = {name: getattr(value, name) for name in _DERIVED if hasattr(value, name)}
        fields = attrs.asdict(value, recurse=False)
        # The bounds come early and the gap beside them, ahead of the long lists.
        lead = ("status", "value", "lower_bound", "upper_bound", *_DERIVED)
        everything = fields | derived
        return plain({name: everything[name] for name in lead if name in everything} | everything)
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(inner) for key, inner in value.items()}
    return [plain(inner) for inner in value] if isinstance(value, list | tuple) else str(value)


def _restored(kind: Any, saved: Any, where: str) -> Any:
    """The value of the type `kind` that `plain` turned into `saved`."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Any or (origin is Literal and isinstance(saved, str) and saved in parts):
        return saved
    if origin in (Union, UnionType):
        return None if saved is None else _restored(parts[0], saved, where)
    if origin is tuple and isinstance(saved, list) and (... in parts or len(saved) == len(parts)):
        if parts == (float, float):  # an interval, which may be open at either end
            ends = zip(saved, (-math.inf, math.inf), strict=True)
            return tuple(far if end is None else _restored(float, end, where) for end, far in ends)
        return tuple(_restored(parts[0], inner, where) for inner in saved)
    if isinstance(saved, dict):
        if isinstance(origin, type) and issubclass(origin, Mapping):
            return FrozenDict(
                {key: _restored(parts[1], saved[key], f"{where}, {key}") for key in saved}
            )
        if attrs.has(kind) or hasattr(kind, "_fields"):
            return _record(kind, saved, where)
    if type(saved) is kind or (kind is float and type(saved) is int and abs(saved) < 1e300):
        return saved
    raise DadgameError(f"{where} is damaged: it holds {saved!r:.60}. Save the result again.")


def _record(kind: Any, saved: dict[str, Any], where: str) -> Any:
    """Keys that the class lacks are passed over, so that later versions can add some."""
    types = get_type_hints(kind)
    fields = {}
    for name in (name for name in types if name in saved):
        if saved[name] is None and types[name] is float:
            worst = name == "value" and issubclass(kind, Result) and saved.get("maximize")
            below = name.startswith("lower") and saved.get("status") != "unreachable"
            fields[name] = -math.inf if below or worst else math.inf
        else:
            fields[name] = _restored(types[name], saved[name], f"{where}, {name}")
    try:
        return kind(**fields)
    except TypeError:
        needed = (key for key in signature(kind).parameters.values() if key.default is key.empty)
        missing = ", ".join(key.name for key in needed if key.name not in fields)
        raise DadgameError(f"{where} is damaged: it lacks {missing}. Save it again.") from None
