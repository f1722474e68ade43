"""LP and MPS files in the dialects of the tools that write them."""

from math import inf

import pytest

import dadgame as dg
from dadgame.solvers import read_program

LP = """Maximize
 obj: 5 x + 4 y
Subject To
 c: x + 2 y <= 12
Bounds
 x <= 6
 y <= 5
End
"""
MPS = """NAME shop
OBJSENSE
 MAX
ROWS
 N o
 L c
COLUMNS
 x o 5 c 1
 y o 4 c 2
RHS
 rhs c 12
BOUNDS
 UP b x 6
 UP b y 5
ENDATA
"""
ROW = "c: x + 2 y <= 12"


def read(text, encoding="utf-8"):
    return read_program("a.mps" if "ENDATA" in text else "a.lp", text.encode(encoding))


def numbers(text, encoding="utf-8"):
    program, maximize, _, _ = read(text, encoding)
    arrays = program._replace(matrix=program.matrix.toarray())[:6]
    return [array.tolist() for array in arrays], maximize


SHOP = [[5, 4], [[1, 2]], [-inf], [12], [0, 0], [6, 5]], True
NAMES = "f[a,b] f[a-b,(1,2)] f[a->b][2].y x(a_b) x#0 ~r_1 inflow e1 Zürich st gen max bin end name"


@pytest.mark.parametrize("name", [*NAMES.split(), "OBJSENSE", "rhs"])
@pytest.mark.parametrize("text", [LP, MPS], ids=["lp", "mps"])
def test_a_variable_may_have_any_name(text, name):
    text = text.replace(" x ", f" {name} ")
    assert (numbers(text), read(text).variables) == (SHOP, (name, "y"))


@pytest.mark.parametrize(
    "text",
    [
        LP.replace("Maximize", "\\* shop *\\\nMaximise").replace("5 x", "2 x + 3 x"),
        LP.replace(ROW, "Lazy Constraints\n c[1,2]: x + 2 y <= 12"),
        LP.replace("Subject To", "s.t.").replace(ROW, "c_u_:\n+1 x\n+2 y\n<= 12\n"),
        LP.replace(ROW, "c: x + 2 y + 1e-17 x <= 12"),
        MPS.replace("OBJSENSE", "OBJSEN"),
        MPS.replace("ROWS\n", "OBJNAME\n o\nROWS\n N p\n").replace(" y o", " y p 9\n y o"),
        MPS.replace("ROWS\n", "OBJNAME o\nROWS\n N p\n"),
        MPS.replace(" L c", "LAZYCONS\n L c"),
        MPS.replace("y o 4 c 2", "y o 4 $ profit\n y c 2"),
        MPS.replace(" rhs", " name"),
    ],
)
def test_the_same_program_in_other_words(text):
    assert numbers(text) == SHOP


@pytest.mark.parametrize("encoding", ["utf-16", "latin-1", "utf-8-sig"])
def test_encodings(encoding):
    text = LP.replace(" x ", " Zürich ").replace("\n", "\r\n")
    assert (numbers(text, encoding), read(text, encoding).variables[0]) == (SHOP, "Zürich")


def test_ranged_rows():
    rows = "c[1]: -2 <= x\n + 2 y <= 12\n x <= 3\n 9 >= x - y >= 1\n e: -inf <= y <= 4"
    (_, matrix, low, high, *_), _ = numbers(text := LP.replace(ROW, rows))
    assert matrix == [[1, 2], [1, 0], [1, -1], [0, 1]]
    assert (low, high) == ([-2, -inf, 1, -inf], [12, 3, 9, 4])
    assert read(text).constraints[0] == "c[1]"


@pytest.mark.parametrize("scale", ["e-10", "e-16", "e16"])
@pytest.mark.parametrize(
    "text",
    [
        LP.replace(ROW, "- 1{0} x - 2{0}y >= -12{0}"),
        MPS.replace("c 12", "c 12{0}").replace("c 1\n", "c 1{0}\n").replace("c 2", "c 2{0}"),
    ],
    ids=["lp", "mps"],
)
def test_a_row_may_be_in_any_units(text, scale):
    name, data = "a.mps" if "ENDATA" in text else "a.lp", text.format(scale).encode()
    shop = dg.LinearProgram.from_file(name, {"lathe": "x"}, data=data)
    game = dg.Game(dg.Defender(0), dg.Attacker(0), dg.Operator(shop))
    assert dg.evaluate(game, {}, {}).value == pytest.approx(5 * 6 + 4 * 3)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_what_gurobi_writes(tmp_path, suffix):
    gurobipy = pytest.importorskip("gurobipy")
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
        flow = model.addVars([("a", "b-1"), ("b-1", 2)], ub=[6, 5], name="flow")
        first, second = flow.values()
        model.setObjective(5 * first + 4 * second + 7, gurobipy.GRB.MAXIMIZE)
        model.addRange(first + 2 * second, 2, 12, name="hours[0]")
        model.addConstr(first + second <= 8, name="crew").Lazy = 1
        model.write(str(path := tmp_path / f"shop.{suffix}"))
    shop = dg.LinearProgram.from_file(path, {"saw": "flow[b-1,2]"})
    game = dg.Game(dg.Defender(0), dg.Attacker(1), dg.Operator(shop))
    assert [dg.evaluate(game, {}, attack).value for attack in ({}, None)] == pytest.approx([45, 37])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LP.replace("End", "Semi-continuous\n x\nEnd"), "'x' is semi-continuous"),
        (LP.replace("Maximize", "Maximize multi-objectives"), "several objectives"),
        (LP.replace("End", "General Constraints\n g: x = MAX ( y , 2 )\nEnd"), "linear rows"),
        (LP.replace(ROW, "c: x + [ y ^2 ] <= 3"), "quadratic"),
        (LP.replace(ROW, "c: 1 <= x >= 3"), "line 4"),
        (LP.replace(ROW, "c: 1 <= x <= 3\n d: x <= f[1]"), r"f\[1\].*line 5"),
        ("max: 3x + 2y;\nc: x + y <= 4;\n", "lp_solve"),
        (MPS.replace("ROWS", "OBJNAME\n c\nROWS"), "no row of type N"),
        (MPS.replace("MAX", "UP"), "MAX or MIN"),
        (MPS.replace("c 1\n", "c\n"), "line 8"),
        (MPS.replace(" c 1\n", "\n").replace("RHS", " x c 1\nRHS"), "together"),
        (MPS.replace("c 12", "c 1,200"), "1,200"),
    ],
)
def test_what_cannot_be_read_is_named(text, cause):
    with pytest.raises(dg.DadgameError, match=cause):
        read(text)
