"""What each method spent to reach the finishing line, as a row of bars on a linear axis."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from course_lib.plots.style import GREY, INK, OUTSIDE, legible

THIN, THICK = 6, 10  # points; the thick bar is the shortest
FEWEST_ROWS = 5  # so that two or three bars stay together


class Bars:
    """A bar for each method, with its name and its cost written above it.

    The axis suits the `typical` costs. A bar that is too long for it ends in an arrowhead.
    """

    def __init__(self, ax: Axes, looks: Sequence[dict[str, Any]], typical: Sequence[float]) -> None:
        finite = [cost for cost in typical if 0 < cost < np.inf] or [10]
        self._longest = min(2 * float(np.median(finite)), 1.3 * max(finite))
        spare = max(FEWEST_ROWS - len(looks), 0) / 2
        ax.set(xlim=(0, 1.04 * self._longest), ylim=(len(looks) - 0.6 + spare, -0.7 - spare))
        ax.set_yticks([])
        ax.spines["left"].set_visible(False)
        ax.hlines(range(len(looks)), 0, 1.04 * self._longest, OUTSIDE, linewidth=1, zorder=0.5)
        self._rows = []
        self._shown: dict[int, Any] = {}
        above: dict[str, Any] = {"transform": ax.get_yaxis_transform(), "size": 9.5, "va": "bottom"}
        for row, look in enumerate(looks):
            style = {"color": look["color"], "solid_capstyle": "butt"}
            ax.text(0, row - 0.17, look["label"], color=legible(look["color"]), **above)
            (whole,) = ax.plot([], [], alpha=0.35, **style)
            (solid,) = ax.plot([], [], **style)
            (tip,) = ax.plot(self._longest, row, marker=9, markersize=THICK, color=look["color"])
            self._rows.append((whole, solid, tip, ax.text(1, row - 0.17, "", ha="right", **above)))

    def show(self, costs: Sequence[float], texts: Sequence[str], pale: Sequence[float]) -> None:
        """Move the bars. The last `pale` of each cost is drawn pale, and the least cost is bold."""
        for row, (cost, text, part) in enumerate(zip(costs, texts, pale, strict=True)):
            finished = cost < np.inf
            wins = finished and cost == min(costs)
            state = (cost, text, part, wins)
            if self._shown.get(row) == state:  # drawing words again is slow
                continue
            self._shown[row] = state
            whole, solid, tip, number = self._rows[row]
            for line, end in [(whole, cost), (solid, cost - part)]:
                line.set_data([0, min(end, self._longest)], [row, row])
                line.set_linewidth(THICK if wins else THIN)
            solid.set_visible(finished)
            whole.set_visible(finished and part > 0)
            tip.set_visible(finished and cost > self._longest)
            number.set(text=text if finished else "did not finish", color=INK if finished else GREY,
                       weight="bold" if wins else "normal")  # fmt: skip
