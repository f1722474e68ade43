"""`impact`: who loses service under a pair of plans, and what each component carries."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any, Literal

import attrs
import numpy as np

from dadgame.algorithms.feasibility.checks import preflight
from dadgame.errors import DadgameError, whole
from dadgame.evaluators.evaluation import DEFAULT_SAMPLES, evaluate
from dadgame.evaluators.scoring import Scoring, cell_limit
from dadgame.frozen import Allocation, FrozenDict, Units
from dadgame.game import Game
from dadgame.recourse.base import Metering, Usage
from dadgame.results import Tabular
from dadgame.runtime.clock import Clock
from dadgame.runtime.tolerances import FEASIBILITY
from dadgame.uncertainty.expectation import solved_cells
from dadgame.uncertainty.sampling import Strata

TIES = "Where several ways to operate are equally good, this shows one of them."


@attrs.frozen(kw_only=True, repr=False)
class Impact(Tabular):
    """Expected service and flows under `defense` and `attack`.

    Where several ways to operate are equally good, these are the figures of one of them.
    """

    status: Literal["exact", "sampled", "time_limit", "stalled", "interrupted"]
    """After the last three, the attack may not be the worst, or the samples are fewer."""
    unserved: FrozenDict[str, float]
    """The expected unmet demand of each node that has a demand."""
    chance_short: FrozenDict[str, float]
    """For the same nodes, the chance that any demand goes unmet."""
    demand: FrozenDict[str, float]
    flows: FrozenDict[str, float]
    """The expected use of each component."""
    defense: Allocation
    attack: Allocation
    attacks: FrozenDict[str, Allocation] = attrs.field(factory=lambda: FrozenDict({}))
    """If the attacker has types, the attack of each. `attack` is then that of the likeliest."""
    samples: int | None = None
    fingerprint: str = ""

    def table(self) -> dict[str, list[Any]]:
        """A row for each node that has a demand, and then one for each component."""
        nodes, components = [None] * len(self.demand), [None] * len(self.flows)
        return {
            "node": [*self.demand, *components],
            "demand": [*self.demand.values(), *components],
            "unserved": [*self.unserved.values(), *components],
            "chance_short": [*self.chance_short.values(), *components],
            "component": [*nodes, *self.flows],
            "flow": [*nodes, *self.flows.values()],
        }

    def __repr__(self) -> str:
        short = sum(amount > 0 for amount in self.unserved.values())
        return (
            f"Impact({self.status}, {sum(self.unserved.values()):.6g} unserved at {short:,} of "
            f"{len(self.unserved):,} nodes, flows on {len(self.flows):,} components)"
        )


def impact(
    game: Game,
    defense: Mapping[Any, float],
    attack: Mapping[Any, Any] | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float | None = None,
) -> Impact:
    """Each node's expected unmet demand and each component's expected use.

    Without an `attack`, the attacker plays its best response. The options are those of `evaluate`.
    The means are over all events and all types of attacker.
    """
    preflight(game)
    if game.recourse.metering() is None:
        raise DadgameError(
            f"A {type(game.recourse).__name__} gives only a value, and no flows or demands to "
            "report. Use evaluate, or model the system as a network or a linear program."
        )
    units, scoring = game.defenses.encode(defense), Scoring(Clock(time_limit))
    samples = None if samples is None else whole(samples, "samples", 2, 10**8)
    if attack is None and not game.attacked:
        attack = {}
    if attack is None:
        limit = scoring.clock(0.7).limit
        worst = evaluate(game, defense, samples=samples, seed=seed, time_limit=limit, gap=gap)
        scoring.note(None if worst.status in ("exact", "sampled") else worst.status)
        attack = worst.attacks or worst.attack
    return measure(game, units, game.encode_attack(attack), scoring, samples, whole(seed, "seed"))


def measure(
    game: Game, defense: Units, attack: Units, scoring: Scoring, samples: int | None = None,
    seed: int = 0,
) -> Impact:  # fmt: skip
    """The impact of a pair of plans that are given as arrays, for an operator with flows."""
    metering = game.recourse.metering()
    assert metering is not None
    strata, totals = Strata(game, defense, attack), _Totals(metering, len(game.components))
    exact = False
    if samples is None and (most := cell_limit(game, strata)) is not None:
        with scoring.step(1 / 2) as clock:
            exact = all(
                _add_cells(totals, solved_cells(totals.solve, prospects, clock), weight, most)
                for weight, prospects in zip(strata.weights, strata.prospects, strict=True)
            )
    if not exact:
        totals = _Totals(metering, len(game.components))
        draws = islice(strata.mixed(seed), samples or DEFAULT_SAMPLES)
        totals.add(totals.solve(next(draws)), 1)
        with scoring.step(1) as clock:
            for states in draws:
                clock.check()
                totals.add(totals.solve(states), 1)
    unserved, chance_short, flows = (part / totals.weight for part in totals.sums)
    return Impact(
        status=scoring.stopped or ("exact" if exact else "sampled"),
        unserved=FrozenDict(zip(metering.demand, unserved.tolist(), strict=True)),
        chance_short=FrozenDict(zip(metering.demand, chance_short.tolist(), strict=True)),
        demand=FrozenDict(metering.demand),
        flows=FrozenDict(zip(game.components, flows.tolist(), strict=True)),
        defense=game.defenses.decode(defense),
        **game.decode_attack(attack),
        samples=None if exact else round(totals.weight),
        fingerprint=game.fingerprint,
    )


def _add_cells(
    totals: "_Totals", cells: Iterator[tuple[Usage, float]], weight: float, most: int
) -> bool:
    """False if there are more than `most`."""
    for outcome, chance in islice(cells, most):
        totals.add(outcome, weight * chance)
    return next(cells, None) is None


class _Totals:
    """Weighted sums of the unserved demand, of whether there is any, and of the flows."""

    def __init__(self, metering: Metering, components: int) -> None:
        self.solve, self._demand = metering.solve, np.array([*metering.demand.values()], float)
        self.sums = [np.zeros(size) for size in (len(self._demand),) * 2 + (components,)]
        self.weight = 0.0

    def add(self, usage: Usage, weight: float) -> None:
        short = usage.unserved > FEASIBILITY * self._demand
        parts = np.where(short, usage.unserved, 0), short, usage.flows
        self.sums = [total + weight * part for total, part in zip(self.sums, parts, strict=True)]
        self.weight += weight


def impact_of(game: Game, defense: Units, attack: Units, clock: Clock) -> Impact | None:
    """`measure`, or None for an operator without flows."""
    metered = game.recourse.metering() is not None
    return measure(game, defense, attack, Scoring(clock)) if metered else None
