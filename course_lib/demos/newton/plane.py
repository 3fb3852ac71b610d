"""Whole runs in two variables: the model, the basins, a change of units and a real fit."""

from functools import cache, lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from course_lib import live, plots
from course_lib.core.inputs import Matrix, Vector
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic
from course_lib.core.trace import Trace
from course_lib.demos.common import Methods, by_label, listed, name_of
from course_lib.demos.newton.endings import ending, kind, rounded
from course_lib.plots.landscape import plane
from course_lib.plots.style import BLUE, GREY, INK
from course_lib.problems.bowls import gentle_valley, rosenbrock
from course_lib.problems.regression import cauchy_loss, fitness_club
from course_lib.problems.stationary_points import himmelblau, twin_wells
from course_lib.solvers import minimize

# The stationary points of Himmelblau's function, and the colours of their basins.
STATIONARY = {
    (3.0, 2.0): "#bfe0f5",
    (-2.805118, 3.131313): "#fbe7b2",
    (-3.779310, -3.283186): "#c5ead9",
    (3.584428, -1.848127): "#f3d3e5",
    (0.086678, 2.884255): "#b4b4b4",
    (-3.073026, -0.081353): "#b4b4b4",
    (-0.127961, -1.953715): "#b4b4b4",
    (3.385154, 0.073852): "#b4b4b4",
    (-0.270845, -0.923039): "#777777",
}
MARKERS = {"minimum": "*", "saddle": "o", "maximum": "^"}


def quadratic_model(methods: Methods = ("pure-newton", "newton")) -> live.Figure:
    """A run step by step, with the level curves of the model that each step is taken from."""
    functions = {
        "gentle valley": gentle_valley(),
        "Rosenbrock": rosenbrock(),
        "quadratic": Quadratic([[4, 1], [1, 3]], [1, 2]),
        "twin wells": twin_wells(),
    }
    fig = live.Figure(
        "Left: the level curves of f and of its quadratic model at one iterate, whose centre is "
        "the next iterate. Right: the length of the gradient at each step, on a log axis.",
        panels=2,
        controls={
            "start": live.Point((-1.2, 1.35)),
            "f": live.Choice(functions),
            "method": live.Choice(by_label(methods)),
            "step": live.Player(0),
        },
        presets={
            "The second step": {"step": 1},
            "Near the end": {"step": 4},
            "Rosenbrock": {"f": "Rosenbrock", "step": 1},
            "A quadratic": {"f": "quadratic"},
        },
    )
    ground, chart = fig.axes
    ground.set_title("The model, and the step from it")
    chart.set(yscale="log", xlim=(-0.6, 25.6), ylim=(1e-10, 1e5), xlabel="step $k$",
              ylabel="$\\|g_k\\|$", title="Gradient")  # fmt: skip

    @fig.layer
    def landscape(f: Objective) -> None:
        plots.contours(ground, f, (-3, 3), (-3.6, 2.4), levels=9)

    @lru_cache(4)
    def result(f: Objective, start: tuple[float, ...], method: Any) -> Trace:
        return minimize(f, start, method, tol=1e-8, max_iter=50)

    @fig.layer
    def gradients(f: Objective, start: Vector, method: Any) -> None:
        plots.history(chart, result(f, tuple(start), method), "grad_norm")

    @fig.layer
    def run(f: Objective, start: Vector, method: Any, step: Any) -> str:
        trace = result(f, tuple(start), method)
        k = step.of(max(trace.nit - 1, 0))
        x, g, H = trace.xs[k], trace["grad"][k], f.hessian(trace.xs[k])
        shape = _draw_model(ground, x, g, H)
        plots.path(ground, trace, k + 1, label=None, linewidth=1.2)
        for ax, at in (ground, x), (chart, (k, trace["grad_norm"][k])):
            ax.plot(*at, "o", color=BLUE, markersize=7, zorder=3)
        if not trace.nit:
            return ending(f, trace)
        p = trace.xs[k + 1] - x
        values = trace["fun"][k], trace["fun"][k] + g @ p + p @ H @ p / 2, trace["fun"][k + 1]
        now, promised, got = (f"{round(value, 20) + 0:.4g}" for value in values)
        return (
            f"At iterate {k}, f = {now} and the model is {shape}.\nIt predicts {promised} after "
            f"the step; the truth is {got}.\n{ending(f, trace)}"
        )

    return fig


