"""The figures of lecture 05. Wherever one takes a method, a generator of your own will do."""

from functools import cache, lru_cache
from itertools import combinations
from math import log10
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from course_lib import live, plots
from course_lib.core.display import steps
from course_lib.core.inputs import Matrix, Vector, brief
from course_lib.core.linear_programme import LinearProgramme
from course_lib.core.status import Status
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.common import BOUND, Methods, listed, name_of
from course_lib.demos.options import accepted, may_set
from course_lib.demos.polygon import draw_polygon
from course_lib.plots.landscape import plane
from course_lib.plots.style import BLUE, GREEN, GREY, INK, ORANGE, OUTSIDE, PINK, SKY, VERMILION
from course_lib.problems.programmes import random_programme
from course_lib.solvers.catalogue import look_up
from course_lib.solvers.programmes import linear_programme
from course_lib.theory.central_path import central_points, path_gap_constant, short_step_bound

__all__ = [
    "central_path",
    "duality_gap",
    "long_steps",
    "phase_one",
    "short_steps",
    "steps_against_m",
]

COST = np.array([-1.0, -1.0])
ROWS, LIMITS = np.array([[1.0, 2], [3, 1], [-1, 0], [0, -1]]), np.array([4.0, 6, 0, 0])
CORNERS = np.array([(0, 0), (2, 0), (1.6, 1.2), (0, 2)])
INSIDE, OPTIMUM = np.array([0.7, 0.7]), -2.8
VIEW = (-0.25, 2.35), (-0.25, 2.35)
PATH: dict[str, Any] = {"color": INK, "linewidth": 1.2, "label": "central path"}
POINT: dict[str, Any] = {"color": GREEN, "marker": "o", "ms": 7, "mec": "white", "zorder": 4}


def central_path() -> live.Figure:
    """The minimisers x(t) of t·cᵀx + φ(x) in the lecture's polygon, for any c."""
    fig = live.Figure(
        "Left: the central path curves from the analytic centre of a polygon to its best corner. "
        "Right: the direction −c among the edges' normals, which decide which corner is best.",
        panels=2,
        controls={
            "pull": live.Point(-COST, panel=1, label="−c"),
            "t": live.Slider(0.1, 1000, 10, step=0.05, log=True),
        },
        presets={
            "A large t": {"t": 1000},
            "Before a border": {"pull": (1.1, 2)},
            "On it": {"pull": (1, 2)},
            "Beyond it": {"pull": (0.9, 2)},
        },
    )
    ground, dial = fig.axes
    plane(ground, *VIEW)
    ground.set_title("The path, and the contours of $f_t$")
    dial.set(xlabel="$-c_1$", ylabel="$-c_2$", title="Which corner is best?")
    plane(dial, (-2.4, 2.4), (-2.4, 2.4))
    sectors = [(2, 3, (-1.3, -1.3)), (3, 1, (1.3, -1.1)), (1, 0, (1.7, 1.45)), (0, 2, (-0.9, 1.4))]
    for (i, j, place), corner, colour in zip(
        sectors, CORNERS, [SKY, ORANGE, GREEN, PINK], strict=True
    ):
        dial.fill(*np.transpose([(0, 0), 9 * ROWS[i], 9 * ROWS[j]]), color=colour, alpha=0.15, lw=0)
        dial.plot(*np.transpose([(0, 0), 9 * ROWS[i]]), color=GREY, linewidth=0.8)
        dial.text(*place, f"({corner[0]:g}, {corner[1]:g})", ha="center", va="center")

    @fig.layer
    def whole(pull: Vector) -> None:
        f = LinearProgramme(-pull, ROWS, LIMITS)
        path = _path(f)
        ground.plot(*path.T, **PATH)
        ground.plot(*path[0], "+", color=INK, markersize=10, label="analytic centre")
        plots.arrow(dial, (0, 0), pull, color=INK)

    @fig.layer
    def point(pull: Vector, t: float) -> str:
        f = LinearProgramme(-pull, ROWS, LIMITS)
        draw_polygon(ground, f.barrier(t), CORNERS)
        x = central_points(f, t, INSIDE)[0]
        ground.plot(*x, linestyle="none", label="$x(t)$", **POINT)
        best = (CORNERS @ f.c).min() + 0
        return (
            f"x({t:.4g}) = ({x[0]:.4f}, {x[1]:.4f}) costs {f(x):.4f}; the least cost is {best:.4f}."
        )

    return fig


