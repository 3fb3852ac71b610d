"""A second opinion on how a minimisation ended: can the derivatives bear the verdict out?"""

from functools import partial
from math import inf, isnan, sqrt
from typing import Any

from numpy.typing import ArrayLike

from course_lib.core.derivative_check import CHECK_THE_GRADIENT, CHECK_THE_HESSIAN
from course_lib.core.display import steps
from course_lib.core.inputs import Vector, as_vector, brief, positive, whole
from course_lib.core.numerics.directional_differences import (
    STEP_LENGTHS,
    compare_slope,
    random_direction,
)
from course_lib.core.numerics.factorisations import LARGEST_DENSE, newton_direction
from course_lib.core.numerics.gradient_differences import VISIBLE, gradient_errors
from course_lib.core.numerics.norms import norm
from course_lib.core.objective import Function, Objective, as_objective
from course_lib.core.status import Breakdown, Status
from course_lib.core.step import Method, Step
from course_lib.core.trace import Trace
from course_lib.solvers.catalogue import check_size, prepare
from course_lib.solvers.driver import drive, is_ours
from course_lib.solvers.referee import DEFAULT_TOL, Referee, Verdict


class Auditor(Referee):
    """A referee that takes neither the derivatives nor a student's decrement on trust."""

    def __init__(
        self, f: Any, first: Step, *, tol: float | None, max_iter: int, trusted: bool
    ) -> None:
        super().__init__(f, first, tol=tol, max_iter=max_iter)
        self._calls, self._trusted, self._k = f.calls, trusted, 0

    def review(self, verdict: Verdict, best: Step) -> Verdict:
        f, (status, message) = self._f, verdict
        if CHECK_THE_GRADIENT in message and not (f.jac and _gradient_fault(f, self._true(best))):
            verdict = status, message = self.stalled(self._k)  # rounding misled the search
        if f.jac is None:
            return self._review_differences(verdict) if status is Status.CONVERGED else verdict
        if status is Status.CONVERGED:
            fault = _gradient_fault(f, self._true(self._last), self._claim)
            seemingly = f"The gradient vanishes after {steps(self._k)}, but f is not stationary."
            return (Status.WRONG_GRADIENT, f"{seemingly} {fault}") if fault else verdict
        if fault := _gradient_fault(f, best := self._true(best)):
            if status in (Status.LINE_SEARCH, Status.PRECISION):
                return Status.WRONG_GRADIENT, f"Stopped after {steps(self._k)}. {fault}"
            return status, f"{message} {fault}"
        if f.hess and self._calls["hess"] and (fault := _hessian_fault(f, best)):
            return status, f"{message} {fault}"
        return verdict

    def judge(self, k: int, step: Step, slope: float) -> Verdict | None:
        self._k = k
        return super().judge(k, step, slope)

    def _true(self, step: Step) -> Step:
        """With f's own value and gradient, whatever a student's method reported."""
        return step if self._trusted else Step(step.x, self._f(step.x), self._f.gradient(step.x))

    def _review_differences(self, verdict: Verdict) -> Verdict:
        """A differenced gradient can vanish where the true one does not."""
        x, (symbol, tol) = self._last.x, self._claim
        _, size, start = self._confirmed(self._last)
        errors = gradient_errors(self._f, x)
        size += _true_decrement(self._f, x, errors) if symbol == "λ" else norm(errors)
        if size <= tol:
            return verdict
        if self._tol is None and 2 * size <= DEFAULT_TOL * max(1.0, start):
            return self._converged(self._k, symbol, 2 * size)
        return Status.PRECISION, (
            f"Stopped after {steps(self._k)}: in floating point, differences can only show that "
            f"{symbol} is below about {size:.1g}. Give `jac`, or a larger `tol`."
        )

    def _is_stuck(self, step: Step) -> bool:
        """A student's method may rest at its best point, while it works with others."""
        if self._trusted or not step.grad.any():
            return True
        down = -step.grad * max(1.0, norm(step.x)) / norm(step.grad)
        level = self._f(step.x) - VISIBLE * abs(step.fun)
        return not any(self._f(step.x + h * down) < level for h in STEP_LENGTHS)

    def _shortfall(self, slope: float) -> str:
        words = super()._shortfall(slope)
        symbol, size, start = self._measure(self._last, slope)
        if symbol == "λ" and self._max_iter and 100 * self._max_iter < start < 1.1 * size:
            return f"{words}. For so large a λ, use method='newton', or scale f down"
        return words

    def _confirmed(self, step: Step) -> tuple[str, float, float]:
        symbol, size, start = super()._confirmed(step)
        if symbol != "λ" or self._trusted:
            return symbol, size, start
        g = self._f.gradient(step.x)
        size = _true_decrement(self._f, step.x, g)
        return (symbol, size, start) if size < inf else ("‖∇f‖", norm(g), self._first_slope)


