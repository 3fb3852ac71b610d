"""A figure for a plot that was given no Axes. It shows itself in a notebook, without pyplot."""

from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any, cast

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from course_lib.plots.naming.names import FEW, names_on
from course_lib.plots.style import RC

SIZE, DPI, SHARPNESS = (8.0, 4.2), 96, 2  # inches; CSS pixels to the inch; pixels for each of them


class StandaloneFigure(Figure):
    """An ordinary matplotlib figure, with a `description` as its text alternative."""

    description = ""

    def __repr__(self) -> str:
        return f"<Figure: {self.description}>"

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        with rc_context(RC):
            self.savefig(file := BytesIO(), format="png", dpi=SHARPNESS * DPI)
        shown = {"width": round(self.get_figwidth() * DPI), "alt": self.description}
        data = {"image/png": b64encode(file.getvalue()).decode(), "text/plain": repr(self)}
        return data, {"image/png": shown}


@contextmanager
def axes_or_new(ax: Axes | None, description: str) -> Iterator[Axes]:
    """The caller's Axes as they are, or else new ones in the course's style."""
    if ax is not None:
        yield ax
        return
    with rc_context(RC):
        figure = StandaloneFigure(SIZE, DPI, facecolor="white", layout="compressed")
        figure.description = description
        yield figure.subplots()


def with_names(ax: Axes) -> Figure:
    """The figure that holds the Axes. In one of our own, a few curves are named where they lie,
    and more have a legend beside them."""
    figure = cast(Figure, ax.get_figure(root=True))
    curves, labels = ax.get_legend_handles_labels()
    if not isinstance(figure, StandaloneFigure):
        ax.legend(handlelength=3)
    elif len(curves) <= FEW:
        names_on(ax).labelled = curves
    else:
        figure.legend(curves, labels, loc="outside right upper", handlelength=3, borderaxespad=1)
    return figure
