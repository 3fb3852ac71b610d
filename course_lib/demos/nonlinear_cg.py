"""The figures of lecture 08. A method, a line search or a formula for β may be your own."""

import inspect
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from course_lib import live, plots
from course_lib.core.inputs import DomainError, Matrix, Vector
from course_lib.core.objective import Objective
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.common import BOUND, Methods, fate, listed, name_of, run
from course_lib.demos.options import accepted
from course_lib.methods import Line, close_wolfe, exact, strong_wolfe
from course_lib.methods.nonlinear_cg import Formula, fletcher_reeves, polak_ribiere
from course_lib.plots.landscape import plane
from course_lib.plots.style import BLUE, CONTOUR, GREEN, GREY, INK, VERMILION
from course_lib.problems.bowls import rosenbrock
from course_lib.problems.datasets import photograph
from course_lib.problems.denoising import TotalVariation, noisy_photograph
from course_lib.solvers import minimize
from course_lib.theory.nonlinear_cg import descent_ratios, fletcher_reeves_bounds

__all__ = [
    "cycle_and_newton",
    "denoising",
    "descent_band",
    "jamming",
    "line_search",
    "race",
    "second_direction",
]

Formulas = Sequence[Formula] | Formula

VARIANTS = ("fletcher-reeves", "polak-ribiere", "polak-ribiere-plus", "hestenes-stiefel")
LINES = {  # φ and φ′, each with φ(0) = 0 and φ′(0) = −1
    "a wall": (
        lambda a: -a + (np.expm1(1.5 * a) - 1.5 * a) / 30,
        lambda a: -1 + np.expm1(1.5 * a) / 20,
    ),
    "waves": (
        lambda a: -a + a**2 / 4 + 0.18 * (1 - np.cos(3 * a)),
        lambda a: -1 + a / 2 + 0.54 * np.sin(3 * a),
    ),
    "a parabola": (lambda a: -a + 0.3 * a**2, lambda a: -1 + 0.6 * a),
}
SHADE: dict[str, Any] = {"color": VERMILION, "alpha": 0.08, "linewidth": 0}


def race(methods: Methods = VARIANTS) -> live.Figure:
    """Methods in a valley that bends away from a quadratic, with their search and restarts."""
    fig = live.Figure(
        "Left: the paths of several methods along a curved valley. Right: the length of the "
        "gradient at each step, on a log axis.",
        panels=2,
        controls={
            "start": live.Point((-1.2, 1.8)),
            "bend": live.Slider(0, 1, 1, step=0.05, label="bend ρ"),
            "c2": live.Slider(0.001, 0.9, 0.1, step=0.05, log=True, label="slack c₂"),
            "period": live.Slider(0, 10, 0, label="restart period (0: never)"),
            "step": live.Player(),
        },
        presets={
            "No bend": {"bend": 0},
            "A strict search": {"c2": 0.001},
            "A sloppy search": {"c2": 0.9},
            "Restart every 2": {"period": 2},
        },
    )
    ground, chart = fig.axes
    view, last = ((-2.0, 2.2), (-0.7, 3.2)), 60
    plane(ground, *view)
    ground.set_title("Paths")
    ground.plot(1, 1, "+", color=INK, markersize=10, zorder=3)
    chart.set(yscale="log", xlim=(-1, last + 1), ylim=(1e-6, 1e3), title="Gradient",
              xlabel="step $k$", ylabel="$\\|g_k\\|$")  # fmt: skip

    @lru_cache(1)
    def traces(start: tuple[float, ...], bend: float, c2: float, period: int) -> list[Trace]:
        options = {"step": partial(close_wolfe, c2=c2), "period": period or None}
        f = _valley(bend)
        return [run(f, start, m, tol=1e-6, max_iter=last, **options) for m in listed(methods)]

    @fig.layer
    def landscape(bend: float) -> None:
        # On the curve f = r², 1 − x₁ and √10 times the height above the floor go round a circle.
        turn = np.append(np.linspace(0, 2 * np.pi, 300), np.nan)
        radii = np.array([0.3, 0.7, 1.2, 1.8, 2.5, 3.3, 4.2, 5.2, 6.3])[:, None]
        x = (1 + radii * np.cos(turn)).ravel()
        y = 1 + bend * (x**2 - 1) + (radii * np.sin(turn)).ravel() / 10**0.5
        ground.plot(x, y, color=CONTOUR, linewidth=0.8, zorder=1)

    @fig.layer
    def runs(start: Vector, bend: float, c2: float, period: int, step: Any) -> str:
        found = traces(tuple(start), bend, c2, period)
        k = step.of(max(trace.nit + (trace.rejected is not None) for trace in found))
        for trace in found:
            plots.path(ground, trace, k, label=None, linewidth=1.2, markevery=1)
            plots.history(chart, trace, "grad_norm", k, markevery=1)
        return "\n".join(map(fate, found))

    return fig


