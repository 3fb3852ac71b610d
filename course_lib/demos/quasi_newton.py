"""The figures of lecture 09.

Wherever one takes a method, a generator of your own will do, and so will an update function
`update(H, s, y)`. To have its matrix drawn, a generator must yield `Step(…, H=H)`.
"""

import inspect
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.linalg import norm

from course_lib import live, plots
from course_lib.core.display import steps
from course_lib.core.inputs import Matrix, Vector, with_shape
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.common import Methods, fate, listed, name_of, possible, run
from course_lib.demos.options import fixed_value, may_set, unreachable
from course_lib.methods.line_search import StepRule, exact, strong_wolfe
from course_lib.methods.quasi_newton import (
    Update,
    bfgs_update,
    dfp_update,
    quasi_newton,
    sr1_update,
)
from course_lib.plots.landscape import plane
from course_lib.plots.style import GREY, INK, OUTSIDE, SKY
from course_lib.problems.bowls import gentle_valley, quartic_bowl, rosenbrock
from course_lib.problems.hard_cases import powell_example
from course_lib.solvers.catalogue import look_up
from course_lib.theory.quasi_newton import dennis_more_ratios, relative_eigenvalues

__all__ = [
    "eigenvalues_to_one",
    "learning_curvature",
    "memory_race",
    "one_update",
    "self_correction",
    "superlinear",
]

TOL = 1e-6
SEARCHES = {"exact": exact, "Wolfe": strong_wolfe, "none: unit steps": 1.0}


def learning_curvature(
    method: str | Method = "bfgs", rivals: Methods = ("newton", "gradient-descent")
) -> live.Figure:
    """A run in the plane, with the ellipse of the method's model over that of the true Hessian."""
    functions = {
        "gentle valley": gentle_valley(),
        "quadratic": Quadratic([[4, 1], [1, 3]], [1, 2]),
        "Rosenbrock": rosenbrock(),
    }
    fig = live.Figure(
        "Left: a quasi-Newton path along a curved valley. Around the current point, the ellipse of "
        "the learnt model resembles that of the true Hessian. Right: the gradient at each step.",
        panels=2,
        controls={
            "start": live.Point((-1.2, 1.0)),
            "f": live.Choice(functions),
            "step": live.Player(8),
        },
        presets={
            "The first guess": {"step": 0},
            "Between the arms": {"start": (0, 2), "step": 0},
            "The last step": {"step": None},
            "Rosenbrock": {"f": "Rosenbrock", "step": None},
        },
    )
    ground, chart = fig.axes
    view = (-2.4, 2.4), (-1.5, 2.9)
    plane(ground, *view)
    ground.set_title("The model and the truth")
    last = 40
    _gradient_chart(chart, last, top=1e4)

    @lru_cache(maxsize=1)
    def race(f: Objective, start: tuple[float, ...]) -> list[Trace]:
        return [_run(f, start, m, tol=TOL, max_iter=last) for m in [method, *listed(rivals)]]

    @fig.layer
    def landscape(f: Objective) -> None:
        plots.contours(ground, f, *view, levels=9)

    @fig.layer
    def runs(f: Objective, start: Vector) -> str:
        traces = race(f, tuple(start))
        plots.path(ground, traces[0], label=None, alpha=0.35, linewidth=1)
        for trace in traces:
            plots.history(chart, trace, "grad_norm")
        return "\n".join(map(fate, traces))

    @fig.layer
    def model(f: Objective, start: Vector, step: Any) -> str:
        trace = race(f, tuple(start))[0]
        k = step.of(trace.nit)
        x, hessian = trace.xs[k], f.hessian(trace.xs[k])
        color = plots.path(ground, trace, k, label=None).get_color()
        truth = _level_curve(np.linalg.pinv(hessian), 1) + x
        ground.plot(*truth.T, "--", color=INK, linewidth=1.3, zorder=2.6, label="true Hessian")
        for ax, point in ((ground, x), (chart, (k, max(trace["grad_norm"][k], 1.5e-8)))):
            ax.plot(*point, "o", color=INK, markersize=6, zorder=3)
        if reason := _no_matrix(trace):
            return reason
        H = trace["H"][k]
        ground.plot(*(_level_curve(H, 1) + x).T, color=color, linewidth=2.4, label="model B")
        low, high = np.sort(np.linalg.eigvals(H @ hessian).real)
        return f"At step {k} the true curvatures are {low:.2f} to {high:.2f} times the model's."

    return fig


