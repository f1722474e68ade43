"""The columns that set directions, close rows and limit plans."""

import itertools
import pickle
import random

import networkx as nx
import numpy as np
import pytest

import dadgame as dg
from dadgame.analysis.budget import with_budget
from tests.io.samples import GRAPHML, arcs_of, unattacked

PATH = {"model": "shortest-path", "penalty": 100}


def ways(scenario):
    network = scenario.game().recourse.network
    arcs = {tail + head for tail, head, _ in arcs_of(network, next(iter(network.arc_data)))}
    return arcs if network.directed else arcs | {arc[::-1] for arc in arcs}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("oneway", ("yes", "no", "-1")),
        ("One Way", ("True", "False", "reverse")),
        ("oneway", ("1.0", "", "-1.0")),
        ("oneway", ("F", "B", "T")),
        ("ONEWAY", ("FT", "", "TF")),
        ("directed", ("1", "0", "-1")),
    ],
)
def test_each_row_has_its_own_direction(study, header, cells):
    scenario = study(f"u,v,capacity,{header}\ns,a,5,{{}}\nb,a,4,{{}}\nt,b,6,{{}}\n".format(*cells))
    assert ways(scenario) == {"sa", "ab", "ba", "bt"}
    assert scenario.game().components == ("s->a", "b--a", "b->t")
    assert dg.evaluate(scenario.game(), {}, {"a->b": 1}).value == 0


@pytest.mark.parametrize(
    ("header", "one", "both"), [("Type", "Directed", "Undirected"), ("bidirectional", "no", "yes")]
)
def test_other_headers_for_the_direction(study, header, one, both):
    assert ways(study(f"u,v,cap,{header}\ns,a,5,{one}\nt,a,4,{both}\n")) == {"sa", "at", "ta"}


def test_a_graph_file_may_mix_directions(study):
    text = GRAPHML.replace('"n2"/>', '"n2" directed="false"/>')
    assert "s--7" in study(text).game().components


def test_a_two_way_row_whose_reverse_is_listed_is_not_doubled(study):
    text = "u,v,capacity,oneway\ns,t,4,False\nt,s,9,False\nt,s,4,False\n"
    scenario = study(text)
    assert scenario.game().components == ("s->t", "t--s", "t->s#2")
    assert (unattacked(scenario), scenario.notes()) == (13, [])
    once = text.replace("t,s,9,False\n", "")
    assert study(once).game().fingerprint == study(once, ignore="oneway").game().fingerprint


def test_the_key_overrules_the_directed_column_and_says_so(study):
    scenario = study("u,v,cap,directed\nt,s,4,no\ns,t,1,yes\n", directed=True)
    assert unattacked(scenario) == 1
    assert "overrules" in scenario.notes()[0]


def test_the_way_back_has_its_own_numbers_and_shares_the_fate(study):
    text = "source,target,cost,reverse_cost\na,s,-1,2\nt,a,1,3\nt,s,1,-1\ns,t,-1,-1\n"
    game = study(text, **PATH).game()
    assert game.components == ("s->a", "t--a", "t->s")
    assert [dg.evaluate(game, {}, attack).value for attack in ({}, {"t--a": 1})] == [5, 100]
    assert unattacked(study("u,v,capacity,reverse_capacity\nt,s,2,7\ns,t,-1,3\n")) == 7
    assert unattacked(study("u,v,capacity,cost,reverse_cost\nt,s,2,1,1\ns,t,5,-1,1\n")) == 2


@pytest.mark.parametrize("seed", range(20))
def test_random_rows_against_networkx(seed):
    rng, graph, rows = random.Random(seed), nx.DiGraph(), []
    for tail, head in itertools.combinations(range(5), 2):
        there, back = (rng.choice([-1, *range(1, 5)]) for _ in "ab")
        status = rng.choice(["open", "open", "open", "closed"])
        rows.append(
            {"u": tail, "v": head, "cap": there, "reverse_capacity": back, "status": status}
        )
        for ends, size in (((tail, head), there), ((head, tail), back)):
            graph.add_edge(*ends, capacity=max(size, 0) * (status == "open"))
    source, sink = rng.sample(range(5), 2)
    flow = dg.Operator(dg.MaxFlow(dg.read_network(rows), source, sink))
    value = dg.evaluate(dg.Game(dg.Defender(0), dg.Attacker(0), flow), {}, {}).value
    assert value == nx.maximum_flow_value(graph, source, sink)


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [("in_service", "True", "False"), ("Status", "Open", "CLOSED"), ("active", "1", "0.0")],
)
def test_a_closed_row_is_left_out_with_a_note(study, header, yes, no):
    text = f"u,v,capacity,{header}\ns,t,1,{yes}\ns,t,2,\ns,t,8,{no}\n"
    scenario = study(text + f"a,t,,{no}\n")
    assert unattacked(scenario) == 3
    assert "Left out 2 closed links" in scenario.notes()[0]
    assert unattacked(study(text, ignore=[header])) == 11


