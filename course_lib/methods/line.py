"""A function restricted to a line: all that a line search sees."""

from collections.abc import Sequence
from math import isfinite, isnan

import numpy as np

from course_lib.core.derivative_check import CHECK_THE_GRADIENT
from course_lib.core.inputs import ROUNDING, Vector
from course_lib.core.numerics.gradient_differences import VISIBLE
from course_lib.core.numerics.norms import norm
from course_lib.core.objective import Objective
from course_lib.core.status import Breakdown, Status

SHORTEST = 1e-200  # a step that is shorter still, from x = 0, is no step
STRAIGHT = 1e-5  # if the slope changes by less than this fraction, the step is far too short
MOST_OF_THE_PROMISE = 3 / 4  # of the fall that the slope promises; a minimising step gains half
RUN_LENGTH, STEADY = 4, 0.1  # this many ratios that agree within this fraction are no accident


class Line:
    """φ(α) = f(x + αd) and its slope. `trials` maps each α tried so far to φ(α).

    `before` is the step length and the slope φ′(0) of the run's previous search, if any.
    `k` is the number of searches that the run has made before this one.
    """

    def __init__(
        self,
        f: Objective,
        x: Vector,
        d: Vector,
        before: tuple[float, float] | None = None,
        k: int = 0,
    ) -> None:
        self._f, self._x, self._d, self.before, self.k = f, x, d, before, k
        self.trials: dict[float, float] = {}
        self._slopes: dict[float, float] = {}
        self._latest = 0.0, x

    def __call__(self, alpha: float) -> float:
        """φ(α), which is inf outside the domain."""
        if alpha not in self.trials:
            value = self._f(self._point(alpha))
            self.trials[alpha] = np.inf if isnan(value) else value
        return self.trials[alpha]

    def slope(self, alpha: float) -> float:
        """φ′(α)."""
        if alpha not in self._slopes:
            self._slopes[alpha] = float(self._f.gradient(self._point(alpha)).dot(self._d))
        return self._slopes[alpha]

    def guess(self) -> float:
        """A first trial: the step that promises, to first order, what the previous one did.

        A run's first search moves x by at most 1. A steep start would throw it onto some distant
        plateau, where f is lower and the gradient vanishes.
        """
        if self.before:
            alpha = self.before[0] * self.before[1] / self.slope(0)
        else:
            alpha = 1 / max(1.0, norm(self._d))
        return alpha if 0 < alpha < np.inf else 1.0

    def _point(self, alpha: float) -> Vector:
        if not alpha:
            return self._x
        if alpha != self._latest[0]:  # a value and a slope are usually wanted at one point
            self._latest = alpha, self._x + alpha * self._d
        return self._latest[1]


def require_descent(phi: Line) -> None:
    """Stop unless φ′(0) < 0."""
    if not isfinite(phi(0)):  # asked for first, while the driver still remembers f(x)
        raise Breakdown(Status.LEFT_DOMAIN, "the search would start outside the domain")
    if (slope := phi.slope(0)) == 0:
        raise Breakdown(Status.PRECISION, "the slope along the direction is zero")
    if not slope < 0:
        raise Breakdown(Status.LINE_SEARCH, "the direction does not point downhill")


def is_steepest(phi: Line) -> bool:
    """Whether the direction is the bare −∇f, whose length says nothing about the step."""
    return bool(np.array_equal(phi._d, -phi._f.gradient(phi._x)))


def changes_x(phi: Line, alpha: float) -> bool:
    """Whether a step of this length changes x at all."""
    return alpha > SHORTEST and bool((phi._point(alpha) != phi._x).any())


def lost_in_rounding(phi: Line, alpha: float) -> bool:
    """Whether φ(α) − φ(0) is too small to be told from rounding error."""
    return _equal_within_rounding(phi(alpha), phi(0))


def change(phi: Line, alpha: float) -> float:
    """φ(α) − φ(0). If α is too short to change x, the search has failed.

    Where rounding hides the change, the slopes give it instead, as they would on a parabola. That
    trusts the gradient, so it is not done once the values have contradicted it.
    """
    if not changes_x(phi, alpha):
        raise search_failure(phi)
    return _estimated_change(phi, alpha)


def sufficient_decrease(phi: Line, alpha: float, c1: float) -> bool:
    """Armijo's test, φ(α) ≤ φ(0) + c₁αφ′(0), with the same care for rounding as `change`."""
    return _estimated_change(phi, alpha) <= c1 * alpha * phi.slope(0)


def is_nearly_straight(phi: Line) -> bool:
    """Whether φ falls over the unit step with hardly any change in its slope."""
    return (
        sufficient_decrease(phi, 1.0, MOST_OF_THE_PROMISE)  # if not, φ′(1) need not be evaluated
        and abs(phi.slope(1.0) / phi.slope(0) - 1) < STRAIGHT
    )


def has_steady_run(ratios: Sequence[float]) -> bool:
    """Whether several ratios in a row are finite and nearly equal."""
    runs = (ratios[i : i + RUN_LENGTH] for i in range(len(ratios) - RUN_LENGTH + 1))
    return any(isfinite(sum(run)) and np.ptp(run) < STEADY * abs(run[0]) for run in runs)


def _estimated_change(phi: Line, alpha: float) -> float:
    value, start = phi(alpha), phi(0)
    if not _equal_within_rounding(value, start):
        return value - start
    if _gradient_contradicted(phi) or isnan(slope := phi.slope(alpha)):
        return np.inf
    return alpha * (phi.slope(0) + slope) / 2


def search_failure(phi: Line) -> Breakdown:
    """Why a search found nothing."""
    if _gradient_contradicted(phi):
        return Breakdown(
            Status.WRONG_GRADIENT,
            f"f rises along a direction that the gradient calls downhill. {CHECK_THE_GRADIENT}",
        )
    if not any(isfinite(value) for alpha, value in phi.trials.items() if alpha):
        if len(phi.trials) == 1:
            return Breakdown(Status.PRECISION, "the step is too short to change x")
        return Breakdown(Status.LINE_SEARCH, "every step along the direction leaves the domain")
    return Breakdown(Status.PRECISION, "no step lowers f by a measurable amount")


def _equal_within_rounding(value: float, start: float) -> bool:
    return abs(value - start) <= ROUNDING * abs(start)


def _gradient_contradicted(phi: Line) -> bool:
    """Whether the shortest measurable trials rise in proportion to α: φ′(0) is really positive.

    An overshoot rises like α², and rounding noise follows no law.
    """
    noise = VISIBLE * abs(phi(0))
    rises = sorted((a, v - phi(0)) for a, v in phi.trials.items() if noise < v - phi(0) < np.inf)
    slopes = [rise / alpha for alpha, rise in rises]
    return has_steady_run(slopes)
