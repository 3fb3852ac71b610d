"""The verdicts on a linear programme, each of which rests on a checked certificate."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from course_lib.core.inputs import EPS, Vector, brief
from course_lib.core.linear_programme import LinearProgramme
from course_lib.core.objective import Objective
from course_lib.core.status import Breakdown, Status
from course_lib.core.step import Step
from course_lib.solvers import certificates
from course_lib.solvers.certificates import ROUNDING, magnitudes
from course_lib.solvers.referee import Referee, Verdict

INFEASIBLE = Verdict(Status.INFEASIBLE, "Infeasible: some y ≥ 0 has Aᵀy = 0 and bᵀy < 0.")
PATIENCE = 30  # steps in a row that move nothing, or are at rounding level, before a run stalls
CLOSED_IN = 1e-6  # of its first slack: x is then pressed against a bounding row


@dataclass
class Findings:
    """What a referee learnt, beyond its verdict."""

    certificate: Vector | None = None
    at_bounding_rows: bool = False


class ProgrammeReferee(Referee):
    """What the two phases share. It trusts nothing that the method reports but x.

    The method sees `bounded`, which is the `programme` with perhaps some more rows; the
    multipliers must do without those.
    """

    def __init__(
        self,
        f: Objective,
        first: Step,
        *,
        programme: LinearProgramme,
        bounded: LinearProgramme,
        findings: Findings,
        tol: float,
        max_iter: int,
    ) -> None:
        super().__init__(f, first, max_iter)
        self._programme, self._bounded, self._findings = programme, bounded, findings
        self._m, self._fraction = programme.b.size, tol
        self._room = bounded.slacks(first.x)[self._m :]
        self._unit = float(np.abs(programme.c) @ np.abs(first.x))
        self._tried, self._idle = np.inf, 0

    def reject(self, k: int, step: Step, grad_norm: float) -> Verdict | None:
        if not np.isfinite(step.x).all() or (slacks := self._bounded.slacks(step.x)).min() > 0:
            return super().reject(k, step, grad_norm)
        if (slacks >= -self._noise(step.x)).all() and self._idle:
            return self._stalled()
        row = int(slacks.argmin())
        which = f"row {row} of Ax < b" if row < self._m else "a distant row that bounds the set"
        message = f"Step {k} left the interior: {brief(step.x)} breaks {which}."
        return Verdict(Status.LEFT_DOMAIN, message)

    def _examine(self, step: Step, previous: Step, grad_norm: float) -> Verdict | None:
        x, slacks = step.x, self._bounded.slacks(step.x)
        try:
            y = self._bounded.multipliers(x)
            if self._k == 0:
                self._unit = min(1.0, self._unit + self._bounded.cost_norm(x))
        except Breakdown:
            return self._stalled()
        gap = np.inf if y is None else float(y @ slacks)
        if verdict := self._decide(x, y, gap):
            return verdict
        if (slacks[self._m :] < CLOSED_IN * self._room).any():
            self._findings.at_bounding_rows = True
            message = f"Stopped after {self._steps}: x runs away, with no proof of why."
            return Verdict(Status.DIVERGED, message)

        still = self._k > 0 and np.array_equal(x, previous.x)
        spent = gap < EPS**2 * self._unit or (slacks < self._noise(x)).any()
        self._idle = self._idle + 1 if still or spent else 0
        return self._stalled() if self._idle > PATIENCE else None

    def _out_of_steps(self) -> Verdict:
        message = f"Stopped at the limit of {self._steps}, with no certificate yet."
        return Verdict(Status.MAX_ITER, message)

    @abstractmethod
    def _decide(self, x: Vector, y: Vector | None, gap: float) -> Verdict | None:
        """A verdict from the estimated multipliers y, whose duality gap is `gap`."""

    def _exact(self, x: Vector, y: Vector | None, gap: float) -> Vector | None:
        """Checked multipliers of the given rows. This is costly, so it waits for gaps to halve."""
        if y is None or gap > self._tried / 2:
            return None
        f, self._tried = self._programme, gap
        return certificates.exact_multipliers(f.A, f.c, y[: self._m], f.slacks(x))

    def _noise(self, x: Vector) -> Vector:
        return 16 * EPS * magnitudes(self._bounded.A, self._bounded.b, x)


class GapReferee(ProgrammeReferee):
    """Succeeds on multipliers that bound cᵀx − p* by tol·|cᵀx|, or by tol if |cᵀx| < 1.

    Where the cost is small from the start, the 1 shrinks in proportion.
    """

    def _decide(self, x: Vector, y: Vector | None, gap: float) -> Verdict | None:
        f = self._programme
        limit = self._fraction * max(abs(float(f.c @ x)), self._unit)
        if gap > limit or (y := self._exact(x, y, gap)) is None:
            return None
        if not certificates.duality_gap(f.c, f.A, f.b, x, y) <= limit:
            return None
        self._findings.certificate = y
        message = f"Solved in {self._steps}: cᵀx − p* ≤ {limit:.2g}, by a certificate."
        return Verdict(Status.CONVERGED, message)

    def _stalled(self) -> Verdict:
        return Verdict(
            Status.PRECISION,
            f"Stopped after {self._steps}: the steps no longer make progress that floating point "
            "can measure, and no certificate meets the tolerance.",
        )


class PhaseOneReferee(ProgrammeReferee):
    """Succeeds once x is inside the original set, and gives up on a proof that the set is empty."""

    def _decide(self, x: Vector, y: Vector | None, gap: float) -> Verdict | None:
        A, b = self._programme.A[:-1, :-1], self._programme.b[:-1]
        point, sigma = x[:-1], x[-1]
        if sigma < 0 and (b - A @ point > ROUNDING * magnitudes(A, b, point)).all():
            return Verdict(Status.CONVERGED, "Found an interior point.")
        if gap < sigma and (y := self._exact(x, y, gap)) is not None:
            y = y[:-1]
            doubt = np.abs(y @ A) @ np.abs(point) + ROUNDING * y @ magnitudes(A, b, point)
            if certificates.refutes(A, b, y) and b @ y < -doubt:
                self._findings.certificate = y
                return INFEASIBLE
        return None

    def _stalled(self) -> Verdict:
        return Verdict(
            Status.PRECISION,
            "Found neither an interior point nor a proof of infeasibility. The feasible set may "
            "have no interior, as when two inequalities make an equation: eliminate a variable.",
        )
