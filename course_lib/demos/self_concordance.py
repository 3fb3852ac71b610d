"""The figures of lecture 04. Wherever one takes a method, a generator of your own will do."""

from collections.abc import Sequence
from functools import cache, lru_cache
from math import log, log10
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from course_lib import live, plots, problems, theory
from course_lib.core.display import steps
from course_lib.core.inputs import DomainError, Matrix, Vector
from course_lib.core.objective import Function, Objective
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.common import BOUND, Methods, fate, listed, name_of
from course_lib.demos.linked import LinkedFigure
from course_lib.demos.polygon import draw_polygon
from course_lib.plots.landscape import plane
from course_lib.plots.runs import HALO
from course_lib.plots.style import BLUE, GREEN, GREY, INK, OUTSIDE, VERMILION
from course_lib.problems.formulas.objective import formula
from course_lib.solvers import minimize

__all__ = [
    "certificate",
    "change_of_coordinates",
    "decrement_map",
    "envelopes",
    "guaranteed_gain",
    "long_phase",
    "polygon_race",
]


TOL = 1e-6
POLYGONS = {
    "pentagon": ((-1.5, -1.1), (0.9, -1.4), (1.6, 0.1), (0.5, 1.4), (-1.2, 0.9)),
    "triangle": ((-1.7, -1.2), (1.7, -1.2), (0.5, 1.8)),
    "sliver": ((-1.6, -1.5), (-1.2, -1.5), (1.5, 1.2), (1.1, 1.4)),
}
DOWNHILL = np.array([1.0, 0.5])  # c, in the linear term t·cᵀx
VIEW = (-2.2, 2.2), (-2.0, 2.0)


def polygon_race(methods: Methods = ("pure-newton", "damped-newton")) -> live.Figure:
    """Methods on t·cᵀx − Σ log(slack) in a polygon: paths, Dikin ellipses and decrements."""
    fig = live.Figure(
        "Left: Newton paths over the contours of a polygon's log barrier, with the Dikin ellipses "
        "of the damped iterates. Right: the Newton decrement at each step, on a log axis.",
        panels=2,
        controls={
            "start": live.Point((0.6, 0.7)),
            "tilt": live.Slider(0, 10, 3, step=0.1, label="tilt t"),
            "polygon": live.Choice(POLYGONS),
            "step": live.Player(),
        },
        presets={
            "No tilt": {"tilt": 0},
            "The first step": {"step": 1},
            "A steep tilt": {"tilt": 10},
            "A thin polygon": {"polygon": "sliver", "start": (0.9, 0.9)},
        },
    )
    ground, chart = fig.axes
    plane(ground, *VIEW)
    ground.set_title("Paths")
    _decrement_chart(chart, last=30)

    @lru_cache(1)
    def barrier(polygon: Any, tilt: float) -> Objective:
        return problems.polygon_barrier(polygon, tilt * DOWNHILL)

    @lru_cache(1)
    def race(f: Objective, *start: float) -> list[tuple[Trace, Vector]]:
        traces = _run_all(f, start, methods, max_iter=100)
        return [(trace, _decrements(f, trace)) for trace in traces]

    @fig.layer
    def landscape(polygon: Any, tilt: float) -> None:
        draw_polygon(ground, barrier(polygon, tilt), np.array(polygon))

    @fig.layer
    def runs(polygon: Any, tilt: float, start: Vector, step: Any) -> str:
        f = barrier(polygon, tilt)
        traces = [trace for trace, _ in race(f, *start)]
        k = step.of(max(trace.nit + (trace.rejected is not None) for trace in traces))
        for trace, decrements in race(f, *start):
            plots.path(ground, trace, k, label=None)
            plots.history(chart, trace, decrements, k)
            if trace.method == "damped-newton":
                centres = trace.xs[: k + 1]
                shapes = [theory.dikin_ellipsoid(f, x) for x in centres]
                plots.ellipses(ground, centres, shapes, color=BLUE, alpha=0.5, zorder=1.5)
                plots.ellipses(ground, centres[-1:], shapes[-1:], color=BLUE, label="Dikin ellipse")
                bound = theory.damped_decrement_bound(decrements[: min(k, trace.nit)])
                chart.plot(1 + np.arange(len(bound)), bound, "_", color=INK, markersize=11, mew=1.5,
                           label="2λ² from the damped step before")  # fmt: skip
        return "\n".join([f"λ at the start: {theory.decrement(f, start):.3f}", *map(fate, traces)])

    return fig


