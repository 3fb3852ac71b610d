"""How errors fall, and how much of them is left when the gradient is small."""

from collections.abc import Sequence

import numpy as np

from course_lib import live, plots
from course_lib.core.display import steps
from course_lib.core.inputs import Vector
from course_lib.core.quadratic import Quadratic
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.common import BOUND, Methods, draw_bowl, listed, name_of, run
from course_lib.plots.landscape import plane
from course_lib.plots.style import BLUE, CONTOUR, GREY, INK
from course_lib.problems.bowls import bowl, exponential_bowl
from course_lib.solvers.catalogue import look_up
from course_lib.theory.convexity import gradient_distance_bounds, gradient_gap_bounds

EPSILON = 0.05  # a coarse tolerance, so that the points that pass it can be seen


def small_gradient(method: str | Method = "gradient-descent") -> live.Figure:
    """The points that pass a test on the gradient, on a bowl with L = σ and μ = σ/κ.

    Gradient descent takes the step 1/L. Any other method runs with its own defaults.
    """
    fig = live.Figure(
        "Left: the points of a narrow bowl where the gradient is small form a long needle, and a "
        "run stops on entering it. Right: its true error, between the bounds from the gradient.",
        panels=2,
        controls={
            "start": live.Point((-2.6, 0.4)),
            "kappa": live.Slider(1, 1000, 30, step=0.05, log=True, label="κ"),
            "scale": live.Slider(0.01, 10, 1, step=0.1, log=True, label="multiply f by"),
            "relative": live.Choice({"‖g‖ ≤ 0.05": False, "‖g‖ ≤ 0.05 ‖g₀‖": True}, label="test"),
        },
        presets={
            "κ = 1": {"kappa": 1},
            "κ = 1000": {"kappa": 1000},
            "f ÷ 100": {"scale": 0.01},
            "f ÷ 100, relative test": {"scale": 0.01, "relative": "‖g‖ ≤ 0.05 ‖g₀‖"},
        },
    )
    ground, chart = fig.axes
    plane(ground, (-3, 3), (-2.5, 2.5))
    ground.set_title("Where the run stops")
    chart.set(yscale="log", xlim=(-2, 62), ylim=(1e-4, 1e4), xlabel="step $k$",
              ylabel="error $\\|e_k\\|$", title="The error and its bounds")  # fmt: skip
    angles = np.linspace(0, 2 * np.pi, 129)
    circle = np.array([np.cos(angles), np.sin(angles)])
    plain_descent = look_up(method).name == "gradient-descent"

    @fig.layer
    def landscape(kappa: float) -> None:
        draw_bowl(ground, bowl(kappa, 20), np.sqrt(kappa) * 0.4 * np.arange(1, 9))

    @fig.layer
    def stop(start: Vector, kappa: float, scale: float, relative: bool) -> str:
        mu, L = scale / kappa, scale
        f = Quadratic(mu * bowl(kappa, 20).A)
        options = {"step": 1 / L} if plain_descent else {}
        trace = run(f, start, method, tol=1e-9 * mu, max_iter=60, **options)
        sizes, errors = trace["grad_norm"], np.linalg.norm(trace.xs, axis=1)
        limit = EPSILON * (sizes[0] if relative else 1)
        k = _first_below(sizes, limit)
        ground.fill(*np.linalg.solve(f.A, limit * circle), color=BLUE, alpha=0.35, linewidth=0.8,
                    label="points that pass the test")  # fmt: skip
        plots.path(ground, trace, k, label=None)
        plots.history(chart, trace, errors, markevery=3)
        low, high = gradient_distance_bounds(sizes, mu, L)
        chart.plot(high, label="‖g‖/μ", **BOUND)
        chart.plot(low, "--", label="‖g‖/L", **BOUND)
        if k is None:
            return f"{name_of(trace)} has not passed the test after {steps(trace.nit)}."
        chart.plot([k, k], [1e-4, 1e4], ":", color=BLUE, label="the stop")
        return (
            f"{name_of(trace)} stops after {steps(k)}, with ‖g‖ = {round(sizes[k], 12):.2g}.\n"
            f"The error is {errors[k]:.2f}, and the bound ‖g‖/μ is {high[k]:.2f}."
        )

    return fig


