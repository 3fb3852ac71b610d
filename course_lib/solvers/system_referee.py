"""The verdicts on Ax = b, which rest on the true residual."""

from itertools import islice
from math import inf, isfinite
from typing import Any

from course_lib.core.inputs import EPS, Vector
from course_lib.core.numerics.directional_differences import random_direction
from course_lib.core.numerics.norms import norm
from course_lib.core.quadratic import Quadratic
from course_lib.core.status import Breakdown, Status
from course_lib.core.step import Step
from course_lib.methods.conjugate_gradients import conjugate_gradients
from course_lib.solvers.motion import RUNAWAY
from course_lib.solvers.referee import Referee, Verdict

DETACHED = 1e-3  # a reported residual this far below the true one no longer leads it down
BLOWN_UP = 1e3  # once the reported residual has grown this much, a lower one may be an illusion
NEARLY_SOLVED = 1e-6  # a run whose residual gets below this did not fail on a singular system
SEARCH_STEPS = 4  # times n, in the search for a null vector; a shorter run is not explained
NULL = 1e-7  # ‖Av‖ ≤ NULL·‖A‖·‖v‖ makes vᵀAv rounding error, for a semidefinite A


class ResidualReferee(Referee):
    """Succeeds when the true ‖b − Ax‖ ≤ tol·‖b‖. `size` is ‖b‖.

    A method that updates its residual sees it fall for ever, while the true one stops at a level
    set by rounding. So the reported residual only says when the true one is worth computing.
    """

    def __init__(self, f: Any, first: Step, *, size: float, tol: float, max_iter: int) -> None:
        super().__init__(f, first, max_iter)
        self._size, self._tol = size, tol
        self._diverged = RUNAWAY * max(1.0, norm(first.grad) / size)
        self._closest, self._least, self._blown_up = first, inf, False

    def reject(self, k: int, step: Step, grad_norm: float) -> Verdict | None:
        """A quadratic is finite only where x is, which saves a pass through x."""
        return None if isfinite(step.fun + grad_norm) else super().reject(k, step, grad_norm)

    def review(self, verdict: Verdict, best: Step) -> Verdict:
        too_short = verdict.status is Status.MAX_ITER and self._k < SEARCH_STEPS * best.x.size
        if verdict.status is Status.CONVERGED or too_short or self._least < NEARLY_SOLVED:
            return verdict
        if (unreached := _part_outside_the_range(self._f.A, self._f.b)) is None:
            return verdict
        return Verdict(
            Status.CURVATURE,
            f"Stopped after {self._steps}: A is singular, to within rounding, and b is outside "
            f"its range by {unreached / self._size:.2g}·‖b‖, so Ax = b has no solution. Remove "
            "from b its part in A's null space, or add a small multiple of I to A.",
            self._closest,  # f falls without bound, so its lowest point is of no use
        )

    def _examine(self, step: Step, previous: Step, grad_norm: float) -> Verdict | None:
        reported = grad_norm / self._size
        self._blown_up = self._blown_up or reported > BLOWN_UP * self._least
        if reported < self._least and not self._blown_up:
            self._closest, self._least = step, reported
        if reported <= max(self._tol, EPS**2):
            true = self._true_residual()
            if true <= self._tol or reported < DETACHED * true:
                return self._stalled()
        if reported > self._diverged:
            message = f"Diverged after {self._steps}: the residual keeps growing."
            return Verdict(Status.DIVERGED, message)
        return None

    def _stalled(self) -> Verdict:
        if (true := self._true_residual()) <= self._tol:
            message = f"Solved in {self._steps}: ‖b − Ax‖ ≤ {self._tol:.2g}·‖b‖."
            return Verdict(Status.CONVERGED, message)
        return Verdict(
            Status.PRECISION,
            f"Stopped after {self._steps} with ‖b − Ax‖ = {true:.2g}·‖b‖: rounding errors keep "
            "the true residual from falling further.",
        )

    def _out_of_steps(self) -> Verdict:
        return Verdict(
            Status.MAX_ITER,
            f"Stopped at the limit of {self._steps}, with ‖b − Ax‖ = "
            f"{self._true_residual():.2g}·‖b‖ still above {self._tol:.2g}·‖b‖.",
        )

    def _true_residual(self) -> float:
        return norm(self._f.gradient(self._last.x)) / self._size


def _part_outside_the_range(A: Any, b: Vector) -> float | None:
    """|bᵀv| for a unit v with Av ≈ 0, if there is one. CG's directions then turn towards it."""
    probe = random_direction(0 * b)
    scale, b_size = norm(A @ probe) / norm(probe), norm(b)
    try:
        for step in islice(conjugate_gradients(Quadratic(A, b), 0 * b), SEARCH_STEPS * b.size):
            d = step.extras["d"]
            if not norm(step.grad) > NEARLY_SOLVED * b_size:
                return None
            v = d / norm(d)
            if norm(Av := A @ v) <= NULL * scale and abs(v @ Av) <= NULL**2 * scale:
                return abs(float(b @ v))
    except Breakdown:  # A is indefinite
        pass
    return None
