"""The version of dadgame."""

__version__ = "1.0.0"
