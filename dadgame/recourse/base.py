"""What every operator's problem provides to the strategies and the evaluators.

Inside dadgame the defender always maximizes a *payoff*: the operator's value if that is maximized,
and minus its cost otherwise. Results turn payoffs back into the operator's own terms.
"""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol, TypeVar, cast, runtime_checkable

import attrs
import numpy as np

from dadgame.doubts import doubt, some
from dadgame.errors import DadgameError, unknown
from dadgame.frozen import Floats, Ints, Key
from dadgame.limits import MAX_COMPONENTS
from dadgame.recourse.flow_graph import FlowGraph
from dadgame.recourse.linear_form import LinearForm

Keys = TypeVar("Keys", bound=Iterable[Any])


def node_name(node: object) -> str:
    """Node names are text: 1, 1.0 and "1" are one node."""
    if isinstance(node, float | np.floating) and float(node).is_integer():
        return str(int(node))
    if isinstance(node, tuple):  # a grid's (0, 1) must not read (np.int64(0), np.int64(1))
        node = tuple(part.item() if isinstance(part, np.generic) else part for part in node)
    return str(node)


def _repeated(items: Iterable[Key]) -> Key | None:
    return next((item for item, times in Counter(items).items() if times > 1), None)


@attrs.frozen(eq=False, slots=False, repr=False)
class Components:
    """The parts of a system that can be defended and attacked, in a fixed order."""

    names: tuple[str, ...]
    defense_costs: Floats
    attack_costs: Floats
    contests: Mapping[int, Any] = attrs.Factory(dict)
    """The components that pick their own contest, by its name or as an object."""
    locate: Callable[[Any], int | None] | None = None
    """Finds a component by a key other than its name, such as (tail, head)."""
    limits: Mapping[str, Mapping[int, float]] = attrs.field(factory=dict, kw_only=True)
    """The columns `existing`, `required`, `forbidden`, `max_defense` and `max_attack`."""
    is_closed: Callable[[Any], bool] | None = attrs.field(default=None, kw_only=True)
    """Whether a key stands for a row that was left out. None if no row was."""

    def __attrs_post_init__(self) -> None:
        if len(self.names) > MAX_COMPONENTS:
            raise DadgameError(
                f"The system has {len(self.names):,} components, over the limit of "
                f"{MAX_COMPONENTS:,}. Mark those that cannot be attacked as not vulnerable."
            )

    @classmethod
    def named(cls, names: Iterable[object]) -> "Components":
        """Components with unit prices and the game's default contest."""
        texts = tuple(map(node_name, names))
        if (twice := _repeated(texts)) is not None:
            raise DadgameError(f"The component {twice!r} is listed twice. Give each its own name.")
        return cls(texts, np.ones(len(texts)), np.ones(len(texts)))

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.names)}

    def without_closed(self, keys: Keys, where: str) -> Keys:
        """A mapping or a tuple, less the keys of closed components, of which a doubt tells."""
        closed = [key for key in keys if self.is_closed(key)] if self.is_closed else []
        if not closed:
            return keys
        doubt(
            f"In {where}: {some(closed)} is closed, so its entry has no effect. Delete the entry, "
            "or open the row."
        )
        kept = [key for key in keys if key not in closed]
        return cast(
            Keys, {key: keys[key] for key in kept} if isinstance(keys, Mapping) else (*kept,)
        )

    def index(self, key: object, where: str) -> int:
        """The place of the component that a user's `key`, found in `where`, stands for."""
        place = self._places.get(node_name(key))
        if place is None and self.is_closed is not None and self.is_closed(key):
            raise DadgameError(f"In {where}: {key!r} is closed. Open its row, or name another.")
        if place is None and self.locate is not None:
            place = self.locate(key)
        if place is None:
            raise DadgameError(f"In {where}: {unknown('component', key, self.names)}")
        return place

    def indices(self, keys: Iterable[object], where: str) -> list[int]:
        """The place of each key, once no two of them are known to stand for one component."""
        places = [self.index(key, where) for key in keys]
        if (twice := _repeated(places)) is not None:
            raise DadgameError(f"In {where}: {self.names[twice]!r} is named twice. Keep one entry.")
        return places

    def damage(self, states: Floats) -> str:
        """One state per component, in words for a message."""
        damaged = [
            f"{self.names[at]!r} at state {states[at]:g}" for at in np.flatnonzero(states < 1)
        ]
        more = f" and {len(damaged) - 8:,} more" if len(damaged) > 8 else ""
        return ", ".join(damaged[:8]) + more or "every component whole"

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"Components({len(self):,})"


