"""Functions of one variable against their chords, tangents and parabolas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from course_lib import live
from course_lib.core.inputs import DomainError, Vector
from course_lib.plots.style import BLUE, CONTOUR, GREEN, GREY, INK, VERMILION
from course_lib.problems.stationary_points import double_well
from course_lib.problems.univariate import Univariate, cusp, exponential, quartic, rippled_parabola

SLACK = 1e-9  # an inequality that fails by less than this has met only rounding errors


def chord_and_tangent(extra: Sequence[Univariate] = ()) -> live.Figure:
    """The three tests of convexity. `extra` adds functions to the list."""
    functions = [*extra, double_well(), quartic(), exponential(), cusp()]
    fig = live.Figure(
        "Left: a function with a movable chord and tangent, marked where it rises above the "
        "chord or dips below the tangent. Right: its second derivative.",
        panels=2,
        controls={
            "f": live.Choice({f.name: f for f in functions}),
            "x": live.Point(1.05, label="point x"),
            "y": live.Point(-0.4, label="point y"),
        },
        presets={
            "Inside the deep well": {"x": -1.6, "y": -1},
            "x⁴": {"f": "x⁴"},
            "√|x|": {"f": "√|x|", "y": 0.05},
        },
    )
    graph, bend = fig.axes
    grid, floor = np.arange(-480, 401) / 200, -2.0
    graph.set(xlim=grid[[0, -1]], ylim=(floor, 3.5), xlabel="$x$", ylabel="$f$",
              title="A chord and a tangent")  # fmt: skip
    bend.set(xlim=grid[[0, -1]], ylim=(-3, 6), xlabel="$x$", ylabel="$f''$", title="Curvature")
    bend.axhspan(-3, 0, color=VERMILION, alpha=0.08, linewidth=0)
    bend.axhline(0, color=CONTOUR, linewidth=0.8)

    @fig.layer
    def curvature(f: Univariate) -> str:
        second = f.derivative(grid, 2)
        bend.plot(grid, second, color=INK)
        return "f″ < 0 somewhere." if (second < 0).any() else "f″ ≥ 0 all across the picture."

    @fig.layer
    def lines(f: Univariate, x: float, y: float) -> str:
        _check_in_view(f, grid, x, y)
        values, slope = f.derivative(grid, 0), f.derivative(x)
        tangent = f(x) + slope * (grid - x)  # NaN, and so not drawn, where f has no derivative
        ends = sorted([x, y])
        chord = np.interp(grid, ends, f.derivative(ends, 0), left=np.nan, right=np.nan)
        above, below = values > chord + SLACK, values < tangent - SLACK
        _draw_function(graph, grid, values, above | below)
        graph.plot([x, y], [f(x), f(y)], "o-", color=BLUE, label="chord", zorder=2.2)
        graph.plot(grid, tangent, "--", color=GREEN, label="tangent at x", zorder=2.1)
        graph.plot([x, x, np.nan, y, y], [floor, f(x), np.nan, floor, f(y)], ":", color=GREY, lw=1)
        graph.plot(grid, np.where(values <= f(x), floor + 0.35, np.nan), color=CONTOUR, lw=5,
                   solid_capstyle="butt", label="f ≤ f(x)")  # fmt: skip
        touch = f"f {'dips below' if below.any() else 'stays above'} the tangent."
        return (
            f"f {'rises above' if above.any() else 'stays below'} the chord "
            f"from {ends[0]:.2f} to {ends[1]:.2f}. "
            + (touch if np.isfinite(slope) else "There is no tangent at x.")
        )

    return fig


def parabolas(extra: Sequence[Univariate] = ()) -> live.Figure:
    """f between the parabolas of a claimed μ and L. `extra` adds functions to the list."""
    functions = [
        *extra,
        rippled_parabola(1, 1, "x² + 1 − cos x"),
        rippled_parabola(0, 3, "3 − 3 cos x"),
        exponential(),
    ]
    fig = live.Figure(
        "Left: a function between two parabolas that touch it at a movable point; their lowest "
        "values bracket its minimum. Right: its second derivative, between μ and L.",
        panels=2,
        controls={
            "f": live.Choice({f.name: f for f in functions}),
            "x": live.Point(1.5, label="point x"),
            "mu": live.Slider(0.1, 3, 1, step=0.1, label="claimed μ"),
            "L": live.Slider(1, 6, 3, step=0.1, label="claimed L"),
        },
        presets={
            "Near the bottom": {"x": 0.5},
            "Claim μ = 3": {"mu": 3},
            "Claim L = 1.5": {"L": 1.5},
            "A wave": {"f": "3 − 3 cos x"},
        },
    )
    graph, bend = fig.axes
    grid, floor = np.linspace(-5, 5, 501), -9.0
    graph.set(xlim=(-5, 5), ylim=(floor, 18), xlabel="$x$", ylabel="$f$", title="Two parabolas")
    bend.set(xlim=(-5, 5), ylim=(-3.5, 6.5), xlabel="$x$", ylabel="$f''$", title="Curvature")
    bend.axhline(0, color=CONTOUR, linewidth=0.8)

    @fig.layer
    def claims(f: Univariate, mu: float, L: float) -> None:
        bend.plot(grid, f.derivative(grid, 2), color=INK)
        bend.plot(grid[[0, -1]], [L, L], "--", color=BLUE, label="L")
        bend.plot(grid[[0, -1]], [mu, mu], "-.", color=GREEN, label="μ")

    @fig.layer
    def around(f: Univariate, x: float, mu: float, L: float) -> str:
        _check_in_view(f, grid, x)
        values, g, h = f.derivative(grid, 0), f.derivative(x), grid - x
        if not np.isfinite(g):
            raise DomainError(f"{f.name} has no derivative at {x:g}.")
        lower, upper = (f(x) + g * h + c * h**2 / 2 for c in (mu, L))
        above, below = values > upper + SLACK, values < lower - SLACK
        _draw_function(graph, grid, values, above | below)
        sides = [(upper, L, BLUE, "--", "upper, L"), (lower, mu, GREEN, "-.", "lower, μ")]
        for curve, c, color, dashes, label in sides:
            graph.plot(grid, curve, dashes, color=color, label=label, zorder=2.2)
            graph.plot(x - g / c, f(x) - g**2 / (2 * c), "o", color=color, zorder=2.3)
        graph.plot([x, x], [floor, f(x)], ":o", color=INK, linewidth=1, markevery=[1])
        low, high = (round(f(x) - g**2 / (2 * c), 2) + 0 for c in (mu, L))
        faults = ["rises above the upper parabola"] * bool(above.any())
        faults += ["dips below the lower parabola"] * bool(below.any())
        return (
            f"At x = {x:.2f}, g = {g:.2f}. The parabolas claim that {low:.2f} ≤ f* ≤ {high:.2f}.\n"
            f"In this picture f {' and '.join(faults) or 'stays between them'}."
        )

    return fig


def _check_in_view(f: Univariate, grid: Vector, *points: float) -> None:
    for x in points:
        if not (grid[0] - SLACK <= x <= grid[-1] + SLACK and np.isfinite(f(x))):
            raise DomainError(
                f"Choose a point from {grid[0]:g} to {grid[-1]:g} at which f is finite, not {x:g}."
            )


def _draw_function(ax: Axes, grid: Vector, values: Vector, wrong: Any) -> None:
    ax.plot(grid, values, color=INK, linewidth=2, label="f")
    ax.plot(grid, np.where(wrong, values, np.nan), color=VERMILION, linewidth=3.4,
            label="wrong side")  # fmt: skip
