import itertools
import random

import pytest

from dadgame.algorithms.refinement.attacker import MipResponder
from dadgame.algorithms.refinement.context import RefinementContext
from dadgame.algorithms.refinement.splitting import refine, totals
from dadgame.algorithms.responders import Enumerator
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.partition import Partition
from tests.awkward_games import constrained_game, random_program
from tests.games import close, random_game


def any_game(seed):
    return random_program(seed // 4) if seed % 4 == 3 else random_game(seed, monotone=False)


def some_plans(space, rng, count=1):
    """Drawn from the plans with the most units, which leave most to chance."""
    plans = sorted(space.plans(), key=lambda plan: -plan.sum())
    return rng.choices(plans[: 1 + len(plans) // 2], k=count)


@pytest.mark.parametrize("samples", [None, 4])
@pytest.mark.parametrize("seed", range(24))
def test_bounds_enclose_the_value_and_tighten_with_each_split(seed, samples):
    game, rng = any_game(seed), random.Random(seed)
    context = RefinementContext(game, 1e-6, samples=samples)
    (defense,), (attack,) = some_plans(game.defenses, rng), some_plans(game.attacks, rng)
    exact, margin = context.value(defense, attack)[0], context.bounds.margin
    for partition, plan in (
        (Partition.for_attacker(game, defense), attack),
        (Partition.for_defender(game, attack), defense),
    ):
        brackets = []
        leaves = refine(context, partition, plan, lambda *ends, to=brackets: to.append(ends))
        assert len(brackets) == len(list(partition.root.leaves()))
        lowers, uppers = zip(*brackets, strict=True)
        chain = [*lowers, exact, *reversed(uppers)]
        assert all(low <= high + margin for low, high in itertools.pairwise(chain))
        assert totals(leaves) == pytest.approx((exact, exact), rel=0, abs=margin)
        assert sum(leaf.probability for leaf in leaves) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(16))
def test_planes_from_one_pair_of_plans_hold_for_all_others(seed):
    game, rng = any_game(seed), random.Random(seed)
    context = RefinementContext(game, 1e-6)
    plans = some_plans(game.defenses, rng, 8), some_plans(game.attacks, rng, 8)
    pairs, bounds = list(zip(*plans, strict=True)), context.bounds
    below, above = (bound(game.prospects(*pairs[0])) for bound in (bounds.lower, bounds.upper))
    for pair in pairs:
        exact, chances = context.value(*pair)[0], game.prospects(*pair).chances
        assert below.mean(chances) - bounds.margin <= exact <= above.mean(chances) + bounds.margin


@pytest.mark.parametrize("seed", range(12))
def test_the_attackers_program_finds_the_best_response(seed):
    game = (any_game if seed % 3 else constrained_game)(seed)
    (defense,) = some_plans(game.defenses, random.Random(seed))
    found, best = (kind(game).respond(defense, Clock()) for kind in (MipResponder, Enumerator))
    assert game.attacks.allows(found.attack)
    assert close(found.payoff, best.payoff, 1e-6)
    assert close(found.floor, best.payoff, 1e-6)
