"""The operator of a power grid."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from dadgame.errors import DadgameError, unknown
from dadgame.frozen import Floats
from dadgame.recourse.base import Metering, Operation, Outcome, Usage
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.metering import by_node
from dadgame.recourse.network.operators import NetworkRecourse
from dadgame.recourse.power.case import KINDS, build_grid
from dadgame.recourse.power.grid import PowerGrid

if TYPE_CHECKING:
    from dadgame.recourse.power.operation import BaseCase

_MATRICES = ("bus", "gen", "branch")


@attrs.frozen(eq=False, slots=False, init=False, repr=False)
class DCPower(NetworkRecourse):
    """Minimizes the load shed, in MW, under DC power flow.

    `case` is a MATPOWER `.m` file, or its dictionary with `bus`, `gen` and `branch`. `vulnerable`
    lists which of "branches", "generators" and "buses" are components. An outage also unties two
    angles, so it can help: the problem is not monotone.
    """

    maximize = False
    quantity = "load shed"
    unit = "MW"
    reads = ("capacity", "supply", "demand")
    part_words = ("bus", "line")
    end_words = ("generation", "load")
    concurrency = "threads"

    network: Network
    source: tuple[str, ...]
    sink: tuple[str, ...]
    _grid: PowerGrid
    case: Mapping[str, Any]
    """A copy of the parts that the model reads."""
    vulnerable: tuple[str, ...]

    def __init__(
        self,
        case: str | PathLike[str] | Mapping[str, Any],
        vulnerable: str | Iterable[str] = "branches",
    ) -> None:
        if isinstance(case, str | PathLike):
            from dadgame.io.matpower import read_case

            case = read_case(case)
        if not isinstance(case, Mapping):
            raise DadgameError(
                "`case` must be the name of a MATPOWER .m file, or a dictionary with `bus`, `gen` "
                f"and `branch`, not {case!r:.80}."
            )
        kinds = tuple(sorted(_kinds(vulnerable)))
        network, grid = build_grid(case, kinds)
        ends = (network.node_column(column, 0) > 0 for column in ("supply", "demand"))
        source, sink = (tuple(np.array(network.nodes, dtype=object)[nodes]) for nodes in ends)
        kept = {key: np.real(np.array(case[key], ndmin=2)).astype(float) for key in _MATRICES}
        kept |= {"bus_name": np.ravel(case["bus_name"]).astype(str)} if "bus_name" in case else {}
        self.__attrs_init__(network, source, sink, _with_finite_supply(grid), kept, kinds)

    @property
    def payoff_range(self) -> tuple[float, float]:  # type: ignore[override]
        load = float(self._grid.load.sum())
        return -load, min(float(self._grid.capacity.sum()) - load, 0.0)

    def operation(self) -> Operation:
        from dadgame.recourse.power.operation import CompiledPowerOperation, PowerOperation

        if self._base_case is None:
            return PowerOperation(self._grid)
        return CompiledPowerOperation(self._grid, self._base_case, len(self.components))

    def metering(self) -> Metering:
        """A bus's use is all the power that reaches it or is generated there."""
        from dadgame.recourse.power.program import SheddingProgram

        grid, program = self._grid, SheddingProgram(self._grid)
        owners = np.concatenate([grid.branch_owner, grid.generator_owner, grid.bus_owner])

        def solve(states: Floats) -> Usage:
            shed, served, generated, flows = program.dispatch(states)
            buses = np.append(np.where(flows > 0, grid.head, grid.tail), grid.generator_bus)
            carried = np.append(np.abs(flows), generated)
            carried = np.append(carried, np.bincount(buses, carried, len(served)))
            used = np.bincount(owners + 1, carried, len(states) + 1)[1:].astype(float)
            return Usage(Outcome(-shed), (grid.load - served)[grid.load > 0], used)

        return Metering(by_node(self.network, grid.load), solve)

    def identity(self) -> Sequence[object]:
        return self._grid

    @cached_property
    def _base_case(self) -> "BaseCase | None":
        from dadgame.recourse.power.operation import base_case

        return base_case(self._grid, len(self.components))

    def __repr__(self) -> str:
        grid = self._grid
        return f"DCPower({len(grid.load):,} buses, {len(grid.tail):,} branches)"


def _kinds(vulnerable: Any) -> set[str]:
    several = isinstance(vulnerable, Iterable) and not isinstance(vulnerable, str)
    kinds = [str(kind).strip().lower() for kind in (vulnerable if several else [vulnerable])]
    for kind in kinds:
        if kind not in KINDS:
            raise DadgameError(f"In `vulnerable`: {unknown('kind of component', kind, KINDS)}")
    return set(kinds)


def _with_finite_supply(grid: PowerGrid) -> PowerGrid:
    """A generator without a limit gets one that no state of a millionth or more can make bind."""
    ample = 1e6 * grid.load.sum()
    return grid._replace(capacity=np.minimum(grid.capacity, ample))
