"""`compare`: what does it cost to assume that hardening is perfect?"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from dadgame.algorithms.best_response import Response
from dadgame.algorithms.feasibility.checks import preflight
from dadgame.algorithms.responders import responder
from dadgame.algorithms.run import Progress
from dadgame.analysis.comparison import Comparison, TiedPlans
from dadgame.analysis.one_unit import is_all_or_nothing, one_unit_model
from dadgame.analysis.regret import at_least_as_good, require_real_model
from dadgame.analysis.stages import Stages, finished
from dadgame.analysis.ties import TieFinder, mixture_ties
from dadgame.doubts import doubt
from dadgame.errors import DadgameError, number, whole
from dadgame.evaluators.evaluation import evaluate, with_response
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.limits import MAX_TIES
from dadgame.results import Evaluation, Solution
from dadgame.runtime.clock import Clock
from dadgame.runtime.tolerances import DEFAULT_GAP
from dadgame.strategies.base import Strategy
from dadgame.strategies.perfect import in_full
from dadgame.strategies.solving import solve

__all__ = ["Comparison", "compare"]


def compare(
    game: Game,
    strategy: str | Strategy = "auto",
    *,
    max_ties: int = MAX_TIES,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Solve the game and its perfect-hardening model, and play that model's plan in the game.

    That model also gives a component all its units or none, so a third is solved without that
    rule, to tell the two assumptions apart. Up to `max_ties` of the perfect model's tied optima
    are played too. `time_limit` covers the whole comparison. `strategy` and `progress` apply to
    the real game; see `solve`.
    """
    preflight(game)
    require_real_model(strategy)
    max_ties, stages = whole(max_ties, "max_ties"), Stages(time_limit)
    # A tie is a plan that matches the perfect model's optimum, which must therefore be exact.
    narrow = DEFAULT_GAP if gap is None else min(number(gap, "gap", most=1), DEFAULT_GAP)
    perfect = stages.needed(
        lambda limit: solve(game, "perfect", time_limit=limit, gap=narrow, threads=threads), 1 / 5
    )
    played = stages.needed(
        lambda limit: evaluate(game, perfect.defense, time_limit=limit, gap=gap), 1 / 5
    )
    one_unit, one_unit_plan = _one_unit(game, perfect, played, stages, narrow, gap, threads)
    imperfect = stages.needed(
        lambda limit: solve(
            game, strategy, time_limit=limit, gap=gap, threads=threads, progress=progress
        ),
        0.8 if max_ties else 1,
    )
    ties, rivals = _score_ties(game, perfect, imperfect, max_ties, gap, stages)
    return Comparison(
        status=stages.status,
        imperfect=at_least_as_good(imperfect, filter(None, [played, one_unit_plan, *rivals])),
        perfect=perfect,
        perfect_plan=played,
        one_unit=one_unit,
        one_unit_plan=one_unit_plan,
        ties=ties,
        quantity=game.recourse.quantity,
        unit=game.operator.unit,
        criterion=game.criterion,
    )


def _one_unit(
    game: Game, perfect: Solution, played: Evaluation, stages: Stages, narrow: float,
    gap: float | None, threads: int | None,
) -> tuple[Solution, Evaluation] | tuple[None, None]:  # fmt: skip
    """The optimum if one unit protects for certain, and that plan in the real game."""
    if game.continuous:
        return None, None
    if is_all_or_nothing(game):
        return perfect, played
    try:
        model, strategy = one_unit_model(game)
        best = stages.needed(
            lambda limit: solve(model, strategy, time_limit=limit, gap=narrow, threads=threads),
            1 / 5,
        )
    except DadgameError as error:  # its attacker is stronger, and may leave no solution
        doubt(f"The loss is not split by assumption. If one unit were certain to work: {error}")
        return None, None
    return best, stages.needed(
        lambda limit: evaluate(game, best.defense, time_limit=limit, gap=gap), 1 / 5
    )


def _score_ties(
    game: Game, perfect: Solution, imperfect: Solution, cap: int, gap: float | None, stages: Stages
) -> tuple[TiedPlans, list[Evaluation]]:
    """The tied plans, and the best of them, if any, with the guarantee that is proven for it."""
    scored: list[tuple[Response, Units]] = []
    complete = capped = False
    if perfect.status == "optimal":
        with stages.optional(0.9) as clock:
            attacker = responder(game, gap)
            for defense in _tied_plans(game, perfect, imperfect, clock):
                if capped := len(scored) == cap:
                    break
                scored.append((finished(attacker.respond(defense, clock)), defense))
            complete = not capped
    scored.sort(key=lambda entry: entry[0].payoff)

    def played(place: int) -> Evaluation | None:
        if not scored:
            return None
        response, defense = scored[place]
        attack = game.decode_attack(response.attack)
        plans = game.defenses.decode(defense), attack["attacks"] or attack["attack"]
        result = stages.needed(lambda limit: evaluate(game, *plans, time_limit=limit), 1 / 2)
        return with_response(result, response)

    ties = TiedPlans(
        status="capped" if capped else "complete" if complete else stages.status,
        count=len(scored),
        cap=cap,
        best=played(-1),
        worst=played(0),
    )
    return ties, [ties.best] if ties.best else []


def _tied_plans(
    game: Game, perfect: Solution, imperfect: Solution, clock: Clock
) -> Iterator[Units]:
    """The plan reported first, then in turn those most and least like the real optimum.

    When the cap cuts the list short, it has then seen both ends of the range.
    """
    classic = game.with_perfect_hardening()
    payoff = game.recourse.sign * perfect.value
    order = np.argsort([-imperfect.defense.get(name, 0) for name in game.components], kind="stable")
    reported = (game.defenses.encode(perfect.defense) > 0).astype(np.int64)
    first = [] if classic.defenses.room(reported).any() else [reported]
    if classic.extensions:
        others = mixture_ties(classic, payoff, clock)
    else:
        finder = TieFinder(classic, payoff, clock)
        ends = zip(finder.plans(order.tolist()), finder.plans(order[::-1].tolist()), strict=False)
        others = chain.from_iterable(ends)
    seen = set()
    for hardened in chain(first, others):
        if (key := tuple(np.flatnonzero(hardened))) not in seen:
            seen.add(key)
            yield in_full(game.defenses, hardened)
