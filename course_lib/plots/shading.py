"""Shading a landscape: its sublevel sets, laid on one another from the highest to the lowest."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from numpy.typing import ArrayLike

from course_lib.core.inputs import Matrix, Vector
from course_lib.plots.style import CONTOUR, DEPTHS


class Shading(PathCollection):
    """Filled paths in the coordinates of the data. A live figure has a quick way to record them."""


def shade(ax: Axes, sublevel_sets: Sequence[Path]) -> Shading:
    """Fill the sets {f ≤ level}, given from the lowest level up. Their edges are the contours."""
    depths = DEPTHS(np.arange(len(sublevel_sets)) / max(len(sublevel_sets), 1))
    shading = Shading(
        sublevel_sets[::-1],
        facecolors=depths[::-1],
        edgecolors=CONTOUR,
        linewidths=0.5,
        zorder=0.95,
    )
    ax.add_collection(shading, autolim=False)
    return shading


def shade_grid(ax: Axes, x: Vector, y: Vector, values: Matrix, levels: int | ArrayLike) -> None:
    """Shade from values[i, j] = f(x[j], y[i]). `levels` is as in `contours`."""
    finite = values[np.isfinite(values)]
    if not finite.size:
        return
    if isinstance(levels, int):  # evenly spaced curves, if f were a bowl
        levels = np.quantile(finite, (np.arange(1, levels + 1) / (levels + 0.7)) ** 2)
    generator: Any = contour_generator(x, y, values, fill_type="ChunkCombinedCode")
    found = (generator.filled(-np.inf, level) for level in np.unique(levels))
    shade(ax, [Path(points, codes) for (points,), (codes,) in found if points is not None])


def shade_ellipses(ax: Axes, centre: ArrayLike, shape: Matrix, sizes: ArrayLike) -> None:
    """Shade a convex quadratic, whose sublevel sets are {centre + size·shape·u : ‖u‖ ≤ 1}."""
    circle = Path.unit_circle()
    unit = np.asarray(circle.vertices) @ shape.T
    shade(ax, [Path(centre + size * unit, circle.codes) for size in np.sort(sizes)])
