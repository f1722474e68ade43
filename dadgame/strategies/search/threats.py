"""The growing pool of attacks that all of the defender's searches share."""

import numpy as np

from dadgame.engine.hunter import Board, Tree
from dadgame.frozen import Units
from dadgame.recourse.kernels.jit import Array
from dadgame.strategies.search.kernels.pool import LINEAR, Pool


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


def grown(array: Array, *sizes: int) -> Array:
    """The array, or a copy with room to spare if its first axes are shorter than `sizes`."""
    axes = list(zip(sizes, array.shape, strict=False))
    if all(size <= now for size, now in axes):
        return array
    shape = [now if size <= now else max(size, 2 * now) for size, now in axes]
    larger = np.zeros((*shape, *array.shape[len(shape) :]), array.dtype)
    larger[tuple(map(slice, array.shape))] = array
    return larger
