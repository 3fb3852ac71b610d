"""Constant and exact steps, each drawn against its guarantee."""

import numpy as np

from course_lib import live, plots
from course_lib.core.display import steps
from course_lib.core.inputs import Vector
from course_lib.core.quadratic import Quadratic
from course_lib.core.step import Method
from course_lib.demos.common import BOUND, Methods, draw_bowl, listed, name_of, run
from course_lib.demos.gradient_descent.reporting import relative_errors
from course_lib.demos.options import may_set
from course_lib.plots.landscape import plane
from course_lib.plots.style import BLUE, GREEN, GREY, INK, VERMILION
from course_lib.problems.univariate import huber
from course_lib.theory.descent import (
    gradient_descent_convex_bound,
    gradient_descent_rate,
    steepest_descent_bound,
)


def step_size(method: str | Method = "gradient-descent") -> live.Figure:
    """A constant step on ½(x₁²/κ + x₂²). The method receives α as its option `step`."""
    fig = live.Figure(
        "Left: thirty constant steps in a valley. Right: the factors by which one step multiplies "
        "the error along and across the valley, against the step length, and the measured factor.",
        panels=2,
        controls={
            "alpha": live.Slider(0.02, 2.2, 1.7, step=0.02, label="step α"),
            "kappa": live.Slider(2, 40, 10, label="κ"),
            "start": live.Point((-2.6, 1.2)),
        },
        presets={
            "α = 1/L": {"alpha": 1},
            "At the crossing": {"alpha": 1.82},
            "α = 2/L": {"alpha": 2},
            "A narrower valley": {"alpha": 1.94, "kappa": 40},
        },
    )
    ground, chart = fig.axes
    plane(ground, (-3, 3), (-2.7, 2.7))
    ground.set_title("Path")
    chart.set(xlim=(0, 2.25), ylim=(0, 1.3), xlabel="step length α", ylabel="factor on the error",
              title="What one step does")  # fmt: skip
    chart.set_xticks([0, 0.5, 1, 1.5, 2], ["0", "0.5", "1 = 1/L", "1.5", "2 = 2/L"])
    chart.axhspan(1, 2, color=VERMILION, alpha=0.08, linewidth=0)
    plots.threshold(chart, 1, "the error grows", left=True)
    chart.plot([0, 1, 2.25], [1, 0, 1.25], "-.", color=GREEN, label="across: |1 − αL|")
    unreached = "" if may_set(method, "step") else " (α cannot reach it)"

    def valley(kappa: int) -> Quadratic:
        return Quadratic(np.diag([1 / kappa, 1]))

    @fig.layer
    def landscape(kappa: int) -> str:
        draw_bowl(ground, valley(kappa), np.linspace(0.3, 3, 10))
        best = 2 / (1 + 1 / kappa)
        least = gradient_descent_rate(best, 1 / kappa, 1)
        alphas = np.array([0, min(kappa, 2.25), 2.25])
        chart.plot(alphas, abs(1 - alphas / kappa), "--", color=BLUE, label="along: |1 − αμ|")
        chart.plot([best, best], [0, least], ":", color=INK, linewidth=1.2, label="α = 2/(L + μ)")
        return f"L = 1 and μ = {1 / kappa:.3g}. The lines cross at α = {best:.3f}, at {least:.3f}."

    @fig.layer
    def descent(alpha: float, kappa: int, start: Vector) -> str:
        trace = run(valley(kappa), start, method, tol=0, max_iter=30, step=alpha)
        plots.path(ground, trace, linewidth=1.2)
        if trace.nit == 0:
            return f"{name_of(trace)} takes no step from here."
        first, before, last = np.linalg.norm(trace.xs[[0, -2, -1]], axis=1)
        look = plots.method_style(trace.method)
        look.update(label="last step, measured", markersize=9)
        chart.plot(alpha, min(last / before, 1.27), linestyle="none", **look)
        return (
            f"{name_of(trace)}{unreached}: the error is multiplied by {last / before:.3f} in the "
            f"last step, and by {last / first:.2g} in all {trace.nit}."
        )

    return fig


