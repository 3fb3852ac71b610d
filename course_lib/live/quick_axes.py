"""Axes on which a line is quick to add, since a moving figure adds dozens in every frame."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

STYLE_SIGNS = set("-:.,ov^<>sp*+xXdDPhH|_")  # those of a format such as "o-" that name no colour


class QuickAxes(Axes):
    """They behave as any Axes do, but skip the work that fixed limits make needless."""

    def add_line(self, line: Line2D) -> Line2D:
        if self.get_autoscalex_on() or self.get_autoscaley_on():
            return super().add_line(line)
        self.add_artist(line)
        return line

    def add_patch(self, p: Patch) -> Patch:
        if self.get_autoscalex_on() or self.get_autoscaley_on():
            return super().add_patch(p)
        self.add_artist(p)
        return p

    def plot(self, *args: Any, **kwargs: Any) -> list[Line2D]:
        """One line of plain numbers in a given colour needs no parsing."""
        form = args[2] if len(args) == 3 else ""
        if (
            len(args) in (2, 3)
            and isinstance(form, str)
            and STYLE_SIGNS.issuperset(form)
            and kwargs.get("color") is not None
            and not kwargs.keys() & {"data", "scalex", "scaley"}
            and not (self.get_autoscalex_on() or self.get_autoscaley_on())
            and not any(map(np.ma.isMaskedArray, args))
        ):
            x, y = np.atleast_1d(args[0], args[1])
            numbers = x.dtype.kind in "fi" and y.dtype.kind in "fi"
            one_label = isinstance(kwargs.get("label"), str | None)
            if numbers and x.ndim == 1 and x.shape == y.shape and one_label:
                style = _style_of(form) | normalize_kwargs(kwargs, Line2D)
                return [self.add_line(Line2D(x, y, **style))]
        return super().plot(*args, **kwargs)

    def clear(self) -> None:
        super().clear()
        # Every artist is clipped to this rectangle, which would work its transform out each time.
        self.patch.get_transform = lambda: self.transAxes  # type: ignore[method-assign]


@cache
def _style_of(form: str) -> dict[str, Any]:
    """What matplotlib makes of a format."""
    if not form:
        return {}
    (line,) = Figure().add_axes((0, 0, 1, 1)).plot([], [], form)
    return {"linestyle": line.get_linestyle(), "marker": line.get_marker()}
