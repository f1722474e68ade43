"""The strategies by name."""

from importlib import import_module

from dadgame.errors import unknown
from dadgame.strategies.base import Strategy

BUILT_IN = {
    "enumerate": "dadgame.strategies.enumeration:Enumerate",
}

FASTEST_FIRST = ("enumerate",)
"""The exact strategies in the order that `auto` tries them."""


def strategy_named(name: str) -> Strategy:
    """The strategy with this name, with its default options."""
    if name not in BUILT_IN:
        raise unknown("strategy", name, ["auto", *BUILT_IN])
    module, _, attribute = BUILT_IN[name].partition(":")
    strategy: Strategy = getattr(import_module(module), attribute)()
    return strategy
