"""The keys of a scenario: how they may be spelt, and what their values may be."""

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from dadgame import plugins
from dadgame.errors import DadgameError, unknown
from dadgame.io.tabular.cells import CellError, flag_of, is_number, name_of, number_of

Document = dict[str, Any]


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
            place = f"`{key} = ...` under [{where}]" if where else f"the table [{key}]"
            raise DadgameError(f"`{prefix}{key}` is missing. Add {place}.")
    return table


def respelt(table: Mapping[str, Any], known: Iterable[str]) -> Document:
    """The table with our spelling of the keys that are known, and the others as they are."""
    ours = {fold(key): key for key in known if key not in table}
    return {ours.pop(fold(key), key): value for key, value in table.items()}


def several(given: Any) -> list[Any]:
    """A value that may be one thing or an array of them, as a list."""
    return list(given) if isinstance(given, list | tuple | set | frozenset) else [given]


def yes_or_no(given: Any, what: str) -> bool:
    """A value as a boolean, in any of the spellings that a table's cell may have."""
    with suppress(CellError):
        if not math.isnan(answer := flag_of(given)):
            return bool(answer)
    raise DadgameError(f"`{what}` must be true or false, not {given!r:.80}.")


def as_name(given: Any, what: str) -> str:
    """A value as the name of a node or a component, cleaned as a table's cell is."""
    with suppress(CellError):
        if not isinstance(given, bool) and (name := name_of(given)):
            return name
    raise DadgameError(f"`{what}` takes names, in quotes, not {given!r:.80}.")


def as_text(given: Any, what: str) -> str:
    """`given`, which must be text."""
    if not isinstance(given, str):
        raise DadgameError(f"`{what}` must be text, in quotes, not {given!r:.80}.")
    return given


def unquoted(given: Any) -> Any:
    """A number that was put in quotes as that number, and anything else as it is."""
    with suppress(CellError):
        if isinstance(given, str) and is_number(given):
            amount = number_of(given, None if "," in given else ".")
            return int(amount) if amount.is_integer() else amount
    return given


def by_name(given: Any, where: str) -> dict[Any, Any]:
    """A table whose keys are the user's own names, cleaned as a table's cells are."""
    table: dict[Any, Any] = {}
    for key, value in as_table(given, where).items():
        name = key if isinstance(key, tuple) else as_name(key, where)
        if name in table:
            raise DadgameError(f"`{where}` names {name!r} twice. Keep one entry.")
        table[name] = value
    return table


def plugin_name(kind: plugins.Kind, given: Any, what: str) -> str:
    """The name of a contest or an operator as it is registered: `Max_Flow` is `max-flow`."""
    name = as_text(given, what)
    if name in plugins.BUILT_IN[kind] or name in plugins.names(kind):
        return name
    return next((known for known in plugins.names(kind) if fold(known) == fold(name)), name)
