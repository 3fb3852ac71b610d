"""What several figures of lecture 11 need: the enzyme's landscape, ellipses and readouts."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from course_lib import plots
from course_lib.core.inputs import Matrix, Vector
from course_lib.core.sum_of_squares import SumOfSquares
from course_lib.plots.style import INK, OUTSIDE
from course_lib.problems.fits import michaelis_menten, puromycin
from course_lib.solvers import least_squares

BEST: dict[str, Any] = {"color": INK, "marker": "+", "ms": 11, "mew": 1.5, "ls": "", "zorder": 4}


def enzyme_landscape(ax: Axes) -> tuple[SumOfSquares, Vector]:
    """Draw the level curves of the enzyme's fit, and return the problem and its minimiser."""
    f = michaelis_menten(*puromycin())
    best = least_squares(f, [2, 0.6], "gauss-newton").x
    ax.set(xlabel="top rate $x_1$", ylabel="half-way concentration $x_2$", title="Parameters")
    plots.contours(ax, f, (0, 4), (-1, 3), levels=f(best) + 0.05 * 2.0 ** np.arange(9))
    ax.axhspan(-1, -0.1, color=OUTSIDE, linewidth=0, zorder=1.05)
    ax.text(3.92, -0.9, "poles", ha="right", fontsize=9, zorder=1.06)
    ax.plot(*best, label="best fit", **BEST)
    return f, best


def semi_axes(H: Matrix, radius: float) -> Matrix:
    """The semi-axes of the ellipse hᵀHh = radius², as columns. A flat direction is merely long."""
    values, vectors = np.linalg.eigh(H)
    return radius * vectors / np.sqrt(np.maximum(values, 1e-8))


def pair(x: Vector) -> str:
    """Two parameters, to three decimals."""
    return "({:.3f}, {:.3f})".format(*np.round(x, 3) + 0) if np.abs(x).max() < 1e4 else "far away"
