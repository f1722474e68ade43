"""`dadgame check` and `dadgame example`."""

import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from dadgame.cli.delivery import print_json
from dadgame.cli.inputs import read_scenario, say_what_was_read
from dadgame.cli.options import AsJson, Overrides, Plugins, ScenarioPath
from dadgame.cli.terminal import amount, percent, say, show_table
from dadgame.doubts import counted, doubt, doubts_to

if TYPE_CHECKING:
    from dadgame.game import Game
    from dadgame.io.scenario import Scenario
    from dadgame.players.allocators import Allocator

_ROLES = {"tail": "Arcs", "node": "Nodes", "origin": "Trips"}
"""What a table holds, by a column that it must have."""


def check(
    scenario: ScenarioPath,
    overrides: Overrides = None,
    plugins: Plugins = None,
    as_json: AsJson = False,
) -> None:
    """Say how a scenario was understood, and warn of likely mistakes."""
    read = read_scenario(scenario, overrides, plugins)
    with redirect_stdout(sys.stderr):
        say_what_was_read(read)
        facts = _facts(read)
    if as_json:
        for text in facts["warnings"]:
            doubt(text)
        print_json(facts)
    else:
        _show(facts, read.game())


def example(
    name: Annotated[
        str | None, Argument(metavar="NAME", help="The example. Leave it out to list them.")
    ] = None,
    folder: Annotated[
        Path, Argument(metavar="DIR", help="Where to put it. It is created if need be.")
    ] = Path(),
) -> None:
    """Copy a bundled scenario to start from."""
    from dadgame.io.examples import available, copy_example

    if name is None:
        say("Copy one with: dadgame example NAME DIR")
        show_table(("", ""), available().items())
        return
    written = copy_example(name, folder)
    say(f"Wrote {', '.join(map(str, written))}.")
    say(f"Solve it with: dadgame solve {shlex.quote(str(written[0]))}")


def _facts(scenario: "Scenario") -> dict[str, Any]:
    """All that `check` reports, as `--json` prints it."""
    import attrs

    from dadgame.algorithms.feasibility.checks import preflight
    from dadgame.algorithms.feasibility.harmless_attacks import doubt_harmless_attacks
    from dadgame.cli.yardsticks import unattacked
    from dadgame.io.results import FORMAT
    from dadgame.recourse.network.operators import NetworkRecourse

    built = scenario.built
    game, recourse = built.game, built.game.recourse
    warnings = scenario.doubts()
    with doubts_to(warnings.append):
        preflight(game)
        doubt_harmless_attacks(game, thorough=True)
    facts = {"format": FORMAT, "kind": "check", "name": game.name, "model": built.model}
    if isinstance(recourse, NetworkRecourse):
        network = recourse.network
        facts |= {"nodes": len(network.nodes), "arcs": len(network.two_way)}
        facts |= {"two_way": int(network.two_way.sum())}
        facts |= {"directed": network.directed, "source": recourse.source, "sink": recourse.sink}
    label, value = unattacked(game, 0 * game.defenses.least)
    return facts | {
        "components": len(game.components),
        "_".join(label.lower().split()): value,
        "tables": [attrs.asdict(account) for account in built.accounts],
        "warnings": warnings,
        "fingerprint": game.fingerprint,
    }


def _show(facts: dict[str, Any], game: "Game") -> None:
    from dadgame.report.uncertainty import aim_in_words, hazard_in_words

    say(facts["name"], "bold")
    rows = [("Model", facts["model"])]
    if "arcs" in facts:
        links = counted(facts["arcs"], "directed arc" if facts["directed"] else "undirected edge")
        if facts["directed"] and facts["two_way"]:
            links = f"{counted(facts['arcs'], 'link')}, of which {facts['two_way']:,} two-way"
        rows.append(("Network", f"{counted(facts['nodes'], 'node')}, {links}"))
        words = getattr(game.recourse, "end_words", ())
        rows += zip(
            map(str.capitalize, words), map(_first, (facts["source"], facts["sink"])), strict=True
        )
    rows.append(("Components", f"{len(game.components):,}: {_first(game.components)}"))
    rows.append(("Defender", _means(game.defender)))
    for name, probability, own in game.opponents:
        chance = f"chance {percent(probability)}, " * bool(name)
        rows.append((f"Attacker {name}".strip(), chance + _means(own.attacker)))
    rows += [("Hazard", hazard_in_words(game))] if game.hazard else []
    rows += [] if game.risk.neutral else [("Risk", aim_in_words(game))]
    rows.append(("Contest", repr(game.contest)))
    rows += [(f"Contest {name}", repr(contest)) for name, contest in game.contests.items()]
    for key in facts.keys() & {"unattacked", "with_nothing_lost"}:
        value = f"{game.recourse.quantity} {amount(facts[key])}"
        rows.append((key.replace("_", " ").capitalize(), value))
    show_table(("", ""), rows)
    for table in facts["tables"]:
        used = (ours if ours == own else f"{ours} = {own}" for ours, own in table["used"].items())
        columns = [("Columns used", ", ".join(used))]
        columns.append(("Columns ignored", _first(table["ignored"], 30)))
        role = next(role for column, role in _ROLES.items() if column in table["used"])
        origin = "" if table["format"] == "inline" else f" from {table['name']}"
        size = counted(table["rows"], "row")
        show_table(("", ""), columns, f"{role}{origin} ({table['format']}, {size})")
    say()
    for warning in facts["warnings"]:
        say(f"Warning: {warning}", "yellow")
    if not facts["warnings"]:
        say("No likely mistakes found.")


def _means(player: "Allocator") -> str:
    """A player's budget and limits, on one line."""
    import attrs

    words = [f"budget {amount(player.budget)}", f"max_units {amount(player.max_units)}"]
    for key, given in list(attrs.asdict(player, recurse=False).items())[2:]:
        if given and key != "risk":
            words.append(key if given is True else f"{key} ({len(given):,})")
    return ", ".join(words)


def _first(names: Any, most: int = 4) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest or "none"
