"""What one Newton step is guaranteed to do, beside what it does on random barriers."""

from functools import cache
from typing import Any

import numpy as np

from course_lib import live, plots, problems, theory
from course_lib.core.display import steps
from course_lib.core.inputs import DomainError, Matrix
from course_lib.core.objective import Function
from course_lib.core.step import Method
from course_lib.demos.self_concordance.measuring import TOL, decrements_of, dots
from course_lib.plots.naming import name_near, note
from course_lib.plots.style import GREEN, GREY, INK, OUTSIDE, VERMILION
from course_lib.solvers import minimize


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
    cloud.set(xscale="log", xlim=lams[[0, -1]], ylim=(0.55, 1.55),
              title="What a step gains, against its guarantee",
              xlabel="decrement λ before the step",
              ylabel="gain $f(x) - f(x^+)$, divided by $ω(λ)$")  # fmt: skip
    cloud.set_xticks([0.1, 0.3, 1, 3, 10, 30], ["0.1", "0.3", "1", "3", "10", "30"])
    below = cloud.axhspan(0, 1, color=VERMILION, alpha=0.08, linewidth=0,
                          label="less than the guarantee ω(λ)")  # fmt: skip
    name_near(below, 0.4, 0.05)
    cloud.axhline(1, color=INK, linewidth=0.9)
    cloud.plot(lams, lams**2 / 2 / theory.omega(lams), ":", color=GREY, label="the model's λ²/2")
    example.set(xlim=(-0.1, 1.15), ylim=(-1.3, 0.8), xlabel="$x$", ylabel="$f(x)\\,/\\,ω(γ)$",
                title="The example $f(x) = -γx - \\log(1-x) - x$")  # fmt: skip
    example.axvspan(1, 2, color=OUTSIDE, linewidth=0, zorder=0)
    plots.threshold(example, -1, "a gain of ω(γ)", below=True, left=True)
    plots.mark_start(example, (0, 0))
    sample = cache(lambda n: _random_steps(method, n))

    @fig.layer
    def measured(n: int) -> str:
        name, (before, _, gain) = sample(n)
        seen = before > lams[0]
        share = gain[seen] / theory.omega(before[seen])
        cloud.plot(before[seen], share, **dots(name, " on\nrandom barriers"))
        return f"n = {n}: the worst of {seen.sum()} steps gains {min(share, default=0):.3f} × ω(λ)."

    @fig.layer
    def tight(gamma: float, theta: float) -> str:
        # From x = 0, where f = 0, the step is γ/(1 + θγ) and the gain is γx − ω*(x).
        landings = lams / (1 + theta * lams)
        shares = (lams * landings - theory.omega_star(landings)) / theory.omega(lams)
        cloud.plot(lams, np.maximum(shares, -1), color=GREEN, label="the example, with γ = λ")
        f, x = problems.tight_example(gamma), gamma / (1 + theta * gamma)
        unit, gain = theory.omega(gamma), f(0) - f(x)
        grid = np.append(np.linspace(-0.1, 0.99, 500), 1 - np.geomspace(0.01, 1e-9, 30))
        example.plot(grid, f.derivative(grid, 0) / unit, color=INK)

        # A landing beyond the axes is pinned to their edge.
        inside, where = x < 1, f"γ = {gamma:.3g}: the step goes to x = {x:.3f}"
        look: dict[str, Any] = {"color": GREEN, "marker": "D", "ms": 9, "mec": "white"}
        end = (x, min(-gain / unit, 0.75)) if inside else (min(x, 1.12), 0)
        example.plot([0, end[0]], [0, end[1]], markevery=[1], label="the step d/(1 + θλ)", **look)
        cloud.plot(gamma, max(gain / unit, 0.58), **look)
        if not inside:
            note(example, end, "left the domain", color=VERMILION)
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
        ax.set(xlim=(0, 1), ylim=(0, 1), title=f"The {title.lower()} step",
               xlabel="λ before the step", ylabel="λ⁺ after the step")  # fmt: skip
        ax.fill_between(lams, lams, 1, color=VERMILION, alpha=0.06, linewidth=0, label="λ rises")
        (curve,) = ax.plot(lams, np.minimum(bound(lams), 9), color=INK, label=f"bound {formula}")
        name_near(curve, 0.35, 0.85)
        ax.plot(lams, lams, ":", color=GREY, linewidth=1)
        ax.plot(lams, exact(lams), "--", color=GREY, linewidth=0.9, label="x − log x")
        note(ax, (at, at), name, marker="o", markersize=6, markerfacecolor="white", zorder=3)
    sample = cache(lambda n: [_random_steps(method, n) for method in (pure, damped)])

    @fig.layer
    def measured(n: int) -> str:
        worst = []
        for ax, (title, _, bound, _), run in zip(fig.axes, cases, sample(n), strict=True):
            name, (before, after, _) = run
            seen = (before > 1e-3) & (before < 1)
            ax.plot(before[seen], after[seen], **dots(name))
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
            ax.plot(corners[:-1], [0, *corners[2:]], color=GREEN,
                    label="the bound,\nrepeated")  # fmt: skip
            shown = " → ".join(f"{value:.3g}" for value in chain[:4]) + " …" * (len(chain) > 4)
            promise = (
                f"λ ≤ 10⁻⁶ within {steps(len(chain) - 1)}" if chain[-1] <= TOL else "no promise"
            )
            lines.append(f"{title} bound: {shown} ({promise}).")
        return "\n".join(lines)

    return fig


def _dimension() -> live.Choice:
    return live.Choice([1, 2, 5, 20], 2, label="variables n")


def _random_steps(method: str | Method, n: int) -> tuple[str, Matrix]:
    """The method's name, and rows (λ before, λ after, gain) for its steps on random barriers."""
    found = [np.empty((3, 0))]
    for seed, tilt in enumerate(np.geomspace(0.2, 10, 60 if n < 10 else 30)):
        f = problems.random_barrier(n, tilt=tilt, seed=seed)
        trace = minimize(f, np.zeros(n), method, tol=1e-3, max_iter=40)
        lam = decrements_of(f, trace)
        found.append(np.array([lam[:-1], lam[1:], -np.diff(trace["fun"])]))
    return trace.method, np.hstack(found)
