"""The compiled attacker, driven from Python."""

import math
from typing import Any, NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.endgame import handover
from dadgame.algorithms.branch_and_bound.attacker.kernels import attack as kernels
from dadgame.algorithms.branch_and_bound.attacker.kernels import endgame
from dadgame.algorithms.branch_and_bound.attacker.kernels.cells import STEPS, new_cells
from dadgame.algorithms.branch_and_bound.attacker.kernels.damage import new_targets
from dadgame.algorithms.branch_and_bound.attacker.kernels.hunt import (
    BEST,
    ENOUGH,
    FINISHED,
    FLOOR,
    HANDED_OVER,
    NODES,
    NOTCH,
    ROUNDING,
    new_hunt,
)
from dadgame.algorithms.branch_and_bound.attacker.kernels.plan import (
    DEPTH,
    ROOT,
    Region,
    new_plan,
    restart,
)
from dadgame.algorithms.branch_and_bound.attacker.kernels.rations import NOTCHES
from dadgame.algorithms.branch_and_bound.attacker.kernels.routes import new_routes
from dadgame.algorithms.branch_and_bound.board import Board
from dadgame.algorithms.branch_and_bound.crew import Crew
from dadgame.frozen import Floats, Ints, Units
from dadgame.recourse.network.kernels.residual import compile_graph

SHIFT = 400_000
"""The work that a lane does between two meetings: a few milliseconds."""
CALL = 2_000
"""The work that it is worth to call a kernel, so that no loop of calls counts as free."""


class Tree(NamedTuple):
    """An attack's expected payoff, and its decision tree with a dual cut at each leaf."""

    payoff: float
    links: Ints
    values: Floats


class _Lane:
    """The workspace of one thread."""

    def __init__(self, board: Board, defense: Ints) -> None:
        game, graph, arena, shop = self._board = board
        count, self._defense = len(game.components), defense
        self.graph, self.plan = compile_graph(graph), new_plan(game.attacks)
        depth = len(self.plan.path)
        hazards = ((game.odds.table[:, :, 0] > 0).sum(axis=-1) > 1).any(axis=1)[game.odds.kind]
        self.cells = new_cells(self.graph, count, min(count, depth + hazards.sum()), shop.stop)
        self._targets = new_targets(count, arena.stride)
        self.hunt = new_hunt(count, depth)
        self._handover = handover(board, depth)
        if self._handover > 0:
            self._pool = new_routes(count, depth), endgame.new_ranking(count, depth)
            self._cheapest = float(game.attacks.prices.min())
            self._finish(math.inf, 0)  # compile here, and not in a worker thread
        dearest = (arena.worth * arena.steepest).max(initial=0)
        ration = dearest / 4 / (game.attacks.prices.max(initial=0) or 1)
        self._first_note = np.zeros(3)
        self._first_note[FLOOR] = -math.inf if graph.priced else 0.0
        self._first_note[NOTCH] = round(NOTCHES * math.log2(ration or 1))

    def enter(self, region: Region, parent: Any) -> None:
        restart(self.plan, self._board.game.attacks, *region)
        if parent is None:
            self.hunt.notes[0] = self._first_note
        else:
            self.hunt.notes[0] = parent.hunt.notes[parent.plan.cursor[ROOT] - 1]

    def pursue(self, target: float, work: int, record: bool = False) -> int:
        shared = self.graph, self._board.arena, self.cells, self.plan
        target, until, state = float(target), int(self.graph.seen[-1]) + CALL + work, HANDED_OVER
        while state == HANDED_OVER:
            self.graph.seen[-1] += CALL
            state = kernels.pursue(
                *shared, self._targets, self.hunt, self._defense, target, until,
                self._handover, record,
            )  # fmt: skip
            if state == HANDED_OVER:
                state = self._finish(target, until)
        return state

    def _finish(self, target: float, until: int) -> int:
        return endgame.finish(
            self.graph, self._board.arena, self.cells, self.plan, self.hunt, *self._pool,
            target, until, self._handover, self._cheapest,
        )  # fmt: skip

    def floor(self) -> float:
        """What is proven of the branches that are still to come."""
        cursor = self.plan.cursor
        return float(self.hunt.notes[cursor[ROOT] : cursor[DEPTH] + 1, FLOOR].min())


