"""The verdicts on a sum of squares, by tests that do not depend on units."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from course_lib.core.inputs import EPS, ROUNDING, Matrix, Vector, brief, with_shape
from course_lib.core.numerics.factorisations import triangular_form
from course_lib.core.numerics.jacobian_differences import USABLE
from course_lib.core.numerics.norms import norm
from course_lib.core.status import Status
from course_lib.core.step import Step
from course_lib.core.sum_of_squares import SAME_SHAPE, SumOfSquares, rounding
from course_lib.solvers.evidence.plateau import far_points
from course_lib.solvers.motion import LONG_STEPS, RUNAWAY, Motion
from course_lib.solvers.referee import Referee, Verdict

LOWER_RESIDUAL, SHORTER_STEP = 1 - 1e-12, 0.99  # of the best so far: either is progress
IDLE_STEPS = 4  # without progress, after which rounding error is suspected
DIFFERENCED_CUTOFF = 1e-12  # smaller singular values may be nothing but the error of differences
QUICK_CONDITION = 1e3  # a worse J would turn the error of quick differences into lost digits
FADED = 1e-8  # of its largest size in the run: such a column may have no effect left
RAN_AWAY = 1e6  # growth of a parameter that, with a loss of rank, shows a limit and not a fit
CHECK_THE_JACOBIAN = (
    "Check the Jacobian, and so the gradient: jac(x)[:, {}] does not match "
    "cl.problems.SumOfSquares(fun).jacobian(x), which uses differences."
)


class LinearModel:
    """The Gauss–Newton step d for r + Jd, and `change` = ‖Jd‖/‖r‖.

    J's columns are scaled alike, and then singular values below `cutoff` count as zero.
    """

    def __init__(self, x: Vector, r: Vector, J: Matrix, cutoff: float) -> None:
        self._x, self._r, self._J = x, r, J
        R, projected = triangular_form(J, r)
        self.column_sizes = np.abs(R).max(axis=0)
        scale = np.where(self.column_sizes > 0, self.column_sizes, 1.0)
        U, s, Vt = np.linalg.svd(R / scale, full_matrices=False)
        self.rank = rank = int(np.sum(s > cutoff * s[0]))
        self.condition = s[0] / s[-1] if s[-1] else inf
        self._parts, self._to_basis = projected @ U[:, :rank], (Vt[:rank] / scale).T / s[:rank]
        self.d = -self._to_basis @ self._parts
        self.change = norm(self._parts) / norm(r) if self._parts.any() else 0.0

    @property
    def rounding(self) -> Vector:
        """The rounding error to expect in each residual."""
        return rounding(self._x, self._r, self._J)

    def within(self, errors: Vector) -> bool:
        """Whether errors of these sizes in the residuals could account for the whole step."""
        return bool((np.abs(self._parts) <= errors @ np.abs(self._J @ self._to_basis)).all())

    def within_rounding(self) -> bool:
        """The same for rounding errors. A bound on their norm usually saves going through them."""
        most = 2 * EPS * (norm(self._r) + self._x.size * self.column_sizes @ np.abs(self._x))
        return bool((np.abs(self._parts) <= most).all()) and self.within(self.rounding)


class Best(NamedTuple):
    """The least ‖r‖ and the least ‖Jd‖/‖r‖ of a run so far."""

    residual: float = inf
    change: float = inf


class FittingReferee(Referee):
    """Succeeds when the Gauss–Newton step d is negligible, against the residuals or against x.

    Rounding can put that out of reach. So once progress has ended, it is enough that the gain
    which a step promises is below the rounding error of f.
    """

    def __init__(self, f: Any, first: Step, *, tol: float, max_iter: int) -> None:
        super().__init__(f, first, max_iter)
        self._tol, self._motion = tol, Motion(f, first)
        self._shape = f.residuals(first.x).shape
        self._cutoff = DIFFERENCED_CUTOFF if f.given.jac is None else ROUNDING
        self._tiny = EPS * min(1.0, norm(f.residuals(first.x)))
        self._largest_x = self._largest_column = np.zeros(first.x.size)
        self._best, self._idle, self._highest_rank = Best(), 0, 0

    def review(self, verdict: Verdict, best: Step) -> Verdict:
        if self._f.given.jac is None:
            return verdict.adding("The Jacobian came from finite differences.")
        x = (self._last if verdict.status is Status.CONVERGED else best).x
        if (i := self._f.wrong_column(x)) is None:
            return verdict
        if verdict.status is Status.LINE_SEARCH:
            verdict = verdict._replace(status=Status.WRONG_GRADIENT)
        return verdict.adding(CHECK_THE_JACOBIAN.format(i))

    def _examine(self, step: Step, previous: Step, grad_norm: float) -> Verdict | None:
        if verdict := self._passed(step.x):
            return verdict
        if self._motion.has_blown_up(step):
            cause = f"f still falls, but x has grown beyond {RUNAWAY:.0e} times its start"
            if step.fun >= self._first.fun:
                cause = "the steps are too long"
            return Verdict(Status.DIVERGED, f"Diverged after {self._steps}: {cause}.")
        if self._motion.has_come_to_rest(self._k, step, previous, grad_norm):
            return self._stalled()
        return None

    def _stalled(self) -> Verdict:
        x = self._last.x
        if verdict := self._verdict(x, self._rounding_test(x)):
            return verdict
        if self._f.wrong_column(x) is not None:
            message = f"Stopped after {self._steps}: the steps no longer lower f."
            return Verdict(Status.WRONG_GRADIENT, message)
        return (
            self._runaway(x)
            or self._plateau(x)
            or Verdict(
                Status.PRECISION,
                f"Stopped after {self._steps}: {self._shortfall}, but the steps no longer lower f "
                "by anything that floating point can measure.",
            )
        )

    def _out_of_steps(self) -> Verdict:
        verdict = Verdict(
            Status.MAX_ITER, f"Stopped at the limit of {self._steps}: {self._shortfall}."
        )
        return verdict.adding(LONG_STEPS if self._last.fun > self._first.fun else None)

    def _passed(self, x: Vector) -> Verdict | None:
        f = self._f
        r = with_shape(f.residuals(x), self._shape, SAME_SHAPE)
        self._model = model = LinearModel(x, r, f.jacobian(x), self._cutoff)
        self._largest_x = np.maximum(self._largest_x, np.abs(x))
        self._largest_column = np.maximum(self._largest_column, model.column_sizes)
        self._highest_rank = max(self._highest_rank, model.rank)

        size, best = norm(r), self._best
        progress = (
            size < LOWER_RESIDUAL * best.residual or model.change < SHORTER_STEP * best.change
        )
        self._best = Best(min(size, best.residual), min(model.change, best.change))
        self._idle = 0 if progress else self._idle + 1

        test = self._test(x, r, model)
        doubtful = self._idle or (test and model.condition > QUICK_CONDITION)
        if doubtful and f.is_differenced_quickly(x):
            f.difference_carefully()
            return self._passed(x)
        if (
            not test and self._idle >= IDLE_STEPS and self._idle.bit_count() <= 2
        ):  # ever more rarely
            test = self._rounding_test(x)
        return self._verdict(x, test)

    def _test(self, x: Vector, r: Vector, model: LinearModel) -> str | None:
        """The words for a test that x passes, if there is one."""
        d, tol = np.abs(model.d), self._tol
        if not r.any():
            return "the residuals vanish"
        if (d <= tol * np.abs(x)).all():
            return f"a Gauss–Newton step would change each xᵢ by at most {tol:.2g}·|xᵢ|"
        # `within` keeps a huge residual that x cannot change from hiding the others.
        if model.change <= tol and model.within(tol * np.abs(r)):
            return f"a Gauss–Newton step would change r by at most {tol:.2g}·‖r‖"
        if norm(r) <= self._tiny and (d <= tol * self._largest_x).all():
            return f"the residuals vanish, to within {self._tiny:.2g}"
        if model.within_rounding():
            return "a Gauss–Newton step would change r by no more than its rounding error"
        return None

    def _rounding_test(self, x: Vector) -> str | None:
        """The words for a weaker test that x passes, given the noise that probes find in r."""
        f = self._f
        if f.is_differenced_quickly(x):
            f.difference_carefully()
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

    def _verdict(self, x: Vector, test: str | None) -> Verdict | None:
        """Success, unless x passed the test only because J is wrong or has faded away."""
        if test is None:
            return None
        f, model = self._f, self._model
        r = f.residuals(x)
        if r.any() and f.wrong_column(x) is not None:
            J = np.array([column.slope for column in f.differenced(x)]).T
            model = LinearModel(x, r, np.nan_to_num(J), DIFFERENCED_CUTOFF)
            if (test := self._test(x, r, model)) is None:
                return None
        if norm(r) > max(self._tiny, norm(model.rounding)) and (
            failure := self._runaway(x) or self._plateau(x)
        ):
            return failure
        verdict = Verdict(Status.CONVERGED, f"Reached a stationary point in {self._steps}: {test}.")
        if model.rank == x.size:
            return verdict
        return verdict.adding(
            f"J has rank {model.rank} there, not {x.size}, so the residuals may not determine x."
        )

    def _runaway(self, x: Vector) -> Verdict | None:
        """Far out, a model tends to a simpler one, which has its own stationary points."""
        grown = np.abs(x) > RAN_AWAY * np.maximum(np.abs(self._first.x), 1)
        if not (grown.any() and self._model.rank < self._highest_rank):
            return None
        return Verdict(
            Status.DIVERGED,
            f"Diverged after {self._steps}: x ran away to {brief(x)}, where the residuals no "
            "longer determine it. Try another start, or a damped method such as 'lm'.",
        )

    def _plateau(self, x: Vector) -> Verdict | None:
        """A failure, if some parameter has an effect elsewhere but none that can be seen here."""
        f, sizes = self._f, self._model.column_sizes
        if self._model.rank == x.size and (sizes >= FADED * self._largest_column).all():
            return None
        for i, column in enumerate(f.differenced(x)):
            if column.error < USABLE:
                continue
            if (
                sizes[i] < FADED * self._largest_column[i]
                or self._model.rank == 0
                or _matters(f, x, i)
            ):
                return Verdict(
                    Status.PLATEAU,
                    f"Stopped after {self._steps} on a plateau: x[{i}] has no measurable effect "
                    "on the residuals there. Try another start.",
                )
        return None

    @property
    def _shortfall(self) -> str:
        return (
            f"a Gauss–Newton step would still change r by {self._model.change:.2g}·‖r‖, "
            f"with tol = {self._tol:.2g}"
        )


def _matters(f: SumOfSquares, x: Vector, i: int) -> bool:
    """Whether some much larger or smaller xᵢ changes the residuals."""
    r, noise = f.residuals(x), norm(f.rounding(x)) / USABLE
    return any(norm(f.probe(point, r.shape) - r) > noise for point in far_points(x, i))


def _newton_decrement(f: SumOfSquares, x: Vector) -> float:
    """λ, or inf without positive curvature. Where J is singular, Gauss–Newton misses a minimum."""
    h = np.array([column.step for column in f.differenced(x)]) / 8
    g = h * f.gradient(x)
    H = h * np.array([f.gradient(x + e) - f.gradient(x - e) for e in np.diag(h)]) / 2
    try:
        return norm(np.linalg.solve(np.linalg.cholesky((H + H.T) / 2), g))
    except np.linalg.LinAlgError:
        return inf