def line_search(search: Callable[..., float] = strong_wolfe) -> live.Figure:
    """The steps that the Wolfe conditions accept, a search's trials, and the fitted parabola."""
    if not callable(search):
        raise ValueError(
            f"This figure takes a line search φ ↦ α, such as cl.methods.parabolic, not {search!r}."
        )
    fig = live.Figure(
        "Left: a function along a line, the steps that satisfy the Wolfe and strong Wolfe "
        "conditions, and the trials of a search. Right: the parabola through three of its values.",
        panels=2,
        controls={
            "line": live.Choice(LINES, label="φ"),
            "c1": live.Slider(1e-4, 0.5, 0.1, step=0.05, log=True, label="c₁"),
            "c2": live.Slider(0.02, 0.98, 0.4, step=0.02, label="c₂"),
            "h": live.Point(1.3, panel=1, label="spacing h"),
        },
        presets={
            "A strict search": {"c1": 0.01, "c2": 0.1},
            "A parabola": {"line": "a parabola"},
            "A short spacing": {"h": 0.8},
            "Waves": {"line": "waves", "h": 0.9},
        },
    )
    left, right = fig.axes
    grid = np.linspace(0, 4.2, 631)
    for ax, title in zip(fig.axes, ["Acceptable steps", "Three-point parabola"], strict=True):
        ax.set(xlim=(0, 4.2), ylim=(-2.2, 1), xlabel="step length α", ylabel="φ(α)", title=title)

    @fig.layer
    def curve(line: Any) -> None:
        left.plot(grid, line[0](grid), color=INK)
        right.plot(grid, line[0](grid), color=INK, label="φ")

    @fig.layer
    def wolfe(line: Any, c1: float, c2: float) -> str:
        value, slope = line
        left.plot(grid, -c1 * grid, "--", color=GREY, linewidth=1.2, label="φ(0) + c₁αφ′(0)")
        armijo = value(grid) <= -c1 * grid
        strong = armijo & (np.abs(slope(grid)) <= c2)
        bar: dict[str, Any] = {"linewidth": 4, "solid_capstyle": "butt"}
        for height, passes, color, name in [
            (-1.8, armijo, CONTOUR, "sufficient decrease"),
            (-1.94, armijo & (slope(grid) >= -c2), BLUE, "Wolfe"),
            (-2.08, strong, GREEN, "strong Wolfe"),
        ]:
            left.plot(grid, np.where(passes, height, np.nan), color=color, label=name, **bar)
        left.plot(grid, np.where(strong, value(grid), np.nan), color=GREEN, **bar)
        if c1 >= c2:
            return "With c₁ ≥ c₂ there may be no acceptable step, so the search is not run."

        phi = Line(Objective(lambda x: value(x[0]), slope), np.zeros(1), np.ones(1))
        alpha = search(phi, **accepted(search, c1=c1, c2=c2))
        tried = [trial for trial in phi.trials if trial]
        heights = [phi(trial) for trial in tried]
        _dots(
            left, tried, heights, "trials (△ off the top)", color=VERMILION, markerfacecolor="white"
        )
        left.plot(alpha, phi(alpha), "*", color=VERMILION, markersize=13, label="accepted")
        shown = ", ".join(f"{trial:.3g}" for trial in tried[:8]) + " …" * (len(tried) > 8)
        return f"The search tries α = {shown or 'nothing'} and accepts {alpha:.3g}."

    @fig.layer
    def parabola(line: Any, h: float) -> str:
        if not 1e-3 <= h <= grid[-1]:
            raise DomainError(f"This figure shows spacings from 0.001 to 4.2, not {h:g}.")
        nodes = h * np.arange(3)
        _, one, two = values = line[0](nodes)
        bend, slope = two - 2 * one, (4 * one - two) / (2 * h)
        right.plot(grid, slope * grid + bend * (grid / h) ** 2 / 2, "--", color=BLUE, label="fit")
        _dots(right, nodes, values, "at 0, h, 2h", color=BLUE)
        if bend <= 0:
            return "The parabola opens downwards: it has no minimum."
        vertex = -slope * h**2 / bend
        right.axvline(vertex, color=VERMILION, linewidth=1.2, label="vertex")
        best = grid[np.argmin(line[0](grid))]
        return f"The parabola's vertex is at α = {vertex:.2f}; φ is least at {best:.2f}."

    return fig