def basins(methods: Methods = "pure-newton") -> live.Figure:
    """Runs on Himmelblau's function, over a map of where pure Newton ends from each start."""
    fig = live.Figure(
        "Left: each start is coloured by the stationary point of Himmelblau's function that pure "
        "Newton reaches from it; grey means a saddle or the maximum. Right: f along one run.",
        panels=2,
        controls={"start": live.Point((-1.0, 1.2))},
        presets={
            "Near a minimum": {"start": (4, 3)},
            "Near a saddle": {"start": (0.6, 3.4)},
            "Near the top": {"start": (-0.6, -0.4)},
            "Between patches": {"start": (-1.6, 1.2)},
        },
    )
    ground, chart = fig.axes
    f, points = himmelblau(), np.array(list(STATIONARY))
    ends, kinds = _destinations(f, points), np.array([kind(f, x) for x in points])
    colours = np.array([to_rgb(colour) for colour in [*STATIONARY.values(), "white"]])
    ground.imshow(colours[ends], extent=(-5, 5, -5, 5), origin="lower")
    plane(ground, (-5, 5), (-5, 5))
    ground.set_title("Where pure Newton ends")
    for name, marker in MARKERS.items():
        ground.plot(*points[kinds == name].T, marker, color=INK, markerfacecolor="white",
                    markersize=11 if marker == "*" else 7, label=name, zorder=3)  # fmt: skip
    chart.set(xlim=(-0.5, 20.5), ylim=(-8, 250), xlabel="step $k$", ylabel="$f(x_k)$",
              xticks=range(0, 21, 5), title="The value of f")  # fmt: skip
    shares = ", ".join(
        f"a {name} from {np.isin(ends, np.flatnonzero(kinds == name)).mean():.0%}"
        for name in MARKERS
    )

    @fig.layer
    def runs(start: Vector) -> str:
        traces = _run_all(f, start, methods)
        for trace in traces:
            plots.path(ground, trace, label=None)
            plots.history(chart, trace)
        lines = [ending(f, trace) for trace in traces]
        return "\n".join([f"Pure Newton reaches {shares} of the square.", *lines])

    return fig