def duality_gap() -> live.Figure:
    """The forces at x(t), the lower bound that they give, and the true error against m/t."""
    fig = live.Figure(
        "Left: at a point of the central path the edges' pushes balance the pull −c, and the best "
        "corner lies in a strip of known width. Right: the true error stays under m/t.",
        panels=2,
        controls={
            "t": live.Slider(1, 1000, 5, step=0.05, log=True),
            "copies": live.Slider(1, 20, 1, label="copies of x₁ ≥ 0"),
        },
        presets={"A small t": {"t": 1}, "A large t": {"t": 1000}, "Ten copies": {"copies": 10}},
    )
    ground, chart = fig.axes
    _draw_ground(ground, "Forces, and the strip that holds $x^*$")
    chart.set(xscale="log", yscale="log", xlim=(0.8, 1250), ylim=(1e-3, 40), xlabel="$t$",
              ylabel="$c^\\top x(t) - p^*$", title="The error and its bound")  # fmt: skip
    ts = np.geomspace(1, 1000, 40)

    @cache
    def repeated(copies: int) -> LinearProgramme:
        rows = [0, 1, 2, 3] + [2] * (copies - 1)
        return LinearProgramme(COST, ROWS[rows], LIMITS[rows])

    @fig.layer
    def whole(copies: int) -> None:
        f = repeated(copies)
        ground.plot(*_path(f).T, color=INK, linewidth=1.2)
        chart.plot(ts, f.b.size / ts, "--", label="bound $m/t$", **BOUND)
        chart.plot(ts, central_points(f, ts, INSIDE) @ COST - OPTIMUM, color=GREEN, label="error")

    @fig.layer
    def point(copies: int, t: float) -> str:
        f = repeated(copies)
        x = central_points(f, t, INSIDE)[0]
        y = 1 / (t * f.slacks(x))
        cost, bound = f(x), float(-f.b @ y)
        strip = [(-9, 9 - cost), (9, -9 - cost), (9, -9 - bound), (-9, 9 - bound)]
        ground.fill(*np.transpose(strip), color=GREEN, alpha=0.15, linewidth=0, zorder=1.2)
        pushes = -(y[:4] * [1, 1, copies, 1])[:, None] * ROWS
        scale = 0.5 / max(np.linalg.norm(pushes, axis=1).max(), np.linalg.norm(COST))
        for i, push in enumerate(pushes):
            if scale * np.linalg.norm(push) > 0.05:  # or only the arrow's head would show
                label = None if i else "pushes $-y_i a_i$"
                plots.arrow(ground, x, x + scale * push, color=BLUE, label=label)
        plots.arrow(ground, x, x - scale * COST, color=VERMILION, label="pull $-c$")
        ground.plot(*x, **POINT)
        chart.plot([t, t], [cost - OPTIMUM, cost - bound], ":", **POINT)
        return (
            f"m = {f.b.size}, y = ({', '.join(f'{v:.3f}' for v in y[:4])}{', …' * (copies > 1)}).\n"
            f"{bound:.4f} ≤ p* ≤ {cost:.4f}: the gap is {cost - bound:.4g}, and the true error "
            f"is {(cost - OPTIMUM) / (cost - bound):.2f} of it."
        )

    return fig


