"""Numbers and names as a reader wants them."""

import math
import re
from collections.abc import Sequence

from dadgame.game import Game
from dadgame.results import Evaluation, Solution

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def amount(value: float, digits: int = 4) -> str:
    """A number to `digits` significant digits, with its whole part in full."""
    if not math.isfinite(value):
        return "unlimited"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value + 0.0:.{digits}g}"
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def with_unit(game: Game, value: str) -> str:
    """A value in words, followed by the operator's unit."""
    return value if value == "unknown" else f"{value} {game.operator.unit}".rstrip()


def measure(game: Game, adjective: str = "", rest: str = "") -> str:
    """What the value is, as a heading: "Expected flow, MW"."""
    words = f"{adjective} {game.recourse.quantity}{rest}".strip()
    return ", ".join(filter(None, [words[:1].upper() + words[1:], game.operator.unit]))


def a_value(game: Game) -> str:
    """The game's value with its article: "an expected flow"."""
    return f"{'an' if game.risk.neutral else 'a'} {game.criterion} {game.recourse.quantity}"


def under(game: Game, attack: str = "the worst attack") -> str:
    """What a value is scored under, to follow it in a sentence."""
    return f"under {'the hazard' if game.hazard_only else attack}"


def aim(game: Game) -> str:
    """In which sense an attack is the worst."""
    return "on average" if game.risk.neutral else "by the defender's measure"


def demand_unit(game: Game) -> str:
    """The unit of demands and flows, which is the value's unless that is a cost or the like."""
    return game.operator.unit if game.recourse.quantity in ("flow", "load shed") else ""


def digits_for(*values: float) -> int:
    """The digits that tell these values apart, leaving aside what differs by rounding only."""
    distinct = len({amount(value, 9) for value in values})
    return next(n for n in range(5, 10) if len({amount(v, n) for v in values}) >= distinct)


def percent(share: float) -> str:
    """A share that is never rounded to "impossible" or to "certain"."""
    if 1e-12 < share < 0.001:
        return "<0.1%"
    if 0.999 < share < 1 - 1e-12:
        return ">99.9%"
    near_an_end = share < 0.0995 or 0.99 < share < 1
    return f"{share * 100:,.{int(near_an_end)}f}".removesuffix(".0") + "%"


def counted(number: float, noun: str) -> str:
    """A number with its noun: 1 unit, 2 units."""
    text = amount(number, 3)
    return f"{text} {noun}{'' if text == '1' else 's'}"


def listed(names: Sequence[str], most: int = 4) -> str:
    """Names in a sentence: a, b and c."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def one_line(name: object, most: int = 200) -> str:
    """A user's name without what XML forbids. A long one loses its middle, since ends differ."""
    text = _UNPRINTABLE.sub(" ", str(name))
    if len(text) <= most:
        return text
    return f"{text[: most - 1 - most // 3]}…{text[-(most // 3) :]}"


def known(result: Solution | Evaluation, digits: int = 4) -> str:
    """A result's value if it is settled, and otherwise what is proven about it."""
    if result.status in ("optimal", "exact") and result.settled:
        return amount(result.value, digits)
    if result.status == "sampled":
        return f"about {amount(result.value, digits)}"
    return bracket(result.lower_bound, result.upper_bound, digits)


def bracket(low: float, high: float, digits: int = 4) -> str:
    """What two bounds say, of which either may be missing."""
    least, most = amount(low, digits), amount(high, digits)
    if math.isfinite(low) and math.isfinite(high):
        return least if least == most else f"{least} to {most}"
    if math.isfinite(low):
        return f"at least {least}"
    return f"at most {most}" if math.isfinite(high) else "unknown"
