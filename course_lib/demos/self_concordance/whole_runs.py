"""How long a run takes, and how the decrement tells when it may stop."""

from collections.abc import Sequence
from math import log
from typing import Any

import numpy as np

from course_lib import live, plots, problems, theory
from course_lib.core.trace import Trace
from course_lib.demos.common import BOUND, Methods, fate, fit_steps, name_of
from course_lib.demos.self_concordance.measuring import TOL, decrements_of, dots, run_all
from course_lib.plots.style import BLUE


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
    left.set(ylim=(-0.03, 1.12), xlabel="step $k$", ylabel="$λ(f, x_k)$",
             title="The decrement at each step")  # fmt: skip
    right.set(ylim=(-0.02, 0.8), xlabel="step $k$", ylabel="$f(x_k) - f(x_{k+1})$",
              title="What each step gains")  # fmt: skip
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
        traces = run_all(f, [1.0], methods, max_iter=100)
        for ax in fig.axes:
            fit_steps(ax, max(trace.nit for trace in traces), (8, 20, 45))
        for trace in traces:
            gains = -np.diff(trace["fun"])
            plots.history(left, trace, decrements_of(f, trace), markevery=1)
            plots.history(right, trace, gains, markevery=1)
            lines.append(fate(trace) + (f" The first gains {gains[0]:.4f}." if trace.nit else ""))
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
              xlabel="step $k$", ylabel="true gap $F(x_k) - F^*$",
              title="The gap at each step")  # fmt: skip
    end.set(xscale="log", yscale="log", xlim=(300, 1e-4), ylim=(1e-9, 1e6),
            xlabel="decrement λ (falling to the right)", ylabel="true gap",
            title="The decrement brackets the gap")  # fmt: skip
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
            look: dict[str, Any] = dots(trace.method) | {"label": None, "alpha": 1}
            end.plot(lam[: k + 1], gaps[: k + 1], **look)
            low, high = theory.gap_bounds(lam[k])
            claim = f"certified in [{low:.4g}, {high:.4g}]" if lam[k] < 1 else "no certificate yet"
            gap = f"gap {gaps[k]:.4g}" if gaps[k] > 1e-12 * abs(optimum) else "gap lost in rounding"
            lines.append(f"{name_of(trace)}, step {k}: λ = {lam[k]:.3g}, {gap}, {claim}.")
        return "\n".join(lines)

    return fig
