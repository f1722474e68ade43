"""Builds the operator's problem from a scenario's [operator] table."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from dadgame import plugins
from dadgame.doubts import doubt
from dadgame.errors import DadgameError, number, unknown
from dadgame.io.files import File
from dadgame.io.keys import (
    Document,
    as_name,
    as_table,
    as_text,
    by_name,
    fold,
    lookup,
    plugin_name,
    respelt,
    several,
    spelling,
    standard_keys,
    unquoted,
)
from dadgame.io.matpower import read_case
from dadgame.io.matrix import read_cost_matrix
from dadgame.io.networks import DescribedNetwork, read_described_network
from dadgame.io.tabular.cleaning import Account
from dadgame.io.tabular.reading import Reading
from dadgame.io.text import decode
from dadgame.io.trips import read_trips
from dadgame.recourse.base import Recourse
from dadgame.recourse.network.columns import QUANTITIES
from dadgame.recourse.network.operators import MaxFlow, ShortestPath, Transportation

_TABLE_KEYS = ("arcs", "nodes", "columns", "directed", "defaults", "ignore")
_TEXT_KEYS = ("encoding", "decimal")
_MATRIX_KEYS = ("supply", "demand", "cost")
_FILE_KEYS = {
    "linearprogram": ("file",),
    "transportation": ("arcs", "nodes", "cost"),
    "dcpower": ("case",),
    "multicommodity": ("arcs", "nodes", "trips"),
}
_NEEDED = {
    MaxFlow: ("capacity", "a maximum flow", ", or inf for no limit"),
    ShortestPath: ("cost", "a shortest path", ""),
}

Files = Mapping[str, File]


class BuiltOperator(NamedTuple):
    """The operator's problem, and how it was read."""

    recourse: Recourse
    model: str
    accounts: tuple[Account, ...] = ()


def named_files(document: Document) -> dict[str, str]:
    """The names of the files that a scenario needs, by their keys in [operator]."""
    table = lookup(document, "operator")
    keys = _FILE_KEYS.get(fold(lookup(table, "model")), ("arcs", "nodes"))
    return {key: name for key in keys if isinstance(name := lookup(table, key), str)}


def build_operator(table: Document, files: Files, spared: Sequence[str] = ()) -> BuiltOperator:
    """The problem of the model that the table names. The `spared` columns have another use."""
    keys = respelt(table, ["model"])
    if "model" not in keys:
        raise DadgameError(
            "`operator.model` is missing. Set it to one of: "
            f"{', '.join(plugins.names('operator'))}."
        )
    model = plugin_name("operator", keys.pop("model"), "operator.model")
    if model == "linear-program":
        return _linear_program(keys, files)
    if model == "dc-power":
        return _dc_power(keys, files)
    if (
        model == "transportation"
        and lookup(keys, "arcs") is None
        and lookup(keys, "cost") is not None
    ):
        return _transportation_matrix(keys, files)
    parameters = plugins.parameters("operator", model)
    if "graph" in parameters:
        if spared:
            keys[spelling(keys, "ignore")] = [*several(lookup(keys, "ignore", [])), *spared]
        built = _network_operator(model, list(parameters), keys, files)
        return built._replace(accounts=tuple(_using(one, spared) for one in built.accounts))
    return BuiltOperator(plugins.build("operator", model, respelt(keys, parameters)), model)


def _using(account: Account, headers: Sequence[str]) -> Account:
    named = {name: name for name in account.ignored if fold(name) in map(fold, headers)}
    ignored = tuple(name for name in account.ignored if name not in named)
    return attrs.evolve(account, used={**account.used, **named}, ignored=ignored)


def _network_operator(
    model: str, parameters: list[str], table: Document, files: Files
) -> BuiltOperator:
    own = [key for key in parameters if key not in ("graph", *_TABLE_KEYS)]
    known = ("model", *_TABLE_KEYS, *_TEXT_KEYS, *own)
    if model not in plugins.BUILT_IN["operator"]:
        known = (*respelt(table, known), *known)  # a plug-in may take any key, and checks its own
    keys = standard_keys(table, "operator", known, ["arcs"])
    for key in keys.keys() & {"source", "sink"}:
        names = [as_name(node, f"operator.{key}") for node in several(keys[key])]
        keys[key] = names if isinstance(keys[key], list | tuple) else names[0]
    if "penalty" in keys:
        keys["penalty"] = unquoted(keys["penalty"])
    reading = _reading(keys, [keys.get("source"), keys.get("sink"), keys.get("columns")])
    given = {key: keys.pop(key) for key in _TABLE_KEYS if key in keys}
    given |= {key: files[given[key]] for key in _TABLE_KEYS[:2] if isinstance(given.get(key), str)}
    maker = plugins.find("operator", model)
    read = read_described_network(reading, getattr(maker, "reads", QUANTITIES), **given)
    _check_quantities(maker, read)
    for key, nodes in (("source", read.contents.source), ("sink", read.contents.sink)):
        if nodes and key in own:
            keys.setdefault(key, list(nodes))
    accounts = read.accounts
    if model == "multi-commodity" and "trips" in keys:
        trips = files[keys["trips"]] if isinstance(keys["trips"], str) else keys["trips"]
        keys["trips"], account = read_trips(trips, read.network, reading)
        accounts += (account,)
    recourse = plugins.build("operator", model, {"graph": read.network, **keys})
    return BuiltOperator(recourse, model, accounts)


