"""All that the commands print goes through here, so that users' names stay plain text.

Markup is off, and control characters are spelt out.
"""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING
from unicodedata import category

if TYPE_CHECKING:
    from rich.console import Console

_UNPRINTABLE = {"Cc", "Cs", "Zl", "Zp"}
_REORDERING = {chr(code) for code in (*range(0x202A, 0x202F), *range(0x2066, 0x206A))}


def printable(text: object) -> str:
    """The text, with whatever could steer a terminal written as its escape sequence."""
    return "".join(
        ascii(letter)[1:-1] if category(letter) in _UNPRINTABLE or letter in _REORDERING else letter
        for letter in str(text)
    )


def console(stderr: bool = False) -> "Console":
    """A console without markup. Lines are wrapped on a terminal only."""
    from rich.console import Console

    terminal = (sys.stderr if stderr else sys.stdout).isatty()
    return Console(
        stderr=stderr,
        markup=False,
        emoji=False,
        highlight=False,
        force_terminal=terminal,
        width=None if terminal else 100_000,
    )


def say(text: str = "", style: str | None = None) -> None:
    """Print one paragraph on standard output."""
    console().print(printable(text), style=style)


def note(text: str, style: str | None = "yellow") -> None:
    """Print a message on standard error."""
    console(stderr=True).print("\n".join(map(printable, text.split("\n"))), style=style)


def show_table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None
) -> None:
    """Print a table after a blank line. Headers that are all empty are left out.

    Numbers are formatted by `amount`, and columns of numbers and percentages are set right.
    """
    from rich.padding import Padding
    from rich.table import Table

    cells = [[_cell(value) for value in row] for row in rows]
    table = Table(box=None, pad_edge=False, show_header=any(headers), header_style="dim")
    for place, header in enumerate(headers):
        numeric = place > 0 and all(_is_number(row[place]) for row in cells)
        table.add_column(printable(header), justify="right" if numeric else "left", overflow="fold")
    for row in cells:
        table.add_row(*row)
    say()
    if title is not None:
        say(title, "bold")
    if not cells:
        say("  None")
        return
    screen = console()
    with screen.capture() as captured:
        screen.print(Padding(table, (0, 0, 0, 2), expand=False))
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), flush=True)


def amount(value: float) -> str:
    """A number to six significant digits, or to the unit where that is finer."""
    from dadgame.report import wording

    return wording.amount(value, 6) if math.isfinite(value) else str(value)


def percent(share: float) -> str:
    """A share as a percentage. It reads 0% or 100% only if it is exactly that."""
    if 0.9995 <= share < 1 - 1e-12:
        return ">99.9%"
    return f"{100 * share:.3g}%" if abs(share) < 1 else f"{share:,.0%}"


def plan_text(plan: Mapping[str, float]) -> str:
    """A plan on one line."""
    return ", ".join(f"{name}: {amount(units)}" for name, units in plan.items()) or "nothing"


def _cell(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return amount(value)
    return "" if value is None else printable(value)


def _is_number(cell: str) -> bool:
    try:
        float(cell.strip(">%").replace(",", "") or 0)
    except ValueError:
        return False
    return True