def second_direction(formulas: Formulas = (fletcher_reeves, polak_ribiere)) -> live.Figure:
    """On Rosenbrock's function: how the first step's length decides whether d₁ points downhill."""
    fig = live.Figure(
        "Left: the first step on Rosenbrock's function, and the direction that each formula "
        "chooses next. Right: the descent ratio of that direction against the step's length.",
        panels=2,
        controls={"length": live.Point(1.0, panel=1, label="1024 α")},
        presets={
            "A strong Wolfe step": {"length": 0.88},
            "The exact step": {"length": 0.8069},
            "A short step": {"length": 0.5},
        },
    )
    ground, chart = fig.axes
    f, x0 = rosenbrock(), np.array([-1.2, 1.0])
    g0, lengths = f.gradient(x0), np.linspace(0.001, 1.3, 1300)
    plots.contours(ground, f, (-1.26, -0.8), (0.86, 1.28), levels=[4.2, 5, 7, 10, 15, 24.2, 36])
    ground.set_title("The next direction")
    chart.set(xlim=(0, 1.3), ylim=(-2.2, 1), xlabel="first step's length, $1024\\,α$",
              ylabel="$t_1 = g_1^\\top d_1\\,/\\,\\|g_1\\|^2$", title="Descent ratio")  # fmt: skip
    chart.axhspan(0, 1, **SHADE)
    plots.threshold(chart, 0, "uphill", left=True)
    gradients = np.array([f.gradient(x0 - length / 1024 * g0) for length in lengths])
    wolfe = lengths[np.abs(gradients @ g0) <= 0.1 * g0 @ g0]
    chart.axvspan(*wolfe[[0, -1]], color=GREEN, alpha=0.15, linewidth=0,
                  label="strong Wolfe, c₂ = 0.1")  # fmt: skip

    def direction(formula: Formula, g1: Vector) -> Vector:
        return -g1 - formula(g0, g1, -g0) * g0

    for formula, style in _styled(formulas):
        ratios = [g1 @ direction(formula, g1) / (g1 @ g1) for g1 in gradients]
        chart.plot(lengths, ratios, markevery=(80, 130), **style)

    @fig.layer
    def turn(length: float) -> str:
        if not lengths[0] <= length <= lengths[-1]:
            raise DomainError(f"This figure shows 1024 α from 0.001 to 1.3, not {length:g}.")
        x1 = x0 - length / 1024 * g0
        g1 = f.gradient(x1)
        up = g1 / np.linalg.norm(g1)
        across = np.array([-up[1], up[0]])
        corners = x1 + np.array([across, across + up, up - across, -across])
        ground.fill(*corners.T, label="uphill side", **SHADE)
        ground.plot(*np.array([x0, x1]).T, "o-", color=INK, label="first step", zorder=3.5)
        chart.axvline(length, color=GREY, linewidth=1)
        lines = [f"f goes from {f(x0):.1f} to {f(x1):.3f}."]
        for rank, (formula, style) in enumerate(_styled(formulas)):
            d1 = direction(formula, g1)
            reach = 0.11 * 0.75**rank  # unequal, so that arrows that agree can both be seen
            head = x1 + reach * d1 / (np.linalg.norm(d1) or 1)
            plots.arrow(ground, x1, head, color=style["color"])
            way = "downhill" if g1 @ d1 < 0 else "not downhill"
            lines.append(f"{style['label']}: β = {formula(g0, g1, -g0):.3f}, and "
                         f"g₁ᵀd₁ = {g1 @ d1:+.2f}: {way}.")  # fmt: skip
        return "\n".join(lines)

    return fig


