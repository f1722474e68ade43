"""Planning constraints, against a brute force that knows nothing of dadgame's arrays."""

import itertools
import math
import random
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import dadgame as dg
from dadgame import plugins
from tests.games import bridge, flow_game

CAPACITIES = {"s->a": 11, "s->b": 16, "a->b": 17, "a->t": 9, "b->t": 15}
NAMES = tuple(CAPACITIES)
EXACT = [name for name in plugins.BUILT_IN["strategy"] if name not in ("perfect", "saa")]


def random_limits(rng, defends):
    def some(values, most=2):
        return {name: rng.choice(values) for name in rng.sample(NAMES, rng.randint(0, most))}

    limits = {
        "budget": rng.choice([2, 2.1, 3]),
        "max_units": rng.choice([1, 2]),
        "unit_costs": some([0, 0.7, 1.4, 2]),
        "caps": some([0, 1, 3], 1),
        "forbidden": list(some([0], 1)),
        "constraints": [
            dg.Constraint(dict.fromkeys(rng.sample(NAMES, 2), 1) | some(weights), **sides)
            for weights, sides in [
                ([0.5, 2], {"at_most": rng.choice([1, 1.5])}),
                ([-1], {"at_most": 0}),
                ([1, -1], {"at_least": 1, "at_most": rng.choice([1, None])}),
            ]
            if rng.random() < 0.3
        ],
    }
    return limits | (
        {"required": some([1, 1, 2], 1), "existing": some([1, 2], 1)} if defends else {}
    )


def feasible_plans(limits):
    def total(weights, plan, default):
        return sum(Fraction(str(weights.get(name, default))) * plan[name] for name in NAMES)

    def levels(name):
        there = limits.get("existing", {}).get(name, 0)
        room = limits["caps"].get(name, limits["max_units"]) - there
        least = max(limits.get("required", {}).get(name, 0) - there, 0)
        return range(least, 1 + max(room, 0) * (name not in limits["forbidden"]))

    def within(side, plan):
        amount = total(side.weights, plan, 0)
        return (side.at_most is None or amount <= side.at_most) and (
            side.at_least is None or amount >= side.at_least
        )

    plans = (
        dict(zip(NAMES, units, strict=True)) for units in itertools.product(*map(levels, NAMES))
    )
    return [
        tuple(plan.values())
        for plan in plans
        if total(limits["unit_costs"], plan, 1) <= Fraction(str(limits["budget"]))
        and all(within(side, plan) for side in limits["constraints"])
    ]


@cache
def expected_flow(survival):
    total = 0
    for states in itertools.product(*([(0, 1), (1,)][chance == 1] for chance in survival)):
        sa, sb, ab, at, bt = (
            up * size for up, size in zip(states, CAPACITIES.values(), strict=True)
        )
        chance = math.prod(p if up else 1 - p for up, p in zip(states, survival, strict=True))
        total += chance * min(sa + sb, sb + ab + at, sa + bt, at + bt)
    return total


def guarantees(defender, attacker):
    """What each feasible defense guarantees under a Tullock contest with a baseline of 0.5."""
    attacks, there = feasible_plans(attacker), defender["existing"]

    def flow(defense, attack):
        strength = [
            0.5 + units + there.get(name, 0) for name, units in zip(NAMES, defense, strict=True)
        ]
        return expected_flow(tuple(d / (d + a) for d, a in zip(strength, attack, strict=True)))

    defenses = feasible_plans(defender) if attacks else []
    return {defense: min(flow(defense, attack) for attack in attacks) for defense in defenses}


@cache
def case(seed):
    rng = random.Random(seed)
    defender, attacker = random_limits(rng, defends=True), random_limits(rng, defends=False)
    return defender, attacker, guarantees(defender, attacker)


def game_of(defender, attacker):
    operator = dg.Operator(dg.MaxFlow(bridge(), "s", "t"))
    players = dg.Defender(**defender), dg.Attacker(**attacker)
    return dg.Game(*players, operator, dg.Tullock(baseline=0.5))


def as_units(plan):
    return tuple(plan.get(name, 0) for name in NAMES)


@pytest.mark.parametrize("strategy", [*EXACT, "auto"])
@pytest.mark.parametrize("seed", range(14))
def test_a_strategy_honors_the_constraints_or_refuses(strategy, seed):
    defender, attacker, guaranteed = case(seed)
    if not guaranteed:
        with pytest.raises(dg.DadgameError, match=r"required|constraints|cannot solve"):
            dg.solve(game_of(defender, attacker), strategy)
        return
    try:
        best = dg.solve(game_of(defender, attacker), strategy)
    except dg.UnsupportedGameError:
        assert strategy not in ("auto", "enumerate")
        return
    assert best.value == pytest.approx(max(guaranteed.values()), rel=2e-6)
    assert guaranteed[as_units(best.defense)] == pytest.approx(best.value, rel=2e-6)
    assert as_units(best.attack) in feasible_plans(attacker)


