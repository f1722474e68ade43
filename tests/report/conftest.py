"""Small games that the plots and the report are tried on."""

import networkx as nx
import pytest
from matplotlib.figure import Figure

import dadgame as dg
from tests.games import flow_game


@pytest.fixture
def ax():
    return Figure((9, 6)).add_axes((0.1, 0.1, 0.85, 0.8))


@pytest.fixture(scope="session")
def bridge_game():
    return flow_game(name="Bridge")


@pytest.fixture(scope="session")
def bridge_comparison(bridge_game):
    return dg.compare(bridge_game)


@pytest.fixture(scope="session")
def odd_game():
    """Its names mean something to HTML, SVG, Jinja or matplotlib."""
    source, middle, sink = "$1 to $2 \\frac", "<b>A&B</b>\x07", "東京 {{ 7*7 }}"
    graph = nx.DiGraph()
    graph.add_edge(source, middle, capacity=5, component='"><img src=x> $a_$')
    graph.add_edge(middle, sink, capacity=4, component="</script></svg>")
    graph.add_edge(source, sink, capacity=2, component="_'x' \\$")
    return dg.Game(
        dg.Defender(3, 1),
        dg.Attacker(2, 1),
        dg.Operator(dg.MaxFlow(graph, source, sink)),
        name="</title><i>Ours</i>",
        description="<script>document.title = 'ran'</script>",
    )


@pytest.fixture(scope="session")
def plant_game():
    """An operator without a network."""
    output = dg.BlackBox(
        lambda left: 6 * left["pump"] + 3 * left["$valve$"], ["pump", "$valve$"], maximize=True
    )
    return dg.Game(dg.Defender(2, 2), dg.Attacker(2, 2), dg.Operator(output))
