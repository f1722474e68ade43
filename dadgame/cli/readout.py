"""A solution or an evaluation, for a reader who does not know the paper."""

import math

import attrs

from dadgame.cli import yardsticks
from dadgame.cli.breakdown import show_breakdowns
from dadgame.cli.progress import working
from dadgame.cli.risk import Risk
from dadgame.cli.service import labeled, show_shortfalls, show_worst_case
from dadgame.cli.terminal import amount, note, percent, say, show_table
from dadgame.errors import DadgameError
from dadgame.evaluators.impact import impact_of
from dadgame.evaluators.worst_outcome import worst_case_of
from dadgame.frozen import Allocation
from dadgame.game import Game
from dadgame.report.plan_entries import PlanEntry, plan_entries, plans_of
from dadgame.report.uncertainty import assurance, estimate
from dadgame.report.wording import a_value, measure, with_unit
from dadgame.results import Candidate, Evaluation, Solution
from dadgame.runtime.clock import Clock

MAX_HAZARDS = 20
"""How many unattacked components that can fail are listed."""
STOPPED = {
    "time_limit": "Stopped at the time limit",
    "stalled": "Stopped where the bounds could move no further",
    "interrupted": "Interrupted",
}


def show_solution(game: Game, solution: Solution) -> None:
    """Print the verdict, both plans, and the value beside its yardsticks."""
    _show_name(game)
    for sentence in _verdict(game, solution):
        say(sentence)
    if not math.isfinite(solution.value) and not solution.defense:
        return
    model, played = game, solution
    if solution.strategy == "perfect":
        # Its value and its survivals are those of the classic model, whose plans are 0 or 1.
        model = game.with_perfect_hardening()
        defense, attack = dict.fromkeys(solution.defense, 1), dict.fromkeys(solution.attack, 1)
        attacks = {name: dict.fromkeys(plan, 1) for name, plan in solution.attacks.items()}
        played = attrs.evolve(solution, defense=defense, attack=attack, attacks=attacks)
    survival = {one.name: one.survival for one in plan_entries(model, played)}
    touched = [
        one._replace(survival=survival.get(one.name, 1)) for one in plan_entries(game, solution)
    ]
    worst = "Worst attack" if solution.status == "optimal" else "Worst attack found"
    _show_plans(game, touched, worst)
    show_breakdowns(game, {"Value": solution})
    clock = yardsticks.spare_time(solution)
    if solution.strategy != "perfect":
        _show_consequences(game, solution, Clock(clock.remaining / 2))
    _show_values(model, played, Clock(max(clock.remaining, yardsticks.MOMENT)))
    if solution.candidate is not None:
        _show_candidate(game, solution.candidate, solution.defense)


def _show_candidate(game: Game, candidate: Candidate, defense: Allocation) -> None:
    same = candidate.defense == defense
    say(
        f"Unproven: the worst attack found against {'this' if same else 'the most promising'} "
        f"defense leaves {a_value(game)} of {amount(candidate.value)}. "
        "A worse attack may exist."
    )
    if not same:
        show_table(("Component", "Units"), candidate.defense.items(), "Most promising defense")


def show_evaluation(
    game: Game, evaluation: Evaluation, risk: Risk, attack_given: bool, clock: Clock
) -> None:
    """Print the score, both plans, and the spread of outcomes."""
    _show_name(game)
    stopped, quantity = STOPPED.get(evaluation.status), game.recourse.quantity
    proven = evaluation.settled or (
        evaluation.status == "sampled" and "attack" not in evaluation.settings
    )
    attack = "Given attack" if attack_given else "Worst attack" if proven else "Worst attack found"
    value = with_unit(game, amount(evaluation.value))
    under = f" under the {attack.lower()}" * (not game.hazard_only)
    say(f"The {game.criterion} {quantity} is {value}{under}.")
    if evaluation.interval is not None:
        say(
            f"This is an estimate from {evaluation.settings['samples']:,} samples, with a 95% "
            f"confidence interval of {yardsticks.between(*evaluation.interval)}."
        )
    remarks = [f"{stopped}."] if stopped else []
    if not (proven or attack_given):
        bounds = yardsticks.between(evaluation.lower_bound, evaluation.upper_bound)
        remarks.append(f"Under the true worst attack it is {bounds}.")
    if remarks:
        say(" ".join(remarks))
    _show_plans(game, plan_entries(game, evaluation), attack)
    show_breakdowns(game, {"Value": evaluation})
    among = "" if evaluation.interval is None else ", among the samples"
    risk.show(f"The {quantity} that can result from this attack{among}", evaluation.maximize)
    _show_consequences(game, evaluation, clock)


