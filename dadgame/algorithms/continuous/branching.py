"""The defender's branch and bound. Pooled attacks bound boxes, and assaults prove guarantees."""

import numpy as np

from dadgame.algorithms.continuous.arena import Arena
from dadgame.algorithms.continuous.assault import FINEST_GAP, Assault, target_above
from dadgame.algorithms.continuous.scouting import Scout
from dadgame.algorithms.continuous.surface import Surface
from dadgame.algorithms.continuous.tree import Tree
from dadgame.algorithms.run import Run
from dadgame.frozen import Floats

# Shares of the gap. Each exceeds the one before, and none reaches 1. So a defense that keeps a box
# open is either refuted by a new attack or raises the guarantee by a fixed step: the search ends.
_PROOF_SLACK = 0.33
_REFUTED = 0.45
_CONTENDER = 0.55

_WIDE_GAPS = (0.5, 0.1, 0.02)
"""Closed first. They cost little beside a narrow gap, and both bounds move from the start."""


class BoxSearch:
    """One solve of a game whose payoffs can be tabulated."""

    def __init__(self, arena: Arena, run: Run) -> None:
        self._arena, self._run = arena, run
        self._surface = Surface.tabulate(arena, run.clock)
        self._gap = max(run.gap, 100 * FINEST_GAP)
        self._scout = Scout(arena, self._surface, run.clock, self._gap)
        run.details.update(defense_boxes=0, attack_boxes=0)

    def solve(self) -> None:
        """Find a good defense by local search, and then bound all others."""
        try:
            self._narrow()
        finally:
            self._report_worst_attack()

    def _narrow(self) -> None:
        run, scout = self._run, self._scout
        run.cap(self._surface.table.max())
        defense = scout.even_spread(self._arena.defenses)
        self._certify(defense, 1)
        for gap in (*(wide for wide in _WIDE_GAPS if wide > 2 * self._gap), self._gap):
            defense = scout.seed(defense)
            self._certify(defense, gap)
            self._bound_all(gap)
            if run.ceiling <= run.floor + self._surface.resolution and not self._blur():
                run.cap(run.floor)
            if run.closed:
                return

    def _bound_all(self, gap: float) -> None:
        """Branch until no box can beat the best guarantee by more than the gap."""
        run, scout = self._run, self._scout
        slots = min(len(self._arena.in_play) + 2, 8)
        tree = Tree(scout.defender, self._surface, scout.attacks, slots)
        before = run.details["defense_boxes"]
        while tree.promising(target := self._above(gap)):
            run.clock.check()
            defenses, _ = tree.step(target)
            run.details.update(defense_boxes=before + tree.boxes, attacks=len(scout.attacks.plans))
            run.cap(tree.bound + self._blur())
            for defense in defenses[:4]:
                if scout.beats(defense, self._above(_CONTENDER * gap)):
                    self._certify(scout.polish(defense), gap)
                    self._certify(defense, gap)

    def _blur(self) -> float:
        return self._surface.blur(self._run.floor, self._gap)

    def _above(self, gap: float) -> float:
        return target_above(self._run.floor, gap, self._surface)

    def _certify(self, defense: Floats, gap: float) -> None:
        """Prove what a defense guarantees, unless an attack shows that it is no improvement."""
        run, arena = self._run, self._arena
        defense = self._scout.defender.plain(defense)
        assault = self._scout.probe(defense)
        try:
            assault.prove(_PROOF_SLACK * gap, run.clock, enough=self._above(_REFUTED * gap))
        finally:  # a proof that is cut short still has a floor
            run.details["attack_boxes"] += assault.boxes
            attack, _ = assault.plain_attack(assault.floor)
            run.offer(arena.defenses.units(defense), arena.attacks.units(attack), assault.floor)
        self._scout.attacks.add(assault.attack)

    def _report_worst_attack(self) -> None:
        """Attacks that were pooled after the best defense was proven may hurt it more."""
        run, arena = self._run, self._arena
        if run.defense is not None:
            assault = Assault(self._scout.attacker, self._surface, 1.0 * run.defense[arena.in_play])
            assault.consider(np.vstack([run.attack[arena.in_play], self._scout.attacks.plans]))
            attack, _ = assault.plain_attack(run.floor)
            run.offer(run.defense, arena.attacks.units(attack), run.floor)
