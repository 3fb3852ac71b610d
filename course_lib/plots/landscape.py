"""A function of two variables, seen from above."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from course_lib.core.domain import DOMAIN_ERRORS, value_or_nan
from course_lib.core.inputs import DomainError, InputError, Matrix, Vector
from course_lib.core.objective import Function, Objective, as_objective
from course_lib.plots.naming import note
from course_lib.plots.shading import shade_grid
from course_lib.plots.style import GREY, INK, OUTSIDE

Range = tuple[float, float]
GRID = 120
MORE_VARIABLES = "For a run in more variables, use plots.path_in_plane(f, trace)."
ANGLES = np.append(np.linspace(0, 2 * np.pi, 65), np.nan)  # NaN lifts the pen
CIRCLE = np.array([np.cos(ANGLES), np.sin(ANGLES)])
ARROWHEAD = MarkerStyle(Path([(0, 0), (-1, 0.36), (-1, -0.36), (0, 0)], closed=True))


def contours(
    ax: Axes, f: Function, xlim: Range, ylim: Range, *, levels: int | ArrayLike = 12
) -> None:
    """Level curves of f on equal axes, shaded so that lower ground is a deeper blue.

    Where f is not finite, the ground is grey. `levels` gives values of f, or how many to choose.
    """
    objective = as_objective(f)
    need = "Contours need a function of two variables"
    if objective.size not in (None, 2):
        raise InputError(f"{need}, but {objective.name} has {objective.size}. {MORE_VARIABLES}")
    try:
        level_curves(ax, objective, xlim, ylim, levels, GRID, in_bulk=True)
    except IndexError as error:
        raise InputError(f"{need}, but f needs more ({error}). {MORE_VARIABLES}") from error


def level_curves(
    ax: Axes,
    f: Objective,
    xlim: Range,
    ylim: Range,
    levels: int | ArrayLike,
    grid: int,
    *,
    in_bulk: bool,
) -> None:
    """`contours`, from grid × grid values. `in_bulk` allows calling f on many points at once."""
    at_columns = partial(_at_columns if in_bulk else _one_by_one, f)
    x, y = np.linspace(*xlim, grid), np.linspace(*ylim, grid)
    values = at_columns(np.reshape(np.meshgrid(x, y), (2, -1))).reshape(grid, grid)
    inside = np.isfinite(values)
    if not inside.any():
        raise DomainError(f"f is not finite anywhere in {xlim} × {ylim}.{_error_at(f, x[0], y[0])}")
    shade_grid(ax, x, y, values, levels)
    if not inside.all():
        outside = _outside(at_columns, x, y, inside)
        ax.add_patch(PathPatch(outside, facecolor=OUTSIDE, edgecolor=GREY, linewidth=0.8))
    plane(ax, xlim, ylim)


def plane(ax: Axes, xlim: Range, ylim: Range) -> None:
    """Equal, labelled axes. What is already right is left alone, since a change costs a redraw."""
    if (ax.get_xlim(), ax.get_ylim(), ax.get_aspect()) != (tuple(xlim), tuple(ylim), 1):
        ax.set(xlim=xlim, ylim=ylim, aspect="equal")
    if not ax.get_xlabel() and not ax.get_ylabel():
        ax.set(xlabel="$x_1$", ylabel="$x_2$")


def mark_minimiser(ax: Axes, point: ArrayLike, text: str = "minimiser") -> Line2D:
    """A white star with its name. It lies under any path that reaches it."""
    return note(ax, point, text, marker="*", markersize=15, markerfacecolor="white",
                markeredgecolor=INK, markeredgewidth=1, zorder=1.9)  # fmt: skip


def mark_start(ax: Axes, point: ArrayLike, text: str = "start") -> Line2D:
    """A black dot with its name, for a start that has no ring."""
    return note(ax, point, text, marker="o", markersize=7, markeredgecolor="white", zorder=4)


def ellipses(
    ax: Axes, centres: Iterable[ArrayLike], semi_axes: Iterable[ArrayLike], **style: Any
) -> Line2D:
    """The curves {c + Eu : ‖u‖ = 1}, one for each centre c and 2×2 matrix E."""
    curves = [(np.asarray(E) @ CIRCLE).T + c for c, E in zip(centres, semi_axes, strict=True)]
    points = np.concatenate([np.empty((0, 2)), *curves])
    return ax.plot(*points.T, **{"linewidth": 1, **style})[0]


def arrow(ax: Axes, tail: ArrayLike, head: ArrayLike, **style: Any) -> Line2D:
    """An arrow on equal axes. `style` goes to `ax.plot`."""
    ends = np.array([tail, head], dtype=float)
    shaft = ax.plot(*ends.T, **{"zorder": 3, "solid_capstyle": "butt", **style})[0]
    if (along := ends[1] - ends[0]).any():
        tip = ARROWHEAD.transformed(Affine2D().rotate(np.arctan2(along[1], along[0])))
        ax.plot(*ends[1], marker=tip, markersize=15, markeredgewidth=0.8, color=shaft.get_color(),
                alpha=shaft.get_alpha(), zorder=shaft.zorder)  # fmt: skip
    return shaft


def _outside(at_columns: Callable[[Matrix], Vector], x: Vector, y: Vector, inside: Any) -> Path:
    """The region where f is not finite. Bisection turns the grid's staircase into a clean edge."""
    generator: Any = contour_generator(z=1.0 * inside, fill_type="OuterCode")
    outlines, codes = generator.filled(-1, 0.5)
    cells = np.concatenate(outlines)  # in grid units: each halfway between two nodes, or on one
    a, b = (
        np.array([x[i], y[j]]) for i, j in (r(cells).astype(int).T for r in (np.floor, np.ceil))
    )
    side = np.isfinite(at_columns(a))
    for _ in range(6):
        middle = (a + b) / 2
        same = np.isfinite(at_columns(middle)) == side
        a, b = np.where(same, middle, a), np.where(same, b, middle)
    return Path((a + b).T / 2, np.concatenate(codes))


@np.errstate(all="ignore")
def _at_columns(f: Objective, points: Matrix) -> Vector:
    """f at each column.

    Most formulas, such as x[0]**2 + x[1]**2, take all the columns at once, a hundred times
    faster than a loop. That answer is used only if it agrees with single calls at some probes.
    """
    probes = np.random.default_rng(0).integers(points.shape[1], size=12)
    expected = _one_by_one(f, points[:, probes])
    try:
        values = np.asarray(f.fun(points.copy()), dtype=float)
        agrees = np.allclose(values[probes], expected, rtol=1e-9, atol=0, equal_nan=True)
        if values.shape == points.shape[1:] and agrees and np.isfinite(expected).any():
            return values
    except Exception:  # the formula is for one point at a time; a real error recurs below
        pass
    return _one_by_one(f, points)


@np.errstate(all="ignore")
def _one_by_one(f: Objective, points: Matrix) -> Vector:
    return np.array([value_or_nan(f, x) for x in points.T])


@np.errstate(all="ignore")
def _error_at(f: Objective, *point: float) -> str:
    """An error that f raises everywhere is more likely a bug than a domain."""
    try:
        f(point)
    except DOMAIN_ERRORS as error:
        raised = f"{type(error).__name__}: {error}"
        return f" It raises {raised}. Is it a function of two variables? {MORE_VARIABLES}"
    return ""
