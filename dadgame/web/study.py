"""The state behind the page: the current question, earlier ones, pins, and the working thread."""

import threading
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import attrs
import numpy as np

from dadgame.analysis.regret import regret_bounds
from dadgame.errors import DadgameError, flag, number, unknown, whole
from dadgame.io.scenario import Scenario
from dadgame.results import Evaluation, Solution
from dadgame.runtime.cancellation import Cancellation
from dadgame.uncertainty.memory import Memory
from dadgame.web.question import Question
from dadgame.web.work import GameAnswers, Work

MAX_UNDO = 100
MAX_PINS = 12
PIN_WAIT = 3.0
"""The most seconds that pinning a plan waits for its value. Later actions wait behind it."""

Action = Mapping[str, Any]


class Pin(NamedTuple):
    """A question, and how its defense fared under the worst attack."""

    number: int
    question: Question
    worst: Evaluation


class Study:
    """Any thread may `act`. Hold `changed` while reading, so that all that is read fits together.

    `revision` counts the changes. Each new question gets a new `work`, and cancels the last.
    """

    def __init__(self, scenario: Scenario, time_limit: float) -> None:
        self.time_limit = number(time_limit, "The time limit", strict=True)
        self.changed, self.revision = threading.Condition(), 0
        self.first = Question.about(scenario)
        self.history: deque[Question] = deque(maxlen=MAX_UNDO)
        self.pins: list[Pin] = []
        self.comparing = False
        self.notice = ""
        """What the latest action did besides what was asked."""
        self._memory, self._thread = Memory(), ThreadPoolExecutor(1, "dadgame-page")
        self._answers = lru_cache(2 * MAX_UNDO)(lambda fingerprint: GameAnswers())
        self.lifetime = Cancellation()
        """Cancelled when the study is closed."""
        self._pinned = 0
        self.work = Work(self.first, self._answers(self.first.game.fingerprint), self.time_limit)
        self._thread.submit(self._answer, self.work)

    def act(self, action: Action) -> None:
        """Do what the page asks. An action that is refused changes nothing."""
        name = action.get("do")
        if not isinstance(name, str) or name not in self._ACTIONS:
            raise unknown("action", name, self._ACTIONS)
        with self.changed:
            self._ACTIONS[name](self, action)
            self._announce()

    @property
    def busy(self) -> bool:
        """Is any part of the answer still to come?"""
        wanted = {"value", "impact", "best"} | ({"comparison"} if self.comparing else set())
        return self.work.optimizing or not wanted <= self.work.finished

    def wait(self, until: Callable[[], bool], seconds: float | None) -> None:
        """Return once the condition holds, the time is up or the study is closed."""
        with self.changed:
            self.changed.wait_for(lambda: until() or self.lifetime.cancelled, seconds)

    def scored(self, seconds: float | None = None) -> tuple[Question, Evaluation, Evaluation]:
        """The question, with its `worst` and `played` scores, which may take a moment."""
        with self.changed:
            self.wait(lambda: self.work.optimizing or "value" in self.work.finished, seconds)
            work = self.work
            if work.optimizing:
                raise DadgameError("The plan is being optimized. Wait for that, or press Stop.")
            if work.worst is None or work.played is None:
                waiting = "This plan has no value yet. Try again once it has."
                raise DadgameError(work.errors.get("value", waiting))
            return work.question, work.worst, work.played

    def close(self) -> None:
        """Cancel the work, and release all who wait."""
        with self.changed:
            self.lifetime.cancel()
            self.work.cancellation.cancel()
            self._announce()
        self._thread.shutdown(wait=False, cancel_futures=True)

    def _announce(self) -> None:
        with self.changed:
            self.revision += 1
            self.changed.notify_all()

    def _ask(self, question: Question, optimizing: bool = False) -> None:
        """Cancel the work in hand. Only what is known of this same game and defense is kept."""
        last, known = self.work, self._answers(question.game.fingerprint)
        work = Work(question, known, self.time_limit, optimizing=optimizing)
        same_defense = np.array_equal(question.defense, last.question.defense)
        if question.game is last.question.game and same_defense:
            work.worst = last.worst
        if question is last.question:
            work.played, work.impact = last.played, last.impact
        last.cancellation.cancel()
        self.work, self.notice = work, ""
        if not self.lifetime.cancelled:
            self._thread.submit(self._optimize if optimizing else self._answer, work)

    def _edit(self, question: Question) -> None:
        before = self.work.question
        self._ask(question)
        self.history.append(before)

    def _change_game(self, question: Question) -> None:
        dropped = (question.defense < self.work.question.defense).any()
        self._edit(question)
        self.notice = "Units were taken off your plan to fit the new limits." * bool(dropped)

    def _answer(self, work: Work) -> None:
        with self._memory:
            work.answer(self.comparing, self._announce)

    def _optimize(self, work: Work) -> None:
        with self._memory:
            best = work.optimize()
        with self.changed:
            if self.work is work:
                self._adopt(best, work)
                self._announce()

    def _adopt(self, best: Solution | None, work: Work) -> None:
        """Make the plan that an optimization ended with the user's, unless theirs is as good."""
        if best is None or (work.worst and regret_bounds(best, work.worst)[1] == 0):
            self._ask(work.question)
        else:
            self._edit(work.question.with_plan(_most_promising(best)))
        self.work.optimized = True
        if best is None or best.status not in ("optimal", "sampled"):
            stopped = "Stopped. This plan is not proven to be the best."
            self.notice = work.errors.get("best", stopped)

    def _component(self, action: Action) -> int:
        last = len(self.first.game.components) - 1
        return whole(action.get("component"), "The component", 0, last)

    def _pin_of(self, action: Action) -> Pin:
        for pin in self.pins:
            if pin.number == action.get("pin"):
                return pin
        raise DadgameError("That plan is no longer pinned.")

    def _set(self, action: Action) -> None:
        self._change_game(self.work.question.with_setting(action.get("key"), action.get("value")))

    def _defend(self, action: Action) -> None:
        self._edit(self.work.question.with_defense_step(self._component(action), _step(action)))

    def _attack(self, action: Action) -> None:
        work, component = self.work, self._component(action)
        self._edit(work.question.with_attack_step(component, _step(action), work.worst))

    def _require(self, action: Action) -> None:
        self._change_game(self.work.question.with_requirement(self._component(action)))

    def _forbid(self, action: Action) -> None:
        self._change_game(self.work.question.with_prohibition(self._component(action)))

    def _clear(self, action: Action) -> None:
        question = self.work.question
        self._edit(attrs.evolve(question, defense=question.game.defenses.least))

    def _respond(self, action: Action) -> None:
        self._edit(attrs.evolve(self.work.question, attack=None))

    def _reset(self, action: Action) -> None:
        self._edit(self.first)

    def _undo(self, action: Action) -> None:
        if not self.history:
            raise DadgameError("There is nothing to undo.")
        self._ask(self.history.pop())

    def _start(self, action: Action) -> None:
        self._ask(self.work.question, optimizing=True)

    def _stop(self, action: Action) -> None:
        if self.work.optimizing:
            self.work.cancellation.cancel()

    def _compare(self, action: Action) -> None:
        self.comparing = flag(action.get("on"), "on")
        if self.comparing and not (self.work.optimizing or self.lifetime.cancelled):
            self._thread.submit(self._answer, self.work)

    def _use(self, action: Action) -> None:
        if (both := self.work.of_game.comparison) is None:
            raise DadgameError("The two models are not solved yet.")
        plan = both.perfect_plan if flag(action.get("perfect"), "perfect") else both.imperfect
        self._edit(self.work.question.with_plan(plan.defense))

    def _pin(self, action: Action) -> None:
        question, worst, _ = self.scored(PIN_WAIT)
        if len(self.pins) == MAX_PINS:
            raise DadgameError(f"{MAX_PINS} plans are pinned, which is the most. Remove one first.")
        self._pinned += 1
        self.pins.append(Pin(self._pinned, attrs.evolve(question, attack=None), worst))

    def _unpin(self, action: Action) -> None:
        self.pins.remove(self._pin_of(action))

    def _restore(self, action: Action) -> None:
        self._edit(self._pin_of(action).question)

    _ACTIONS: ClassVar[Mapping[str, Any]] = {
        "set": _set,
        "defend": _defend,
        "attack": _attack,
        "require": _require,
        "forbid": _forbid,
        "clear": _clear,
        "respond": _respond,
        "reset": _reset,
        "undo": _undo,
        "optimize": _start,
        "stop": _stop,
        "compare": _compare,
        "use": _use,
        "pin": _pin,
        "unpin": _unpin,
        "restore": _restore,
    }


def _most_promising(best: Solution) -> Mapping[str, float]:
    """The unproven candidate, unless an attack is known that brings it below the proven plan."""
    other = best.candidate
    ahead = other and (other.value > best.value if best.maximize else other.value < best.value)
    return other.defense if other and ahead else best.defense


def _step(action: Action) -> int:
    return whole(action.get("step", 0), "The step", -1, 1)