def descent_band(methods: Methods = VARIANTS[:2]) -> live.Figure:
    """Runs with no safeguard on Rosenbrock's function: gᵀd/‖g‖² in its bounds, and the angle θ."""
    fig = live.Figure(
        "Left: the descent ratio at each step, with the two bounds that hold for Fletcher–Reeves. "
        "Right: the angle between each step and the direction of steepest descent.",
        panels=2,
        controls={
            "c2": live.Slider(0.02, 0.9, 0.3, step=0.02, label="slack c₂"),
            "n": live.Choice([2, 5, 10], 5, label="variables n"),
        },
        presets={
            "A strict search": {"c2": 0.1},
            "c₂ = ½": {"c2": 0.5},
            "A sloppy search": {"c2": 0.9},
            "Two variables": {"n": 2},
        },
    )
    left, right = fig.axes
    last = 40
    squeeze = (lambda t: np.arcsinh(2 * (t + 1)), lambda u: np.sinh(u) / 2 - 1)
    left.set_yscale("function", functions=squeeze)  # room for the widest band, −10 to 8
    ticks = [-10, -4, -2, -1.5, -1, -0.5, 0, 2, 8]
    left.set_yticks(ticks, [f"{tick:g}".replace("-", "−") for tick in ticks])
    left.set(xlim=(-1, last + 1), ylim=(-12, 10), xlabel="step $k$", title="Descent ratio",
             ylabel="$t_k = g_k^\\top d_k\\,/\\,\\|g_k\\|^2$")  # fmt: skip
    left.axhspan(0, 10, **SHADE)
    plots.threshold(left, 0, "uphill")
    right.set(xlim=(-1, last + 1), ylim=(-3, 98), yticks=range(0, 91, 15), xlabel="step $k$",
              ylabel="$θ_k$, in degrees", title="Angle between the step and $-g_k$")  # fmt: skip
    plots.threshold(right, 90, "along the contour")

    @fig.layer
    def runs(c2: float, n: int) -> str:
        low, high = fletcher_reeves_bounds(c2)
        left.plot([-1, last + 1, np.nan] * 2, np.repeat([low, high], 3),
                  label="bounds for Fletcher–Reeves", **BOUND)  # fmt: skip
        lines = [f"The bounds are {low:.2f} and {round(high, 2) + 0:.2f}."]
        options = {"step": partial(close_wolfe, c2=c2), "reset": False}
        for method in listed(methods):
            trace = run(rosenbrock(n), np.resize([-1.2, 1], n), method, tol=1e-6, max_iter=last,
                        **options)  # fmt: skip
            ratios, moves = descent_ratios(trace), np.diff(trace.xs, axis=0)
            g = trace["grad"][:-1]
            sizes = np.maximum(np.linalg.norm(g, axis=1) * np.linalg.norm(moves, axis=1), 1e-300)
            angles = np.degrees(np.arccos(np.clip(-np.sum(g * moves, axis=1) / sizes, -1, 1)))
            plots.history(left, trace, ratios, markevery=1, linewidth=1, label=None)
            plots.history(right, trace, angles, markevery=1, linewidth=1)
            seen = ratios[np.isfinite(ratios)]
            span = f" t runs from {seen.min():.2f} to {seen.max():.2f}." if seen.size else ""
            lines.append(fate(trace, f"f = {trace.fun:.2g}") + span)
        return "\n".join(lines)

    return fig


