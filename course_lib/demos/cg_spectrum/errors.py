"""What every figure of lecture 07 has: a run's error, its chart, and its steps in words."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from course_lib import plots
from course_lib.core.display import steps
from course_lib.core.inputs import Vector
from course_lib.core.quadratic import Quadratic
from course_lib.core.status import Status
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.common import BOUND
from course_lib.plots.style import BLUE, VERMILION
from course_lib.solvers import solve

TARGET = 1e-6
CHEBYSHEV_BOUND: dict[str, Any] = BOUND | {"linestyle": "--", "label": "bound from κ alone"}
EIGENVALUES: dict[str, Any] = {"color": BLUE, "marker": ".", "markersize": 5, "linestyle": "none"}
OUTLIERS: dict[str, Any] = {
    "color": VERMILION,
    "marker": "^",
    "linestyle": "none",
    "label": "outliers",
}
RANGES = [0, 10, 20, 30, 40, 60, 80, 120, 180, 270, 400]


@dataclass(frozen=True)
class Run:
    """A trace, and the error ‖e_k‖_A/‖e_0‖_A at each of its iterates."""

    trace: Trace
    errors: Vector

    @classmethod
    def of(cls, f: Quadratic, trace: Trace) -> "Run":
        """The errors of a run on f."""
        errors = f.errors(trace.xs)
        return cls(trace, errors / (errors[0] or 1))

    def draw(self, ax: Axes, **style: Any) -> Line2D:
        """The error against the step number."""
        return plots.history(ax, self.trace, self.errors, **style)

    def steps_to(self, target: float = TARGET) -> int | None:
        """The first step at which the error is at most `target`, if there is one."""
        return next(iter(np.flatnonzero(self.errors <= target).tolist()), None)

    def steps_shown(self, target: float = TARGET) -> int:
        """How long an axis must be to show the run reach `target`, or else end."""
        return self.steps_to(target) or self.trace.nit

    def count(self, target: float = TARGET, *, roughly: bool = False) -> str:
        """The steps to `target`, in words. A count that rounding moves must be given `roughly`."""
        k, trace = self.steps_to(target), self.trace
        if k is None and trace.status is Status.MAX_ITER:
            return f"more than {steps(trace.nit)}"
        if k is None:
            return f"never ({trace.status.value} after {steps(trace.nit)})"
        if not roughly or k == 0:
            return steps(k)
        i = bisect_left(RANGES, k)
        return f"{RANGES[i - 1]} to {RANGES[i]} steps" if i < len(RANGES) else "more than 400 steps"


def measure(
    f: Quadratic, method: str | Method, max_iter: int, *, tol: float = 1e-9, M: Any = None
) -> Run:
    """Run a method from x₀ = 0."""
    return Run.of(f, solve(f.A, f.b, method, M, tol=tol, max_iter=max_iter))


def error_chart(
    ax: Axes, last: int, title: str = "The error at each step", *, target: float | None = TARGET
) -> None:
    """Axes for errors from 1 to a little below `target`, which gets a dotted line."""
    floor = 1e-3 if target is None else target / 10
    ax.set(yscale="log", xlim=(-0.02 * last, 1.02 * last), ylim=(floor, 3), title=title,
           xlabel="step $k$", ylabel="$\\|e_k\\|_A \\,/\\, \\|e_0\\|_A$")  # fmt: skip
    ax.minorticks_off()
    if target is not None:
        plots.threshold(ax, target, "target")


def figure_of(value: float) -> str:
    """Three digits, or all those before the point."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
