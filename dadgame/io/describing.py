"""The reverse of building: the keys of a scenario that describe a game."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from dadgame import plugins
from dadgame.contests.base import Contest, as_contest
from dadgame.contests.parameters import taken_apart
from dadgame.doubts import doubts_to
from dadgame.errors import DadgameError
from dadgame.frozen import Floats, Ints
from dadgame.game import Game
from dadgame.io.documents import parse_toml
from dadgame.io.keys import Document
from dadgame.io.scenario.building import FORMAT, build
from dadgame.limits import MAX_SCENARIO_BYTES
from dadgame.recourse.base import Components
from dadgame.recourse.linear.program import LinearProgram
from dadgame.recourse.network.columns import FLAGS
from dadgame.recourse.network.graph import Network
from dadgame.recourse.network.operators import MaxFlow, ShortestPath, SingleCommodity
from dadgame.recourse.network.tables import Labels
from dadgame.recourse.power.operator import DCPower
from dadgame.recourse.trips.operator import MultiCommodity

_BY_COMPONENT = ("unit_costs", "caps", "required", "existing", "weights", "forbidden", "failure")


def scenario_text(game: Game) -> str:
    """A scenario that needs no other file, once it is known to give the same game back."""
    import tomli_w

    try:
        text = tomli_w.dumps(describe(game))
        if len(text.encode()) > MAX_SCENARIO_BYTES:
            raise DadgameError(f"It would pass the limit of {MAX_SCENARIO_BYTES / 1e6:g} MB.")
        with doubts_to(lambda _: None):
            again = build(parse_toml("The scenario", text), {}, "").game
        if again.fingerprint != game.fingerprint:
            raise DadgameError("Reading it back would give another game.")
    except (TypeError, UnicodeError):
        cause = "It holds code, such as a contest that is not registered as a plug-in."
    except DadgameError as error:
        cause = str(error)
    else:
        return text
    raise DadgameError(
        f"This game cannot be saved as a scenario. {cause} Keep the files or the program that "
        "built it, or pickle it."
    )


def describe(game: Game, with_operator: bool = True) -> Document:
    """Where no key says what a contest is, the document holds its class or the contest itself.

    Unless `with_operator`, it holds the operator itself too, and leaves out `component_contests`.
    """
    components, named = game.recourse.components, dict(game.contests)
    operator = _operator(game, _contest_column(game, named)) if with_operator else game.operator
    document = {
        "format": FORMAT,
        "name": game.name,
        "description": game.description,
        "defender": _plain(game.defender, components),
        "attacker": _plain(game.attacker, components),
        "hazard": _hazard(game, with_operator),
        "contest": _contest(game.contest),
        "contests": {name: _contest(contest) for name, contest in named.items()},
        "operator": operator,
    }
    return {key: value for key, value in document.items() if value or key == "name"}


def _hazard(game: Game, with_operator: bool) -> Any:
    """The network is described without a hazard's columns, so their chances go by component."""
    table = _plain(game.hazard, game.recourse.components)
    if game.hazard is not None and with_operator:
        for keys, event in zip(table["events"], game.hazard.events, strict=True):
            if isinstance(event.failure, str):
                chances = zip(game.components, event.chances(game.recourse).tolist(), strict=True)
                keys["failure"] = {name: chance for name, chance in chances if chance}
    return table


def _plain(value: Any, components: Components | None = None, key: str = "") -> Any:
    """A value in TOML's types, without the fields left empty, and with components by name."""
    if components is not None and key in _BY_COMPONENT and isinstance(value, Mapping | tuple):
        names = [components.names[components.index(one, key)] for one in value]
        if isinstance(value, tuple):
            return names
        return dict(zip(names, map(_plain, value.values()), strict=True))
    if components is not None and attrs.has(type(value)):
        fields = ((field, getattr(value, field.name)) for field in attrs.fields(type(value)))
        return {
            field.name: _plain(inner, components, field.name)
            for field, inner in fields
            if inner or (inner != field.default and not (field.default == () and inner == {}))
        }
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(inner, components) for inner in value]
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15
        else value
    )


def _contest(contest: Contest) -> Any:
    if (parts := taken_apart(contest)) is None:
        return contest
    maker, arguments = parts
    keys = {
        key: _contest(value) if hasattr(value, "probabilities") else _plain(value)
        for key, value in arguments.items()
    }
    return {"kind": plugins.name_of("contest", maker) or maker, **keys}