def _reading(keys: Document, mentions: list[Any]) -> Reading:
    """Take the keys on how files are written out of `keys`."""
    names: list[Any] = []
    for given in mentions:
        names += given.values() if isinstance(given, Mapping) else several(given)
    texts = frozenset(name for name in names if isinstance(name, str))
    return Reading(keys.pop("encoding", None), keys.pop("decimal", None), texts)


def _check_quantities(maker: Any, read: DescribedNetwork) -> None:
    """A column that a file lacks must not pass as "no limit" or "no cost" without a word."""
    arcs, present = read.contents.arcs, read.network.arc_data
    assert arcs is not None
    reads = getattr(maker, "reads", ())
    if maker in _NEEDED and not arcs.inline and (ours := _NEEDED[maker][0]) not in present:
        _, problem, remark = _NEEDED[maker]
        unused = [header for header in read.accounts[0].ignored if fold(header) != ours]
        others = ", ".join(f"{header!r:.40}" for header in unused[:12])
        choice = f'Name its column, as in columns = {{ {ours} = "..." }} with one of {others}'
        raise DadgameError(
            f"{arcs.name} gives no arc a {ours}, which {problem} needs. "
            f"{choice if others else f'Fill in a {ours} column'}, or give every arc the same: "
            f"defaults = {{ {ours} = 1 }}{remark}."
        )
    if "penalty" in reads and "cost" in reads and "cost" not in present:
        doubt(f"{arcs.name} gives no arc a cost, so shipping is free. Set columns.cost.")


def _linear_program(table: Document, files: Files) -> BuiltOperator:
    from dadgame.recourse.linear.program import LinearProgram

    if lookup(table, "file") is None and lookup(table, "objective") is not None:
        return _inline_program(table)
    known = ("model", "file", "components", "dual_bound", "encoding")
    keys = standard_keys(table, "operator", known, ("file", "components"))
    file = files[as_text(keys["file"], "operator.file")]
    components = by_name(keys["components"], "operator.components")
    reading = _reading(keys, list(components.values()))
    data = decode(file, reading).encode()
    bound = unquoted(keys.get("dual_bound"))
    recourse = LinearProgram.from_file(file.name, components, bound, data=data)
    return BuiltOperator(recourse, "linear-program")


def _inline_program(table: Document) -> BuiltOperator:
    """The keys are the arguments of `LinearProgram`, and a row maps variables to coefficients."""
    from scipy.sparse import dok_array

    known = plugins.parameters("operator", "linear-program")
    keys = standard_keys(table, "operator", known, ("variables", "components"))
    places = {str(name): place for place, name in enumerate(several(keys["variables"]))}
    if rows := several(keys.pop("matrix", [])):
        matrix = dok_array((len(rows), len(places)))
        for row, entries in enumerate(rows):
            where = f"operator.matrix.{row + 1}"
            for name, value in as_table(entries, where).items():
                if name not in places:
                    raise DadgameError(f"In `{where}`: {unknown('variable', name, places)}")
                matrix[row, places[name]] = number(value, f"`{where}.{name}`", -math.inf)
        keys["matrix"] = matrix.tocsr()
    return BuiltOperator(plugins.build("operator", "linear-program", keys), "linear-program")


def _dc_power(table: Document, files: Files) -> BuiltOperator:
    keys = standard_keys(table, "operator", ("model", "case", "vulnerable", "encoding"), ["case"])
    reading = _reading(keys, [])
    if isinstance(keys["case"], str):
        keys["case"] = read_case(files[keys["case"]], reading)
    return BuiltOperator(plugins.build("operator", "dc-power", keys), "dc-power")


def _transportation_matrix(table: Document, files: Files) -> BuiltOperator:
    known = ("model", *_MATRIX_KEYS, "penalty", *_TEXT_KEYS)
    keys = standard_keys(table, "operator", known, _MATRIX_KEYS)
    supply, demand = (_amounts(keys[key], f"operator.{key}") for key in ("supply", "demand"))
    reading = _reading(keys, [list(supply), list(demand)])
    cost, penalty = keys["cost"], unquoted(keys.get("penalty"))
    if isinstance(cost, str):
        if not (isinstance(supply, dict) and isinstance(demand, dict)):
            raise DadgameError(
                "With `cost` in a file, `supply` and `demand` must name its rows and columns, as "
                "in supply = { Mill = 40 }."
            )
        cost = read_cost_matrix(files[cost], list(supply), list(demand), reading)
    elif isinstance(cost, Mapping):
        rows = _entries(cost, "operator.cost", supply)
        cost = {name: _entries(row, f"operator.cost.{name}", demand) for name, row in rows.items()}
    if isinstance(penalty, Mapping):
        penalty = _entries(penalty, "operator.penalty", demand)
    recourse = Transportation.from_matrix(supply, demand, cost, penalty)
    return BuiltOperator(recourse, "transportation")


def _amounts(given: Any, where: str) -> dict[str, Any] | list[Any]:
    amounts = given if isinstance(given, list) else by_name(given, where)
    for amount in amounts.values() if isinstance(amounts, dict) else amounts:
        if isinstance(amount, bool) or not isinstance(amount, int | float) or amount != amount:
            raise DadgameError(f"`{where}` takes numbers, not {amount!r:.80}.")
    return amounts


def _entries(given: Any, where: str, names: Any) -> Document:
    """A table with one entry for each of `names`, and no other."""
    entries = by_name(given, where)
    known = list(names) if isinstance(names, dict) else []
    for name in entries:
        if name not in names:
            raise DadgameError(f"In `{where}`: {unknown('name', name, known)}")
    for name in known:
        if name not in entries:
            raise DadgameError(f"`{where}` lacks {name!r}. Add it; a cost of inf is no route.")
    return entries
