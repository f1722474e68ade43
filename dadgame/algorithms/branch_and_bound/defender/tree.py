"""The defender's branch and bound over one region of defenses."""

from typing import Any

import numpy as np

from dadgame.algorithms.branch_and_bound.defender.cut_pool import CutPool
from dadgame.algorithms.branch_and_bound.defender.kernels import search as kernels
from dadgame.algorithms.branch_and_bound.defender.kernels.cuts import new_workspace
from dadgame.algorithms.branch_and_bound.defender.kernels.rows import Term
from dadgame.algorithms.branch_and_bound.kernels.plan import Region, new_plan, restart
from dadgame.algorithms.branch_and_bound.parallel import ParallelSearch
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.frozen import Units
from dadgame.runtime.jit import grown
from dadgame.runtime.records import new, zeros


class _DefenseWorker:
    """One depth-first search."""

    def __init__(self, problem: Problem, pool: CutPool) -> None:
        self._problem, self._pool, self.plan = problem, pool, new_plan(problem.defenses)
        self._workspace = new_workspace(problem.attacks, problem.contests)
        count, depth = len(problem.components), min(len(self.plan.path), 18)
        self.rows = kernels.CoveringRows(
            order=np.zeros((depth, 1), dtype=np.uint32),
            lengths=np.zeros((depth, 1), dtype=np.uint32),
            terms=zeros(Term, depth, 1),
            counts=zeros(kernels.RowCount, depth),
            residual=np.zeros(count),
            demand=np.zeros(count),
            keys=np.zeros(1),
            sorted=np.zeros(1, dtype=np.uint32),
            buckets=np.zeros(kernels.BUCKETS + 1, dtype=np.int64),
            progress=new(kernels.DefenseProgress),
        )
        self._sizes, self._cutoff = (0, 0, 0, 0), 0.0

    def enter(self, region: Region, parent: Any) -> None:
        restart(self.plan, self._problem.defenses, region)
        self.rows.counts[0] = 0, 0
        self.rows.progress.added = self.rows.progress.violated = -1

    def search(self, cutoff: float, effort: int) -> int:
        self._make_room()
        if cutoff != self._cutoff:  # the open nodes' rows are now too weak, and some are missing
            self._cutoff, self.rows.counts[:] = cutoff, (0, 0)
        return kernels.search(
            self._problem.contests, self._pool.cuts, self._workspace, self.plan, self.rows,
            len(self._pool), float(cutoff), effort,
        )  # fmt: skip

    def _make_room(self) -> None:
        rows, cuts = self.rows, self._pool.cuts
        depth = max(len(rows.counts), int(self.plan.cursor.depth) + 1)
        sizes = depth, len(cuts.extents), len(cuts.members), self._pool.longest
        if sizes == self._sizes:
            return
        _, pooled, members, _ = self._sizes = sizes
        self._workspace = self._pool.fit(self._workspace)
        self.rows = rows._replace(
            order=grown(rows.order, depth, pooled),
            lengths=grown(rows.lengths, depth, pooled),
            terms=grown(rows.terms, depth, members),
            counts=grown(rows.counts, depth),
            keys=grown(rows.keys, pooled),
            sorted=grown(rows.sorted, pooled),
        )


class DefenseTree:
    """Walks through the defenses of a region that no pooled cut holds to the cutoff."""

    def __init__(self, problem: Problem, pool: CutPool) -> None:
        self._problem, self._pool = problem, pool
        self._search = ParallelSearch(
            lambda _: _DefenseWorker(problem, pool), problem.parameters.workers
        )
        self._waiting = self._search.workers[0]
        self._waiting.search(0, 0)  # compile here, in the thread that Ctrl-C can reach

    def start(self, region: Region) -> None:
        """Begin on a region."""
        self._search.start(region)

    def advance(self, cutoff: float) -> Units | None:
        """Work for a moment. Return a defense that beats `cutoff` on all cuts, if one turns up.

        The cutoff may rise from one call to the next, but not fall.
        """
        search, epoch = self._search, self._problem.parameters.epoch
        ends = self._problem.executor.map(lambda one: one.search(cutoff, epoch), search.busy)
        pairs = list(zip(search.busy, ends, strict=True))
        search.busy = [worker for worker, end in pairs if end != kernels.FINISHED]
        for worker, end in pairs:
            if end == kernels.CANDIDATE:
                self._waiting = worker
                return worker.plan.units.astype(np.int64)
        search.balance()
        return None

    def mark_violated(self) -> None:
        """Vouch that the newest cut holds the last defense to the next cutoff."""
        self._waiting.rows.progress.violated = len(self._pool) - 1

    @property
    def finished(self) -> bool:
        """Is every defense of the region held to the cutoff?"""
        return not self._search.busy

    @property
    def work(self) -> int:
        """The steps taken so far."""
        return sum(int(worker.rows.progress.work) for worker in self._search.workers)

    @property
    def nodes(self) -> int:
        """The nodes examined so far."""
        return sum(int(worker.rows.progress.nodes) for worker in self._search.workers)
