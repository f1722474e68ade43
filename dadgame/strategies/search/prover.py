"""Lowers the ceiling until it meets a defense that is proven to reach it."""

import math
from collections.abc import Generator, Iterator

from dadgame.engine.siege import LOG
from dadgame.frozen import Units
from dadgame.strategies.search.front import Front, above
import os
P = eval(os.environ.get("PP", "[2, 1.3, 0.2, 0.1, 0.7, 1e7]"))


class Prover(Front):
    """Proving what a defense guarantees costs far more than finding a good attack on it.

    So each defense faces a limited effort only, and is presumed to be worth what that leaves. A
    presumed value is never too low, so the ceilings hold. Only a champion that no defense can beat
    is put to the full proof.
    """

    round_cost = 0
    """The work of the latest round so far."""

    def steps(self) -> Iterator[None]:
        """Work until the run is closed, yielding every few milliseconds."""
        run, stride, last_cost, patience = self.run, P[2], 0, P[0] * self.siege.glance
        yield from self.challenge(self.space.least, -math.inf, patience)
        while not run.closed:
            if self.in_proof:
                presumed = self.standings.champion.payoff
                yield from self.try_champion(math.inf, self._leeway(presumed))
                yield from self.try_champion(last_cost, self._leeway(presumed), stubborn=True)
                LOG.append(f"proof {presumed:.4g} -> {self.standings.champion.payoff:.4g} t={self.run.clock.seconds:.2f} hunt={self._attack_work/1e6:.0f}")
                patience *= P[1]
                continue
            before = self.tree.work
            yield from self._round(self._aspiration(stride), patience, last_cost)
            cost = self.tree.work - before
            haste = 3.0 if cost > P[5] else 1.5
            stride, last_cost = P[2] if cost > 1.5 * last_cost and (cost < P[5] or cost > 3 * last_cost) else haste * stride, cost

    @property
    def in_proof(self) -> bool:
        """Is the champion's presumed value the ceiling?"""
        return self.standings.champion.payoff >= self.run.ceiling

    def _aspiration(self, stride: float) -> float:
        """A level to test. A high one is cheap to refute, and gathers threats for the next."""
        ceiling, base = self.run.ceiling, max(self.standings.champion.payoff, self.run.floor)
        if ceiling - base < P[3] * abs(base):
            return base
        return max(ceiling - stride * (ceiling - base), base)

    def _round(self, level: float, patience: float, last_cost: int) -> Iterator[None]:
        """Go through the defenses that might beat a level, which rises with each that seems to."""
        run, tree, began = self.run, self.tree, self.tree.work
        tree.start((self.space.least, self.space.most))
        while not tree.finished and not run.closed:
            level = max(level, self.standings.champion.payoff, run.floor + self._leeway(run.floor))
            if (defense := tree.advance(above(level))) is not None:
                effort = max(patience, P[4] * max(last_cost, tree.work - began))
                yield from self.challenge(defense, above(level), effort)
                if self.siege.payoff > above(level):
                    level = self.siege.payoff
                tree.refuted()
            self.round_cost = tree.work - began
            yield
        LOG.append(f"round {level:.4g} champ {self.standings.champion.payoff:.4g} floor {run.floor:.4g} t={run.clock.seconds:.2f} tree={tree.work/1e6:.0f} hunt={self._attack_work/1e6:.0f} pool={len(self.standings.threats)}")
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
        siege.press(above(run.ceiling), math.inf)
        siege.trim()
        run.offer(run.defense, siege.attack, run.floor)
