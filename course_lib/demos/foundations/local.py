"""Stationary points in the plane, and what the Hessian says about them."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes

from course_lib import live, plots
from course_lib.core.display import steps
from course_lib.core.inputs import DomainError, Matrix, Vector, brief
from course_lib.core.objective import Objective
from course_lib.demos.common import Methods, fate, listed, name_of, run
from course_lib.plots.landscape import plane
from course_lib.plots.style import BLUE, CONTOUR, GREEN, GREY, INK, VERMILION
from course_lib.problems.bowls import rosenbrock
from course_lib.problems.stationary_points import crossed_valleys, shelf, two_wells
from course_lib.solvers.catalogue import look_up
from course_lib.theory.convexity import local_verdict

VIEW = (-2.4, 2.0), (-1.9, 1.9)
WELL_LEVELS = [-0.9, -0.6, -0.28, -0.15, 0, 0.3, 0.7, 1.2, 1.9, 2.8]
EIGENLINES = [(BLUE, "-"), (GREEN, "-.")]  # the colour and dashes of v₁ and v₂


def three_endings(methods: Methods = ("gradient-descent", "pure-newton")) -> live.Figure:
    """Methods on a function with a minimiser, a saddle and a merely local minimiser.

    Gradient descent takes the step 0.3. Any other method runs with its own defaults.
    """
    fig = live.Figure(
        "Left: the paths of two methods over the level curves of two wells with a pass between "
        "them. Right: the norm of the gradient falls to zero, wherever each path ends.",
        panels=2,
        controls={"start": live.Point((0.3, 1.4))},
        presets={
            "From the left": {"start": (-1.9, 1.2)},
            "From the right": {"start": (1.6, 1.2)},
            "Just left of the ridge": {"start": (-0.3, 1.4)},
        },
    )
    ground, chart = fig.axes
    f = two_wells()
    plots.contours(ground, f, *VIEW, levels=WELL_LEVELS)
    ground.set_title("What we see")
    for at in (-1.5, 0, 1):
        ground.plot(at, 0, "+", color=INK, markersize=9, zorder=3)
        ground.plot([at, at], [-1.55, 0], ":", color=GREY, linewidth=0.8)
        ground.text(1.2 * at, -1.75, f"f = {f([at, 0]):.2f}", ha="center", fontsize=9,
                    bbox={"facecolor": "white", "linewidth": 0, "pad": 1})  # fmt: skip
    chart.set(yscale="log", xlim=(-1, 51), ylim=(1e-8, 1e2), xlabel="step $k$",
              ylabel="$\\|g_k\\|$", title="What the method sees")  # fmt: skip

    @fig.layer
    def runs(start: Vector) -> str:
        lines = []
        for method in listed(methods):
            options = {"step": 0.3} if look_up(method).name == "gradient-descent" else {}
            trace = run(f, start, method, tol=1e-6, max_iter=50, **options)
            plots.path(ground, trace, label=None)
            plots.history(chart, trace, "grad_norm")
            where = f"at {brief(trace.x.round(2) + 0)}, where f = {round(trace.fun, 2) + 0:.2f}"
            success = f"{name_of(trace)}: success in {steps(trace.nit)}, {where}."
            lines.append(success if trace.success else fate(trace))
        return "\n".join(lines)

    return fig


def quadratic_shapes() -> live.Figure:
    """½xᵀAx as the eigenvalues and the eigenvectors of A change."""
    fig = live.Figure(
        "Left: the level curves of a quadratic, with its two eigenvectors. Right: the quadratic "
        "along each eigenvector, a parabola whose curvature is the eigenvalue.",
        panels=2,
        controls={
            "first": live.Slider(-2, 4, 1, step=0.1, label="λ₁"),
            "second": live.Slider(-2, 4, 4, step=0.1, label="λ₂"),
            "angle": live.Slider(0, 180, 30, step=5, label="angle of v₁"),
        },
        presets={
            "λ₁ = 0.2": {"first": 0.2},
            "λ₁ = 0": {"first": 0},
            "λ₁ = −1": {"first": -1},
            "λ₁ = −1, turned": {"first": -1, "angle": 135},
        },
    )
    ground, cut = fig.axes
    plane(ground, (-2, 2), (-2, 2))
    ground.set_title("Level curves (dashed below 0)")
    cut.set(xlim=(-2, 2), ylim=(-3, 5), xlabel="$t$", ylabel="$f(tv)$",
            title="Along the eigenvectors")  # fmt: skip
    cut.axhline(0, color=CONTOUR, linewidth=0.8)
    t = np.linspace(-2, 2, 61)
    x, y = np.meshgrid(t, t)
    heights = (0.5 * np.arange(1, 8)) ** 2 / 2

    @fig.layer
    def shape(first: float, second: float, angle: int) -> str:
        values = np.round([first, second], 9) + 0  # a slider may miss 0 by a rounding error
        c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        V = np.array([[c, -s], [s, c]])
        A = V * values @ V.T
        z = (A[0, 0] * x**2 + A[1, 1] * y**2) / 2 + A[0, 1] * x * y
        ground.contour(x, y, z, [*-heights[::-1], *heights], linewidths=0.9, zorder=1,
                       colors=[VERMILION] * len(heights) + [CONTOUR] * len(heights),
                       linestyles=["--"] * len(heights) + ["-"] * len(heights))  # fmt: skip
        for v, value, name, (color, dashes) in zip(V.T, values, "₁₂", EIGENLINES, strict=True):
            ground.plot(*np.outer(v, [-2, 2]), dashes, color=color)
            cut.plot(t, value * t**2 / 2, dashes, color=color, label=f"along v{name}")
        (a, b), (_, d) = A.round(2) + 0
        return (
            f"A = [[{a:.2f}, {b:.2f}], [{b:.2f}, {d:.2f}]], det A = {values.prod() + 0:.2f}.\n"
            f"{_shape_of(values.min(), values.max())}"
        )

    return fig


def local_tests() -> live.Figure:
    """The optimality conditions at a movable point, and f along the Hessian's eigenvectors."""
    functions = {f.name: f for f in (two_wells(), shelf(), crossed_valleys(), rosenbrock())}
    fig = live.Figure(
        "Left: level curves, shaded where the Hessian is positive definite, and a movable point. "
        "Right: the function along the Hessian's two eigenvectors, with Taylor's quadratic model.",
        panels=2,
        controls={"f": live.Choice(functions), "x": live.Point((0, 0), label="point x")},
        presets={
            "The shallow well": {"x": (1, 0)},
            "The deep well": {"x": (-1.5, 0)},
            "x₁³ + x₂²": {"f": "x₁³ + x₂²"},
            "x₁²x₂²": {"f": "x₁²x₂²"},
        },
    )
    ground, cut = fig.axes
    plane(ground, *VIEW)
    ground.set_title("Level curves")
    ground.fill([], [], color=BLUE, alpha=0.12, linewidth=0, label="Hessian positive definite")
    cut.set(xlim=(-1, 1), ylim=(-1, 1), xlabel="$t$", ylabel="$f(x + tv) - f(x)$",
            title="Along the Hessian's eigenvectors")  # fmt: skip
    cut.set(xticks=[-1, -0.5, 0, 0.5, 1], yticks=[-1, -0.5, 0, 0.5, 1])
    cut.axhline(0, color=CONTOUR, linewidth=0.8)
    t = np.linspace(-1, 1, 201)
    across, up = np.linspace(*VIEW[0], 56), np.linspace(*VIEW[1], 48)

    @cache
    def definiteness(f: Objective) -> Matrix:
        """Positive where the Hessian is. It interpolates better than the least eigenvalue."""
        H = np.array([[f.hessian([a, b]) for a in across] for b in up])
        return np.where(H[..., 0, 0] + H[..., 1, 1] > 0, np.linalg.det(H), -abs(np.linalg.det(H)))

    @fig.layer
    def landscape(f: Objective) -> None:
        plots.contours(ground, f, *VIEW)
        ground.contourf(across, up, definiteness(f), [1e-9, 1e9], colors=[BLUE], alpha=0.12)

    @fig.layer
    def around(f: Objective, x: Vector) -> str:
        if np.abs(x).max() > 100:
            raise DomainError(f"The point {brief(x)} is far outside the picture.")
        g, (values, V) = f.gradient(x), np.linalg.eigh(f.hessian(x))
        V = V * np.where(V.sum(axis=0) < 0, -1, 1)  # eigh may return either sign
        for v, value, name, (color, dashes) in zip(V.T, values, "₁₂", EIGENLINES, strict=True):
            line = x[:, None] + np.outer(v, t)
            ground.plot(*line[:, [0, -1]], dashes, color=color)
            cut.plot(t, f.fun(line) - f(x), dashes, color=color, label=f"along v{name}")
            cut.plot(t, g @ v * t + value * t**2 / 2, ":", color=INK, linewidth=1.1,
                     label="Taylor's model" if name == "₂" else None)  # fmt: skip
        _downhill(ground, x, g)
        return (
            f"g = {brief(g.round(9) + 0)}, and the Hessian has eigenvalues "
            f"{brief(values.round(9) + 0)}.\nThe point is {local_verdict(f, x)}."
        )

    return fig


def _downhill(ax: Axes, x: Vector, g: Vector) -> None:
    """An arrow along −g, which shrinks with g but never outgrows the picture."""
    plots.arrow(ax, x, x - 0.7 * g / (0.3 + np.linalg.norm(g)), color=INK, label="along −g")


def _shape_of(least: float, greatest: float) -> str:
    if least > 0:
        return f"Positive definite: a bowl with one minimiser, and κ = {greatest / least:.3g}."
    if least == greatest == 0:
        return "Positive semidefinite: a plain, on which every point is a minimiser."
    if least == 0:
        return "Positive semidefinite: a valley with a whole line of minimisers."
    shape = "a saddle" if greatest > 0 else "a ridge" if greatest == 0 else "a dome"
    return f"A negative eigenvalue: {shape}, with no minimiser."
