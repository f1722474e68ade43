"""Time the search on power grids, trips and a black box, beside plain enumeration.

The `plain` run has the same game, on an operator that declares nothing and solves each outcome as a
warm linear program. It therefore enumerates the attacks, and scores them from cached outcomes. The
`plain-compiled` run borrows the operator's compiled solve of one outcome, and so shows how much of
the gain is due to the bounds and the screening alone.
"""

import argparse
import time
import warnings
from functools import partial
from pathlib import Path

import attrs
import numpy as np

import dadgame as dg
from benchmarks import harness
from dadgame.recourse.base import Operation
from dadgame.recourse.linear.operation import ProgramOperation
from dadgame.recourse.power.operation import PowerOperation

SOFT = dg.Tullock(baseline=0.5)
BOX_WEIGHTS = np.random.default_rng(1).uniform(1, 10, (6, 60)) ** 3


class Undeclared(dg.Recourse):
    """An operator's payoffs, and nothing else."""

    def __init__(self, recourse: dg.Recourse, compiled: bool) -> None:
        self._recourse, self._compiled, self.concurrency = recourse, compiled, recourse.concurrency
        self.maximize, self.components = recourse.maximize, recourse.components

    def operation(self) -> Operation:
        if self._compiled:
            operate = self._recourse.operation()
        elif isinstance(self._recourse, dg.DCPower):
            operate = PowerOperation(self._recourse._grid)
        else:
            operate = ProgramOperation(self._recourse._model)
        return lambda states: dg.Outcome(operate(states).payoff)


def game_of(recourse: dg.Recourse, defense: int, attack: int, contest: dg.Contest) -> dg.Game:
    """At most two units on a component."""
    return dg.Game(dg.Defender(defense, 2), dg.Attacker(attack, 2), dg.Operator(recourse), contest)


def power(case: Path, defense: int, attack: int, contest: dg.Contest) -> dg.Game:
    """The branches of a MATPOWER case."""
    with warnings.catch_warnings(action="ignore", category=dg.DadgameWarning):
        return game_of(dg.DCPower(case), defense, attack, contest)


def trips(network: Path, demand: Path) -> dg.Game:
    """Every trip takes its shortest path, or costs 60."""
    roads = dg.read_network(network, ignore=["capacity"])
    return game_of(dg.MultiCommodity(roads, demand, penalty=60), 6, 4, SOFT)


def slow_simulation(states: dict[int, float]) -> float:
    """The output of the weakest of six stages, after 1 ms of work."""
    start = time.thread_time()
    while time.thread_time() - start < 1e-3:
        pass
    return float((BOX_WEIGHTS @ list(states.values())).min())


def black_box() -> dg.Game:
    """A function of 60 components that declares nothing."""
    return game_of(dg.BlackBox(slow_simulation, range(60), maximize=True), 5, 3, SOFT)


def plain(build: partial[dg.Game], compiled: bool) -> dg.Game:
    """The same game, with an operator that declares nothing."""
    game = build()
    return attrs.evolve(game, operator=dg.Operator(Undeclared(game.recourse, compiled)))


def main() -> None:
    """Run the instances whose files are given, and the black box."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rts24", type=Path, help="pglib_opf_case24_ieee_rts.m")
    parser.add_argument("--case118", type=Path, help="pglib_opf_case118_ieee.m")
    parser.add_argument("--sioux-falls", type=Path, nargs=2, metavar=("NET", "TRIPS"))
    harness.add_options(parser)
    options = parser.parse_args()
    builds = {}
    if options.rts24:
        builds["rts24-6-4"] = partial(power, options.rts24, 6, 4, dg.Shots(0.7, 0.5))
    if options.case118:
        builds["case118-4-3"] = partial(power, options.case118, 4, 3, SOFT)
    if options.sioux_falls:
        builds["sioux-falls-6-4"] = partial(trips, *options.sioux_falls)
    instances = {}
    for name, build in builds.items():
        instances[name] = build
        instances[f"{name}-plain"] = partial(plain, build, compiled=False)
        instances[f"{name}-plain-compiled"] = partial(plain, build, compiled=True)
    instances["black-box-60-5-3"] = black_box
    harness.show(harness.run(harness.trials_of(instances, options)))


if __name__ == "__main__":
    main()
