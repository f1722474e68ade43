"""The compiled tree search."""

from dadgame.strategies.search.strategy import Search

__all__ = ["Search"]
