"""The successive refinement algorithm of Affar and Medal."""

from dadgame.strategies.sra.strategy import SRA

__all__ = ["SRA"]