class Outcome(NamedTuple):
    """The operator's optimum at given states."""

    payoff: float
    needs: Floats | None = None
    """Per component, the least state at which this solution still works; None if unknown."""


class OutcomeWithLosses(Outcome):
    """An outcome whose solution can give up the use of any component at a known loss.

    Whatever set of components falls below its `needs`, the payoff stays at least this one, less
    the sum of their `losses`. That holds from any states, and not only from those solved.
    """

    losses: Floats

    def __new__(cls, payoff: float, needs: Floats, losses: Floats) -> "OutcomeWithLosses":
        outcome = super().__new__(cls, payoff, needs)
        outcome.losses = losses
        return outcome

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (*self, self.losses)


class Usage(Outcome):
    """An outcome with what its solution delivers."""

    unserved: Floats
    """In the order of `Metering.demand`."""
    flows: Floats
    """Per component."""

    def __new__(cls, outcome: Outcome, unserved: Floats, flows: Floats) -> "Usage":
        usage = super().__new__(cls, *outcome)
        usage.unserved, usage.flows = unserved, flows
        return usage


class Metering(NamedTuple):
    """A solver of the operator's problem that also tells who is served, and through what."""

    demand: Mapping[str, float]
    """By node."""
    solve: Callable[[Floats], Usage]


Operation = Callable[[Floats], Outcome]
"""Solves the operator's problem at one state per component. It may keep a warm start."""


@runtime_checkable
class Screening(Protocol):
    """An `Operation` that can bound the effect of one more failure faster than it can solve it."""

    def screen(self, states: Floats, components: Ints) -> Floats:
        """For each of `components`, a lower bound on the payoff if it alone falls from `states`
        to state 0, or −∞."""
        ...


@runtime_checkable
class Batching(Protocol):
    """An `Operation` that gives many payoffs at once faster than it gives as many outcomes."""

    def payoffs(self, states: Floats) -> Floats:
        """The payoff at each row of states[outcome, component]."""
        ...


class Recourse(ABC):
    """The operator's problem. Only `maximize`, `components` and `operation` are required.

    The search applies a bound only if the operator declares the property that it rests on.
    """

    maximize: bool
    components: Components
    quantity: str = "value"
    """What the value is called in reports, such as "flow" or "cost"."""
    unit: str = ""
    """The unit of the value, where the problem fixes it."""
    monotone: bool = False
    """True only if a higher state can never lower the payoff."""
    concave: bool = False
    """True only if it is monotone, and the payoff is concave in each state, as in an LP."""
    payoff_range: tuple[float, float] = (-math.inf, math.inf)
    """No states give a payoff outside these. A monotone problem need not say."""
    can_fail: bool = False
    """Whether low states leave no solution, so that the operation raises a `DadgameError`."""
    concurrency: Literal["none", "threads", "processes", "processes if pure"] = "none"
    """How several operations may run at once. Threads suit those that release the interpreter
    lock. Processes need answers that never depend on earlier solves, and "if pure" uses them only
    for an operation without side effects."""

    @property
    def sign(self) -> float:
        """payoff = sign × value"""
        return 1.0 if self.maximize else -1.0

    @abstractmethod
    def operation(self) -> Operation:
        """A fresh solver of this problem, for use by one thread."""

    def metering(self) -> Metering | None:
        """A fresh solver that reports flows and unmet demand, if the problem has any."""
        return None

    def linear_form(self, least_state: float = 1.0) -> LinearForm | None:
        """The problem as an LP, exact at state 0 and at states from `least_state` to 1."""
        return None

    def flow_graph(self) -> FlowGraph | None:
        """The problem as a network flow, with which the search repairs flows in compiled code."""
        return None

    def chance_column(self, header: str) -> Floats:
        """The column of the problem's own table that holds a chance for each component."""
        raise DadgameError(
            f"{header!r:.80} would name a column, but a {type(self).__name__} has none. Give one "
            "chance for all components, or a table of chances by component."
        )

    def identity(self) -> Sequence[object]:
        """Arrays and plain values that tell this problem from any other, for fingerprints.

        Code has no reliable digest, so the default is the payoff at a few fixed states.
        """
        count, operate = len(self.components), self.operation()
        # An odd factor gives each of 256 components in a row its own pattern of eight bits.
        damaged = (157 * np.arange(1, count + 1) >> np.arange(8)[:, None]) & 1
        payoffs = []
        for states in (np.ones(count), *(1.0 - damaged)):
            with suppress(DadgameError):  # the game may never reach these states
                payoffs.append(operate(states).payoff)
        return payoffs

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self.components):,} components)"