def _true_decrement(f: Objective, x: Vector, g: Vector) -> float:
    """√(gᵀ∇²f(x)⁻¹g), or inf if there is no such number to be had."""
    if f.hess is None and x.size > LARGEST_DENSE:
        return inf
    try:
        decrement = newton_direction(f.hessian(x), g)[1]
    except Breakdown:
        return inf
    return inf if isnan(decrement) else decrement


def _gradient_fault(f: Objective, step: Step, claim: tuple[str, float] | None = None) -> str | None:
    """Words for a gradient that f's own values contradict, usually at the cost of two values.

    Given a `claim` that ‖∇f‖ or λ is within a limit, only a fault that refutes it counts.
    """
    u = random_direction(step.x)
    given, length = step.grad @ u, norm(u)
    slope, curvature, wrong = compare_slope(f, step.x, u, step.fun, given)
    if not wrong:
        return None
    if claim and abs(slope) <= claim[1] * (sqrt(abs(curvature)) if claim[0] == "λ" else length):
        return None
    return (
        f"Along a line through {brief(step.x)}, f has slope {slope / length:.2g}, but the "
        f"gradient says {given / length:.2g}. {CHECK_THE_GRADIENT}."
    )


def _hessian_fault(f: Objective, step: Step) -> str | None:
    """Words for a Hessian that the gradient contradicts."""
    u = random_direction(step.x)
    given = u @ (f.hessian(step.x) @ u)
    if not compare_slope(lambda x: f.gradient(x) @ u, step.x, u, step.grad @ u, given).wrong:
        return None
    return f"The gradient does not change as the Hessian says. {CHECK_THE_HESSIAN}."


def minimize(
    fun: Function,
    x0: ArrayLike,
    method: str | Method = "bfgs",
    jac: Function | bool | str | None = None,
    hess: Function | str | None = None,
    tol: float | None = None,
    max_iter: int = 1000,
    record: bool = True,
    **options: Any,
) -> Trace:
    """Minimise `fun` from `x0`, and return the whole run.

    fun: a function of a vector, or an `Objective` such as those in `cl.problems`.
    method: a name, in any letter case, or a generator function `method(f, x)` that yields Steps.
    jac, hess: the gradient and the Hessian, as in SciPy; finite differences if missing. The
        Hessian may be dense, sparse or a LinearOperator.
    tol: stop when the Newton decrement λ ≤ tol, for methods that report it, or else when
        ‖∇f‖ ≤ tol. The default is 10⁻⁶, adjusted for functions that are tiny or huge.
    max_iter: the greatest number of steps.
    record: with False, the trace keeps the scalars of each step but no earlier vectors.
    options: passed on to the method, such as `step=0.1` for gradient descent.
    """
    f, start = as_objective(fun, jac, hess), as_vector(x0, "x0")
    name, ready = prepare(method, f, options)
    check_size(name, f, start.size)
    referee = partial(
        Auditor,
        trusted=is_ours(ready),
        tol=None if tol is None else positive(tol, "tol", or_zero=True),
        max_iter=whole(max_iter, "max_iter"),
    )
    return drive(ready, f, start, referee, name=name, record=record)
