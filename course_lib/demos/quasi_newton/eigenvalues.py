"""On a quadratic, the eigenvalues of the model on their way to the truth."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.linalg import norm

from course_lib import live, plots
from course_lib.core.inputs import Matrix, Vector
from course_lib.core.quadratic import Quadratic
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.common import Methods, by_label, fate, fit_steps, possible, run
from course_lib.demos.quasi_newton.running import (
    TOL,
    as_methods,
    no_matrix,
    out_of_reach,
    unlabelled,
)
from course_lib.live.limits import when_at_rest
from course_lib.methods.line_search import StepRule, exact, strong_wolfe
from course_lib.plots.style import INK
from course_lib.problems.hard_cases import powell_example
from course_lib.theory.quasi_newton import relative_eigenvalues

SEARCHES = {"exact": exact, "Wolfe": strong_wolfe, "none: unit steps": 1.0}
NARROW, WIDE = (0.055, 14), (0.004, 250)  # for the eigenvalues of HA: from H₀ = I, and from any


def eigenvalues_to_one(methods: Methods = ("bfgs", "dfp", "sr1")) -> live.Figure:
    """On a quadratic in 8 variables: the eigenvalues of HₖA, and the error beside that of CG."""
    n, last = 8, 20
    f, start = Quadratic(np.diag(np.geomspace(0.1, 10, n))), np.ones(n)
    controls = {
        "method": live.Choice(by_label(as_methods(methods))),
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
        panels="AAABB",
        controls=controls,
        presets=possible({"After three steps": {"step": 3}, **rough}, controls),
    )
    left, right = fig.axes
    left.set(yscale="log", ylim=NARROW, xlabel="step $k$", ylabel="eigenvalue",
             title="The eight eigenvalues of $H_k A$")  # fmt: skip
    right.set(yscale="log", ylim=(2e-7, 1e2), xlabel="step $k$", ylabel="$\\|x_k - x^*\\|_A$",
              title="The error, beside CG's")  # fmt: skip
    plots.threshold(left, 1, "a perfect model")
    plots.threshold(right, TOL, "10⁻⁶ or less", left=True)

    def errors_of(trace: Trace) -> Vector:
        return np.maximum(f.errors(trace.xs), TOL)  # a finished run's error is rounding noise

    cg = run(f, start, "cg", tol=TOL, max_iter=n)
    plots.history(right, cg, errors_of(cg), linewidth=1, markersize=10, markerfacecolor="white")

    @lru_cache(maxsize=1)
    def attempt(
        method: str | Method, search: StepRule, scale: float
    ) -> tuple[Trace, Vector, Matrix]:
        """The run, its errors, and its eigenvalues: a row for each step, if it has matrices."""
        trace = run(f, start, method, tol=TOL, max_iter=last, step=search, H0=scale)
        values = np.empty((0, n)) if no_matrix(trace) else relative_eigenvalues(trace["H"], f.A)
        return trace, errors_of(trace), values

    @fig.layer
    def limits(method: str | Method, search: StepRule, scale: float) -> None:
        trace, errors, values = attempt(method, search, scale)
        for ax in fig.axes:
            fit_steps(ax, trace.nit, (n + 1, last))
        positive = values[values > 0]
        fits = np.all((positive > NARROW[0]) & (positive < NARROW[1]))
        when_at_rest(left, ylim=NARROW if fits else WIDE)
        when_at_rest(right, ylim=(2e-7, 1e2 if errors.max() < 1e2 else 1e5))

    @fig.layer
    def progress(method: str | Method, search: StepRule, scale: float, step: Any) -> str:
        trace, errors, values = attempt(method, search, scale)
        k = step.of(trace.nit)
        plots.history(right, trace, errors, k)
        shared = min(k, cg.nit) + 1
        apart = np.flatnonzero(norm(trace.xs[:shared] - cg.xs[:shared], axis=1) > 1e-5)
        route = f"left CG's path at step {apart[0]}" if apart.size else "has kept to CG's path"
        ending = f"{fate(trace)} It {route}.{out_of_reach(method, 'step', 'H0')}"
        if not values.size:
            return f"{ending}\n{no_matrix(trace)}"
        _draw_eigenvalues(left, values[: k + 1], unlabelled(trace, linewidth=1.6, markersize=6))
        misses = np.abs(values[k] - 1)
        ones = np.sum(misses < TOL)
        worst = f" The furthest is off by {misses.max():.2g}." if ones < n else ""
        return f"{ending}\nEigenvalues equal to 1 at step {k}: {ones} of {n}.{worst}"

    return fig


def self_correction(methods: Methods = ("bfgs", "dfp")) -> live.Figure:
    """Powell's example: how fast each method repairs a curvature that it overestimates Λ times."""
    racers, last = as_methods(methods), 180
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
    left.set(ylim=(-10.5, 105), xlabel="step $k$", ylabel="largest eigenvalue of $B_k$",
             title="The overestimated curvature")  # fmt: skip
    right.set(yscale="log", ylim=(2e-6, 3), xlabel="step $k$", ylabel="$\\|x_k\\|$",
              title="Distance from the minimiser")  # fmt: skip
    plots.threshold(left, 1, "the truth, 1", below=True)
    plots.threshold(right, 1e-4, "stop")

    @lru_cache(maxsize=16)
    def attempts(big: int, search: StepRule) -> list[Trace]:
        f, start, H0 = powell_example(big)
        return [run(f, start, m, tol=1e-4, max_iter=last, step=search, H0=H0) for m in racers]

    @fig.layer
    def runs(big: int, search: StepRule) -> str:
        traces, lines = attempts(big, search), []
        sizes = (3, 30, last) if search is exact else (30, 120, last)
        for ax in fig.axes:
            fit_steps(ax, max(trace.nit for trace in traces), sizes)
        top = next(top for top in (16, 105, 155) if big < top)
        when_at_rest(left, ylim=(-top / 10, top))
        for method, trace in zip(racers, traces, strict=True):
            plots.history(right, trace, np.maximum(norm(trace.xs, axis=1), 1e-8))
            if not (detail := no_matrix(trace)):
                largest = (1 / np.linalg.eigvalsh(trace["H"])).max(axis=1)
                plots.history(left, trace, largest)
                first = ", ".join(f"{value:.1f}" for value in largest[:3])
                detail = f"Eigenvalue: {first}{' …' if largest.size > 3 else '.'}"
            lines.append(f"{fate(trace)} {detail}{out_of_reach(method, 'step', 'H0')}")
        return "\n".join(lines)

    return fig


def _draw_eigenvalues(ax: Axes, values: Matrix, style: dict[str, Any]) -> None:
    """A row of `values` for each step. A log axis has no place for a negative one: it is marked."""
    count, n = values.shape
    ks = np.tile(np.append(np.arange(count), np.nan), n)  # one line, lifted between eigenvalues
    heights = np.vstack([values, np.full(n, np.nan)]).T.ravel()
    ax.plot(ks, np.where(heights > 0, heights, np.nan), **style)
    if (negative := ks[heights <= 0]).size:
        ax.plot(negative, np.full(negative.size, 0.03), "v", color=INK, markersize=7,
                label="negative", transform=ax.get_xaxis_transform())  # fmt: skip
