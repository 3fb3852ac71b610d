"""What every referee does. Each kind of problem has its own, which knows when it is solved."""

from abc import ABC, abstractmethod
from math import inf, isfinite
from typing import Any, NamedTuple

from course_lib.core.display import steps
from course_lib.core.inputs import brief
from course_lib.core.numerics.norms import norm
from course_lib.core.status import Breakdown, Status
from course_lib.core.step import Step


class Verdict(NamedTuple):
    """How a run ended, as a status and in words."""

    status: Status
    message: str
    answer: Step | None = None  # the step to return, if it is not the one with the lowest f

    def adding(self, sentence: str | None) -> "Verdict":
        return self._replace(message=f"{self.message} {sentence}") if sentence else self


class Referee(ABC):
    """Watches the steps of one run on f, and says when it is over."""

    def __init__(self, f: Any, first: Step, max_iter: int) -> None:
        self._f, self._first, self._max_iter = f, first, max_iter
        self._k, self._last = 0, first

    def reject(self, k: int, step: Step, grad_norm: float) -> Verdict | None:
        """A verdict on a step that is not finite."""
        if step.fun == -inf:
            message = f"Diverged at step {k}: f reached −∞, so it is unbounded below."
            return Verdict(Status.DIVERGED, message)
        if not isfinite(norm(step.x)):
            return Verdict(Status.DIVERGED, f"Diverged at step {k}: x contains NaN or infinity.")
        if not isfinite(step.fun):
            message = f"Step {k} left the domain: f is {step.fun} at x = {brief(step.x)}."
            return Verdict(Status.LEFT_DOMAIN, message)
        if not isfinite(grad_norm):
            return Verdict(
                Status.NO_GRADIENT,
                f"Step {k} reached x = {brief(step.x)}, where f is {step.fun:.4g} but has no "
                "gradient: the derivatives are NaN or infinite. A smooth method can neither go "
                "on from there, nor tell whether it is a minimiser.",
            )
        return None

    def judge(self, k: int, step: Step, grad_norm: float) -> Verdict | None:
        """A verdict on a finite step, or None if the run should go on."""
        previous, self._k, self._last = self._last, k, step
        verdict = self._examine(step, previous, grad_norm)
        return self._out_of_steps() if verdict is None and k >= self._max_iter else verdict

    def broke_down(self, failure: Breakdown) -> Verdict:
        """The verdict when the method cannot take another step."""
        # A search that suspects the gradient may have been misled by rounding: `review` decides.
        if failure.status in (Status.PRECISION, Status.WRONG_GRADIENT):
            return self._stalled()
        return Verdict(failure.status, f"Stopped after {self._steps}: {failure}.")

    def review(self, verdict: Verdict, best: Step) -> Verdict:
        """The last word on a run, given its best step."""
        return verdict

    @abstractmethod
    def _examine(self, step: Step, previous: Step, grad_norm: float) -> Verdict | None:
        """A verdict on the latest step, whatever the limit on their number."""

    @abstractmethod
    def _stalled(self) -> Verdict:
        """The verdict once floating point allows the method no more progress."""

    @abstractmethod
    def _out_of_steps(self) -> Verdict:
        """The verdict at the limit on the number of steps."""

    @property
    def _steps(self) -> str:
        return steps(self._k)