class Hunter:
    """Searches for the worst attack on one defense at a time. Call it under `Shop.supervise`."""

    def __init__(self, board: Board) -> None:
        self._shop, self._space = board.shop, board.game.attacks
        self._defense = np.zeros(len(self._space.most), dtype=np.int64)
        self._most = board.most_attack
        self._crew = Crew(lambda: _Lane(board, self._defense))
        self._scribe = _Lane(board, self._defense)
        self._scribe.pursue(math.inf, 0)  # compile here, in the thread that Ctrl-C can reach
        self._enough = math.inf
        self.attack: Units = self._space.least
        """The best attack found on the defense in hand."""
        self.payoff = math.inf
        """What it leaves."""

    def aim(self, defense: Units) -> None:
        """Take a new defense in hand."""
        self._defense[:], self.attack, self.payoff = defense, self._space.least, math.inf

    def start(self, enough: float = math.inf, region: Region | None = None) -> None:
        """Begin a search for attacks that leave less than `enough`, and than the best so far."""
        least, most = region or (self._space.least, self._most)
        self._enough = enough
        self._crew.start((least, np.minimum(most, self._most)))

    def pursue(self, target: float = -math.inf, effort: float = math.inf) -> None:
        """Search on, for about `effort`, or until an attack leaves `target` or less."""
        crew, until = self._crew, self.work + effort
        while crew.busy and self.payoff > target and self.work < until:
            for lane in crew.busy:
                lane.hunt.totals[[BEST, ENOUGH]] = self.payoff, min(self._enough, self._to_beat)
            work = math.ceil(min(SHIFT, effort))
            states = self._shop.map(lambda lane: lane.pursue(target, work), crew.busy)  # noqa: B023
            for lane in crew.busy:
                if lane.hunt.totals[BEST] < self.payoff:
                    self.payoff = float(lane.hunt.totals[BEST])
                    self.attack = lane.hunt.best_attack.astype(np.int64)
            pairs = zip(crew.busy, states, strict=True)
            crew.busy = [lane for lane, state in pairs if state != FINISHED]
            if self.payoff > target and self.work < until:
                crew.share_out()

    def score(self, attack: Units) -> Tree:
        """Score an attack on the defense in hand, and keep it if none so far is better."""
        scribe = self._scribe
        scribe.plan.units[:] = attack
        scribe.hunt.totals[BEST] = math.inf
        scribe.pursue(0, 0, record=True)
        self._shop.check()
        cells, payoff = scribe.cells, float(scribe.hunt.totals[BEST])
        if (steps := int(cells.counts[STEPS])) > len(cells.values):
            links = np.zeros((2 * steps, 2), dtype=np.int64)
            scribe.cells = cells._replace(links=links, values=np.zeros(2 * steps))
            return self.score(attack)
        if payoff < self.payoff:
            self.attack, self.payoff = attack, payoff
        return Tree(payoff, cells.links[:steps].copy(), cells.values[:steps].copy())

    def trim(self) -> None:
        """Drop from the best attack the units that change nothing."""
        for component in np.repeat(np.arange(len(self.attack)), self.attack):
            fewer = self.attack.copy()
            fewer[component] -= 1
            if self.score(fewer).payoff <= self.payoff + 1e-14 * abs(self.payoff):
                self.attack = fewer

    @property
    def _to_beat(self) -> float:
        return self.payoff - ROUNDING * abs(self.payoff) if self.payoff < math.inf else math.inf

    @property
    def finished(self) -> bool:
        """Is the search over?"""
        return not self._crew.busy

    @property
    def floor(self) -> float:
        """No attack in the region of the search leaves less."""
        settled = self.payoff if self._to_beat <= self._enough else self._enough
        return min([settled, *(lane.floor() for lane in self._crew.busy)])

    @property
    def work(self) -> int:
        """A count of the steps taken so far, which does not depend on the machine."""
        return sum(int(lane.graph.seen[-1]) for lane in (self._scribe, *self._crew.lanes))

    @property
    def nodes(self) -> int:
        """The nodes examined so far."""
        return sum(int(lane.hunt.totals[NODES]) for lane in self._crew.lanes)
