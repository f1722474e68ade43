"""What the recommendation rests on, in plain words."""

import math
from collections.abc import Iterable

import numpy as np

from dadgame.contests.base import Contest, checked_probabilities, checked_states
from dadgame.frozen import Units
from dadgame.game import Game
from dadgame.players import AllocationSpace, Attacker, Defender
from dadgame.recourse.network.operators import MaxFlow, MinCostFlow, NetworkRecourse, ShortestPath
from dadgame.recourse.power.operator import DCPower
from dadgame.recourse.trips.operator import MultiCommodity
from dadgame.report.contest import contests_in_use
from dadgame.report.names import capitalized, node_titles, title
from dadgame.report.uncertainty import aim_in_words, hazard_in_words
from dadgame.report.wording import aim, amount, counted, listed, percent

MAX_CONTESTS = 4


def assumptions(game: Game) -> dict[str, str]:
    """Each topic with its sentences."""
    topics = {
        "The system": _system(game),
        "The defender": _player(game, game.defender, game.defenses),
    }
    for name, probability, own in () if game.hazard_only else game.opponents:
        topic = f"The attacker “{name}”, with a chance of {percent(probability)}"
        topics[topic if name else "The attacker"] = (
            f"{_player(game, own.attacker, own.attacks)} It sees the defense, knows the system, "
            f"and does the most harm that it can {aim(game)}."
        )
    if game.hazard is not None:
        topics["The hazard"] = hazard_in_words(game)
    topics["Chance"] = (
        f"{'Each' if game.hazard is None else 'Given the event, each'} component's fate depends "
        "only on the units of defense and attack on it, and is independent of the others'. "
        f"{aim_in_words(game)}"
    )
    return topics


def contest_captions(game: Game) -> tuple[list[tuple[str, str]], int]:
    """A component and a caption for each of the commonest contests, and how many others exist."""
    groups = [] if game.hazard_only and not game.odds.hazards.any() else contests_in_use(game)
    captions = [
        (game.components[members[0]], _contest(game, contest, members))
        for contest, members in groups[:MAX_CONTESTS]
    ]
    return captions, len(groups) - len(captions)


def _contest(game: Game, contest: Contest, members: list[int]) -> str:
    """What the contest means, in chances at a few amounts that the players can reach."""
    subject = "A component"
    if len(members) < len(game.components):
        more = [f"{len(members) - 3:,} more"] * (len(members) > 3)
        subject = f"Each of {listed([*(title(game, at) for at in members[:3]), *more])}"
        subject = capitalized(title(game, members[0]), game) if len(members) == 1 else subject
    defenses = _levels((game.defenses.in_place + game.defenses.most)[members].max())
    attacks, states = _levels(game.attacks.most[members].max()), checked_states(contest)
    verb = (
        "survives {} with a chance of"
        if states.tolist() == [0, 1]
        else "keeps after {}, on average,"
    )

    def chances(attack: float) -> list[str]:
        return [
            percent(float(states @ checked_probabilities(contest, d, attack))) for d in defenses
        ]

    sentences: list[str] = []
    for attack in attacks if len(attacks) == 1 or set(chances(0)) != {"100%"} else attacks[1:]:
        blow = f"{counted(attack, 'unit')} of attack" if attack else "no attack"
        if sentences:
            sentences.append(f"After {blow}, it is {listed(chances(attack))}.")
            continue
        first, *others = chances(attack)
        parts = [f"{first}{' of its capacity' * verb.endswith(',')} if undefended"]
        parts += [
            f"{chance} with {counted(units, 'unit')}{' of defense' * (units == defenses[1])}"
            for units, chance in zip(defenses[1:], others, strict=True)
        ]
        sentences.append(
            f"{subject} {verb.format(blow if attack else 'a day without attack')} {listed(parts)}."
        )
    return " ".join(sentences) + " The hazard comes on top of that." * (game.hazard is not None)


def _levels(most: float) -> list[float]:
    """No units, one, and the most."""
    return [
        int(units) if units % 1 == 0 else units
        for units in sorted({0.0, min(1.0, most), float(most)})
    ]