def orders(methods: Methods = ("gradient-descent", "bfgs", "pure-newton")) -> live.Figure:
    """The errors of real runs, and the model ‖e⁺‖ = C‖e‖ᵖ to fit to them by hand."""
    fig = live.Figure(
        "Left: the errors of each method against the step number, on a log axis. Right: each "
        "error against the one before, on log axes, where the slope is the order.",
        panels=2,
        controls={
            "C": live.Slider(0.05, 0.95, 0.3, step=0.05, label="factor C"),
            "p": live.Slider(1, 2.5, 1, step=0.05, label="order p"),
        },
        presets={
            "Order 1": {"C": 0.6},
            "Order 1.3": {"C": 0.5, "p": 1.3},
            "Order 2": {"C": 0.5, "p": 2},
        },
    )
    chart, pairs = fig.axes
    least, last = 1e-12, 30
    chart.set(yscale="log", xlim=(-1, last + 1), ylim=(least, 3), xlabel="step $k$",
              ylabel="error $\\|e_k\\|$", title="Error against step")  # fmt: skip
    pairs.set(xscale="log", yscale="log", xlim=(least, 3), ylim=(least, 3), xlabel="$\\|e_k\\|$",
              ylabel="$\\|e_{k+1}\\|$", title="Each error against the one before")  # fmt: skip
    for axis in (chart.yaxis, pairs.xaxis, pairs.yaxis):
        axis.set_ticks(10.0 ** np.arange(-12, 1, 3))
    chart.plot(1 / np.arange(1, last + 2), color=GREY, linewidth=1.2, label="1/(k + 1)")
    pairs.plot([least, 3], [least, 3], ":", color=GREY, linewidth=1, label="no progress")
    lines = ["The last ratios of one error to the one before, while the errors exceed 10⁻¹⁰:"]
    for method in listed(methods):
        trace = run(exponential_bowl(), (0.6, 0.8), method, tol=1e-14, max_iter=last)
        errors = np.linalg.norm(trace.xs, axis=1)
        plots.history(chart, trace, errors)
        style = plots.method_style(trace.method)
        style.update(label=None)
        pairs.plot(errors[:-1], errors[1:], **style)
        seen = errors[errors > 1e-10]  # smaller errors depend on rounding
        ratios = ", ".join(f"{ratio:.2g}" for ratio in (seen[1:] / seen[:-1])[-3:])
        lines.append(f"{name_of(trace)}: {ratios or 'none'}.")

    @fig.layer
    def model(C: float, p: float) -> str:
        errors = [1.0]
        while len(errors) <= last and errors[-1] > least:
            errors.append(C * errors[-1] ** p)
        chart.plot(errors, "--", label="the model", **BOUND)
        ends = np.array([least, 3])
        pairs.plot(ends, C * ends**p, "--", label="the model", **BOUND)
        return "\n".join(lines)

    return fig


def early_stop(f: Quadratic, trace: Trace, names: Sequence[str]) -> live.Figure:
    """A recorded run on a quadratic, cut off once ‖g‖ ≤ ε‖g₀‖. `names` label the variables."""
    if not len(names) == trace.x.size == f.b.size:
        raise ValueError(
            f"f has {f.b.size} variables, the run has {trace.x.size}, and there are "
            f"{len(names)} names: these must agree."
        )
    mu, L = np.linalg.eigvalsh(f.hessian(trace.xs[0]))[[0, -1]]
    if mu <= 0:
        raise ValueError(f"f must be positive definite, but it has the eigenvalue {mu:.3g}.")
    if trace["grad_norm"][0] == 0:
        raise ValueError("The run starts at the minimiser, so there is no error to follow.")
    fig = live.Figure(
        "Left: the relative gradient and the relative error of a run, with the step at which it "
        "is stopped. Right: the weights at that step, beside the best weights.",
        panels=2,
        controls={"eps": live.Slider(1e-4, 1, 1e-2, step=0.1, log=True, label="tolerance ε")},
        presets={
            "Stop at 10%": {"eps": 0.1},
            "Stop at 0.1%": {"eps": 1e-3},
            "Stop at 0.01%": {"eps": 1e-4},
        },
    )
    chart, weights = fig.axes
    best, sizes, rows = f.minimiser, trace["grad_norm"], np.arange(len(names))
    errors = np.linalg.norm(trace.xs - best, axis=1)
    style = plots.method_style(trace.method)
    chart.set(xscale="symlog", yscale="log", xlim=(0, 1.3 * max(trace.nit, 10)), ylim=(3e-5, 1e3),
              xlabel="step $k$", ylabel="relative to the start", title="The run")  # fmt: skip
    chart.plot(sizes / mu / errors[0], label="bound on the error", **BOUND)
    chart.plot(errors / errors[0], color=style["color"], linewidth=2.4, label="error")
    chart.plot(sizes / sizes[0], "--", color=style["color"], label="gradient")
    reach = 1.15 * (np.abs(best).max() or 1)
    weights.set(xlim=(-reach, reach), ylim=(len(names) - 0.4, -0.6), xlabel="weight",
                ylabel="measurement", title="The answer")  # fmt: skip
    weights.set_yticks(rows, names)
    weights.barh(rows, best, 0.6, color=CONTOUR, label="best weights")
    weights.axvline(0, color=INK, linewidth=0.8)

    @fig.layer
    def stop(eps: float) -> str:
        k = _first_below(sizes, eps * sizes[0])
        chart.plot(chart.get_xlim(), [eps, eps], ":", color=GREY, linewidth=1)
        head = "The run never passes this test. It ends" if k is None else "The run stops"
        k = trace.nit if k is None else k
        x = trace.xs[k]
        chart.plot([k, k], [3e-5, 1e3], ":", color=BLUE, label="the stop")
        weights.plot(x, rows, style["marker"], color=style["color"], markersize=8,
                     markeredgecolor=INK, markeredgewidth=0.6, label="at the stop")  # fmt: skip
        wrong = ", ".join(name for name, sign in zip(names, x * best, strict=True) if sign < 0)
        return (
            f"{head} after {steps(k)}. Weights with the wrong sign: {wrong or 'none'}.\n"
            f"‖e‖ = {errors[k]:.3g} (at the start {errors[0]:.3g}); "
            f"the bound is {gradient_distance_bounds(sizes[k], mu, L)[1]:.3g}.\n"
            f"f − f* = {f.errors(x) ** 2 / 2:.4g} (at the start "
            f"{f.errors(trace.xs[0]) ** 2 / 2:.4g}); "
            f"the bound is {gradient_gap_bounds(sizes[k], mu, L)[1]:.4g}."
        )

    return fig


def _first_below(sizes: Vector, limit: float) -> int | None:
    passed = np.flatnonzero(sizes <= limit)
    return int(passed[0]) if passed.size else None