def short_steps(method: str | Method = "short-step") -> live.Figure:
    """A method's iterates beside the central path, and its decrement before and after each step.

    A method that reports no t is measured at the t that suits each iterate best.
    """
    fig = live.Figure(
        "Left: short steps hug the central path. Right: raising t leaves the decrement under one "
        "quarter, and each Newton step brings it back under one ninth.",
        panels=2,
        controls={
            "pace": live.Slider(1 / 8, 4, 1 / 8, step=log10(2) / 8, log=True),
            "step": live.Player(),
        },
        presets={"Pace 0.5": {"pace": 0.5}, "Pace 1": {"pace": 1}, "Pace 4": {"pace": 4}},
    )
    ground, chart = fig.axes
    f = LinearProgramme(COST, ROWS, LIMITS)
    _draw_ground(ground, "Iterates")
    ground.plot(*(path := _path(f)).T, **PATH)
    chart.set(yscale="log", xlim=(-3, 118), ylim=(4e-6, 5), xlabel="step $k$",
              ylabel="$λ_t(x_k)$", title="Decrement")  # fmt: skip
    for level, text in [(1, "λ = 1"), (1 / 4, "1/4"), (1 / 9, "1/9")]:
        plots.threshold(chart, level, text, below=level < 1 / 4)

    @lru_cache(48)  # room for every notch of the slider
    def run(pace: float) -> Trace:
        return _run(f, path[0], method, tol=1e-4, max_iter=100, pace=pace)

    @fig.layer
    def runs(pace: float, step: Any) -> str:
        trace = run(pace)
        k = step.of(trace.nit + (trace.rejected is not None))
        ts = trace["t"] if "t" in trace else None  # noqa: SIM401 (a Trace has no `get`)
        after = _decrements(f, trace.xs, ts)
        plots.path(ground, trace, k, markevery=1, markersize=3.5, linewidth=0.8)
        plots.history(chart, trace, after, k, label="after the Newton step")
        text = f"Largest λ after a step: {after[1:].max(initial=0):.4f}"
        if ts is not None:
            raised = _decrements(f, trace.xs[:-1], ts[1:])
            if trace.rejected is not None and trace.method == "short-step":
                # The fatal step's t is not recorded, but a pure step's local length is its λ.
                fractions = ROWS @ (trace.rejected - trace.x) / f.slacks(trace.x)
                raised = np.append(raised, np.linalg.norm(fractions))
            chart.plot(raised[: k + 1], ".-", markersize=3, color=ORANGE, label="after raising $t$")
            text += f"; after raising t: {raised.max(initial=0):.4f}"
        return f"{text}.\n{_fate(trace)}{_unreached([method], 'pace')}"

    return fig


def long_steps(methods: Methods = ("short-step", "long-step")) -> live.Figure:
    """Methods from the analytic centre: their paths, and their errors under the bound C/t."""
    fig = live.Figure(
        "Left: long steps stray from the central path and return. Right: the error of short "
        "steps falls steadily under its bound, and that of long steps falls far faster.",
        panels=2,
        controls={"theta": live.Slider(1.1, 1e4, 10, step=0.05, log=True, label="factor θ")},
        presets={"θ = 1.1": {"theta": 1.1}, "θ = 2": {"theta": 2}, "θ = 10⁴": {"theta": 1e4}},
    )
    ground, chart = fig.axes
    f = LinearProgramme(COST, ROWS, LIMITS)
    _draw_ground(ground, "Iterates")
    ground.plot(*(path := _path(f)).T, **PATH)
    chart.set(yscale="log", xlim=(-5, 295), ylim=(1e-6, 50), xlabel="Newton step $k$",
              ylabel="$c^\\top x_k - p^*$", title="Error")  # fmt: skip
    ks = np.arange(296)
    ts = (17 / 16) ** ks / (9 * f.cost_norm(path[0]))
    chart.plot(ks, path_gap_constant(4) / ts, "--", label="short steps' bound $C/t_k$", **BOUND)

    def draw(method: str | Method, **offered: Any) -> str:
        trace = _run(f, path[0], method, tol=1e-7, max_iter=295, **offered)
        errors = trace.xs @ COST - OPTIMUM
        plots.path(ground, trace, label=None)
        plots.history(chart, trace, errors)
        if not (errors <= 1e-6).any():
            return _fate(trace)
        k = int((errors <= 1e-6).argmax())
        return f"{name_of(trace)}: the error is under 10⁻⁶ after {steps(k)}."

    steered = [method for method in listed(methods) if may_set(method, "theta")]
    fixed = [draw(method) for method in listed(methods) if method not in steered]

    @fig.layer
    def runs(theta: float) -> str:
        lines = [*fixed, *(draw(method, theta=theta) for method in steered)]
        return "\n".join(lines) + _unreached(methods, "theta")

    return fig


