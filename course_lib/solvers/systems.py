"""Running a method on Ax = b: the test on the true residual, and right-hand sides of any size."""

from dataclasses import replace
from functools import partial
from math import frexp, isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.display import steps
from course_lib.core.inputs import EPS, Vector, as_vector, positive, whole, with_shape
from course_lib.core.numerics.norms import norm
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic
from course_lib.core.status import Status
from course_lib.core.step import Method, Step
from course_lib.core.trace import Trace
from course_lib.solvers.catalogue import prepare
from course_lib.solvers.driver import drive
from course_lib.solvers.referee import RUNAWAY, Referee, Verdict


class ResidualReferee(Referee):
    """Succeeds when the true ‖b − Ax‖ ≤ tol·‖b‖.

    A method that updates its residual sees it fall for ever, while the true one stops at a level
    set by rounding. So the reported residual only says when the true one is worth computing.
    """

    def __init__(
        self, f: Objective, first: Step, *, size: float, tol: float, max_iter: int
    ) -> None:
        super().__init__(f, first, tol=tol, max_iter=max_iter)
        self._size, self._limit = size, tol

    def reject(self, k: int, step: Step, slope: float) -> Verdict | None:
        """A quadratic is finite only where x is, which saves a pass through x."""
        return None if isfinite(step.fun + slope) else super().reject(k, step, slope)

    def judge(self, k: int, step: Step, slope: float) -> Verdict | None:
        self._last, reported = step, slope / self._size
        if reported <= max(self._limit, EPS**2):
            true = self._true_residual()
            if true <= self._limit or reported < 1e-3 * true:
                return self.stalled(k)
        if reported > RUNAWAY * max(1.0, self._first_slope / self._size):
            return Status.DIVERGED, f"Diverged after {steps(k)}: the residual keeps growing."
        if k >= self._max_iter:
            return Status.MAX_ITER, (
                f"Stopped at the limit of {steps(k)}, with ‖b − Ax‖ = "
                f"{self._true_residual():.2g}·‖b‖ still above {self._limit:.2g}·‖b‖."
            )
        return None

    def stalled(self, k: int) -> Verdict:
        if (true := self._true_residual()) <= self._limit:
            return Status.CONVERGED, f"Solved in {steps(k)}: ‖b − Ax‖ ≤ {self._limit:.2g}·‖b‖."
        return Status.PRECISION, (
            f"Stopped after {steps(k)} with ‖b − Ax‖ = {true:.2g}·‖b‖: rounding errors keep the "
            "true residual from falling further."
        )

    def _true_residual(self) -> float:
        return norm(self._f.gradient(self._last.x)) / self._size


@np.errstate(all="ignore")
def drive_linear(
    method: Method, f: Quadratic, x0: Vector, *, name: str, tol: float, max_iter: int, record: bool
) -> Trace:
    """Run `method` on f's linear system."""
    size = norm(f.b)
    if size == 0:  # no relative test can be passed on the way, and the answer is known
        method, size, tol = _straight_to_zero, 1.0, 0.0
    # The methods square the residual, which would overflow or underflow. Powers of 2 scale exactly.
    shift = 0 if 1e-60 < size < 1e60 else frexp(size)[1]
    if shift:
        f, x0, size = Quadratic(f.A, np.ldexp(f.b, -shift)), np.ldexp(x0, -shift), frexp(size)[0]
    referee = partial(ResidualReferee, size=size, tol=tol, max_iter=max_iter)
    trace = drive(method, f, x0, referee, name=name, record=record)
    return _unscaled(trace, shift) if shift else trace


def _straight_to_zero(f: Objective, x: Vector) -> Any:
    for point in (x, np.zeros_like(x)):
        yield Step(point, f(point), f.gradient(point))


def _unscaled(trace: Trace, shift: int) -> Trace:
    powers = {"x": 1, "grad": 1, "grad_norm": 1, "d": 1, "y": 1, "fun": 2}
    columns = {
        name: None if column is None else np.ldexp(column, shift * powers.get(name, 0))
        for name, column in trace._columns.items()
    }
    x, jac, fun = (
        np.ldexp(trace.x, shift),
        np.ldexp(trace.jac, shift),
        np.ldexp(trace.fun, 2 * shift),
    )
    return replace(trace, x=x, jac=jac, fun=float(fun), _columns=columns)


def solve(
    A: Any,
    b: ArrayLike,
    method: str | Method = "cg",
    M: Any = None,
    x0: ArrayLike | None = None,
    tol: float = 1e-8,
    max_iter: int | None = None,
    record: bool = True,
    **options: Any,
) -> Trace:
    """Solve Ax = b by minimising ½xᵀAx − bᵀx, and return the whole run.

    A: symmetric positive definite; dense, sparse or a LinearOperator.
    method: as in `minimize`. A generator receives the quadratic f, which has `f.A` and `f.b`.
    M: a preconditioner, M ≈ A⁻¹, of the same kinds as A. The method receives it as `M`.
    x0: the start, 0 by default.
    tol: stop when the true residual satisfies ‖b − Ax‖ ≤ tol·‖b‖.
    max_iter: the greatest number of steps; by default 20n, and at least 1000.
    record, options: as in `minimize`.
    """
    f = Quadratic(A, as_vector(b, "b"))
    name, ready = prepare(method, f, options if M is None else options | {"M": M})
    return drive_linear(
        ready,
        f,
        np.zeros(f.b.size) if x0 is None else with_shape(x0, f.b.shape, "x0"),
        name=name,
        tol=positive(tol, "tol", or_zero=True),
        max_iter=max(20 * f.b.size, 1000) if max_iter is None else whole(max_iter, "max_iter"),
        record=record,
    )
