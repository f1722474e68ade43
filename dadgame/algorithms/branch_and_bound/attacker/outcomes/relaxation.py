"""The search on outcomes, driven from Python."""

import math

import numpy as np

from dadgame.algorithms.branch_and_bound.attacker.flows.kernels.network import network_of
from dadgame.algorithms.branch_and_bound.attacker.kernels.attack import (
    PAUSED,
    WAITING,
    AttackState,
    Node,
)
from dadgame.algorithms.branch_and_bound.attacker.kernels.knapsack import new_knapsack
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels import (
    cache,
    oracle,
    solution_pool,
    workspace,
)
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.rows import (
    Row,
    RowList,
    SolutionRows,
)
from dadgame.algorithms.branch_and_bound.attacker.outcomes.kernels.search import (
    Parent,
    Queue,
    Scratch,
    search,
)
from dadgame.algorithms.branch_and_bound.attacker.outcomes.operator import OperatorCalls
from dadgame.algorithms.branch_and_bound.kernels.cut_tree import CutTree, new_cut_tree
from dadgame.algorithms.branch_and_bound.problem import Problem
from dadgame.recourse.flow_graph import FlowGraph
from dadgame.recourse.network.kernels.flows import reoptimize
from dadgame.recourse.network.kernels.residual import lay_out
from dadgame.runtime.jit import grown
from dadgame.runtime.records import new, zeros