def change_of_units(methods: Methods = ("pure-newton", "newton")) -> live.Figure:
    """Runs on y ↦ f(Sy) for a diagonal S, drawn back in x = Sy over the runs with S = I."""
    fig = live.Figure(
        "Left: runs made in other units and converted back, over pale copies of the original "
        "runs. Right: the length of the gradient along the first method's run, in both units.",
        panels=2,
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
    plots.contours(ground, f, (-5, 5), (-5, 5))
    ground.set_title("Paths, converted back to x")
    chart.set(yscale="log", xlim=(-0.3, 8.3), ylim=(1e-8, 1e4), xlabel="step $k$",
              ylabel="length of the gradient", title="The stopping test")  # fmt: skip
    plots.threshold(chart, tol, "ε = 0.1")
    originals = [minimize(f, start, m, tol=1e-11, max_iter=12) for m in listed(methods)]
    pale: dict[str, Any] = {"linewidth": 7, "alpha": 0.25, "marker": "none"}
    for trace in originals:
        plots.path(ground, trace, label=None, **pale)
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
        "Left: paths over the level curves of the Cauchy loss, in the plane of a line's height "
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
    ground.set(xlabel="height $x_1$", ylabel="slope $x_2$", title="Paths")
    data.set(xlim=(40, 260), ylim=(0, 270), xlabel="sit-ups", ylabel="jumps", title="Fitted lines")
    situps = np.array([40, 260])
    edges = np.column_stack([[1, 1], (situps - 150) / 100])
    data.plot(150 + 100 * A[:, 1], b, "o", color=INK, markersize=4, zorder=3)
    data.plot(situps, edges @ plain, "--", color=GREY, label="least squares")
    loss = cache(lambda scale: cauchy_loss(A, b, scale))

    @fig.layer
    def landscape(scale: float) -> None:
        plots.contours(ground, loss(scale), (0, 140), (-30, 110), levels=14)

    @fig.layer
    def runs(start: Vector, scale: float) -> str:
        f, lines = loss(scale), []
        traces = _run_all(f, start, methods)
        widths = np.linspace(1.5 * len(traces), 1.5, len(traces))  # equal fits all stay visible
        for trace, width in zip(traces, widths, strict=True):
            plots.path(ground, trace)
            if np.abs(trace.xs[-1]).max() > 1e4:
                claim = ", where the gradient is small enough to pass the test" * trace.success
                lines.append(f"{name_of(trace)}: runs off beyond 10,000{claim}.")
            elif trace.success:
                colour = plots.method_style(trace.method)["color"]
                data.plot(situps, edges @ trace.x, color=colour, linewidth=width)
                lines.append(f"{ending(f, trace)} There f = {trace.fun:.3f}.")
            else:
                lines.append(ending(f, trace))
        return "\n".join(lines)

    return fig


def _run_all(f: Objective, start: Vector, methods: Methods) -> list[Trace]:
    return [minimize(f, start, method, tol=1e-6, max_iter=30) for method in listed(methods)]


def _draw_model(ax: Axes, x: Vector, g: Vector, H: Matrix) -> str:
    """The model's level curve through x and two nearer its centre. Returns the model's shape."""
    values, Q = np.linalg.eigh(H)
    if np.abs(values).min() <= 1e-12 * np.abs(values).max():
        return "flat in one direction"
    d = -np.linalg.solve(H, g)
    level, definite = d @ H @ d, values[0] * values[1] > 0
    if definite:
        t = np.linspace(0, 2 * np.pi, 200)
        unit = np.array([np.cos(t), np.sin(t)])
    else:
        t = np.append(np.linspace(-7, 7, 200), np.nan)
        branch = np.array([np.sinh(t), np.cosh(t)])[:: 1 if level > 0 else -1]
        unit = np.hstack([branch, -branch])
    curve = np.vstack([(Q * np.sqrt(np.abs(level / values)) @ unit).T, [np.nan, np.nan]])
    curves = np.vstack([x + d + size * curve for size in (1, 2 / 3, 1 / 3)])
    ax.plot(*curves.T, color=BLUE, linewidth=0.9, label="level curves of the model")
    return "a saddle" if not definite else "a bowl" if values[0] > 0 else "a dome"


@np.errstate(all="ignore")
def _destinations(f: Any, points: Matrix, n: int = 300) -> Any:
    """For each pixel, the row of `points` at which pure Newton ends, or −1. All run at once."""
    side = (np.arange(n) + 0.5) * 10 / n - 5
    x = np.reshape(np.meshgrid(side, side), (2, -1))
    moving = np.arange(n * n)
    for _ in range(60):
        (g1, g2), ((a, b), (_, c)) = f.jac(x[:, moving]), f.hess(x[:, moving])
        d = np.array([b * g2 - c * g1, b * g1 - a * g2]) / (a * c - b * b)
        x[:, moving] += d
        moving = moving[np.abs(d).max(axis=0) > 1e-6]
    distances = np.abs(x - points[:, :, None]).max(axis=1)
    return np.where(distances.min(axis=0) < 1e-3, distances.argmin(axis=0), -1).reshape(n, n)
