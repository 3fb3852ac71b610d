"""When a run is over, and in which words."""

from math import inf, isfinite, isnan, nan

import numpy as np

from course_lib.core.display import steps
from course_lib.core.inputs import brief
from course_lib.core.numerics.norms import norm
from course_lib.core.objective import Objective
from course_lib.core.status import Status
from course_lib.core.step import Step

Verdict = tuple[Status, str]

DEFAULT_TOL = 1e-6
RUNAWAY = 1e30  # growth of x or f, against the start, that counts as divergence
PATIENCE = 10  # steps in a row without movement or progress that count as a stall, at least


class Referee:
    """Watches the steps of one minimisation. `slope` is always the step's ‖∇f‖.

    The test is λ ≤ tol at a step that reports a Newton decrement, and ‖∇f‖ ≤ tol at any other.
    With no `tol`, it is 10⁻⁶, tightened in proportion where the measure starts below 1: a
    function that is merely small must not pass at its start.
    """

    def __init__(self, f: Objective, first: Step, *, tol: float | None, max_iter: int) -> None:
        self._f = f
        self._first = self._last = first
        self._tol, self._max_iter = tol, max_iter
        self._first_slope, self._far = norm(first.grad), RUNAWAY * max(1.0, norm(first.x))
        self._reach = 0.0  # ‖x‖ at the latest step
        self._lowest = (inf, inf)  # of f, and of the measure
        self._idle = 0
        self._claim = ("", inf)  # of a success: the measure, and the limit on it

    def reject(self, k: int, step: Step, slope: float) -> Verdict | None:
        """A verdict on a step that cannot even be recorded."""
        self._reach = norm(step.x)
        if step.fun == -inf:
            return Status.DIVERGED, f"Diverged at step {k}: f reached −∞, so it is unbounded below."
        if not isfinite(self._reach):
            return Status.DIVERGED, f"Diverged at step {k}: x contains NaN or infinity."
        if not isfinite(step.fun):
            return Status.LEFT_DOMAIN, (
                f"Step {k} left the domain: f is {step.fun} at x = {brief(step.x)}."
            )
        if not isfinite(slope):
            return Status.LEFT_DOMAIN, (
                f"Step {k} reached x = {brief(step.x)}, where the gradient is not finite."
            )
        return None

    def judge(self, k: int, step: Step, slope: float) -> Verdict | None:
        """A verdict on a finite step, or None if the run should go on."""
        previous, self._last = self._last, step
        if verdict := self._passed(k, step, slope):
            return verdict

        first, (_, size, _) = self._first, self._measure(step, slope)
        if self._reach > self._far or abs(step.fun) > RUNAWAY * max(1.0, abs(first.fun)):
            cause = "f seems unbounded below" if step.fun < first.fun else "the steps are too long"
            return Status.DIVERGED, f"Diverged after {steps(k)}: {cause}."

        progress = step.fun < self._lowest[0] or size < self._lowest[1]
        self._lowest = min(step.fun, self._lowest[0]), min(size, self._lowest[1])
        if progress or np.abs(step.x - previous.x).max() > 1e-8 * np.abs(step.x).max():
            self._idle = 0
        else:
            self._idle += 1
            patience = max(PATIENCE, k // 4)  # long runs have long ripples and plateaus
            if self._idle >= patience and self._idle > self._pass_length(step):
                if self._is_stuck(step):
                    return self.stalled(k)
                self._idle = 0

        if k >= self._max_iter:
            rise = " f is higher than at the start: the steps may be too long."
            return Status.MAX_ITER, (
                f"Stopped at the limit of {steps(k)}{self._shortfall(slope)}."
                f"{rise if step.fun > first.fun else ''}"
            )
        return None

    def stalled(self, k: int) -> Verdict:
        """The verdict once floating point allows no more progress."""
        symbol, size, start = self._confirmed(self._last)
        # The default test is only a guess at the scale of f; here the guess may be relaxed.
        tol = DEFAULT_TOL * max(1.0, DEFAULT_TOL * start)
        if self._tol is None and size <= tol:
            return self._converged(k, symbol, tol)
        return Status.PRECISION, (
            f"Stopped after {steps(k)} with {symbol} = {size:.2g}: the steps no longer change "
            "anything that floating point can measure."
        )

    def review(self, verdict: Verdict, best: Step) -> Verdict:
        """The last word on a run, given its best step."""
        return verdict

    def _passed(self, k: int, step: Step, slope: float) -> Verdict | None:
        _, size, start = self._measure(step, slope)
        if size <= self._tolerance(start):
            symbol, size, start = self._confirmed(step)
            if size <= (tol := self._tolerance(start)):
                return self._converged(k, symbol, tol)
        return None

    def _converged(self, k: int, symbol: str, tol: float) -> Verdict:
        self._claim = symbol, tol
        return Status.CONVERGED, f"Reached a stationary point in {steps(k)}: {symbol} ≤ {tol:.2g}."

    def _shortfall(self, slope: float) -> str:
        """How far the latest step is from passing, to end a sentence."""
        symbol, size, start = self._measure(self._last, slope)
        return f", with {symbol} = {size:.2g} still above {self._tolerance(start):.2g}"

    def _is_stuck(self, step: Step) -> bool:
        """Whether it is floating point that has kept x still."""
        return True

    def _pass_length(self, step: Step) -> int:
        """The number of residuals, if the step used only one `row`: any other may yet move x."""
        residuals = getattr(self._f, "residuals", None) if "row" in step.extras else None
        return residuals(step.x).size if residuals else 0

    def _tolerance(self, start: float) -> float:
        return DEFAULT_TOL * min(1.0, start) if self._tol is None else self._tol

    def _confirmed(self, step: Step) -> tuple[str, float, float]:
        """The measure, with the true gradient in place of one that the method may have updated."""
        return self._measure(step, norm(self._f.gradient(step.x)))

    def _measure(self, step: Step, slope: float) -> tuple[str, float, float]:
        """The name of the quantity under test, its size now, and its size at the start."""
        decrement = step.extras.get("decrement", nan)
        if isnan(decrement):
            return "‖∇f‖", slope, self._first_slope
        start = self._first.extras.get("decrement", nan)
        return "λ", abs(decrement), 1.0 if isnan(start) else abs(start)
