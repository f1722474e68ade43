"""The state of a study as the page shows it: plain JSON data, with every figure put into words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dadgame.analysis.comparison import Comparison
from dadgame.analysis.regret import regret_bounds
from dadgame.evaluators.impact import Impact
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.players import AllocationSpace
from dadgame.report import names, wording
from dadgame.report.wording import amount, percent, with_unit
from dadgame.results import Bounds, Evaluation, Result, Solution
from dadgame.web.question import Question
from dadgame.web.study import Pin, Study
from dadgame.web.work import Work

DIGITS = 5
MAX_SHORT = 200
"""The most nodes that are listed as losing service."""
MAX_STEPS = 200
"""The most points in the chart of the bounds."""
OPTIMAL = "Your plan is proven optimal."

Json = dict[str, Any]


def view(study: Study) -> Json:
    """A part of the answer is None until it is known for the current question."""
    with study.changed:
        work, question = study.work, study.work.question
        game, busy = question.game, study.busy  # read before the parts that it vouches for
        comparison, run = work.of_game.comparison, work.run
        defense = question.defense
        if run is not None and (run.candidate or run.defense is not None):
            defense = run.candidate[0] if run.candidate else run.defense  # type: ignore[assignment]
        played = None if work.optimizing else work.played
        return {
            "revision": study.revision,
            "busy": busy,
            "optimizing": work.optimizing,
            "comparing": study.comparing,
            "canUndo": bool(study.history),
            "notice": study.notice,
            "errors": dict(work.errors),
            "controls": [control._asdict() for control in question.controls],
            "measure": _measure(game),
            "unit": game.operator.unit,
            "playing": question.attack is not None,
            "spent": {
                "Defender": _spent(game.defenses, defense),
                "Attacker": _spent(game.attacks, _attack(question, played), _likeliest(game)),
            },
            "marks": _marks(question, defense, played),
            "survival": _survival(game, played),
            "answer": played and _answer(work, played),
            "impact": played and work.impact and _impact(game, work.impact),
            "best": _progress(work) if work.optimizing else _best(work),
            "comparison": comparison and _comparison(question, comparison),
            "pins": [_pin(pin, study.pins) for pin in study.pins],
        }


def _measure(game: Game) -> str:
    return f"{game.criterion.capitalize()} {game.recourse.quantity}"


def _likeliest(game: Game) -> str:
    """The name of the type of attacker that the user can play. Without types it is empty."""
    return game.opponents[game.likeliest].name


def _known(result: Solution | Evaluation) -> str:
    return wording.known(result, DIGITS)


def _spent(space: AllocationSpace, plan: Units, by: str = "") -> Json:
    cost = float(space.prices @ plan)
    share = cost / space.budget if space.budget else 0
    text = f"{amount(cost)} of {amount(space.budget)} spent"
    return {"share": share, "text": f"{text} by {by}" if by else text}


def _attack(question: Question, result: Result | None) -> Units:
    if result is None and question.attack is not None:
        return question.attack
    return _units(question.game, {} if result is None else result.attack)


def _units(game: Game, plan: Mapping[str, float]) -> Units:
    units = np.zeros(len(game.components))
    units[game.recourse.components.indices(plan, "")] = list(plan.values())
    return units


def _marks(question: Question, defense: Units, result: Result | None) -> dict[int, Json]:
    """All that sets a component apart. One that any type of attacker attacks counts as attacked."""
    game, forbidden = question.game, question.forbidden()
    space = game.defenses
    others = [_units(game, plan) for plan in result.attacks.values()] if result else []
    attack = _attack(question, result)
    if question.attack is None:
        attack = np.max([attack, *others], axis=0)
    marked = {*np.flatnonzero(defense + attack + space.in_place).tolist(), *forbidden}
    return {
        place: {
            "defense": round(float(defense[place]), 3),
            "attack": round(float(attack[place]), 3),
            "existing": float(space.in_place[place]),
            "required": bool(space.least[place]),
            "forbidden": place in forbidden,
        }
        for place in sorted(marked)
    }


def _survival(game: Game, result: Result | None) -> dict[int, str]:
    """The chance of staying whole, for each component that is attacked or can fail."""
    index, chances = game.recourse.components.index, result.survival if result else {}
    return {index(name, ""): percent(chance) for name, chance in chances.items()}


def _answer(work: Work, played: Evaluation) -> Json:
    game, notes = work.question.game, []
    if played.interval is not None:
        notes.append(f"From samples: {wording.bracket(*played.interval)}, with 95% confidence.")
    elif not played.settled and played.status != "exact":
        notes.append("Time ran out, so a worse attack than this may exist.")
    if work.worst is not None and work.worst is not played:
        notes.append(f"The worst attack would make it {with_unit(game, _known(work.worst))}.")
    if work.question.attack is not None and played.attacks:
        notes.append(f"You play {_likeliest(game)}. Other types play the worst attacks found.")
    types = played.by_type if played.attacks else {}
    rows = [] if (whole := work.of_game.undamaged) is None else [("With nothing damaged", whole)]
    rows += [(f"Against {name}", value) for name, value in types.items()]
    rows += [(f"Mean given {name}", value) for name, value in played.by_event.items()]
    attacks = played.attacks or {"": played.attack}
    return {
        "value": _known(played),
        "notes": notes,
        "proven": played.status == "exact",
        "breakdown": [[label, amount(value, DIGITS)] for label, value in rows],
        "attacks": [
            {"type": name, "targets": _targets(alone, work.question.defense, attacks[name])}
            for name, _, alone in game.opponents
        ],
    }


def _targets(
    game: Game, defense: Units, attack: Mapping[str, float]
) -> list[tuple[int, float, str]]:
    """Each with its units and its chance in `game`, which is that of one type of attacker."""
    units = _units(game, attack)
    chances = game.survival(defense, units if game.continuous else units.astype(int))
    return [
        (game.recourse.components.index(name, ""), round(attack[name], 3), percent(chances[name]))
        for name in attack
    ]


def _impact(game: Game, impact: Impact) -> Json:
    short = [name for name, unserved in impact.unserved.items() if unserved > 0]
    short = sorted(short, key=lambda name: -impact.unserved[name])
    sampled = f" from {wording.counted(impact.samples, 'sample')}" if impact.samples else ""
    flows = np.abs(list(impact.flows.values()))
    return {
        "demands": len(impact.demand),
        "count": len(short),
        "note": f"Expected unmet demand{sampled}, for one of the best ways to operate.",
        "short": [
            {
                "name": name,
                "title": names.capitalized(title, game),
                "share": impact.unserved[name] / impact.demand[name],
                "text": f"{amount(impact.unserved[name], 3)} of {amount(impact.demand[name])}",
                "chance": percent(impact.chance_short[name]),
            }
            for name, title in zip(short, names.node_titles(game, short[:MAX_SHORT]), strict=False)
        ],
        "flows": [float(f"{flow:.4g}") for flow in flows.tolist()],
    }


def _best(work: Work) -> Json | None:
    """The best plan's value, and how far the user's plan is from it."""
    best, worst = work.best, work.worst
    if best is None:
        return None
    distance = "" if worst is None else _distance(work.question.game, best, worst)
    unproven = best.status not in ("optimal", "sampled")
    return {
        "value": with_unit(work.question.game, _known(best)),
        "distance": distance,
        "reached": distance == OPTIMAL,
        "chart": _chart(best.history) if work.optimized or unproven else None,
    }


def _distance(game: Game, best: Solution, worst: Evaluation) -> str:
    least, most = regret_bounds(best, worst)
    same, size = best.defense == worst.defense, with_unit(game, amount(least))
    size += f" ({percent(least / abs(best.value))})" if 0 < abs(best.value) < math.inf else ""
    if best.status == "optimal" and best.settled:
        if same or (worst.status == "exact" and worst.settled and not least):
            return OPTIMAL
        if worst.status == "exact":
            return f"Your plan is {size} worse than the best."
    if best.interval or worst.interval:
        if same or not least:
            return "No better plan was found."
        return f"Your plan is about {size} worse than the best found."
    if not math.isfinite(most):
        return "How far your plan is from the best is not yet known."
    spread = wording.bracket(least, most) if least else f"at most {amount(most)}"
    advice = "" if best.status == "optimal" else " Optimize to narrow that."
    return f"Your plan is {with_unit(game, spread)} worse than the best.{advice}"


def _progress(work: Work) -> Json:
    game, run = work.question.game, work.run
    history = [] if run is None else [*run.history, run.bounds]
    seconds, low, high = history[-1] if history else (0, -math.inf, math.inf)
    text = f"Searching for {seconds:.0f} s."
    if run is not None and run.candidate is not None:
        seems = with_unit(game, amount(game.recourse.sign * run.candidate[2], DIGITS))
        text += f" The plan shown gives {seems} against the worst attack found so far."
    return {
        "value": with_unit(game, wording.bracket(low, high, DIGITS)),
        "distance": text,
        "reached": False,
        "chart": _chart(history),
    }


def _chart(history: Sequence[Bounds]) -> Json | None:
    """Both bounds against time, with None for an infinite one. None if neither has moved."""
    known = [bounds for bounds in history if any(map(math.isfinite, bounds[1:]))]
    if len({bounds[1:] for bounds in known}) < 2:
        return None
    shown = known[:: -(1 + len(known) // MAX_STEPS)][::-1]
    return {
        "steps": [[one if math.isfinite(one) else None for one in bounds] for bounds in shown],
        "bracket": wording.bracket(*known[-1][1:], DIGITS),
        "seconds": amount(known[-1].seconds, 2),
    }


def _card(question: Question, title: str, result: Result, rows: list[list[str]]) -> Json:
    defense = _units(question.game, result.defense)
    rows = [*rows, ["Defense", _spent(question.game.defenses, defense)["text"]]]
    return {"title": title, "marks": _marks(question, defense, result), "rows": rows}


def _comparison(question: Question, both: Comparison) -> Json:
    game, plan, best = question.game, both.perfect_plan, both.imperfect
    sides = (
        ("Perfect model", plan, both.perfect),
        ("Imperfect model", best, best),
    )
    cards = [
        _card(question, title, real, [["The model promises", with_unit(game, _known(promise))]])
        | {"value": _known(real), "caption": f"{_measure(game)} of its plan, in the real game"}
        | {"perfect": real is plan}
        for title, real, promise in sides
    ]
    return {"sentence": both.sentence, "cards": cards}


def _pin(pin: Pin, pins: Sequence[Pin]) -> Json:
    """A pin keeps the settings that it was made with, and shows those that differ among pins."""
    shared = set.intersection(*({*other.question.controls} for other in pins))
    rows = [
        [f"{one.group}: {one.label.lower()}", one.value if one.options else f"{one.value:g}"]
        for one in pin.question.controls
        if one not in shared
    ]
    card = _card(pin.question, f"Plan {pin.number}", pin.worst, rows)  # type: ignore[arg-type]
    caption = f"{_measure(pin.question.game)}, under the worst attack"
    return card | {"pin": pin.number, "value": _known(pin.worst), "caption": caption}