def _system(game: Game) -> str:
    recourse = game.recourse
    fate, blow = ("can fail", "event") if game.hazard_only else ("attacked", "attack")
    exposed = f"{counted(len(game.components), 'component')} can be defended and {fate}."
    sense = "maximize" if recourse.maximize else "minimize"
    task = f"runs what is left so as to {sense} the {recourse.quantity}"
    if not isinstance(recourse, NetworkRecourse):
        return f"{exposed} After the {blow}, the operator {task}."
    route = f"from {_ends(game, recourse.source, 'source')} to {_ends(game, recourse.sink, 'sink')}"
    if isinstance(recourse, MaxFlow):
        task = f"sends as much as it can {route}"
    elif isinstance(recourse, ShortestPath):
        task = f"takes the cheapest route {route}"
    elif isinstance(recourse, MinCostFlow):
        task = f"ships {route} at least cost, counting any penalty for unmet demand"
    elif isinstance(recourse, MultiCommodity):
        trips = counted(len(recourse.trips.demand), "trip")
        task = f"routes {trips} at least total cost, counting a penalty for demand left unserved"
    elif isinstance(recourse, DCPower):
        task = "redispatches the generators to shed the least load, in MW, under DC power flow"
    network = recourse.network
    links = network.links_in_words.replace("one-way arc", "one-way link")
    return (
        f"The network has {counted(len(network.nodes), 'node')} and {links}; {exposed} After the "
        f"{blow}, the operator sees what is left and {task}."
    )


def _ends(game: Game, names: tuple[str, ...], noun: str) -> str:
    return (
        listed(node_titles(game, list(names))) if 0 < len(names) <= 3 else counted(len(names), noun)
    )


def _player(game: Game, player: Defender | Attacker, space: AllocationSpace) -> str:
    def titles(places: Iterable[int]) -> list[str]:
        return [title(game, at) if count < 6 else "" for count, at in enumerate(map(int, places))]

    def with_units(units: Units) -> str:
        places = np.flatnonzero(units)
        named = zip(titles(places), units[places], strict=True)
        return listed([f"{name} ({amount(held)})" for name, held in named], 6)

    prices = np.unique(space.prices).tolist() or [1]
    price = " to ".join(dict.fromkeys(amount(end, 6) for end in (prices[0], prices[-1])))
    parts = [
        f"The budget is {amount(space.budget, 9)}, and a unit costs {price}.",
        f"A component takes at most {counted(player.max_units, 'unit')}"
        + (", in any fraction." if player.continuous else "."),
    ]
    given = space.components.limits
    columns = {key: given[key] for key in given if key not in game.unread_limits}
    caps = dict(columns.get("max_defense" if player.role == "defender" else "max_attack", {}))
    if caps := caps | {
        space.components.index(key, "caps"): cap for key, cap in player.caps.items()
    }:
        own = [f"{name} ({amount(caps[at])})" for name, at in zip(titles(caps), caps, strict=True)]
        parts.append(f"Other caps hold for {listed(own, 6)}.")
    barred = {space.components.index(key, "forbidden") for key in player.forbidden}
    if barred := barred.union(columns.get("forbidden", ()) if player.role == "defender" else ()):
        parts.append(f"Off limits: {listed(titles(sorted(barred)), 6)}.")
    if space.in_place.any():
        parts.append(f"Already in place: {with_units(space.in_place)}.")
    if space.least.any():
        parts.append(f"Required: {with_units(space.least)}.")
    for row, name in enumerate(space.row_names[1:], 1):
        sides = ("at least", space.row_low[row]), ("at most", space.row_high[row])
        limits = listed(
            [f"{word} {amount(side, 9)}" for word, side in sides if math.isfinite(side)]
        )
        members = listed(titles(np.flatnonzero(space.rows[row])), 6)
        parts.append(f"Limit {name}: the weighted units on {members} add up to {limits}.")
    return " ".join(parts)
