"""The attacker's branch and bound over one region of attacks, on one defense at a time."""

import math
from typing import Any, NamedTuple

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import COARSE, FINISHED, new_attack
from dadgame.algorithms.branch_and_bound.attacker.relaxation import Relaxation, Relaxations
from dadgame.algorithms.branch_and_bound.kernels.cut_tree import new_cut_tree
from dadgame.algorithms.branch_and_bound.kernels.plan import Region, new_plan, restart
from dadgame.algorithms.branch_and_bound.parallel import ParallelSearch
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.frozen import Ints, Units
from dadgame.runtime.jit import Array
from dadgame.runtime.tolerances import ROUNDING, TIE


class Cut(NamedTuple):
    """An attack, what it leaves of the defense in hand, and its `CutTree`'s vertices."""

    attack: Units
    payoff: float
    vertices: Array


class _AttackWorker:
    """One depth-first search."""

    def __init__(self, problem: Problem, relaxation: Relaxation, defense: Ints) -> None:
        self._problem, self.relaxation, self.plan = problem, relaxation, new_plan(problem.attacks)
        self.attack = new_attack(self.plan, defense, problem.executor.stop)
        self.work = self.nodes = 0
        """Of its latest `search`."""

    def enter(self, region: Region, parent: Any) -> None:
        restart(self.plan, self._problem.attacks, region)
        self.relaxation.restart(self.attack)
        nodes = self.attack.nodes
        nodes[0] = (
            parent.attack.nodes[parent.plan.cursor.root - 1] if parent else self.relaxation.root
        )
        nodes["resolution"][0] = COARSE

    def search(self, stop_at: float, effort: float, record: bool = False) -> int:
        counters = self.relaxation.counters
        before, self.attack.progress.nodes = int(counters.work), 0
        until = before + math.ceil(min(effort, 2**60))
        status = self.relaxation.search(self.attack, float(stop_at), until, record)
        self.work = int(counters.work) - before + self._problem.parameters.call
        self.nodes = int(self.attack.progress.nodes)
        return status

    def floor(self) -> float:
        """What is proven of the branches that are still to come."""
        cursor = self.plan.cursor
        return float(self.attack.nodes["floor"][cursor.root : cursor.depth + 1].min())


class AttackTree:
    """Keeps the incumbent across searches on one defense. Call it under `Problem.run`."""

    def __init__(self, problem: Problem, relaxations: Relaxations) -> None:
        self._problem, self._space, self._relaxations = problem, problem.attacks, relaxations
        self._defense = np.zeros(len(problem.components), dtype=np.int64)
        self._search = ParallelSearch(
            lambda number: _AttackWorker(problem, relaxations[number], self._defense),
            relaxations.workers,
        )
        self._scorer = _AttackWorker(problem, relaxations[0], self._defense)
        self._scorer.enter((self._space.least, self._space.most), None)
        self._scorer.attack.progress.goal = math.inf
        self._scorer.search(math.inf, 0)  # compile here, in the thread that Ctrl-C can reach
        self._cutoff, self._first_multiplier = math.inf, int(relaxations[0].root.multiplier)
        self.attack: Units = self._space.least
        """The incumbent: the best attack found on the defense in hand."""
        self.payoff = math.inf
        """What it leaves."""
        self.work = self.nodes = 0
        """The steps taken, and the nodes examined, so far."""

    def set_defense(self, defense: Units) -> None:
        """Take a new defense in hand, and forget the incumbent."""
        self._defense[:], self.attack, self.payoff = defense, self._space.least, math.inf

    def start(self, region: Region, cutoff: float = math.inf) -> None:
        """Begin a search for attacks that leave less than `cutoff`, and than the incumbent."""
        self._cutoff = cutoff
        self._search.start(region)

    def advance(
        self, stop_at: float = -math.inf, effort: float = math.inf, graded: bool = True
    ) -> None:
        """Search on, for about `effort`, or until an attack leaves `stop_at` or less.

        With `graded`, a node's cutoff rises with the damage done (see `graded_cutoff`). That finds
        better attacks sooner, but takes longer to prove a floor.
        """
        search, work, nodes = self._search, self.work, self.nodes
        until = work + effort
        steps = min(self._problem.parameters.epoch, effort)
        while search.busy and self.payoff > stop_at and self.work < until:
            for worker in search.busy:
                progress = worker.attack.progress
                progress.best = self.payoff
                progress.cutoff = min(self._to_beat, math.inf if graded else self._cutoff)
                progress.goal, progress.grade = self._cutoff, self._problem.parameters.grade
            ends = self._problem.executor.map(lambda one: one.search(stop_at, steps), search.busy)
            for worker in search.busy:
                self.work, self.nodes = self.work + worker.work, self.nodes + worker.nodes
                if (best := float(worker.attack.progress.best)) < self.payoff:
                    self.keep(worker.attack.incumbent.astype(np.int64), best)
            search.busy = [
                one for one, end in zip(search.busy, ends, strict=True) if end != FINISHED
            ]
            if self.payoff > stop_at and self.work < until:
                search.balance()
        self._relaxations.work += self.work - work
        self._relaxations.nodes += self.nodes - nodes

    def keep_multiplier(self) -> None:
        """Let later searches start from the Lagrange multiplier that this one's root has found.

        They never start below the initial one, since a search is slow to raise its multiplier.
        """
        worker = self._search.workers[0]
        found = worker.attack.nodes[0].multiplier
        worker.relaxation.root.multiplier = max(found, self._first_multiplier)

    def score(self, attack: Units, with_cut: bool = False) -> Cut:
        """Score an attack on the defense in hand, and keep it if none so far is better.

        Without `with_cut`, the payoff is exact only if it beats the incumbent, and ∞ otherwise.
        """
        scorer, progress = self._scorer, self._scorer.attack.progress
        scorer.enter((attack, attack), None)
        scorer.plan.left[0] = -1
        progress.best, progress.cutoff = math.inf, math.inf if with_cut else self.payoff
        scorer.search(-math.inf, math.inf, with_cut)
        self._problem.executor.check()
        self.work += scorer.work
        tree, payoff = scorer.relaxation.cut, float(progress.best)
        if (length := tree.length.vertices) > len(tree.vertices):
            scorer.relaxation.cut = new_cut_tree(2 * length)
            return self.score(attack, with_cut)
        self.keep(attack, payoff)
        return Cut(attack, payoff, tree.vertices[:length].copy())

    def keep(self, attack: Units, payoff: float) -> None:
        """Make an attack whose payoff is known the incumbent, if none so far is better."""
        if payoff < self.payoff:
            self.attack, self.payoff = attack, payoff

    def trim(self) -> None:
        """Drop from the incumbent the units that change nothing."""
        for component in np.repeat(np.arange(len(self.attack)), self.attack):
            fewer, payoff = self.attack.copy(), self.payoff
            fewer[component] -= 1
            self.payoff = math.nextafter(payoff + ROUNDING * abs(payoff), math.inf)
            self.score(fewer)
            self.payoff = min(self.payoff, payoff)

    @property
    def _to_beat(self) -> float:
        return self.payoff - TIE / 10 * abs(self.payoff) if self.payoff < math.inf else math.inf

    @property
    def finished(self) -> bool:
        """Is the search over?"""
        return not self._search.busy

    @property
    def floor(self) -> float:
        """No attack in the region of the search leaves less."""
        settled = self.payoff if self._to_beat <= self._cutoff else self._cutoff
        return min([settled, *(worker.floor() for worker in self._search.busy)])
