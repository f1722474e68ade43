"""SRA's partition tree: which outcomes it had to tell apart to value an attack."""

import re
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from dadgame.errors import DadgameError, whole
from dadgame.report import style
from dadgame.report.wording import amount, counted, listed, percent
from dadgame.results import Solution

Cell = Mapping[str, Any]
MAX_ROWS = 16
MAX_DEPTH = 5


def plot_partition(solution: Solution, tree: int | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw a partition tree of a solution by `sra`, each cell with its chance and its bounds.

    `tree` is a place in `solution.details["trees"]`: by default, that of the solution's attack.
    Of a large tree the likeliest cells are opened, and the others say how many they hold.
    """
    chosen = _chosen(solution, tree)
    root = chosen["root"]
    opened, rows = _opened(root)
    ax = style.axes(ax, partition_size(solution, tree))
    _draw(ax, root, opened, 0, [])
    depth = max(opened.values(), default=-1) + 1
    ax.set(xlim=(-0.4, depth + 0.4), ylim=(rows - 0.4, -0.6))
    ax.set_axis_off()
    attack = [f"{name} ({amount(units, 3)})" for name, units in chosen["attack"].items()]
    heading = style.literal(f"Attack on {listed(attack, 3) or 'nothing'}", 90)
    key = "Each cell: its chance, the bounds on its value, and the component that splits it"
    ax.set_title(f"{heading}\n{key}", loc="left", size=9, color=style.MUTED)
    return ax


def partition_size(solution: Solution, tree: int | None = None) -> tuple[float, float]:
    """A figure's size in inches that has room for the cells shown."""
    opened, rows = _opened(_chosen(solution, tree)["root"])
    return max(6.5, 1.95 * (max(opened.values(), default=0) + 2)), 1.1 + 0.52 * rows


def _chosen(solution: Solution, tree: int | None) -> Mapping[str, Any]:
    style.expect(solution, Solution, "plot_partition takes what solve returned")
    trees: list[Mapping[str, Any]] = solution.details.get("trees", [])
    if not trees:
        raise DadgameError(
            f"This solution, by {solution.strategy!r}, holds no partition tree. Solve the game "
            "with the strategy 'sra', and give it time to value an attack."
        )
    if tree is not None:
        return trees[whole(tree, "tree", 0, len(trees) - 1)]
    return next((one for one in reversed(trees) if one["attack"] == solution.attack), trees[-1])


def _children(cell: Cell) -> list[Cell]:
    return list(cell.get("children") or ())


def _opened(root: Cell) -> tuple[dict[int, int], int]:
    """The depth of each cell whose children are shown, by its id, and the rows that this takes."""
    opened: dict[int, int] = {}
    rows, frontier = 1, [(root, 0)]
    while frontier:
        frontier.sort(key=lambda entry: entry[0]["probability"])
        cell, depth = frontier.pop()
        children = _children(cell)
        fits = depth < MAX_DEPTH and (cell is root or rows + len(children) <= MAX_ROWS)
        if children and fits and cell["probability"] > 0:
            opened[id(cell)] = depth
            rows += len(children) - 1
            frontier += [(child, depth + 1) for child in children]
    return opened, rows


def _leaves(cell: Cell) -> int:
    count, pending = 0, [cell]
    while pending:
        children = _children(pending.pop())
        count += not children
        pending += children
    return count


def _draw(ax: Axes, cell: Cell, opened: dict[int, int], depth: int, ends: list[Cell]) -> float:
    """Draw a cell beside its children, and return its row. `ends` collects the rows' last cells."""
    low, high = (amount(_bound(cell[side])) for side in ("lower", "upper"))
    text = f"{percent(cell['probability'])} · {low if low == high else f'{low} to {high}'}"
    box = {"boxstyle": "round,pad=0.35", "fc": "white", "ec": style.MUTED, "lw": 0.9}
    if id(cell) in opened:
        children = _children(cell)
        rows = [_draw(ax, child, opened, depth + 1, ends) for child in children]
        row = (rows[0] + rows[-1]) / 2
        for child, below in zip(children, rows, strict=True):
            across = [depth, depth + 0.42, depth + 0.42, depth + 1]
            ax.plot(across, [row, row, below, below], color=style.FAINT, linewidth=1)
            ax.text(depth + 0.44, below - 0.05, _states(child["states"]), size=7, color=style.MUTED)
        text += f"\n{_name(cell['component'])}"
    else:
        row = len(ends)
        ends.append(cell)
        if _children(cell):
            text += f"\nholds {counted(_leaves(cell), 'cell')}"
            box |= {"fc": style.RULE, "ls": "--"}
        else:
            box |= {"fc": "#e3f1fa", "ec": style.DEFENSE}
    ax.text(depth, row, text, size=7.5, color=style.INK, ha="center", va="center", bbox=box)
    return row


def _name(component: str) -> str:
    """A long name of an arc goes on two lines, since a cut in the middle would hide its head."""
    parts = re.split("(?=->|--)", component, maxsplit=1) if len(component) > 18 else [component]
    return "\n".join(style.literal(part, 18) for part in parts)


def _bound(saved: float | None) -> float:
    """A saved result holds null for an infinite bound."""
    return float("inf") if saved is None else saved


def _states(states: list[float]) -> str:
    low, high = min(states), max(states)
    if low == high:
        return {0.0: "lost", 1.0: "whole"}.get(low, percent(low))
    return f"{low * 100:.0f}–{high:.0%}"
