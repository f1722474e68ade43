"""Best responses from a table of all outcomes, for games with few components.

Where the operator has capacity to spare, fixed flows prove little, and the tree search meets the
same outcomes again and again. One table then serves every attack on every defense.
"""

import math
from functools import cached_property

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels import census as kernels
from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import new_plan, restart
from dadgame.algorithms.branch_and_bound.board import Board
from dadgame.frozen import Units
from dadgame.recourse.network.kernels.residual import compile_graph

MAX_OUTCOMES = 3_000_000
MAX_ATTACKS = 5_000_000
MAX_OUTCOMES_OF_AN_ATTACK = 256


class Census:
    """Builds its table once the tree search has spent a good part of what the table would cost."""

    def __init__(self, board: Board) -> None:
        self._board, arena, space = board, board.arena, board.game.attacks
        self._targets = np.flatnonzero(board.most_attack)
        self._intact = arena.span[arena.origin, 1].astype(np.int64)
        self._losses = self._intact[self._targets]
        spent = np.cumsum(np.sort(space.prices[self._targets]))
        self._depth = int((spent <= space.budget + space.slack[0]).sum())
        self._widest = math.prod(np.sort(self._losses + 1)[::-1][: self._depth].tolist())
        self._table: kernels.Table | None = None
        self._size = MAX_OUTCOMES + 1
        if self._depth and self._widest <= MAX_OUTCOMES_OF_AN_ATTACK and self._is_safe_unattacked():
            losses = int(self._losses.sum())
            self._size = sum(math.comb(losses, size) for size in range(self._depth + 1))

    @cached_property
    def _scan_cost(self) -> float:
        """The work of a scan: the number of attacks at first, and later what the last one took."""
        attacks = self._board.game.attacks.count(MAX_ATTACKS)
        return attacks if attacks < MAX_ATTACKS else math.inf

    def _is_safe_unattacked(self) -> bool:
        """Is each component in one certain state while it is not attacked, whatever its defense?"""
        arena = self._board.arena
        unattacked = arena.span[:: arena.stride].reshape(len(self._board.game.odds.states), -1)
        return bool((unattacked == unattacked[:, :1]).all())

    def is_due(self, on_this_defense: int, in_all: int) -> bool:
        """Has the tree search done so much work that the table is the better way?"""
        if self._size > MAX_OUTCOMES:
            return False
        price = 0 if self._table else self._size * len(self._board.graph.tail) / 4 + 20_000_000
        return in_all >= price and on_this_defense >= self._scan_cost

    def respond(self, defense: Units, most: Units) -> Units:
        """The best attack within the caps `most`."""
        table = self._table = self._table or self._tabulate()
        space, levels = self._board.game.attacks, self._depth + 1
        plan, attack = new_plan(space), np.zeros_like(space.least)
        restart(plan, space, space.least, most)
        self._scan_cost = kernels.scan(
            self._board.arena, table, plan, defense.astype(np.int64),
            np.zeros((levels, self._widest, 2), dtype=np.int64), np.zeros((levels, self._widest)),
            np.zeros((levels, 2), dtype=np.int64), attack,
        )  # fmt: skip
        return attack

    def _tabulate(self) -> kernels.Table:
        _, graph, arena, shop = self._board
        losses, levels = int(self._losses.sum()), self._depth + 1
        steps = [
            [math.comb(losses, size) + math.comb(loss, size + 1) for loss in range(losses)]
            for size in range(self._depth)
        ]
        table = kernels.Table(
            components=self._targets,
            first=np.append(0, np.cumsum(self._losses)),
            owner=np.repeat(np.arange(len(self._targets)), self._losses),
            steps=np.array(steps, dtype=np.int64).reshape(self._depth, losses),
            payoffs=np.zeros(self._size),
        )
        intact = arena.capacity[
            np.arange(len(arena.owner)), np.append(self._intact, 0)[arena.owner]
        ]

        def fill(opening: int) -> None:
            kernels.tabulate(
                compile_graph(graph), arena, table, intact, opening,
                np.zeros((levels, 2 * len(intact)), dtype=np.int64), np.zeros((levels, graph.size)),
                np.zeros((levels, 2), dtype=np.int64), shop.stop,
            )  # fmt: skip

        shop.map(fill, range(losses))
        return table
