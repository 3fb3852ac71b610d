"""How fast a method can possibly be, and how fast the methods are."""

from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from course_lib import live, plots
from course_lib.core.display import steps
from course_lib.core.trace import Trace
from course_lib.demos.common import BOUND, Methods, listed, name_of
from course_lib.demos.momentum.steering import FLOOR, size, steer, thin
from course_lib.plots.style import GREY, INK, OUTSIDE, VERMILION, plain
from course_lib.problems.hard_cases import worst_case_quadratic
from course_lib.theory.momentum import convex_lower_bound, nesterov_convex_bound

DASHES = ["-", "--", ":", "-."]  # for runs that share a colour
FINISHES = {"Two digits": 1e-2, "Four digits": 1e-4, "Eight digits": 1e-8, "Twelve digits": FLOOR}


def worst_case(methods: Methods = ("gradient-descent", "nesterov", "cg")) -> live.Figure:
    """The chain of 2K + 1 variables that is worst for a budget of K steps. α is 1/L = 1."""
    most = 25
    fig = live.Figure(
        "Left: the coordinates of each method's iterate, which are zero beyond the step number, "
        "under the straight line of the minimiser's. Right: each gap lies above a floor, which "
        "conjugate gradients attains; Nesterov's also lies under its upper bound.",
        panels=2,
        controls={"budget": live.Slider(1, most, most, label="budget K"), "step": live.Player()},
        presets={
            "The first step": {"step": 1},
            "Halfway": {"step": most // 2},
            "A budget of 5": {"budget": 5},
        },
    )
    chain, chart = fig.axes
    chain.set(xlim=(0, 2 * most + 2), ylim=(-0.05, 1.05), xlabel="coordinate $i$",
              ylabel="$x_k^{(i)}$", title="The iterate, coordinate by coordinate")  # fmt: skip
    chart.set(yscale="log", xlim=(-0.5, most + 1.5), ylim=(1e-3, 40), xlabel="step $k$",
              ylabel="$f(x_k) - f^*$", title="The gap")  # fmt: skip

    @lru_cache(most)
    def traces(budget: int) -> list[Trace]:
        f = worst_case_quadratic(2 * budget + 1)
        return [steer(f, 0 * f.b, one, budget, tol=FLOOR, step=1.0) for one in listed(methods)]

    @fig.layer
    def bounds(budget: int) -> str:
        n, ks = 2 * budget + 1, np.arange(budget + 1)
        coordinates = np.arange(1, n + 1)
        best = 1 - coordinates / (n + 1)
        R = float(np.linalg.norm(best))
        lower, upper = convex_lower_bound(budget, 1, R), nesterov_convex_bound(ks, 1, R)
        chain.plot(coordinates, best, ".:", color=INK, linewidth=1, markersize=3, label="minimiser")
        floor = (1 / (ks + 1) - 1 / (n + 1)) / 8
        chart.fill_between(
            ks, 1e-9, floor, color=VERMILION, alpha=0.1, lw=0, label="under the floor"
        )
        chart.plot(ks, upper, label="Nesterov's upper bound", **BOUND)
        chart.plot(budget, lower, "_", color=VERMILION, ms=24, mew=1.6, label="lower bound at K")
        return (
            f"n = {n}, R² = {R**2:.2f}. Bounds at step {budget}: lower {lower:.4g}, "
            f"upper {upper[-1]:.4g}."
        )

    @fig.layer
    def progress(budget: int, step: Any) -> str:
        n, k, lines = 2 * budget + 1, step.of(budget), []
        chain.axvspan(k + 0.5, n + 0.5, color=OUTSIDE, linewidth=0, zorder=0, label="not reached")
        for trace in traces(budget):
            j, gaps = min(k, trace.nit), trace["fun"] + n / (n + 1) / 8
            chain.plot(np.arange(1, n + 1), trace.xs[j], **thin(trace))
            plots.history(chart, trace, gaps, j, label=None)
            lines.append(
                f"{name_of(trace)}, step {j}: {np.count_nonzero(trace.xs[j])} of {n} coordinates "
                f"moved, gap {size(gaps[j], 4)}."
            )
        return "\n".join(lines)

    return fig


def race(runs: Mapping[str, Trace], optimum: float = 0.0, target: float = FLOOR) -> live.Figure:
    """Named runs on one function with least value `optimum`, and their steps to a finishing line.

    The line is a share of the starting gap, at first `target`.
    """
    if not isinstance(runs, Mapping) or not all(isinstance(t, Trace) for t in runs.values()):
        raise TypeError('A race takes runs by name, such as {"CG": cl.minimize(f, x0, "cg")}.')
    if not runs or any(trace["fun"][0] <= optimum for trace in runs.values()):
        raise ValueError("A race needs at least one run, and each must start above `optimum`.")
    fig = live.Figure(
        "Left: the gap of each run, as a share of its start, against the step number on log axes. "
        "Right: bars for the number of steps that each needs to reach the finishing line.",
        panels=2,
        controls={"finish": live.Slider(FLOOR, 0.1, target, step=0.5, log=True)},
        presets={name: {"finish": line} for name, line in FINISHES.items() if line != target},
    )
    chart, bars = fig.axes
    longest = max(10, *(trace.nit for trace in runs.values()))
    shares = {name: (t["fun"] - optimum) / (t["fun"][0] - optimum) for name, t in runs.items()}
    chart.set(xscale="log", yscale="log", xlim=(1, 1.1 * longest), ylim=(FLOOR / 5, 1e3),
              xlabel="step $k$", ylabel="gap ÷ starting gap", title="The race")  # fmt: skip
    bars.set(xscale="log", xlim=(0.8, 8 * longest), ylim=(len(runs) - 0.4, -0.6), xlabel="steps",
             title="Steps to the finishing line")  # fmt: skip
    bars.set_yticks(range(len(runs)), [plain(name) for name in runs])
    seen: Counter[str] = Counter()
    rows = []  # a bar and its number for each run, which the finishing line only moves
    for row, (name, trace) in enumerate(runs.items()):
        # Every early step, and later ones as densely as a log axis can show them.
        ks = np.unique(
            np.geomspace(1, max(trace.nit, 1), 900).round().astype(int).clip(0, trace.nit)
        )
        look = plots.method_style(trace.method)
        look.update(label=plain(name), markevery=0.15)
        dashes = DASHES[seen[look["color"]] % len(DASHES)]
        chart.plot(ks, np.maximum(shares[name][ks], 1e-300), linestyle=dashes, lw=1.2, **look)
        seen[look["color"]] += 1
        (bar,) = bars.plot([1, 1], [row, row], color=look["color"], lw=14, solid_capstyle="butt")
        rows.append((bar, bars.text(1, row, "", va="center", size=9)))

    @fig.layer
    def finishing_line(finish: float) -> str:
        chart.axhline(finish, color=GREY, linewidth=1, linestyle=":")
        arrivals = {}
        for (bar, count), (name, share) in zip(rows, shares.items(), strict=True):
            there = np.flatnonzero(share <= finish)
            k = int(there[0]) if there.size else len(share) - 1
            if there.size:
                arrivals[name] = k
            bar.set(xdata=[0.8, k], alpha=1 if there.size else 0.35)
            count.set(x=1.15 * max(k, 1), text=f"{k}" if there.size else f"> {k}")
        text = f"{len(arrivals)} of {len(runs)} runs cut the gap to {finish:.2g} of its start."
        if arrivals:
            order = sorted(arrivals, key=arrivals.__getitem__)
            first, slowest = order[0], order[-1]
            text += f"\nFirst: {first}. Last of them: {slowest}, in {steps(arrivals[slowest])}."
        return text

    return fig
