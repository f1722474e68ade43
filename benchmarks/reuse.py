"""Related questions with and without reuse, in CPU seconds on one core."""

import argparse
import time
from contextlib import nullcontext
from functools import partial
from unittest.mock import patch

import attrs
import numpy as np

import dadgame as dg
from benchmarks import contests, harness, networks
from dadgame.analysis.sweeps.carryover import Carryover
from dadgame.io.grid import Grid


def dear_function(components: int = 20) -> dg.Game:
    """A black box that takes about a millisecond a call."""
    weights = np.random.default_rng(0).uniform(1, 9, (4, components))

    def output(states: dict[int, float]) -> float:
        until = time.process_time() + 1e-3
        while time.process_time() < until:
            pass
        return float((weights @ list(states.values())).min())

    operator = dg.Operator(dg.BlackBox(output, range(components), maximize=True, parallel=False))
    return dg.Game(dg.Defender(4, 2), dg.Attacker(3, 2), operator)


def solves(game: dg.Game, reuse: bool) -> list[float]:
    with dg.Memory() if reuse else nullcontext():
        contests = (dg.Tullock(intensity) for intensity in (1, 1.1, 1.2, 1.3, 1.4, 1.5))
        return [dg.solve(attrs.evolve(game, contest=one), threads=1).value for one in contests]


def sweep(game: dg.Game, reuse: bool) -> list[float]:
    carried = Carryover.game
    forgetful = patch.object(Carryover, "game", lambda _, point: carried(Carryover(), point))
    with nullcontext() if reuse else forgetful:
        return [row["value"] for row in dg.sweep(game, {"defender.budget": range(1, 7)}).rows]


def least_budget(game: dg.Game, reuse: bool, target: float) -> list[float]:
    with nullcontext() if reuse else patch("dadgame.analysis.budget.reusing", nullcontext):
        return [dg.least_budget(game, target, threads=1).budget]


def marginal_values(game: dg.Game, reuse: bool, defense: dg.Solution) -> list[float]:
    with nullcontext() if reuse else patch("dadgame.analysis.margins.reusing", nullcontext):
        rows = dg.marginal_values(game, defense)
    return [sum(row.one_more or 0 for row in rows), sum(row.one_less or 0 for row in rows)]


GAMES = {
    "grid": Grid(7, 3, 3, 1).game,
    "roads": partial(contests.game_of, partial(networks.city_flow, 3_000)),
    "black box": dear_function,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--games", nargs="+", choices=GAMES, default=list(GAMES))
    print(harness.markdown(["Game", "Question", "Seconds without", "With"]))
    for name in parser.parse_args().games:
        game = GAMES[name]()
        best = dg.solve(game, threads=1)
        questions = {
            "Six contests in one `Memory`": solves,
            "`sweep` of six budgets": sweep,
            "`least_budget`": partial(least_budget, target=best.value),
            "`marginal_values`": partial(marginal_values, defense=best),
        }
        for title, ask in questions.items():
            seconds, answers = [], []
            for reuse in (False, True):
                start = time.process_time()
                answers.append(ask(game, reuse))
                seconds.append(f"{time.process_time() - start:.2f}")
            np.testing.assert_allclose(*answers, rtol=1e-5)
            print(harness.markdown_row([name, title, *seconds]), flush=True)


if __name__ == "__main__":
    main()
