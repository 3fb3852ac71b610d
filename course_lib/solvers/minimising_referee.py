"""When a minimisation is over, and in which words."""

from math import inf, isnan, nan
from typing import NamedTuple

import numpy as np

from course_lib.core.inputs import brief
from course_lib.core.numerics.directional_differences import STEP_LENGTHS
from course_lib.core.numerics.gradient_differences import VISIBLE, gradient_errors
from course_lib.core.numerics.norms import norm
from course_lib.core.status import Breakdown, Status
from course_lib.core.step import Step
from course_lib.solvers.counting import CountedObjective
from course_lib.solvers.derivative_audit import (
    Claim,
    can_be_lowered,
    gradient_fault,
    hessian_fault,
    true_decrement,
)
from course_lib.solvers.driver import Settings
from course_lib.solvers.evidence.examiner import Examiner, Finding
from course_lib.solvers.motion import LONG_STEPS, Motion
from course_lib.solvers.referee import Referee, Verdict

DEFAULT_TOL = 1e-6
# An examination costs evaluations. After one that fails, the next waits until the measure has
# fallen by what the gain calls for, within these limits; or until the run has grown longer.
LEAST_FALL, MOST_FALL = 10, 1000
RETRY_GROWTH, RETRY_STEPS = 1.5, 10
SURVEY_GROWTH = 2  # a run that crawls is examined again when it is this many times as long
HOPELESS = 100  # a damped Newton step lowers λ by about 1, so λ > HOPELESS·max_iter is too large
HARDLY_LESS = 1.1  # unless it has fallen by more than this factor
STUCK = (Status.PRECISION, Status.LINE_SEARCH, Status.NO_GRADIENT, Status.PLATEAU)
CUT_SHORT = (Status.MAX_ITER, Status.CURVATURE, Status.LEFT_DOMAIN)


class Measure(NamedTuple):
    """The quantity under test: the Newton decrement if the step reports one, or else ‖∇f‖."""

    is_decrement: bool
    size: float
    at_start: float

    @property
    def symbol(self) -> str:
        return "λ" if self.is_decrement else "‖∇f‖"


