"""Newton's method in one variable: roots, the radius of convergence, and the failures beyond it."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from course_lib import live, plots
from course_lib.core.inputs import Vector
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.common import BOUND, Methods, by_label
from course_lib.demos.newton.endings import ending
from course_lib.methods.roots import newton_root, secant_root
from course_lib.plots.style import BLUE, GREY, INK, OUTSIDE, PINK, VERMILION
from course_lib.problems.univariate import (
    Univariate,
    cosine_well,
    hyperbola,
    linear_minus_log,
    newton_sharp_example,
    polynomial,
    quartic,
)
from course_lib.solvers import minimize
from course_lib.theory.newton import newton_error_bound, newton_radius

RootFinder = Callable[..., Iterator[Any]]


def tangents_and_secants(
    newton: RootFinder = newton_root, secant: RootFinder = secant_root
) -> live.Figure:
    """Both ways to a root. They are called as `newton(F, J, x0)` and `secant(F, x0, x1)`."""
    equations = {
        "x² − 2": ([-2, 0, 1], [-(2**0.5), 2**0.5]),
        "x³ − 2x + 2": ([2, -2, 0, 1], [-1.7692923542386314]),
        "(x + 1)²": ([1, 2, 1], [-1.0]),
    }
    fig = live.Figure(
        "Left: the graph of F, with Newton's tangents and the secant method's chords followed to "
        "the axis. Right: the number of correct digits at each step of each method.",
        panels=2,
        controls={
            "equation": live.Choice(equations, label="F(x)"),
            "start": live.Point(0.5),
            "step": live.Player(),
        },
        presets={
            "Two steps": {"step": 2},
            "A start near 0": {"start": 0.05},
            "A double root": {"equation": "(x + 1)²"},
        },
    )
    graph, chart = fig.axes
    graph.set(xlim=(-3, 3), ylim=(-3, 7), xlabel="$x$", ylabel="$F(x)$", title="To the axis")
    chart.set(xlim=(-0.3, 12.3), ylim=(-1.5, 15), xlabel="step $k$", title="Correct digits",
              ylabel="$-\\log_{10}|x_k - x^*|$")  # fmt: skip
    graph.axhline(0, color=GREY, linewidth=1)
    plots.threshold(chart, 14, "14 or more")
    grid = np.linspace(-3, 3, 200)
    looks: list[dict[str, Any]] = [
        plots.method_style("pure-newton") | {"label": "Newton"},
        {"label": "secant", "color": PINK, "marker": "o", "markersize": 4.5},
    ]

    @fig.layer
    def runs(equation: Any, start: float, step: Any) -> str:
        F, roots = np.polynomial.Polynomial(equation[0]), equation[1]
        graph.plot(grid, F(grid), color=INK)
        x0, lines = np.float64(start), []
        both = newton(F, F.deriv(), x0), secant(F, x0, x0 + 0.5)
        for memory, (iterates, look) in enumerate(zip(both, looks, strict=True)):
            xs, digits = _towards(roots, iterates)
            k = step.of(len(xs) - 1)
            strokes: list[Any] = [(xs[0], 0), (xs[0], F(xs[0])), (np.nan, np.nan)]
            for j in range(memory, k):  # through the points used, down to the axis, up to F
                strokes += [(x, F(x)) for x in xs[j - memory : j + 1]]
                strokes += [(xs[j + 1], 0), (xs[j + 1], F(xs[j + 1])), (np.nan, np.nan)]
            graph.plot(*np.transpose(strokes), color=look["color"], linewidth=1.1)
            graph.plot(xs[: k + 1], F(xs[: k + 1]), linestyle="none", **_unnamed(look))
            chart.plot(np.maximum(digits[: k + 1], -1.3), **look)
            counts = ", ".join(f"{max(0, d):.1f}" if d < 12 else "over 12" for d in digits[: k + 1])
            lines.append(f"Digits, {look['label']}: {counts}.")
        return "\n".join(lines)

    return fig


def local_radius(method: str | Method = "pure-newton") -> live.Figure:
    """The local bound over real steps, on two functions with μ = M = 1 and minimiser 0."""
    fig = live.Figure(
        "Left: the error after a Newton step against the error before it, with the theorem's "
        "bound, which crosses the diagonal at 2/3. Right: the errors of a run, and the bound.",
        panels=2,
        controls={
            "f": live.Choice({f.name: f for f in (newton_sharp_example(), cosine_well())}),
            "share": live.Slider(0.05, 1.45, 0.99, step=0.01, label="start ÷ radius"),
        },
        presets={
            "Halfway": {"share": 0.5},
            "On the radius": {"share": 1},
            "Just outside": {"share": 1.01},
            "Outside, on 1 − cos x": {"share": 1.01, "f": "1 − cos x"},
        },
    )
    one, whole = fig.axes
    radius, grid = newton_radius(1, 1), np.linspace(0, 0.9, 150)
    one.set(xlim=(0, 1), ylim=(0, 1), xlabel="error before the step", title="One step",
            ylabel="error after the step")  # fmt: skip
    one.axvspan(0, radius, color=BLUE, alpha=0.08, linewidth=0, label="within the radius")
    one.plot([0, 1], [0, 1], ":", color=GREY, linewidth=1, label="no progress")
    one.plot(grid, newton_error_bound(grid, 1, 1), label="bound", **BOUND)
    whole.set(yscale="log", xlim=(-0.3, 15.5), ylim=(1e-12, 30), xlabel="step $k$",
              ylabel="$|x_k - x^*|$", title="The whole run")  # fmt: skip
    plots.threshold(whole, radius, "radius 2/3")

    @fig.layer
    def run(f: Univariate, share: float) -> str:
        trace = minimize(f, share * radius, method, tol=1e-9, max_iter=12)
        errors, chain = np.abs(_visited(trace)), [share * radius]
        while len(chain) < 13 and 1e-12 < chain[-1] < np.inf:
            chain.append(newton_error_bound(chain[-1], 1, 1))
        whole.plot(np.minimum(chain, 1e9), label="bound, repeated", **BOUND)
        plots.history(whole, trace, errors, linestyle="none", markersize=6)
        look = _unnamed(plots.method_style(trace.method) | {"markersize": 6})
        one.plot(errors[:-1], errors[1:], linestyle="none", **look)
        measured, allowed = (", ".join(f"{e:.3g}" for e in row[:3]) for row in (errors, chain))
        allowed = allowed.replace("inf", "anything")
        return f"First errors: {measured}. The bound allows {allowed}.\n{ending(f, trace)}"

    return fig


def failures(methods: Methods = ("pure-newton", "newton")) -> live.Figure:
    """Five functions, each with a start from which pure Newton does badly."""
    cases = [  # the function, its start, and the range of values to show
        (hyperbola(), 1.1, (0, 4.5)),
        (linear_minus_log(), 3.0, (-0.7, 4)),
        (polynomial([0, 2, -1, 0, 1 / 4], "x⁴/4 − x² + 2x"), 0.0, (-5, 5)),
        (polynomial([0, 0, -1 / 2, 0, 1 / 4], "x⁴/4 − x²/2"), 0.1, (-0.5, 0.7)),
        (quartic(), 1.0, (-0.3, 2)),
    ]
    fig = live.Figure(
        "Left: a function of one variable, the parabola that models it at the start, and the "
        "iterates. Right: the iterates against the step number.",
        panels=2,
        controls={
            "case": live.Choice({case[0].name: case for case in cases}, label="f"),
            "nudge": live.Slider(-1.5, 1.5, 0, step=0.01, label="move the start"),
            "method": live.Choice(by_label(methods)),
        },
        presets={
            "A logarithm": {"case": "x − log x"},
            "A tilted quartic": {"case": "x⁴/4 − x² + 2x"},
            "Near a hilltop": {"case": "x⁴/4 − x²/2"},
            "A flat bottom": {"case": "x⁴"},
        },
    )
    graph, chart = fig.axes
    graph.set(xlim=(-5, 5), ylim=(0, 1), yticks=[], xlabel="$x$", ylabel="$f(x)$, scaled to fit",
              title="The function and the first model")  # fmt: skip
    chart.set(xlim=(-0.5, 20.5), ylim=(-5, 5), xlabel="step $k$", ylabel="$x_k$", title="Iterates")
    chart.set_xticks(range(0, 21, 5))
    chart.axhline(0, color=GREY, linewidth=0.6)
    grid = np.linspace(-5, 5, 601)

    @fig.layer
    def run(case: Any, nudge: float, method: Any) -> str:
        f, start, (low, high) = case
        x0 = round(start + nudge, 9)
        trace = minimize(f, x0, method, tol=1e-6, max_iter=20)
        xs, look = _visited(trace), _unnamed(plots.method_style(trace.method))

        def height(values: Any) -> Vector:
            return np.clip((values - low) / (high - low), -1e3, 1e3)

        if f.domain[0] > -5:
            graph.axvspan(-5, f.domain[0], color=OUTSIDE, linewidth=0, zorder=0)
        model = f(x0) + (grid - x0) * (f.derivative(x0) + (grid - x0) * f.derivative(x0, 2) / 2)
        graph.plot(grid, height(f.derivative(grid, 0)), color=INK, label="f")
        graph.plot(grid, height(model), "--", color=BLUE, linewidth=1.2, label="model at the start")
        graph.plot(trace.xs[:, 0], height(trace["fun"]), linewidth=1, **look)
        graph.plot(x0, height(f(x0)), "o", color=INK, markersize=7, label="start", zorder=3)
        if trace.rejected is not None:
            graph.plot(np.clip(xs[-1], -4.8, 4.8), 0.04, "X", color=VERMILION, markersize=10)
        plots.history(chart, trace, np.clip(xs[: 1 + np.argmax([*(abs(xs) > 5), True])], -99, 99))
        first = " → ".join(f"{x + 0:.4g}" for x in np.round(xs[:5], 6))
        return f"x: {first}{' …' * (len(xs) > 5)}\n{ending(f, trace)}"

    return fig


def _towards(roots: list[float], iterates: Iterator[Any]) -> tuple[Vector, Vector]:
    """Up to 12 steps and their correct digits, until those run out or a step is not finite."""
    xs, digits = [], []
    for x in islice(iterates, 13):
        if not abs(x) < 1e9:
            break
        xs.append(float(x))
        digits.append(-np.log10(max(min(abs(x - root) for root in roots), 1e-14)))
        if digits[-1] >= 12:
            break
    return np.array(xs), np.array(digits)


def _unnamed(look: dict[str, Any]) -> dict[str, Any]:
    """A style that adds nothing to the legend."""
    return look | {"label": None}


def _visited(trace: Trace) -> Vector:
    """The iterates of a run in one variable, with the last one even if it left the domain."""
    xs = np.append(trace.xs, [] if trace.rejected is None else trace.rejected)
    return xs[np.isfinite(xs)]