def _show_consequences(game: Game, result: Solution | Evaluation, clock: Clock) -> None:
    """Who loses service, and the worst possible outcome, as far as the clock allows."""
    defense, attack = plans_of(game, result)
    if result.status == "interrupted" or not game.defenses.allows(defense):
        return
    with working("Finding the worst possible outcome"):
        impact = impact_of(game, defense, attack, Clock(clock.remaining / 2))
        if impact is not None and impact.status == "interrupted":
            raise KeyboardInterrupt
        worst = worst_case_of(game, defense, attack, clock.remaining)
    if impact is not None:
        show_shortfalls(game, impact)
    show_worst_case(game, worst)
    if worst.status == "interrupted":
        raise KeyboardInterrupt


def _show_name(game: Game) -> None:
    if game.name:
        say(game.name, "bold")


def _verdict(game: Game, solution: Solution) -> list[str]:
    took = f"{solution.strategy}, {solution.seconds:.2f} s"
    if solution.interval is not None:
        how = STOPPED.get(solution.status, "Sampled")
        model = " This is the model in which hardening never fails." * (
            solution.strategy == "perfect"
        )
        return [f"{how} ({took}).{model}", estimate(game, solution), assurance(game, solution)]
    side = "at least" if solution.maximize else "at most"
    promise = f"{a_value(game)} of {side} {with_unit(game, amount(solution.value))}"
    if solution.status == "optimal":
        within = f" to within {percent(solution.gap)}" if solution.gap > 1e-6 else ""
        sentences = [f"This defense is optimal{within} ({took})."]
    else:
        sentences = [f"{STOPPED[solution.status]} ({took}), with the best defense so far."]
    trivial = game.recourse.sign * solution.value <= game.recourse.payoff_range[0]
    if trivial and solution.status != "optimal":
        sentences = [f"{STOPPED[solution.status]} ({took}), before any guarantee was proven."]
    elif solution.strategy == "perfect":
        sentences.append(f"If hardening never fails, it guarantees {promise}.")
        sentences.append("`dadgame compare` shows what it delivers under the scenario's contests.")
    else:
        sentences.append(f"It guarantees {promise}, whatever the attack.")
    rival = solution.upper_bound if solution.maximize else solution.lower_bound
    if solution.gap > 1e-6 and math.isfinite(rival):
        gap = f" (a gap of {percent(solution.gap)})" if math.isfinite(solution.gap) else ""
        better = "more" if solution.maximize else "less"
        sentences.append(f"No defense guarantees {better} than {amount(rival)}{gap}.")
    return sentences


def _show_plans(game: Game, touched: list[PlanEntry], attack_title: str) -> None:
    defended = [one for one in touched if one.defense]
    attacked = [one for one in touched if one.attack]
    hazards = [one for one in touched if one.at_risk and not one.attack]
    hazards.sort(key=lambda one: one.survival)
    spent = sum(one.defense * game.defenses.prices[one.component] for one in defended)
    show_table(
        ("Component", "Units"),
        ((labeled(game, one.name), one.defense) for one in defended),
        f"Defense (spends {amount(spent)} of {amount(game.defenses.budget)})",
    )
    spent = sum(one.attack * game.attacks.prices[one.component] for one in attacked)
    spending = f"spends {amount(spent)} of {amount(game.attacks.budget)}"
    if not game.hazard_only:
        show_table(
            ("Component", "Units", "Defense", "Survives"),
            (
                (labeled(game, one.name), one.attack, one.strength, percent(one.survival))
                for one in attacked
            ),
            f"{attack_title} ({'the most of any type' if game.attacker.types else spending})",
        )
    if hazards:
        listed = f" (the {MAX_HAZARDS} likeliest of {len(hazards):,})"
        show_table(
            ("Component", "Defense", "Survives"),
            (
                (labeled(game, one.name), one.strength, percent(one.survival))
                for one in hazards[:MAX_HAZARDS]
            ),
            f"Can fail unattacked{listed if len(hazards) > MAX_HAZARDS else ''}",
        )


def _show_values(game: Game, solution: Solution, clock: Clock) -> None:
    """The yardsticks come last, so that trouble with them never costs the plan."""
    value: float | str = solution.value
    if solution.status != "optimal" and not solution.interval:  # only the guarantee is known
        value = yardsticks.between(*sorted([solution.value, game.recourse.sign * math.inf]))
    rows: list[yardsticks.Row] = [("With this defense", value)]
    stopped = None
    try:
        with working("Finding the worst attack on the undefended system"):
            rows.insert(0, yardsticks.unattacked(game, plans_of(game, solution)[0]))
            response = yardsticks.undefended(game, clock, solution.settings.get("gap"))
        rows.append((yardsticks.undefended_label(game), yardsticks.bracket(game, response)))
        stopped = response.stopped
    except DadgameError as error:
        note(f"Note: the undefended value is unknown. {error}")
    show_table(("", ""), rows, measure(game, game.criterion))
    if stopped == "interrupted":
        raise KeyboardInterrupt
