"""The strategies by name. `dadgame.plugins` lists them."""

from dadgame import plugins
from dadgame.algorithms.branch_and_bound.applicability import attacker_refusal
from dadgame.algorithms.sample_average.applicability import solving_needs_samples
from dadgame.errors import DadgameError
from dadgame.game import Game
from dadgame.strategies.base import Strategy


def order_for(game: Game) -> tuple[str, ...]:
    """The strategies that `auto` tries on this game, in turn.

    `mixture` takes any game in whole units. `sra` goes before it where it has the better attacker:
    on a network flow that the attacker's tree search does not apply to.
    """
    if solving_needs_samples(game):
        return ("saa",)
    if game.extensions:
        return ("mixture",)
    if attacker_refusal(game) is not None and game.recourse.flow_graph() is not None:
        return ("search", "sra", "mixture", "continuous")
    return ("search", "mixture", "continuous")


def fastest(game: Game) -> Strategy | None:
    """The strategy that `auto` takes, if any applies."""
    strategies = map(strategy_named, order_for(game))
    return next((strategy for strategy in strategies if strategy.obstacle(game) is None), None)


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
