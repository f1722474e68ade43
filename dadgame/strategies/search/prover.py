"""Lowers the ceiling until it meets a defense that is proven to reach it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from dadgame.engine.hunter import SHIFT, Board, Hunter
from dadgame.engine.run import Run
from dadgame.frozen import Units
from dadgame.strategies.search.threats import Threats
from dadgame.strategies.search.tree import DefenseTree

TIE = 1e-10
"""A defense must beat a level by this share to count as better, since payoffs are rounded."""
P = [200_000, 1.5, 0.2, 0.1, 0.25]
LOG = []


class Champion(NamedTuple):
    """A defense, with the worst attack found on it so far and what that leaves."""

    defense: Units
    attack: Units
    payoff: float


class Prover:
    """Proving what a defense guarantees costs far more than finding a good attack on it.

    So each defense faces a limited effort only, and is presumed to be worth what that leaves. A
    presumed value is never too low, so the ceilings hold. Only a champion that no defense can beat
    is put to the full proof.
    """

    def __init__(self, board: Board, threats: Threats, run: Run) -> None:
        self._run, self._threats, self._space = run, threats, board.game.defenses
        self._hunter, self._tree = Hunter(board), DefenseTree(board, threats)
        self._effort = max(P[0], 1000 * len(board.graph.tail))
        self.champion = Champion(self._space.least, board.game.attacks.least, -math.inf)

    def steps(self) -> Iterator[None]:
        """Work until the run is closed, yielding every few milliseconds."""
        run, stride, last_cost = self._run, P[2], 0
        self.champion = self._challenge(self._space.least, -math.inf)
        while not run.closed:
            if self.champion.payoff >= run.ceiling:
                yield from self._put_to_proof()
                continue
            before = self.work
            yield from self._round(self._aspiration(stride))
            cost = self.work - before
            stride, last_cost = P[2] if cost > 1.5 * last_cost else 1.5 * stride, cost

    def _aspiration(self, stride: float) -> float:
        """A level to test. A high one is cheap to refute, and gathers threats for the next."""
        ceiling, base = self._run.ceiling, max(self.champion.payoff, self._run.floor)
        if ceiling - base < P[3] * abs(base):
            return base
        return max(ceiling - stride * (ceiling - base), base)

    def _round(self, level: float) -> Iterator[None]:
        """Go through the defenses that might beat a level, which rises with each that seems to."""
        run, tree = self._run, self._tree
        tree.start((self._space.least, self._space.most))
        while not tree.finished and not run.closed:
            level = max(level, run.floor + self._leeway(run.floor))
            target = level + TIE * abs(level)
            if (defense := tree.advance(target)) is not None:
                contender = self._challenge(defense, target)
                if contender.payoff > target:
                    self.champion, level = contender, contender.payoff
                tree.refuted()
            yield
        LOG.append(f"round {level:.4g} champ {self.champion.payoff:.4g} floor {run.floor:.4g} t={run.clock.seconds:.2f} tree={tree.work/1e6:.0f} hunt={self._hunter.work/1e6:.0f} pool={len(self._threats)}")
        if tree.finished:
            run.cap(level)

    def _challenge(self, defense: Units, target: float) -> Champion:
        """Attack a defense with limited effort, and pool the best attack found."""
        hunter = self._hunter
        hunter.aim(defense)
        hunter.start()
        over = hunter.pursue(target, self._effort * P[4])
        while hunter.payoff == math.inf:
            over = hunter.pursue(target, 1)
        if not over and target > -math.inf:
            hunter.start(enough=target + TIE * abs(target))
            if hunter.pursue(target, self._effort) and hunter.payoff > target:
                self._run.offer(defense, hunter.attack, hunter.floor)
                hunter.start()
                hunter.pursue(target, self._effort)
        self._run.offer(defense, hunter.attack, hunter.floor)
        return self._pool_attack(defense)

    def _put_to_proof(self) -> Iterator[None]:
        """Prove the champion's presumed value, or find the attack that lowers it."""
        run, hunter, (defense, attack, presumed) = self._run, self._hunter, self.champion
        hunter.aim(defense)
        hunter.score(attack)
        hunter.start(enough=presumed - self._leeway(presumed))
        over = False
        while not over and not run.closed:
            over = hunter.pursue(min(presumed - TIE * abs(presumed), math.nextafter(presumed, -math.inf)), 16 * SHIFT)
            run.offer(defense, hunter.attack, hunter.floor)
            yield
        if not run.closed:
            self._effort = int(self._effort * P[1])
            hunter.pursue(effort=self._effort)
            run.offer(defense, hunter.attack, hunter.floor)
            self.champion = self._pool_attack(defense)
        LOG.append(f"proof {presumed:.4g} -> {hunter.payoff:.4g} t={run.clock.seconds:.2f} hunt={self._hunter.work/1e6:.0f}")

    def _pool_attack(self, defense: Units) -> Champion:
        hunter = self._hunter
        self._threats.add(hunter.attack, hunter.score(hunter.attack))
        return Champion(defense, hunter.attack, hunter.payoff)

    def _leeway(self, payoff: float) -> float:
        """What a wide gap lets us leave unproven. The default gap is not worth using up."""
        gap = self._run.gap
        return 0.99 * gap / (1 + gap) * abs(payoff) if gap > 1e-6 else 0.0

    def trim_attack(self) -> None:
        """Leave the run with an attack in which every unit counts."""
        run, hunter = self._run, self._hunter
        assert run.defense is not None
        hunter.aim(run.defense)
        hunter.score(run.attack)
        if hunter.payoff > run.floor + TIE * abs(run.floor):  # the floor came without its attack
            hunter.start()
            hunter.pursue(run.ceiling + TIE * abs(run.ceiling))
        hunter.trim()
        run.offer(run.defense, hunter.attack, run.floor)

    @property
    def work(self) -> int:
        """A count of the steps taken so far."""
        return self._tree.work + self._hunter.work

    def counts(self) -> dict[str, int]:
        """The sizes of both players' trees."""
        return {"defender_nodes": self._tree.nodes, "attacker_nodes": self._hunter.nodes}
