"""The report's findings in plain words. Every claim is worded by what was proven."""

import math
from typing import NamedTuple

from dadgame.analysis.regret import regret_bounds
from dadgame.game import Game
from dadgame.report.budget_curve import BudgetPoint
from dadgame.report.findings import Findings
from dadgame.report.names import capitalized, title
from dadgame.report.plan_entries import plan_entries
from dadgame.report.uncertainty import assurance, estimate
from dadgame.report.wording import (
    a_value,
    amount,
    bracket,
    counted,
    digits_for,
    known,
    listed,
    percent,
    under,
    with_unit,
)
from dadgame.results import Evaluation, Solution

_STOPS = {
    "time_limit": "at its time limit",
    "stalled": "where its bounds could move no further",
    "interrupted": "by hand",
}


class Figure(NamedTuple):
    """A number with its caption, and the length of its bar from 0 to 1 if it has one."""

    caption: str
    text: str
    share: float | None
    tone: str


def headline(findings: Findings) -> str:
    """The recommendation in one line."""
    solution = findings.solution
    names = [entry.title for entry in plan_entries(findings.game, solution) if entry.defense]
    if not names:
        if solution.status not in ("optimal", "sampled"):
            return "There is no plan to recommend yet."
        return "Add no defense." if solution.settled else "No defense was found to help."
    if len(names) <= 4 and sum(map(len, names)) <= 90:
        return f"Defend {listed(names)}."
    units = counted(sum(solution.defense.values()), "unit")
    return f"Spread {units} of defense over the {counted(len(names), 'component')} listed below."


def promise(findings: Findings) -> str:
    """What the plan guarantees, and what doing nothing would."""
    solution, undefended, digits = findings.solution, findings.bare.outcome, digits_of(findings)
    if not math.isfinite(solution.value):
        return "Nothing is proven yet about how this plan fares."
    game, side = findings.game, "at least" if solution.maximize else "at most"
    value = with_unit(game, amount(solution.value, digits))
    case = "Whatever the attacker does within its budget"
    case = "Under the hazard" if game.hazard_only else case
    text = f"{case}, the {game.criterion} {game.recourse.quantity} is then {side} {value}."
    text = text if solution.interval is None else estimate(game, solution)
    without = known(undefended, digits)
    if not solution.defense or without == "unknown":
        return text
    left = with_unit(game, _after(without))
    if solution.settled and without == amount(solution.value, digits):
        return f"{text} {baseline(findings)}, it would be the same."
    cause = "the hazard" if game.hazard_only else "the worst attack"
    return f"{text} {baseline(findings)}, {cause} leaves it {left}."


def proof(findings: Findings) -> str:
    """How sure it is that no plan is better."""
    solution = findings.solution
    if solution.interval is not None:
        return assurance(findings.game, solution)
    limit = solution.upper_bound if solution.maximize else solution.lower_bound
    reach = with_unit(findings.game, amount(limit, digits_for(limit, solution.value)))
    if solution.status == "optimal" and solution.settled:
        return "It is proven that no plan within the budget does better."
    if solution.status == "optimal":
        return f"It is proven that no plan within the budget does better than {reach}."
    stop = f"The search was stopped {_STOPS[solution.status]}, so a better plan may exist"
    if math.isfinite(limit):
        return f"{stop}, though none can beat {reach}."
    return f"{stop}. Run it for longer to learn by how much."


def key_figures(findings: Findings) -> list[Figure]:
    """The guarantee between the two values that put it in proportion."""
    solution, played, digits = findings.solution, findings.plan.outcome, digits_of(findings)
    guarantee = amount(solution.value, digits)
    if solution.interval:
        guarantee = f"about {guarantee}"
    elif solution.status in _STOPS:  # the plan may do as well as against the worst attack found
        hope = played.upper_bound if solution.maximize else played.lower_bound
        low, high = sorted([solution.value, hope])
        guarantee = bracket(low, high, digits) if math.isfinite(solution.value) else "unknown"
    if findings.game.hazard_only:
        bare = Figure(baseline(findings), known(findings.bare.outcome, digits), None, "attack")
        return [bare, Figure("With the plan", guarantee, None, "defense")]
    return [
        Figure("Today, with no attack", known(findings.unattacked, digits), None, "plain"),
        Figure(
            f"Attacked, {baseline(findings).lower()}",
            known(findings.bare.outcome, digits),
            None,
            "attack",
        ),
        Figure("Attacked, with the plan", guarantee, None, "defense"),
    ]


