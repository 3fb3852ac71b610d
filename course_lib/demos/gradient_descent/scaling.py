"""What changing the units of the variables can cure, and what it cannot."""

from functools import cache, lru_cache

import numpy as np

from course_lib import live, plots
from course_lib.core.inputs import Matrix, Vector
from course_lib.core.quadratic import Quadratic
from course_lib.core.trace import Trace
from course_lib.demos.common import Methods, draw_bowl, listed, name_of, run
from course_lib.demos.gradient_descent.reporting import relative_errors, remaining, tolerance_for
from course_lib.plots.landscape import plane
from course_lib.plots.style import BLUE
from course_lib.problems.regression import WINE_COLUMNS, wine_regression

PALE = "#b9bec4"  # the bars that the slider does not move


def units_and_correlation(
    methods: Methods = ("steepest-descent", "scaled-descent", "coordinate-descent"),
) -> live.Figure:
    """Runs on the quadratic with A = [[u², ρu], [ρu, 1]]: u is a unit, and ρ a correlation."""
    fig = live.Figure(
        "Left: paths in a valley whose narrowness comes from units or from correlation. Right: "
        "the error of each method at each step.",
        panels=2,
        controls={
            "u": live.Slider(1, 10, 3, step=0.25, label="units u"),
            "rho": live.Slider(0, 0.95, 0.3, step=0.05, label="correlation ρ"),
            "start": live.Point((-1.2, 2.5)),
        },
        presets={
            "No correlation": {"rho": 0},
            "Bad units": {"u": 10, "rho": 0.1, "start": (0, 2.5)},
            "Strong correlation": {"u": 1, "rho": 0.9, "start": (-1.8, 2)},
        },
    )
    ground, chart = fig.axes
    plane(ground, (-2.5, 1.8), (-0.65, 2.95))
    ground.set_title("A valley made narrow by $u$ or by ρ")
    last = 20
    chart.set(xlim=(-0.5, last + 0.5), ylim=(1e-6, 3), yscale="log", xlabel="step $k$",
              xticks=range(0, last + 1, 5), ylabel=r"$\|e_k\|_A\,/\,\|e_0\|_A$",
              title="The error at each step")  # fmt: skip

    @lru_cache(1)
    def valley(u: float, rho: float) -> Quadratic:
        return Quadratic([[u**2, rho * u], [rho * u, 1]])

    @fig.layer
    def landscape(u: float, rho: float) -> str:
        f = valley(u, rho)
        draw_bowl(ground, f, (2.3 * u + 1.5) * np.linspace(0.25, 1, 9) ** 2)
        return f"κ = {np.linalg.cond(f.A):.2f}; after scaling, κ = {_scaled_kappa(f.A):.3f}."

    @fig.layer
    def runs(u: float, rho: float, start: Vector) -> str:
        f, lines = valley(u, rho), []
        tol = tolerance_for(f, start, 1e-6)
        for number, method in enumerate(listed(methods)):
            trace = run(f, start, method, tol=tol, max_iter=last)
            errors = relative_errors(f, trace)
            # Each path is thinner than the one under it, so that paths that coincide all show.
            plots.path(ground, trace, linewidth=max(3.4 - 0.8 * number, 1.8))
            plots.history(chart, trace, errors)
            done = np.flatnonzero(errors <= 1e-6)
            words = f"10⁻⁶ at step {done[0]}" if done.size else remaining(errors, "error")
            lines.append(f"{name_of(trace)}: {words}.")
        return "\n".join(lines)

    return fig


def raw_units(methods: Methods = ("steepest-descent", "scaled-descent")) -> live.Figure:
    """Least squares on the wine data, centred or not, with proline in units of your choice."""
    fig = live.Figure(
        "Left: the curvature along each variable of a regression on wines spans many powers of "
        "ten. Right: the gap at each step, with and without diagonal scaling.",
        panels=2,
        controls={
            "centred": live.Choice({"centred": True, "as recorded": False}, label="columns"),
            "unit": live.Slider(1e-4, 10, 1, step=0.25, log=True, label="multiply proline by"),
        },
        presets={
            "Proline ÷ 100": {"unit": 0.01},
            "Not centred": {"centred": "as recorded"},
        },
    )
    bars, chart = fig.axes
    rows, last, proline = np.arange(len(WINE_COLUMNS)), 100, WINE_COLUMNS.index("proline")
    bars.set(xscale="log", xlim=(1e-4, 1e8), ylim=(len(rows) - 0.4, -0.6),
             xlabel="curvature $A_{ii}$", title="The curvature along each variable")  # fmt: skip
    bars.set_yticks(rows, WINE_COLUMNS)
    chart.set(xlim=(-2, last + 2), ylim=(1e-10, 10), yscale="log", xlabel="step $k$",
              ylabel="gap ÷ starting gap", title="The gap at each step")  # fmt: skip
    recorded = cache(wine_regression)

    @lru_cache(42)  # every notch of the slider, centred or not
    def race(centred: bool, unit: float) -> tuple[Quadratic, list[Trace]]:
        factors = np.where(rows == proline, unit, 1)
        f = recorded(centred)
        f = Quadratic(f.A * np.outer(factors, factors), f.b * factors)
        return f, [run(f, np.zeros(len(rows)), m, tol=0, max_iter=last) for m in listed(methods)]

    @fig.layer
    def runs(centred: bool, unit: float) -> str:
        f, traces = race(centred, unit)
        for chosen, color in ((rows != proline, PALE), (rows == proline, BLUE)):
            ends = [(1e-4, curvature, np.nan) for curvature in f.A.diagonal()[chosen]]
            bars.plot(np.ravel(ends), np.repeat(rows[chosen], 3), color=color, linewidth=10,
                      solid_capstyle="butt")  # fmt: skip
        lines = [f"κ = {np.linalg.cond(f.A):.1e}; after scaling, κ = {_scaled_kappa(f.A):,.0f}."]
        for trace in traces:
            gaps = relative_errors(f, trace) ** 2
            plots.history(chart, trace, gaps)
            lines.append(f"{name_of(trace)}: {remaining(gaps, 'gap')}.")
        return "\n".join(lines)

    return fig


def _scaled_kappa(A: Matrix) -> float:
    """The condition number in the units that give A a unit diagonal."""
    return float(np.linalg.cond(A / np.sqrt(np.outer(A.diagonal(), A.diagonal()))))
