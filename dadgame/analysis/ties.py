"""List the plans that the classic model cannot tell apart, without walking all plans."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_
from typing import NamedTuple

import numpy as np

from dadgame.algorithms.mixture.attacker import MixtureResponder
from dadgame.algorithms.mixture.defender import DefenseSearch
from dadgame.algorithms.responders import responder
from dadgame.analysis.stages import finished
from dadgame.frozen import Bools, Floats, Ints, Units
from dadgame.game import Game
from dadgame.runtime.clock import Clock
from dadgame.uncertainty.outcome_cache import remembering

TIE = 1e-9
"""The share by which two values may differ and still count as equal."""

Group = int
"""A set of components, with one bit for each."""


def mixture_ties(classic: Game, payoff: float, clock: Clock) -> Iterator[Units]:
    """What `TieFinder` finds, for a classic game with a hazard or types of attacker."""
    intact = classic.recourse.operation()(np.ones(len(classic.components))).payoff
    target = payoff - max(TIE * abs(payoff), 1e-14 * abs(intact), 1e-300)
    attacker = MixtureResponder(classic, lambda plain: responder(plain, TIE))
    for hardened, _ in DefenseSearch(classic, attacker, clock).defenses(lambda: target):
        if not classic.defenses.room(hardened).any():
            yield hardened


class _Hardenings(NamedTuple):
    """The plans that harden all of `hardened`, and otherwise only components in `free`."""

    hardened: Group
    free: Group
    left: float
    """The budget not yet spent."""
    critical_sets: list[Group]
    """Those of the first `known` critical sets that the parent left standing."""
    known: int
    safe: bool = False
    """Whether it is known to be tied, as a plan is that adds to a tied one."""


class TieFinder:
    """Finds the plans of a classic game that guarantee `payoff` and leave no hardening unused.

    A *critical set* holds components that the attacker can destroy, leaving less than `payoff`.
    Every tied plan hardens a member of each, so the search branches on the members of one at a
    time, and asks the attacker for another only when none is left standing.
    """

    def __init__(self, classic: Game, payoff: float, clock: Clock) -> None:
        self._game, self._space, self._clock = classic, classic.defenses, clock
        self._responder = responder(classic, TIE)
        self._operate = remembering(classic.recourse.operation())
        # A payoff of 0 carries the rounding of the larger amounts that it was computed from.
        rounding = 1e-14 * abs(self._operate(np.ones(len(classic.components))).payoff)
        self._target = payoff - max(TIE * abs(payoff), rounding)
        self._prices: list[float] = self._space.prices.tolist()
        open_prices = self._space.prices[self._space.most > self._space.least]
        self._cheapest = float(open_prices.min(initial=np.inf))
        self._critical_sets: list[Group] = []
        self._safe: set[Group] = set()

    def plans(self, order: Sequence[int]) -> Iterator[Units]:
        """Each tied plan once. Components are tried in `order`."""
        space, rank = self._space, np.argsort(order).tolist()
        left = float(space.budget + space.slack[0] - space.prices @ space.least)
        pending = [
            iter([_Hardenings(_group(space.least), _group(space.most > space.least), left, [], 0)])
        ]
        while pending:
            self._clock.check()
            if (node := next(pending[-1], None)) is None:
                pending.pop()
                continue
            node = self._updated(node)
            if (choices := self._smallest_critical_set(node)) is None:
                # More hardening only takes options from an attacker who is free to hold back.
                node = node._replace(safe=self._game.attacks.packing)
                hardened = self._units(node.hardened)
                if space.allows(hardened) and not space.room(hardened).any():
                    yield hardened
                choices = (
                    node.free if node.left >= self._cheapest and self._can_be_filled(node) else 0
                )
            pending.append(self._children(node, sorted(_members(choices), key=rank.__getitem__)))

    def _updated(self, node: _Hardenings) -> _Hardenings:
        known = [*node.critical_sets, *self._critical_sets[node.known :]]
        standing = [one for one in known if not one & node.hardened]
        return node._replace(critical_sets=standing, known=len(self._critical_sets))

    def _children(self, node: _Hardenings, choices: list[int]) -> Iterator[_Hardenings]:
        free = node.free
        for component in choices:
            free &= ~(1 << component)  # later siblings go without it, so no plan comes twice
            if (left := node.left - self._prices[component]) >= 0:
                node = self._updated(node)
                yield node._replace(hardened=node.hardened | 1 << component, free=free, left=left)

    def _smallest_critical_set(self, node: _Hardenings) -> Group | None:
        """The fewest components of which one must be added; None if the node's plan is tied.

        There are none if critical sets that share no free component need more than the budget left.
        """
        if not node.critical_sets:
            return (
                None if node.safe or node.hardened in self._safe else self._new_critical_set(node)
            )
        options = sorted((one & node.free for one in node.critical_sets), key=int.bit_count)
        taken, needed = 0, 0.0
        for option in options:
            if not option & taken:
                taken, needed = taken | option, needed + self._cheapest
                if needed > node.left:
                    return 0
        if 2 * self._cheapest > node.left:  # the last component must meet every critical set
            return reduce(and_, options)
        return options[0]

    def _new_critical_set(self, node: _Hardenings) -> Group | None:
        hardened = self._units(node.hardened)
        response = finished(self._responder.respond(hardened, self._clock))
        if response.payoff >= self._target:
            self._safe.add(node.hardened)
            return None
        if not self._game.attacks.packing:
            # An attacker who must spend cannot repeat just a part, so the critical set is not kept.
            return _group(response.attack) & node.free
        critical = _group(self._essential(hardened, response.attack))
        self._critical_sets.append(critical)
        return critical & node.free

    def _essential(self, hardened: Units, attack: Units) -> Bools:
        """The destroyed components, less those without which the harm is still enough."""
        prospects = self._game.prospects(hardened, attack)
        states: Floats = (prospects.states * prospects.chances).sum(axis=1)
        for component in np.flatnonzero(states < 1):
            states[component] = 1.0
            if self._operate(states).payoff >= self._target:
                states[component] = 0.0
        return states < 1

    def _can_be_filled(self, node: _Hardenings) -> bool:
        """False if even with all free components hardened, one that was passed over still fits."""
        space, fullest = self._space, self._units(node.hardened | node.free)
        if space.packing:
            return not (space.allows(fullest) and space.room(fullest).any())
        reach = space.rows @ self._units(node.hardened) + space.rows.clip(min=0) @ self._units(
            node.free
        )
        return bool((reach >= space.row_low - space.slack).all())

    def _units(self, group: Group) -> Ints:
        count = len(self._prices)
        packed = np.frombuffer(group.to_bytes(count // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, count=count, bitorder="little").astype(np.int64)


def _group(units: Units) -> Group:
    return int.from_bytes(np.packbits(units > 0, bitorder="little").tobytes(), "little")


def _members(group: Group) -> Iterator[int]:
    while group:
        component = group.bit_length() - 1
        group ^= 1 << component
        yield component
