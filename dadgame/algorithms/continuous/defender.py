"""The defender's branch and bound. Known attacks bound its boxes of defenses."""

from contextlib import suppress

import numpy as np

from dadgame.algorithms.continuous import parameters
from dadgame.algorithms.continuous.attacker import AttackerSearch
from dadgame.algorithms.continuous.heuristics import Heuristics
from dadgame.algorithms.continuous.polynomial import Polynomial
from dadgame.algorithms.continuous.problem import ReducedGame
from dadgame.algorithms.continuous.relaxation import BoxRelaxation, nearest_plan
from dadgame.algorithms.continuous.tree import BoxTree
from dadgame.algorithms.continuous.view import PlayerView
from dadgame.algorithms.run import Run
from dadgame.frozen import Floats, Units
from dadgame.solvers import SolverError


def solve(problem: ReducedGame, run: Run) -> None:
    """Bound a large game by linear programs first, and close the gap by branching if possible."""
    run.details["components_in_play"] = len(problem.in_play)
    # A user's big-M may be too small, so it is relied on only where boxes are out of reach.
    proven = problem.form is not None and problem.form.worth_proven and problem.relaxable
    if not problem.tabulated:
        _bound_by_relaxation(problem, run)
    elif proven and problem.outcomes > parameters.SLOW_OUTCOMES:
        with suppress(SolverError):  # boxes need no solver
            _bound_by_relaxation(problem, run)
    if problem.tabulated and not run.closed:
        search = DefenderSearch(problem, run)
        try:
            search.solve()
        finally:
            search.report_worst_attack()
    if not run.closed:
        raise problem.stalled(run.clock, run.floor, run.ceiling)


def _bound_by_relaxation(problem: ReducedGame, run: Run) -> None:
    """Take turns: each defense draws an attack, and the attacks so far draw a new defense."""
    relaxation, defenses, clock = BoxRelaxation(problem), problem.defenses, run.clock
    defense = best = mean = nearest_plan(defenses, defenses.low, clock)
    attacks: list[Floats] = []
    for turn in range(1, parameters.RELAXATION_ROUNDS + 1):
        floor, attack = relaxation.floor(defense, problem.attacks, clock)
        attacks.append(attack)
        best = defense if floor >= run.floor else best
        worst = min(attacks, key=lambda known: relaxation.at_most(best, known, clock))
        run.defense = defenses.units(best)  # on a tie, the later plan has seen more attacks
        run.offer(run.defense, problem.attacks.units(worst), max(floor, run.floor))
        ceiling, proposal = relaxation.ceiling(defenses, np.array(attacks), clock)
        run.cap(ceiling)
        if run.closed:
            return
        # Each proposal covers the attacks so far and nothing else, so their mean is the safer plan.
        mean = mean + (proposal - mean) * 2 / (turn + 1)
        defense = nearest_plan(defenses, mean, clock)


class DefenderSearch:
    """One solve of a game whose payoffs can be tabulated."""

    def __init__(self, problem: ReducedGame, run: Run) -> None:
        self._run, self._gap = run, max(run.gap, 100 * parameters.FINEST_GAP)
        self._polynomial = Polynomial.tabulate(problem, run.clock)
        self._view = PlayerView(problem, problem.defenses, 1, self._polynomial)
        self._heuristics = Heuristics(self._view, run.clock, self._gap)
        run.details.update(defense_boxes=0, attack_boxes=0)

    def solve(self) -> None:
        """At ever narrower gaps, find an incumbent by local search, and bound all others."""
        run, polynomial = self._run, self._polynomial
        run.cap(polynomial.table.max())
        defense = self._heuristics.even_spread(self._view.region)
        self._certify(defense, 1)
        for gap in (*(wide for wide in parameters.WIDE_GAPS if wide > 2 * self._gap), self._gap):
            defense = self._heuristics.seed(defense)
            self._certify(defense, gap)
            self._branch_and_bound(gap)
            if run.ceiling <= run.floor + polynomial.resolution:
                run.cap(run.floor + 2 * polynomial.margin(run.floor, self._gap))
            if run.closed:
                return

    def _branch_and_bound(self, gap: float) -> None:
        """Branch until no box can beat the incumbent's guarantee by more than the gap."""
        run, view, heuristics = self._run, self._view, self._heuristics
        pool, before = heuristics.attacks, run.details["defense_boxes"]
        tree = BoxTree(view, pool, slots=min(len(view.region.low) + 2, parameters.RIVALS_PER_BOX))
        while tree.has_box_above(cutoff := view.cutoff(run.floor, gap)):
            run.clock.check()
            defenses, _ = tree.step(cutoff)
            run.details.update(defense_boxes=before + tree.boxes, attacks=len(pool.plans))
            run.cap(tree.bound + self._polynomial.margin(run.floor, self._gap))
            for defense in defenses[:4]:
                if heuristics.beats(defense, view.cutoff(run.floor, parameters.CANDIDATE * gap)):
                    self._certify(heuristics.polish(defense), gap)
                    self._certify(defense, gap)

    def _certify(self, defense: Floats, gap: float) -> None:
        """Prove what a defense guarantees, unless an attack shows that it is no improvement."""
        run, defense = self._run, self._view.plain(defense)
        search = self._heuristics.probe(defense)
        refuted = self._view.cutoff(run.floor, parameters.REFUTED * gap)
        try:
            search.prove(parameters.PROVEN * gap, run.clock, stop_at=refuted)
        finally:  # a proof that is cut short still has a floor
            run.details["attack_boxes"] += search.tree.boxes
            self._offer(self._view.region.units(defense), search, search.floor)
        self._heuristics.attacks.add(search.attack)

    def report_worst_attack(self) -> None:
        """Attacks that were pooled after the incumbent was proven may hurt it more."""
        run, in_play = self._run, self._view.region.in_play
        if run.defense is not None:
            search = AttackerSearch(self._heuristics.attacker, 1.0 * run.defense[in_play])
            search.consider(np.vstack([run.attack[in_play], self._heuristics.attacks.plans]))
            self._offer(run.defense, search, run.floor)

    def _offer(self, defense: Units, search: AttackerSearch, floor: float) -> None:
        attack, _ = search.plain_attack(floor)
        self._run.offer(defense, self._view.problem.attacks.units(attack), floor)
