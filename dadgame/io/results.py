"""Results as strict JSON, and back."""

import json
import math
from collections.abc import Mapping
from typing import Any

import attrs

from dadgame.io.files import File, PathLike, write_atomically
from dadgame.results import Bounds, Distribution, Evaluation, Solution


def to_json(result: Any) -> dict[str, Any]:
    """A result as plain values that `json.dumps` writes without NaN or Infinity."""
    return {"format": 1, "kind": type(result).__name__.lower(), **_plain(result)}


def save(result: Any, path: PathLike) -> None:
    """Write a result as JSON, atomically."""
    write_atomically(path, json.dumps(to_json(result), indent=2, allow_nan=False) + "\n")


def load_result(path: PathLike) -> Any:
    """Read a saved result."""
    saved = json.loads(File.read(path).data)
    kind = Solution if saved["kind"] == "solution" else Evaluation
    fields = {key: saved[key] for key in attrs.fields_dict(kind)}
    if kind is Solution:
        fields["history"] = tuple(Bounds(*step) for step in fields["history"])
    else:
        fields["distribution"] = Distribution(**fields["distribution"])
    return kind(**fields)


def _plain(value: Any) -> Any:
    if attrs.has(type(value)):
        gap = {"gap": value.gap} if hasattr(value, "gap") else {}
        return _plain(attrs.asdict(value, recurse=False) | gap)
    if isinstance(value, Mapping):
        return {str(key): _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