def jamming(formulas: Formulas = (fletcher_reeves, polak_ribiere)) -> live.Figure:
    """Exact searches on ½‖x‖², after a first direction that makes the angle θ with −g."""
    fig = live.Figure(
        "Left: on a round bowl, after one poor direction, Fletcher–Reeves spirals slowly inwards "
        "while Polak–Ribière goes straight to the centre. Right: their distances from it.",
        panels=2,
        controls={"theta": live.Slider(0, 89, 78, label="first angle θ"), "step": live.Player()},
        presets={
            "After two steps": {"step": 2},
            "Almost sideways": {"theta": 89},
            "A milder angle": {"theta": 45},
        },
    )
    ground, chart = fig.axes
    styled, last = _styled(formulas), 60
    plane(ground, (-1.2, 1.2), (-1.1, 1.1))
    ground.set_title("Paths on a round bowl")
    circles = [radius * np.eye(2) for radius in np.arange(1, 8) / 5]
    plots.ellipses(ground, np.zeros((7, 2)), circles, color=CONTOUR, linewidth=0.8, zorder=1)
    chart.set(yscale="log", xlim=(-1, last + 1), ylim=(1e-3, 1.5), xlabel="step $k$",
              ylabel="$\\|x_k\\|$", title="Distance from the minimiser")  # fmt: skip

    @fig.layer
    def runs(theta: int, step: Any) -> str:
        angle = np.radians(theta)
        paths = [(_spiral(formula, angle, last), style) for formula, style in styled]
        k = step.of(max(len(xs) for xs, _ in paths) - 1)
        chart.plot([0, last], [1, max(np.sin(angle), 1e-5) ** last], label="(sin θ)ᵏ", zorder=2.5,
                   **BOUND)  # fmt: skip
        lines = [f"sin θ = {np.sin(angle):.4f}."]
        for xs, style in paths:
            distances = np.linalg.norm(xs[: k + 1], axis=1)
            ground.plot(*xs[: k + 1].T, **style)[0].set_label(None)
            chart.plot(np.maximum(distances, 1e-300), **style)
            where = f"{distances[-1]:.3g} away" if distances[-1] else "at the minimiser"
            lines.append(f"{style['label']}: {where} at step {len(distances) - 1}.")
        return "\n".join(lines)

    return fig