def envelopes(extra: Sequence[problems.Univariate] = ()) -> live.Figure:
    """The ratio |f‴|/f″^{3/2}, and f between its envelopes. `extra` adds functions to the list."""
    functions = [
        *extra,
        problems.entropy_barrier(),
        problems.negative_log(),
        problems.interval_barrier(-2, 3),
        problems.negative_log(0.25),
        problems.exponential(),
        problems.quartic(),
        problems.softplus(),
    ]
    fig = LinkedFigure(
        "Left: the self-concordance ratio of a function against the limit 2. Right: the function "
        "between its lower and upper envelopes around a movable point.",
        panels=2,
        controls={
            "f": live.Choice({f.name: f for f in functions} | {"the typed one": None}),
            "x": live.Point(1.2, panel=1, label="point x"),
            "text": live.Text("x^2 - log(x)", label="or type f(x)"),
        },
        links={"text": lambda _: {"f": "the typed one"}},
        presets={
            "The equality case": {"f": "−log x"},
            "Scaled too small": {"f": "−0.25 log x"},
            "Nearly straight": {"f": "exp x", "x": -2},
            "−log cos x": {"text": "-log(cos(x))", "x": 0.8},
        },
    )
    left, right = fig.axes
    view, floor = (-2.5, 3.5), -0.4
    left.set(xlim=view, ylim=(0, 6), xlabel="$x$", title="The ratio $|f'''|/(f'')^{3/2}$")
    right.set(xlim=view, ylim=(floor, 2), xlabel="$x+h$", ylabel="$f(x+h) - f(x) - f'(x)h$",
              title="Height above the tangent at $x$")  # fmt: skip
    left.axhspan(2, 6, color=VERMILION, alpha=0.08, linewidth=0)
    plots.threshold(left, 2, "limit 2")

    @lru_cache(8)
    def chosen(f: problems.Univariate | None, text: str) -> tuple[Any, Vector]:
        g: Any = f or formula(text, variables=1)
        return g, _abscissae(g, *view)

    @fig.layer
    def function(f: Any, text: str) -> None:
        f, grid = chosen(f, text)
        outside, concave = ~np.isfinite(f.derivative(grid, 0)), f.derivative(grid, 2) < -1e-9
        for ax in fig.axes:
            ax.fill_between(grid, -9, 9, where=outside, color=OUTSIDE, linewidth=0, zorder=1.2)
        left.plot(grid, np.minimum(theory.concordance_ratio(f, grid), 1e3), color=INK)
        if concave.any():
            left.fill_between(grid, -9, 9, where=concave, color=VERMILION, alpha=0.25,
                              linewidth=0, label="f″ < 0: not convex")  # fmt: skip

    @fig.layer
    def around(f: Any, text: str, x: float) -> str:
        f, grid = chosen(f, text)
        radius, ratio = 1 / theory.local_norm(f, x, 1.0), theory.concordance_ratio(f, x)
        if np.isnan(ratio):
            raise DomainError(f"f has no third derivative at {x:.3g}. Move the point.")
        wide = np.linspace(*view, 500)
        r = np.abs(wide - x) / radius
        lower, upper = theory.omega(r), np.minimum(theory.omega_star(r), 99)
        right.fill_between(wide, lower, upper, color=BLUE, alpha=0.1, linewidth=0)
        right.plot(wide, upper, "--", color=BLUE, label="upper envelope $ω_*(r)$", zorder=2.2)
        right.plot(wide, lower, "-.", color=GREEN, label="lower envelope $ω(r)$", zorder=2.2)
        right.plot([x - radius, x + radius], [floor / 2] * 2, "|-", color=BLUE, markersize=8,
                   label="Dikin interval, $r < 1$")  # fmt: skip

        r, height = np.abs(grid - x) / radius, f.derivative(grid, 0) - f(x)
        height -= f.derivative(x) * (grid - x)
        height[np.isinf(height)] = np.nan  # outside the domain
        slack = 1e-9 + 1e-6 * np.abs(height)
        ceiling = theory.omega_star(r * (1 + 1e-9))  # near r = 1, ω* magnifies the rounding in r
        escaped = (height > ceiling + slack) | (height < theory.omega(r) - slack)
        right.plot(grid, np.where(escaped, np.nan, height), color=INK, linewidth=2.6, label="f")
        right.plot(grid, np.where(escaped, height, np.nan), color=VERMILION, linewidth=2.6,
                   label="f, where it escapes")  # fmt: skip
        right.plot([x, x], [floor, 0], ":o", color=INK, linewidth=1, markevery=[1])
        left.plot(x, min(ratio, 6), "o" if ratio <= 6 else "^", color=INK, clip_on=False)
        ends_early = (np.isnan(height) & (r < 1 - 1e-6)).any()  # the upper envelope is finite there
        verdict = "escapes from" if escaped.any() or ends_early else "stays between"
        return (
            f"At x = {x:.3g} the ratio is {ratio:.3f} and the Dikin interval is "
            f"({round(x - radius, 3) + 0:.3f}, {x + radius:.3f}).\nf {verdict} its envelopes."
        )

    return fig


