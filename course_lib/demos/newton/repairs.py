"""One step from an indefinite Hessian: shifted by hand, or by a trust region."""

from collections.abc import Callable
from typing import Any

import numpy as np

from course_lib import live, plots
from course_lib.core.inputs import Matrix, Vector
from course_lib.demos.common import BOUND
from course_lib.demos.newton.endings import rounded
from course_lib.methods.trust_region import trust_step
from course_lib.plots.landscape import plane
from course_lib.plots.style import BLUE, CONTOUR, GREEN, GREY, INK, ORANGE, VERMILION
from course_lib.problems.stationary_points import twin_wells

TrustSolver = Callable[[Matrix, Vector, float], tuple[Vector, float]]
WARNING: dict[str, Any] = {"color": VERMILION, "alpha": 0.08, "linewidth": 0}


def shifted_step() -> live.Figure:
    """The step −(H + τI)⁻¹g on the twin wells, and the values of f along it."""
    fig = live.Figure(
        "Left: Newton's step and a shifted step over the level curves of a function with two "
        "wells, with the curve of all shifted steps. Right: the change in f along both steps.",
        panels=2,
        controls={
            "x": live.Point((0.3, 0.45), label="point x"),
            "tau": live.Slider(0.01, 10, 1, step=0.02, log=True, label="shift τ"),
        },
        presets={
            "A large shift": {"tau": 10},
            "Just enough": {"tau": 10**-0.38},
            "A tiny shift": {"tau": 0.01},
            "From (0, ½)": {"x": (0, 0.5)},
        },
    )
    ground, chart = fig.axes
    f, alphas = twin_wells(), np.linspace(0, 1, 200)
    plots.contours(ground, f, (-1.5, 1.5), (-1.3, 1.7))
    ground.axhspan(-(3**-0.5), 3**-0.5, label="H is indefinite", **WARNING)
    ground.set_title("Steps")
    chart.set(xlim=(0, 1), ylim=(-0.5, 0.3), xlabel="step length α", title="Along each step",
              ylabel="$f(x + αd) - f(x)$")  # fmt: skip
    chart.axhline(0, color=GREY, linewidth=0.8)

    @fig.layer
    def directions(x: Vector, tau: float) -> str:
        g, values = f.gradient(x), f.hessian(x).diagonal()  # this Hessian is diagonal
        taus = max(0, -values.min()) + np.geomspace(1e-3, 1e3, 150)
        curve = x - g / (values + taus[:, None])
        ground.plot(*curve.T, ":", color=INK, linewidth=1.2, label="all τ with H + τI ≻ 0")
        lines = [f"The least eigenvalue of H is {values.min():.3f}."]
        for name, shift, colour in ("Newton's step", 0, VERMILION), ("shifted step", tau, GREEN):
            if np.abs(values + shift).min() < 1e-9:
                lines.append(f"There is no {name}: the matrix is singular.")
                continue
            d = -g / (values + shift)
            plots.arrow(ground, x, x + d, color=colour)
            change = f.fun((x + alphas[:, None] * d).T) - f(x)
            chart.plot(alphas, np.minimum(change, 99), color=colour, label=name)
            slope = "downhill" if g @ d < 0 else "uphill" if g @ d > 0 else "level"
            lines.append(
                f"{name.capitalize()}: d = {rounded(d)}, gᵀd = {g @ d:+.3f} ({slope}); "
                f"f changes by {change[-1]:+.3g}."
            )
        return "\n".join(lines)

    return fig