def one_update(updates: Sequence[Update] = (sr1_update, dfp_update, bfgs_update)) -> live.Figure:
    """What each function `update(H, s, y)` makes of H = I and s = (1, 0), for a movable y."""
    updates = [updates] if callable(updates) else list(updates)
    if not all(map(_is_update, updates)):
        raise ValueError("This figure takes functions update(H, s, y), such as bfgs_update.")
    fig = live.Figure(
        "Left: the plane of the gradient change y, shaded where updates lose definiteness. Right: "
        "a level curve of each updated model; all pass through s at right angles to y.",
        panels=2,
        controls={"y": live.Point((2.0, 1.0))},
        presets={
            "Weak curvature": {"y": (0.5, 0.6)},
            "Almost none": {"y": (0.1, 0.6)},
            "Negative curvature": {"y": (-0.4, 0.6)},
            "y = s": {"y": (1, 0)},
        },
    )
    left, right = fig.axes
    left.set(xlabel="$y_1$", ylabel="$y_2$", title="Where you put $y$")
    right.set(xlabel="$h_1$", ylabel="$h_2$", title="The curves $h^\\top B^+ h = s^\\top y$")
    plane(left, (-0.9, 2.7), (-1.65, 1.65))
    plane(right, (-2.4, 2.4), (-2.2, 2.2))
    s, origin = np.array([1.0, 0.0]), np.zeros(2)

    # SR1's new eigenvalue is (1 − y₁)/(y₁ − ‖y‖²): negative for y₁ < 1 outside a disc.
    left.axvspan(-1, 0, color=OUTSIDE, linewidth=0, label="sᵀy ≤ 0: every update fails")
    across = (1 - np.cos(np.linspace(0, np.pi, 80))) / 2
    disc = np.sqrt(across * (1 - across))
    for side in (1, -1):
        left.fill_between(across, side * disc, side * 2, color=SKY, alpha=0.25, linewidth=0,
                          label="SR1 fails here")  # fmt: skip
    plots.ellipses(right, [origin], [np.eye(2)], color=GREY, linestyle=":", label="before")
    for ax in fig.axes:
        plots.arrow(ax, origin, s, color=INK)
        ax.text(0.45, -0.06, "$s$", va="top")

    @fig.layer
    def updated(y: Vector) -> str:
        plots.arrow(left, origin, y, color=GREY)
        if y.any():
            plots.arrow(right, s, s + 0.9 * y / norm(y), color=GREY, label="direction of y")
        lines = [f"sᵀy = {s @ y:.3g}. The eigenvalues of H⁺:"]
        for update in updates:
            style = _style(update)
            H = with_shape(update(np.eye(2), s.copy(), y.copy()), (2, 2), "The updated H")
            if fault := _fault(H):
                lines.append(f"{style['label']}: none shown, as H⁺ is {fault}.")
                continue
            right.plot(*_level_curve(H, s @ y).T, **style, markevery=16)
            low, high = np.linalg.eigvalsh(H).round(12) + 0
            remarks = ", not positive definite" * bool(low <= 0)
            remarks += ", but H⁺y ≠ s" * (not np.allclose(H @ y, s, atol=1e-6))
            lines.append(f"{style['label']}: {low:.4g} and {high:.4g}{remarks}.")
        return "\n".join(lines)

    return fig


