"""Whatever a file holds, reading it gives a result or a DadgameError."""

import json
import math
import random
import re
import tomllib
from contextlib import suppress
from pathlib import Path

import pytest

import dadgame as dg
from dadgame.mistakes import likely_mistakes
from tests.io import samples

ROUNDS = 80
FROZEN = Path(__file__).parent / "frozen"
EXAMPLES = sorted((Path(__file__).parents[2] / "scenarios").glob("*.toml"))
PIECES = [
    *"\n\r\t\0 ,;|\"'#~[]{}<>=&\\.-e0sü²٣", "", "\ufeff", "inf", "nan", "-1", "1e999", "9" * 5000,
    "1,200", "true", "null", "node", "capacity", "component", "graph [", "]]", "<data>", "&#0;",
]  # fmt: skip
VALUES = [
    0, -1, 1.5, 10**400, 1e-300, math.inf, math.nan, True, "", "s", "\0", "1,200", [], [[]],
    [1, "a"], [{}], {}, {"a": 1}, {"a": {}}, {"kind": 1}, None,
]  # fmt: skip
KEYS = [
    *(f"operator.{key}" for key in (
        "model", "arcs", "nodes", "columns", "columns.tail", "columns.node", "defaults.capacity",
        "defaults.contest", "ignore", "encoding", "decimal", "directed", "penalty", "dual_bound",
    )),
    *(f"defender.{key}" for key in (
        "continuous", "caps", "required", "existing", "forbidden", "unit_costs", "constraints",
    )),
    "contests", "contest.base", "description",
]  # fmt: skip
NETWORKS = {
    "csv": (samples.CSV, {}),
    "semicolons": ("Mains\nFrom;To;Cap;Vulnerable;Component\ns;a;1.200,5;ja;m\na;t;3;no;\n", {}),
    "graphml": (samples.GRAPHML, {}),
    "gml": (samples.GML, {}),
    "tntp": (samples.TNTP, {"source": 1, "sink": 4}),
    "market": (samples.MARKET, {"source": 1, "sink": 3}),
    "matrix": (",s,a,t\ns,0,4,1\na,0,0,3\nt,0,0,0\n", {}),
    "epanet": (samples.EPANET, {"defaults": {"capacity": 1}}),
    "geojson": (
        samples.geojson(("LineString", [[0, 0], [1, 2]], {"u": "s", "v": "t", "cap": 5})),
        {},
    ),
    "json": ('{"nodes": [{"id": "s"}, "t"], "links": [{"source": 0, "target": 1, "cap": 5}]}', {}),
    "ways": (
        "u,v,cap,reverse_capacity,oneway,status,existing\ns,a,5,1,no,1,1\nt,a,4,,-1,open,\n",
        {},
    ),
    "max": (samples.DIMACS_MAX, {"source": None, "sink": None}),
    "min": (
        samples.DIMACS_MIN,
        {"model": "min-cost-flow", "source": None, "sink": None, "penalty": 9},
    ),
}


def mangled(text, rng):
    """The text with a few words replaced, added or moved, and at times cut or with a bad byte."""
    words = re.findall(r"\w+|\W", text)
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(words))
        words[place : place + rng.randint(0, 1)] = [rng.choice(rng.choice([PIECES, words]))]
    data = "".join(words).encode(rng.choice(["utf-8"] * 5 + ["utf-16"]))
    cut = rng.randrange(len(data))
    return rng.choice([data] * 6 + [data[:cut], data[:cut] + rng.randbytes(1) + data[cut:]])


def successes(attempt):
    """How many rounds gave a result. Any error but a DadgameError fails the test."""
    count = 0
    for seed in range(ROUNDS):
        with suppress(dg.DadgameError):
            attempt(random.Random(seed))
            count += 1
    return count


def dotted_keys(value, above=""):
    entries = enumerate(value[:2], 1) if isinstance(value, list) else value.items()
    for key, inner in entries:
        yield f"{above}{key}"
        if isinstance(inner, dict | list):
            yield from dotted_keys(inner, f"{above}{key}.")


@pytest.mark.parametrize("form", NETWORKS)
def test_a_mangled_network(study, form):
    text, keys = NETWORKS[form]
    read = successes(lambda rng: likely_mistakes(study(mangled(text, rng), **keys).game()))
    assert 0 < read < ROUNDS


def test_a_mangled_table_of_nodes(study, write):
    def attempt(rng):
        write(mangled("node,capacity,vulnerable,x,y\n7,2,yes,1,2\nt,,no,3,4\n", rng), "nodes.csv")
        study(samples.CSV, nodes="nodes.csv")

    assert 0 < successes(attempt) < ROUNDS


def test_a_mangled_workbook(study):
    book = samples.workbook(Mains=samples.ROWS)

    def attempt(rng):
        study(samples.repacked(book, lambda part: mangled(part.decode(), rng)))

    assert 0 < successes(attempt) < ROUNDS


def test_a_mangled_scenario(write):
    write((FROZEN / "arcs.csv").read_text())
    text = (FROZEN / "study.toml").read_text()
    assert 0 < successes(lambda rng: dg.load(write(mangled(text, rng), "study.toml"))) < ROUNDS


@pytest.mark.parametrize("path", [*EXAMPLES, FROZEN / "study.toml"], ids=lambda path: path.stem)
def test_any_value_under_any_key(path):
    keys = [*dotted_keys(tomllib.loads(path.read_text())), *KEYS]
    assert 0 < successes(lambda rng: dg.load(path, {rng.choice(keys): rng.choice(VALUES)})) < ROUNDS


@pytest.mark.parametrize(
    "text", ["component,units\na->b,2\n7,1\n", "from;to;units\na;b;2\n", '{"a->b": 2, "7": 1}']
)
def test_a_mangled_plan(write, text):
    assert 0 < successes(lambda rng: dg.read_plan(write(mangled(text, rng)))) < ROUNDS


@pytest.mark.parametrize("read", [dg.load_result, dg.read_plan])
def test_any_value_in_a_result(write, read):
    def attempt(rng):
        holder = saved = json.loads((FROZEN / "comparison.json").read_text())
        while isinstance(holder[key := rng.choice(list(holder))], dict) and holder[key]:
            if rng.random() < 0.3:
                break
            holder = holder[key]
        holder[key] = rng.choice(VALUES)
        repr(read(write(json.dumps(saved))))

    assert 0 < successes(attempt) < ROUNDS
