"""How well a model predicted a step: all that a trust region or a damping rule sees."""

from math import inf, isfinite

import numpy as np

from course_lib.core.derivative_check import CHECK_THE_GRADIENT
from course_lib.core.inputs import ROUNDING, Vector
from course_lib.core.objective import Objective
from course_lib.core.status import Breakdown, Status
from course_lib.core.sum_of_squares import SumOfSquares
from course_lib.methods.line import has_steady_run


class GainRatio:
    """For trial steps p from x: ρ = the actual gain ÷ the predicted one, −inf outside the domain.

    `noise` is the rounding error in f, if that is more than its last digits.
    """

    def __init__(self, f: Objective, x: Vector, noise: float = 0.0) -> None:
        self._f, self._x, self._value = f, x, f(x)
        self._noise = max(noise, ROUNDING * abs(self._value))
        self._ratios: list[float] = []

    def __call__(self, p: Vector, predicted: float) -> float:
        if not np.isfinite(p).all() or np.array_equal(self._x + p, self._x):
            raise self._failure()
        if not predicted > 0:  # rounding spoilt the step; a shorter one is better conditioned
            return -inf
        gain = self._value - self._f(self._x + p)
        if np.isnan(gain) or gain == -inf:
            self._ratios.append(-inf)
        elif max(predicted, abs(gain)) > self._noise:
            self._ratios.append(gain / predicted)
        elif self._gradient_contradicted():
            raise self._failure()
        else:  # rounding hides the gain, so the values cannot speak against the model
            return 1.0
        return self._ratios[-1]

    def _gradient_contradicted(self) -> bool:
        """Whether ρ stays at one poor value as the step shrinks. With a true gradient, ρ → 1."""
        return has_steady_run(self._ratios)

    def _failure(self) -> Breakdown:
        if self._gradient_contradicted():
            return Breakdown(
                Status.WRONG_GRADIENT, f"f does not fall as its gradient says. {CHECK_THE_GRADIENT}"
            )
        if self._ratios and not any(map(isfinite, self._ratios)):
            return Breakdown(Status.LINE_SEARCH, "every step leaves the domain")
        return Breakdown(Status.PRECISION, "no step lowers f by a measurable amount")


class FitGainRatio(GainRatio):
    """For a sum of squares, whose small residuals carry the rounding errors of large data."""

    def __init__(self, f: SumOfSquares, x: Vector) -> None:
        super().__init__(f, x, noise=f.rounding_of_value(x))
        self._fit = f

    def _gradient_contradicted(self) -> bool:
        """ρ also stays put while the damping is too small to matter, so ask for other evidence."""
        return super()._gradient_contradicted() and self._fit.wrong_column(self._x) is not None

    def _failure(self) -> Breakdown:
        if self._gradient_contradicted():
            return Breakdown(Status.WRONG_GRADIENT, "f does not fall as the Jacobian says")
        return super()._failure()
