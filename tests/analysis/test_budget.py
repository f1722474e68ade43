import math
import random

import attrs
import networkx as nx
import pytest

import dadgame as dg
from dadgame.analysis.budget import with_budget
from tests.analysis.oracle import Interrupted, Oracle, planned_game
from tests.games import close, flow_game


@pytest.mark.parametrize("seed", range(24))
def test_the_least_budget_is_the_cost_of_the_cheapest_plan_that_is_enough(seed):
    game = planned_game(seed, monotone=seed % 3)
    game = attrs.evolve(game, defender=attrs.evolve(game.defender, max_units=1))
    oracle, sign = Oracle(game), game.recourse.sign
    costs = {
        tuple(plan.tolist()): game.defenses.prices @ plan
        for plan in with_budget(game, 100).defenses.plans()
    }
    goal = random.Random(seed).choice(sorted({oracle.guarantee(plan) for plan in costs})[-4:])
    enough = (
        cost for plan, cost in costs.items() if oracle.guarantee(plan) >= goal - 1e-9 * abs(goal)
    )
    least = dg.least_budget(game, sign * goal)
    assert least.status == "optimal" and close(least.budget, min(enough))
    assert least.lower_bound == least.budget
    assert oracle.same(least.solution.value, dg.solve(with_budget(game, least.budget)).value)
    beyond = max(map(oracle.guarantee, costs))
    never = dg.least_budget(game, sign * (beyond + 1e-3 * abs(beyond) + 1e-9))
    assert (never.status, never.budget, never.lower_bound) == ("unreachable", None, math.inf)


@pytest.mark.parametrize("prices", [(0.1, 0.1), (math.pi, math.e), (2.5e6, 4e6)])
def test_prices_need_not_be_whole(prices):
    """Two arcs in series survive one attack unit with 2/3 only if each has two units."""
    graph = nx.DiGraph()
    for arc, price in zip(("sa", "at"), prices, strict=True):
        graph.add_edge(*arc, capacity=9, defense_cost=price)
    least = dg.least_budget(flow_game(graph, (0, 1), max_units=3), 6)
    assert close(least.budget, 2 * sum(prices)) and least.solution.defense == {"s->a": 2, "a->t": 2}


def test_a_search_that_is_cut_short_claims_no_budget():
    least = dg.least_budget(flow_game(), 8, Interrupted())
    assert (least.status, least.budget, least.lower_bound) == ("interrupted", None, 0)
    assert dg.least_budget(flow_game(), 8, "enumerate", time_limit=0).status == "time_limit"