def guaranteed_gain(method: str | Method = "damped-newton") -> live.Figure:
    """The gains of a method on random barriers against ω(λ), and the example that attains it."""
    fig = live.Figure(
        "Left: the gain of each step on random barriers, against the decrement, with the "
        "guarantee ω(λ). Right: the function on which the guarantee is exact, and one step on it.",
        panels=2,
        controls={
            "n": _dimension(),
            "gamma": live.Slider(0.1, 10, 1, step=0.02, log=True, label="γ"),
            "theta": live.Slider(0, 3, 1, step=0.05, label="caution θ"),
        },
        presets={
            "Bolder": {"theta": 0.5},
            "More timid": {"theta": 2},
            "The full step": {"theta": 0, "gamma": 2},
            "20 variables": {"n": 20},
        },
    )
    cloud, example = fig.axes
    lams = np.geomspace(0.05, 30, 300)
    cloud.set(xscale="log", xlim=lams[[0, -1]], ylim=(0.4, 2), title="Gain ÷ guarantee",
              xlabel="decrement λ before the step",
              ylabel="$(f(x) - f(x^+))\\,/\\,ω(λ)$")  # fmt: skip
    cloud.set_xticks([0.1, 0.3, 1, 3, 10, 30], ["0.1", "0.3", "1", "3", "10", "30"])
    cloud.axhspan(0, 1, color=VERMILION, alpha=0.08, linewidth=0)
    cloud.axhline(1, label="guarantee ω(λ)", **BOUND)
    cloud.plot(lams, lams**2 / 2 / theory.omega(lams), ":", color=GREY, label="model's λ²/2")
    example.set(xlim=(-0.1, 1.15), ylim=(-1.3, 0.8), xlabel="$x$", ylabel="$f(x)\\,/\\,ω(γ)$",
                title="$f(x) = -γx - \\log(1-x) - x$")  # fmt: skip
    example.axvspan(1, 2, color=OUTSIDE, linewidth=0, zorder=0)
    plots.threshold(example, -1, "a gain of ω(γ)", below=True, left=True)
    sample = cache(lambda n: _random_steps(method, n))

    @fig.layer
    def measured(n: int) -> str:
        name, (before, _, gain) = sample(n)
        seen = before > lams[0]
        share = gain[seen] / theory.omega(before[seen])
        cloud.plot(before[seen], share, **_dots(name))
        return f"n = {n}: the worst of {seen.sum()} steps gains {min(share, default=0):.3f} × ω(λ)."

    @fig.layer
    def tight(gamma: float, theta: float) -> str:
        # From x = 0, where f = 0, the step is γ/(1 + θγ) and the gain is γx − ω*(x).
        landings = lams / (1 + theta * lams)
        shares = (lams * landings - theory.omega_star(landings)) / theory.omega(lams)
        cloud.plot(lams, np.maximum(shares, -1), "--", color=GREEN, label="the example, every γ")
        f, x = problems.tight_example(gamma), gamma / (1 + theta * gamma)
        unit, gain = theory.omega(gamma), f(0) - f(x)
        grid = np.append(np.linspace(-0.1, 0.99, 500), 1 - np.geomspace(0.01, 1e-9, 30))
        example.plot(grid, f.derivative(grid, 0) / unit, color=INK)

        # A landing beyond the axes is pinned to their edge.
        inside, where = x < 1, f"γ = {gamma:.3g}: the step goes to x = {x:.3f}"
        look: dict[str, Any] = {"color": GREEN, "marker": "*", "ms": 14, "mec": "white"}
        end = (x, min(-gain / unit, 0.75)) if inside else (min(x, 1.12), 0)
        example.plot([0, end[0]], [0, end[1]], markevery=[1], label="the step d/(1 + θλ)", **look)
        cloud.plot(gamma, max(gain / unit, 0.44), **look)
        if not inside:
            example.text(1.14, 0.1, "left the domain", color=VERMILION, ha="right", bbox=HALO)
            return f"{where}, outside the domain x < 1."
        return (
            f"{where} and {'gains' if gain >= 0 else 'loses'} {abs(gain):.4f}; ω(γ) = {unit:.4f}."
        )

    return fig


