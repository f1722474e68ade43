"""The work at one point of a sweep, in a form that can travel to any worker."""

import hashlib
import pickle
import threading
import time
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import attrs

from dadgame import plugins
from dadgame.analysis.budget import least_budget
from dadgame.analysis.compare import compare
from dadgame.analysis.sweeps.carryover import Carryover
from dadgame.analysis.sweeps.table import Task
from dadgame.doubts import doubt
from dadgame.errors import DadgameError
from dadgame.evaluators.evaluation import evaluate
from dadgame.game import Game
from dadgame.io.keys import fold
from dadgame.io.scenario import Scenario
from dadgame.results import Result
from dadgame.strategies.solving import solve
from dadgame.version import __version__

Answer = dict[str, Any]
"""The cells of a row that depend on the solve."""

_loading = threading.Lock()


class Fingerprint(NamedTuple):
    """The three parts of a row's `fingerprint`. Release 1 filled all of it with `inputs`."""

    inputs: str
    plugins: str
    version: str

    @classmethod
    def of(cls, text: str) -> "Fingerprint":
        """The parts of a saved cell."""
        return cls(text[:8], text[8:12], text[12:])


@attrs.frozen(kw_only=True)
class PointQuestion:
    """What a sweep asks at every point."""

    task: Task
    strategy: bytes
    """Pickled, since a plug-in's class can be restored only after its source has run."""
    strategy_text: str
    defense: Mapping[Any, float] | None
    target: float | None
    max_ties: int
    time_limit: float | None
    gap: float | None
    sources: dict[str, str] = attrs.Factory(plugins.loaded_sources)
    version: str = __version__

    def fingerprint(self, scenario: Scenario) -> Fingerprint:
        """Digests of all that decides a point's answer, given enough time."""
        plan = sorted((str(key), float(units)) for key, units in (self.defense or {}).items())
        settings = self.task, self.strategy_text, plan, self.target, self.max_ties, self.gap
        inputs = scenario.fingerprint, settings, sorted(self.sources.values())
        named = {*_plugin_names(scenario.document)}
        used = plugins.editions(
            lambda name: fold(name) in named or fold(name) in fold(self.strategy_text)
        )
        return Fingerprint(_digest(inputs, 8), _digest(used, 4), _digest(self.version, 4))

    def answer(self, scenario: Scenario, carryover: Carryover | None = None) -> Answer:
        """Work out one point. Whatever goes wrong, other than Ctrl-C, becomes its answer."""
        start = time.perf_counter()
        try:
            self._prepare()
            with (carryover or Carryover()).game(scenario) as game:
                for text in game.unread_limits.values():  # they may differ from point to point
                    doubt(text)
                adjusted = "" if game.risk.neutral else f"{game.criterion} "
                cells = self._cells(game) | {"quantity": adjusted + game.recourse.quantity}
        except (Exception, SystemExit) as error:
            cells = failure(error)
        return cells | {"seconds": round(time.perf_counter() - start, 3)}

    def _prepare(self) -> None:
        if self.version != __version__:
            raise DadgameError(
                f"The worker has dadgame {__version__}, and the sweep was started with "
                f"{self.version}. Install the same version on both."
            )
        with _loading:  # a Dask worker runs several points at once, on threads
            for name, text in self.sources.items():
                plugins.load_source(name, text)

    def _cells(self, game: Game) -> Answer:
        limits: dict[str, Any] = {"time_limit": self.time_limit, "gap": self.gap}
        if self.defense is not None:
            scored = evaluate(game, self.defense, **limits)
            return _shared(scored) | {"status": scored.status, "cvar": scored.distribution.cvar()}
        # One thread a point: the sweep's own workers are what fills the cores.
        limits |= {"strategy": pickle.loads(self.strategy), "threads": 1}
        if self.target is not None:
            least = least_budget(game, self.target, **limits)
            return (_shared(least.solution) if least.solution else {}) | {
                "status": least.status,
                "budget": least.budget,
                "budget_lower_bound": least.lower_bound,
            }
        if self.task == "compare":
            return self._comparison(game, limits)
        solution = solve(game, **limits)
        return _shared(solution) | {"status": solution.status, "strategy": solution.strategy}

    def _comparison(self, game: Game, limits: dict[str, Any]) -> Answer:
        both = compare(game, max_ties=self.max_ties, **limits)
        ties = both.ties
        return _shared(both.imperfect) | {
            "status": both.imperfect.status if both.status == "complete" else both.status,
            "promised": both.perfect.value,
            "delivered": both.perfect_plan.value,
            "loss": both.loss,
            "perfect_defense": both.perfect.defense,
            "perfect_attack": both.perfect_plan.attack,
            "ties": ties.count,
            "ties_status": ties.status,
            "best_tie": ties.best and ties.best.value,
            "worst_tie": ties.worst and ties.worst.value,
        }


def failure(error: BaseException) -> Answer:
    """The answer at a point that failed."""
    kind = "" if isinstance(error, DadgameError) else f"{type(error).__name__}: "
    return {"status": "error", "error": f"{kind}{error}"}


def _shared(result: Result) -> Answer:
    fields = ("value", "lower_bound", "upper_bound", "defense", "attack")
    return {field: getattr(result, field) for field in fields}


def _digest(parts: object, length: int) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:length]


def _plugin_names(table: Mapping[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _plugin_names(value)
        elif fold(key) in ("kind", "model", "contest", "base"):
            yield fold(value)
