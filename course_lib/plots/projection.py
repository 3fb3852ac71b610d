"""Runs in many variables, seen in the plane that shows the most of them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from course_lib.core.inputs import Matrix, Vector
from course_lib.core.objective import Function, as_objective
from course_lib.core.trace import Trace
from course_lib.plots.landscape import level_curves, mark_minimiser, mark_start
from course_lib.plots.looks import Run, Runs, entries
from course_lib.plots.runs import MOST_MARKERS, iterates
from course_lib.plots.standalone import axes_or_new, with_names

GRID = 45  # points along each side: f may be dear, and is evaluated at every one
MARGIN, LEAST_HEIGHT = 0.15, 0.6  # round the paths, and of the view; as fractions of its width
FLAT = 1e-8  # a path whose width is less than this fraction of its length is a straight line


def path_in_plane(
    f: Function, runs: Runs, *, levels: int | ArrayLike = 12, ax: Axes | None = None
) -> Figure:
    """Draw runs in any number of variables over the contours of f in one plane.

    The plane goes through the first run's start and the best point of all. Of all such planes it
    is the nearest to the iterates, by least squares. Those two points are drawn where they are;
    the others are projected, so their values of f are not those of the contours under them. The
    title says how much of the paths' spread lies in the plane.

    runs: a trace or an array with an iterate in each row; or several, as in `compare`.
    ax: where to draw. By default a new figure, which shows itself in a notebook.
    """
    objective, drawn = as_objective(f), entries(runs, dimensions=2)
    paths = [iterates(run) for run, _ in drawn]
    if len(sizes := {path.shape[1] for path in paths}) > 1 or sizes == {1}:
        raise ValueError(
            f"The runs must all have one number of variables, at least 2, but have {sorted(sizes)}."
        )
    start = paths[0][0]
    try:
        objective(start)
    except (IndexError, ValueError) as error:
        message = f"The runs have {start.size} variables, but f fails at their start: {error}"
        raise ValueError(message) from error
    # Steps that blew up would otherwise decide the plane and the view.
    points = np.vstack([_not_above_start(run) for run, _ in drawn])
    ends = [run.x if isinstance(run, Trace) else iterates(run)[-1] for run, _ in drawn]
    best = min(ends, key=lambda x: np.nan_to_num(objective(x), nan=np.inf))
    basis = _basis(start - best, points - best)
    seen = (points - best) @ basis.T
    xlim, ylim = _view(seen)
    spread = np.sum((points - best) ** 2)
    title = f"This plane holds {np.sum(seen**2) / spread if spread else 1:.1%} of the paths' spread"

    description = f"Paths in {start.size} variables, over the contours of a plane. {title}."

    with axes_or_new(ax, description) as axes:
        axes.set(xlabel="along the line from the start to the best point", title=title,
                 ylabel="main direction across that line")  # fmt: skip
        level_curves(axes, as_objective(lambda y: objective(best + y @ basis)), xlim, ylim,
                     levels, GRID, in_bulk=False)  # fmt: skip
        for path, (_, look) in zip(paths, drawn, strict=True):
            axes.plot(*((path - best) @ basis.T).T, markevery=1 + len(path) // MOST_MARKERS, **look)
        mark_start(axes, basis @ (start - best))
        mark_minimiser(axes, (0, 0), "best point")
        return with_names(axes)


def _not_above_start(run: Run) -> Matrix:
    return run.xs[run["fun"] <= run["fun"][0]] if isinstance(run, Trace) else iterates(run)


def _basis(to_start: Vector, offsets: Matrix) -> Matrix:
    """Two orthonormal rows: from the start to the best point, and the main direction left over."""
    first = _main_direction(-to_start[None] if to_start.any() else offsets)
    rest = offsets - np.outer(offsets @ first, first)
    if np.linalg.norm(rest) <= FLAT * np.linalg.norm(offsets):  # any direction across will do
        rest = 1.0 * (np.arange(first.size) == np.abs(first).argmin())[None]
        rest -= np.outer(rest @ first, first)
    return np.array([first, _main_direction(rest)])


def _main_direction(rows: Matrix) -> Vector:
    """The first right singular vector, with the sign that puts the farthest row ahead."""
    direction = np.linalg.svd(rows, full_matrices=False)[2][0]
    along = rows @ direction
    return -direction if along[np.abs(along).argmax()] < 0 else direction


def _view(points: Matrix) -> list[tuple[float, float]]:
    low, high = points.min(axis=0), points.max(axis=0)
    width, height = high - low
    width = max(width, LEAST_HEIGHT * height) or 1.0
    halves = np.array([width, max(height, LEAST_HEIGHT * width)]) / 2 + MARGIN * width
    return [
        (middle - half, middle + half)
        for middle, half in zip((low + high) / 2, halves, strict=True)
    ]
