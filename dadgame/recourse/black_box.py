"""The operator that is any Python function."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from dadgame.errors import DadgameError, flag, number
from dadgame.frozen import Floats
from dadgame.recourse.base import Components, Operation, Outcome, Recourse


@attrs.frozen(eq=False, init=False, repr=False)
class BlackBox(Recourse):
    """Any function from the components' states, as a dict by name, to the operator's value.

    `maximize` says whether the defender wants that value high or low. The function must give the
    same finite number whenever it gets the same states. Nothing else is assumed: damage may even
    help. `monotone` promises that it never does. The function may then return a pair: the value,
    and the components that its solution uses, so that losing all others would change nothing.

    A slow function is copied to other processes if it has no side effects. `parallel=True` says
    that its side effects are safe there too, and `False` keeps it in this process.
    """

    function: Callable[[dict[Any, float]], float]
    maximize: bool
    components: Components
    monotone: bool
    parallel: bool | None
    _keys: tuple[Any, ...]

    def __init__(
        self,
        function: Callable[[dict[Any, float]], float],
        components: Iterable[Any],
        *,
        maximize: bool,
        monotone: bool = False,
        parallel: bool | None = None,
    ) -> None:
        if not callable(function):
            raise DadgameError(
                f"A BlackBox takes a function from states to a value first, not {function!r}."
            )
        if isinstance(components, str) or not isinstance(components, Iterable):
            raise DadgameError(
                f"A BlackBox's components are a list of names, such as ['pump', 'valve'], not "
                f"{components!r}."
            )
        # A set's order changes from run to run, and the plan among equals would change with it.
        unordered = isinstance(components, set | frozenset)
        keys = tuple(sorted(components, key=str) if unordered else components)
        self.__attrs_init__(
            function,
            flag(maximize, "maximize"),
            Components.named(keys),
            flag(monotone, "monotone"),
            None if parallel is None else flag(parallel, "parallel"),
            keys,
        )

    @property
    def concurrency(self) -> str:  # type: ignore[override]
        return {None: "processes if pure", True: "processes", False: "none"}[self.parallel]

    def operation(self) -> Operation:
        return self._operate

    def _operate(self, states: Floats) -> Outcome:
        try:
            value = self.function(dict(zip(self._keys, states.tolist(), strict=True)))
        except Exception as error:
            raise DadgameError(
                f"{self!r} raised {type(error).__name__}: {error} with "
                f"{self.components.damage(states)}. Make it return a number there."
            ) from error
        needs = None
        if isinstance(value, tuple) and len(value) == 2:
            value, needs = value[0], self._needs(value[1], states)
        if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
            value = value.item()
        try:
            amount = number(int(value) if isinstance(value, bool) else value, "", -math.inf)
        except DadgameError:
            raise DadgameError(
                f"{self!r} returned {value!r} with {self.components.damage(states)}. Make it "
                "return a finite number there, such as a penalty where the system fails."
            ) from None
        return Outcome(self.sign * amount, needs)

    def _needs(self, used: Any, states: Floats) -> Floats:
        if not self.monotone:
            raise DadgameError(
                f"{self!r} returned a pair. Return a finite number alone, or set monotone=True if "
                "the pair is the value and the components used, and damage never helps."
            )
        if isinstance(used, str | Mapping) or not isinstance(used, Iterable):
            raise DadgameError(
                f"{self!r} returned {used!r:.80} as the components that it uses. Return a list of "
                "their names."
            )
        places = [self.components.index(key, "the components used") for key in used]
        needs = np.zeros(len(states))
        needs[places] = states[places]
        return needs

    def __repr__(self) -> str:
        name = getattr(self.function, "__name__", type(self.function).__name__)
        return f"BlackBox({name}, {len(self.components):,} components, maximize={self.maximize})"
