"""Running a method on a sum of squares: stopping tests that do not depend on units."""

from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.display import steps
from course_lib.core.inputs import EPS, Matrix, Vector, as_vector, positive, whole, with_shape
from course_lib.core.numerics.jacobian_differences import USABLE
from course_lib.core.numerics.norms import norm
from course_lib.core.objective import Function
from course_lib.core.status import Status
from course_lib.core.step import Method, Step
from course_lib.core.sum_of_squares import SAME_SHAPE, SumOfSquares, rounding
from course_lib.core.trace import Trace
from course_lib.solvers.catalogue import prepare
from course_lib.solvers.driver import drive
from course_lib.solvers.referee import RUNAWAY, Referee, Verdict

LULL = 4  # steps without progress, after which rounding error is suspected
DIFFERENCED_CUTOFF = 1e-12  # smaller singular values may be nothing but the error of differences
CHECK_THE_JACOBIAN = (
    "Check the Jacobian, and so the gradient: jac(x)[:, {}] does not match "
    "cl.problems.SumOfSquares(fun).jacobian(x), which uses differences."
)


class LinearModel:
    """The Gauss–Newton step d for r + Jd, and `change` = ‖Jd‖/‖r‖.

    J's columns are scaled alike, and then singular values below `cutoff` count as zero.
    """

    def __init__(self, x: Vector, r: Vector, J: Matrix, cutoff: float) -> None:
        self.rounding = rounding(x, r, J)
        scale = np.abs(J).max(axis=0)
        scale[scale == 0] = 1.0
        U, s, Vt = np.linalg.svd(J / scale, full_matrices=False)
        self.rank = rank = int(np.sum(s > cutoff * s[0]))
        self._basis, self._parts = U[:, :rank], r @ U[:, :rank]
        self.d = -(self._parts / s[:rank]) @ Vt[:rank] / scale
        self.change = norm(self._parts) / norm(r) if self._parts.any() else 0.0

    def within(self, errors: Vector) -> bool:
        """Whether errors of these sizes in the residuals could account for the whole step."""
        return bool((np.abs(self._parts) <= errors @ np.abs(self._basis)).all())


class FitReferee(Referee):
    """Succeeds when the Gauss–Newton step d is negligible, against the residuals or against x.

    Rounding can put that out of reach. So once progress has ended, it is enough that the gain
    which a step promises is below the rounding error of f.
    """

    def __init__(self, f: Any, first: Step, *, tol: float, max_iter: int) -> None:
        super().__init__(f, first, tol=None, max_iter=max_iter)
        self._fit, self._limit = f, tol
        self._shape = f.residuals(first.x).shape
        self._cutoff = DIFFERENCED_CUTOFF if f.given.jac is None else 16 * EPS
        self._tiny = EPS * min(1.0, norm(f.residuals(first.x)))
        self._largest_x = self._largest_column = np.zeros(first.x.size)
        self._least, self._lull = (inf, inf), 0  # of ‖r‖, and of ‖Jd‖/‖r‖

    def judge(self, k: int, step: Step, slope: float) -> Verdict | None:
        verdict = super().judge(k, step, slope)
        if verdict and verdict[0] is Status.DIVERGED and step.fun < self._first.fun:
            return Status.DIVERGED, (
                f"Diverged after {steps(k)}: f still falls, but x has grown beyond "
                f"{RUNAWAY:.0e} times its start."
            )
        return verdict

    def stalled(self, k: int) -> Verdict:
        x = self._last.x
        if verdict := self._verdict(k, x, self._rounding_test(x)):
            return verdict
        if self._fit.wrong_column(x) is not None:
            return Status.WRONG_GRADIENT, f"Stopped after {steps(k)}: the steps no longer lower f."
        return Status.PRECISION, (
            f"Stopped after {steps(k)}{self._shortfall(0)}, but the steps no longer lower f by "
            "anything that floating point can measure."
        )

    def _passed(self, k: int, step: Step, slope: float) -> Verdict | None:
        x = step.x
        r, J = with_shape(self._fit.residuals(x), self._shape, SAME_SHAPE), self._fit.jacobian(x)
        if not np.isfinite(J).all():
            return Status.LEFT_DOMAIN, f"Step {k} reached a point where J is not finite."
        self._model = LinearModel(x, r, J, self._cutoff)
        self._largest_x = np.maximum(self._largest_x, np.abs(x))
        self._largest_column = np.maximum(self._largest_column, np.abs(J).max(axis=0))

        size, change = norm(r), self._model.change
        progress = size < (1 - 1e-12) * self._least[0] or change < 0.99 * self._least[1]
        self._least = min(size, self._least[0]), min(change, self._least[1])
        self._lull = 0 if progress else self._lull + 1

        test = self._test(x, r, self._model)
        if not test and self._lull >= LULL and self._lull.bit_count() <= 2:  # ever more rarely
            test = self._rounding_test(x)
        return self._verdict(k, x, test)

    def _test(self, x: Vector, r: Vector, model: LinearModel) -> str | None:
        """The words for a test that x passes, if there is one."""
        d, tol = np.abs(model.d), self._limit
        if not r.any():
            return "the residuals vanish"
        if (d <= tol * np.abs(x)).all():
            return f"a Gauss–Newton step would change each xᵢ by at most {tol:.2g}·|xᵢ|"
        # `within` keeps a huge residual that x cannot change from hiding the others.
        if model.change <= tol and model.within(tol * np.abs(r)):
            return f"a Gauss–Newton step would change r by at most {tol:.2g}·‖r‖"
        if norm(r) <= self._tiny and (d <= tol * self._largest_x).all():
            return f"the residuals vanish, to within {self._tiny:.2g}"
        if model.within(model.rounding):
            return "a Gauss–Newton step would change r by no more than its rounding error"
        return None

    def _rounding_test(self, x: Vector) -> str | None:
        """The words for a weaker test that x passes, given the noise that probes find in r."""
        f = self._fit
        r, J, noise = f.residuals(x), f.jacobian(x), norm(f.rounding(x))
        usable = [column for column in f.differenced(x) if column.error < USABLE]
        noise = max([noise, *(column.roughness for column in usable)])
        limit = (4 * noise / norm(r)) ** 0.5  # on ‖Jd‖/‖r‖, since f is uncertain by ‖r‖·noise
        cutoff = self._cutoff
        if f.given.jac is None:
            cutoff = max([cutoff, *(column.error / 10 for column in usable)])
        if (model := LinearModel(x, r, J, cutoff)).change <= limit:
            self._model = model
            return "a Gauss–Newton step would lower f by no more than its rounding error"
        if len(usable) == x.size and _newton_decrement(f, x) <= limit * norm(r):
            return "a Newton step would lower f by no more than its rounding error"
        return None

    def _verdict(self, k: int, x: Vector, test: str | None) -> Verdict | None:
        """Success, unless x passed the test only because J is wrong or has faded away."""
        if test is None:
            return None
        f, model = self._fit, self._model
        r = f.residuals(x)
        if r.any() and f.wrong_column(x) is not None:
            J = np.array([column.slope for column in f.differenced(x)]).T
            model = LinearModel(x, r, np.nan_to_num(J), DIFFERENCED_CUTOFF)
            if (test := self._test(x, r, model)) is None:
                return None
        faded = np.abs(f.jacobian(x)).max(axis=0) < 1e-8 * self._largest_column
        if norm(r) > max(self._tiny, norm(model.rounding)):
            for i in np.flatnonzero(faded):
                if f.differenced(x)[i].error >= USABLE:
                    return Status.PRECISION, (
                        f"Stopped after {steps(k)} on a plateau: x[{i}] no longer has a "
                        "measurable effect on the residuals. Try another start."
                    )
        message = f"Reached a stationary point in {steps(k)}: {test}."
        if model.rank < x.size:
            message += (
                f" J has rank {model.rank} there, not {x.size}, so the residuals may not "
                "determine x."
            )
        return Status.CONVERGED, message

    def _shortfall(self, slope: float) -> str:
        return (
            f": a Gauss–Newton step would still change r by {self._model.change:.2g}·‖r‖, "
            f"with tol = {self._limit:.2g}"
        )


