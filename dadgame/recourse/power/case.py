"""Turns a MATPOWER case's matrices into a network to name and draw, and a `PowerGrid` to solve."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from dadgame.doubts import counted, doubt, some
from dadgame.errors import DadgameError
from dadgame.frozen import Bools, Floats, Ints
from dadgame.recourse.base import node_name
from dadgame.recourse.network.graph import Network
from dadgame.recourse.power.grid import PowerGrid

KINDS = ("branches", "generators", "buses")
_COLUMNS = {
    "bus": {"bus_i": 0, "type": 1, "Pd": 2},
    "gen": {"bus": 0, "status": 7, "Pmax": 8},
    "branch": {"fbus": 0, "tbus": 1, "x": 3, "rateA": 5, "ratio": 8, "status": 10},
}
"""Where MATPOWER keeps what the model reads."""
_SHUNT, _SHIFT, _ANGLE_LIMITS, _LEAST_OUTPUT = 4, 9, slice(11, 13), slice(9, 10)
_ISOLATED = 4


class _Matrix(NamedTuple):
    name: str
    cells: Floats

    def column(self, column: str) -> Floats:
        return self.cells[:, _COLUMNS[self.name][column]]

    def require(self, valid: Bools, column: str, wanted: str) -> None:
        for row in np.flatnonzero(~valid)[:1]:
            raise DadgameError(
                f"In row {row + 1} of the case's `{self.name}`, {column} is "
                f"{self.column(column)[row]:.12g}. It must be {wanted}."
            )

    def rows(self, kept: Bools) -> "_Matrix":
        return _Matrix(self.name, self.cells[kept])


def build_grid(case: Mapping[str, Any], vulnerable: Collection[str]) -> tuple[Network, PowerGrid]:
    """`vulnerable` holds some of `KINDS`."""
    buses, generators, branches = _in_service(*(_matrix(case, name) for name in _COLUMNS))
    _doubt_omissions(case, buses, generators, branches)
    numbers, demand = buses.column("bus_i"), buses.column("Pd")
    if not (demand > 0).any():
        raise DadgameError("No bus of the case has a load, so none can be shed. Set Pd on a bus.")
    if not len(branches.cells):
        raise DadgameError("The case has no branch in service. Check `branch` and its status.")
    if not ((generators.column("Pmax") > 0).any() or (demand < 0).any()):
        raise DadgameError("The case has no generator in service. Check `gen`, status and Pmax.")
    order = np.argsort(numbers)

    def places(matrix: _Matrix, column: str) -> Ints:
        return order[np.searchsorted(numbers[order], matrix.column(column))]

    sources, ratio, rating = np.flatnonzero(demand < 0), *map(branches.column, ("ratio", "rateA"))
    load = np.maximum(demand, 0)
    grid = PowerGrid(
        load=load,
        bus_owner=np.zeros(0, dtype=np.int64),
        tail=places(branches, "fbus"),
        head=places(branches, "tbus"),
        reactance=branches.column("x") * np.where(ratio == 0, 1, ratio),
        limit=np.where(rating == 0, np.inf, rating),
        branch_owner=np.zeros(0, dtype=np.int64),
        generator_bus=np.append(places(generators, "bus"), sources),
        capacity=np.append(np.maximum(generators.column("Pmax"), 0), -demand[sources]),
        generator_owner=np.full(len(generators.cells) + len(sources), -1),
    )
    plants = np.flatnonzero((generators.column("Pmax") > 0) & ("generators" in vulnerable))
    network = _network(grid, [*map(node_name, numbers)], _labels(case), plants, vulnerable)
    grid.generator_owner[plants] = network.node_owners[len(load) :]
    return network, grid._replace(
        bus_owner=network.node_owners[: len(load)].copy(),
        branch_owner=network.arc_owners[: len(rating)].copy(),
    )


def _matrix(case: Mapping[str, Any], name: str) -> _Matrix:
    width = max(_COLUMNS[name].values()) + 1
    if name not in case:
        raise DadgameError(f"The case has no `{name}`. It needs `bus`, `gen` and `branch`.")
    try:
        given = np.array(case[name], ndmin=2)
        cells = np.real(given).astype(float) if given.size else np.zeros((0, width))
    except (TypeError, ValueError):
        cells = np.zeros(0)
    if cells.ndim != 2 or cells.shape[1] < width:
        raise DadgameError(
            f"The case's `{name}` must be rows of at least {width} numbers, in the order of "
            "MATPOWER's columns."
        )
    matrix = _Matrix(name, cells)
    for column in _COLUMNS[name]:
        values = matrix.column(column)
        unlimited = (values == np.inf) & (column in ("Pmax", "rateA"))
        matrix.require((np.abs(values) < 1e100) | unlimited, column, "a finite number")
    return matrix


def _in_service(buses: _Matrix, generators: _Matrix, branches: _Matrix) -> list[_Matrix]:
    """Check the references to buses, and leave out what MATPOWER would."""
    numbers = buses.column("bus_i")
    first = np.isin(np.arange(len(numbers)), np.unique(numbers, return_index=True)[1])
    buses.require(first, "bus_i", "a number that no earlier bus has")
    branches.require(branches.column("rateA") >= 0, "rateA", "above 0, or 0 for no limit")
    branches.require(branches.column("ratio") >= 0, "ratio", "above 0, or 0 for a line")
    live = buses.column("type") != _ISOLATED
    kept = [live]
    for matrix, ends in ((generators, ["bus"]), (branches, ["fbus", "tbus"])):
        kept.append(matrix.column("status") > 0)
        for end in ends:
            known = np.isin(matrix.column(end), numbers)
            matrix.require(known, end, "the number of a bus in `bus`, and this bus is unknown")
            kept[-1] &= np.isin(matrix.column(end), numbers[live])
    idle = [
        f"{(~rows).sum():,} of the {kind}" for rows, kind in zip(kept, KINDS[::-1], strict=True)
    ]
    if idle := [words for words in idle if not words.startswith("0")]:
        doubt(f"Left out as out of service: {', '.join(idle)}. Check `status`, and bus type 4.")
    return [*map(_Matrix.rows, (buses, generators, branches), kept)]


def _doubt_omissions(
    case: Mapping[str, Any], buses: _Matrix, generators: _Matrix, branches: _Matrix
) -> None:
    angles = np.abs(branches.cells[:, _ANGLE_LIMITS])
    counts: dict[str, Any] = {
        "shunt": np.count_nonzero(buses.cells[:, _SHUNT : _SHUNT + 2].any(axis=1)),
        "phase shift": np.count_nonzero(branches.cells[:, _SHIFT]),
        "angle limit": np.count_nonzero(((angles > 0) & (angles < 360)).any(axis=1)),
        "minimum output": np.count_nonzero(generators.cells[:, _LEAST_OUTPUT]),
        "DC line": sum(len(case[key]) for key in ("dcline", "branchdc") if key in case),
    }
    if omitted := [counted(int(count), noun) for noun, count in counts.items() if count]:
        doubt(f"The DC power flow model leaves out the case's {', '.join(omitted)}.")
    if not branches.column("rateA").any():
        doubt("No branch has a limit, so only islands shed load. Set rateA, in MW.")
    touched = np.append(branches.column("fbus"), branches.column("tbus"))
    alone = buses.rows(~np.isin(buses.column("bus_i"), touched) & (buses.column("Pd") > 0))
    if names := [*map(node_name, alone.column("bus_i"))]:
        doubt(f"The bus {some(names)} has a load, but no branch in service. Check `branch`.")


def _labels(case: Mapping[str, Any]) -> dict[str, str]:
    """Each bus's name by its number, if the case has one for every bus."""
    names, numbers = np.ravel(case.get("bus_name", ())), _matrix(case, "bus").column("bus_i")
    if len(names) != len(numbers):
        return {}
    return {
        node_name(number): " ".join(str(name).split())
        for number, name in zip(numbers, names, strict=True)
    }


