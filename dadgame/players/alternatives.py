"""Checks a list of named alternatives with probabilities: hazard events, or attacker types."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from dadgame.errors import DadgameError
from dadgame.limits import MAX_ALTERNATIVES

PROBABILITY_SLACK = 1e-12
"""A total this close to 1 leaves nothing over."""
_ROUNDING = 1e-6
"""By how much typed probabilities, such as three times 0.3333333, may miss a total of 1."""


def check_alternatives(given: Sequence[Any], kind: type, key: str, remedy: str = "") -> None:
    """Refuse a total above 1; and one below 1 too, if there is a `remedy` for that."""
    if not 0 < len(given) <= MAX_ALTERNATIVES:
        raise DadgameError(
            f"{key} has {len(given):,} entries. List from 1 to {MAX_ALTERNATIVES:,} of them."
        )
    for one in given:
        if not isinstance(one, kind):
            raise DadgameError(f"{key} takes {kind.__name__} objects, not {one!r:.80}.")
    for name in (one.name for one in given if not (isinstance(one.name, str) and one.name)):
        raise DadgameError(f"Each of {key} needs a name, as text, not {name!r:.80}.")
    for name, times in Counter(one.name for one in given).most_common(1):
        if times > 1:
            raise DadgameError(f"{key} names {name!r} twice. Give each its own name.")
    total = sum(one.probability for one in given)
    if total > 1 + _ROUNDING:
        raise DadgameError(
            f"The probabilities of {key} total {total:.7g}, but they exclude each other. Lower "
            "them so that they total no more than 1."
        )
    if remedy and total < 1 - _ROUNDING:
        raise DadgameError(f"The probabilities of {key} total {total:.7g}, not 1. {remedy}")
