"""The keys of a scenario: how they may be spelt, and how a dotted key sets one."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from dadgame.errors import DadgameError, unknown
from dadgame.limits import MAX_NESTING

Document = dict[str, Any]

_BY_COMPONENT = (
    "unit_costs", "caps", "required", "existing", "weights", "components",
    "supply", "demand", "penalty",
)  # fmt: skip
"""Tables whose keys are the user's own names, which may hold dots and must match exactly."""
_PART = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^."'][^.]*?))\s*(?:\.|\Z)""")


def fold(key: object) -> str:
    """What all spellings of a key have in common: `Max-Units` is `max_units`."""
    return re.sub(r"[\s_-]+", "", str(key).casefold()).replace("defence", "defense")


def spelling(table: Mapping[str, Any], key: str) -> str:
    """The key as this table spells it, or as given if the table lacks it."""
    if key in table:
        return key
    return next((other for other in table if fold(other) == fold(key)), key)


def lookup(table: Any, key: str, default: Any = None) -> Any:
    """The value of a key in any spelling."""
    return table.get(spelling(table, key), default) if isinstance(table, Mapping) else default


def as_table(given: Any, where: str) -> Document:
    """`given`, which must be a table."""
    if not isinstance(given, Mapping):
        raise DadgameError(f"`{where}` must be a table, as under [{where}], not {given!r:.80}.")
    return dict(given)


def standard_keys(
    given: Any, where: str, known: Iterable[str], needed: Iterable[str] = ()
) -> Document:
    """The table at `where` under our spelling of its keys, all of which must be known."""
    ours, prefix = {fold(key): key for key in known}, f"{where}." if where else ""
    table: Document = {}
    for key, value in as_table(given, where).items():
        if fold(key) not in ours:
            place = f"In [{where}]: " if where else ""
            raise DadgameError(f"{place}{unknown('key', key, ours.values())}")
        if ours[fold(key)] in table:
            raise DadgameError(f"`{prefix}{ours[fold(key)]}` is set twice. Keep one spelling.")
        table[ours[fold(key)]] = value
    for key in needed:
        if key not in table:
            place = f"`{key} = ...` under [{where}]" if where else f"a [{key}] table"
            raise DadgameError(f"`{prefix}{key}` is missing. Add {place}.")
    return table


class Parameters(NamedTuple):
    """The keyword arguments of a class or a function, as the keys of its table."""

    known: tuple[str, ...]
    needed: tuple[str, ...]
    open_ended: bool

    @classmethod
    def of(cls, maker: Callable[..., Any]) -> "Parameters":
        """Read them off the signature."""
        found = inspect.signature(maker).parameters.values()
        named = [one for one in found if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY)]
        return cls(
            tuple(one.name for one in named),
            tuple(one.name for one in named if one.default is one.empty),
            any(one.kind is one.VAR_KEYWORD for one in found),
        )

    def takes(self, key: str) -> bool:
        """Is this key one of them?"""
        return self.open_ended or fold(key) in map(fold, self.known)

    def arguments(self, given: Any, where: str) -> Document:
        """The table at `where`, checked and ready to be passed."""
        extra = as_table(given, where) if self.open_ended else ()
        return standard_keys(given, where, (*extra, *self.known), self.needed)


def split_key(dotted: str) -> list[str]:
    """The parts of a dotted key. A part in quotes, or a component's name, may hold dots."""
    parts: list[str] = []
    start = 0
    while start < len(dotted) and len(parts) < MAX_NESTING:
        match = _PART.match(dotted, start)
        if match is None:
            break
        if _names_components(parts) and match[3] is not None:
            return [*parts, dotted[start:].strip()]
        parts.append(match[match.lastindex or 0])
        start = match.end()
    if not parts or start < len(dotted) or dotted.endswith("."):
        raise DadgameError(f"{dotted!r:.80} is not a key. Write one such as defender.budget.")
    return parts


def _names_components(parts: list[str]) -> bool:
    return len(parts) > 1 and fold(parts[-1]) in map(fold, _BY_COMPONENT)


def with_value(holder: Any, parts: list[str], value: Any, depth: int = 0) -> Any:
    """A copy of `holder` with the key `parts` set to `value`, or removed if that is None."""
    if depth == len(parts):
        return value
    part, above = parts[depth], ".".join(parts[:depth])
    if isinstance(holder, list):
        row = _row(holder, part, above)
        inner = with_value(holder[row], parts, value, depth + 1)
        return [*holder[:row], *([] if inner is None else [inner]), *holder[row + 1 :]]
    if not isinstance(holder, Mapping):
        raise DadgameError(
            f"Cannot set `{'.'.join(parts)}`: `{above}` is {holder!r:.60}, which has no keys. "
            f"Set `{above}` itself."
        )
    key = part if _names_components(parts[:depth]) else spelling(holder, part)
    changed = {**holder, key: with_value(holder.get(key, {}), parts, value, depth + 1)}
    return {name: inner for name, inner in changed.items() if inner is not None}


def _row(rows: list[Any], part: str, where: str) -> int:
    """The entry of an array that `part` picks: by its name, or by its number from 1."""
    for place, row in enumerate(rows):
        if part in (str(lookup(row, key, "")) for key in ("name", "node", "component")):
            return place
    if re.fullmatch(r"[0-9]{1,9}", part) and 1 <= int(part) <= len(rows):
        return int(part) - 1
    raise DadgameError(
        f"`{where}` has no entry {part!r}. Pick one by its name, or by a number from 1 to "
        f"{len(rows)}, or set `{where}` as a whole."
    )
