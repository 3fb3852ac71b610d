"""Newton's method in one variable: roots, the radius of convergence, and the failures beyond it."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from course_lib import live, plots
from course_lib.core.inputs import Vector
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.common import BOUND, Methods, by_label, fit_steps
from course_lib.demos.newton.endings import ending
from course_lib.demos.newton.looks import MODEL
from course_lib.live.limits import when_at_rest
from course_lib.methods.roots import newton_root, secant_root
from course_lib.plots.naming import note
from course_lib.plots.style import BLUE, GREEN, GREY, INK, OUTSIDE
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
    equations = {  # the coefficients, the roots, and the ranges of x and F to show
        "x² − 2": ([-2, 0, 1], [-(2**0.5), 2**0.5], ((-0.4, 2.5), (-2.7, 3.5))),
        "x³ − 2x + 2": ([2, -2, 0, 1], [-1.7692923542386314], ((-2.6, 2.6), (-2, 5))),
        "(x + 1)²": ([1, 2, 1], [-1.0], ((-2, 1.4), (-0.6, 4.4))),
    }
    fig = live.Figure(
        "Left: the graph of F, with Newton's tangents and the secant method's chords followed to "
        "the axis. Right: the number of correct digits at each step of each method.",
        panels="AAABB",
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
    graph.set(xlabel="$x$", ylabel="$F(x)$", title="Follow a tangent, or a secant, to the axis")
    chart.set(ylim=(-1.5, 15.5), xlabel="step $k$", ylabel="$-\\log_{10}|x_k - x^*|$",
              title="Correct digits")  # fmt: skip
    graph.axhline(0, color=GREY, linewidth=1)
    plots.threshold(chart, 14, "14 or more", left=True)
    grid = np.linspace(-3, 3, 200)
    looks: list[dict[str, Any]] = [
        plots.method_style("pure-newton") | {"label": "Newton"},
        {"label": "secant", "color": BLUE, "marker": "o", "markersize": 5},
    ]

    @fig.layer
    def function(equation: Any) -> None:
        coefficients, roots, _ = equation
        graph.plot(grid, polyval(grid, coefficients), color=INK, linewidth=1.6, label="$F$")
        for root in roots:
            plots.mark_minimiser(graph, (root, 0), "root" * (root == roots[-1]))

    @fig.layer
    def runs(equation: Any, start: float, step: Any) -> str:
        coefficients, roots, (xlim, ylim) = equation
        F = np.polynomial.Polynomial(coefficients)
        near = xlim[0] + 0.3 < start < xlim[1] - 0.1
        when_at_rest(graph, xlim=xlim if near else (-3, 3), ylim=ylim if near else (-3, 7))
        x0, lines = np.float64(start), []
        both = [_towards(roots, run) for run in (newton(F, F.deriv(), x0), secant(F, x0, x0 + 0.5))]
        fit_steps(chart, max(len(xs) for xs, _ in both) - 1, (8, 12))
        for memory, ((xs, digits), look) in enumerate(zip(both, looks, strict=True)):
            k = step.of(len(xs) - 1)
            points, gap = np.column_stack([xs, F(xs)]), (np.nan, np.nan)
            strokes: list[Any] = [gap]
            for j in range(memory, k):  # through the points used, and on to the axis
                strokes += [*points[j - memory : j + 1], (xs[j + 1], 0), gap]
            name = ["Newton's tangents", "secants"][memory]
            graph.plot(*np.transpose(strokes), color=look["color"], linewidth=1.8, label=name)
            uprights = np.array([[(x, 0), (x, y), gap] for x, y in points[: k + 1]]).reshape(-1, 2)
            tops = list(range(1, len(uprights), 3))
            graph.plot(*uprights.T, ":", color=look["color"], linewidth=1.2, marker=look["marker"],
                       markevery=tops)  # fmt: skip
            chart.plot(np.arange(k + 1), np.maximum(digits[: k + 1], -1.3), **look)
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
    one.set(xlim=(0, 1), ylim=(0, 1), xlabel="error before the step",
            ylabel="error after the step", title="What one step does to the error")  # fmt: skip
    one.axvspan(0, radius, color=GREEN, alpha=0.09, linewidth=0, label="within the\nradius 2/3")
    one.plot([0, 1], [0, 1], ":", color=GREY, linewidth=1, label="no progress")
    one.plot(grid, newton_error_bound(grid, 1, 1), label="the bound", **BOUND)
    whole.set(yscale="log", ylim=(1e-12, 30), xlabel="step $k$", ylabel="error $|x_k - x^*|$",
              title="The error at each step of the run")  # fmt: skip
    plots.threshold(whole, radius, "radius 2/3")

    @fig.layer
    def run(f: Univariate, share: float) -> str:
        trace = minimize(f, share * radius, method, tol=1e-9, max_iter=12)
        errors, chain = np.abs(_visited(trace)), [share * radius]
        while len(chain) < 13 and 1e-12 < chain[-1] < np.inf:
            chain.append(newton_error_bound(chain[-1], 1, 1))
        fit_steps(whole, len(errors) - 1, (5, 8, 12))
        whole.plot(np.minimum(chain, 1e9), label="the bound,\nrepeated", **BOUND)
        plots.history(whole, trace, errors, linestyle="none", markersize=6)
        look: dict[str, Any] = plots.method_style(trace.method) | {"markersize": 6}
        one.plot(errors[:-1], errors[1:], linestyle="none", **look)
        measured, allowed = (", ".join(f"{e:.3g}" for e in row[:3]) for row in (errors, chain))
        allowed = allowed.replace("inf", "anything")
        return f"First errors: {measured}. The bound allows {allowed}.\n{ending(f, trace)}"

    return fig


def failures(methods: Methods = ("pure-newton", "newton")) -> live.Figure:
    """Five functions, each with a start from which pure Newton does badly."""
    cases = [  # the function, its start, and views of it: the first that holds the start is used
        (hyperbola(), 1.1, [((-3.6, 3.6), (0, 4))]),
        (linear_minus_log(), 3.0, [((-3.8, 5), (-0.6, 3.6))]),
        (polynomial([0, 2, -1, 0, 1 / 4], "x⁴/4 − x² + 2x"), 0.0, [((-2.9, 2.3), (-5, 3.5))]),
        (polynomial([0, 0, -1 / 2, 0, 1 / 4], "x⁴/4 − x²/2"), 0.1, [((-1.7, 1.7), (-0.35, 0.4))]),
        (quartic(), 1.0, [((-1.2, 1.4), (-0.2, 1.8)), ((-2.8, 2.8), (-4, 42))]),
    ]
    fig = live.Figure(
        "Left: a function of one variable, the parabola that models it at the start, and the "
        "iterates. Right: the iterates against the step number.",
        panels="AAABB",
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
    graph.set(xlabel="$x$", ylabel="$f(x)$", title="The function, and the parabola that models it")
    chart.set(xlabel="step $k$", ylabel="$x_k$", title="Where each step lands")
    chart.axhline(0, color=GREY, linewidth=0.6)
    grid = np.linspace(-5, 5, 399)

    @fig.layer
    def function(case: Any) -> None:
        f = case[0]
        graph.plot(grid, f.derivative(grid, 0), color=INK, linewidth=1.6, label="$f$")
        if f.domain[0] > -5:
            graph.axvspan(-5, f.domain[0], color=OUTSIDE, linewidth=0, zorder=0)
            chart.axhspan(-5, f.domain[0], color=OUTSIDE, linewidth=0, zorder=0)

    @fig.layer
    def run(case: Any, nudge: float, method: Any) -> str:
        f, start, views = case
        x0 = round(start + nudge, 9)
        trace = minimize(f, x0, method, tol=1e-6, max_iter=20)
        xs, look = _visited(trace), plots.method_style(trace.method)
        xlim, ylim = next((view for view in views if f(x0) < view[1][1]), views[-1])
        when_at_rest(graph, xlim=xlim, ylim=ylim)
        when_at_rest(chart, ylim=xlim)
        shown = xs[: 1 + np.argmax([*((xs < xlim[0]) | (xs > xlim[1])), True])]
        fit_steps(chart, len(shown) - 1, (2, 4, 8, 20))

        slope, bend = f.derivative(x0), f.derivative(x0, 2)
        model = f(x0) + (grid - x0) * (slope + (grid - x0) * bend / 2)
        graph.plot(grid, model, "--", color=MODEL, linewidth=1.5, label="model at\nthe start")
        if abs(bend) > 1e-9:  # from the parabola's vertex, to f above or below it
            vertex = x0 - slope / bend
            heights = [f(x0) - slope**2 / (2 * bend), min(f(vertex), 1e3)]
            graph.plot([vertex] * 2, heights, ":o", color=MODEL, linewidth=1.2, markevery=[0])
        graph.plot(trace.xs[:, 0], np.clip(trace["fun"], -1e3, 1e3), zorder=2.5, **look)
        plots.mark_start(graph, (x0, f(x0)))
        plots.history(chart, trace, np.clip(shown, -99, 99))
        if trace.rejected is not None:
            landing = np.clip(xs[-1], xlim[0] + 0.2, xlim[1] - 0.2), f(x0)
            leap = np.transpose([(trace.xs[-1, 0], trace["fun"][-1]), landing])
            graph.plot(*leap, "--", color=look["color"])
            note(graph, landing, trace.status.value, color=look["color"], marker="X", markersize=12,
                 markeredgecolor="white", zorder=4)  # fmt: skip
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


def _visited(trace: Trace) -> Vector:
    """The iterates of a run in one variable, with the last one even if it left the domain."""
    xs = np.append(trace.xs, [] if trace.rejected is None else trace.rejected)
    return xs[np.isfinite(xs)]