def eigenvalues_to_one(methods: Methods = ("bfgs", "dfp", "sr1")) -> live.Figure:
    """On a quadratic in 8 variables: the eigenvalues of HₖA, and the error beside that of CG."""
    n, last, floor = 8, 20, 5e-3
    f, start = Quadratic(np.diag(np.geomspace(0.1, 10, n))), np.ones(n)
    controls = {
        "method": live.Choice({_style(m)["label"]: m for m in listed(methods)}),
        "search": live.Choice(SEARCHES, label="line search"),
        "scale": live.Slider(0.1, 10, 1, step=0.05, log=True, label="scale of H₀"),
        "step": live.Player(),
    }
    rough = {
        f"{name}, unit steps": {"method": name, "search": "none: unit steps"}
        for name in ("BFGS", "DFP", "SR1")
    }
    fig = live.Figure(
        "Left: the eight eigenvalues of H times A at each step, merging into 1. Right: the error "
        "at each step, which with exact line searches is that of conjugate gradients.",
        panels=2,
        controls=controls,
        presets=possible({"After three steps": {"step": 3}, **rough}, controls),
    )
    left, right = fig.axes
    axis = {"yscale": "log", "xlim": (-0.5, last + 0.5), "xticks": range(0, last + 1, 4)}
    left.set(**axis, ylim=(floor / 1.5, 300), xlabel="step $k$", ylabel="eigenvalue",
             title="The eigenvalues of $H_k A$")  # fmt: skip
    right.set(**axis, ylim=(1e-7, 1e5), xlabel="step $k$", ylabel="$\\|x_k - x^*\\|_A$",
              title="Error")  # fmt: skip
    left.axhline(1, color=GREY, linewidth=1, linestyle=":", zorder=1)
    plots.threshold(right, TOL, "10⁻⁶ or less", left=True)

    def errors(trace: Trace) -> Vector:
        return np.maximum(f.errors(trace.xs), TOL)  # a finished run's error is rounding noise

    cg = run(f, start, "cg", tol=TOL, max_iter=n)
    plots.history(right, cg, errors(cg), markersize=9, markerfacecolor="white")

    @lru_cache(maxsize=1)
    def attempt(method: str | Method, search: StepRule, scale: float) -> Trace:
        return _run(f, start, method, tol=TOL, max_iter=last, step=search, H0=scale)

    @fig.layer
    def progress(method: str | Method, search: StepRule, scale: float, step: Any) -> str:
        trace = attempt(method, search, scale)
        k = step.of(trace.nit)
        plots.history(right, trace, errors(trace), k)
        shared = min(k, cg.nit) + 1
        apart = np.flatnonzero(norm(trace.xs[:shared] - cg.xs[:shared], axis=1) > 1e-5)
        route = f"left CG's path at step {apart[0]}" if apart.size else "has kept to CG's path"
        ending = f"{fate(trace)} It {route}.{_unreachable(method, 'step', 'H0')}"
        if reason := _no_matrix(trace):
            return f"{ending}\n{reason}"
        values = relative_eigenvalues(trace["H"][: k + 1], f.A)
        ks = np.tile(np.append(np.arange(k + 1), np.nan), n)  # one line, lifted between eigenvalues
        heights = np.vstack([values, np.full(n, np.nan)]).T.ravel()
        style = _unlabelled(trace, linewidth=1)
        left.plot(ks, np.where(heights > 0, heights.clip(floor, 220), np.nan), **style)
        if (negative := ks[heights <= 0]).size:
            left.plot(negative, np.full(negative.size, floor), "v", color=INK, label="negative")
        misses = np.abs(values[-1] - 1)
        ones = np.sum(misses < TOL)
        worst = f" The furthest is off by {misses.max():.2g}." if ones < n else ""
        return f"{ending}\nEigenvalues equal to 1 at step {k}: {ones} of {n}.{worst}"

    return fig