def decrement_map(
    pure: str | Method = "pure-newton", damped: str | Method = "damped-newton"
) -> live.Figure:
    """The decrement after a step against the one before: both bounds, and measured steps."""
    fig = live.Figure(
        "The decrement after a step against the decrement before it, for the pure step on the "
        "left and the damped step on the right. Measured points lie under each bound.",
        panels=2,
        controls={"first": live.Point(0.33, label="first λ"), "n": _dimension()},
        presets={
            "λ = ¼": {"first": 0.25},
            "λ = 0.45": {"first": 0.45},
            "λ = 0.6": {"first": 0.6},
        },
    )
    lams = np.linspace(0, 1, 201)
    cases = [
        ("Pure", pure, theory.pure_decrement_bound, "(λ/(1 − λ))²"),
        ("Damped", damped, theory.damped_decrement_bound, "2λ²"),
    ]
    # Where each bound meets the diagonal, and the exact map for x − log x from x = 1 − λ.
    marks: list[tuple[float, str, Function]] = [
        (theory.PURE_NEWTON_THRESHOLD, "(3 − √5)/2", lambda lam: lam**2),
        (1 / 2, "1/2", lambda lam: 2 * lam**2 / (1 + lam)),
    ]
    for ax, case, (at, name, exact) in zip(fig.axes, cases, marks, strict=True):
        title, _, bound, formula = case
        ax.set(xlim=(0, 1), ylim=(0, 1), title=f"{title} step", xlabel="λ before the step",
               ylabel="λ⁺ after the step")  # fmt: skip
        ax.plot(lams, np.minimum(bound(lams), 9), label=f"bound {formula}", **BOUND)
        ax.plot(lams, lams, ":", color=GREY, linewidth=1, label="λ⁺ = λ")
        ax.plot(lams, exact(lams), "--", color=GREY, linewidth=1.2, label="on x − log x")
        ax.plot(at, at, "o", color=INK, markerfacecolor="white", zorder=3)
        ax.text(at - 0.03, at + 0.02, name, ha="right")
    sample = cache(lambda n: [_random_steps(method, n) for method in (pure, damped)])

    @fig.layer
    def measured(n: int) -> str:
        worst = []
        for ax, (title, _, bound, _), run in zip(fig.axes, cases, sample(n), strict=True):
            name, (before, after, _) = run
            seen = (before > 1e-3) & (before < 1)
            ax.plot(before[seen], after[seen], **_dots(name))
            share = max(after[seen] / bound(before[seen]), default=0)
            worst.append(f"{share:.2f} ({title.lower()})")
        return f"n = {n}: measured λ⁺ ÷ bound is at most {' and '.join(worst)}."

    @fig.layer
    def staircase(first: float) -> str:
        if not 0 <= first <= 1:
            raise DomainError(f"This figure shows decrements from 0 to 1, not {first:g}.")
        lines = []
        for ax, (title, _, bound, _) in zip(fig.axes, cases, strict=True):
            chain = [first]
            while TOL < chain[-1] < 1 and len(chain) < 30:
                chain.append(float(bound(chain[-1])))
            corners = np.repeat(np.minimum(chain, 9), 2)
            ax.plot(corners[:-1], [0, *corners[2:]], color=GREEN, linewidth=1.4,
                    label="the bound, repeated")  # fmt: skip
            shown = " → ".join(f"{value:.3g}" for value in chain[:4]) + " …" * (len(chain) > 4)
            promise = (
                f"λ ≤ 10⁻⁶ within {steps(len(chain) - 1)}" if chain[-1] <= TOL else "no promise"
            )
            lines.append(f"{title} bound: {shown} ({promise}).")
        return "\n".join(lines)

    return fig


