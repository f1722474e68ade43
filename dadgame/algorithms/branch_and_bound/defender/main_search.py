"""Lowers the ceiling until it meets a defense that is proven to reach it."""

import math
from collections.abc import Iterator

from dadgame.algorithms.branch_and_bound.defender.cutting_planes import CuttingPlanes
from dadgame.runtime.tolerances import DEFAULT_GAP


class MainSearch(CuttingPlanes):
    """Proving what a defense guarantees costs far more than finding a good attack on it.

    So each defense faces a limited effort only, and is estimated to be worth what that leaves. An
    estimate is never too low, so the ceilings hold. Only a candidate that no defense can beat is
    put to the full proof.
    """

    round_cost = 0
    """The defender's work in the latest round, so far."""

    def search(self) -> Iterator[None]:
        """Work until the run is closed."""
        parameters = self.problem.parameters
        stride, least_probes = parameters.stride, parameters.least_probes
        yield from self.separate(
            self.problem.defenses.least, -math.inf, least_probes * self.solver.probe
        )
        yield from self._warm_up(least_probes * self.solver.probe)
        while not self.run.closed:
            last_cost = self.round_cost
            if self.in_proof:
                allowed_gap = self._allowed_gap(self.shared.candidate.payoff)
                yield from self.prove_candidate(math.inf, allowed_gap)
                # If its estimate fell, another round is due. See first how far it falls.
                yield from self.prove_candidate(last_cost, allowed_gap, to_the_end=True)
                least_probes *= 1.3
            else:
                yield from self._round(self._next_cutoff(stride), least_probes)
                haste = 3.0 if self.round_cost > parameters.long_round else 1.5
                stride = (
                    haste * stride if self.round_cost <= haste * last_cost else parameters.stride
                )

    def _warm_up(self, effort: float) -> Iterator[None]:
        """Pool the attacks of earlier searches, and try the defense to start from."""
        shared, start = self.shared, self.run.start
        for cut in shared.warm_start.cuts(self.solver):
            shared.pool.add(cut)
        if (defense := shared.warm_start.defense(start)) is not None:
            yield from self.separate(defense, -math.inf, effort)
            if start is not None:  # a user expects no less of a run that is cut short
                yield from self.prove_candidate(
                    self.problem.parameters.fallback_after, to_the_end=True
                )

    @property
    def in_proof(self) -> bool:
        """Is the candidate's estimate the ceiling?"""
        return self.shared.candidate.payoff >= self.run.ceiling

    def _next_cutoff(self, stride: float) -> float:
        """A high cutoff is cheap to refute, and gathers cuts for the next."""
        ceiling, base = self.run.ceiling, max(self.shared.candidate.payoff, self.run.floor)
        if not self.problem.parameters.near * abs(base) <= ceiling - base < math.inf:
            return base
        return max(ceiling - stride * (ceiling - base), base)

    def _round(self, cutoff: float, least_probes: float) -> Iterator[None]:
        """Go through the defenses that might beat a cutoff, which rises with each that seems to.

        A false candidate wastes the round, so the longer it is, the harder each is attacked.
        """
        run, shared, tree, began = self.run, self.shared, self.tree, self.tree.work
        last_cost = self.round_cost
        tree.start((self.problem.defenses.least, self.problem.defenses.most))
        while not tree.finished and not run.closed:
            cutoff = max(cutoff, shared.candidate.payoff, run.floor + self._allowed_gap(run.floor))
            defense = tree.advance(shared.above(cutoff))
            self.round_cost = tree.work - began
            if defense is not None:
                share = self.problem.parameters.round_share * max(last_cost, self.round_cost)
                effort = max(least_probes * self.solver.probe, share)
                payoff = yield from self.separate(defense, shared.above(cutoff), effort)
                cutoff = payoff if payoff > shared.above(cutoff) else cutoff
                tree.mark_violated()
            yield
        if tree.finished:
            run.cap(cutoff)

    def _allowed_gap(self, payoff: float) -> float:
        """What a wide gap lets us leave unproven. The default gap is not worth using up."""
        gap = self.run.gap
        return (
            0.99 * gap / (1 + gap) * abs(payoff) if gap > DEFAULT_GAP and payoff > -math.inf else 0
        )

    def trim_attack(self) -> None:
        """Leave the run with an attack that reaches its bounds, and in which every unit counts."""
        run, shared, solver, tree = self.run, self.shared, self.solver, self.solver.tree
        assert run.defense is not None
        solver.begin(run.defense[self.problem.components])
        tree.score(run.attack[self.problem.components])
        if tree.payoff > shared.above(run.ceiling):
            solver.advance(shared.above(run.ceiling), math.inf)
        if shared.above(run.floor) < tree.payoff <= run.floor + DEFAULT_GAP * abs(run.floor):
            # Finish a proof that is all but done, so that the value carries no rounding slack.
            solver.advance(-math.inf, 100 * solver.probe)
        tree.trim()
        floor = max(run.floor, solver.floor)
        tied = floor < tree.payoff <= shared.above(floor)  # a floor errs on the low side
        shared.offer(solver.defense, tree.attack, tree.payoff if tied else floor)