class OutcomeRelaxation:
    """A `Relaxation` for any operator. It suits flows that use few components, or have few."""

    def __init__(self, problem: Problem) -> None:
        self._problem, count, parameters = problem, len(problem.components), problem.parameters
        self._depth, recourse = problem.attacks.most_units + 2, problem.game.recourse
        self._at_risk = min(count, self._depth + int(problem.unreliable.sum()))
        source = self._new_oracle()
        self._calls = None if problem.graph else OperatorCalls(problem, source)
        self._most_uses = parameters.dense * count
        pooling = len(source.intact_uses) <= self._most_uses if problem.graph else recourse.monotone
        room = parameters.max_solutions if pooling else 0
        source.status.rough_scans = parameters.rough_scans if problem.graph and not pooling else 0
        if not pooling:
            source.status.largest = _largest_outcome(problem)
        source.status.look_ahead = parameters.look_ahead
        marks = zeros(workspace.Mark, count)
        marks["hazard"] = problem.unreliable
        self._cells = workspace.OutcomeCells(
            cache=cache.new_cache(source.parts["top"], problem.contests.states.shape[1]),
            oracle=source,
            pool=solution_pool.new_pool(count, room, parameters.rows_near_leaves),
            knapsack=new_knapsack(count, self._depth),
            stack=zeros(workspace.OpenCell, self._at_risk + 1),
            marks=marks,
            fixed=np.zeros(count, dtype=np.uint32),
            options=new(
                workspace.Options, monotone=recourse.monotone, drops=not (problem.graph and pooling)
            ),
            cut=new_cut_tree(),
        )
        self._scratch: dict[int, Scratch] = {}
        self._emptied_at = np.zeros(0)
        """The node at which the cache was last emptied. If that fills it alone, it must grow."""
        self.counters = source.graph.counters
        self.root = new(Node, floor=recourse.payoff_range[0])

    def _new_oracle(self) -> oracle.Oracle:
        problem, count = self._problem, len(self._problem.components)
        graph, odds = problem.graph or FlowGraph.empty(), problem.game.odds
        network = network_of(graph, odds.states[odds.kind[problem.components]])
        parts, settings = (
            zeros(oracle.ComponentState, count),
            problem.contests.settings[problem.contests.origin],
        )
        parts["state"] = parts["applied"] = parts["top"] = settings["top"]
        parts["bottom"] = settings["bottom"]
        flows, arcs = lay_out(graph, 1, self._at_risk + 1), np.arange(len(graph.tail))
        flows.terms["capacity"][arcs] = network.capacity[
            arcs, np.append(parts["top"], 0)[graph.owner]
        ]
        if problem.graph:
            reoptimize(flows)
        used = graph.owner[flows.arcs["flow"][0, arcs] > 0]
        batch = 0 if problem.graph else problem.parameters.batch
        return oracle.Oracle(
            parts=parts,
            at_risk=np.zeros(count + 1, dtype=np.uint32),
            graph=flows,
            network=network,
            intact_uses=np.unique(used[used >= 0]).astype(np.uint32),
            applied=np.zeros(count, dtype=np.uint32),
            requests=zeros(oracle.Request, batch),
            requested=np.zeros((batch, count), dtype=np.uint8),
            status=new(oracle.OracleState, is_flow=bool(problem.graph), largest=count + 1),
        )

    @property
    def cut(self) -> CutTree:
        return self._cells.cut

    @cut.setter
    def cut(self, cut: CutTree) -> None:
        self._cells = self._cells._replace(cut=cut)

    def restart(self, attack: AttackState) -> None:
        if id(attack) not in self._scratch:
            rows = zeros(Row, self._depth, len(self._cells.pool.solutions) + 1)
            last_units = np.zeros(len(attack.defense), dtype=np.uint32)
            lists = zeros(RowList, self._depth)
            self._scratch[id(attack)] = Scratch(
                SolutionRows(rows, lists, np.zeros(rows.shape[1], dtype=np.uint32)),
                last_units,
                new(Queue),
                np.zeros_like(self._cells.knapsack.targets),
                new(Parent),
            )
        scratch = self._scratch[id(attack)]
        scratch.rows.lists["generation"], scratch.queue.depth, scratch.parent.depth = 0, -1, -1

    def search(self, attack: AttackState, stop_at: float, until: int, record: bool) -> int:
        problem = self._problem
        if record:
            self._cells.options.detours = self._detours(int(np.count_nonzero(attack.plan.units)))
        while True:
            self._supply(attack)
            status = search(
                self._cells, self._scratch[id(attack)], problem.contests, attack,
                problem.game.recourse.concave, stop_at, until, record,
            )  # fmt: skip
            if status != WAITING:
                return status
            if attack.stop[0]:
                return PAUSED

    def _detours(self, attacked: int) -> int:
        """How many of an attack's certain failures its cut can afford to undo at a time."""
        problem = self._problem
        if not problem.game.recourse.monotone:
            return 2**62
        allowed, solves = problem.parameters.cut_solves[problem.graph is None], 1
        for detours in range(problem.defenses.most_components):
            if (solves := solves + math.comb(attacked, detours + 1)) > allowed:
                return detours
        return problem.defenses.most_components

    def _supply(self, attack: AttackState) -> None:
        """Give the kernel what it was missing: answers from the operator, or room."""
        state, status = self._cells, self._cells.oracle.status
        if not status.missing:
            return
        held = state.cache
        if self._calls is not None:
            self._problem.executor.check()
            self.counters.work += status.requests * self._problem.parameters.solve_steps
            held = self._calls.answer(held)
            # Branching on dense pooled solutions would solve the outcomes that screening settles.
            dense = status.screens and self._calls.most_used > self._most_uses
            if (dense or not self._calls.has_losses) and len(state.pool.solutions):
                state = state._replace(pool=solution_pool.new_pool(len(state.marks), 0, 0))
        if state.pool.state.full:
            state = state._replace(pool=solution_pool.with_room(state.pool))
        if held.usage.full:
            most = self._problem.parameters.max_outcomes
            large = self._calls is None and max(held.usage.entries, held.usage.uses / 8) >= most
            if large and not np.array_equal(attack.plan.units, self._emptied_at):
                self._emptied_at = attack.plan.units.copy()
                held.entries["status"], held.usage.entries, held.usage.uses = cache.EMPTY, 0, 0
                solution_pool.empty(state.pool)
            elif 3 * (held.usage.entries + 1) >= len(held.entries):
                held = cache.with_entries_doubled(held)
            held = held._replace(uses=grown(held.uses, held.usage.uses + len(state.marks)))
        status.missing = held.usage.full = False
        if held is not self._cells.cache or state is not self._cells:
            self._cells = state._replace(cache=held)


def _largest_outcome(problem: Problem) -> int:
    """An outcome with so many fallen components is neither attacked further nor split.

    That needs each fall to cost a unit, and a component to count as fallen only once its state is
    fixed. One that is certainly damaged, by an uncertain amount, counts from the start.
    """
    settings, cheapest = problem.contests.settings, problem.attacks.prices.min(initial=np.inf)
    uncertain = settings["lowest"] < settings["highest"]
    damaged = settings["highest"] < settings["top"]
    if problem.unreliable.any() or (uncertain & damaged).any() or not 0 < cheapest < np.inf:
        return len(problem.components) + 1
    return int(np.clip(problem.attacks.spendable[0] // cheapest, 1, len(problem.components) + 1))
