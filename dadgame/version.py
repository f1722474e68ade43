"""The version of dadgame."""

__version__ = "2.0.0"
