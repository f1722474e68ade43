"""Works out the answer to one question, the most urgent part first."""

import logging
import math
from collections.abc import Callable, Mapping

import attrs
import numpy as np

from dadgame.algorithms.run import Run
from dadgame.analysis.compare import compare
from dadgame.analysis.comparison import Comparison
from dadgame.analysis.regret import at_least_as_good
from dadgame.errors import DadgameError
from dadgame.evaluators.evaluation import evaluate
from dadgame.evaluators.impact import Impact, impact
from dadgame.game import Game
from dadgame.results import Evaluation, Solution
from dadgame.runtime.cancellation import Cancellation, Cancelled
from dadgame.strategies.base import Strategy
from dadgame.strategies.registry import fastest
from dadgame.strategies.solving import solve
from dadgame.uncertainty.memory import recalling
from dadgame.web.question import Question


@attrs.define
class GameAnswers:
    """What holds for a game, whatever the user's plans are."""

    undamaged: float | None = None
    """The operator's value with every component whole."""
    best: Solution | None = None
    comparison: Comparison | None = None


@attrs.define(eq=False)
class Work:
    """One question and the parts of its answer so far. It never holds those of another."""

    question: Question
    of_game: GameAnswers
    time_limit: float
    """Seconds for each part but `optimize`. A part then has bounds in place of a value."""
    cancellation: Cancellation = attrs.Factory(Cancellation)
    worst: Evaluation | None = None
    """The defense under the worst attack."""
    played: Evaluation | None = None
    """The defense under the user's own attack, or else `worst`."""
    impact: Impact | None = None
    errors: dict[str, str] = attrs.Factory(dict)
    """Why a part has no answer, by the name of that part."""
    finished: set[str] = attrs.Factory(set)
    optimizing: bool = False
    run: Run | None = None
    """The record of `optimize`, while that goes on."""
    optimized: bool = False
    """Did `optimize` lead to this question?"""

    def answer(self, comparing: bool, changed: Callable[[], None]) -> None:
        """Work out the parts that are missing, until cancelled."""
        parts = {"value": self._value, "impact": self._impact, "best": self._best}
        for name, part in (parts | ({"comparison": self._compare} if comparing else {})).items():
            if name not in self.finished and self._attempt(name, part):
                self.finished.add(name)
                changed()

    def optimize(self) -> Solution | None:
        """Solve from the user's plan, until the end or until cancelled."""
        known = self.of_game.best
        if known is None or known.status not in ("optimal", "sampled"):
            self._attempt("best", self._optimize)
        return self.best

    @property
    def best(self) -> Solution | None:
        """The best plan known, which may be the user's while the optimum is not proven."""
        best = self.of_game.best
        return best and at_least_as_good(best, [self.worst] if self.worst else [])

    def _attempt(self, name: str, part: Callable[[], None]) -> bool:
        """Did the part come to an end, with an answer or an error?"""
        try:
            if not self.cancellation.cancelled:
                with self.cancellation.scope():
                    part()
        except Cancelled:
            pass
        except DadgameError as error:
            self.errors[name] = str(error)
        except Exception as error:  # the page must not wait for ever
            logging.getLogger(__name__).exception("The %s failed.", name)
            self.errors[name] = f"{type(error).__name__}: {error}"
        return not self.cancellation.cancelled

    def _require_current(self) -> None:
        """A cancelled computation returns what it has, which is not worth keeping."""
        if self.cancellation.cancelled:
            raise Cancelled

    def _value(self) -> None:
        game, attack = self.question.game, self.question.attack
        defense = game.defenses.decode(self.question.defense)
        played = worst = self._under_worst_attack(defense)
        if attack is not None:
            own, name = game.attacks.decode(attack), game.opponents[game.likeliest].name
            plans = {**worst.attacks, name: own} if worst.attacks else own
            played = evaluate(game, defense, plans, time_limit=self.time_limit)
        self._require_current()
        if self.of_game.undamaged is None:
            whole = recalling(game.recourse)(np.ones(len(game.components)))
            self.of_game.undamaged = game.recourse.sign * whole.payoff
        self.worst, self.played = worst, played

    def _under_worst_attack(self, defense: Mapping[str, float]) -> Evaluation:
        """An attack that leaves what the best plan is proven to guarantee needs no search."""
        game, best = self.question.game, self.of_game.best
        if self.worst is not None and self.worst.status == "exact":
            return self.worst
        if best is not None and best.status == "optimal" and best.defense == defense:
            known = evaluate(game, defense, best.attacks or best.attack, time_limit=self.time_limit)
            if known.status == "exact" and math.isclose(known.value, best.value):
                return known
        return self.worst or evaluate(game, defense, time_limit=self.time_limit)

    def _impact(self) -> None:
        game, played = self.question.game, self.played
        if played is not None and game.recourse.metering() is not None:
            attack = played.attacks or played.attack
            found = impact(game, played.defense, attack, time_limit=self.time_limit / 5)
            self._require_current()
            self.impact = found

    def _best(self) -> None:
        if self.of_game.best is None:
            found = solve(self.question.game, time_limit=self.time_limit)
            self._require_current()
            self.of_game.best = found

    def _compare(self) -> None:
        if self.of_game.comparison is None:
            found = compare(self.question.game, max_ties=0, time_limit=3 * self.time_limit)
            self._require_current()
            self.of_game.comparison = found

    def _optimize(self) -> None:
        game, known = self.question.game, self.of_game.best
        strategy, start = fastest(game), game.defenses.decode(self.question.defense)
        found = solve(game, "auto" if strategy is None else _Watched(strategy, self), start=start)
        narrower = found.gap < math.inf if known is None else found.gap <= known.gap
        if narrower or found.status != "interrupted":
            self.of_game.best = found


class _Watched(Strategy):
    """Runs another strategy, and lets the page read its record meanwhile."""

    def __init__(self, strategy: Strategy, work: Work) -> None:
        self._strategy, self._work = strategy, work
        self.name, self.extended = strategy.name, strategy.extended

    def solve(self, game: Game, run: Run) -> None:
        self._work.run = run
        self._strategy.solve(game, run)
