"""What the terminal and the report say about a hazard, types of attacker, risk and sampling."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from dadgame.game import Game
from dadgame.report.names import title
from dadgame.report.wording import amount, digits_for, listed, measure, percent, with_unit
from dadgame.results import Result, Solution

MAX_ROWS = 30


class Breakdown(NamedTuple):
    """A table of the value by event or by type."""

    heading: str
    headers: list[str]
    rows: list[list[str]]


def breakdowns(game: Game, results: Mapping[str, Result]) -> list[Breakdown]:
    """A column for each result that has the figures. The first also gives the types' attacks."""
    tables = []
    if by_event := {name: one.by_event for name, one in results.items() if one.by_event}:
        chances = dict(zip(game.exposure.names, game.exposure.probabilities.tolist(), strict=True))
        heading = measure(game, "Mean", " by event")
        tables.append(_table(heading, "Event", chances, by_event))
    if by_type := {name: one.by_type for name, one in results.items() if one.by_type}:
        chances = {one.name: one.probability for one in game.opponents}
        table = _table(
            measure(game, game.criterion, " by type of attacker"), "Type", chances, by_type
        )
        attacks = results[first := next(iter(by_type))].attacks
        table.headers.append("Attack" if len(by_type) == 1 else f"Attack ({first})")
        for row in table.rows:
            units = attacks[row[0]].items()
            row.append(
                listed([f"{title(game, at)} ({amount(n)})" for at, n in units], 12) or "none"
            )
        tables.append(table)
    return tables


def _table(
    heading: str, noun: str, chances: dict[str, float], columns: Mapping[str, Mapping[str, float]]
) -> Breakdown:
    likeliest = sorted(chances, key=lambda name: -chances[name])[:MAX_ROWS]
    rows = [
        [name, percent(chance), *(amount(column[name], 5) for column in columns.values())]
        for name, chance in chances.items()
        if name in likeliest
    ]
    if len(chances) > MAX_ROWS:
        heading += f" (the {MAX_ROWS} likeliest of {len(chances):,})"
    return Breakdown(heading, [noun, "Chance", *columns], rows)


def estimate(game: Game, solution: Solution) -> str:
    """What the samples say that a solution is worth."""
    assert solution.interval is not None
    digits = min(digits_for(*solution.interval), 5)
    value, low, high = (amount(one, digits) for one in (solution.value, *solution.interval))
    attack = "Under the worst attack found, the" if game.attacked else "The"
    return (
        f"{attack} {game.criterion} {game.recourse.quantity} with this plan is about "
        f"{with_unit(game, value)}: from {low} to {high} with 95% confidence, on fresh samples."
    )


def assurance(game: Game, solution: Solution) -> str:
    """What is estimated and what is proven about a plan that was chosen on samples."""
    text = "The plan was chosen on random samples, and is not proven best."
    if (gap := solution.estimated_gap) is not None:
        share = f" ({percent(gap / abs(solution.value))})" if solution.value else ""
        found = f"suggest that it is within {with_unit(game, amount(gap, 2))}{share} of the best"
        text += f" Searches on independent samples {found if gap else 'found none better'}."
    own, best = (solution.lower_bound, solution.upper_bound)[:: 1 if solution.maximize else -1]
    side, whatever = "at least" if solution.maximize else "at most", game.attacked
    proofs = [f"it gives {side} {amount(own)}{' under any attack' * whatever}"] * math.isfinite(own)
    proofs += [f"no plan beats {amount(best)}"] * math.isfinite(best)
    return f"{text} It is proven that {', and that '.join(proofs)}." if proofs else text


def hazard_in_words(game: Game) -> str:
    """The events, and what defense does against them."""
    exposure, events = game.exposure, []
    for name, chance, failure in zip(*exposure[:3], strict=True):
        if len(struck := failure[failure > 0]):
            odds = " to ".join(dict.fromkeys(map(percent, (np.min(struck), np.max(struck)))))
            events.append(
                f"{name} ({percent(chance)}), in which {len(struck):,} can fail at {odds}"
            )
    more = f"; and {len(events) - 8:,} more" if len(events) > 8 else ""
    return (
        f"At most one event happens: {'; '.join(events[:8]) or 'none does harm'}{more}. Each unit "
        f"of defense removes {percent(exposure.mitigation)} of a component's chance of failing."
    )


def aim_in_words(game: Game) -> str:
    """How outcomes are scored."""
    risk = game.risk
    if risk.neutral:
        return "The plan seeks the best average, not the best worst case."
    tail = f"the average of the worst {percent(risk.tail)} of outcomes"
    if risk.weight < 1:
        tail = f"{percent(risk.weight)} of {tail}, plus {percent(1 - risk.weight)} of the average"
    return f"The plan seeks the best risk-adjusted {game.recourse.quantity}: {tail}."
