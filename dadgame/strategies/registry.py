"""The strategies by name. `dadgame.plugins` lists them."""

from dadgame import plugins
from dadgame.errors import DadgameError
from dadgame.strategies.base import Strategy

FASTEST_FIRST = ("search", "sra", "enumerate", "continuous")
"""The exact strategies in the order that `auto` tries them."""


def strategy_named(name: str, **options: object) -> Strategy:
    """The strategy with this name, built in or from a plug-in."""
    strategy = plugins.build("strategy", name, options)
    if not isinstance(strategy, Strategy):
        raise DadgameError(
            f"The plug-in {name!r} gives a {type(strategy).__name__}, which is not a strategy. "
            "Derive it from dadgame.Strategy."
        )
    if strategy.name == Strategy.name:
        object.__setattr__(strategy, "name", name)
    return strategy
