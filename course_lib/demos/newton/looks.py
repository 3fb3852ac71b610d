"""The looks that the figures of lecture 03 share."""

from typing import Any

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from course_lib.plots.naming import note
from course_lib.plots.style import INK, VERMILION, VIOLET

MODEL = VIOLET  # the colour of a quadratic model
INDEFINITE: dict[str, Any] = {"color": VERMILION, "alpha": 0.1, "linewidth": 0}
MARKERS = {"minimum": ("*", 15), "saddle": ("o", 8), "maximum": ("^", 9)}


def mark_stationary(ax: Axes, point: ArrayLike, kind: str, text: str) -> None:
    """A white star, disc or triangle, for a minimum, a saddle or a maximum."""
    marker, size = MARKERS[kind]
    note(ax, point, text, marker=marker, markersize=size, mfc="white", mec=INK, zorder=1.9)
