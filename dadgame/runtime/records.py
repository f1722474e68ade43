"""Mutable structs with named fields, for kernels.

A class with annotated fields describes the struct. `new` makes one and `zeros` an array of them,
and both Python and kernels read and write the fields by name.
"""

from functools import cache
from operator import itemgetter
from typing import Annotated, Any, TypeVar, cast, get_type_hints

import numpy as np
from numpy.typing import NDArray

Index = Annotated[int, np.uint32]
"""Unsigned, which spares kernels the test for a negative index."""
Byte = Annotated[int, np.uint8]
Single = Annotated[float, np.float32]
Struct = TypeVar("Struct")


@cache
def _dtype(struct: type) -> np.dtype[Any]:
    hints = get_type_hints(struct, include_extras=True)
    wide = {int: np.int64, float: np.float64, bool: np.bool_}
    fields = [(name, wide.get(hint) or hint.__metadata__[0]) for name, hint in hints.items()]
    # With np.record, each access from Python would take several microseconds.
    scalar = type(struct.__name__, (np.void,), {name: _field(name) for name in hints})
    return np.dtype((scalar, np.dtype(fields, align=True)))


def _field(name: str) -> property:
    return property(itemgetter(name), lambda struct, value: struct.__setitem__(name, value))


def zeros(struct: type, *shape: int) -> NDArray[Any]:
    """An array of structs."""
    return np.zeros(shape, _dtype(struct))


def as_bytes(array: NDArray[Any]) -> NDArray[Any]:
    """A view to copy structs through. NumPy would copy them field by field, 25 times as slowly."""
    return array.view(f"V{array.itemsize}")


def new(struct: type[Struct], **fields: float) -> Struct:
    """One struct, which a kernel changes in place. Fields that are not given are 0."""
    made = zeros(struct, 1)[0]
    for name, value in fields.items():
        made[name] = value
    return cast(Struct, made)