def self_correction(methods: Methods = ("bfgs", "dfp")) -> live.Figure:
    """Powell's example: how fast each method repairs a curvature that it overestimates Λ times."""
    last = 180
    fig = live.Figure(
        "On Powell's example the largest eigenvalue of the model (left) falls to 1 in a few BFGS "
        "steps, but by only about 1 in each DFP step. Right: the error waits for that repair.",
        panels=2,
        controls={
            "big": live.Slider(2, 150, 100, label="overestimate Λ"),
            "search": live.Choice(SEARCHES, "none: unit steps", label="line search"),
        },
        presets={
            "Λ = 10": {"big": 10},
            "Λ = 150": {"big": 150},
            "A Wolfe search": {"search": "Wolfe"},
            "An exact search": {"search": "exact"},
        },
    )
    left, right = fig.axes
    left.set(xlim=(-4, last), ylim=(-12, 155), xlabel="step $k$", title="The model",
             ylabel="largest eigenvalue of $B_k$")  # fmt: skip
    right.set(xlim=(-4, last), yscale="log", ylim=(5e-9, 10), xlabel="step $k$", title="Error",
              ylabel="$\\|x_k\\|$")  # fmt: skip
    plots.threshold(left, 1, "the truth, 1", below=True)
    plots.threshold(right, 1e-4, "stop")

    @lru_cache(maxsize=16)
    def attempts(big: int, search: StepRule) -> list[Trace]:
        f, start, H0 = powell_example(big)
        options = {"step": search, "H0": H0}
        return [_run(f, start, m, tol=1e-4, max_iter=last, **options) for m in listed(methods)]

    @fig.layer
    def runs(big: int, search: StepRule) -> str:
        lines = []
        for method, trace in zip(listed(methods), attempts(big, search), strict=True):
            plots.history(right, trace, np.maximum(norm(trace.xs, axis=1), 1e-8))
            if not (detail := _no_matrix(trace)):
                largest = (1 / np.linalg.eigvalsh(trace["H"])).max(axis=1)
                plots.history(left, trace, largest, label=None)
                first = ", ".join(f"{value:.1f}" for value in largest[:3])
                detail = f"Eigenvalue: {first}{' …' if largest.size > 3 else '.'}"
            lines.append(f"{fate(trace)} {detail}{_unreachable(method, 'step', 'H0')}")
        return "\n".join(lines)

    return fig


def superlinear(methods: Methods = ("bfgs", "gradient-descent")) -> live.Figure:
    """The ratio of successive errors beside the Dennis–Moré ratio, and the error of the matrix."""
    last = 40
    cases = {  # the weight of the quadratic terms, and a factor for the start of the last variable
        "strongly convex": (1, 1),
        "last variable starts at 0": (1, 0),
        "quartic terms alone": (0, 1),
    }
    fig = live.Figure(
        "For BFGS the ratio of successive errors (left) and the Dennis–Moré ratio (right) fall "
        "towards zero together, while those of gradient descent stay level.",
        panels=2,
        controls={
            "n": live.Slider(2, 12, 6, label="variables n"),
            "case": live.Choice(cases),
        },
        presets={
            "Last variable at its best": {"case": "last variable starts at 0"},
            "Twelve variables": {"n": 12},
            "Quartic terms alone": {"case": "quartic terms alone"},
        },
    )
    left, right = fig.axes
    axis = {"yscale": "log", "xlim": (-1, last + 1), "ylim": (1e-6, 100), "xlabel": "step $k$"}
    left.set(**axis, ylabel="$\\|e_{k+1}\\| \\,/\\, \\|e_k\\|$", title="Error ratio")
    right.set(**axis, ylabel="$\\|(B_k - G)\\,s_k\\| \\,/\\, \\|s_k\\|$", title="Dennis–Moré ratio")
    left.axhline(1, color=GREY, linewidth=1, linestyle=":", zorder=1)

    @lru_cache(maxsize=16)
    def attempts(n: int, case: tuple[int, int]) -> tuple[Matrix, list[Trace]]:
        f, start = quartic_bowl(n, case[0]), 1.3 * np.cos(np.arange(n) ** 2)
        start[-1] *= case[1]
        traces = [_run(f, start, m, tol=1e-30, max_iter=last) for m in listed(methods)]
        return f.hessian(np.zeros(n)), traces

    @fig.layer
    def runs(n: int, case: tuple[int, int]) -> str:
        (G, traces), lines = attempts(n, case), []
        for trace in traces:
            if trace.nit == 0:
                lines.append(fate(trace))
                continue
            errors = norm(trace.xs, axis=1)
            ratios = errors[1:] / errors[:-1]
            color = plots.history(left, trace, ratios).get_color()
            plots.history(right, trace, dennis_more_ratios(trace, G), label=None)
            final = ratios[-5:]
            mean = final.prod() ** (1 / final.size)
            line = f"{name_of(trace)}: over its last {steps(final.size)} the mean error ratio is "
            line += f"{mean:.2g}."
            if not (reason := _no_matrix(trace)):
                misfit = norm(np.linalg.pinv(trace["H"][:-1], hermitian=True) - G, 2, axis=(1, 2))
                right.plot(misfit, "--", color=color, label="the whole matrix, ‖B − G‖")
                line += f"\nAt its end ‖B − G‖ = {misfit[-1]:.2g}."
            elif "H" in trace:
                line += f" {reason}"
            lines.append(line)
        return "\n".join(lines)

    return fig


