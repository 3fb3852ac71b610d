"""A trace, drawn as a path in the plane or as a quantity against the step number."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from course_lib.core.inputs import Matrix, Vector, as_array, as_vector
from course_lib.core.status import Status
from course_lib.core.trace import Trace
from course_lib.plots.naming import Note, name_near, names_on, note
from course_lib.plots.style import GREY, method_style

MOST_MARKERS = 40
NO_BREAKDOWN = (
    Status.CONVERGED,
    Status.MAX_ITER,
    Status.METHOD_ENDED,
    Status.CALLBACK,
    Status.INTERRUPTED,
)
PATH_WIDTH = 2.4  # a path is the strongest thing on a landscape


def path(
    ax: Axes,
    trace: Trace | ArrayLike,
    upto: int | None = None,
    *,
    ending: bool = True,
    **style: Any,
) -> Line2D:
    """The iterates of a run in two variables, up to step `upto`: a trace, or an array of rows.

    A run that broke down ends in a cross and the reason, once its last iterate is shown; with
    `ending=False` it does not. `style` goes to `ax.plot`.
    """
    points = iterates(trace)
    if (n := points.shape[1]) != 2:
        advice = " Use plots.path_in_plane(f, trace)." * (n > 2)
        raise ValueError(f"A path needs two variables, but this run has {n}.{advice}")
    line = _curve(ax, trace, *points[: _stop(upto)].T, style=style, linewidth=PATH_WIDTH)
    whole = upto is None or upto >= len(points) - 1
    if ending and whole and isinstance(trace, Trace) and trace.status not in NO_BREAKDOWN:
        _mark_failure(ax, trace, line.get_color()).about = line
    return line


def history(
    ax: Axes,
    trace: Trace | ArrayLike,
    quantity: str | ArrayLike = "fun",
    upto: int | None = None,
    **style: Any,
) -> Line2D:
    """A per-step quantity against k: the name of one in the trace, or an array of your own.

    An array may also stand in place of the trace.
    """
    if not isinstance(trace, Trace):
        values = as_vector(trace, "A history")
    else:
        values = trace[quantity] if isinstance(quantity, str) else np.asarray(quantity, dtype=float)
    values = values[: _stop(upto)]
    if ax.get_yscale() == "log":
        # An exact zero goes just off the bottom, so that the line still ends at its step.
        floor = np.nan if ax.get_autoscaley_on() else min(ax.get_ylim()) / 10
        values = np.where(values <= 0, floor, values)
    return _curve(ax, trace, np.arange(len(values)), values, style=style)


def iterates(run: Trace | ArrayLike) -> Matrix:
    """A trace's iterates, or a bare array of them, as rows."""
    points = run.xs if isinstance(run, Trace) else as_array(run, "A path")
    if points.ndim != 2 or not points.size:
        raise ValueError(f"A path has one row for each iterate, but this has shape {points.shape}.")
    return points


def threshold(ax: Axes, y: float, text: str, *, below: bool = False, left: bool = False) -> None:
    """A dotted horizontal line, named near its right or left end, where there is room."""
    line = Note([0, 1], [y, y], text, color=GREY, linewidth=1, linestyle=":", zorder=1,
                transform=ax.get_yaxis_transform())  # fmt: skip
    ax.add_line(line)
    if ax.get_autoscaley_on():
        ax.autoscale(axis="y")
    height = (ax.transData - ax.transAxes).transform((ax.get_xlim()[1], y))[1]
    name_near(line, 0 if left else 1, height + (-0.05 if below else 0.05))
    names_on(ax)


def _stop(upto: int | None) -> int | None:
    return None if upto is None else upto + 1


def _curve(ax: Axes, run: Any, *coordinates: Any, style: dict[str, Any], **usual: Any) -> Line2D:
    traced = isinstance(run, Trace)
    look = method_style(run.method) if traced else {"marker": "o", "markersize": 5}
    look["markevery"] = 1 + (run.nit if traced else len(run)) // MOST_MARKERS
    short = {"c": "color", "ms": "markersize", "lw": "linewidth"}
    given = {short.get(name, name): value for name, value in style.items()}
    return ax.plot(*coordinates, **look | usual | given)[0]


def _mark_failure(ax: Axes, trace: Trace, color: Any) -> Note:
    end = trace.xs[-1]
    if trace.rejected is not None and np.isfinite(trace.rejected).all():
        ax.plot(*np.array([end, trace.rejected]).T, color=color, linestyle="--")
        end = trace.rejected
    place = _last_in_view(ax, np.vstack([trace.xs, end]))
    return note(ax, place, trace.status.value, color=color, marker="X", markersize=12,
                markeredgecolor="white", zorder=4, transform=ax.transAxes)  # fmt: skip


def _last_in_view(ax: Axes, points: Any) -> Vector:
    """In fractions of the axes: the last point, or else where the path last crossed the edge."""
    low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
    centred = (points - low) / (high - low) - 0.5
    edge = 0.47
    visible = np.flatnonzero(np.abs(centred).max(axis=1) <= edge)
    if visible.size == 0 or visible[-1] == len(points) - 1:
        return np.clip(centred[-1], -edge, edge) + 0.5
    inner, step = centred[visible[-1]], centred[visible[-1] + 1] - centred[visible[-1]]
    moving = step != 0
    reach = ((np.sign(step) * edge - inner)[moving] / step[moving]).min()
    return inner + reach * step + 0.5
