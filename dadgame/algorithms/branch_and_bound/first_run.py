"""Shortens the first run: a second process compiles the defender while this one does the attacker.

It only fills the cache. If it fails, this process compiles the defender itself.
"""

import os
import subprocess
import sys
from contextlib import suppress
from functools import cache

from dadgame.algorithms.branch_and_bound.attacker.hunter import Hunter
from dadgame.algorithms.branch_and_bound.board import Board
from dadgame.algorithms.branch_and_bound.defender.threats import Threats
from dadgame.algorithms.branch_and_bound.defender.tree import DefenseTree
from dadgame.game import Game
from dadgame.players import Attacker, Defender, Operator
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import MaxFlow
from dadgame.runtime import compilation
from dadgame.runtime.jit import cache_folder


@cache
def compile_on_two_cores() -> None:
    """Compile the search, unless the defender is in the cache or there is no cache."""
    folder = cache_folder()
    if folder is None or any(folder.glob("*/defend.explore-*")) or hasattr(sys, "frozen"):
        return
    same = {"DADGAME_CACHE": str(folder.parent), "PYTHONPATH": os.pathsep.join(sys.path)}
    command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    with (
        suppress(OSError),
        subprocess.Popen(
            command, env=os.environ | same, stdin=quiet, stdout=quiet, stderr=quiet
        ) as helper,
    ):
        try:
            board = _smallest_board()
            board.game.recourse.operation()(board.game.odds.states[:, -1])
            Hunter(board)
            compilation.set_running(True)
            with suppress(subprocess.TimeoutExpired):
                helper.wait(60)
        finally:
            compilation.set_running(False)
            helper.kill()


def _smallest_board() -> Board:
    network = Network.from_tables({"tail": ["s"], "head": ["t"], "capacity": [1]})
    return Board.of(Game(Defender(1), Attacker(1), Operator(MaxFlow(network, "s", "t"))), threads=1)


if __name__ == "__main__":
    smallest = _smallest_board()
    DefenseTree(smallest, Threats(smallest))
