"""What changing the units of the variables can cure, and what it cannot."""

from functools import cache, lru_cache

import numpy as np

from course_lib import live, plots
from course_lib.core.inputs import Matrix, Vector
from course_lib.core.quadratic import Quadratic
from course_lib.core.trace import Trace
from course_lib.demos.common import Methods, draw_bowl, listed, name_of, run
from course_lib.demos.gradient_descent.reporting import relative_errors, remaining
from course_lib.plots.landscape import plane
from course_lib.plots.style import BLUE, CONTOUR
from course_lib.problems.regression import WINE_COLUMNS, wine_regression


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
    plane(ground, (-2.5, 2), (-1.2, 3))
    ground.set_title("Paths")
    last = 20
    chart.set(xlim=(-0.5, last + 0.5), ylim=(1e-6, 3), yscale="log", xlabel="step $k$",
              xticks=range(0, last + 1, 5), ylabel=r"$\|e_k\|_A\,/\,\|e_0\|_A$",
              title="Error")  # fmt: skip

    def valley(u: float, rho: float) -> Quadratic:
        return Quadratic([[u**2, rho * u], [rho * u, 1]])

    @fig.layer
    def landscape(u: float, rho: float) -> str:
        f = valley(u, rho)
        draw_bowl(ground, f, np.sqrt(u) * np.linspace(0.3, 3, 10))
        return f"κ = {np.linalg.cond(f.A):.2f}; after scaling, κ = {_scaled_kappa(f.A):.3f}."

    @fig.layer
    def runs(u: float, rho: float, start: Vector) -> str:
        f, lines = valley(u, rho), []
        tol = 1e-8 * float(np.linalg.norm(start))
        for method in listed(methods):
            trace = run(f, start, method, tol=tol, max_iter=last)
            errors = relative_errors(f, trace)
            plots.path(ground, trace, label=None, linewidth=1.2)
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
    bars.set(xscale="log", xlim=(1e-4, 1e8), ylim=(len(rows) - 0.4, -0.6), xlabel="$A_{ii}$",
             title="Curvature along each variable")  # fmt: skip
    bars.set_yticks(rows, WINE_COLUMNS)
    chart.set(xlim=(-2, last + 2), ylim=(1e-8, 3), yscale="log", xlabel="step $k$",
              ylabel="gap ÷ starting gap", title="Gap")  # fmt: skip
    recorded = cache(wine_regression)

    @lru_cache(42)  # every position of the two controls
    def race(centred: bool, unit: float) -> tuple[Quadratic, list[Trace]]:
        factors = np.where(rows == proline, unit, 1)
        f = recorded(centred)
        f = Quadratic(f.A * np.outer(factors, factors), f.b * factors)
        return f, [run(f, np.zeros(len(rows)), m, tol=0, max_iter=last) for m in listed(methods)]

    @fig.layer
    def runs(centred: bool, unit: float) -> str:
        f, traces = race(centred, unit)
        bars.hlines(rows, 1e-4, f.A.diagonal(), linewidth=7,
                    colors=[BLUE if row == proline else CONTOUR for row in rows])  # fmt: skip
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
