"""Reads a plan: a JSON object, a table, GeoJSON, or a result."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from dadgame.doubts import doubt
from dadgame.errors import DadgameError, number, unknown
from dadgame.io.documents import parse_json
from dadgame.io.export import unguarded
from dadgame.io.files import File
from dadgame.io.formats import memory, read_sheet, workbook
from dadgame.io.keys import as_name, by_name, lookup, unquoted
from dadgame.io.results import check_format
from dadgame.io.tabular.cells import Cells, is_number
from dadgame.io.tabular.cleaning import TOTAL, without_units_row
from dadgame.io.tabular.columns import Columns
from dadgame.io.tabular.reading import Reading
from dadgame.io.tabular.tables import RawTable, Sheet
from dadgame.io.text import decode
from dadgame.recourse.network.columns import fold

_ROLES = ("defense", "attack")
_NAME_HEADERS = ("component", "components", "name", "arc", "edge", "link", "node", "asset", "id")
_UNIT_HEADERS = ("units", "unit", "amount", "allocation", "level", "value", "count")
_ARCS = Columns(True, {}, {}, frozenset(), ())
_JSON_START = re.compile(r'(?:\s++|(?://|#).*+)*+(?=\{|\[\s*["{\[\]])')
_LIKE_AN_ENTRY = re.compile(r"(?i)\d|->|--|^(?:one|two|three|four|five|yes|no|true|false|x)$")


def read_plan(plan: Any, role: str = "defense") -> dict[str, float]:
    """Units by component name, without zeros.

    `plan` is JSON text, the name of a file, a mapping, a pandas frame or series, or a result.
    Of a result, `role` picks the defense or the attack, and
    a comparison gives those of the real game's optimum.
    """
    if role not in _ROLES:
        raise unknown("role", role, _ROLES)
    if hasattr(plan, "iloc"):
        return _from_table(*_table(memory.plan_sheet(plan, role, _NAME_HEADERS), role))
    result = getattr(plan, "imperfect", None) or getattr(plan, "solution", None) or plan
    if hasattr(result, "defense") and hasattr(result, "attack"):
        by_type = getattr(result, "attacks", None) if role == "attack" else None
        return dict(by_type or getattr(result, role))
    if isinstance(plan, Mapping):
        return _from_object(f"The {role}", plan, role)
    if isinstance(plan, str) and plan.lstrip().startswith(("{", "[")):
        return _from_object(f"The {role}", parse_json(f"The {role}", plan), role)
    file = _file(plan)
    if not workbook.recognizes(file) and (start := _JSON_START.match(text := decode(file))):
        text = "\n" * start[0].count("\n") + text[start.end() :]
        return _from_object(file.name, parse_json(file.name, text), role)
    sheet = read_sheet(file, role, lambda headers: 2 * _fits(headers, role), Reading())
    plan = _from_table(*_table(sheet, role))
    return plan if workbook.recognizes(file) else {unguarded(name): plan[name] for name in plan}


def _file(plan: Any) -> File:
    try:
        return File.read(plan)
    except DadgameError as error:
        raise DadgameError(f'{error} A plan is a file, or JSON such as {{"a->b": 2}}.') from None


def _from_object(name: str, given: Any, role: str) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise DadgameError(f'{name} must map components to units, as in {{"a->b": 2}}.')
    if given.get("type") == "FeatureCollection":
        given = _from_features(name, given.get("features"), role)
    if any(isinstance(value, Mapping) for value in given.values()):
        if "format" in given:
            check_format(name, given)
        given = given.get("imperfect") or given.get("solution") or given
        if role == "attack" and (by_type := _by_type(given)):
            return {kind: _from_object(name, plan, "attack") for kind, plan in by_type.items()}
        given = lookup(given, role)
        if not isinstance(given, Mapping):
            raise DadgameError(
                f"{name} holds no single {role}. Use a result saved by solve, evaluate or "
                'compare, or map components to units, as in {"a->b": 2}.'
            )
    units = {
        component: number(unquoted(amount), f"{name}: the units on {component!r}")
        for component, amount in by_name(given, name).items()
    }
    return _without_zeros(units)


def _by_type(given: Any) -> Mapping[str, Any] | None:
    """An attack for each type of attacker: a result's, or an object of nothing but plans."""
    if not isinstance(given, Mapping):
        return None
    if lookup(given, "attack") is not None or lookup(given, "defense") is not None:
        given = given.get("attacks")
    plans = given.values() if isinstance(given, Mapping) else [None]
    flat = all(
        isinstance(plan, Mapping) and not any(map(_is_table, plan.values())) for plan in plans
    )
    return given if flat else None


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping)


def _from_features(name: str, features: Any, role: str) -> dict[str, Any]:
    """The units in GeoJSON's properties, on which a component's features must agree."""
    plan: dict[str, Any] = {}
    for feature in features if isinstance(features, list) else ():
        own = lookup(feature, "properties")
        component, units = lookup(own, "component"), lookup(own, role)
        if component is None or units is None:
            continue
        if plan.setdefault(as_name(component, "component"), units) != units:
            raise DadgameError(
                f"{name}: the features of {component!r:.80} disagree on the {role}. Give them all "
                "the same units."
            )
    if not plan:
        raise DadgameError(f"{name} has no feature with a `component` and its `{role}`. Add them.")
    return plan


