"""Labels that keep clear of each other and of what matters. All lengths are in points."""

from typing import Literal

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from dadgame.frozen import Bools, Floats

_TURNS = np.radians([90, 270, 0, 180, 45, 135, 315, 225, *np.arange(22.5, 360, 45)])
_DIRECTIONS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_NEVER = 1e4


def text_size(text: str, fontsize: float, weight: Literal["normal", "bold"] = "normal") -> Floats:
    """The width and height that a label takes."""
    font, lines = FontProperties(size=fontsize, weight=weight), text.split("\n")
    widths = (text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
    return np.array([max(widths), 1.2 * fontsize * len(lines)])


class Placer:
    """Gives out the free space of a frame, to the label that asks first."""

    def __init__(self, low: Floats, high: Floats) -> None:
        self._low, self._high = low, high
        self._spots = np.empty((0, 3))
        self._boxes = np.empty((0, 4))

    def avoid(self, spots: Floats, cost: float) -> None:
        """Make it cost this much to cover each of these spots."""
        priced = np.column_stack([spots, np.full(len(spots), cost)])
        self._spots = np.vstack([self._spots, priced])

    def reserve(self, center: Floats, size: Floats) -> None:
        """Keep every later label out of this box."""
        self._boxes = np.vstack([self._boxes, np.append(center, size / 2)])

    def place(self, anchor: Floats, size: Floats, reaches: tuple[float, ...]) -> Floats | None:
        """The best center for a label at one of `reaches` from `anchor`; None if none is free."""
        half = size / 2
        to_edge = np.clip(1.6 * _DIRECTIONS, -1, 1) * half
        centers = np.vstack([anchor + reach * _DIRECTIONS + to_edge for reach in reaches])
        costs = np.repeat(reaches, len(_DIRECTIONS)) * 0.25 + np.arange(len(centers)) * 0.01
        costs += _NEVER * ((centers - half < self._low) | (centers + half > self._high)).any(axis=1)
        costs += _NEVER * self._overlaps(centers, half + 1)
        near = self._spots[(np.abs(self._spots[:, :2] - anchor) < size + max(reaches) + 3).all(1)]
        costs += (np.abs(near[:, :2] - centers[:, None]) < half + 2).all(axis=2) @ near[:, 2]
        leaders = np.linspace(anchor, centers, 16 if max(reaches) > 20 else 2)[1:]
        for spots in leaders:
            clear_of_anchor = np.abs(spots - anchor).max(axis=1) > 9
            costs += 20 * (self._overlaps(spots, np.zeros(2)) & clear_of_anchor)
        best = int(costs.argmin())
        if costs[best] >= _NEVER:
            return None
        self.reserve(centers[best], size)
        self.avoid(leaders[:, best], 4)
        return np.asarray(centers[best])

    def _overlaps(self, centers: Floats, half: Floats) -> Bools:
        apart = np.abs(self._boxes[:, :2] - centers[:, None])
        inside = np.asarray((apart < self._boxes[:, 2:] + half).all(axis=2))
        return np.asarray(inside.any(axis=1))
