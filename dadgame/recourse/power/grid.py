"""A power grid as arrays, and what the components' states leave of it."""

from typing import NamedTuple

from dadgame.frozen import Floats, Ints


class PowerGrid(NamedTuple):
    """Buses, branches and generators in service. An owner is a component, or −1. Power is in MW."""

    load: Floats
    bus_owner: Ints
    tail: Ints
    head: Ints
    reactance: Floats
    """Times the tap ratio. The flow from tail to head is their difference in angle over this."""
    limit: Floats
    """Infinite where there is none."""
    branch_owner: Ints
    generator_bus: Ints
    """A negative load counts as a generator."""
    capacity: Floats
    generator_owner: Ints