def _headed(headers: Sequence[str], role: str) -> tuple[list[int], list[int]]:
    """The columns whose headers say that they hold the names, and the units."""
    words = [fold(re.split(r"[(\[]", header)[0]) for header in headers]

    def best(wanted: Sequence[str]) -> list[int]:
        first = next((word for word in wanted if word in words), None)
        return [place for place, word in enumerate(words) if word == first]

    return best(_NAME_HEADERS), best((role, f"{role}units", *_UNIT_HEADERS))


def _fits(headers: Sequence[str], role: str) -> bool:
    """Do these headers announce units, beside components or the two ends of arcs?"""
    names, units = _headed(headers, role)
    return bool(units and (names or _ARCS.score(headers)))


def _with_arc_names(table: RawTable, role: str) -> RawTable:
    """The table with a column of components, made from tails and heads if it has none."""
    if _headed(table.headers, role)[0]:
        return table
    matched = _ARCS.match(table, ())
    ends = Cells(table, Reading()).node_names([matched["tail"], matched["head"]])
    names = [f"{tail}->{head}" if tail and head else "" for tail, head in zip(*ends, strict=True)]
    return attrs.evolve(
        table, headers=[*table.headers, "component"], columns=[*table.columns, names]
    )


def _table(sheet: Sheet, role: str) -> tuple[RawTable, int, int]:
    """The table, with the places of its names and of its units."""
    if not sheet.rows:
        raise DadgameError(f"{sheet.name} is empty. For a plan without units, write {{}}.")
    header, score = sheet.header(lambda headers: _fits(headers, role))
    if score:
        table = _with_arc_names(sheet.below(header), role)
        names, units = _headed(table.headers, role)
        if len(names) == len(units) == 1:
            return without_units_row(table, names), names[0], units[0]
    start = sheet.first_row_of_several()
    table = sheet.numbered(start)
    filled = [place for place, cells in enumerate(table.columns) if any(map(_text, cells))]
    if len(filled) != 2:
        raise DadgameError(
            f"{sheet.name} has {len(filled)} column{'s' * (len(filled) != 1)}, but a plan has two. "
            "Keep the components and their units, or head them `component` and `units`."
        )
    name, amount = (_text(table.columns[place][0]) for place in filled)
    if not name or (amount and not any(map(_LIKE_AN_ENTRY.search, (name, amount)))):
        other = _ROLES[role == "defense"]
        if fold(amount) in (other, f"{other}units"):
            raise DadgameError(f"{sheet.name} holds the {other}, not the {role}. Check the option.")
        table = table.without(0)
    else:
        _refuse_lone_entries(sheet, start)
    return table, filled[0], filled[1]


def _refuse_lone_entries(sheet: Sheet, start: int) -> None:
    """Without a header, what looks like a title may be a component that lacks its units."""
    for row, place in zip(sheet.rows[:start], sheet.places, strict=False):
        if re.search("->|--", text := "".join(map(_text, row))):
            raise DadgameError(f"{sheet.name}, row {place}: {text!r:.80} has no units. Add them.")


def _from_table(table: RawTable, names: int, units: int) -> dict[str, float]:
    cells = Cells(table, Reading(), [units])
    amounts = cells.numbers(units).tolist()
    for row, cell in enumerate(table.columns[units]):
        if math.isnan(amounts[row]) and _text(cell).strip("-–—"):
            raise table.fault(row, units, f"{cell!r} is not a number. Write 0 for no units.")
    if table and not any(map(is_number, table.columns[units])):
        raise table.fault(0, units, "no row has any units. Write a number beside each component.")
    if blank := [row for row, cell in enumerate(table.columns[units]) if not _text(cell)]:
        doubt(
            f"{table.where(blank[0], units)}: a blank was read as no units, on {len(blank):,} of "
            f"{len(table):,} rows. Write 0 if that is meant."
        )
    plan: dict[str, float] = {}
    for row, (name, amount) in enumerate(zip(cells.names(names), amounts, strict=True)):
        if row == len(table) - 1 and TOTAL.fullmatch(name) and _is_sum(amount, plan):
            break
        if not name or name in plan:
            cause = f"{name!r} is listed twice. Keep one row." if name else "the name is blank."
            raise table.fault(row, names, cause if name else f"{cause} Name a component there.")
        if amount < 0 or math.isinf(amount):
            raise table.fault(row, units, f"the units are {amount:g}. Write a number from 0 up.")
        plan[name] = 0.0 if math.isnan(amount) else amount
    return _without_zeros(plan)


def _is_sum(amount: float, plan: Mapping[str, float]) -> bool:
    return math.isclose(amount, sum(plan.values()))


def _text(cell: Any) -> str:
    return str(cell).strip()


def _without_zeros(plan: Mapping[str, float]) -> dict[str, float]:
    return {
        name: int(units) if units.is_integer() else units for name, units in plan.items() if units
    }
