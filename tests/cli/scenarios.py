"""Scenario files whose answers can be worked out by hand."""

import json


def two_pipes(folder, names=("big", "small"), title="Two pipes"):
    """Parallel pipes of 10 and 4. Two units on the big one leave 4 + 10 × 2/3 = 10.67 if it is
    attacked, and 10 if the small one is. One on each leaves 4 + 5 = 9. Undefended, 4 is left."""
    big, small = map(json.dumps, names)
    path = folder / "pipes.toml"
    path.write_text(
        f"""format = 1
name = {json.dumps(title)}
[operator]
model = "max-flow"
source = "s"
sink = "t"
arcs = [
    {{ tail = "s", head = "t", capacity = 10, component = {big} }},
    {{ tail = "s", head = "t", capacity = 4, component = {small} }},
]
[defender]
budget = 2
max_units = 2
[attacker]
budget = 1
"""
    )
    return path


def two_roads(folder):
    """Parallel roads that cost 2 and 10. One unit on the short one leaves (2 + 10) / 2 = 6."""
    path = folder / "roads.toml"
    path.write_text(
        """format = 1
[operator]
model = "shortest-path"
source = "s"
sink = "t"
penalty = 50
arcs = [
    { tail = "s", head = "t", cost = 2, component = "short" },
    { tail = "s", head = "t", cost = 10, component = "long" },
]
[defender]
budget = 1
[attacker]
budget = 1
"""
    )
    return path


def plugin(folder, text):
    """A plug-in file."""
    path = folder / "plugin.py"
    path.write_text(f"import dadgame as dg\nfrom dadgame.plugins import register\n{text}")
    return path


def stalling(folder, ending):
    """The strategy `stall`, which offers one unit on each pipe and then runs `ending`."""
    return plugin(
        folder,
        f"""
import sys, time
import numpy as np
from dadgame.strategies.base import Strategy

@register("strategy")
class Stall(Strategy):
    def solve(self, game, run):
        run.offer(np.array([1, 1]), np.array([1, 0]), 9)
        run.cap(12)
        print("stalling", flush=True)
        {ending}
""",
    )
