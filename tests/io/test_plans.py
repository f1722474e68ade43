import pytest

import dadgame as dg
from tests.io.samples import CSV, workbook

PLAN = {"s->Zürich": 2, "7": 1.5}
TABLE = "component,units\ns->Zürich,2\n7,1.5\nidle,0\n"


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-16"),
        TABLE.replace("\n", "\r\n").encode("cp1252"),
        TABLE.split("\n", 1)[1],
        TABLE.replace("units", "units\n,-"),
        TABLE + "Total,3.5\n",
        "Our plan\n\nDefence;Note;Name\n2;;s->Zürich\n1,5;new;7.0\n",
        "what\thow many\n s->Zürich \t2.0\n7\t1.5\n",
        workbook(Plan=[("Component", "Units"), ("s->Zürich", 2), (7.0, 1.5)]),
        '\ufeff{"s->Zürich": 2.0, "7": "1.5"}',
        "{'s->Zürich': 2, 7: 1.5,}",
        "// ours\n{“s->Zürich”: 2, “7”: 1.5}",
        '{"defence": {"s->Zürich": 2, "7": 1.5}, "attack": {}}',
    ],
    ids=range(13),
)
def test_each_form_gives_the_plan(write, content):
    assert dg.read_plan(write(content, "plan")) == PLAN


def test_arcs_may_be_listed_by_their_ends(write):
    assert dg.read_plan(write("From;To;Units\ns;7.0;2\n7;t;1\n")) == {"s->7": 2, "7->t": 1}


@pytest.mark.parametrize(
    ("typed", "directed", "name"),
    [
        ("s -> 7", True, "s->7"),
        ("s→7.0", True, "s->7"),
        ("7 -- s", False, "s--7"),
        ("7->s", False, "s--7"),
    ],
)
def test_an_arc_is_found_as_it_gets_typed(study, typed, directed, name):
    assert dg.evaluate(study(CSV, directed=directed).game(), {typed: 1}, {}).defense == {name: 1}


def test_an_arc_is_not_found_backwards(study):
    with pytest.raises(dg.DadgameError, match="Unknown component"):
        dg.evaluate(study(CSV).game(), {"7 -> s": 1}, {})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TABLE + "7.0,1\n", "row 5.*listed twice"),
        (TABLE + "a,-1\n", "row 5.*from 0 up"),
        (TABLE + "a,two\n", "row 5.*not a number"),
        (TABLE + ",1\n", "row 5.*name is blank"),
        ("a->b,two\n", "row 1.*not a number"),
        ("a->b\nb->c,1\n", "row 1.*has no units"),
        ("a,b,1\n", "has 3 columns"),
        ("component,attack\na,1\n", "holds the attack"),
        ('{"a": 1, "a": 2}', "twice"),
        ('{"a": NaN}', "finite"),
        ('{"a": true}', "finite"),
        ('["a"]', "must map"),
        ('{"a": 1', "not valid JSON"),
        ("", "is empty"),
    ],
)
def test_doubt_is_refused(write, content, message):
    with pytest.raises(dg.DadgameError, match=r"plan\.txt.*" + message):
        dg.read_plan(write(content, "plan.txt"))
