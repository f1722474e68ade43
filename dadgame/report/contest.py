"""A contest's curves: what more defense buys against each strength of attack."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from dadgame.contests.base import (
    Contest,
    ContestLike,
    as_contest,
    checked_probabilities,
    checked_states,
)
from dadgame.errors import DadgameError, whole
from dadgame.game import Game
from dadgame.limits import MAX_UNITS
from dadgame.report import style
from dadgame.report.wording import amount

SIZE = (6.4, 3.4)
MAX_CURVES = 5


def plot_contest(
    subject: Game | ContestLike,
    component: Any = None,
    *,
    max_units: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw survival against defense, with a curve for each of a few levels of attack.

    Of a game, it draws the contest of `component`, or else the commonest one, as far as the
    players can go. A contest on its own is drawn up to 4 units. `max_units` overrides both.
    """
    reach, smooth = (4.0, 4.0), (False, False)
    if isinstance(subject, Game):
        contest, members = _chosen(subject, component)
        strongest = subject.defenses.in_place + subject.defenses.most
        reach = strongest[members].max(), subject.attacks.most[members].max()
        smooth = subject.defender.continuous, subject.attacker.continuous
    else:
        contest = as_contest(subject)
    if max_units is not None:
        reach = (whole(max_units, "max_units", 1, MAX_UNITS),) * 2
    defenses = np.linspace(0, reach[0], 81).tolist() if smooth[0] else range(int(reach[0]) + 1)
    states = checked_states(contest)
    curves = {
        attack: [float(states @ checked_probabilities(contest, d, attack)) for d in defenses]
        for attack in _attack_levels(reach[1], smooth[1])
    }
    if len(curves) > 1 and min(curves[0]) == 1:
        del curves[0]
    ax = style.axes(ax, SIZE)
    for place, (attack, curve) in enumerate(curves.items()):
        look: dict[str, Any] = style.series(place) | {"markevery": 1 + len(curve) // 12}
        ax.plot(defenses, curve, ms=5, clip_on=False, label=f"attack {amount(attack, 3)}", **look)
    two_states = states.tolist() == [0, 1]
    style.chart(ax, "Units of defense", "Chance of surviving" if two_states else "Capacity left")
    ax.set_ylim(0, 1)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=not smooth[0], min_n_ticks=1))
    style.legend_above(ax, 3)
    return ax


def contests_in_use(game: Game) -> list[tuple[Contest, list[int]]]:
    """Each distinct contest with the components that it decides, the commonest first."""
    groups: dict[object, tuple[Contest, list[int]]] = {}
    for component in range(len(game.components)):
        contest = game.contest_of(component)
        groups.setdefault(id(contest), (contest, []))[1].append(component)
    merged: dict[object, tuple[Contest, list[int]]] = {}
    for identity, (contest, members) in groups.items():
        try:
            merged.setdefault(contest, (contest, []))[1].extend(members)
        except TypeError:  # a user's contest need not be hashable
            merged[identity] = contest, members
    return sorted(merged.values(), key=lambda group: -len(group[1]))


def _chosen(game: Game, component: Any) -> tuple[Contest, list[int]]:
    groups = contests_in_use(game)
    if component is not None:
        place = game.recourse.components.index(component, "the contest plot")
        groups = [group for group in groups if place in group[1]]
    if not groups:
        raise DadgameError("This game has no component, so no contest. Mark one as vulnerable.")
    return groups[0]


def _attack_levels(most: float, smooth: bool) -> list[float]:
    if smooth:
        return sorted(set(np.linspace(0, most, MAX_CURVES).tolist()))
    spread = np.linspace(min(1, most), most, MAX_CURVES).tolist()
    return sorted({0, *map(round, spread)})
