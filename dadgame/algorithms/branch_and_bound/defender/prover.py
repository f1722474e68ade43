"""Lowers the ceiling until it meets a defense that is proven to reach it."""

import math
from collections.abc import Iterator

from dadgame.algorithms.branch_and_bound.defender.front import Front

STRIDE = 0.2
"""A round's level lies this share of the way from the ceiling to the champion, or more."""
NEAR = 0.1
"""A champion within this share of the ceiling is tested at once."""
PATIENCE = 8
"""The least effort that a defense faces, in glances. It grows with each champion that falls."""
LONG_ROUND = 10_000_000


class Prover(Front):
    """Proving what a defense guarantees costs far more than finding a good attack on it.

    So each defense faces a limited effort only, and is presumed to be worth what that leaves. A
    presumed value is never too low, so the ceilings hold. Only a champion that no defense can beat
    is put to the full proof.
    """

    round_cost = 0
    """The defender's work in the latest round, so far."""

    def steps(self) -> Iterator[None]:
        """Work until the run is closed, yielding every few milliseconds."""
        stride, patience = STRIDE, float(PATIENCE * self.siege.glance)
        yield from self.challenge(self.space.least, -math.inf, patience)
        while not self.run.closed:
            last_cost = self.round_cost
            if self.in_proof:
                leeway = self._leeway(self.standings.champion.payoff)
                yield from self.try_champion(math.inf, leeway)
                # Its fall calls for another round. See first how far it falls.
                yield from self.try_champion(last_cost, leeway, stubborn=True)
                patience *= 1.3
            else:
                yield from self._round(self._aspiration(stride), max(patience, 0.7 * last_cost))
                haste = 3.0 if self.round_cost > LONG_ROUND else 1.5
                stride = haste * stride if self.round_cost <= haste * last_cost else STRIDE

    @property
    def in_proof(self) -> bool:
        """Is the champion's presumed value the ceiling?"""
        return self.standings.champion.payoff >= self.run.ceiling

    def _aspiration(self, stride: float) -> float:
        """A level to test. A high one is cheap to refute, and gathers threats for the next."""
        ceiling, base = self.run.ceiling, max(self.standings.champion.payoff, self.run.floor)
        if ceiling - base < NEAR * abs(base):
            return base
        return max(ceiling - stride * (ceiling - base), base)

    def _round(self, level: float, patience: float) -> Iterator[None]:
        """Go through the defenses that might beat a level, which rises with each that seems to.

        A false champion wastes the round, so the longer it is, the harder each is tried.
        """
        run, tree, began = self.run, self.tree, self.tree.work
        tree.start((self.space.least, self.space.most))
        while not tree.finished and not run.closed:
            level = max(level, self.standings.champion.payoff, run.floor + self._leeway(run.floor))
            defense = tree.advance(self.above(level))
            self.round_cost = tree.work - began
            if defense is not None:
                effort = max(patience, 0.7 * self.round_cost)
                payoff = yield from self.challenge(defense, self.above(level), effort)
                level = payoff if payoff > self.above(level) else level
                tree.refuted()
            yield
        if tree.finished:
            run.cap(level)

    def _leeway(self, payoff: float) -> float:
        """What a wide gap lets us leave unproven. The default gap is not worth using up."""
        gap = self.run.gap
        return 0.99 * gap / (1 + gap) * abs(payoff) if gap > 1e-6 else 0.0

    def trim_attack(self) -> None:
        """Leave the run with an attack that reaches its bounds, and in which every unit counts."""
        run, siege = self.run, self.siege
        assert run.defense is not None
        siege.begin(run.defense)
        siege.suggest(run.attack)
        if siege.payoff > self.above(run.ceiling):
            siege.press(self.above(run.ceiling), math.inf)
        siege.trim()
        tied = run.floor < siege.payoff <= self.above(run.floor)  # a floor errs on the low side
        run.offer(run.defense, siege.attack, siege.payoff if tied else run.floor)
