import math

import numpy as np
import pytest

import dadgame as dg
from tests.games import flow_game


def game_on(function, components=("a", "b"), maximize=True, **options):
    operator = dg.Operator(dg.BlackBox(function, components, maximize=maximize))
    return dg.Game(dg.Defender(1), dg.Attacker(2), operator, **options)


def test_a_flow_behind_a_function_gives_the_same_game():
    def smallest_cut(states):
        sa, sb, ab, at, bt = np.multiply(list(states.values()), [11, 16, 17, 9, 15])
        return min(sa + sb, sb + ab + at, sa + bt, at + bt)

    network = flow_game(budgets=(3, 2), contest=dg.Binomial(2))
    box = dg.Operator(dg.BlackBox(smallest_cut, network.components, maximize=True))
    game = dg.Game(network.defender, network.attacker, box, network.contest)
    best = dg.solve(game)
    assert best.value == pytest.approx(dg.solve(network, "enumerate").value)
    assert dg.evaluate(game, best.defense).value == pytest.approx(best.value)


@pytest.mark.parametrize("sign", [1, -1])
def test_damage_may_help_so_the_attacker_holds_back(sign):
    game = game_on(lambda states: sign * (4 * states["a"] - states["b"]), maximize=sign > 0)
    for result in dg.solve(game), dg.evaluate(game, {"a": 1}):
        assert (result.value, result.defense, result.attack) == (sign, {"a": 1}, {"a": 1})


def test_the_function_gets_the_callers_own_keys_and_may_answer_yes_or_no():
    game = game_on(lambda states: np.bool_(states[1] or states["a", "b"]), [1, ("a", "b")])
    assert dg.evaluate(game, {1: 1}).value == 0.5


@pytest.mark.parametrize("answer", [math.nan, math.inf, None, "3", [1], 1j])
def test_an_answer_that_is_no_number_names_the_states(answer):
    game = game_on(lambda states: 1 if states["b"] else answer)
    with pytest.raises(dg.DadgameError, match=r"'b' at state 0.*finite number"):
        dg.solve(game)


def test_an_exception_names_the_states_and_keeps_its_cause():
    with pytest.raises(dg.DadgameError, match=r"ZeroDivisionError.*'a' at state 0") as caught:
        dg.evaluate(game_on(lambda states: 1 / states["a"]), {}, {"a": 1})
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize(
    ("function", "components", "cause"),
    [(3, ["a"], "function"), (len, "ab", "list of names"), (len, [1, "1"], "listed twice")],
)
def test_bad_input_names_its_cause(function, components, cause):
    with pytest.raises(dg.DadgameError, match=cause):
        game_on(function, components)


def test_the_fingerprint_tells_two_nameless_functions_apart():
    first, second = (game_on(lambda states, name=name: states[name]) for name in "ab")
    assert first.fingerprint != second.fingerprint


def best_pump(states):
    pump = max("ab", key=states.get)
    return 3 * states[pump] * states["power"], {pump, "power"}


def test_a_monotone_function_may_report_what_it_uses():
    box = dg.BlackBox(best_pump, ["a", "b", "power"], maximize=True, monotone=True)
    payoff, needs = box.operation()(np.array([0.5, 1, 0.5]))
    assert (payoff, needs.tolist()) == (1.5, [0, 1, 0.5])
    dg.check_operator(box)


@pytest.mark.parametrize(
    ("used", "monotone", "cause"),
    [(["a"], False, "monotone=True"), ("a", True, "list of"), (["z"], True, "component 'z'")],
)
def test_a_faulty_report_of_use_is_refused(used, monotone, cause):
    box = dg.BlackBox(lambda states: (1, used), ["a"], maximize=True, monotone=monotone)
    with pytest.raises(dg.DadgameError, match=cause):
        box.operation()(np.ones(1))