def long_phase(methods: Methods = ("pure-newton", "damped-newton")) -> live.Figure:
    """−log x + εx² from x = 1: the decrement and the gain at each step."""
    fig = live.Figure(
        "On −log x + εx², the decrement (left) stays near 1 for many steps, while each step "
        "gains (right) nearly log 2 if it is pure and nearly log 1.5 if it is damped.",
        panels=2,
        controls={"eps": live.Slider(1e-14, 0.1, 1e-4, step=0.1, log=True, label="ε")},
        presets={"A near minimiser": {"eps": 0.1}, "A far minimiser": {"eps": 1e-14}},
    )
    left, right = fig.axes
    left.set(xlim=(-1, 46), ylim=(-0.03, 1.12), xlabel="step $k$", ylabel="$λ(f, x_k)$",
             title="Decrement")  # fmt: skip
    right.set(xlim=(-1, 46), ylim=(-0.02, 0.8), xlabel="step $k$", ylabel="$f(x_k) - f(x_{k+1})$",
              title="Gain")  # fmt: skip
    plots.threshold(left, 1, "λ = 1")
    plots.threshold(left, 1 / 4, "λ = ¼")
    plots.threshold(right, log(2), "log 2")
    plots.threshold(right, log(1.5), "log 1.5")
    plots.threshold(right, theory.omega(1), "ω(1)")

    @fig.layer
    def runs(eps: float) -> str:
        f = problems.log_plus_square(eps)
        gap = f(1) - f((2 * eps) ** -0.5)
        lines = [f"f(x₀) − f* = {gap:.3f}, so the theorem allows damped Newton "
                 f"{theory.damped_step_bound(gap, TOL)} steps."]  # fmt: skip
        for trace in _run_all(f, [1.0], methods, max_iter=100):
            gains = -np.diff(trace["fun"])
            plots.history(left, trace, _decrements(f, trace), markevery=1)
            plots.history(right, trace, gains, markevery=1)
            lines.append(fate(trace) + (f" The first gains {gains[0]:.4f}." if trace.nit else ""))
        return "\n".join(lines)

    return fig