@pytest.mark.parametrize("seed", range(14))
def test_the_spaces_the_evaluator_and_the_perfect_model_keep_to_the_limits(seed):
    defender, attacker, guaranteed = case(seed)
    if not guaranteed:
        return
    game = game_of(defender, attacker)
    for space, limits in (game.defenses, defender), (game.attacks, attacker):
        plans = feasible_plans(limits)
        assert sorted(tuple(units) for units in space.plans()) == plans
        assert space.count() == len(plans) or (limits["constraints"] and space.count() > len(plans))
        grown = np.array(plans[0]) + np.eye(5, dtype=int)
        assert space.room(np.array(plans[0])).tolist() == [tuple(more) in plans for more in grown]
    for defense in list(guaranteed)[::7]:
        result = dg.evaluate(game, dict(zip(NAMES, defense, strict=True)))
        assert result.value == pytest.approx(guaranteed[defense], rel=2e-6)
    try:
        classic = dg.solve(game, "perfect")
    except dg.DadgameError:  # all or nothing may be unable to meet the limits
        assert defender["required"] or defender["constraints"] or attacker["constraints"]
    else:
        assert as_units(classic.defense) in guaranteed
        assert as_units(classic.attack) in feasible_plans(attacker)


def defenses(*arguments, **limits):
    plain = flow_game()
    return dg.Game(dg.Defender(*arguments, **limits), plain.attacker, plain.operator).defenses


@pytest.mark.parametrize(
    ("space", "allowed", "refused"),
    [
        (defenses(0.3, 4, unit_costs={"s->a": 0.1}), {"s->a": 3}, {"s->a": 4}),
        (defenses(2e9, 2, unit_costs={"s->a": 1e9}), {"s->a": 2}, {"s->a": 2, "a->b": 1}),
        (defenses(2e-12, 3, unit_costs={"s->a": 1e-12}), {"s->a": 2}, {"s->a": 3}),
        (
            defenses(3, constraints=dg.Constraint({"s->a": 1}, at_least=1, at_most=1e30)),
            {"s->a": 1},
            {},
        ),
        (
            defenses(3, constraints=dg.Constraint({"s->a": 1, "a->b": -1e9}, at_most=0)),
            {"s->a": 1, "a->b": 1},
            {"s->a": 1},
        ),
        (defenses(3, forbidden=[["s", "a"]]), {("a", "b"): 1}, {"s->a": 1}),
        (defenses(1.5, 1.2, continuous=True), {"s->a": 1.2, "a->b": 0.3}, {"s->a": 1.21}),
    ],
)
def test_limits_forgive_rounding_and_nothing_more(space, allowed, refused):
    assert sum(space.decode(space.encode(allowed)).values()) == sum(allowed.values())
    with pytest.raises(dg.DadgameError):
        space.encode(refused)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: dg.Defender(-1), "defender.budget must be"),
        (lambda: dg.Attacker(math.nan), "attacker.budget must be"),
        (lambda: dg.Attacker("6"), "attacker.budget must be"),
        (lambda: dg.Defender(3, 1.5), "max_units must be a whole number"),
        (lambda: dg.Defender(3, 10**9), "at most 1000"),
        (lambda: dg.Defender(3, continuous="no"), "true or false"),
        (lambda: dg.Defender(3, caps=[1]), "mapping"),
        (lambda: dg.Defender(3, required=[{}]), "list of component names"),
        (lambda: dg.Defender(3, unit_costs={"a": -1}), "unit_costs for 'a'"),
        (lambda: dg.Defender(3, constraints=[{"a": 1}]), "Constraint objects"),
        (lambda: dg.Constraint({"a": 1}), "needs `at_most`"),
        (lambda: dg.Constraint({"a": 1}, at_least=2, at_most=1), "Swap"),
        (lambda: dg.Operator(len), "BlackBox"),
        (lambda: defenses(3, forbidden="s->aa"), "defender.forbidden.*Did you mean 's->a'"),
        (lambda: defenses(3, caps={"s->a": 1, ("s", "a"): 2}), "caps: 's->a' is named twice"),
        (lambda: defenses(3, required="s->a", forbidden="s->a"), "required needs 1 more on 's->a'"),
        (lambda: defenses(1, required=["s->a", "a->b"]), "required costs 2, over the budget of 1"),
        (
            lambda: defenses(3, constraints=dg.Constraint({"s->a": 1}, at_least=2, name="north")),
            "No plan meets 'north'",
        ),
        (lambda: defenses(1).encode({"s->a": 1, "a->b": 1}), "costs 2, over the budget of 1"),
        (lambda: defenses(3).encode({"s->a": 0.5}), "whole number"),
        (lambda: defenses(3).encode({"s->a": -1}), "at least 0"),
        (lambda: defenses(3).encode(["s->a"]), "must map components to units"),
        (lambda: defenses(3, required="s->a").encode({}), "'s->a', which needs 1"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(dg.DadgameError, match=cause):
        make()
