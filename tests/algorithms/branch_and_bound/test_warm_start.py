"""`start` and `Memory` save work, and change no value."""

import random

import pytest

import dadgame as dg
from dadgame.algorithms.responders import responder
from dadgame.runtime.clock import Clock
from tests.algorithms.branch_and_bound.operators import KINDS, declaring_game
from tests.games import close, flow_game, random_contest, random_game


def relatives(game, seed, count=4):
    """Games on one operator, with other budgets, caps, limits and contests."""
    rng, names = random.Random(seed), game.components
    for _ in range(count):
        barred, needed, spared = (rng.sample(names, rng.randint(0, 1)) for _ in range(3))
        needed = [name for name in needed if name not in barred]
        contest = random_contest(rng)
        yield dg.Game(
            dg.Defender(rng.randint(2, 4), rng.randint(1, 2), forbidden=barred, required=needed),
            dg.Attacker(rng.randint(1, 3), rng.randint(1, 2), forbidden=spared),
            game.operator,
            dg.Shots(0.7, 0.5) if isinstance(contest, dg.Table) else contest,
        )


def check_chain(games):
    memory, earlier = dg.Memory(), None
    for place, game in enumerate(games):
        truth = dg.solve(game, "enumerate")
        with memory:
            found = dg.solve(game, "search", start=earlier if place % 2 else None)
            scored = dg.evaluate(game, found.defense)
        assert found.status == "optimal"
        assert close(found.value, truth.value, 1e-6) and close(scored.value, truth.value, 1e-6)
        assert close(dg.evaluate(game, found.defense, found.attack).value, truth.value, 1e-6)
        earlier = found


@pytest.mark.parametrize("seed", range(12))
def test_related_flow_games_match_enumeration(seed, hurried):
    check_chain(relatives(random_game(seed, arcs=5), seed))


@pytest.mark.parametrize("kind", KINDS)
def test_related_games_on_any_operator_match_enumeration(kind):
    check_chain(relatives(declaring_game(1, kind), 1))


def counting_game(calls):
    def output(states):
        calls.append(tuple(states.values()))
        return min(3 * states["a"] + 2 * states["b"], 4 * states["c"] + states["d"])

    box = dg.BlackBox(output, ["a", "b", "c", "d"], maximize=True, parallel=False)
    return dg.Game(dg.Defender(3, 2), dg.Attacker(2, 2), dg.Operator(box))


def test_a_memory_spares_the_operator_and_ends_with_its_block():
    calls = []
    game = counting_game(calls)
    assert game.fingerprint
    calls.clear()
    with dg.Memory():
        dg.solve(game)
        first = len(calls)
        dg.solve(game)
        assert len(calls) == first > 0
    dg.solve(game)
    assert len(calls) == 2 * first


def test_operators_do_not_share_outcomes():
    def game(factor):
        box = dg.BlackBox(lambda states: factor * sum(states.values()), ["a", "b"], maximize=True)
        return dg.Game(dg.Defender(0), dg.Attacker(1), dg.Operator(box))

    with dg.Memory():
        assert [dg.solve(game(factor)).value for factor in range(1, 9)] == list(range(1, 9))


def test_a_pooled_attack_obeys_lowered_caps():
    game = flow_game()
    with dg.Memory():
        attacker = responder(game)
    first = attacker.respond(game.defenses.least, Clock())
    most = game.attacks.most * (first.attack == 0)
    second = attacker.respond(game.defenses.least, Clock(), most)
    assert (second.attack <= most).all()
    assert close(second.payoff, responder(game).respond(game.defenses.least, Clock(), most).payoff)


@pytest.mark.parametrize("strategy", ["search", "enumerate", "sra", "def", "perfect"])
def test_every_strategy_takes_a_start_that_no_longer_fits(strategy):
    game = flow_game(budgets=(2, 2))
    found = dg.solve(game, strategy, start=dict.fromkeys(game.components, 5))
    assert close(found.value, dg.solve(game, strategy).value, 1e-6)
    game.defenses.encode(found.defense)


def test_the_start_is_the_first_plan_with_a_guarantee():
    game = flow_game()
    best, seen = dg.solve(game), []
    idle = dg.evaluate(game, {}).value
    dg.solve(game, start=best, progress=seen.append)
    assert idle < best.value
    assert all(close(one.lower, best.value) for one in seen if one.lower > idle)


@pytest.mark.parametrize(
    ("start", "complaint"),
    [({"nowhere": 1}, "nowhere"), ({"s->a": -1}, "`start` on 's->a'"), ("s->a", "is a defense")],
)
def test_a_start_that_is_no_plan_is_refused(start, complaint):
    with pytest.raises(dg.DadgameError, match=complaint):
        dg.solve(flow_game(), start=start)


def test_a_sweep_gives_each_point_the_plan_that_it_gets_alone(monkeypatch):
    monkeypatch.setattr(dg.BlackBox, "identity", lambda _: ())  # it calls the function too
    calls = []
    game, budgets = counting_game(calls), [3, 1, 2, 4]
    with dg.Memory():
        rows = dg.sweep(game, {"defender.budget": budgets}).rows
    together = len(calls)
    alone = [dg.sweep(game, {"defender.budget": [budget]}).rows[0] for budget in budgets]
    for key in ("defense", "attack", "value"):
        assert [row[key] for row in rows] == [row[key] for row in alone]
    assert together < len(calls) - together
    assert rows[0]["defense"] == dg.solve(game).defense
