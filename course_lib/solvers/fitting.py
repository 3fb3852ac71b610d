"""`least_squares`: running a method on a sum of squares."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from course_lib.core.domain import DomainGuard
from course_lib.core.inputs import as_vector
from course_lib.core.objective import DIFFERENCE_SCHEMES, Function, given_or_own, with_args
from course_lib.core.step import Method
from course_lib.core.sum_of_squares import SumOfSquares
from course_lib.core.trace import Trace
from course_lib.solvers import scipy_habits
from course_lib.solvers.catalogue import look_up, prepare
from course_lib.solvers.driver import Settings, drive, tolerance
from course_lib.solvers.fitting_referee import FittingReferee
from course_lib.solvers.scipy_habits import MISSING_IN_LEAST_SQUARES, NOT_GIVEN
from course_lib.solvers.watching import Watchers


def least_squares(
    fun: Function,
    x0: ArrayLike,
    method: str | Method = "lm",
    jac: Function | str | None = None,
    tol: float = 1e-8,
    max_iter: int = 5000,
    record: bool = True,
    *,
    args: Any = NOT_GIVEN,
    callback: Callable[..., Any] | None = NOT_GIVEN,
    progress: bool | None = NOT_GIVEN,
    **options: Any,
) -> Trace:
    """Minimise f = ½‖fun(x)‖² from `x0`, and return the whole run.

    Unlike in SciPy, the trace's `fun` is the number f, and its `jac` is the gradient Jᵀr.

    fun: the vector of residuals as a function of x, or a `cl.problems.SumOfSquares`.
        Masked residuals, such as those of masked data, are left out.
    method: as in `minimize`. A generator receives f, which has `f.residuals` and `f.jacobian`.
    jac: the Jacobian, with one row for each residual; finite differences if missing.
    tol: stop when a Gauss–Newton step would change the residuals, or else every parameter, by
        no more than this fraction. Where rounding error hides so small a step, that counts as
        success too; the message says which test holds.
    max_iter, record, args, callback, progress: as in `minimize`.
    options: passed on to the method. "lm" takes `damping`, the first δ, and `scaled=False` for
        the plain step (JᵀJ + δI)d = −Jᵀr, which depends on the parameters' units.
    """
    scipy_habits.refuse_missing_method(method)
    if method in DIFFERENCE_SCHEMES or (callable(method) and _takes_only_x(method)):
        raise ValueError("The third argument is the method. To give SciPy's, write jac=….")
    entry = look_up(method)
    args, callback, progress = scipy_habits.hand_to_method(
        entry, options, args=args, callback=callback, progress=progress
    )
    args = tuple(args) if isinstance(args, list) else scipy_habits.as_args(args)
    own = fun if isinstance(fun, SumOfSquares) else SumOfSquares(fun)
    given = SumOfSquares(own.given.fun, given_or_own(jac, own.given.jac)).given  # checks them
    residuals = DomainGuard(with_args(given.fun, args))
    jacobian = given.jac and DomainGuard(with_args(given.jac, args))
    f = SumOfSquares(residuals, jacobian, name=own.name, size=own.size)  # with fresh counts

    options = scipy_habits.without_missing(options, entry, MISSING_IN_LEAST_SQUARES)
    settings = Settings(tolerance(tol), max_iter, record, Watchers(callback, progress))
    referee = partial(FittingReferee, tol=settings.tol, max_iter=settings.max_iter)
    return drive(
        prepare(method, f, options), f, as_vector(x0, "x0"), referee, settings,
        calls=lambda _: f.calls, guards=[residuals],
    )  # fmt: skip


def _takes_only_x(function: Callable[..., Any]) -> bool:
    return len(inspect.signature(function).parameters) == 1 and not inspect.isgeneratorfunction(
        function
    )
