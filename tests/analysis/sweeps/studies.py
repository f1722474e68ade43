"""A scenario to sweep, whose contest lets a test see and steer each point."""

import json
import time

from dadgame import plugins
from dadgame.io.scenario import Scenario

SPY = '''
import os, time
from pathlib import Path
import dadgame as dg

@dg.register("contest")
def spy(defense, attack, folder, mark=0):
    """Tullock's contest. It logs each point, and dies or stalls where a file tells it to."""
    folder = Path(folder)
    if defense == attack == 0 and mark:
        with (folder / "log").open("a") as log:
            print(mark, file=log)
        if (folder / f"die-{mark}").exists():
            os._exit(3)
        if (order := folder / f"stall-{mark}").exists():
            order.write_text(str(os.getpid()))
            order.rename(folder / "stalled")
            time.sleep(120)
    return defense / (defense + attack) if attack else 1
'''


def study(folder, spying=False):
    """Pipes of 10 and 4 in a file of their own, against one attack unit."""
    folder.mkdir(exist_ok=True)
    (folder / "arcs.csv").write_text("tail,head,capacity,component\ns,t,10,big\ns,t,4,small\n")
    contest = f'kind = "spy"\nfolder = {json.dumps(str(folder))}' if spying else 'kind = "tullock"'
    path = folder / "study.toml"
    path.write_text(
        'format = 1\n[operator]\nmodel = "max-flow"\narcs = "arcs.csv"\nsource = "s"\nsink = "t"\n'
        f"[defender]\nbudget = 2\nmax_units = 2\n[attacker]\nbudget = 1\n[contest]\n{contest}\n"
    )
    if spying:
        (folder / "spy.py").write_text(SPY)
        plugins.load_file(folder / "spy.py")
    return path


def without_files(path):
    """The scenario in memory, with its files and its plug-in gone from the disk."""
    scenario = Scenario.read(path)
    for name in ("study.toml", "arcs.csv", "spy.py"):
        path.with_name(name).unlink()
    return scenario


def marks(folder):
    """The points that were worked on since the last call."""
    log = folder / "log"
    seen = set(map(int, log.read_text().split()))
    log.write_text("")
    return seen


def untimed(sweep):
    """The rows, without the one column that differs between runs."""
    return [dict(row, seconds=None) for row in sweep.rows]


def wait_for(condition):
    """Poll until another process has got somewhere."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the other process never got there"
        time.sleep(0.02)