def steps_against_m(methods: Methods = ("short-step", "long-step")) -> live.Figure:
    """Newton steps to an error of ε on random programmes with m constraints and m/4 variables."""
    from scipy.optimize import linprog

    fig = live.Figure(
        "Newton steps against the number of constraints, on log axes, under the bound for short "
        "steps, which grows like the square root of m. Long steps lie far below it.",
        controls={
            "eps": live.Slider(1e-6, 0.1, 1e-6, step=0.25, log=True, label="accuracy ε"),
            "search": live.Choice({"damped": False, "lengthened": True}, label="long steps"),
        },
        presets={"Lengthened steps": {"search": "lengthened"}, "Less accuracy": {"eps": 0.01}},
    )
    ax, sizes = fig.axes[0], [8, 16, 32, 64, 128, 256]
    ax.set(xscale="log", yscale="log", xlim=(7, 290), ylim=(1, 5000), xlabel="constraints $m$",
           ylabel="Newton steps", title="Steps to an error of ε")  # fmt: skip
    ax.set_xticks(sizes, map(str, sizes))
    ax.set_xticks([], minor=True)
    cases = []
    for m in sizes:
        f = random_programme(m, m // 4)
        optimum = linprog(f.c, f.A, f.b, bounds=(None, None)).fun
        cases.append((f, central_points(f, 0, np.zeros(m // 4))[0], optimum))

    @cache
    def errors(method: str | Method, search: bool) -> list[Vector]:
        return [
            _run(f, centre, method, tol=1e-6 / max(1, -optimum), max_iter=4000, search=search).xs
            @ f.c - optimum
            for f, centre, optimum in cases
        ]  # fmt: skip

    @fig.layer
    def counts(eps: float, search: bool) -> str:
        bounds = [short_step_bound(f.b.size, 1 / (9 * f.cost_norm(x)), eps) for f, x, _ in cases]
        ax.plot(sizes, bounds, "--", label="short steps' bound", **BOUND)
        lines = [f"The bound: {', '.join(map(str, bounds))}."]
        for method in listed(methods):
            runs = errors(method, search and may_set(method, "search"))
            found = [int((run <= eps).argmax()) if run.min() <= eps else np.nan for run in runs]
            style = plots.method_style(look_up(method).name)
            ax.plot(sizes, found, **style)
            shown = ", ".join("not reached" if np.isnan(k) else str(k) for k in found)
            lines.append(f"With {style['label']}: {shown}.")
        return "\n".join(lines)

    return fig


def phase_one(method: str | Method = "long-step") -> live.Figure:
    """The search for a point of the polygon that also has x₁ + x₂ ≥ a demand."""
    fig = live.Figure(
        "Left: every edge is moved out by σ, and the enlarged polygon shrinks round the iterates. "
        "Right: σ and its lower bound; the search ends when either crosses zero.",
        panels=2,
        controls={"demand": live.Slider(2, 3.2, 2.5, step=0.05), "step": live.Player(6)},
        presets={
            "The start": {"step": 0},
            "The last step": {"step": None},
            "Demand 3": {"demand": 3, "step": None},
            "Demand 2.8": {"demand": 2.8, "step": None},
        },
    )
    ground, chart = fig.axes
    plane(ground, (-1.2, 3.7), (-1.2, 3.7))
    ground.set_title("Every edge, moved out by σ")
    ground.fill(*CORNERS.T, fill=False, edgecolor=INK, linewidth=1.2)
    chart.set(xlim=(-0.5, 20.5), ylim=(-0.6, 1.1), xticks=range(0, 21, 5), xlabel="step $k$",
              ylabel="σ", title="Is the least σ below 0?")  # fmt: skip
    plots.threshold(chart, 0, "σ = 0", left=True)
    lengths = np.append(np.linalg.norm(ROWS, axis=1), 2**0.5)
    A = np.vstack([ROWS, COST]) / lengths[:, None]

    @lru_cache(32)  # room for every notch of the slider
    def search(demand: float) -> tuple[Vector, Trace, Vector, int]:
        """The limits b, the run, its lower bounds, and the step that decides (or else the last)."""
        b = np.append(LIMITS, -demand) / lengths
        rows = np.block([[A, -np.ones((5, 1))], [np.array([[0, 0, 1]])]])
        f = LinearProgramme([0, 0, 1], rows, np.append(b, 1.2))  # the cap on σ bounds the set
        trace = _run(f, np.array([0.0, 1.9, 0.95]), method, tol=1e-9, max_iter=20)
        ys = map(f.multipliers, trace.xs)
        lower = np.array([np.nan if y is None else -f.b @ y for y in ys])
        decided = (trace.xs[:, 2] < 0) | (lower > 1e-9)
        return b, trace, lower, int(decided.argmax()) if decided.any() else trace.nit

    @fig.layer
    def whole(demand: float) -> None:
        b, trace, lower, last = search(demand)
        ground.plot([-9, 9], [demand + 9, demand - 9], color=INK, linewidth=1.2, linestyle="--",
                    label="$x_1 + x_2 =$ demand")  # fmt: skip
        ground.fill(*_corners(A, b).T, color=GREEN, alpha=0.45, linewidth=0, label="feasible")
        chart.plot(trace.xs[: last + 1, 2], **plots.method_style(trace.method))
        chart.plot(
            lower[: last + 1], "s--", markersize=4, label="lower bound $-b^\\top y$", **BOUND
        )

    @fig.layer
    def progress(demand: float, step: Any) -> str:
        b, trace, lower, last = search(demand)
        k, xs, sigmas = step.of(last), trace.xs[:, :2], trace.xs[:, 2]
        unnamed: dict[str, Any] = plots.method_style(trace.method) | {"label": None}
        moved = _corners(A, b + sigmas[k]).T
        ground.fill(*moved, color=SKY, alpha=0.3, linewidth=0, zorder=0.9)
        ground.fill(*moved, fill=False, edgecolor=BLUE, linewidth=1.2, zorder=1.5)
        ground.plot(*xs[: k + 1].T, **unnamed)
        chart.axvline(k, color=SKY, linewidth=5, alpha=0.3, zorder=1)
        if sigmas[last] < 0:
            end = f"Step {last} has σ < 0: {brief(xs[last])} is an interior point."
        elif lower[last] > 1e-9:
            end = f"Step {last} proves σ ≥ {lower[last]:.4f} > 0: the programme is infeasible."
        else:
            end = f"Undecided after {steps(last)}: σ is not below 0, nor its bound above."
        return f"At step {k}, σ = {sigmas[k]:.4f}.\n{end}"

    return fig


def _unreached(methods: Methods, option: str) -> str:
    reached = any(may_set(method, option) for method in listed(methods))
    return "" if reached else f"\nThe slider does nothing: no method here has a free `{option}`."


def _run(
    f: LinearProgramme, x0: Vector, method: str | Method, tol: float, max_iter: int, **offered: Any
) -> Trace:
    options = accepted(method, **offered)
    return linear_programme(f.c, f.A, f.b, method, x0, tol, max_iter, **options)


def _fate(trace: Trace) -> str:
    if trace.status in (Status.CONVERGED, Status.MAX_ITER):
        error = trace.xs[-1] @ COST - OPTIMUM
        return f"{name_of(trace)}: the error is {error:.2g} after {steps(trace.nit)}."
    return f"{name_of(trace)}. {trace.message}"


def _path(f: LinearProgramme) -> Matrix:
    """The central path, from the analytic centre to within a pixel or so of its end."""
    ts = np.append(0, np.geomspace(0.1, 2000, 45)) / (np.linalg.norm(f.c) or 1)
    return central_points(f, ts, INSIDE)


def _decrements(f: LinearProgramme, xs: Matrix, ts: Vector | None) -> Vector:
    """λ_t at each x, whether or not the method computed it; without ts, its least over t ≥ 0."""
    Q, R = np.linalg.qr(f.A / (f.b - xs @ f.A.T)[:, :, None])
    cost, push = np.linalg.solve(R.mT, f.c[None, :, None])[:, :, 0], Q.sum(axis=1)
    if ts is None:
        ts = np.maximum(-np.sum(cost * push, axis=1) / np.sum(cost**2, axis=1), 0)
    return np.linalg.norm(np.nan_to_num(ts)[:, None] * cost + push, axis=1)


def _corners(A: Matrix, b: Vector) -> Matrix:
    """The corners of the polygon Ax ≤ b, in order. No two of its edges may be parallel."""
    pairs = np.array(list(combinations(range(len(b)), 2)))
    points = np.linalg.solve(A[pairs], b[pairs][:, :, None])[:, :, 0]
    points = points[(points @ A.T <= b + 1e-9).all(axis=1)]
    x, y = (points - points.sum(axis=0) / max(len(points), 1)).T
    return points[np.argsort(np.arctan2(y, x))]


def _draw_ground(ax: Axes, title: str) -> None:
    plane(ax, *VIEW)
    ax.set(facecolor=OUTSIDE, title=title)
    ax.fill(*CORNERS.T, facecolor="white", edgecolor=INK, linewidth=1.2, zorder=0.9)
