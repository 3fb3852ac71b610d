"""Newton's step as a jump to the stationary point of a quadratic model."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from course_lib import live, plots
from course_lib.core.inputs import Matrix, Vector
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic
from course_lib.core.trace import Trace
from course_lib.demos.common import Methods, by_label, fit_steps
from course_lib.demos.newton.endings import ending
from course_lib.demos.newton.looks import MODEL
from course_lib.plots.landscape import plane
from course_lib.plots.naming import note
from course_lib.problems.bowls import gentle_valley, rosenbrock
from course_lib.problems.stationary_points import twin_wells
from course_lib.solvers import minimize

VIEW = (-3.4, 3.4), (-2.45, 2.1)


def quadratic_model(methods: Methods = ("pure-newton", "newton")) -> live.Figure:
    """A run step by step, with the level curves of the model that each step is taken from."""
    bowl = Quadratic([[4, 1], [1, 3]], [1, 2])
    functions: dict[str, tuple[Objective, list[Any]]] = {  # each with its minimisers
        "gentle valley": (gentle_valley(), [(1, 1)]),
        "Rosenbrock": (rosenbrock(), [(1, 1)]),
        "quadratic": (bowl, [bowl.minimiser]),
        "twin wells": (twin_wells(), [(0, 1), (0, -1)]),
    }
    minimisers = dict(functions.values())
    fig = live.Figure(
        "Left: a shaded valley, and the level curves of its quadratic model at one iterate. "
        "Newton's step ends at their centre. Right: the length of the gradient at each step.",
        panels="AAABB",
        controls={
            "start": live.Point((-1.2, 1.35)),
            "f": live.Choice({name: f for name, (f, _) in functions.items()}),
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
    plane(ground, *VIEW)
    ground.set_title("Newton's step aims at the centre of a quadratic model")
    chart.set(yscale="log", ylim=(1e-10, 1e4), xlabel="step $k$", ylabel="$\\|g_k\\|$",
              title="The length of the gradient")  # fmt: skip

    @fig.layer
    def landscape(f: Objective) -> None:
        lowest = f(minimisers[f][0])
        shares = np.linspace(0.17, 1.15, 11) ** 4  # crowded low down, to show a valley's floor
        plots.contours(ground, f, *VIEW, levels=lowest + shares * (f((2.5, -2)) - lowest))
        for point in minimisers[f]:
            plots.mark_minimiser(ground, point)

    @lru_cache(4)
    def result(f: Objective, start: tuple[float, ...], method: Any) -> Trace:
        return minimize(f, start, method, tol=1e-8, max_iter=50)

    @fig.layer
    def whole(f: Objective, start: Vector, method: Any) -> None:
        trace = result(f, tuple(start), method)
        fit_steps(chart, trace.nit, (2, 10, 25, 50))
        plots.history(chart, trace, "grad_norm")
        plots.path(ground, trace, ending=False, label=None, linewidth=1.2, alpha=0.6,
                   linestyle="--", markersize=4)  # fmt: skip

    @fig.layer
    def run(f: Objective, start: Vector, method: Any, step: Any) -> str:
        trace = result(f, tuple(start), method)
        k = step.of(max(trace.nit - 1, 0))
        x, g, H = trace.xs[k], trace["grad"][k], f.hessian(trace.xs[k])
        p = trace.xs[min(k + 1, trace.nit)] - x
        visible = bool(np.hypot(*p) > 0.1)  # a name for anything smaller would only be clutter
        shape = _draw_model(ground, x, g, H, "level curves\nof the model" if visible else None)
        path = plots.path(ground, trace, k + 1, label=None, linewidth=2.8, zorder=2.5)
        dot: dict[str, Any] = {"marker": "o", "markersize": 9, "mec": "white", "zorder": 3.5}
        ground.plot(*x, color=MODEL, **dot)
        note(chart, (k, trace["grad_norm"][k]), "this iterate", color=MODEL, **dot)
        if not trace.nit:
            return ending(f, trace)
        if visible:
            dot["marker"] = path.get_marker()
            note(ground, x + p, "next iterate", color=path.get_color(), **dot)
        values = trace["fun"][k], trace["fun"][k] + g @ p + p @ H @ p / 2, trace["fun"][k + 1]
        now, promised, got = (f"{round(value, 20) + 0:.4g}" for value in values)
        return (
            f"At iterate {k}, f = {now} and the model is {shape}.\nIt predicts {promised} after "
            f"the step; the truth is {got}.\n{ending(f, trace)}"
        )

    return fig


def _draw_model(ax: Axes, x: Vector, g: Vector, H: Matrix, name: str | None) -> str:
    """The model's level curve through x and two nearer its centre. Returns the model's shape."""
    values, Q = np.linalg.eigh(H)
    if np.abs(values).min() <= 1e-12 * np.abs(values).max():
        return "flat in one direction"
    d = -np.linalg.solve(H, g)
    level, definite = d @ H @ d, values[0] * values[1] > 0
    if definite:
        t = np.linspace(0, 2 * np.pi, 121)
        unit = np.array([np.cos(t), np.sin(t)])
    else:
        t = np.append(np.linspace(-7, 7, 200), np.nan)
        branch = np.array([np.sinh(t), np.cosh(t)])[:: 1 if level > 0 else -1]
        unit = np.hstack([branch, -branch])
    curve = np.vstack([(Q * np.sqrt(np.abs(level / values)) @ unit).T, [np.nan, np.nan]])
    curves = np.vstack([x + d + size * curve for size in (1, 2 / 3, 1 / 3)])
    ax.plot(*curves.T, color=MODEL, linewidth=1.3, zorder=1.6, label=name)
    return "a saddle" if not definite else "a bowl" if values[0] > 0 else "a dome"
