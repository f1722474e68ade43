"""One solve by the master and the attacker's problem, from the first bounds to the record."""

from collections.abc import Iterator

from dadgame.algorithms.refinement.builder import any_plan
from dadgame.algorithms.refinement.master import Master
from dadgame.algorithms.refinement.method import Method
from dadgame.algorithms.refinement.trees import describe
from dadgame.algorithms.run import Run
from dadgame.frozen import Units
from dadgame.runtime.clock import Clock, OutOfTime
from dadgame.uncertainty.partition import Partition

_SECONDS_FOR_TREES = 0.2  # after a time limit or Ctrl-C, when the user is waiting


def solve_with(method: Method, run: Run) -> None:
    """Close the run by this method."""
    game = method.game
    defense, attack = (any_plan(space, method.solver) for space in (game.defenses, game.attacks))
    partition = Partition.for_attacker(game, defense)
    run.details.update(refinements=0, cuts=0, attacks=0, programs=0, trees=[])
    run.offer(defense, attack, method.worst_case(partition.extremes(partition.root)[0]))
    run.cap(method.operate(partition.states[:, -1].copy()).payoff)
    method.clock = run.clock
    master = Master(method, run)
    try:
        master.solve(defense)
    except (OutOfTime, KeyboardInterrupt):
        _record(method, master, run, Clock(_SECONDS_FOR_TREES))
        raise
    _record(method, master, run, Clock())


def _record(method: Method, master: Master, run: Run, clock: Clock) -> None:
    run.details.update(
        refinements=method.refiner.splits,
        cuts=method.cuts,
        attacks=len(master.trees),
        programs=method.programs,
    )
    # Fresh LPs: an interrupted one may still be in the solver's hands.
    fresh = Method(method.game, method.gap, method.solver, clock=clock)
    run.details["trees"] = describe(fresh, _trees(master, run))


def _trees(master: Master, run: Run) -> Iterator[tuple[str, Units, Partition, Units]]:
    """The attacker's tree against the best defense, then the master's, the latest first."""
    if (response := master.response) is not None:
        yield "attacker", response.attack, response.partition, response.attack
    if run.defense is not None:
        for attack, partition in reversed(master.trees.values()):
            yield "defender", attack, partition, run.defense
