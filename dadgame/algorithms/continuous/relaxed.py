"""A defense and proven bounds for a game of any size, from linear programs."""

import numpy as np

from dadgame.algorithms.continuous.arena import Arena
from dadgame.algorithms.continuous.relaxation import Relaxation, nearest_plan
from dadgame.algorithms.run import Run
from dadgame.frozen import Floats

_TURNS = 20


def relax(arena: Arena, run: Run) -> None:
    """Take turns: each defense draws an attack, and the attacks so far draw a new defense."""
    relaxation, defenses, clock = Relaxation(arena), arena.defenses, run.clock
    defense = best = mean = nearest_plan(defenses, defenses.low, clock)
    attacks: list[Floats] = []
    for turn in range(1, _TURNS + 1):
        floor, attack = relaxation.floor(defense, arena.attacks, clock)
        attacks.append(attack)
        best = defense if floor >= run.floor else best
        worst = min(attacks, key=lambda known: relaxation.at_most(best, known, clock))
        run.defense = defenses.units(best)  # on a tie, the later plan has seen more attacks
        run.offer(run.defense, arena.attacks.units(worst), max(floor, run.floor))
        ceiling, hope = relaxation.ceiling(defenses, np.array(attacks), clock)
        run.cap(ceiling)
        if run.closed:
            return
        # Each hope covers the attacks so far and nothing else, so their mean is the safer plan.
        mean = mean + (hope - mean) * 2 / (turn + 1)
        defense = nearest_plan(defenses, mean, clock)
