"""The classic model, in which hardening always holds and an attack on anything else succeeds."""

import attrs
import numpy as np

from dadgame.algorithms.responders import responder
from dadgame.algorithms.run import Run
from dadgame.errors import DadgameError
from dadgame.frozen import Ints, Units
from dadgame.game import Game
from dadgame.players import AllocationSpace
from dadgame.players.knapsack import filled
from dadgame.runtime.tolerances import DEFAULT_GAP
from dadgame.strategies.base import Strategy
from dadgame.strategies.registry import fastest
from dadgame.strategies.saa import SAA


@attrs.frozen
class PerfectHardening(Strategy):
    """Solves the classic model: all-or-nothing plans, and hardening that never fails.

    The value and the bounds are that model's promise, not what the plan delivers in the game.
    """

    name = "perfect"
    extended = True

    def refusal(self, game: Game) -> str | None:
        try:
            classic = game.with_perfect_hardening()
        except DadgameError:
            return "hardening each of defender.required in full breaks the defender's limits"
        if fastest(classic) is None:
            return "no exact strategy can solve its all-or-nothing form"
        return None

    def solve(self, game: Game, run: Run) -> None:
        classic = game.with_perfect_hardening()
        strategy, order = fastest(classic), _most_used_first(game)
        assert strategy is not None
        run.details["solved_by"] = strategy.name

        def offer(hardened: Units, attack: Units, guarantee: float) -> None:
            rows = [in_full(one.game.attacks, row) for one, row in game.by_type(attack)]
            attack = np.array(rows) if game.attacker.types else rows[0]
            run.offer(in_full(game.defenses, hardened), attack, guarantee)

        def completed(hardened: Units) -> Units:
            """An estimate holds only for the plan that was sampled."""
            return (
                hardened if isinstance(strategy, SAA) else _spend_the_rest(classic, hardened, order)
            )

        def relay(_: object = None) -> None:
            if inner.defense is not None:
                offer(completed(inner.defense), inner.attack, inner.floor)
            run.cap(inner.ceiling)

        # The wider default gap of a continuous game is not needed for all-or-nothing plans.
        gap = min(run.gap, DEFAULT_GAP) if game.continuous else run.gap
        inner = Run(classic, run.clock, gap, run.threads, relay)
        try:
            strategy.solve(classic, inner)
        except DadgameError as error:
            raise type(error)(f"With each component given all its units or none: {error}") from None
        finally:
            relay()
            run.details |= inner.details
            run.summary, run.estimated_gap = inner.summary, inner.estimated_gap
        assert inner.defense is not None
        hardened = completed(inner.defense)
        if inner.attack[..., hardened > inner.defense].any():
            response = responder(classic, gap).respond(hardened, run.clock)
            if response.stopped == "interrupted":
                raise KeyboardInterrupt
            if response.stopped is None:
                offer(hardened, response.attack, inner.floor)


def in_full(space: AllocationSpace, chosen: Units) -> Units:
    """A plan of the classic model, in the units of the game that it came from."""
    return np.asarray((chosen * space.caps).astype(space.most.dtype))


def _most_used_first(game: Game) -> Ints:
    whole = np.ones(len(game.components))
    needs = game.recourse.operation()(whole).needs
    return np.argsort(-(whole if needs is None else needs), kind="stable")


def _spend_the_rest(classic: Game, hardened: Units, order: Ints) -> Units:
    """Harden more while the limits allow, as any planner would.

    The guarantee holds: hardening only takes options from an attacker who is free to hold back.
    """
    free = all(one.game.attacks.packing for one in classic.opponents)
    harmless = classic.hazard is None or classic.recourse.monotone  # else a failure may help
    return filled(classic.defenses, hardened, order) if free and harmless else hardened