def cycle_and_newton(method: str | Method = "polak-ribiere") -> live.Figure:
    """A cycle of exact searches beside one Newton step, in two variables, and their orders."""
    fig = live.Figure(
        "Left: a cycle of conjugate-gradient steps and one Newton step from the same start. "
        "Right: the error after each against the error before, on log axes.",
        panels=2,
        controls={
            "start": live.Point((1.4, -0.9)),
            "length": live.Slider(1, 2, 2, label="steps in the cycle"),
        },
        presets={
            "Another start": {"start": (-1.6, 1.5)},
            "Half as far": {"start": (0.7, -0.45)},
            "One step too few": {"length": 1},
        },
    )
    ground, chart = fig.axes
    B = np.array([[2.0, 1.0], [1.0, 0.5]])
    f = Objective(
        lambda x: np.sum(x * (B @ x) / 2 + (np.expm1(x) - x), axis=0),
        lambda x: B @ x + np.expm1(x),
        lambda x: B + np.diag(np.exp(x)),
    )
    plots.contours(ground, f, (-2.2, 2.2), (-2, 2))
    ground.set_title("One cycle, one Newton step")
    ground.plot(0, 0, "+", color=INK, markersize=10, zorder=3)
    chart.set(xscale="log", yscale="log", xlim=(1e-4, 4), ylim=(1e-12, 4), xlabel="error before",
              ylabel="error after", title="Moving the start towards $x^*$")  # fmt: skip
    ends = np.array([1e-4, 4])
    chart.plot(ends, ends, ":", color=GREY, linewidth=1, label="slope 1")
    chart.plot(ends, ends**2, "--", color=GREY, linewidth=1, label="slope 2")

    def approach(name: str | Method, start: Vector, count: int) -> str:
        if not 0.01 <= (size := np.linalg.norm(start)) <= 4:
            raise DomainError("Choose a start between 0.01 and 4 away from the minimiser 0.")
        before = np.geomspace(size, 2e-4, 4)
        traces = [run(f, r / size * start, name, tol=0, max_iter=count, step=exact) for r in before]
        after = np.maximum([np.linalg.norm(trace.xs[-1]) for trace in traces], 1e-300)
        plots.path(ground, traces[0], label=None)
        chart.plot(before, after, **plots.method_style(traces[0].method))
        slope = np.log(after[-2] / after[-1]) / np.log(before[-2] / before[-1])
        return (
            f"{name_of(traces[0])}: error {size:.2f} → {after[0]:.3f}. "
            f"Near x* the slope is {slope:.1f}."
        )

    @fig.layer
    def cycle(start: Vector, length: int) -> str:
        return approach(method, start, length)

    @fig.layer
    def newton(start: Vector) -> str:
        return approach("pure-newton", start, 1)

    return fig


def denoising(
    methods: Methods = ("polak-ribiere-plus", "fletcher-reeves", "gradient-descent"),
) -> live.Figure:
    """Methods on the noisy photograph. The pictures show the iterates of the first."""
    fig = live.Figure(
        "A noisy photograph of a pagoda, the same after denoising, one row of pixels from each, "
        "and the length of the gradient at each step of each method.",
        panels=4,
        controls={
            # Rounding errors grow about tenfold in ten steps. A smaller ε needs runs so long that
            # their step counts differ from one processor to the next.
            "eps": live.Choice([0.1, 0.03, 0.01, 0.003], 0.003, label="smoothing ε"),
            "weight": live.Choice([0.02, 0.06, 0.2], 0.06, label="weight w"),
            "step": live.Player(),
        },
        presets={
            "After ten steps": {"step": 10},
            "A large ε": {"eps": 0.1},
            "A small weight": {"weight": 0.02},
            "A large weight": {"weight": 0.2},
        },
    )
    given, result, section, chart = fig.axes
    clean, noisy, row, last = photograph(), noisy_photograph(), 40, 100
    _show(given, noisy)
    given.axhline(row, color=VERMILION, linewidth=1, linestyle="--")
    for ax, title in [(given, "Noisy"), (result, "Denoised")]:
        ax.set(title=title, xlabel="column", ylabel="row")
    section.set(xlim=(0, 127), ylim=(-0.1, 1.25), xlabel="column", ylabel="brightness",
                title=f"Row {row}")  # fmt: skip
    section.plot(noisy[row], ".", color=CONTOUR, label="noisy")
    section.plot(clean[row], color=INK, linewidth=0.8, label="original")
    chart.set(yscale="log", xlim=(-3, last + 3), ylim=(1e-4, 1e2), xlabel="step $k$",
              ylabel="$\\|g_k\\|$", title="Gradient")  # fmt: skip

    @lru_cache(4)
    def solved(eps: float, weight: float) -> tuple[Matrix, list[tuple[str, Vector, str]]]:
        """The first method's pictures, and each method's name, gradient norms and fate."""
        f = TotalVariation(noisy, weight, eps)
        histories: list[tuple[str, Vector, str]] = []
        pictures: Matrix = np.empty(0)
        for method in listed(methods):
            pictured = not histories  # keeping the iterates doubles the cost of a run
            options = accepted(method, step=close_wolfe)
            trace = minimize(
                f, noisy.ravel(), method, tol=1e-4, max_iter=last, record=pictured, **options
            )
            norms = trace["grad_norm"]
            histories.append((trace.method, norms, fate(trace, f"‖g‖ = {norms[-1]:.2g}")))
            if pictured:
                pictures = trace.xs.astype(np.float32).reshape(-1, *noisy.shape)
        return pictures, histories

    @fig.layer
    def progress(eps: float, weight: float, step: Any) -> str:
        pictures, histories = solved(eps, weight)
        k = step.of(max(len(norms) for _, norms, _ in histories) - 1)
        picture = pictures[min(k, len(pictures) - 1)]
        _show(result, picture)
        color = plots.method_style(histories[0][0])["color"]
        section.plot(picture[row], color=color, linewidth=2, label="denoised")
        for name, norms, _ in histories:
            chart.plot(norms[: k + 1], markevery=10, **plots.method_style(name))
        was, now = (np.sqrt(np.mean((shown - clean) ** 2)) for shown in (noisy, picture))
        error = f"Root-mean-square error: {was:.3f} noisy, {now:.3f} denoised."
        return "\n".join([error, *(ending for _, _, ending in histories)])

    return fig


