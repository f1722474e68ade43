"""Shortens the first run: a second process compiles the defender while this one does the attacker.

It only fills the cache. If it fails, this process compiles the defender itself.
"""

import os
import subprocess
import sys
from contextlib import suppress

from dadgame.algorithms.branch_and_bound.attacker.relaxation import Relaxations
from dadgame.algorithms.branch_and_bound.attacker.tree import AttackTree
from dadgame.algorithms.branch_and_bound.defender.cut_pool import CutPool
from dadgame.algorithms.branch_and_bound.defender.kernels.cuts import reallocate_all
from dadgame.algorithms.branch_and_bound.defender.tree import DefenseTree
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.frozen import FrozenDict
from dadgame.game import Game
from dadgame.players import Attacker, Defender, Operator
from dadgame.recourse.black_box import BlackBox
from dadgame.runtime import compilation
from dadgame.runtime.jit import cache_folder


def compile_on_two_cores(problem: Problem) -> None:
    """Compile this problem's search, unless the defender is compiled or there is no cache."""
    folder = cache_folder()
    if folder is None or reallocate_all.signatures or hasattr(sys, "frozen"):  # type: ignore[attr-defined]
        return
    if any(folder.glob("*/cuts.reallocate_all-*")):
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
            AttackTree(problem, Relaxations(problem))
            with compilation.counting(), suppress(subprocess.TimeoutExpired):
                helper.wait(60)
        finally:
            helper.kill()


if __name__ == "__main__":
    anything = Operator(BlackBox(len, ["component"], maximize=True))
    smallest = Problem(Game(Defender(1), Attacker(1), anything, unread_limits=FrozenDict({})))
    DefenseTree(smallest, CutPool(smallest))