def straight_slope(method: str | Method = "gradient-descent") -> live.Figure:
    """The step 1/L on the Huber function that is worst for step N, against the convex bounds."""
    fig = live.Figure(
        "Left: equal steps down the straight side of a Huber function. Right: the gap at each "
        "step, which touches the bound LR²/(4k + 2) at step N.",
        panels=2,
        controls={"N": live.Slider(2, 15, 5)},
        presets={
            "A steep slope": {"N": 2},
            "A gentle slope": {"N": 15},
        },
    )
    slope, chart = fig.axes
    slope.set(xlim=(-0.4, 1.1), ylim=(-0.01, 0.21), xlabel="$x$", ylabel="$f(x)$",
              title="The first N steps")  # fmt: skip
    chart.set(xlim=(-0.5, 30.5), ylim=(1e-3, 1), yscale="log", xlabel="step $k$",
              ylabel="$f(x_k) - f^*$", title="Gap")  # fmt: skip
    ks, grid = np.linspace(0, 30, 121), np.linspace(-0.4, 1.1, 301)
    chart.plot(ks[2:], 1 / (2 * ks[2:]), "--", color=GREY, linewidth=1.2, label="LR²/(2k)")
    chart.plot(ks, gradient_descent_convex_bound(ks, 1, 1), label="LR²/(4k + 2)", **BOUND)

    @fig.layer
    def descent(N: int) -> str:
        delta = 1 / (2 * N + 1)
        f = huber(delta)
        trace = run(f, [1.0], method, tol=1e-9, max_iter=30, step=1.0)
        k = min(N, trace.nit)
        slope.axvspan(-delta, delta, color=BLUE, alpha=0.1, linewidth=0, label="curved part")
        slope.plot(grid, f.derivative(grid, 0), color=INK, linewidth=1.2)
        look = plots.method_style(trace.method)
        look.update(markersize=6, linestyle="none")
        slope.plot(trace.xs[: k + 1, 0], trace["fun"][: k + 1], **look)
        plots.history(chart, trace, label=None)
        chart.plot(k, trace["fun"][k], "o", color=INK, markersize=11, fillstyle="none")
        bound = gradient_descent_convex_bound(k, 1, 1)
        return (
            f"δ = 1/{2 * N + 1}. After {steps(k)} the gap is {trace['fun'][k]:.5f}.\n"
            f"The bound is LR²/(4k + 2) = 1/{4 * k + 2} = {bound:.5f}."
        )

    return fig


def zigzag(methods: Methods = "steepest-descent") -> live.Figure:
    """Runs on ½(x₁² + κx₂²), with the lines of worst starts and steepest descent's bound."""
    fig = live.Figure(
        "Left: exact line searches zigzag at right angles between two lines through the minimiser. "
        "Right: the error at each step lies on its worst-case bound.",
        panels=2,
        controls={"start": live.Point((10, 1)), "kappa": live.Slider(2, 40, 10, label="κ")},
        presets={
            "Off the dashed lines": {"start": (10, 4)},
            "On an axis": {"start": (10, 0)},
            "κ = 40, on a line": {"start": (10, 0.25), "kappa": 40},
        },
    )
    ground, chart = fig.axes
    plane(ground, (-1, 11), (-5, 5))
    ground.set_title("Path")
    last, target = 80, 1e-6
    chart.set(xlim=(-2, last + 2), ylim=(1e-7, 3), yscale="log", xlabel="step $k$",
              ylabel=r"$\|e_k\|_A\,/\,\|e_0\|_A$", title="Error")  # fmt: skip
    plots.threshold(chart, target, "10⁻⁶", left=True)

    @fig.layer
    def landscape(kappa: int) -> str:
        draw_bowl(
            ground, Quadratic(np.diag([1, kappa])), np.sqrt(kappa + 100) * np.arange(1, 9) / 5
        )
        ground.plot([-1, 11, np.nan, -1, 11], np.array([-1, 11, np.nan, 1, -11]) / kappa, "--",
                    color=BLUE, linewidth=1, label="x₂ = ±x₁/κ")  # fmt: skip
        chart.plot([0, last], steepest_descent_bound([0, last], kappa), label="bound", **BOUND)
        return f"The bound's factor (κ − 1)/(κ + 1) is {steepest_descent_bound(1, kappa):.4f}."

    @fig.layer
    def runs(start: Vector, kappa: int) -> str:
        f, lines = Quadratic(np.diag([1, kappa])), []
        for method in listed(methods):
            trace = run(f, start, method, tol=1e-8 * float(np.linalg.norm(start)), max_iter=last)
            errors = relative_errors(f, trace)
            plots.path(ground, trace, label=None, linewidth=1.2, markevery=1, markersize=3.5)
            plots.history(chart, trace, errors, linewidth=1, zorder=1.9)
            done = np.flatnonzero(errors <= target)
            k = int(done[0]) if done.size else trace.nit
            factor = f", a factor of {errors[k] ** (1 / k):.4f} a step" if k else ""
            outcome = "reaches 10⁻⁶ in" if done.size else "is not at 10⁻⁶ after"
            lines.append(f"{name_of(trace)} {outcome} {steps(k)}{factor}.")
        return "\n".join(lines)

    return fig