def _valley(bend: float) -> Objective:
    """(1 − x₁)² + 10(x₂ − 1 − bend·(x₁² − 1))², which is a quadratic if bend = 0."""

    def height(x: Vector) -> float:
        return x[1] - 1 - bend * (x[0] ** 2 - 1)

    def gradient(x: Vector) -> Vector:
        wall = 20 * height(x)
        return np.array([2 * (x[0] - 1) - 2 * bend * x[0] * wall, wall])

    return Objective(lambda x: (1 - x[0]) ** 2 + 10 * height(x) ** 2, gradient)


def _spiral(formula: Formula, angle: float, steps: int) -> Matrix:
    """The iterates on ½‖x‖², where g = x. As after any exact search, the first gᵀd is −‖g‖²."""
    xs, d = [np.array([1.0, 0.0])], np.array([-1, np.tan(angle)])
    while len(xs) <= steps and d @ d > 0:
        x = xs[-1]
        xs.append(x - (x @ d) / (d @ d) * d)
        if np.linalg.norm(xs[-1]) <= 1e-9 * np.linalg.norm(x):  # only rounding is left
            xs[-1] = np.zeros(2)
            break
        d = -xs[-1] + formula(x, xs[-1], d) * d
    return np.array(xs)


def _styled(formulas: Formulas) -> list[tuple[Formula, dict[str, Any]]]:
    """Each formula, with the look of the method that bears its name."""
    styled = []
    for formula in [formulas] if callable(formulas) or isinstance(formulas, str) else formulas:
        if not callable(formula) or inspect.isgeneratorfunction(formula):
            raise ValueError(
                "This figure sets the steps itself, so it takes formulas (g, g_new, d) ↦ β, such "
                f"as cl.methods.polak_ribiere, and not the method {formula!r}."
            )
        name = getattr(formula, "__name__", "your formula")
        known = name.replace("_", "-")
        styled.append((formula, plots.method_style(known if known in VARIANTS else name)))
    return styled


def _dots(ax: Axes, x: Any, y: Any, label: str, **style: Any) -> None:
    """Points; any that lie above the axes become arrowheads at the top edge."""
    top = ax.get_ylim()[1]
    ax.plot(x, y, "o", label=label, **style)
    ax.plot(x, np.where(np.greater(y, top), 0.95 * top, np.nan), "^", **style)


def _show(ax: Axes, picture: Matrix) -> None:
    ax.imshow(picture, cmap="gray", vmin=0, vmax=1)
