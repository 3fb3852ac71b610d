"""Whole runs in two variables: after a change of units, and on a real fit."""

from functools import lru_cache
from typing import Any

import numpy as np

from course_lib import live, plots
from course_lib.core.inputs import Vector
from course_lib.core.trace import Trace
from course_lib.demos.common import Methods, listed, name_of
from course_lib.demos.newton.attraction import STATIONARY
from course_lib.demos.newton.endings import ending, kind, rounded
from course_lib.demos.newton.looks import mark_stationary
from course_lib.plots.landscape import plane
from course_lib.plots.naming import note
from course_lib.plots.shading import shade_grid
from course_lib.plots.style import GREY, INK
from course_lib.problems.regression import cauchy_loss, fitness_club
from course_lib.problems.stationary_points import himmelblau
from course_lib.solvers import minimize


def change_of_units(methods: Methods = ("pure-newton", "newton")) -> live.Figure:
    """Runs on y ↦ f(Sy) for a diagonal S, drawn back in x = Sy over the runs with S = I."""
    fig = live.Figure(
        "Left: runs made in other units and converted back, over pale copies of the original "
        "runs. Right: the length of the gradient along the first method's run, in both units.",
        panels="AAABB",
        controls={
            "s1": live.Slider(0.001, 10, 1, step=0.1, log=True, label="unit s₁"),
            "s2": live.Slider(0.001, 10, 0.1, step=0.1, log=True, label="unit s₂"),
        },
        presets={
            "Original units": {"s2": 1},
            "A large s₂": {"s2": 10},
            "Both units tiny": {"s1": 0.001, "s2": 0.001},
        },
    )
    ground, chart = fig.axes
    f, start, tol = himmelblau(), np.array([-1.0, 1.2]), 0.1
    levels = [3, 12, 27, 48, 75, 110, 150, 200, 300, 500]
    plots.contours(ground, f, (-7, 5.2), (-4, 4.2), levels=levels)
    ground.set_title("The runs in new units, converted back to $x$")
    plots.mark_start(ground, start)
    for number, point in enumerate(list(STATIONARY)[:4]):
        plots.mark_minimiser(ground, point, "minimiser" * (number == 1))
    saddle = list(STATIONARY)[6]  # where pure Newton ends
    mark_stationary(ground, saddle, "saddle", "saddle")
    originals = [minimize(f, start, m, tol=1e-11, max_iter=12) for m in listed(methods)]
    last = min(originals[0].nit, 8) or 1
    chart.set(yscale="log", xlim=(-0.3, last + 0.3), ylim=(1e-8, 1e4), xlabel="step $k$",
              ylabel="length of the gradient", title="The stopping test $\\|g\\| ≤ ε$")  # fmt: skip
    plots.threshold(chart, tol, "ε = 0.1")
    pale: dict[str, Any] = {"linewidth": 8, "alpha": 0.25, "marker": "none", "zorder": 1.5}
    for number, trace in enumerate(originals, start=1):
        name = "original units" if number == len(originals) else None
        plots.path(ground, trace, label=name, **pale)
    plots.history(chart, originals[0], "grad_norm", label="original units", **pale)

    @fig.layer
    def runs(s1: float, s2: float) -> str:
        units, lines = np.array([s1, s2]), []
        in_y = f.substitute(np.diag(units))
        traces = [minimize(in_y, start / units, m, tol=1e-11, max_iter=12) for m in listed(methods)]
        for trace, original in zip(traces, originals, strict=True):
            xs, n = trace.xs * units, min(trace.nit, original.nit) + 1
            ground.plot(*xs.T, **plots.method_style(trace.method))
            moved = np.linalg.norm(xs[:n] - original.xs[:n], axis=1).max()
            change = "less than 1e-9" if moved < 1e-9 else f"up to {moved:.2g}"
            lines.append(f"{name_of(trace)}: the two runs differ by {change}. "
                         f"It ends at {rounded(xs[-1])}.")  # fmt: skip
        first = traces[0]
        plots.history(chart, first, "grad_norm", label="new units")
        passed = np.flatnonzero(first["grad_norm"] <= tol)
        if passed.size:
            where = rounded(first.xs[passed[0]] * units)
            lines.append(f"{name_of(first)} passes ‖g‖ ≤ {tol} at step {passed[0]}, x = {where}.")
        return "\n".join(lines)

    return fig


def robust_fit(methods: Methods = ("pure-newton", "newton", "trust-region")) -> live.Figure:
    """A line through the fitness club's data under the Cauchy loss, from a movable start."""
    A, b = fitness_club()
    plain = np.linalg.lstsq(A, b)[0]
    fig = live.Figure(
        "Left: paths over the shaded Cauchy loss, in the plane of a line's height "
        "and slope. Right: jumps against sit-ups, with the least-squares line and the fits found.",
        panels=2,
        controls={
            "start": live.Point(plain.round(1)),
            "scale": live.Slider(3, 60, 10, label="scale c"),
        },
        presets={
            "A close start": {"start": (60, 35)},
            "c = 60": {"scale": 60},
            "c = 3": {"scale": 3},
            "c = 3, a close start": {"scale": 3, "start": (60, 35)},
        },
    )
    ground, data = fig.axes
    ground.set(xlabel="height $x_1$", ylabel="slope $x_2$", title="The Cauchy loss of each line")
    view = (12, 116), (-10, 78)
    plane(ground, *view)
    heights, slopes = np.linspace(*view[0], 56), np.linspace(*view[1], 48)
    grid = np.reshape(np.meshgrid(heights, slopes), (2, -1))
    data.set(xlim=(40, 260), ylim=(0, 270), xlabel="sit-ups", ylabel="jumps",
             title="The twenty men, and the lines found")  # fmt: skip
    situps = np.array([40, 260])
    edges = np.column_stack([[1, 1], (situps - 150) / 100])
    men = np.column_stack([150 + 100 * A[:, 1], b])
    data.plot(*men.T, "o", color=INK, markersize=4.5, zorder=3)
    note(data, men[b.argmax()], "the outlier", marker="o", markersize=11, markerfacecolor="none")
    data.plot(situps, edges @ plain, "--", color=GREY, label="least squares")
    loss = lru_cache(1)(lambda scale: cauchy_loss(A, b, scale))

    @fig.layer
    def landscape(scale: float) -> None:
        shade_grid(ground, heights, slopes, loss(scale).fun(grid).reshape(len(slopes), -1), 9)

    @fig.layer
    def runs(start: Vector, scale: float) -> str:
        f, lines = loss(scale), []
        traces = [minimize(f, start, one, tol=1e-6, max_iter=30) for one in listed(methods)]
        fits: dict[str, list[Trace]] = {}  # methods that end at the same point share a line
        for trace in traces:
            plots.path(ground, trace)
            if np.abs(trace.xs[-1]).max() > 1e4:
                claim = ", where the gradient is small enough to pass the test" * trace.success
                lines.append(f"{name_of(trace)}: runs off beyond 10,000{claim}.")
            elif trace.success:
                fits.setdefault(rounded(trace.x), []).append(trace)
                lines.append(f"{ending(f, trace)} There f = {trace.fun:.3f}.")
            else:
                lines.append(ending(f, trace))
        for agreeing in fits.values():
            x, looks = agreeing[0].x, [plots.method_style(trace.method) for trace in agreeing]
            colour = looks[0]["color"] if len(looks) == 1 else INK
            names = ";\n".join(look["label"] for look in looks)
            data.plot(situps, edges @ x, color=colour, linewidth=2.4, label=names)
            mark_stationary(ground, x, what := kind(f, x), what)
        return "\n".join(lines)

    return fig