def test_a_closed_node_takes_its_links_and_its_demand(study):
    nodes = [
        {"node": "s", "supply": 9},
        {"node": "a", "demand": 2, "in_service": False},
        {"node": "t", "demand": 1},
    ]
    keys = {"model": "min-cost-flow", "source": None, "sink": None, "penalty": 50, "nodes": nodes}
    assert unattacked(study("u,v,cost\ns,a,1\na,t,1\ns,t,7\n", **keys)) == 7


def test_limits_on_a_closed_component_are_no_error(study):
    scenario = study("u,v,cap,status\ns,t,1,open\ns,a,1,closed\n")
    changed = scenario.with_overrides({"defender.forbidden": ["s->a", "s->t"]})
    assert changed.game().defenses.caps.tolist() == [0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("status", "planned"),
        ("status", "0"),
        ("oneway", "reversible"),
        ("required", "maybe"),
        ("existing", "2019"),
        ("reverse_cost", "high"),
    ],
)
def test_a_header_of_ours_with_another_meaning_only_warns(study, header, cell):
    scenario = study(f"u,v,capacity,{header}\ns,t,4,{cell}\n")
    assert unattacked(scenario) == 4
    assert header in scenario.notes()[0]


LIMITED = """u,v,capacity,component,existing,required,forbidden,max_defense,max_attack
s,t,9,main,,no,x,,
s,t,7,old,1,,,3,0
s,t,5,new,0,yes,no,,2
"""
AS_KEYS = {
    "operator.ignore": ["existing", "required", "forbidden", "max_defense", "max_attack"],
    "defender.existing": {"old": 1},
    "defender.required": ["new"],
    "defender.forbidden": ["main"],
    "defender.caps": {"old": 3},
    "attacker.caps": {"old": 0, "new": 2},
}


def test_planning_columns_are_the_players_keys(study):
    scenario = study(LIMITED).with_overrides({"defender.budget": 3, "attacker.budget": 3})
    game, twin = scenario.game(), scenario.with_overrides(AS_KEYS).game()
    assert game.fingerprint == twin.fingerprint == pickle.loads(pickle.dumps(game)).fingerprint
    assert game.with_perfect_hardening().fingerprint == twin.with_perfect_hardening().fingerprint
    assert "main" not in dg.solve(game, "enumerate").defense


def test_a_players_key_overrides_the_column(study):
    game = study(LIMITED).with_overrides({"attacker.caps": {"old": 1}}).game()
    assert game.attacks.caps.tolist() == [1, 1, 2]


@pytest.mark.parametrize(
    ("header", "cells", "keys"),
    [
        ("existing", (0.5, "", 1), {}),
        ("max_attack", (1, 1, 2.5), {}),
        ("required", (1, "", 1), {}),
        ("required", ("", "", 40), {"defender.budget": 99}),
        ("max_defense", (1, 2, 1), {}),
        ("max_defense", (1, 1, 0), {"defender.required": ["b"]}),
        ("forbidden", ("", "", "x"), {"defender.constraints": [{"weights": ["b"], "at_least": 1}]}),
    ],
)
def test_a_planning_column_that_cannot_hold_is_left_unread(study, header, cells, keys):
    rows = "s,t,1,a,{}\ns,t,2,a,{}\ns,t,3,b,{}\n".format(*cells)
    scenario = study(f"u,v,cap,component,{header}\n{rows}").with_overrides(keys)
    (note,) = scenario.notes()
    assert f"`{header}` is not read" in note
    ignoring = scenario.with_overrides({"operator.ignore": header}).game()
    assert scenario.game().fingerprint == ignoring.fingerprint
    perfect = scenario.game().with_perfect_hardening()
    assert perfect.fingerprint == ignoring.with_perfect_hardening().fingerprint


def test_only_the_column_at_fault_is_left_unread_and_at_every_budget(study):
    game = study("u,v,cap,required,forbidden\ns,t,1,1,\ns,t,2,1,\ns,t,3,,x\n").game()
    richer = with_budget(game, 5).defenses
    assert (richer.least.tolist(), richer.caps.tolist()) == ([0, 0, 0], [1, 1, 0])


