"""The report's section on who loses service, or on what the components carry."""

from collections.abc import Mapping
from typing import NamedTuple

from dadgame.evaluators.impact import TIES, Impact
from dadgame.game import Game
from dadgame.report.findings import Findings
from dadgame.report.names import capitalized, node_titles, title
from dadgame.report.narrative import baseline
from dadgame.report.wording import aim, amount, counted, demand_unit, listed, percent, under

MAX_ROWS = 10
NAMED = 3
"""The places that the paragraph names."""


class Service(NamedTuple):
    """A heading, a paragraph, a table and the note under it."""

    heading: str
    text: str
    headers: list[str]
    rows: list[list[str]]
    note: str
    total: list[str] | None = None


def service(findings: Findings) -> Service | None:
    """None for an operator without flows, or if there was no time."""
    game, planned, calm = findings.game, findings.plan.impact, findings.calm
    if planned is None or calm is None:
        return None
    plans = {"With the plan": planned}
    if findings.own and findings.own.impact:
        plans["With your plan"] = findings.own.impact
    if findings.bare.impact:
        plans[baseline(findings)] = findings.bare.impact
    note = (
        f"Each plan faces the one attack that is worst for it {aim(game)}; another attack would "
        f"hit other places. {TIES}"
    )
    note = TIES if game.hazard_only else note
    if any(one.samples for one in (calm, *plans.values())):
        note += " These figures are estimates from random samples."
    if any(any(one.unserved.values()) for one in plans.values()):
        return _shortfalls(game, calm, plans, note)
    return _flows(game, calm, plans, note)


def _shortfalls(game: Game, calm: Impact, plans: Mapping[str, Impact], note: str) -> Service:
    planned, unit = plans["With the plan"], f" {demand_unit(game)}".rstrip()
    usual = 0 if game.hazard_only else sum(calm.unserved.values())
    columns = {"With no attack": calm, **plans} if usual else plans
    short = [node for node in planned.demand if any(one.unserved[node] for one in columns.values())]
    short.sort(key=lambda node: [-one.unserved[node] for one in plans.values()])
    largest = sorted(short, key=lambda node: -max(one.unserved[node] for one in plans.values()))
    kept = {*short[:NAMED], *largest[:MAX_ROWS]}  # also those whom the plan spares
    shown, rest = ([node for node in short if (node in kept) == side] for side in (True, False))
    titles = node_titles(game, shown)

    def cells(nodes: list[str]) -> list[str]:
        amounts = planned.demand, *(one.unserved for one in columns.values())
        return [_cell(sum(by_node[node] for node in nodes)) for by_node in amounts]

    rows = [
        [capitalized(name, game), *cells([node]), _chance(planned.chance_short[node])]
        for node, name in zip(shown, titles, strict=True)
    ]
    rows += [[f"{len(rest):,} more", *cells(rest), ""]] if rest else []
    total, wanted = sum(planned.unserved.values()), sum(planned.demand.values())
    hit = [name for node, name in zip(shown, titles, strict=True) if planned.unserved[node]]
    case = under(game, f"the attack that is worst {aim(game)}")
    text = f"With the plan, all demand is met {case}."
    if total:
        count = sum(map(bool, planned.unserved.values()))
        where = (
            f"at {listed(hit)}"
            if count <= NAMED
            else f"at {count:,} places, most of all {listed(hit[:NAMED])}"
        )
        case = "Under the hazard," if game.hazard_only else "Attacked"
        text = (
            f"{case} with the plan in place, {amount(total)}{unit} of the demand "
            f"({percent(total / wanted)}) goes unmet on average, {where}."
        )
    if usual:
        text += f" Even with no attack, {amount(usual)}{unit} goes unmet."
    headers = [f"Expected unmet demand{unit and ','}{unit}", "Demand", *columns]
    headers.append("Chance of a shortfall, with the plan")
    everyone = ["All demand", *cells(list(planned.demand)), ""]
    return Service("Who loses service", text, headers, rows, note, everyone)


def _flows(game: Game, calm: Impact, plans: Mapping[str, Impact], note: str) -> Service | None:
    planned, unit = plans["With the plan"].flows, f" {demand_unit(game)}".rstrip()
    change = {name: abs(planned[name] - usual) for name, usual in calm.flows.items()}
    least = 1e-9 * max(calm.flows.values(), default=0)
    changed = sorted(
        (name for name in change if change[name] > least), key=lambda name: -change[name]
    )
    if not changed:
        return None
    columns = plans if game.hazard_only else {"With no attack": calm, **plans}
    rows = [
        [
            capitalized(title(game, name), game),
            *(_cell(one.flows[name]) for one in columns.values()),
        ]
        for name in changed[:MAX_ROWS]
    ]
    case = "With the plan" if game.hazard_only else "Under attack"
    text = f"{case}, the use of {counted(len(changed), 'component')} changes."
    text += " These change the most." * (len(changed) > MAX_ROWS)
    text += " All demand is still met." * bool(calm.demand)
    headers = [f"Expected use{unit and ','}{unit}", *columns]
    return Service(f"How the system is run {under(game, 'attack')}", text, headers, rows, note)


def _cell(value: float) -> str:
    return amount(value) if value else "–"


def _chance(chance: float) -> str:
    return percent(min(chance, 1)) if chance else "–"
