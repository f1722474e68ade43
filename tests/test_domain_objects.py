"""What holds for every domain object and result, and the arithmetic of a distribution."""

import pickle

import attrs
import networkx as nx
import numpy as np
import pytest

import dadgame as dg
from tests.games import bridge, flow_game


def survival(defense, attack):
    return (1 + defense) / (1 + defense + attack)


def total(states):
    return sum(states.values())


def market():
    graph = nx.DiGraph([("s", "t", {"cost": 2})])
    graph.add_nodes_from([("s", {"supply": 3}), ("t", {"demand": 2})])
    return graph


def small_game():
    return flow_game(budgets=(2, 2), contest=survival)


OPERATORS = {
    "MaxFlow": lambda: dg.MaxFlow(bridge(), "s", "t"),
    "ShortestPath": lambda: dg.ShortestPath(market(), "s", "t", 9),
    "MinCostFlow": lambda: dg.MinCostFlow(market(), 9),
    "Transportation": lambda: dg.Transportation.from_matrix([3], [2], [[2]], 9),
    "LinearProgram": lambda: dg.LinearProgram([-1], upper=2, components={"a": 0}),
    "BlackBox": lambda: dg.BlackBox(total, ["a", "b"], maximize=True),
}
OBJECTS = OPERATORS | {
    "Tullock": dg.Tullock,
    "Logistic": dg.Logistic,
    "Perfect": dg.Perfect,
    "Shots": lambda: dg.Shots(0.5),
    "Binomial": lambda: dg.Binomial(2, survival),
    "Table": lambda: dg.Table([[1, 0.5]]),
    "Constraint": lambda: dg.Constraint({"a": 1}, at_most=1),
    "Defender": lambda: dg.Defender(2, required=["a"], existing={"b": 1}),
    "Attacker": lambda: dg.Attacker(2, constraints=dg.Constraint({"a": 1}, at_most=1)),
    "Operator": lambda: dg.Operator(OPERATORS["MaxFlow"]()),
    "Game": small_game,
    "Enumerate": dg.Enumerate,
    "Solution": lambda: dg.solve(small_game(), "enumerate"),
    "Evaluation": lambda: dg.evaluate(small_game(), {"s->a": 1}),
    "Distribution": lambda: dg.Distribution.of([1, 2], [1, 1], maximize=True),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_it_is_frozen_picklable_and_readable(name):
    thing = OBJECTS[name]()
    text = repr(thing)
    assert text.startswith(f"{name}(") and len(text) < 300 and "0x" not in text
    assert repr(pickle.loads(pickle.dumps(thing))) == text
    hash(thing)
    for field in attrs.fields(type(thing)):
        with pytest.raises(AttributeError):
            setattr(thing, field.name, None)
        if isinstance(value := getattr(thing, field.name), dict):
            with pytest.raises(TypeError):
                value["a"] = 1


@pytest.mark.parametrize("name", OPERATORS)
def test_a_game_that_was_solved_pickles_to_the_same_game(name):
    game = dg.Game(dg.Defender(1), dg.Attacker(1), dg.Operator(OPERATORS[name]()))
    best = dg.solve(game)
    again = dg.solve(pickle.loads(pickle.dumps(game)))
    assert (again.value, again.defense, again.fingerprint) == (
        best.value,
        best.defense,
        best.fingerprint,
    )
    dg.check_operator(game.recourse, samples=5)


def test_a_player_keeps_no_hold_on_the_callers_mappings():
    caps = {"a": 1}
    defender = dg.Defender(1, caps=caps)
    caps["a"] = 5
    assert defender == dg.Defender(1, caps={"a": 1})


@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_a_distribution_equals_the_statistics_of_its_sample(seed, maximize):
    sample = np.sort(np.random.default_rng(seed).integers(-4, 9, 20)) * 10.0 ** (6 * seed - 12)
    distribution = dg.Distribution.of(sample[::-1], np.ones(20), maximize)
    worst_first = sample if maximize else sample[::-1]
    assert distribution.values == tuple(np.unique(sample))
    assert distribution.mean == pytest.approx(sample.mean(), rel=1e-12, abs=0)
    assert distribution.quantile(0) == sample[0]
    for count in range(1, 21):
        assert distribution.quantile(count / 20) == sample[count - 1]
        near = pytest.approx(worst_first[:count].mean(), abs=1e-12 * sample[-1])
        assert distribution.cvar(count / 20) == near
        threshold = sample[count - 1]
        worse = sample < threshold if maximize else sample > threshold
        assert distribution.shortfall(threshold) == pytest.approx(worse.mean())


def test_rounding_neither_splits_an_outcome_nor_falls_short():
    distribution = dg.Distribution.of([0.1 + 0.2, 0.3, 1], [1, 1, 2], maximize=True)
    assert distribution.probabilities == (0.5, 0.5)
    assert distribution.shortfall(0.1 + 0.2) == 0
    for ask in (lambda: distribution.quantile(95), lambda: distribution.cvar(0)):
        with pytest.raises(dg.DadgameError, match="at most 1"):
            ask()