def change_of_coordinates(methods: Methods = ("damped-newton", "gradient-descent")) -> live.Figure:
    """One barrier and one start, seen in stretched and sheared coordinates y = Tx."""
    fig = live.Figure(
        "Left: a polygon's barrier in stretched and sheared coordinates, with the paths of damped "
        "Newton and gradient descent. Right: their decrements; Newton's do not change.",
        panels=2,
        controls={
            "stretch": live.Slider(1, 30, 1, step=log10(30) / 60, log=True),
            "shear": live.Slider(-1.5, 1.5, 0, step=0.05),
        },
        presets={
            "Stretched": {"stretch": 5},
            "Sheared too": {"stretch": 5, "shear": 1},
            "κ in the thousands": {"stretch": 30, "shear": 1},
        },
    )
    ground, chart = fig.axes
    ground.set(xlabel="$y_1$", ylabel="$y_2$", title="Paths")
    plane(ground, (-3.3, 3.3), (-3.0, 3.0))
    _decrement_chart(chart, last=40)
    corners, start = np.array(POLYGONS["pentagon"]), np.array([0.5, 0.95])
    original = problems.polygon_barrier(corners, DOWNHILL / 2)
    centre = minimize(original, start, "damped-newton", tol=1e-9).x

    @fig.layer
    def runs(stretch: float, shear: float) -> str:
        T = np.diag([1, 1 / stretch]) @ np.array([[1, shear], [0, 1]])
        T *= 3 / max(np.abs(corners @ T.T).max(), 3 / 1.8)
        f = original.substitute(np.linalg.inv(T))
        draw_polygon(ground, original, corners, T)
        lines = [f"Condition number of the Hessian at the minimiser: "
                 f"{np.linalg.cond(f.hessian(T @ centre)):,.1f}"]  # fmt: skip
        for trace in _run_all(f, T @ start, methods, max_iter=40):
            decrements = _decrements(f, trace)
            plots.path(ground, trace, label=None, markevery=1)
            plots.history(chart, trace, decrements, markevery=1)
            first = ", ".join(f"{value:.3f}" for value in decrements[:3])
            ending = fate(trace)
            lines.append(f"{ending} λ: {first}, …")
        return "\n".join(lines)

    return fig


def certificate(runs: Sequence[Trace], optimum: float) -> live.Figure:
    """Runs on a self-concordant function, with the bounds on f − f* that their decrements give.

    `optimum` is f* from elsewhere; the bounds do not use it. Each run must report a decrement.
    """
    for trace in runs:
        if "decrement" not in trace:
            raise ValueError(f"{trace.method} reports no decrement: yield Step(…, decrement=…).")
    fig = live.Figure(
        "Left: the true gap to the optimum at each step of each run. Right: in the last steps, "
        "the true gap lies between the two bounds that the decrement gives.",
        panels=2,
        controls={"step": live.Player()},
        presets={"The start": {"step": 0}, "After 8 steps": {"step": 8}},
    )
    whole, end = fig.axes
    longest = max(trace.nit for trace in runs)
    whole.set(yscale="log", ylim=(1e-9, 1e6), xlim=(-0.02 * longest - 0.5, 1.02 * longest + 0.5),
              xlabel="step $k$", ylabel="true gap $F(x_k) - F^*$", title="The race")  # fmt: skip
    end.set(xscale="log", yscale="log", xlim=(300, 1e-4), ylim=(1e-9, 1e6),
            xlabel="decrement λ (falling to the right)", ylabel="true gap",
            title="The certificate")  # fmt: skip
    lams = np.concatenate([np.geomspace(1e-4, 0.5, 99), 1 - np.geomspace(0.5, 1e-12, 40)])
    lams = np.append(lams, np.geomspace(1, 1e3, 60))
    lower, upper = theory.gap_bounds(lams)
    end.fill_between(lams, lower, np.minimum(upper, 1e9), color=BLUE, alpha=0.12, linewidth=0)
    end.plot(lams, np.minimum(upper, 1e9), "--", label="upper bound $ω_*(λ)$", **BOUND)
    end.plot(lams, lower, label="lower bound $ω(λ)$", **BOUND)

    @fig.layer
    def progress(step: Any) -> str:
        lines = []
        for trace in runs:
            gaps, lam = trace["fun"] - optimum, trace["decrement"]
            k = step.of(trace.nit)
            plots.history(whole, trace, gaps, k)
            dots = _dots(trace.method)
            dots.update(label=None, alpha=1)
            end.plot(lam[: k + 1], gaps[: k + 1], **dots)
            low, high = theory.gap_bounds(lam[k])
            claim = f"certified in [{low:.4g}, {high:.4g}]" if lam[k] < 1 else "no certificate yet"
            gap = f"gap {gaps[k]:.4g}" if gaps[k] > 1e-12 * abs(optimum) else "gap lost in rounding"
            lines.append(f"{name_of(trace)}, step {k}: λ = {lam[k]:.3g}, {gap}, {claim}.")
        return "\n".join(lines)

    return fig


