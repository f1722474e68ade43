"""Checks for the authors of plug-ins to call in their own tests.

Each returns nothing if the plug-in keeps its promises, and raises a `DadgameError` otherwise.
"""

import math
import pickle
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from dadgame.contests import Binomial, Table, Tullock
from dadgame.contests.base import ContestLike, as_contest, checked_probabilities, checked_states
from dadgame.errors import DadgameError, UnsupportedGameError, whole
from dadgame.evaluators.evaluation import evaluate
from dadgame.game import Game
from dadgame.players import Attacker, Constraint, Defender, Operator
from dadgame.recourse.base import Recourse
from dadgame.recourse.black_box import BlackBox
from dadgame.recourse.linear.program import LinearProgram
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import MaxFlow, ShortestPath
from dadgame.recourse.verification import operator_fault
from dadgame.results import Solution
from dadgame.strategies.base import Strategy
from dadgame.strategies.solving import solve

_TOLERANCE = 2e-6
"""Relative, and a little wider than the gap that counts as optimal."""


def check_contest(contest: ContestLike, max_units: int = 4, *, monotone: bool = False) -> None:
    """Check that a contest gives a distribution, the same each time, for 0 to `max_units` units.

    With `monotone`, also check that defense never hurts and attack never helps, as `search` needs.
    """
    contest, levels = as_contest(contest), whole(max_units, "max_units") + 1
    checked_states(contest)
    first = {units: checked_probabilities(contest, *units) for units in np.ndindex(levels, levels)}
    for units in reversed(first):
        if not np.array_equal(first[units], checked_probabilities(contest, *units)):
            raise DadgameError(
                f"The contest {contest!r} gives two answers at (defense, attack) = {units}. "
                "Return the chances themselves, with no random draw and no memory."
            )
    for (defense, attack), chances in first.items() if monotone else ():
        for better in ((defense + 1, attack), (defense, attack - 1)):
            if better in first and (np.cumsum(first[better] - chances) > 1e-12).any():
                raise DadgameError(
                    f"The contest {contest!r} is not monotone: a low state is likelier at "
                    f"(defense, attack) = {better} than at {(defense, attack)}. Mend it, or check "
                    "it with monotone=False."
                )


def check_operator(recourse: Recourse, *, samples: int = 30, seed: int = 0) -> None:
    """Check an operator's problem, on random states, for what the strategies rely on.

    Its values are finite and do not depend on earlier solves, every property that it declares is
    true, and it survives pickling, which sweeps need.
    """
    Operator(recourse)
    try:
        copy = pickle.loads(pickle.dumps(recourse))
    except Exception as error:
        raise DadgameError(
            f"{recourse!r} cannot be pickled ({error}). Define its functions and classes at the "
            "top level of a module, and make solver objects inside `operation`."
        ) from error
    if fault := operator_fault(recourse, copy, whole(samples, "samples", 1), seed):
        raise DadgameError(f"With {recourse.components.damage(fault[0])}, {recourse!r} {fault[1]}.")


def check_strategy(strategy: str | Strategy) -> None:
    """Check that a strategy either refuses each of a set of small games, or solves it exactly.

    The games cover both senses, several states, hazards, contests and operators that are not
    monotone, and every planning constraint. With no time at all, its bounds must still hold.
    """
    solved = 0
    for game in _trial_games():
        try:
            solutions = solve(game, strategy), solve(game, strategy, time_limit=0)
        except UnsupportedGameError:
            continue
        solved += 1
        optimum = solve(game, "enumerate").value
        for solution in solutions:
            if fault := _strategy_fault(game, solution, optimum):
                raise DadgameError(
                    f"On the game with {game.name}, the strategy {solution.strategy!r} {fault}. "
                    f"Mend it, or refuse such games in `refusal`. The game is {game!r}."
                )
    if not solved:
        raise DadgameError("The strategy refuses every trial game, so nothing could be checked.")


def _strategy_fault(game: Game, solution: Solution, optimum: float) -> str | None:
    slack = _TOLERANCE * abs(optimum)
    if not solution.lower_bound - slack <= optimum <= solution.upper_bound + slack:
        return (
            f"gives the bounds [{solution.lower_bound:g}, {solution.upper_bound:g}], which miss "
            f"the optimum of {optimum:g}"
        )
    if math.isinf(solution.value):
        return None
    try:
        guarantee = evaluate(game, solution.defense).value
        played = evaluate(game, solution.defense, solution.attack).value
    except DadgameError as error:
        return f"returns a plan that is not allowed. {str(error).partition('. ')[0]}"
    if game.recourse.sign * (solution.value - guarantee) > slack:
        return f"promises {solution.value:g} for a defense that guarantees only {guarantee:g}"
    if solution.status == "optimal" and abs(played - guarantee) > slack:
        return f"returns an attack that leaves {played:g}, where the best leaves {guarantee:g}"
    return None


def _trial_games() -> Iterator[Game]:
    arcs = {
        "tail": "ssaab",
        "head": "abbtt",
        "capacity": [7, 12, 4, 10, 8],
        "cost": [1, 4, 1, 6, 2],
    }
    bridge = Network.from_tables(arcs)
    plain = Game(Defender(3, 2), Attacker(2, 2), Operator(MaxFlow(bridge, "s", "t")))
    products = {"mill": 0, "kiln": 1, "press": 2}
    factory = LinearProgram(
        [5, 4, 3], [[2, 3, 1]], at_most=9, upper=3, components=products, maximize=True
    )
    region = Constraint({"s->b": 1, "b->t": 1}, at_most=1)
    feint = Constraint({"a->b": 1}, at_least=1)
    changes: dict[str, dict[str, Any]] = {
        "a maximum flow": {},
        "a cost to minimize": {"operator": Operator(ShortestPath(bridge, "s", "t", penalty=30))},
        "a linear program": {"operator": Operator(factory)},
        "a black box": {
            "operator": Operator(BlackBox(_imbalance, ["a", "b", "c"], maximize=False))
        },
        "three states": {"contest": Binomial(2, Tullock(baseline=0.5))},
        "a hazard": {"contest": Table([[0.9, 0.3, 0.1], [0.95, 0.6, 0.4], [1, 0.8, 0.5]])},
        "a contest that is not monotone": {
            "contest": Table([[1, 0.2, 0.6], [1, 0.9, 0.3], [1, 0.4, 0.8]])
        },
        "no defense budget": {"defender": Defender(0), "attacker": Attacker(1)},
        "unit costs": {"defender": Defender(2.5, 2, unit_costs={"s->b": 0.5, "b->t": 1.5})},
        "required defense": {"defender": Defender(3, 2, required=["a->b"])},
        "forbidden defense": {"defender": Defender(3, 2, forbidden=["s->b"])},
        "existing defense": {"defender": Defender(2, 2, existing={"b->t": 1})},
        "caps": {"attacker": Attacker(2, 2, caps={"s->b": 0, "a->t": 1})},
        "a regional budget": {"defender": Defender(3, 2, constraints=[region])},
        "a forced defense": {"defender": Defender(3, 2, constraints=[feint])},
        "a limited attacker": {"attacker": Attacker(3, 2, constraints=[region, feint])},
    }
    for name, change in changes.items():
        yield attrs.evolve(plain, name=name, **change)


def _imbalance(states: dict[str, float]) -> float:
    return 1 + abs(3 * states["a"] - 2 * states["b"]) + states["c"]
