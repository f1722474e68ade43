import json
import os
import pickle
import subprocess
import sys
import zipfile

import pytest

import dadgame as dg
from dadgame import plugins

SCENARIO = """format = 1
defender = { budget = 1 }
attacker = { budget = 1 }
[operator]
model = "max-flow"
source = "s"
sink = "t"
arcs = [{ tail = "s", head = "t", capacity = 12 }]
[contest]
kind = "moat"
depth = 2
"""

MOAT = '''
def moat(defense, attack, depth=1):
    """Each unit of defense digs deeper."""
    return (depth * defense + 1) / (depth * defense + 1 + attack)
'''

PLUGINS = f"""import dadgame as dg

@dg.register("contest"){MOAT}
@dg.register("contest")
class Halving:
    states = (0.5, 1)
    def __init__(self, chance):
        self.chance = chance
    def probabilities(self, defense, attack):
        return (self.chance, 1 - self.chance)

dg.register("contest", "even")(dg.Shots(0.5))

@dg.register("operator")
def backwards_flow(graph, source, sink):
    return dg.MaxFlow(graph.to_networkx().reverse(), sink, source)

@dg.register("strategy")
class Plain(dg.Strategy):
    def solve(self, game, run):
        dg.Enumerate().solve(game, run)
"""


@pytest.fixture(autouse=True)
def no_plugins(monkeypatch):
    monkeypatch.setattr(plugins, "_registered", {kind: {} for kind in plugins.GROUPS})
    monkeypatch.setattr(plugins, "_sources", {})


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def python(*arguments, folder=""):
    paths = os.pathsep.join([str(folder), *sys.path])
    environment = os.environ | {"PYTHONPATH": paths}
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_built_in_name_loads_and_describes_itself():
    for kind, names in plugins.BUILT_IN.items():
        lines = plugins.available(kind)
        assert all(lines[name].endswith(".") and "Broken" not in lines[name] for name in names)


def test_a_file_adds_a_contest_an_operator_and_a_strategy(write):
    plugins.load_file(write("mine.py", PLUGINS))
    game = dg.load(write("a.toml", SCENARIO.replace("max-flow", "backwards-flow")))
    best = dg.solve(pickle.loads(pickle.dumps(game)), "plain")
    assert (best.strategy, best.value, repr(game.contest)) == ("plain", 9, "moat(depth=2)")
    assert plugins.available("contest")["moat"] == "Each unit of defense digs deeper."


def test_keys_reach_a_function_a_class_or_a_ready_object(write):
    plugins.load_file(write("mine.py", PLUGINS))
    assert plugins.build("contest", "moat")(1, 2) == 0.5
    assert plugins.build("contest", "halving", {"chance": 0.25}).probabilities(0, 0) == (0.25, 0.75)
    assert plugins.build("contest", "even") == dg.Shots(0.5)
    for name, keys, cause in [
        ("moat", {"dept": 1}, "Did you mean 'depth'"),
        ("moat", {"attack": 1}, "Unknown key 'attack'"),
        ("halving", {}, "needs the key 'chance'"),
        ("even", {"hit": 1}, "Unknown key 'hit'"),
        ("mote", {}, "Did you mean 'moat'.*--plugin"),
    ]:
        with pytest.raises(dg.DadgameError, match=cause):
            plugins.build("contest", name, keys)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("import dadgame\ndadgame.register('contest', 'a')(len)\n1 / 0", "line 3: ZeroDivision"),
        ("\ndef broken(:", "line 2: SyntaxError"),
        ("raise SystemExit", "line 1: SystemExit"),
        (MOAT, "registers nothing"),
        ("import dadgame\n@dadgame.register('contest')" + MOAT, "Two plug-ins define"),
        ("import dadgame\n@dadgame.register('contest', 'tullock')" + MOAT, "built in"),
        ("import dadgame\n@dadgame.register('contests')" + MOAT, "Did you mean 'contest'"),
        ("import dadgame\n@dadgame.register" + MOAT, r'register\("contest"\)'),
    ],
)
def test_a_broken_file_is_named_and_leaves_the_others_alone(write, text, cause):
    plugins.load_file(write("mine.py", PLUGINS))
    before = plugins.available("contest"), plugins.loaded_sources()
    with pytest.raises(dg.DadgameError, match=rf"broken\.py.*{cause}"):
        plugins.load_file(write("broken.py", text))
    assert (plugins.available("contest"), plugins.loaded_sources()) == before


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(dg.DadgameError, match=r"gone\.py cannot be read"):
        plugins.load_file(tmp_path / "gone.py")


def test_a_file_may_be_loaded_again_after_an_edit(write):
    for text in PLUGINS, PLUGINS, PLUGINS.replace("depth=1", "depth=5"):
        plugins.load_file(write("mine.py", text))
    assert plugins.build("contest", "moat")(1, 2) == 0.75


def test_a_worker_needs_only_the_sources(write, tmp_path):
    plugins.load_file(path := write("mine.py", PLUGINS))
    path.unlink()
    parcel = plugins.loaded_sources(), pickle.dumps(plugins.build("contest", "moat", {"depth": 5}))
    (tmp_path / "parcel").write_bytes(pickle.dumps(parcel))
    worker = """import pickle, sys
from dadgame import plugins
sources, contest = pickle.load(open(sys.argv[1], "rb"))
for name, text in sources.items():
    plugins.load_source(name, text)
print(pickle.loads(contest)(1, 2))"""
    assert python("-c", worker, tmp_path / "parcel") == "0.75\n"


def test_an_installed_package_adds_a_contest(write, tmp_path):
    wheel, target = tmp_path / "castle-1-py3-none-any.whl", tmp_path / "site"
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("castle.py", MOAT)
        for name, text in {
            "METADATA": "Metadata-Version: 2.1\nName: castle\nVersion: 1\n",
            "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            "RECORD": "",
            "entry_points.txt": "[dadgame.contests]\nmoat = castle:moat\nruin = castle:gone\n"
            "tullock = castle:moat\n",
        }.items():
            archive.writestr(f"castle-1.dist-info/{name}", text)
    offline = "--no-index", "--disable-pip-version-check"
    python("-m", "pip", "install", *offline, "--target", target, wheel)
    program = """import json, sys, dadgame, dadgame.plugins
best = dadgame.solve(dadgame.load(sys.argv[1]), "enumerate")
print(json.dumps([best.value, dadgame.plugins.available("contest")]))"""
    value, listed = json.loads(python("-c", program, write("a.toml", SCENARIO), folder=target))
    assert value == 9
    assert listed["moat"] == "Each unit of defense digs deeper."
    assert listed["ruin"].startswith("Broken. The contest 'ruin' cannot be loaded from castle:gone")
    assert listed["tullock"] == plugins.available("contest")["tullock"]