def _contest_column(game: Game, named: dict[str, Contest]) -> dict[int, str]:
    """The name of each component's own contest. One that has no name is added to `named`."""
    components = game.recourse.components
    own = {components.index(key, "contests"): one for key, one in game.component_contests.items()}
    column, names = {}, {id(contest): name for name, contest in named.items()}
    for place, choice in {**components.contests, **own}.items():
        if not isinstance(choice, str) and id(choice) not in names:
            free = (f"contest{number}" for number in range(1, len(named) + 2))
            names[id(choice)] = next(name for name in free if name not in named)
            named[names[id(choice)]] = as_contest(choice)
        column[place] = choice if isinstance(choice, str) else names[id(choice)]
    return column


def _operator(game: Game, contests: Mapping[int, str]) -> Document:
    recourse = game.recourse
    model = plugins.name_of("operator", type(recourse))
    keys: Document = {"model": model} | ({"unit": game.operator.unit} if game.operator.unit else {})
    if model and isinstance(recourse, DCPower) and not contests:
        case = {key: _plain(cells) for key, cells in recourse.case.items()}
        return keys | {"vulnerable": list(recourse.vulnerable), "case": case}
    if model and isinstance(recourse, LinearProgram) and not contests:
        return keys | {
            key: _plain(one) for key, one in recourse.arguments().items() if one is not None
        }
    if not (model and isinstance(recourse, SingleCommodity | MultiCommodity)):
        own = " with contests of its own for some components" * bool(contests)
        raise DadgameError(f"A scenario has no keys for the operator {recourse!r}{own}.")
    if isinstance(recourse, MaxFlow | ShortestPath):
        keys |= {"source": list(recourse.source), "sink": list(recourse.sink)}
    if isinstance(recourse, MultiCommodity):
        keys |= _trips(recourse)
    elif np.isfinite(recourse.task.usual_penalty):
        keys["penalty"] = _plain(recourse.task.usual_penalty)
    return keys | _network(recourse.network, contests)


def _trips(recourse: MultiCommodity) -> Document:
    nodes, usual = recourse.network.nodes, float(recourse.trips.penalty.max())
    rows = [
        {"origin": nodes[origin], "destination": nodes[destination], "demand": _plain(demand)}
        | ({} if penalty == usual else {"penalty": _plain(penalty)})
        for origin, destination, demand, penalty in zip(*recourse.trips, strict=True)
    ]
    return {"penalty": _plain(usual), "trips": rows}


def _network(network: Network, contests: Mapping[int, str]) -> Document:
    """Each way of a link is a row of its own if the network is directed."""
    names = network.components.names

    def cells(row: int, name: str, data: Mapping[str, Floats], labels: Labels, owners: Ints) -> Any:
        numbers = (
            (column, data[column][row]) for column in data if not np.isnan(data[column][row])
        )
        found = {column: bool(cell) if column in FLAGS else cell for column, cell in numbers}
        found |= {
            key: labels[key][row] for key in ("label", "geometry") if row in labels.get(key, ())
        }
        if "geometry" in found:
            points = ", ".join(f"{x!r} {y!r}" for x, y in np.asarray(found["geometry"]).tolist())
            found["geometry"] = f"LINESTRING ({points})"
        if (owner := int(owners[row])) >= 0 and names[owner] != name:
            found["component"] = names[owner]
        found |= {"contest": contests[owner]} if owner in contests else {}
        return {column: _plain(cell) for column, cell in found.items()}

    on_nodes = network.node_data, network.node_labels, network.node_owners
    on_arcs = network.arc_data, network.arc_labels, network.arc_owners
    ends = [[network.nodes[node] for node in end] for end in (network.tails, network.heads)]
    link, met = "->" if network.directed else "--", set()
    arcs = []
    for arc, (tail, head) in enumerate(zip(*ends, strict=True)):
        # A parallel link would get a name of its own, unless it is told which it has.
        name = "" if (tail, head) in met else f"{tail}{link}{head}"
        arcs.append({"tail": tail, "head": head, **cells(arc, name, *on_arcs)})
        met.add((tail, head))
    nodes = [{"node": name, **cells(at, name, *on_nodes)} for at, name in enumerate(network.nodes)]
    return {"directed": network.directed, "nodes": nodes, "arcs": arcs}
