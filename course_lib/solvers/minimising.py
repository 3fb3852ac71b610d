"""`minimize`: check the arguments, look the method up, and hand both to the driver."""

import sys
from collections.abc import Callable, Mapping
from functools import partial
from math import inf
from typing import Any

from numpy.typing import ArrayLike

from course_lib.core.inputs import as_vector, positive, switch
from course_lib.core.objective import Function, as_objective
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.solvers import scipy_habits
from course_lib.solvers.catalogue import look_up, prepare
from course_lib.solvers.driver import Settings, drive, tolerance
from course_lib.solvers.minimising_referee import MinimisingReferee
from course_lib.solvers.scipy_habits import MISSING_IN_MINIMIZE, NOT_GIVEN
from course_lib.solvers.watching import Watchers

MAX_ITER = 1000


@scipy_habits.in_scipys_order_too
def minimize(
    fun: Function,
    x0: ArrayLike,
    method: str | Method | None = "bfgs",
    jac: Function | bool | str | None = None,
    hess: Function | str | None = None,
    tol: float | None = None,
    max_iter: int = MAX_ITER,
    record: bool = True,
    *,
    args: Any = NOT_GIVEN,
    callback: Callable[..., Any] | None = NOT_GIVEN,
    options: Mapping[str, Any] | None = NOT_GIVEN,
    progress: bool | None = NOT_GIVEN,
    **method_options: Any,
) -> Trace:
    """Minimise `fun` from `x0`, and return the whole run.

    fun: a function of a vector, or an `Objective` such as those in `cl.problems`.
    method: a name, in any letter case, or a generator function `method(f, x)` that yields Steps.
    jac, hess: the gradient and the Hessian, as in SciPy; finite differences if missing. The
        Hessian may be dense, sparse or a LinearOperator.
    tol: stop when the Newton decrement λ ≤ tol, for methods that report it, or else when
        ‖∇f‖ ≤ tol. That depends on your units. With no `tol`, a run succeeds only once f has been
        examined around x, and next to nothing is left to gain in any variable's own scale.
    max_iter: the greatest number of steps.
    record: with False, the trace keeps the scalars of each step but no earlier vectors.
    args: further arguments for `fun`, `jac` and `hess`. They may come third, as in SciPy.
    callback: called after each step as `callback(x)`, or as `callback(intermediate_result)` if
        that is its parameter's name. It may end the run by raising StopIteration.
    options: SciPy's dictionary, with "maxiter", "gtol", "disp" or options of the method.
    progress: with True, a line shows the step, f and ‖∇f‖ as the run goes.
    method_options: passed on to the method, such as `step=0.1` for gradient descent.

    Unlike in SciPy, `result["x"]` holds x at every step: the answer is `result.x`.
    After an interrupt, `cl.interrupted_run()` is the run so far.
    """
    method = "bfgs" if method is None else method
    scipy_habits.refuse_missing_method(method)
    entry = look_up(method)
    args, callback, options, progress = scipy_habits.hand_to_method(
        entry, method_options, args=args, callback=callback, options=options, progress=progress
    )
    options = scipy_habits.read_options(options, entry)
    limit, gtol, disp = (options.pop(name, None) for name in scipy_habits.OWN_OPTIONS)
    limit = sys.maxsize if limit == inf else limit
    if limit is not None and max_iter not in (MAX_ITER, limit):
        raise ValueError(f"max_iter is {max_iter}, but options has maxiter {limit}. Give only one.")
    for name in options.keys() & method_options.keys():
        raise ValueError(f"{name} is given both by itself and in `options`. Give only one.")
    disp = disp > 0 if isinstance(disp, int) else switch(disp, "disp")  # SciPy has levels

    f, start = as_objective(fun, jac, hess, scipy_habits.as_args(args)), as_vector(x0, "x0")
    options = scipy_habits.without_missing(method_options | options, entry, MISSING_IN_MINIMIZE)
    ready = prepare(method, f, options)
    ready.require_room(f, start.size)
    if gtol is not None:  # as in SciPy, it overrides `tol`
        tol = positive(gtol, "gtol", or_zero=True)
    settings = Settings(
        None if tol is None else tolerance(tol),
        max_iter if limit is None else limit,
        record,
        Watchers(callback, progress),
    )
    referee = partial(
        MinimisingReferee, settings=settings, trusted=ready.built_in, gradient_only=gtol is not None
    )
    trace = drive(ready, f, start, referee, settings)
    if disp:
        print(
            f"{trace.method}: {trace.message}\n    f = {trace.fun:.8g}, after {trace.nfev} values, "
            f"{trace.njev} gradients and {trace.nhev} Hessians."
        )
    return trace
