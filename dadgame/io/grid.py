"""The grid instances of Affar and Medal's experiments, drawn from a seed."""

import json
import math
import random
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import attrs

from dadgame.errors import DadgameError, whole
from dadgame.game import Game
from dadgame.limits import MAX_COMPONENTS, MAX_UNITS
from dadgame.players import Attacker, Defender, Operator
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import MaxFlow

MAX_CAPACITY = 20
MAX_SIZE = math.isqrt(MAX_COMPONENTS // 4)
_LARGEST_INLINE = 197
"""Its tables only just fit within `MAX_SCENARIO_BYTES`."""


@attrs.frozen
class Grid:
    """Maximum flow from the left column to the right one of a square grid, with arcs both ways.

    `budget_factor` is the paper's b and `levels` its L: each player has a budget of b × L, and
    puts 0 to L − 1 units on an arc. Capacities are whole and uniform from 1 to 20, and depend on
    `size` and `seed` only.
    """

    size: int
    budget_factor: int = 2
    levels: int = 2
    seed: int = 1

    def __attrs_post_init__(self) -> None:
        whole(self.size, "The grid's size", 2, MAX_SIZE)
        whole(self.budget_factor, "The budget factor")
        whole(self.levels, "The number of levels", 2, MAX_UNITS + 1)
        whole(self.seed, "The seed")

    @property
    def name(self) -> str:
        """The instance in one word, such as 5x5-b2-L3-s1."""
        return f"{self.size}x{self.size}-b{self.budget_factor}-L{self.levels}-s{self.seed}"

    @property
    def budget(self) -> int:
        """Each player's budget."""
        return self.budget_factor * self.levels

    def column(self, place: int) -> list[str]:
        """The nodes of one column. Nodes are numbered from 1, row by row."""
        return [str(row * self.size + place + 1) for row in range(self.size)]

    def nodes(self) -> dict[str, list[Any]]:
        """The node table, with positions that put node 1 at the top left."""
        places = range(self.size**2)
        return {
            "node": [str(place + 1) for place in places],
            "x": [place % self.size for place in places],
            "y": [self.size - 1 - place // self.size for place in places],
        }

    def arcs(self) -> dict[str, list[Any]]:
        """The arc table."""
        size, generator = self.size, random.Random(f"{self.size} {self.seed}")
        ends = [
            (row * size + column + 1, (row + down) * size + column + right + 1)
            for row in range(size)
            for column in range(size)
            for down, right in ((0, 1), (1, 0), (0, -1), (-1, 0))
            if 0 <= row + down < size and 0 <= column + right < size
        ]
        return {
            "tail": [str(tail) for tail, _ in ends],
            "head": [str(head) for _, head in ends],
            # Only `random()` is promised to give the same numbers in every version of Python.
            "capacity": [1 + int(MAX_CAPACITY * generator.random()) for _ in ends],
        }

    def game(self) -> Game:
        """The instance, ready to solve."""
        network = Network.from_tables(self.arcs(), self.nodes())
        return Game(
            Defender(self.budget, self.levels - 1),
            Attacker(self.budget, self.levels - 1),
            Operator(MaxFlow(network, self.column(0), self.column(self.size - 1))),
            name=self.name,
        )

    def files(self, name: str) -> dict[str, str]:
        """The text of the scenario `name`, after that of any tables that are too large for it."""
        if self.size <= _LARGEST_INLINE:
            return {name: self.scenario()}
        stem = f"{PurePath(name).stem}-{self.size}x{self.size}-s{self.seed}"
        nodes, arcs = f"{stem}-nodes.csv", f"{stem}-arcs.csv"
        tables = (json.dumps(table, ensure_ascii=False) for table in (nodes, arcs))
        return {nodes: _csv(self.nodes()), arcs: _csv(self.arcs()), name: self._text(*tables)}

    def scenario(self) -> str:
        """The same game as the text of a self-contained scenario file."""
        if self.size > _LARGEST_INLINE:
            raise DadgameError(
                f"A grid of more than {_LARGEST_INLINE} rows is too large for one scenario file. "
                "Save it with -o, which puts its tables in CSV files beside it."
            )
        return self._text(_inline(self.nodes()), _inline(self.arcs()))

    def _text(self, nodes: str, arcs: str) -> str:
        limits = f"budget = {self.budget}\nmax_units = {self.levels - 1}"
        return (
            f'format = 1\nname = "{self.name}"\n\n'
            f"[defender]\n{limits}\n\n[attacker]\n{limits}\n\n"
            '[contest]\nkind = "tullock"\n\n'
            '[operator]\nmodel = "max-flow"\n'
            f"source = {json.dumps(self.column(0))}\n"
            f"sink = {json.dumps(self.column(self.size - 1))}\n"
            f"nodes = {nodes}\narcs = {arcs}\n"
        )


def _inline(table: Mapping[str, list[Any]]) -> str:
    rows = (
        ", ".join(f"{column} = {json.dumps(cell)}" for column, cell in zip(table, row, strict=True))
        for row in zip(*table.values(), strict=True)
    )
    return "[\n" + "".join(f"    {{ {row} }},\n" for row in rows) + "]"


def _csv(table: Mapping[str, list[Any]]) -> str:
    rows = (table, *zip(*table.values(), strict=True))
    return "".join(",".join(map(str, row)) + "\n" for row in rows)
