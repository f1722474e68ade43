"""The compiled defender's tree, driven from Python."""

from typing import Any

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.hunter import SHIFT
from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import (
    DEPTH,
    Region,
    new_plan,
    restart,
)
from dadgame.algorithms.branch_and_bound.board import Board
from dadgame.algorithms.branch_and_bound.crew import Crew
from dadgame.algorithms.branch_and_bound.defender.kernels import defend
from dadgame.algorithms.branch_and_bound.defender.kernels.defend import ADDED, NODES, WORK, Ledger
from dadgame.algorithms.branch_and_bound.defender.kernels.pool import new_bench
from dadgame.algorithms.branch_and_bound.defender.threats import Threats, grown
from dadgame.frozen import Units


class _Lane:
    """The workspace of one thread."""

    def __init__(self, board: Board, threats: Threats) -> None:
        game, self._arena, self._threats = board.game, board.arena, threats
        count = len(game.components)
        self._space, self.plan = game.defenses, new_plan(game.defenses)
        self.certain = -1
        """A threat that is known to hold the plan in hand to the target."""
        self._bench = new_bench(game)
        depth = min(len(self.plan.path), 18)
        self.ledger = Ledger(
            order=np.zeros((depth, 1), dtype=np.uint32),
            lengths=np.zeros((depth, 1), dtype=np.uint32),
            components=np.zeros((depth, 1), dtype=np.uint32),
            shares=np.zeros((depth, 1)),
            counts=np.zeros((depth, 2), dtype=np.int64),
            residual=np.zeros(count),
            demand=np.zeros(count),
            keys=np.zeros(1),
            sorted=np.zeros(1, dtype=np.uint32),
            buckets=np.zeros(defend.BUCKETS + 1, dtype=np.int64),
            totals=np.zeros(3, dtype=np.int64),
        )
        self._sizes = (0, 0, 0, 0)

    def enter(self, region: Region, parent: Any) -> None:
        restart(self.plan, self._space, *region)
        self.ledger.counts[0], self.ledger.totals[ADDED], self.certain = 0, -1, -1

    def explore(self, target: float, work: int) -> int:
        self._make_room()
        certain, self.certain = self.certain, -1
        return defend.explore(
            self._arena, self._threats.pool, self._bench, self.plan, self.ledger,
            len(self._threats), float(target), certain, work,
        )  # fmt: skip

    def _make_room(self) -> None:
        ledger, pool = self.ledger, self._threats.pool
        depth = max(len(ledger.counts), int(self.plan.cursor[DEPTH]) + 1)
        sizes = depth, len(pool.starts), len(pool.members), self._threats.longest
        if sizes == self._sizes:
            return
        _, threats, members, _ = self._sizes = sizes
        self._bench = self._threats.fit(self._bench)
        self.ledger = ledger._replace(
            order=grown(ledger.order, depth, threats),
            lengths=grown(ledger.lengths, depth, threats),
            components=grown(ledger.components, depth, members),
            shares=grown(ledger.shares, depth, members),
            counts=grown(ledger.counts, depth),
            keys=grown(ledger.keys, threats),
            sorted=grown(ledger.sorted, threats),
        )


class DefenseTree:
    """Walks through the defenses of a region that escape every pooled threat."""

    def __init__(self, board: Board, threats: Threats) -> None:
        self._shop, self._threats = board.shop, threats
        self._crew = Crew(lambda: _Lane(board, threats))
        self._waiting = self._crew.lanes[0]
        self._waiting.explore(0, 0)  # compile here, in the thread that Ctrl-C can reach

    def start(self, region: Region) -> None:
        """Begin on a region."""
        self._crew.start(region)

    def advance(self, target: float) -> Units | None:
        """Work for a moment. Return a defense that no threat holds to `target`, if one turns up.

        The target may rise from one call to the next, but not fall.
        """
        crew = self._crew
        states = self._shop.map(lambda lane: lane.explore(target, SHIFT), crew.busy)
        pairs = list(zip(crew.busy, states, strict=True))
        crew.busy = [lane for lane, state in pairs if state != defend.FINISHED]
        for lane, state in pairs:
            if state == defend.CANDIDATE:
                self._waiting = lane
                return lane.plan.units.astype(np.int64)
        crew.share_out()
        return None

    def refuted(self) -> None:
        """Vouch that the newest threat holds the last defense to the next target."""
        self._waiting.certain = len(self._threats) - 1

    @property
    def finished(self) -> bool:
        """Is every defense of the region held to the target?"""
        return not self._crew.busy

    @property
    def work(self) -> int:
        """A count of the steps taken so far, which does not depend on the machine."""
        return sum(int(lane.ledger.totals[WORK]) for lane in self._crew.lanes)

    @property
    def nodes(self) -> int:
        """The nodes examined so far."""
        return sum(int(lane.ledger.totals[NODES]) for lane in self._crew.lanes)
