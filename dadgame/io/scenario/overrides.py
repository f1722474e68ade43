"""Changes to a scenario's keys, as `--set` and sweeps make them."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from dadgame import plugins
from dadgame.errors import DadgameError
from dadgame.io.documents import parse_toml
from dadgame.io.keys import Document, fold, lookup, plugin_name, spelling
from dadgame.limits import MAX_NESTING

_BY_NAME = {
    "unitcosts", "caps", "required", "existing", "weights", "components",
    "supply", "demand", "penalty", "failure",
}  # fmt: skip
"""Tables whose keys are the user's own names, which may hold dots and must match exactly."""
_TEXT_KEYS = {"source", "sink", "name", "description", "unit", "tail", "head", "node", "component"}
_PART = re.compile(r"""\s*+(?:"([^"]*)"\s*|'([^']*)'\s*|([^."'][^.]*))(?:\.|\Z)""")


def parse_override(text: str) -> tuple[str, Any]:
    """Split `defender.budget=8` into its key and its value."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (equals and key):
        raise DadgameError(f"{text!r} sets nothing. Write KEY=VALUE, as in defender.budget=8.")
    *tables, last = map(fold, key.split("."))
    is_text = last in _TEXT_KEYS and not {"columns", "risk"} & {*tables}
    if is_text and not value.startswith(("[", '"', "'")):
        return key, value  # as a number, the node 1.10 would become 1.1
    return key, parse_value(value)


def parse_value(text: str) -> Any:
    """A value as TOML writes it, or else plain text. A shell eats quotes, so `[a, b]` is a list."""
    text = text.strip()
    with suppress(DadgameError):
        document = parse_toml("The value", f"value = {text}\n")
        value = document["value"]
        cut_short = "#" in text and not isinstance(value, str | list | dict)
        if len(document) == 1 and not cut_short and not hasattr(value, "isoformat"):
            return value
    if re.fullmatch(r"[-+]?(?:\.[0-9]+|[0-9]+\.)", text):
        return float(text)
    if listed := re.fullmatch(r"\[([^\[\]{}\"']*)\]", text):
        return [item.strip() for item in listed[1].split(",") if item.strip()]
    return text


def overridden(document: Document, overrides: Any) -> Document:
    """A copy of the document with these dotted keys set. None removes a key."""
    if not isinstance(overrides, Mapping) or not all(isinstance(key, str) for key in overrides):
        raise DadgameError(
            f"Overrides map keys to values, as in {{'defender.budget': 8}}, not {overrides!r:.80}."
        )
    changes = [(_split(key), _plain(value)) for key, value in overrides.items()]
    # A new kind goes first, so that it sheds the old kind's parameters and never the new ones.
    for parts, kind in changes:
        if _is_kind(parts):
            document = _without_foreign_parameters(document, parts[:-1], kind)
    for parts, value in changes:
        document = _with_value(document, parts, value)
    return document


def _plain(value: Any, depth: int = 0) -> Any:
    """A caller's value as TOML would hold it, sharing nothing with the original."""
    if depth > MAX_NESTING:
        raise DadgameError(f"An override nests deeper than {MAX_NESTING} levels. Flatten it.")
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if hasattr(value, "iloc") and hasattr(value, "columns"):
        value = value.astype(object).where(value.notna(), "").to_dict("records")
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(inner, depth + 1) for key, inner in value.items()}
    return [_plain(inner, depth + 1) for inner in value] if isinstance(value, list) else value


def _is_kind(parts: list[str]) -> bool:
    return fold(parts[0]) in ("contest", "contests") and fold(parts[-1]) == "kind"


def _without_foreign_parameters(document: Document, parts: list[str], kind: Any) -> Document:
    """Drop the keys that the contest's present kind takes and its new kind does not."""
    table: Any = document
    for part in parts:
        table = lookup(table, part)
    with suppress(DadgameError):  # an unknown kind is reported when the game is built
        old, new = (
            set(map(fold, plugins.parameters("contest", plugin_name("contest", name, "kind"))))
            for name in (lookup(table, "kind", "tullock"), "tullock" if kind is None else kind)
        )
        if isinstance(table, Mapping):
            kept = {key: value for key, value in table.items() if fold(key) not in old - new}
            document = _with_value(document, parts, kept)
    return document


def _split(dotted: str) -> list[str]:
    """The parts of a dotted key. A part in quotes, or a component's name, may hold dots."""
    parts: list[str] = []
    start = 0
    while len(parts) < MAX_NESTING and (match := _PART.match(dotted, start)):
        if _holds_names(parts) and match[3] is not None:
            return [*parts, dotted[start:].strip()]
        parts.append(match[match.lastindex or 0].strip())
        start = match.end()
    if not parts or start < len(dotted) or dotted.endswith("."):
        raise DadgameError(f"{dotted!r:.80} is not a key. Write one such as defender.budget.")
    return parts


def _holds_names(parts: list[str]) -> bool:
    return len(parts) > 1 and fold(parts[-1]) in _BY_NAME and fold(parts[0]) != "contests"


def _with_value(holder: Any, parts: list[str], value: Any, depth: int = 0) -> Any:
    if depth == len(parts):
        return value
    part, above = parts[depth], ".".join(parts[:depth])
    if isinstance(holder, list) and fold(parts[depth - 1]) == "required":
        holder = dict.fromkeys(map(str, holder), 1)
    if isinstance(holder, list):
        row = _row(holder, part, above)
        inner = _with_value(holder[row], parts, value, depth + 1)
        return [*holder[:row], *([] if inner is None else [inner]), *holder[row + 1 :]]
    if not isinstance(holder, Mapping):
        raise DadgameError(
            f"Cannot set `{'.'.join(parts)}`: `{above}` is {holder!r:.60}, which has no keys. "
            f"Set `{above}` itself."
        )
    key = part if _holds_names(parts[:depth]) else spelling(holder, part)
    changed = {**holder, key: _with_value(holder.get(key, {}), parts, value, depth + 1)}
    return {name: inner for name, inner in changed.items() if inner is not None}


def _row(rows: list[Any], part: str, where: str) -> int:
    """The entry of an array that `part` picks: by its name, or by its number from 1."""
    for place, row in enumerate(rows):
        names = [str(lookup(row, key)) for key in ("name", "node", "component")]
        if part in (*names, f"{lookup(row, 'tail')}->{lookup(row, 'head')}") and part != "None":
            return place
    numbered = re.fullmatch(r"[0-9]{1,9}", part) and 1 <= int(part) <= len(rows)
    if numbered and lookup(rows[0], "node") is None:  # among nodes, a number is a name
        return int(part) - 1
    raise DadgameError(
        f"`{where}` has no entry {part!r}. Pick one by its name, or by its number from 1 if it is "
        f"not a node, or set `{where}` as a whole."
    )
