"""A fixed sample on which all plans are compared: common random numbers, stratified by event."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dadgame.frozen import Bools, Floats, Ints, Units
from dadgame.game import Game
from dadgame.recourse.base import Batching
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.batch import BatchSolver
from dadgame.uncertainty.sampling import BATCH_ENTRIES, allocation, state_numbers


class Played(NamedTuple):
    """A pair of plans on a sample."""

    defense: Units
    attack: Units
    numbers: Ints
    """[outcome, component]: each state, by its number."""
    payoffs: Floats
    score: float


class CommonSample:
    """Scores pairs of plans in a whole-number game, for any one type of attacker."""

    def __init__(self, game: Game, size: int, seed: Sequence[int], solver: BatchSolver) -> None:
        self._game, self._solver, self._operation = game, solver, game.recourse.operation()
        self._states = game.odds.states[game.odds.kind]
        self._everyone = np.arange(len(self._states))
        exposure = game.exposure
        # On a quiet day, chance comes from the contests alone.
        contested = game.odds.hazards.any() or game.odds.table.shape[2] > 1
        varies = exposure.failure.any(axis=1) | contested
        sizes = allocation(exposure.probabilities * (varies | ~varies.any()), size)
        self._weights = np.repeat(exposure.probabilities / sizes, sizes)
        generator = np.random.default_rng(seed)
        self._draws = [_latin_hypercube(generator, count, len(self._states)) for count in sizes]
        self._scores: dict[tuple[bytes, bytes], float] = {}

    def play(
        self, defense: Units, attack: Units, clock: Clock, like: Played | None = None
    ) -> Played:
        """Score a pair of plans. Outcomes that are the same as in `like` are not solved again."""
        numbers = self._numbers(defense, attack)
        payoffs = np.empty(len(numbers)) if like is None else like.payoffs.copy()
        new = np.ones(len(numbers), bool) if like is None else (numbers != like.numbers).any(axis=1)
        firsts, which = _distinct(numbers[new])
        payoffs[new] = self._solve(numbers, np.flatnonzero(new)[firsts], clock)[which]
        return Played(defense, attack, numbers, payoffs, self._score(payoffs))

    def score(self, defense: Units, attack: Units, clock: Clock) -> float:
        """The score of `play`, which is remembered."""
        key = np.flatnonzero(pair := np.append(defense, attack)).tobytes(), pair[pair > 0].tobytes()
        if key not in self._scores:
            self._scores[key] = self.play(defense, attack, clock).score
        return self._scores[key]

    def changes(
        self, played: Played, defenses: Units, attacks: Units, asked: Bools, clock: Clock
    ) -> Floats:
        """[row, component]: how the score changes if one component alone gets that row's units.

        Either player's plan may be a single one, for all rows. What is not `asked` stays 0.
        """
        plans = zip(*np.broadcast_arrays(defenses, attacks), asked, strict=True)
        firsts, which = _distinct(played.numbers)
        needs = self._needs(played.numbers[firsts], clock)[which] if attacks.ndim > 1 else None
        count, width = self._states.shape
        flips = []
        for defense, attack, wanted in plans:
            on = np.flatnonzero(wanted)
            numbers = self._numbers(defense, attack, on)
            differs = numbers != played.numbers[:, on]
            if needs is not None:  # a lower state that the solution does not need changes nothing
                differs &= (numbers > played.numbers[:, on]) | (
                    self._states[on, numbers] < needs[:, on]
                )
            outcome, place = np.nonzero(differs)
            code = (which[outcome] * count + on[place]) * width + numbers[outcome, place]
            flips.append((outcome, on[place], code))
        codes = np.unique(np.concatenate([code for *_, code in flips]))
        rows, changed = firsts[codes // width // count], (codes // width % count, codes % width)
        payoffs = self._solve(played.numbers, rows, clock, changed)
        return np.array(
            [
                self._effects(played, outcome, component, payoffs[np.searchsorted(codes, code)])
                for outcome, component, code in flips
            ]
        )

    def _effects(self, played: Played, outcome: Ints, component: Ints, payoffs: Floats) -> Floats:
        """[component]: the change in the score when its outcomes get these payoffs."""
        differences = payoffs - played.payoffs[outcome]
        if self._game.risk.neutral:
            weighted = self._weights[outcome] * differences
            return np.bincount(component, weighted, len(self._states)).astype(float)
        effects = np.zeros(len(self._states))
        for one in np.unique(component[differences != 0]):
            changed = played.payoffs.copy()
            changed[outcome[component == one]] = payoffs[component == one]
            effects[one] = self._score(changed) - played.score
        return effects

    def _score(self, payoffs: Floats) -> float:
        return float(self._game.risk.score(payoffs, self._weights))

    def _numbers(self, defense: Units, attack: Units, on: Ints | slice = slice(None)) -> Ints:
        events = zip(self._game.events(defense, attack), self._draws, strict=True)
        return np.vstack([state_numbers(one.chances[on], draws[:, on]) for one, draws in events])

    def _needs(self, numbers: Ints, clock: Clock) -> Floats:
        solved = self._solver.solve([*self._states[self._everyone, numbers]], clock)
        unknown = np.ones(len(self._states))
        return np.array([unknown if one.needs is None else one.needs for one in solved])

    def _solve(
        self, numbers: Ints, rows: Ints, clock: Clock, changed: tuple[Ints, Ints] | None = None
    ) -> Floats:
        """The payoffs of some rows, each with one (component, state) `changed` if that is given."""
        payoffs, size = np.empty(len(rows)), max(BATCH_ENTRIES // max(len(self._states), 1), 1)
        for start in range(0, len(rows), size):
            clock.check()
            batch = slice(start, start + size)
            states = self._states[self._everyone, numbers[rows[batch]]]
            if changed is not None:
                component, number = changed[0][batch], changed[1][batch]
                states[np.arange(len(states)), component] = self._states[component, number]
            if isinstance(self._operation, Batching):
                payoffs[batch] = self._operation.payoffs(states)
            else:
                payoffs[batch] = [one.payoff for one in self._solver.solve([*states], clock)]
        return payoffs


def _latin_hypercube(generator: np.random.Generator, count: int, components: int) -> Floats:
    """[outcome, component]. Each component fails almost exactly as often as it should."""
    slots = generator.permuted(np.tile(np.arange(count), (components, 1)), axis=1).T
    return np.asarray((slots + generator.random((count, components))) / count).clip(max=1 - 1e-16)


def _distinct(numbers: Ints) -> tuple[Ints, Ints]:
    """The first row of each distinct outcome, and the outcome of each row."""
    if not numbers.size:
        return np.zeros(min(len(numbers), 1), dtype=np.int64), np.zeros(len(numbers), np.int64)
    rows = np.ascontiguousarray(numbers).view(f"V{numbers.shape[1]}").ravel()
    _, firsts, which = np.unique(rows, return_index=True, return_inverse=True)
    return firsts, which
