"""The form in which the attacker hands a cut to the defender.

A cut is a tree, listed as *vertices* with parents first. A vertex is worth its own value plus, for
each child, the child's factor times the child's worth. A factor is a component's chance of one
state, or its mean state. The root's worth bounds the expected payoff from above for any units on
those components.
"""

from typing import NamedTuple

from dadgame.runtime.jit import Array, kernel, wide
from dadgame.runtime.records import Index, new, zeros


class Vertex:
    parent: Index
    factor: Index
    """component × (states + 1) + state, where the last state stands for the mean."""
    value: float


class Length:
    vertices: int


class CutTree(NamedTuple):
    """A cut being written. Its `length` may pass the room in `vertices`, which must then grow."""

    vertices: Array
    length: Length


def new_cut_tree(room: int = 1024) -> CutTree:
    """An empty cut."""
    return CutTree(zeros(Vertex, room), new(Length))


@kernel
def add_vertex(tree: CutTree, parent: int, factor: int, value: float) -> int:
    """Write a vertex if there is room, and return its number."""
    place = wide(tree.length.vertices)
    tree.length.vertices += 1
    if place < len(tree.vertices):
        vertex = tree.vertices[place]
        vertex.parent, vertex.factor, vertex.value = parent, factor, value
    return place


@kernel
def set_value(tree: CutTree, place: int, value: float) -> None:
    """Give a vertex its own value."""
    if place < len(tree.vertices):
        tree.vertices[place].value = value
