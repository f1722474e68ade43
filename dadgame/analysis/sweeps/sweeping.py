"""`sweep`: ask one question at every point of a grid, and keep each answer as it comes."""

import math
import pickle
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from itertools import chain, product
from typing import Any

from dadgame.algorithms.feasibility.checks import preflight
from dadgame.analysis.sweeps.cluster import answer_on_cluster
from dadgame.analysis.sweeps.grid import Point, grid
from dadgame.analysis.sweeps.local import answer_here, answer_in_processes
from dadgame.analysis.sweeps.question import PointQuestion
from dadgame.analysis.sweeps.state import SweepState
from dadgame.analysis.sweeps.table import Sweep, Task
from dadgame.analysis.sweeps.variants import GameVariant
from dadgame.doubts import doubt
from dadgame.errors import DadgameError, flag, number, whole
from dadgame.game import Game
from dadgame.io.files import PathLike
from dadgame.io.scenario import Scenario
from dadgame.limits import MAX_JOBS, MAX_TIES
from dadgame.runtime.clock import Clock
from dadgame.strategies.base import Strategy
from dadgame.strategies.registry import strategy_named


def sweep(
    scenario: Game | Scenario | PathLike,
    vary: Mapping[str, Iterable[Any] | str],
    *,
    compare: bool = False,
    defense: Mapping[Any, float] | None = None,
    target: float | None = None,
    strategy: str | Strategy = "auto",
    max_ties: int = MAX_TIES,
    time_limit: float | None = None,
    gap: float | None = None,
    jobs: int = 1,
    scheduler: Any = None,
    output: PathLike | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Solve a scenario or a game at every combination in `vary`, which maps keys to their values.

    In place of solving, each point can `compare`, score a fixed `defense`, or find the least
    budget that guarantees a `target`. `time_limit` and `gap` apply to each point.

    The points run on `jobs` local processes, or on the Dask cluster at `scheduler`. Each is saved
    to the CSV file `output` as it finishes, and a rerun does only what that file lacks. `progress`
    is called with the points done and their total. After Ctrl-C, the rows so far come back.
    """
    jobs = whole(jobs, "jobs", 1, MAX_JOBS)
    if scheduler is not None and jobs > 1:
        raise DadgameError("Jobs run on this machine, and a scheduler on a cluster. Choose one.")
    limit = Clock(time_limit).limit
    question = PointQuestion(
        task=_task(flag(compare, "compare"), defense, target),
        strategy=_packed(strategy),
        strategy_text=_described(strategy),
        defense=defense,
        target=None if target is None else number(target, "The target", -math.inf),
        max_ties=whole(max_ties, "max_ties"),
        time_limit=None if limit == math.inf else limit,
        gap=None if gap is None else number(gap, "gap", most=1),
    )
    scenario = GameVariant.of(scenario, {}) if isinstance(scenario, Game) else scenario
    base = scenario if isinstance(scenario, Scenario) else Scenario.read(scenario)
    points = grid(vary)
    sample = _first_game(base, points, defense)
    with closing(SweepState(base, question, points, output, progress)) as state:
        work, jobs = state.work(), min(jobs, len(state.missing))
        try:
            if jobs and scheduler is not None:
                answers = answer_on_cluster(question, work, scheduler)
            elif jobs > 1:
                preflight(sample)  # compile once here, and not in every worker
                answers = answer_in_processes(question, work, jobs)
            else:
                answers = answer_here(question, work)
            with closing(answers):
                for place, answer in answers:
                    if answer["status"] == "interrupted":
                        return state.result("interrupted")
                    state.record(place, answer)
        except KeyboardInterrupt:
            return state.result("interrupted")
        return state.result("complete")


def _task(compare: bool, defense: object, target: object) -> Task:
    asked: dict[Task, bool] = {
        "compare": compare,
        "evaluate": defense is not None,
        "least_budget": target is not None,
    }
    tasks = [task for task, chosen in asked.items() if chosen]
    if len(tasks) > 1:
        raise DadgameError("A sweep takes only one of compare, defense and target. Drop the rest.")
    return tasks[0] if tasks else "solve"


def _packed(strategy: str | Strategy) -> bytes:
    if not isinstance(strategy, Strategy) and strategy != "auto":
        strategy_named(str(strategy))  # a misspelt name would fail at every point
    try:
        return pickle.dumps(strategy)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise DadgameError(
            f"The strategy cannot be sent to workers: {error}. Register it, and pass its name."
        ) from None


def _described(strategy: str | Strategy) -> str:
    """Text that is the same in every run, as the default repr with its address is not."""
    if type(strategy).__repr__ is object.__repr__:
        return f"{type(strategy).__name__}({vars(strategy)})"
    return repr(strategy)


def _first_game(base: Scenario, points: list[Point], defense: Mapping[Any, float] | None) -> Game:
    """A point that is valid. If none is, as with a misspelt key, the sweep is refused."""
    refusals: list[DadgameError] = []
    probes = _probes(points)
    for tried, point in enumerate(chain(probes, points)):
        if tried == len(probes) and len({refusal.args for refusal in refusals}) == 1:
            break  # no value changed the refusal in the least, so the values are not its cause
        try:
            scenario = base.with_overrides(point)
            game = scenario.game()
            if defense is not None:
                game.defenses.encode(defense)
            for text in scenario.doubts():
                doubt(text)
            return game
        except DadgameError as error:
            refusals.append(error.with_traceback(None))
    raise refusals[0]


def _probes(points: list[Point]) -> list[Point]:
    """A few points that span the grid: of a key's numbers, the first, middle and last."""
    axes = []
    for key in points[0]:
        values = list({repr(point[key]): point[key] for point in points}.values())
        numeric = all(isinstance(value, int | float) for value in values) and len(values) > 3
        axes.append([values[0], values[len(values) // 2], values[-1]] if numeric else values)
    return [dict(zip(points[0], values, strict=True)) for values in product(*axes)]
