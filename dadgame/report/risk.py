"""The report's section on risk: the spread under one attack, and the worst under any."""

from dadgame.report.distribution import TAIL
from dadgame.report.findings import Assessment, Findings
from dadgame.report.names import title
from dadgame.report.narrative import baseline, digits_of
from dadgame.report.wording import aim, amount, digits_for, known, listed, percent, with_unit
from dadgame.results import Evaluation


def spread(findings: Findings) -> str:
    """How far a single outcome can fall from the average, under the one attack that is expected."""
    game, outcome, digits = findings.game, findings.plan.outcome, digits_of(findings)
    distribution, quantity = outcome.distribution, game.recourse.quantity
    low, high = (amount(distribution.values[end], digits) for end in (0, -1))
    settled = findings.solution.status == "optimal" and findings.solution.gap <= 1e-3
    attack = f"the attack that is worst {aim(game)}" if settled else "the worst attack found so far"
    if game.hazard is not None:
        attack = f"the hazard and {attack}" if game.attacked else "the hazard"
    if len(distribution.values) == 1 and outcome.interval is None:
        text = f"Under {attack}, the {quantity} is {with_unit(game, low)}."
    else:
        cause = "attack" if game.hazard is None else "event"
        kind = "an" if game.risk.neutral else "a weighted"
        worst = low if distribution.maximize else high
        chance = distribution.probabilities[0 if distribution.maximize else -1]
        text = (
            f"The {game.criterion} {quantity} is {kind} average, and one {cause} has one outcome. "
            f"Under {attack}, the {quantity} ranges from {low} to {with_unit(game, high)}, and "
            f"the chance that it is {worst} is {percent(chance)}."
        )
    if (interval := outcome.interval) is not None:
        score = "average" if game.risk.neutral else f"{game.criterion} {quantity}"
        least, most = (amount(end, digits_for(*interval)) for end in interval)
        text += (
            f" These figures come from {outcome.settings['samples']:,} random samples, so "
            f"rarer outcomes may be missing. With 95% confidence the {score} is {least} to {most}."
        )
    return text


def worst_possible(findings: Findings) -> str:
    """What an attacker who gambles can do to the plan."""
    game, worst, outcome = findings.game, findings.plan.worst, findings.plan.outcome.distribution
    doubt = "Another affordable attack may make a worse outcome possible."
    doubt = "A worse outcome may be possible." if game.hazard_only else doubt
    if worst is None:
        return doubt
    sign, digits = game.recourse.sign, digits_of(findings)
    usual = outcome.values[0 if outcome.maximize else -1]
    unsure = " A still worse outcome was not ruled out." * (not worst.settled)
    if sign * (usual - worst.value) <= 1e-9 * abs(usual):
        if unsure:
            return doubt
        if game.hazard_only:
            return "No worse outcome is possible."
        return "No affordable attack makes a worse outcome possible."
    damaged = [title(game, name) for name in worst.settings["states"]]
    cause = f", if it damages {listed(damaged)}" if 0 < len(damaged) <= 6 else ""
    value = with_unit(game, amount(worst.value, digits))
    other = "another affordable attack" if game.attacked else "a rarer outcome"
    return (
        f"That is not the worst that can happen: {other} can leave the "
        f"{game.recourse.quantity} at {value}{cause}.{unsure}"
    )


def risk_table(findings: Findings) -> tuple[list[str], dict[str, list[list[str]]]]:
    """The headers, and the rows under each heading, that set the plans' risks side by side."""
    plans = {"With the plan": findings.plan, "With your plan": findings.own}
    plans |= {"Perfect model's plan": findings.perfect, baseline(findings): findings.bare}
    shown: dict[str, Assessment] = {name: plan for name, plan in plans.items() if plan is not None}
    usual, digits = findings.unattacked.value, digits_of(findings)
    captions = [
        "Average",
        "Typical outcome (median)",
        f"Average of the worst {TAIL:.0%} of outcomes",
        "Worst outcome of that attack",
        f"Chance of doing worse than today's {amount(usual, digits)}",
    ]
    headers = [name + " (sampled)" * bool(plan.outcome.interval) for name, plan in shown.items()]
    columns = [_risks(plan.outcome, usual, digits) for plan in shown.values()]
    found = ", of those found" * bool(findings.cut_short)
    worst = [known(plan.worst, digits) if plan.worst else "unknown" for plan in shown.values()]
    rows = [list(row) for row in zip(captions, *columns, strict=True)]
    extreme = ["Worst possible outcome", *worst]
    if findings.game.hazard_only:
        del rows[captions.index("Worst outcome of that attack")]
        return headers, {"Under the hazard": [*rows, extreme]}
    return headers, {
        f"Under the one attack that is worst {aim(findings.game)}{found}": rows,
        "Under any affordable attack": [extreme],
    }


def _risks(evaluation: Evaluation, usual: float, digits: int) -> list[str]:
    distribution = evaluation.distribution
    worst = distribution.values[0 if distribution.maximize else -1]
    values = distribution.mean, distribution.quantile(0.5), distribution.cvar(TAIL), worst
    return [*(amount(value, digits) for value in values), percent(distribution.shortfall(usual))]