@pytest.mark.parametrize(
    ("header", "cells", "names"),
    [
        ("status", ("closed", "open", "open"), ("s->t#2", "s->t#3")),
        ("oneway", ("no", "yes", "yes"), ("s--t", "s->t#2", "s->t#3")),
        ("oneway", ("yes", "no", "yes"), ("s->t", "s--t#2", "s->t#3")),
        ("oneway", ("-1", "-1", "yes"), ("t->s", "t->s#2", "s->t#3")),
    ],
)
def test_a_parallel_arc_keeps_the_number_of_its_row(study, header, cells, names):
    scenario = study(f"u,v,cap,{header}\n" + "s,t,1,{}\ns,t,2,{}\ns,t,4,{}\n".format(*cells))
    game = scenario.with_overrides({"defender.forbidden": ["s->t#2"]}).game()
    assert game.components == names
    assert np.flatnonzero(game.defenses.caps == 0).tolist() == [len(names) - 2]


def test_an_entry_for_a_closed_row_never_moves_to_its_parallel(study):
    scenario = study("u,v,cap,status\ns,t,1,closed\ns,t,2,open\ns,a,1,closed\n")
    keys = {
        "defender.forbidden": ["s->t", "s -> a"],
        "defender.constraints": [{"weights": ["s->t"], "at_least": 1}],
    }
    changed = scenario.with_overrides(keys)
    assert changed.game().defenses.caps.tolist() == [1]
    assert "'s->t' (also 's -> a') is closed" in changed.notes()[1]
    assert "no plan meets '#1'" in changed.notes()[-1]
    with pytest.warns(dg.DadgameWarning, match="is closed"):
        assert changed.game().defenses.encode({"s->t": 1}).tolist() == [0]


def test_a_graph_of_release_1_still_makes_a_game():
    graph = nx.DiGraph()
    graph.add_edge("s", "t", capacity=2, existing=0.5, reverse_cost="high")
    graph.add_edge("s", "a", capacity=2, status="closed")
    with pytest.warns(dg.DadgameWarning) as caught:
        flow = dg.Operator(dg.MaxFlow(graph, "s", "t"))
        game = dg.Game(dg.Defender(1, required=[("s", "a")]), dg.Attacker(1), flow)
    said = " ".join(str(one.message) for one in caught)
    assert all(word in said for word in ("`existing`", "'reverse_cost'", "('s', 'a') is closed"))
    assert game.components == ("s->t",)


@pytest.mark.parametrize(("closed", "cost", "flow"), [("s", 100, 0), ("t", 0, 0)])
def test_the_only_supply_or_demand_may_be_closed(study, closed, cost, flow):
    nodes = [{"node": "s", "supply": 9}, {"node": "t", "demand": 2}]
    nodes = [row | {"in_service": row["node"] != closed} for row in nodes]
    text, keys = "u,v,cost,cap\ns,t,1,1\na,b,1,1\n", {"source": None, "sink": None, "nodes": nodes}
    assert unattacked(study(text, model="min-cost-flow", penalty=50, **keys)) == cost
    assert unattacked(study(text, **keys)) == flow


def test_labels_and_geometry_are_kept(study):
    text = 'u,v,cap,label,oneway,WKT\nt,s,1,Old bridge,-1,"LINESTRING (5 6, 3 3, 1 2)"\n'
    nodes = [{"node": "s", "label": "Dam", "vulnerable": True}]
    network = study(text, nodes=nodes).game().recourse.network
    assert network.component_labels == {"s->t": "Old bridge", "s": "Dam"}
    assert network.arc_labels["geometry"][0].tolist() == [[1, 2], [3, 3], [5, 6]]
    assert network.node_data["x"].tolist() == [1, 5]
    assert not study(text, ignore="label").game().recourse.network.component_labels


@pytest.mark.parametrize(
    "ends", ["from_bus,to_bus", "bus0,bus1", "fbus,tbus", "start_node_name,end_node_name"]
)
def test_the_ends_of_power_lines_and_pipes(study, ends):
    assert unattacked(study(f"{ends},capacity\ns,t,4\n")) == 4


def test_a_frames_index_may_name_the_nodes(study, write):
    write(",name,in_service\n0,North,True\n1,Mid,False\n2,South,True\n", "bus.csv")
    text = "from_bus,to_bus,cap\n0,1,5\n1,2,5\n0,2,1\n"
    assert unattacked(study(text, nodes="bus.csv", source=0, sink=2)) == 1