def _newton_decrement(f: SumOfSquares, x: Vector) -> float:
    """λ, or inf without positive curvature. Where J is singular, Gauss–Newton misses a minimum."""
    h = np.array([column.step for column in f.differenced(x)]) / 8
    g = h * f.gradient(x)
    H = h * np.array([f.gradient(x + e) - f.gradient(x - e) for e in np.diag(h)]) / 2
    try:
        return norm(np.linalg.solve(np.linalg.cholesky((H + H.T) / 2), g))
    except np.linalg.LinAlgError:
        return inf


def drive_fit(
    method: Method,
    f: SumOfSquares,
    x0: Vector,
    *,
    name: str,
    tol: float,
    max_iter: int,
    record: bool,
) -> Trace:
    """Run `method` on f, counting evaluations of the residuals and of their Jacobian."""
    referee = partial(FitReferee, tol=tol, max_iter=max_iter)
    trace = drive(method, f, x0, referee, name=name, record=record)
    status, message = trace.status, trace.message
    with np.errstate(all="ignore"):
        if f.given.jac is None:
            message += " The Jacobian came from finite differences."
        elif (i := f.wrong_column(trace.x)) is not None:
            status = Status.WRONG_GRADIENT if status is Status.LINE_SEARCH else status
            message += " " + CHECK_THE_JACOBIAN.format(i)
    return replace(trace, nfev=f.calls["fun"], njev=f.calls["jac"], status=status, message=message)


def least_squares(
    fun: Function,
    x0: ArrayLike,
    method: str | Method = "lm",
    jac: Function | str | None = None,
    tol: float = 1e-8,
    max_iter: int = 5000,
    record: bool = True,
    **options: Any,
) -> Trace:
    """Minimise f = ½‖fun(x)‖² from `x0`, and return the whole run. The trace's `fun` is f.

    fun: the vector of residuals as a function of x, or a `cl.problems.SumOfSquares`.
    method: as in `minimize`. A generator receives f, which has `f.residuals` and `f.jacobian`.
    jac: the Jacobian, with one row for each residual; finite differences if missing.
    tol: stop when a Gauss–Newton step would change the residuals, or else every parameter, by
        no more than this fraction. Where rounding error hides so small a step, that counts as
        success too; the message says which test holds.
    max_iter, record: as in `minimize`.
    options: passed on to the method. "lm" takes `damping`, the first δ, and `scaled=False` for
        the plain step (JᵀJ + δI)d = −Jᵀr, which depends on the parameters' units.
    """
    own = fun if isinstance(fun, SumOfSquares) else SumOfSquares(fun)
    if jac is None:
        jac = own.given.jac
    elif isinstance(jac, str):
        if jac not in ("2-point", "3-point", "cs"):  # SciPy's names for differences
            raise ValueError(f"`jac` must be a function of x, but it is {jac!r}.")
        jac = None
    f = SumOfSquares(own.given.fun, jac, name=own.name, size=own.size)  # with fresh counts
    name, ready = prepare(method, f, options)
    return drive_fit(
        ready,
        f,
        as_vector(x0, "x0"),
        name=name,
        tol=positive(tol, "tol", or_zero=True),
        max_iter=whole(max_iter, "max_iter"),
        record=record,
    )
