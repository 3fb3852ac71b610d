"""A slightly wrong gradient: what it does to a run, and the test that finds it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib import live, plots
from course_lib.core.inputs import as_vector, positive
from course_lib.core.objective import Objective
from course_lib.core.step import Method
from course_lib.demos.common import BOUND, name_of, run
from course_lib.plots.naming import name_near
from course_lib.plots.style import RED, SKY, VERMILION
from course_lib.theory.comparison import taylor_remainders

STEPS = 28
TRUE: dict[str, Any] = {"color": SKY, "linewidth": 4.5, "label": "true gradient", "zorder": 1.5}
FAULTY: dict[str, Any] = {"color": RED, "marker": ".", "markersize": 8, "label": "faulty gradient"}


def wrong_gradient(
    f: Objective, x0: ArrayLike, method: str | Method = "l-bfgs", *, optimum: float, L: float
) -> live.Figure:
    """An L-smooth f with δ added to the first entry of its gradient: a run, and the Taylor test."""
    fig = live.Figure(
        "Left: the gap of a run with a faulty gradient levels off, while that with the true "
        "gradient keeps falling. Right: the Taylor remainder of the faulty gradient has slope 1 "
        "for short steps, and crosses the bound of slope 2 that the true gradient obeys.",
        panels=2,
        controls={"delta": live.Slider(1e-7, 0.1, 1e-3, step=0.25, log=True, label="error δ")},
        presets={
            "A gross error": {"delta": 0.1},
            "δ = 10⁻⁴": {"delta": 1e-4},
            "δ = 10⁻⁶": {"delta": 1e-6},
        },
    )
    left, right = fig.axes
    start, lengths = as_vector(x0, "x0"), np.geomspace(1e-6, 1, 25)
    first, h = 1.0 * (np.arange(start.size) == 0), np.full(start.size, start.size**-0.5)
    bound = positive(L, "L") / 2 * lengths**2
    left.set(title="A run with each gradient", xlabel="step $k$", ylabel="gap $f - f^*$",
             yscale="log", xlim=(-1, STEPS + 1),
             ylim=(1e-13, 2 * max(1, f(start) - optimum)))  # fmt: skip
    right.set(title="The Taylor test, at the start", xlabel="length $t$", ylabel="remainder $E(t)$",
              xscale="log", yscale="log", xlim=(1e-6, 1), ylim=(1e-14, 10))  # fmt: skip
    sound = run(f, start, method, tol=1e-7, max_iter=STEPS)
    plots.history(left, sound, sound["fun"] - optimum, marker="", **TRUE)
    name_near(right.plot(lengths, taylor_remainders(f, start, h, lengths), **TRUE)[0], 0.25, 0.15)
    name_near(right.plot(lengths, bound, label="bound Lt²/2", **BOUND)[0], 0.55, 0.72)
    right.fill_between(lengths, bound, 10, color=VERMILION, alpha=0.1, linewidth=0,
                       label="no true gradient\ngets here")  # fmt: skip

    @fig.layer
    def faulty(delta: float) -> str:
        wrong = Objective(f.fun, lambda x: f.gradient(x) + delta * first, f.hess)
        trace = run(wrong, start, method, tol=1e-7, max_iter=STEPS)
        plots.history(left, trace, trace["fun"] - optimum, **FAULTY)
        remainders = taylor_remainders(wrong, start, h, lengths)
        name_near(right.plot(lengths, remainders, **FAULTY)[0], 0.1, 0.45)
        over, gap = lengths[remainders > bound], trace.fun - optimum
        where = f"for t up to {over.max():.0e}" if over.size else "at no t shown"
        return (
            f"{name_of(trace)} ends with a gap {f'of {gap:.0e}' if gap > 1e-12 else 'below 1e-12'}"
            f" ({trace.status.value}).\nThe remainder is above its bound {where}."
        )

    return fig