class MinimisingReferee(Referee):
    """With a `tol`, the test is that the measure is at most `tol`, and nothing else.

    With none, a measure below 10⁻⁶ (less in proportion, if it starts below 1) only suggests that
    the run is over; and so does a stall. Then the `Examiner` decides. Neither the derivatives nor
    the reports of a student's method, which is not `trusted`, are taken on trust.
    """

    def __init__(
        self,
        f: CountedObjective,
        first: Step,
        *,
        settings: Settings,
        trusted: bool,
        gradient_only: bool,
    ) -> None:
        super().__init__(f, first, settings.max_iter)
        self._tol: float | None = settings.tol
        self._trusted, self._gradient_only = trusted, gradient_only
        self._first_grad_norm = norm(first.grad)
        self._motion, self._examiner = Motion(f, first), Examiner(f, first, self._tol is None)
        self._claim: Claim | None = None
        self._objection: str | None = None  # to the latest point that was examined
        self._retry_below, self._retry_at, self._survey_at = inf, 0, 0

    def review(self, verdict: Verdict, best: Step) -> Verdict:
        return self._with_cause(self._audited(verdict, best), best)

    def _audited(self, verdict: Verdict, best: Step) -> Verdict:
        """The verdict, unless the values of f contradict the derivatives that it rests on."""
        f = self._f
        if f.jac is None or verdict.status is Status.CALLBACK:
            return verdict
        if verdict.status is Status.CONVERGED:
            last = self._true(self._last)
            if not ((fault := gradient_fault(f, last, self._claim)) and can_be_lowered(f, last)):
                return verdict
            seemingly = f"The gradient vanishes after {self._steps}, but f is not stationary."
            return Verdict(
                Status.WRONG_GRADIENT, f"{seemingly if self._claim else self._stopped} {fault}"
            )
        if not np.isfinite(best.grad).all():
            return verdict
        if fault := gradient_fault(f, best := self._true(best)):
            if verdict.status in (Status.LINE_SEARCH, Status.PRECISION, Status.PLATEAU):
                return Verdict(Status.WRONG_GRADIENT, f"{self._stopped} {fault}")
            return verdict.adding(fault)
        return verdict.adding(hessian_fault(f, best) if f.hess and f.calls["hess"] else None)

    def broke_down(self, failure: Breakdown) -> Verdict:
        verdict = super().broke_down(failure)
        if verdict.status in (Status.CURVATURE, Status.LINE_SEARCH):
            return self._last_chance() or verdict
        return verdict

    def _examine(self, step: Step, previous: Step, grad_norm: float) -> Verdict | None:
        self._examiner.follow(step)
        measure = self._measure(step, grad_norm)
        if measure.size <= self._limit(measure):
            due = measure.size <= self._retry_below or self._k >= self._retry_at
            if due and (verdict := self._passed(previous)):
                return verdict
        if self._motion.has_blown_up(step):
            fell = step.fun < self._first.fun
            cause = "f seems unbounded below" if fell else "the steps are too long"
            return Verdict(Status.DIVERGED, f"Diverged after {self._steps}: {cause}.")
        if (
            self._motion.has_come_to_rest(self._k, step, previous, measure.size)
            and self._is_stuck()
        ):
            return self._stalled()
        if self._tol is None and self._motion.is_crawling and self._k >= self._survey_at:
            self._survey_at = SURVEY_GROWTH * self._k
            verdict = self._last_chance()
            return verdict if verdict and verdict.status is not Status.PLATEAU else None
        return None

    def _passed(self, previous: Step) -> Verdict | None:
        """The verdict on a step whose own measure is within the limit."""
        step, measure = self._true(self._last), self._confirmed()
        if not measure.size <= (limit := self._limit(measure)):
            return None
        bound = measure.size + self._error_of_differences(measure)
        if self._tol is not None:
            if bound <= limit:
                return self._converged(measure).adding(self._examiner.warning(step, previous))
            return Verdict(
                Status.PRECISION,
                f"Stopped after {self._steps}: in floating point, differences can only show that "
                f"{measure.symbol} is below about {bound:.1g}. Give `jac`, or a larger `tol`.",
            )
        finding = self._examiner.by_model(step, gradient_is_sure=bound <= limit)
        if finding.confirms_measure:
            return self._converged(measure).adding(finding.remark)
        if finding.status is not Status.PRECISION or not step.grad.any():
            return self._verdict(finding)
        fall = np.clip(finding.excess ** (1 / 2), LEAST_FALL, MOST_FALL)  # the gain goes as ‖∇f‖²
        self._objection, self._retry_below = finding.words, measure.size / fall
        self._retry_at = int(RETRY_GROWTH * self._k) + RETRY_STEPS
        return None

    def _stalled(self) -> Verdict:
        return self._verdict(self._examiner.at_stall(self._true(self._last)))

    def _out_of_steps(self) -> Verdict:
        if verdict := self._last_chance():
            return verdict
        measure = self._measure(self._last, norm(self._last.grad))
        words = f"Stopped at the limit of {self._steps}, with {measure.symbol} = {measure.size:.2g}"
        if measure.size <= (limit := self._limit(measure)) and self._objection:
            return Verdict(Status.MAX_ITER, f"{words}. That is small, but {self._objection}")
        verdict = Verdict(Status.MAX_ITER, f"{words} still above {limit:.2g}.")
        crawling = HOPELESS * self._max_iter < measure.at_start < HARDLY_LESS * measure.size
        if measure.is_decrement and self._max_iter and crawling:
            verdict = verdict.adding("For so large a λ, use method='newton', or scale f down.")
        return verdict.adding(LONG_STEPS if self._last.fun > self._first.fun else None)

    def _last_chance(self) -> Verdict | None:
        """What the evidence says of a run that is ending or crawling, if it is definite."""
        if not (self._objection or self._motion.is_crawling):
            return None
        finding = self._examiner.at_stall(self._true(self._last))
        return None if finding.status is Status.PRECISION else self._verdict(finding)

    def _with_cause(self, verdict: Verdict, best: Step) -> Verdict:
        """A failure, with the sentence that f has no minimiser if that is why."""
        stuck = verdict.status in STUCK
        wanted = stuck or (self._tol is None and verdict.status in CUT_SHORT)
        if not (wanted and (cause := self._examiner.no_minimum(self._true(best)))):
            return verdict
        if stuck:
            return self._verdict(Finding(Status.NO_MINIMUM, cause))
        return verdict.adding(cause)

    def _verdict(self, finding: Finding) -> Verdict:
        if finding.status is Status.CONVERGED:
            message = f"Reached a stationary point in {self._steps}: {finding.words}"
        elif finding.status is Status.PRECISION:
            measure = self._confirmed()
            message = (
                f"Stopped after {self._steps} with {measure.symbol} = {measure.size:.2g}: the "
                "steps no longer change anything that floating point can measure."
            ) + (f" Yet {finding.words}" if finding.words else "")
        else:
            message = f"Stopped after {self._steps} at x = {brief(self._last.x)}: {finding.words}"
        return Verdict(finding.status, message).adding(finding.remark)

    def _converged(self, measure: Measure) -> Verdict:
        self._claim = Claim(measure.is_decrement, self._limit(measure))
        test = f"{measure.symbol} ≤ {self._claim.limit:.2g}"
        return Verdict(Status.CONVERGED, f"Reached a stationary point in {self._steps}: {test}.")

    @property
    def _stopped(self) -> str:
        return f"Stopped after {self._steps}."

    def _limit(self, measure: Measure) -> float:
        return DEFAULT_TOL * min(1.0, measure.at_start) if self._tol is None else self._tol

    def _measure(self, step: Step, grad_norm: float) -> Measure:
        decrement = nan if self._gradient_only else step.extras.get("decrement", nan)
        if isnan(decrement):
            return Measure(False, grad_norm, self._first_grad_norm)
        at_start = self._first.extras.get("decrement", nan)
        return Measure(True, abs(decrement), 1.0 if isnan(at_start) else abs(at_start))

    def _confirmed(self) -> Measure:
        """The latest measure, from the true gradient: a method may have updated its own."""
        g = self._f.gradient(self._last.x)
        measure = self._measure(self._last, norm(g))
        if not measure.is_decrement or self._trusted:
            return measure
        size = true_decrement(self._f, self._last.x, g)
        return (
            measure._replace(size=size)
            if size < inf
            else Measure(False, norm(g), self._first_grad_norm)
        )

    def _error_of_differences(self, measure: Measure) -> float:
        """A differenced gradient can vanish where the true one does not."""
        f, x = self._f, self._last.x
        if f.jac is not None:
            return 0.0
        errors = gradient_errors(f, x, f(x))
        return true_decrement(f, x, errors) if measure.is_decrement else norm(errors)

    def _true(self, step: Step) -> Step:
        """With f's own value and gradient, whatever a student's method reported."""
        return step if self._trusted else Step(step.x, self._f(step.x), self._f.gradient(step.x))

    def _is_stuck(self) -> bool:
        """Whether it is floating point that has kept x still.

        A student's method may rest at its best point, while it works with others.
        """
        step = self._last
        if self._trusted or not step.grad.any():
            return True
        down = -step.grad * max(1.0, norm(step.x)) / norm(step.grad)
        level = self._f(step.x) - VISIBLE * abs(step.fun)
        return not any(self._f(step.x + h * down) < level for h in STEP_LENGTHS)
