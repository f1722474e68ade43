"""A program written against release 1. It passes on that release, and is never edited.

If a change makes it fail, mend the change. `interface.json` lists that release's names, arguments
and flags. In an argument list, `*` marks one that is passed by keyword, and `=...` any default.
"""

import inspect
import json
import pickle
from functools import reduce
from math import inf
from pathlib import Path

import attrs
import networkx as nx
import numpy as np
import pytest
import typer
from matplotlib.figure import Figure
from pytest import approx

import dadgame as dg

INTERFACE = json.loads(Path(__file__).with_name("interface.json").read_text())
PIPES = """format = 1
[operator]
model = "max-flow"
source = "s"
sink = "t"
arcs = "pipes.csv"
[defender]
budget = 2
max_units = 2
[attacker]
budget = 1
"""
"""Two units on the big pipe leave 4 + 10 × 2/3 if it is attacked, and 10 if the small one is."""


@pytest.fixture
def game(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pipes.csv").write_text("tail,head,capacity,component\ns,t,10,big\ns,t,4,small\n")
    Path("pipes.toml").write_text(PIPES)
    return dg.load("pipes.toml")


def duel(problem, attacks=1, **more):
    return dg.Game(dg.Defender(budget=1), dg.Attacker(budget=attacks), dg.Operator(problem), **more)


def test_every_name_is_there():
    assert set(INTERFACE["names"].split()) <= set(dg.__all__)
    assert all(getattr(dg, name) for name in INTERFACE["names"].split())
    assert issubclass(dg.UnsupportedGameError, dg.DadgameError)


def test_the_packages_export_the_same_objects():
    from dadgame import contests, players, plugins
    from dadgame.cli import main
    from dadgame.errors import DadgameError
    from dadgame.game import Game
    from dadgame.recourse.base import Components, Outcome, Recourse
    from dadgame.results import Evaluation, Solution
    from dadgame.strategies.base import Strategy

    found = [DadgameError, Game, Components, Outcome, Recourse, Evaluation, Solution, Strategy]
    found += [contests.Contest, contests.Tullock, contests.Logistic, contests.Shots]
    found += [contests.Perfect, contests.Binomial, contests.Table, plugins.register]
    found += [players.Attacker, players.Defender, players.Operator, players.Constraint]
    assert found == [getattr(dg, one.__name__) for one in found]
    assert callable(main)


@pytest.mark.parametrize("name", INTERFACE["calls"])
def test_every_argument_keeps_its_name_place_and_default(name):
    signature = inspect.signature(reduce(getattr, name.split("."), dg))
    required = {}
    for place, written in enumerate(INTERFACE["calls"][name].split()):
        argument, optional, default = written.lstrip("*").partition("=")
        now = signature.parameters[argument]
        if not written.startswith("*"):
            assert list(signature.parameters).index(argument) == place
            assert now.kind is now.POSITIONAL_OR_KEYWORD
        if not optional:
            required[argument] = None
        elif default != "...":
            assert repr(now.default) == default or argument == "version"
    signature.bind(**required)


@pytest.mark.parametrize("name", INTERFACE["flags"])
def test_every_flag_is_there(name):
    from dadgame.cli.app import app

    found = reduce(
        lambda group, word: group.commands[word], name.split(), typer.main.get_command(app)
    )
    flags = {flag for one in found.params for flag in (*one.opts, *one.secondary_opts)}
    assert set(INTERFACE["flags"][name].split()) <= flags


@pytest.mark.parametrize(
    "make",
    [
        lambda: "auto",
        lambda: "search",
        lambda: "sra",
        lambda: "def",
        lambda: "enumerate",
        lambda: dg.Search(),
        lambda: dg.SRA("highs", cell_bound="sampling", samples=5, seed=1),
        lambda: dg.DEF("highs", max_megabytes=100),
        lambda: dg.Enumerate(1000),
    ],
)
def test_solving(game, make):
    seen = []
    best = dg.solve(game, make(), time_limit=600, gap=1e-6, threads=1, progress=seen.append)
    assert (best.status, best.defense, best.attack) == ("optimal", {"big": 2}, {"small": 1})
    assert (best.value, best.lower_bound, best.upper_bound) == approx((10, 10, 10))
    assert (best.maximize, best.fingerprint, best.gap <= 1e-6) == (True, game.fingerprint, True)
    assert tuple(seen[-1])[1:] == tuple(best.history[-1])[1:] == approx((10, 10))
    assert pickle.loads(pickle.dumps(best)) == best


def test_the_operators():
    roads = nx.Graph()
    roads.add_edge("s", "t", hours=2)
    roads.add_edge("s", "a", hours=3, delay=4)
    roads.add_edge("a", "t", hours=3, vulnerable=False)
    route = dg.ShortestPath(roads, "s", "t", penalty=24, columns={"cost": "hours"})
    assert dg.solve(duel(route, 2)).value == approx((2 + 10) / 2)

    pipes = nx.DiGraph()
    pipes.add_node("s", supply=9)
    pipes.add_node("t", demand=4)
    pipes.add_edge("s", "t", capacity=5, cost=1)
    assert dg.solve(duel(dg.MinCostFlow(pipes, penalty=10))).value == approx((4 + 40) / 2)
    assert dg.evaluate(duel(dg.MaxFlow(pipes, "s", "t")), {("s", "t"): 1}).value == approx(4 / 2)

    shipping = dg.Transportation.from_matrix(
        supply={"N": 30, "S": 20}, demand={"A": 15, "B": 15}, cost=[[1, 4], [inf, 2]], penalty=20
    )
    assert dg.solve(duel(shipping)).value == approx((45 + 330) / 2)

    parts = {"lathe": ["x0"], "saw": [1]}
    shop = dg.LinearProgram(
        [5, 4], [[1, 2]], at_most=[12], upper=[6, 5], components=parts, maximize=True
    )
    assert dg.solve(duel(shop)).value == approx(30)

    either = dg.BlackBox(lambda states: max(states.values()), ["a", "b"], maximize=True)
    assert dg.solve(duel(either, 2)).value == approx(0.5)
    flood = {"b": dg.Table(survival=[[0.9, 0.2], [0.99, 0.6]])}
    assert dg.solve(duel(either, 2, component_contests=flood)).value == approx(0.6)
    with pytest.raises(dg.UnsupportedGameError):
        dg.solve(duel(either), "def")


def test_the_contests():
    assert dg.Tullock(intensity=2, advantage=1, baseline=0).survival(3, 1) == approx(0.9)
    assert dg.Logistic(intensity=1).survival(defense=1, attack=1) == approx(0.5)
    assert dg.Shots(hit=0.5, mitigation=0).survival(0, 2) == approx(0.25)
    assert (dg.Perfect().survival(1, 5), dg.Perfect().survival(0, 1)) == (1, 0)
    assert dg.Binomial(parts=2, base=dg.Tullock()).probabilities(1, 1) == [0.25, 0.5, 0.25]
    table = dg.Table(states=[0, 1], probabilities=[[[0, 1], [0.3, 0.7]]])
    assert (table.states, table.probabilities(0, 1)) == ((0, 1), (0.3, 0.7))


def test_the_players(game):
    def value(**limits):
        return dg.solve(attrs.evolve(game, defender=dg.Defender(2, 2, **limits))).value

    assert value(forbidden=["big"]) == approx(4)
    assert value(caps={"big": 1}) == value(required=["small"]) == approx(9)
    assert value(unit_costs={"big": 2}) == approx(9)
    assert value(constraints=[dg.Constraint({"big": 1}, at_most=1, name="one")]) == approx(9)
    assert value(existing={"small": 2}) == approx(4 + 10 * 2 / 3)
    smooth = attrs.evolve(
        game,
        defender=dg.Defender(1, 1, continuous=True, forbidden=["small"]),
        attacker=dg.Attacker(1, 1, continuous=True, forbidden=["small"]),
        contest=dg.Tullock(baseline=1),
    )
    assert dg.solve(smooth).value == approx(4 + 10 * 2 / 3, rel=2e-3)


def test_the_analyses(game):
    scored = dg.evaluate(game, {"big": 1})
    outcomes = scored.distribution
    assert (scored.status, scored.value, scored.survival) == ("exact", 9, {"big": 0.5})
    assert (outcomes.values, outcomes.probabilities, outcomes.mean) == ((4, 14), (0.5, 0.5), 9)
    assert (outcomes.quantile(0.9), outcomes.cvar(0.5), outcomes.shortfall(5)) == (14, 4, 0.5)
    sampled = dg.evaluate(game, {"big": 1}, {"big": 1}, samples=400, seed=1)
    assert sampled.status == "sampled" and 8 < sampled.interval[0] < sampled.interval[1] < 10

    both = dg.compare(game, max_ties=5)
    assert (both.status, both.ties.count, both.ties.best.value) == ("complete", 1, 10)
    assert (both.imperfect.value, both.perfect.value, both.perfect_plan.value) == (10, 10, 10)
    assert (both.loss, both.loss_bounds, both.relative_loss) == (0, (0, 0), 0)
    assert "10" in both.sentence and dg.solve(game, "perfect").value == 10

    answer = dg.whatif(game, {"big": 1}, attacks=2, tail=0.5)
    assert (answer.optimum.value, answer.plans[0].regret, answer.plans[0].cvar) == (10, 1, 4)
    assert answer.optimal_plan.evaluation.defense == {"big": 2}
    row, move = dg.marginal_values(game, {"big": 1})[0], dg.best_move(game, {"big": 1})
    assert (row.component, row.units, row.one_more, row.one_less) == ("big", 1, 1, -5)
    assert (move.source, move.target, move.value, move.gain) == (None, "big", 10, 1)
    assert [one.value for one in dg.worst_attacks(game, {"big": 1}, attacks=2)] == [9, 10]

    least = dg.least_budget(game, 9.5)
    assert (least.status, least.target, least.budget, least.lower_bound) == ("optimal", 9.5, 2, 2)
    assert (least.solution.value, dg.least_budget(game, 13).status) == (10, "unreachable")


def test_the_files_and_pictures(game):
    network = dg.read_network("pipes.csv", directed=True)
    assert dg.MaxFlow(network, "s", "t").components.names == game.components == ("big", "small")
    assert network.to_networkx().number_of_edges() == 2
    assert dg.solve(dg.load("pipes.toml", {"defender.budget": 1})).value == 9
    dg.save(both := dg.compare(game), "both.json")
    assert dg.load_result("both.json") == both
    assert dg.read_plan("both.json", role="attack") == {"small": 1}
    swept = dg.sweep("pipes.toml", {"defender.budget": range(3)}, output="rows.csv")
    assert (swept.status, swept.keys, swept.failures) == ("complete", ("defender.budget",), ())
    assert list(swept.to_frame()["value"]) == [4, 9, 10]
    assert dg.load_sweep("rows.csv").rows == swept.rows
    for plot, *arguments in [
        (dg.plot_network, game, both.imperfect),
        (dg.plot_plan, game, both.imperfect),
        (dg.plot_distribution, both.perfect_plan),
        (dg.plot_contest, game),
        (dg.plot_convergence, both.imperfect),
        (dg.plot_partition, dg.solve(game, "sra")),
        (dg.plot_sweep, swept),
    ]:
        assert plot(*arguments, ax=(ax := Figure().add_subplot())) is ax
    dg.write_report(game, "report.html", both)
    assert "<svg" in Path("report.html").read_text(encoding="utf-8")


class Halves(dg.Contest):
    states = (0, 1)

    def probabilities(self, defense, attack):
        survival = 0.5 ** max(attack - defense, 0)
        return 1 - survival, survival


class BestRadio(dg.Recourse):
    maximize = True
    monotone = True

    def __init__(self, ranges):
        self.components = dg.Components.named(ranges)
        self.ranges = np.array(list(ranges.values()))

    def operation(self):
        def operate(states):
            reach = self.ranges * states
            in_use = np.arange(len(states)) == reach.argmax()
            return dg.Outcome(payoff=reach.max(), needs=states * in_use)

        return operate

    def identity(self):
        return self.ranges.tolist()


class ScoreEach(dg.Strategy):
    name = "score-each"

    def refusal(self, game):
        return "it needs whole units" if game.continuous else None

    def solve(self, game, run):
        for units in game.defenses.plans():
            run.clock.check()
            score = dg.evaluate(game, game.defenses.decode(units))
            guarantee = score.lower_bound if score.maximize else -score.upper_bound
            run.offer(units, game.attacks.encode(score.attack), guarantee)
        run.cap(run.floor)
        assert run.closed


def test_the_plug_in_classes():
    radios = BestRadio({"mast": 40, "van": 16})
    dg.check_contest(Halves(), max_units=3, monotone=True)
    dg.check_operator(radios, samples=5, seed=1)
    dg.register("strategy", "mine")(ScoreEach)
    for strategy in ("auto", "mine", ScoreEach()):
        assert dg.solve(duel(radios, 2), strategy).value == approx(20)
        assert dg.solve(duel(radios, 2, contest=Halves()), strategy).value == approx(40)


def test_the_commands(game, command):
    def ask(line):
        name, *rest = line.split()
        ran = command(name, "pipes.toml", *rest, "--json")
        assert ran.status == 0
        return ran.json

    limits = "--strategy sra --solver highs --time-limit 600 --gap 1e-6 --threads 1"
    assert ask(f"solve {limits} -o best.json")["value"] == approx(10)
    risk = ask('evaluate --defense best.json --attack {"big":1} --threshold 5 --tail 0.1')["risk"]
    assert (risk["worst"], risk["cvar"], risk["shortfall"]) == approx((4, 4, 1 / 3))
    assert ask("compare --max-ties 3 --set defender.budget=1")["loss"] == approx(5)
    assert ask('whatif --defense {"big":1} --attacks 1')["plans"][0]["regret"] == approx(1)
    assert ask("budget --target 9")["budget"] == 1
    assert ask("check")["components"] == 2
    rows = ask("sweep --vary defender.budget=0:2 --jobs 1 -o rows.csv")["rows"]
    assert [row["value"] for row in rows] == [4, 9, 10]

    Path("mine.py").write_text(
        "import dadgame as dg\n@dg.register('contest')\n"
        "def moat(defense, attack, depth=1):\n    return 1 / (1 + attack / depth)\n"
    )
    moat = "--plugin mine.py --set contest.kind=moat --set contest.depth=3"
    assert ask(f"solve {moat}")["value"] == approx(4 + 10 * 3 / 4)
    assert "moat" in command("list", "--plugin", "mine.py", "--json").json["contests"]

    assert command("plot", "sweep", "rows.csv", "--curves", "-o", "rows.svg").status == 0
    assert command("generate", "grid", "--size", 3, "-b", 2, "-L", 2, "-o", "grid.toml").status == 0
    assert dg.load("grid.toml").fingerprint == "557f3cc86cff3728"
    assert command("example", "water", "study").status == 0
    assert command("solve", "study/water.toml", "--json").json["value"] == approx(62.5)
    assert command("solve", "absent.toml").status == 2
