"""Trips are the same in every form that they come in."""

import numpy as np
import pandas as pd
import pytest

import dadgame as dg

pytestmark = pytest.mark.filterwarnings("error::dadgame.DadgameWarning")
NET = """<NUMBER OF ZONES> 3
<FIRST THRU NODE> 4
<END OF METADATA>
~ init_node term_node capacity length free_flow_time ;
1 2 100 1 1 ;
2 3 100 1 1 ;
1 4 8 1 5 ;
4 3 100 1 5 ;
"""
TNTP = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 19.5
<END OF METADATA>

Origin \t1
  1 : 4.0;  2 : 2.5;  ~ a remark
  3 :   1e1;  9 : 0.0;
Origin 2
3:3
"""
ROWS = [(1, 2, 2.5), (1, 3, 10), (2, 3, 3)]
FRAME = pd.DataFrame(ROWS, columns=["from", "to", "trips"])
COST = 2.5 * 1 + 10 * 10 + 3 * 1  # the trips from 1 to 3 may not cut through zone 2


@pytest.fixture
def cost(tmp_path):
    def intact_cost(trips, **keys):
        (tmp_path / "net.tntp").write_text(NET)
        (tmp_path / "a.toml").write_text(
            'operator = { model = "multi-commodity", arcs = "net.tntp", penalty = 50 }\n'
            "defender.budget = 1\nattacker.budget = 1"
        )
        if isinstance(trips, str):
            (tmp_path / "trips.txt").write_text(trips)
            trips = "trips.txt"
        keys = {"trips": trips, "ignore": ["capacity"]} | keys
        game = dg.load(tmp_path / "a.toml", {f"operator.{key}": keys[key] for key in keys})
        return dg.evaluate(game, {}, {}).value

    return intact_cost


@pytest.mark.parametrize(
    "trips",
    [
        TNTP,
        "origin,destination,demand,mode\n1,2,2.5,car\n1,3,4,car\n1,3,6,bus\n2,3,3,car",
        "Morning peak\n\no_zone_id;d_zone_id;Volume (veh)\n1;2;2,5\n1;3;10\n2;3;3",
        ",1,2,3\n1,0,2.5,10\n2,,0,3\n3,0,0,0",
        ROWS,
        {(origin, destination): demand for origin, destination, demand in ROWS},
        FRAME,
    ],
    ids=lambda trips: type(trips).__name__,
)
def test_every_form_gives_the_same_cost(trips, cost):
    assert cost(trips) == COST


def test_capacities_count_unless_they_are_ignored(cost, tmp_path):
    assert cost(TNTP, ignore=[]) == pytest.approx(COST + 2 * (50 - 10))
    network = dg.read_network(tmp_path / "net.tntp")
    square = pd.DataFrame([[0, 2.5, 10], [0, 0, 3], [0, 0, 0]], index=[1, 2, 3], columns=[1, 2, 3])
    for trips in (tmp_path / "trips.txt", FRAME.set_index(["from", "to"]), square):
        operate = dg.MultiCommodity(network, trips, 50).operation()
        assert -operate(np.ones(4)).payoff == pytest.approx(COST + 2 * (50 - 10))


def test_a_file_that_is_cut_short_raises_a_doubt(cost):
    with pytest.warns(dg.DadgameWarning, match="add up to 16.5, but <TOTAL OD FLOW> says 19.5"):
        cost(TNTP.partition("Origin 2")[0])


@pytest.mark.parametrize(
    ("trips", "cause"),
    [
        (TNTP.replace("9 : 0.0", "9 : 0.001"), "line 7, column 'destination': Unknown node '9'"),
        (TNTP.replace("2.5", "2,5"), "line 6: '2 : 2,5' is not a trip"),
        (TNTP.replace("Origin \t1", ""), "line 6.*Origin 1"),
        (NET.replace("ZONES", "LINKS"), "is a TNTP network"),
        ("origin,destination,demand\n1,2,-1", "row 2.*0 or more"),
        ("origin,destination,demand\n1,2,\n1,3,1", "row 2.*finite number"),
        ("origin,destination,am,pm\n1,2,3,4", "no column for the trips' demand"),
        ("origin,destination,flow,volume\n1,2,3,4", "several columns"),
        ("origin,destination,demand,penality\n1,2,3,4", "Did you mean 'penalty'"),
        ([(1, 2)], "row 1.*is no trip"),
        ([], "has no trips"),
        (None, "needs the key 'trips'"),
    ],
)
def test_faulty_trips_are_refused(trips, cause, cost):
    with pytest.raises(dg.DadgameError, match=cause):
        cost(trips)
