"""The growing pool of attacks that all of the defender's searches share."""

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.hunter import Tree
from dadgame.algorithms.branch_and_bound.board import Board
from dadgame.algorithms.branch_and_bound.defender.kernels.pool import (
    LINEAR,
    Bench,
    Pool,
    appraise,
    new_bench,
)
from dadgame.frozen import Units
from dadgame.runtime.jit import Array


class Threats:
    """Owns a `Pool`, and replaces its arrays as they fill up."""

    def __init__(self, board: Board) -> None:
        self._width, self._count = board.arena.odds.shape[1], 0
        self.pool = Pool(
            starts=np.zeros((128, 3), dtype=np.int64),
            members=np.zeros((2048, 2), dtype=np.uint32),
            links=np.zeros((8192, 2), dtype=np.uint32),
            values=np.zeros(8192),
            relevant=np.zeros(0, dtype=np.uint32),
        )
        self.longest = 1
        """The most steps in one threat."""
        self._arena, self._bench = board.arena, new_bench(board.game)
        self.closest(board.game.defenses.least, 0)  # compile here, where Ctrl-C can reach

    def __len__(self) -> int:
        return self._count

    def add(self, attack: Units, tree: Tree) -> None:
        """Pool an attack, numbering its tree's factors by member instead of by component."""
        owners, states = np.divmod(tree.links[1:, 1], self._width)
        components, members = np.unique(owners, return_inverse=True)
        first_member, first_step, _ = self.pool.starts[self._count].tolist()
        last_member, last_step = first_member + len(components), first_step + len(tree.values)
        pool = self.pool = Pool(
            starts=grown(self.pool.starts, self._count + 2),
            members=grown(self.pool.members, last_member),
            links=grown(self.pool.links, last_step),
            values=grown(self.pool.values, last_step),
            relevant=np.union1d(self.pool.relevant, components).astype(np.uint32),
        )
        pool.members[first_member:last_member] = np.column_stack([components, attack[components]])
        pool.links[first_step:last_step, 0] = tree.links[:, 0]
        pool.links[first_step + 1 : last_step, 1] = members * self._width + states
        pool.values[first_step:last_step] = tree.values
        pool.starts[self._count, LINEAR] = (states == self._width - 1).all()
        self._count += 1
        pool.starts[self._count, :2] = last_member, last_step
        self.longest = max(self.longest, len(tree.values))

    def closest(self, defense: Units, count: int) -> list[Units]:
        """The attacks that come closest to refuting a defense, re-spread against it."""
        pool, self._bench = self.pool, self.fit(self._bench)
        bounds, units = np.zeros(self._count), np.zeros(len(pool.members), dtype=np.int64)
        appraise(self._arena, pool, self._bench, defense.astype(np.int32), bounds, units)
        attacks = []
        for threat in np.argsort(bounds, kind="stable")[:count]:
            members = slice(*pool.starts[threat : threat + 2, 0])
            attacks.append(np.zeros(len(defense), dtype=np.int64))
            attacks[-1][pool.members[members, 0]] = units[members]
        return attacks

    def fit(self, bench: Bench) -> Bench:
        """The bench, with room for the longest threat."""
        worth, reach = grown(bench.worth, self.longest), grown(bench.reach, self.longest)
        return bench._replace(worth=worth, reach=reach)


def grown(array: Array, *sizes: int) -> Array:
    """The array, or a copy with room to spare if its first axes are shorter than `sizes`."""
    axes = list(zip(sizes, array.shape, strict=False))
    if all(size <= now for size, now in axes):
        return array
    shape = [now if size <= now else max(size, 2 * now) for size, now in axes]
    larger = np.zeros((*shape, *array.shape[len(shape) :]), array.dtype)
    larger[tuple(map(slice, array.shape))] = array
    return larger
