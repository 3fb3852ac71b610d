"""`solve`: running a method on Ax = b, with right-hand sides of any size."""

from dataclasses import replace
from functools import partial
from math import frexp
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import Vector, as_vector, with_shape
from course_lib.core.numerics.norms import norm
from course_lib.core.numerics.sparse import STEPS_PER_ROW
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic
from course_lib.core.step import Method, Step
from course_lib.core.trace import Trace
from course_lib.solvers import scipy_habits
from course_lib.solvers.catalogue import MethodRecord, look_up, prepare
from course_lib.solvers.driver import Settings, drive, tolerance
from course_lib.solvers.scipy_habits import MISSING_IN_SOLVE, NOT_GIVEN
from course_lib.solvers.system_referee import ResidualReferee
from course_lib.solvers.watching import Watchers

LEAST_MAX_ITER = 1000
SAFE_SIZE = 1e60  # the methods square the residual, so a larger ‖b‖, or its inverse, is rescaled


def solve(
    A: Any,
    b: ArrayLike,
    method: str | Method = "cg",
    M: Any = None,
    x0: ArrayLike | None = None,
    tol: float = 1e-8,
    max_iter: int | None = None,
    record: bool = True,
    *,
    progress: bool | None = NOT_GIVEN,
    **options: Any,
) -> Trace:
    """Solve Ax = b by minimising ½xᵀAx − bᵀx, and return the whole run.

    A: symmetric positive definite; dense, sparse or a LinearOperator.
    method: as in `minimize`. A generator receives the quadratic f, which has `f.A` and `f.b`.
    M: a preconditioner, M ≈ A⁻¹, of the same kinds as A. The method receives it as `M`.
    x0: the start, 0 by default.
    tol: stop when the true residual satisfies ‖b − Ax‖ ≤ tol·‖b‖.
    max_iter: the greatest number of steps; by default 20n, and at least 1000.
    record, progress: as in `minimize`.
    options: passed on to the method.
    """
    f, entry = Quadratic(A, as_vector(b, "b")), look_up(method)
    (progress,) = scipy_habits.hand_to_method(entry, options, progress=progress)
    options = scipy_habits.without_missing(options, entry, MISSING_IN_SOLVE)
    ready = prepare(method, f, options if M is None else options | {"M": M})
    start = np.zeros(f.b.size) if x0 is None else with_shape(x0, f.b.shape, "x0")
    if max_iter is None:
        max_iter = max(STEPS_PER_ROW * f.b.size, LEAST_MAX_ITER)
    return _solve(
        ready, f, start, Settings(tolerance(tol), max_iter, record, Watchers(progress=progress))
    )


@np.errstate(all="ignore")
def _solve(method: MethodRecord, f: Quadratic, x0: Vector, settings: Settings) -> Trace:
    size, tol = norm(f.b), settings.tol
    if size == 0:  # no relative test can be passed on the way, and the answer is known
        method, size, tol = MethodRecord(method.name, _straight_to_zero, built_in=False), 1.0, 0.0
    shift = 0 if 1 / SAFE_SIZE < size < SAFE_SIZE else frexp(size)[1]  # powers of 2 scale exactly
    if shift:
        f, x0, size = Quadratic(f.A, np.ldexp(f.b, -shift)), np.ldexp(x0, -shift), frexp(size)[0]
    referee = partial(ResidualReferee, size=size, tol=tol, max_iter=settings.max_iter)
    return drive(method, f, x0, referee, settings, finish=partial(_unscaled, shift=shift))


def _straight_to_zero(f: Objective, x: Vector) -> Any:
    for point in (x, np.zeros_like(x)):
        yield Step(point, f(point), f.gradient(point))


def _unscaled(trace: Trace, shift: int) -> Trace:
    if not shift:
        return trace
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