def _network(
    grid: PowerGrid, buses: list[str], labels: Mapping[str, str], plants: Ints,
    vulnerable: Collection[str],
) -> Network:  # fmt: skip
    """Each of `plants`, the generators that are components, is a node beside its bus."""
    homes, counts, names = [buses[bus] for bus in grid.generator_bus[plants]], Counter[str](), []
    for home in homes:
        counts[home] += 1
        names.append(f"G{home}" if counts[home] == 1 else f"G{home}#{counts[home]}")
    others = np.delete(grid.generator_bus, plants), np.delete(grid.capacity, plants)
    supply = np.append(np.bincount(*others, len(buses)), grid.capacity[plants])
    demand = np.pad(grid.load, (0, len(plants)))
    arcs = {
        "tail": [*(buses[bus] for bus in grid.tail), *names],
        "head": [*(buses[bus] for bus in grid.head), *homes],
        "capacity": np.append(grid.limit, grid.capacity[plants]),
        "vulnerable": ["branches" in vulnerable] * len(grid.tail) + [False] * len(plants),
    }
    nodes = {
        "node": [*buses, *names],
        "supply": np.where(supply > 0, supply, np.nan),
        "demand": np.where(demand > 0, demand, np.nan),
        "vulnerable": ["buses" in vulnerable] * len(buses) + [True] * len(plants),
        "label": [labels.get(name) for name in (*buses, *names)],
    }
    return Network.from_tables(arcs, nodes, directed=False)
