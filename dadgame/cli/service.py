"""Who loses service, what the components carry, and how bad it can get, for the terminal."""

from dadgame.cli import yardsticks
from dadgame.cli.terminal import amount, percent, plan_text, say, show_table
from dadgame.evaluators.impact import TIES, Impact
from dadgame.game import Game
from dadgame.recourse.network.operators import NetworkRecourse
from dadgame.report.names import node_label
from dadgame.report.wording import with_unit
from dadgame.results import Evaluation

MAX_ROWS = 8
"""Of a table that is not the point of its command."""
MAX_OWN_ROWS = 40


def labeled(game: Game, name: str) -> str:
    """A component's name, which plans use, and its label if it has one."""
    recourse = game.recourse
    labels = recourse.network.component_labels if isinstance(recourse, NetworkRecourse) else {}
    return f"{name} ({labels[name]})" if labels.get(name, name) != name else name


def show_impact(game: Game, impact: Impact) -> None:
    """Print the attack, the shortfalls and the flows."""
    if game.name:
        say(game.name, "bold")
    for kind, attack in (impact.attacks or {"": impact.attack}).items():
        if not game.hazard_only:
            say(f"The attack{kind and ' of the type '}{kind} is {plan_text(attack)}.")
    if impact.status not in ("exact", "sampled") and game.attacked:
        say("The search was cut short, so a worse attack may exist.")
    if impact.demand and not any(impact.unserved.values()):
        say("All demand is met.")
    show_shortfalls(game, impact, MAX_OWN_ROWS, remark=False)
    used = sorted(filter(impact.flows.get, impact.flows), key=lambda name: -impact.flows[name])
    rows = ((labeled(game, name), impact.flows[name]) for name in used[:MAX_OWN_ROWS])
    show_table(("Component", "Use"), rows, f"Expected use{_of(len(used), MAX_OWN_ROWS)}")
    say()
    say(_remark(impact))


def show_shortfalls(game: Game, impact: Impact, most: int = MAX_ROWS, remark: bool = True) -> None:
    """Print the nodes that lose the most, if any demand goes unmet."""
    unserved, labels = impact.unserved, {}
    if not (short := sorted(filter(unserved.get, unserved), key=lambda node: -unserved[node])):
        return
    if isinstance(game.recourse, NetworkRecourse):
        network = game.recourse.network
        labelled = network.node_labels.get("label", ())
        labels = {network.nodes[node]: f" ({node_label(network, node)})" for node in labelled}
    rows = (
        (
            node + labels.get(node, ""),
            unserved[node],
            impact.demand[node],
            percent(impact.chance_short[node]),
        )
        for node in short[:most]
    )
    under = "" if game.hazard_only else " under this attack"
    title = f"Expected unmet demand{under}{_of(len(short), most)}"
    show_table(("Node", "Unmet", "Demand", "Chance of any"), rows, title)
    if remark:
        say(f"  {_remark(impact)}", "dim")


def show_worst_case(game: Game, worst: Evaluation) -> None:
    """Print the worst outcome that any attack makes possible, or what is known about it."""
    value = amount(worst.value)
    if not worst.settled:
        value = yardsticks.between(worst.lower_bound, worst.upper_bound)
    cause = "the hazard" if game.hazard_only else "any affordable attack"
    value = with_unit(game, value)
    say()
    say(f"The worst {game.recourse.quantity} that {cause} makes possible is {value}.")


def _of(count: int, most: int) -> str:
    return f" (the {most} largest of {count:,})" if count > most else ""


def _remark(impact: Impact) -> str:
    return TIES + (f" It is estimated from {impact.samples:,} samples." if impact.samples else "")
