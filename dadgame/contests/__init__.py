"""Contests: how both players' units on a component decide its state."""

from dadgame.contests.base import Contest
from dadgame.contests.binomial import Binomial
from dadgame.contests.logistic import Logistic
from dadgame.contests.perfect import Perfect
from dadgame.contests.shots import Shots
from dadgame.contests.table import Table
from dadgame.contests.tullock import Tullock

__all__ = ["Binomial", "Contest", "Logistic", "Perfect", "Shots", "Table", "Tullock"]