def memory_race(
    f: Objective, start: Vector, limited: str | Method = "l-bfgs", full: str | Method = "bfgs"
) -> live.Figure:
    """A method that takes a `memory` against one that takes an `H0`, on a problem of your own."""
    memories = range(1, 31)

    @lru_cache(maxsize=len(memories))
    def with_memory(memory: int) -> Trace:
        return _run(f, start, limited, tol=TOL, max_iter=500, memory=memory)

    @lru_cache(maxsize=2)  # a run keeps a matrix for each step
    def with_scale(scale: float) -> Trace:
        return _run(f, start, full, tol=TOL, max_iter=500, H0=scale)

    fig = live.Figure(
        "Left: the gradient at each step for L-BFGS, BFGS and gradient descent. Right: the steps "
        "that L-BFGS needs fall as its memory grows, and then level off.",
        panels=2,
        controls={
            "memory": live.Slider(memories[0], memories[-1], 10, label="memory m"),
            "scale": live.Slider(0.1, 1e4, 1, step=0.25, log=True, label="scale of H₀"),
        },
        presets={
            "One pair": {"memory": 1},
            "Thirty pairs": {"memory": 30},
            "H₀ = 100 I": {"scale": 100},
            "H₀ = 10,000 I": {"scale": 1e4},
        },
    )
    chart, cost = fig.axes
    steered = may_set(_as_method(limited), "memory")
    sweep = [with_memory(memory) for memory in (memories if steered else memories[:1])]
    last = 20 * (max(trace.nit for trace in [*sweep, with_scale(0.1)]) // 20 + 1)
    descent = run(f, start, "gradient-descent", tol=TOL, max_iter=last)
    _gradient_chart(chart, last, top=30 * max(descent["grad_norm"][0], TOL))
    plots.history(chart, descent, "grad_norm")
    cost.set(xlim=(0, memories[-1] + 1), ylim=(0, last), xlabel="memory $m$", title="Cost",
             ylabel="steps to $\\|g\\| \\leq 10^{-6}$")  # fmt: skip
    if steered:
        cost.plot(memories, [*map(_cost, sweep)], **_unlabelled(sweep[0], linewidth=1))

    @fig.layer
    def short(memory: int) -> str:
        trace = with_memory(memory)
        plots.history(chart, trace, "grad_norm")
        used = memory if steered else fixed_value(limited, "memory")
        if used is None:
            return fate(trace) + _unreachable(limited, "memory")
        cost.plot(used, _cost(trace), **_unlabelled(trace, markersize=15, markeredgecolor="white"))
        stored = f" Its pairs hold {2 * used * trace.x.size:,} numbers."
        return fate(trace) + stored + _unreachable(limited, "memory")

    @fig.layer
    def dense(scale: float) -> str:
        trace = with_scale(scale)
        color = plots.history(chart, trace, "grad_norm").get_color()
        label = plots.method_style(trace.method)["label"]
        cost.plot(
            cost.get_xlim(), [_cost(trace)] * 2, "--", color=color, label=f"{label}, to compare"
        )
        stored = f" Its matrix holds {trace.x.size**2:,} numbers."
        return fate(trace) + (_unreachable(full, "H0") or stored)

    return fig


def _is_update(candidate: Any) -> bool:
    """Whether this is a function of (H, s, y). A method needs only (f, x)."""
    if not callable(candidate) or inspect.isgeneratorfunction(candidate):
        return False
    parameters = inspect.signature(candidate).parameters.values()
    return sum(parameter.default is parameter.empty for parameter in parameters) == 3


def _as_method(candidate: Any) -> str | Method:
    """A method as it is, or else the quasi-Newton method that uses this update function."""
    return partial(quasi_newton, update=candidate) if _is_update(candidate) else candidate


def _style(candidate: Any) -> dict[str, Any]:
    return plots.method_style(look_up(_as_method(candidate)).name)


def _run(f: Objective, start: Any, method: str | Method, **settings: Any) -> Trace:
    return run(f, start, _as_method(method), **settings)


def _unreachable(method: str | Method, *options: str) -> str:
    return f" {unreachable(_as_method(method), *options)}".rstrip()


def _fault(H: Matrix) -> str:
    """What keeps a matrix, or one in a stack, from being the model of a Hessian, if anything."""
    if not np.isfinite(H).all():
        return "not finite"
    skew = np.abs(H - H.swapaxes(-1, -2)).max()
    return "not symmetric" if skew > 1e-8 * np.abs(H).max() else ""


def _no_matrix(trace: Trace) -> str:
    """A sentence saying why the run's matrices cannot be drawn, or nothing if they can."""
    if "H" not in trace:
        return f"{name_of(trace)} reports no matrix to draw: yield Step(…, H=H)."
    fault = _fault(trace["H"])
    return fault and f"{name_of(trace)} reports an H that is {fault}, so none is drawn."


def _cost(trace: Trace) -> float:
    """The steps to success; NaN, which is not drawn, for a run that never got there."""
    return trace.nit if trace.success else np.nan


def _unlabelled(trace: Trace, **changes: Any) -> dict[str, Any]:
    return plots.method_style(trace.method) | changes | {"label": None}


def _gradient_chart(ax: Axes, last: int, top: float) -> None:
    ax.set(yscale="log", xlim=(-0.02 * last, 1.02 * last), ylim=(1e-8, top), xlabel="step $k$",
           ylabel="$\\|g_k\\|$", title="Gradient")  # fmt: skip
    plots.threshold(ax, TOL, "stop")


def _level_curve(H: Matrix, level: float) -> Matrix:
    """Points of hᵀH⁻¹h = level, as rows: an ellipse, a hyperbola with a NaN gap, or nothing."""
    squares, directions = np.linalg.eigh(level * H)
    if squares[0] >= 0:
        angles = np.linspace(0, 2 * np.pi, 129)
        unit = np.array([np.cos(angles), np.sin(angles)])
    elif squares[1] > 0:
        t = np.append(np.linspace(-6, 6, 127), np.nan)
        unit = np.hstack([[np.sinh(t), np.cosh(t)], [np.sinh(t), -np.cosh(t)]])
    else:
        unit = np.empty((2, 0))
    return (directions * np.sqrt(np.abs(squares)) @ unit).T