def compared_figures(findings: Findings) -> list[Figure]:
    """The perfect model's promise, what its plans deliver, and the real optimum."""
    comparison = findings.comparison
    if comparison is None:
        return []
    rows: list[tuple[str, Solution | Evaluation | None, str]] = [
        ("What the perfect model promises", comparison.perfect, "plain"),
        ("What its plan really delivers", comparison.perfect_plan, "attack"),
        ("The best of its tied plans", comparison.ties.best, "faded"),
        ("The worst of its tied plans", comparison.ties.worst, "faded"),
        ("Its plan without the all-or-nothing rule", comparison.one_unit_plan, "attack"),
        ("The best plan for the real game", comparison.imperfect, "defense"),
    ]
    if comparison.one_unit == comparison.perfect:
        del rows[4]
    if comparison.ties.count < 2:
        del rows[2:4]
    shown = [(caption, result, tone) for caption, result, tone in rows if result is not None]
    values = [result.value for _, result, _ in shown]
    settled = all(result.status not in _STOPS for _, result, _ in shown)
    longest = max(values) if settled and min(values) >= 0 else 0
    digits = digits_for(*values)
    return [
        Figure(caption, known(result, digits), result.value / longest if longest else None, tone)
        for caption, result, tone in shown
    ]


def own_plan(findings: Findings) -> str:
    """How the user's plan stands against the best."""
    assert findings.own is not None
    game, solution, own, digits = (
        findings.game,
        findings.solution,
        findings.own.outcome,
        digits_of(findings),
    )
    least, most = regret_bounds(solution, own)
    case = under(game, "the attack that is worst for it").capitalize()
    text = (
        f"{case}, your plan's {game.criterion} "
        f"{game.recourse.quantity} is {with_unit(game, known(own, digits))}."
    )
    if not most:
        return f"{text} No plan within the budget does better, so there is no need to change it."
    if not least:
        return f"{text} It is not proven that the recommended plan does better."
    hedge = (
        "about "
        if own.interval or solution.interval
        else ""
        if solution.settled and own.settled
        else "at least "
    )
    gain = with_unit(game, amount(least)) + (
        f" ({percent(least / abs(own.value))})" if own.value else ""
    )
    return f"{text} The recommended plan does better by {hedge}{gain}."


def own_rows(findings: Findings) -> list[list[str]]:
    """The two plans side by side, with the attack that the user's must expect."""
    assert findings.own is not None
    game, own, best = findings.game, findings.own.outcome, findings.solution.defense
    return [
        [
            capitalized(title(game, name), game),
            *(amount(plan[name]) if name in plan else "–" for plan in (own.defense, best)),
            f"{change:+.4g}" if (change := best.get(name, 0) - own.defense.get(name, 0)) else "–",
            amount(own.attack[name]) if name in own.attack else "–",
        ]
        for name in dict.fromkeys([*own.defense, *best, *own.attack])
    ]


def candidate(findings: Findings) -> str:
    """The plan that looked best when the search stopped, or "" if there is none."""
    game, found = findings.game, findings.solution.candidate
    if found is None or game.recourse.sign * (found.value - findings.solution.value) <= 0:
        return ""
    units = [f"{title(game, name)} ({amount(units)})" for name, units in found.defense.items()]
    plan = f"a plan that defends {listed(units, 40) or 'nothing'}"
    plan = "this plan" if found.defense == findings.solution.defense else plan
    return (
        f"The worst attack found against {plan} leaves {a_value(game)} of "
        f"{with_unit(game, amount(found.value, digits_of(findings)))}. A worse attack may exist, "
        "so this is no guarantee."
    )


def more_budget(findings: Findings) -> str:
    """What the next step up and the next step down in the budget are worth."""
    game, curve, budget = findings.game, findings.curve, findings.game.defenses.budget
    richer = [point for point in curve if point.budget > budget]
    poorer = [point for point in curve if point.budget < budget]
    case = under(game, "the attack that is worst for it")
    text = f"Each point is the best plan for that budget, {case}."
    for here in (point for point in curve if point.budget == budget):
        better = [point for point in richer if not math.isclose(point.value, here.value)]
        for there in better[:1] or [point for point in richer[-1:] if point.proven]:
            gain = _step(game, here, there)
            text += f" Raising the budget to {amount(there.budget, 9)} would gain {gain}."
        for there in (point for point in poorer[-1:] if point.proven and here.proven):
            loss = _step(game, here, there)
            text += f" A budget of {amount(there.budget, 9)} would lose {loss}."
    return text


def _step(game: Game, here: BudgetPoint, there: BudgetPoint) -> str:
    if math.isclose(here.value, there.value):
        return "nothing"
    hedge = "" if here.proven and there.proven else "at least " if here.proven else "about "
    return hedge + with_unit(game, amount(abs(there.value - here.value)))


def digits_of(findings: Findings) -> int:
    """Enough to tell the key figures apart."""
    results = findings.solution, findings.bare.outcome, findings.unattacked
    return digits_for(*(result.value for result in results))


def baseline(findings: Findings) -> str:
    """What to call the system as it would be without the plan."""
    required = findings.game.defenses.least.any()
    return "With only the required defense" if required else "Without the plan"


def _after(value: str) -> str:
    """A value as `known` words it, fitted to follow "leaves it"."""
    if " to " in value:
        return f"between {value.replace(' to ', ' and ')}"
    return value if value.startswith("at ") else f"at {value}"
