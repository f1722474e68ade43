import pickle
import random

import attrs
import numpy as np
import pytest

import dadgame as dg
from tests.analysis.oracle import Interrupted, Oracle, planned_game
from tests.games import close, flow_game

PATH = {"s->b": 2, "b->t": 2}


@pytest.fixture(params=range(40))
def case(request):
    """A random game, its oracle, and a random defense both as a tuple and by name."""
    game = planned_game(request.param, monotone=request.param % 3)
    units = random.Random(request.param).choice(list(game.defenses.plans()))
    return game, Oracle(game), tuple(units.tolist()), game.defenses.decode(units)


def moved(units, source=None, target=None):
    return tuple(u - (place == source) + (place == target) for place, u in enumerate(units))


def test_marginal_values_equal_enumeration_on_every_component(case):
    game, oracle, units, plan = case
    listed = {row.component: row for row in dg.marginal_values(game, plan)}
    base, sign = oracle.guarantee(units), game.recourse.sign
    for place, name in enumerate(game.components):
        more, less = (listed[name].one_more, listed[name].one_less) if name in listed else (0, None)
        if units[place] < game.defenses.caps[place]:
            assert oracle.same(base + sign * more, oracle.guarantee(moved(units, target=place)))
        else:
            assert more is None or name not in listed
        if units[place]:
            assert oracle.same(base + sign * less, oracle.guarantee(moved(units, source=place)))
        else:
            assert less is None


def test_the_best_move_equals_enumeration(case):
    game, oracle, units, plan = case
    ends = {None: None} | {name: place for place, name in enumerate(game.components)}
    near = {moved(units, source, target) for source in ends.values() for target in ends.values()}
    feasible = [one for one in near if game.defenses.allows(np.array(one))]
    best, move = max(map(oracle.guarantee, feasible)), dg.best_move(game, plan)
    after = moved(units, ends[move.source], ends[move.target])
    assert after in feasible and oracle.same(oracle.guarantee(after), best)
    assert oracle.same(game.recourse.sign * move.value, best)
    assert oracle.same(oracle.guarantee(units) + move.gain, best)


def test_the_worst_attacks_equal_enumeration(case):
    game, oracle, units, plan = case
    left = {attack: oracle.payoff(units, attack) for attack in oracle.attacks}

    def distinct(attack):
        parts = (left[one] for one in left if one != attack and np.less_equal(one, attack).all())
        return all(part > left[attack] and not oracle.same(part, left[attack]) for part in parts)

    wanted = sorted((attack for attack in left if any(attack) and distinct(attack)), key=left.get)
    listed = dg.worst_attacks(game, plan, 7)
    found = [tuple(game.attacks.encode(one.attack)) for one in listed]
    assert len(set(found)) == len(listed) == min(7, len(wanted)) and set(found) <= set(wanted)
    for one, attack in zip(listed, wanted, strict=False):
        assert oracle.same(game.recourse.sign * one.value, left[attack])


def test_plans_are_scored_beside_the_optimum():
    result = dg.whatif(flow_game(), {"path": PATH, "idle": {}}, tail=0.6)
    path, idle = result.plans
    assert (result.status, path.name, idle.name) == ("complete", "path", "idle")
    assert close(path.regret, 8.5 - 20 / 3) and close(idle.regret, 8.5)
    assert path.cvar == path.evaluation.distribution.cvar(0.6) > 0
    assert result.optimal_plan.regret == 0 and close(result.optimal_plan.evaluation.value, 8.5)
    assert result.marginal_values is result.best_move is result.worst_attacks is None


@pytest.mark.parametrize("given", [PATH, [PATH], {"mine": PATH}])
def test_a_single_plan_is_probed(given):
    game = flow_game()
    result = dg.whatif(game, given, attacks=2)
    assert result.marginal_values == dg.marginal_values(game, PATH)
    assert result.best_move == dg.best_move(game, PATH)
    assert result.worst_attacks == dg.worst_attacks(game, PATH, 2)
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_table_need_not_reach_beyond_the_budget():
    table = dg.Table(survival=[[1, 0], [1, 0.5]])
    game = attrs.evolve(flow_game(budgets=(1, 1)), contest=table)
    margins = {row.component: row for row in dg.marginal_values(game, {"b->t": 1})}
    assert margins["b->t"].one_more is None and close(margins["b->t"].one_less, -2)


def test_ctrl_c_during_the_solve_keeps_the_scores():
    result = dg.whatif(flow_game(), PATH, Interrupted())
    assert result.status == "interrupted" and result.optimal_plan.name == "best found"
    assert close(result.plans[0].evaluation.value, 20 / 3) and result.plans[0].regret == 0
    assert result.marginal_values and result.worst_attacks


def test_what_there_was_no_time_for_is_none():
    result = dg.whatif(flow_game(), PATH, time_limit=0)
    assert result.status == "time_limit"
    assert result.marginal_values is result.best_move is result.worst_attacks is None


@pytest.mark.parametrize(
    ("given", "message"),
    [([], "no plan"), ([PATH, {"s->x": 1}], "'plan 2'.*s->x"), ("s->a", "must map components")],
)
def test_bad_plans_are_named(given, message):
    with pytest.raises(dg.DadgameError, match=message):
        dg.whatif(flow_game(), given)
