import subprocess
import sys
from types import SimpleNamespace

import dadgame as dg
from dadgame.algorithms.branch_and_bound import precompile
from dadgame.runtime.jit import cache_folder
from tests.games import close, flow_game


def test_the_helper_leaves_the_defender_in_the_cache():
    subprocess.run([sys.executable, "-m", precompile.__name__], check=True)
    assert any(cache_folder().glob("*/cuts.reallocate_all-*"))


def test_a_helper_that_cannot_start_does_no_harm(monkeypatch, tmp_path):
    monkeypatch.setattr(precompile, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    monkeypatch.setattr(precompile, "reallocate_all", SimpleNamespace(signatures=[]))
    game = flow_game()
    assert close(dg.solve(game, threads=2).value, dg.solve(game, "enumerate").value)