def _abscissae(f: problems.Univariate, low: float, high: float) -> Vector:
    """Points from low to high, crowding towards each end of f's domain so that a blow-up shows."""
    grid = np.linspace(low, high, 601)
    inside = np.isfinite(f.derivative(grid, 0))
    changes = np.flatnonzero(inside[:-1] != inside[1:])
    a, b = grid[changes], grid[changes + 1]
    for _ in range(40):
        middle = (a + b) / 2
        same = np.isfinite(f.derivative(middle, 0)) == inside[changes]
        a, b = np.where(same, middle, a), np.where(same, b, middle)
    near = np.geomspace(1e-12, 0.005, 12)
    return np.sort(np.append(grid, a[:, None] + np.append(-near, near)))


def _run_all(f: Objective, start: Any, methods: Methods, max_iter: int) -> list[Trace]:
    return [minimize(f, start, method, tol=TOL, max_iter=max_iter) for method in listed(methods)]


def _decrements(f: Objective, trace: Trace) -> Vector:
    """λ at each iterate, whether or not the method itself computed it."""
    gradients = np.array([f.gradient(x) for x in trace.xs])
    try:  # all at once, which is several times quicker
        factors = np.linalg.cholesky([f.hessian(x) for x in trace.xs])
    except np.linalg.LinAlgError:  # `decrement` says where
        return np.array([theory.decrement(f, x) for x in trace.xs])
    return np.linalg.norm(np.linalg.solve(factors, gradients[:, :, None]), axis=(1, 2))


def _dots(method: str) -> dict[str, Any]:
    style = plots.method_style(method)
    return style | {"linestyle": "none", "markersize": 0.8 * style["markersize"], "alpha": 0.55}


def _dimension() -> live.Choice:
    return live.Choice([1, 2, 5, 20], 2, label="variables n")


def _random_steps(method: str | Method, n: int) -> tuple[str, Matrix]:
    """The method's name, and rows (λ before, λ after, gain) for its steps on random barriers."""
    found = [np.empty((3, 0))]
    for seed, tilt in enumerate(np.geomspace(0.2, 10, 60 if n < 10 else 30)):
        f = problems.random_barrier(n, tilt=tilt, seed=seed)
        trace = minimize(f, np.zeros(n), method, tol=1e-3, max_iter=40)
        lam = _decrements(f, trace)
        found.append(np.array([lam[:-1], lam[1:], -np.diff(trace["fun"])]))
    return trace.method, np.hstack(found)


def _decrement_chart(ax: Axes, last: int) -> None:
    ax.set(yscale="log", xlim=(-0.03 * last, 1.2 * last), ylim=(1e-7, 1e3), title="Decrement",
           xlabel="step $k$", ylabel="$λ(f, x_k)$")  # fmt: skip
    ax.set_xticks(range(0, last + 1, 10))
    plots.threshold(ax, 1, "λ = 1")
    plots.threshold(ax, 1 / 4, "λ = ¼", below=True)
