"""A contest taken apart into what made it and the arguments that it was made with."""

import inspect
from functools import partial
from typing import Any

from dadgame.contests.base import Contest, FunctionContest
from dadgame.contests.table import Table

_NAMED = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY


def parameters_of(maker: Any) -> dict[str, inspect.Parameter]:
    """Those of a contest class, or those of a survival function after (defense, attack)."""
    listed = list(inspect.signature(maker).parameters.values())
    return {
        one.name: one for one in listed[2 * (not isinstance(maker, type)) :] if one.kind in _NAMED
    }


def made(maker: Any, arguments: dict[str, Any]) -> Contest:
    """The contest of a class or a survival function with these arguments."""
    if isinstance(maker, type):
        contest: Contest = maker(**arguments)
        return contest
    return FunctionContest(partial(maker, **arguments) if arguments else maker)


def taken_apart(contest: Contest) -> tuple[Any, dict[str, Any]] | None:
    """What `made` takes. None for a class that does not keep each argument under its name."""
    if isinstance(contest, FunctionContest):
        function = contest.function
        if isinstance(function, partial) and not function.args:
            return function.func, dict(function.keywords)
        return function, {}
    if type(contest) is Table:
        return Table, {"states": contest.states, "probabilities": contest.rows}
    names = parameters_of(type(contest))
    if all(hasattr(contest, name) for name in names):
        return type(contest), {name: getattr(contest, name) for name in names}
    return None
