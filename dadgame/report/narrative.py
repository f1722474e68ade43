"""The report's findings in plain words. Every claim is worded by what was proven."""

import math
from typing import NamedTuple

from dadgame.report.distribution import TAIL
from dadgame.report.findings import Findings
from dadgame.report.stakes import stakes
from dadgame.report.wording import amount, counted, digits_for, known, listed, percent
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
    names = [stake.name for stake in stakes(findings.game, solution) if stake.defense]
    if not names:
        if solution.status != "optimal":
            return "There is no plan to recommend yet."
        return "Add no defense." if solution.settled else "No defense was found to help."
    if len(names) <= 3 and sum(map(len, names)) <= 60:
        return f"Defend {listed(names)}."
    units = counted(sum(solution.defense.values()), "unit")
    return f"Spread {units} of defense over the {counted(len(names), 'component')} listed below."


def promise(findings: Findings) -> str:
    """What the plan guarantees, and what doing nothing would."""
    solution, undefended, digits = findings.solution, findings.undefended, _digits(findings)
    if not math.isfinite(solution.value):
        return "Nothing is proven yet about how this plan fares."
    side = "at least" if solution.maximize else "at most"
    text = (
        f"Whatever the attacker does within its budget, the expected "
        f"{findings.game.recourse.quantity} is then {side} {amount(solution.value, digits)}."
    )
    without = known(undefended, digits)
    if not solution.defense or without == "unknown":
        return text
    if solution.settled and without == amount(solution.value, digits):
        return f"{text} {_baseline(findings)}, it would be the same."
    return f"{text} {_baseline(findings)}, the worst attack leaves it {_after(without)}."


def proof(findings: Findings) -> str:
    """How sure it is that no plan is better."""
    solution = findings.solution
    limit = solution.upper_bound if solution.maximize else solution.lower_bound
    reach = amount(limit, digits_for(limit, solution.value))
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
    digits, value = _digits(findings), findings.solution.value
    guarantee = amount(value, digits) if math.isfinite(value) else "unknown"
    return [
        Figure("Today, with no attack", known(findings.unattacked, digits), None, "plain"),
        Figure(
            f"Attacked, {_baseline(findings).lower()}",
            known(findings.undefended, digits),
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
        ("The best plan for the real game", comparison.imperfect, "defense"),
    ]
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


def risk(findings: Findings) -> str:
    """How far a single outcome can fall from the average."""
    distribution, quantity = findings.outcome.distribution, findings.game.recourse.quantity
    low, high, digits = distribution.values[0], distribution.values[-1], _digits(findings)
    settled = findings.solution.status == "optimal" and findings.solution.gap <= 1e-3
    attack = "the worst attack" if settled else "the worst attack found so far"
    if len(distribution.values) == 1 and findings.outcome.interval is None:
        text = (
            f"Under {attack}, nothing is left to chance: the {quantity} is {amount(low, digits)}."
        )
    else:
        worst = low if distribution.maximize else high
        chance = distribution.probabilities[0 if distribution.maximize else -1]
        text = (
            f"The expected {quantity} is an average, and one attack has one outcome. Under "
            f"{attack}, the {quantity} ranges from {amount(low, digits)} to {amount(high, digits)}"
            f", and the chance that it is {amount(worst, digits)} is {percent(chance)}."
        )
    if (interval := findings.outcome.interval) is not None:
        least, most = (amount(end, digits_for(*interval)) for end in interval)
        text += (
            f" These figures come from {findings.outcome.settings['samples']:,} random samples, so "
            f"rarer outcomes may be missing. With 95% confidence the average is {least} to {most}."
        )
    return text


def risk_table(findings: Findings) -> tuple[list[str], list[list[str]]]:
    """The headers and rows that set the plans' risks side by side."""
    plans = {"With the plan": findings.outcome}
    if findings.comparison is not None:
        plans["Perfect model's plan"] = findings.comparison.perfect_plan
    plans[_baseline(findings)] = findings.undefended
    usual, digits = findings.unattacked.value, _digits(findings)
    captions = [
        "Average",
        "Typical outcome (median)",
        f"Average of the worst {TAIL:.0%} of outcomes",
        "Worst outcome",
        f"Chance of doing worse than today's {amount(usual, digits)}",
    ]
    headers = [name + " (sampled)" * bool(plan.interval) for name, plan in plans.items()]
    columns = [_risks(plan, usual, digits) for plan in plans.values()]
    return headers, [list(row) for row in zip(captions, *columns, strict=True)]


def _risks(evaluation: Evaluation, usual: float, digits: int) -> list[str]:
    distribution = evaluation.distribution
    worst = distribution.values[0 if distribution.maximize else -1]
    values = distribution.mean, distribution.quantile(0.5), distribution.cvar(TAIL), worst
    return [*(amount(value, digits) for value in values), percent(distribution.shortfall(usual))]


def _digits(findings: Findings) -> int:
    results = findings.solution, findings.undefended, findings.unattacked
    return digits_for(*(result.value for result in results))


def _baseline(findings: Findings) -> str:
    required = findings.game.defenses.least.any()
    return "With only the required defense" if required else "Without the plan"


def _after(value: str) -> str:
    """A value as `known` words it, fitted to follow "leaves it"."""
    if " to " in value:
        return f"between {value.replace(' to ', ' and ')}"
    return value if value.startswith("at ") else f"at {value}"
