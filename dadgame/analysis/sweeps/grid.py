"""The points of a sweep, from lists of values or from text such as `0:8` and `0.5,1,2`."""

import itertools
import json
import math
import os
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from dadgame.errors import DadgameError
from dadgame.io.scenario import parse_value
from dadgame.limits import MAX_SWEEP_POINTS

Point = dict[str, Any]

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*"
_RANGE = re.compile(f"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?")
_FORMS = "Give a range such as 0:8 or 0:1:0.25, or a list such as 0.5,1,2."


def grid(vary: Mapping[str, Iterable[Any] | str]) -> list[Point]:
    """Every combination of the keys' values. The last key varies fastest."""
    if not (isinstance(vary, Mapping) and vary and all(isinstance(key, str) for key in vary)):
        raise DadgameError(
            "A sweep needs scenario keys and their values, as in {'defender.budget': range(9)}."
        )
    axes = [_axis(key, given) for key, given in vary.items()]
    if math.prod(map(len, axes)) > MAX_SWEEP_POINTS:
        raise _too_many()
    return [dict(zip(vary, values, strict=True)) for values in itertools.product(*axes)]


def identity(values: Iterable[Any]) -> str:
    """Text that is the same for equal values, whether they were typed or read back."""
    return json.dumps(list(values), sort_keys=True)


def _axis(key: str, given: Iterable[Any] | str) -> list[Any]:
    if isinstance(given, str):
        given = _parse(key, given)
    elif isinstance(given, Mapping) or not isinstance(given, Iterable):
        given = [given]
    values = [plain(key, value) for value in itertools.islice(given, MAX_SWEEP_POINTS + 1)]
    if not values:
        raise DadgameError(f"{key} has no values to vary over. {_FORMS}")
    if len(values) > MAX_SWEEP_POINTS:
        raise _too_many()
    return list({identity([value]): value for value in values}.values())


def _parse(key: str, text: str) -> Iterable[Any]:
    if any(mark in text for mark in "\"'[{") and isinstance(
        items := parse_value(f"[{text}]"), list
    ):
        yield from items
        return
    for item in filter(str.strip, text.split(",")):
        if ends := _RANGE.fullmatch(item):
            yield from _range(key, item, *(Decimal(part or 1) for part in ends.groups()))
        elif re.fullmatch(_NUMBER, item):
            yield float(item)
        elif re.fullmatch(r"[-+\d.\s]*(:|\.\.)[-+\d.:\s]*", item):
            raise DadgameError(f"{item!r} is not a range of values for {key}. {_FORMS}")
        else:
            yield parse_value(item)


def _range(key: str, text: str, first: Decimal, last: Decimal, step: Decimal) -> Iterable[float]:
    """Both ends included. Decimal steps keep 0:0.3:0.1 from missing its last value."""
    if step == 0 or (last - first) / step < 0:
        raise DadgameError(
            f"The range {text} for {key} never reaches its end. Write FIRST:LAST or "
            "FIRST:LAST:STEP, with a negative step to count down."
        )
    return (float(first + place * step) for place in range(int((last - first) / step) + 1))


def plain(key: str, value: Any) -> Any:
    """A value as a scenario file could hold it. 2.0 and 2 are one value."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float) and not math.isnan(value):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    if isinstance(value, str | int):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, list | tuple):
        return [plain(key, inner) for inner in value]
    if isinstance(value, Mapping):
        return {str(name): plain(key, inner) for name, inner in value.items()}
    raise DadgameError(
        f"{key} cannot take the value {value!r}. Use what a scenario file can hold: numbers, text, "
        "true or false, lists and tables."
    )


def _too_many() -> DadgameError:
    return DadgameError(
        f"The sweep has more than {MAX_SWEEP_POINTS:,} points. Use larger steps or fewer keys."
    )
