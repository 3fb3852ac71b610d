"""The ring by which a Point is dragged, and the conversion between its pixels and its value."""

from collections.abc import Iterator
from math import floor, log10
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from course_lib.core.inputs import Vector
from course_lib.live.controls import Point
from course_lib.plots.naming import Note, names_on
from course_lib.plots.naming.ink import Page
from course_lib.plots.stamps import Stamp, Stamped, ring
from course_lib.plots.style import INK, plain


class Handle(Stamped):
    """A Point on its axes: a ring, with the control's name beside it."""

    zorder = 10

    def __init__(self, point: Point, name: str, ax: Axes) -> None:
        super().__init__()
        self.point, self._ax = point, ax
        self._ring = ring(free=point.free)
        # Never drawn: it tells the names where the ring is, and how large.
        look = {"marker": "o", "markersize": 1.5 * self._ring.half_size[0], "color": INK}
        self._note = Note([], [], plain(point.label or name), transform=ax.transAxes, **look)
        names = names_on(ax)
        names.rings = [*names.rings, self._note]
        self._fraction = (np.nan, np.nan)
        ax.figure.add_artist(self)
        if point.free:
            ax.update_datalim([point.value])

    def stamps(self) -> Iterator[tuple[Stamp, float, float]]:
        page, (across, up) = Page(self._ax), self._fraction
        yield self._ring, page.origin[0] + across * page.width, page.origin[1] + up * page.height

    def place(self, value: Any) -> dict[str, Any]:
        """Move the ring to a value, or as near as the axes go, and describe it to the browser."""
        ax = self._ax
        at = self.pixel_of(value)
        fraction = tuple((at - ax.bbox.p0) / ax.bbox.size)
        if fraction != self._fraction:
            self._fraction = fraction
            self._note.set_data([fraction[0]], [fraction[1]])
        return {
            "at": at.tolist(),
            "box": list(map(float, ax.bbox.extents)),
            "panel": self.point.panel,
            "free": self.point.free,
            "text": f"{self.point.label or self._note.text} at {self.point.describe(value)}",
        }

    def pixel_of(self, value: Any) -> Vector:
        """Where the ring is for a value."""
        ax = self._ax
        data = value if self.point.free else (value, ax.get_ylim()[0])
        return np.clip(np.nan_to_num(ax.transData.transform(data)), ax.bbox.p0, ax.bbox.p1)

    def value_at(self, x: float, y: float) -> Any:
        """The value under a pixel, with no more digits than a pointer can mean."""
        ax = self._ax
        u, v = ax.transData.inverted().transform((x, y))
        u = _tidy(u, ax.get_xbound(), ax.get_xscale())
        return (u, _tidy(v, ax.get_ybound(), ax.get_yscale())) if self.point.free else u


def _tidy(value: float, bounds: tuple[float, float], scale: str) -> float:
    low, high = bounds
    size = high - low if scale == "linear" else abs(value) or 1
    return float(min(max(round(value, 3 - floor(log10(size))), low), high)) + 0.0