def trust_subproblem(solver: TrustSolver = trust_step) -> live.Figure:
    """The model with H = diag(1, −1) in a ball. `solver(H, g, radius)` returns p and τ."""
    fig = live.Figure(
        "Left: the level curves of a saddle-shaped model, the trust region, and the curve of "
        "solutions for all radii. Right: the length of the shifted step against the shift.",
        panels=2,
        controls={
            "radius": live.Slider(0.1, 2, 1, step=0.05, label="radius Δ"),
            "g1": live.Slider(0.2, 2, 1.8, step=0.05, label="g₁"),
            "g2": live.Slider(-1, 1, 0.8, step=0.05, label="g₂"),
        },
        presets={
            "A small ball": {"radius": 0.35},
            "A large ball": {"radius": 2},
            "g₂ nearly 0": {"g1": 1, "g2": 0.05},
            "g₂ = 0": {"g1": 1, "g2": 0},
        },
    )
    ground, chart = fig.axes
    values = np.array([1.0, -1.0])
    H = np.diag(values)
    ground.set(xlabel="$p_1$", ylabel="$p_2$", title="The model in the ball")
    plane(ground, (-2.2, 2.2), (-2.2, 2.2))
    ground.plot(0, 0, "+", color=INK)
    chart.set(xlim=(0, 6), ylim=(0, 2.5), xlabel="shift τ", ylabel="$\\|(H + τI)^{-1}g\\|$",
              title="Finding τ")  # fmt: skip
    chart.axvspan(0, 1, label="H + τI is indefinite", **WARNING)

    def model(g: Vector, p: Any) -> Any:
        return g @ p + values @ p**2 / 2

    @fig.layer
    def landscape(g1: float, g2: float) -> None:
        g = np.array([g1, g2])
        saddle = -g / values
        curves = saddle + _hyperbolas(np.arange(-8, 8, 0.5) - model(g, saddle))
        ground.plot(*curves.T, color=CONTOUR, linewidth=0.8, zorder=1)
        more = np.geomspace(1e-3, 1e3, 200)
        steps = -g / (values + 1 + more[:, None])
        if g2 == 0:  # the curve stops short, and goes on along the lowest eigenvector
            steps = np.vstack([[-g1 / 2, -3], [-g1 / 2, 3], [np.nan, np.nan], steps])
        ground.plot(*steps.T, label="solutions for all Δ", **BOUND)
        taus = np.concatenate([1 - more[more < 1.1], [np.nan], 1 + more])
        chart.plot(taus, np.linalg.norm(g / (values + taus[:, None]), axis=1), **BOUND)

    @fig.layer
    def solution(radius: float, g1: float, g2: float) -> str:
        g = np.array([g1, g2])
        p, tau = solver(H, g, radius)
        bend = g @ H @ g
        cauchy = -g * min(radius / np.linalg.norm(g), g @ g / bend if bend > 0 else np.inf)
        plots.ellipses(ground, [(0, 0)], [radius * np.eye(2)], color=BLUE, linewidth=1.6)
        ground.plot(*cauchy, "^", color=ORANGE, markersize=8, label="best along −g", zorder=3)
        look: dict[str, Any] = {"marker": "X", "ms": 10, "color": BLUE, "mec": "white", "ls": ""}
        ground.plot(*p, label="solution", zorder=3, **look)
        chart.axhline(radius, color=BLUE, label="radius Δ")
        look.update(marker=">" if tau > 5.9 else "X")  # pinned to the edge
        chart.plot(min(tau, 5.9), radius, **look)
        hard = " This is the hard case: H + τI is singular." * bool(abs(tau - 1) < 1e-9)
        return (
            f"τ = {tau:.3f}, p = {rounded(p, 3)}, m(p) = {model(g, p):.3f}.{hard}\n"
            f"The best step along −g has m = {model(g, cauchy):.3f}."
        )

    return fig


def _hyperbolas(levels: Vector) -> Matrix:
    """Points of the curves (u² − v²)/2 = level, with NaN between: one line is quick to draw."""
    t = np.append(np.sinh(np.linspace(-4.5, 4.5, 41)) / 10, np.nan)  # crowded at the vertex
    branches = []
    for level in levels:
        branch = np.column_stack([np.sqrt(2 * abs(level) + t**2), t])
        branches.append(branch if level > 0 else branch[:, ::-1])
    points = np.concatenate(branches)
    return np.concatenate([points, -points])
