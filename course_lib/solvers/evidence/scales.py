"""The scale of each variable and of f, and so how much is "next to nothing"."""

from typing import NamedTuple

import numpy as np

from course_lib.core.inputs import ROUNDING, Vector
from course_lib.core.step import Step

# Where the least value is not zero, f must be settled to nine digits, and x to three.
SETTLED_VALUE, SETTLED_POINT = 1e-9, 1e-3
# Where it is zero, most of f is always left to gain. Then x must be settled to five digits; or,
# since that is slow at a singular minimiser, the gain must be as small as rounding is beside 1.
VANISHING, CLOSE_POINT, TINY_GAIN = 0.1, 1e-5, 1e-15
# With no small gradient to go by, x needs seven digits of its own, or to be 0 to ten.
STALLED_POINT, STALLED_ZERO = 1e-7, 1e-10
LEAST_TRAVEL = 1e-4  # as a fraction of xᵢ: a run that starts at the answer has not travelled


class Gain(NamedTuple):
    """A move from x, and how much it would lower f."""

    move: Vector
    amount: float


class Scales:
    """Sizes at the latest step of a run. What came before it can only make them smaller.

    A variable's size is |xᵢ|, or 1 if that is more, because the answer may be 0. But one that
    has only ever moved by 10⁻⁸ is not measured in units of 1.
    """

    def __init__(self, first: Step) -> None:
        self._first = self._step = first
        self._low, self._high = first.x.copy(), first.x.copy()

    def follow(self, step: Step) -> None:
        self._step = step
        np.minimum(self._low, step.x, out=self._low)
        np.maximum(self._high, step.x, out=self._high)

    @property
    def sizes(self) -> Vector:
        """The lengths by which to probe the variables; none is 0."""
        sizes = self._within_travel(1.0)
        return np.where(sizes > 0, sizes, 1.0)

    @property
    def fall(self) -> float:
        """How far f has fallen, or risen, since the start."""
        return abs(self._first.fun - self._step.fun)

    @property
    def negligible_amount(self) -> float:
        """A change in f that is next to nothing."""
        value, fall = abs(self._step.fun), self.fall
        return max(SETTLED_VALUE * min(value, fall), TINY_GAIN * min(1.0, fall), ROUNDING * value)

    def is_negligible(self, gain: Gain, *, small_gradient: bool) -> bool:
        """Whether the gain is next to nothing, at a point whose gradient is small or is not."""
        value = abs(self._step.fun)
        if self.is_short(gain.move) and gain.amount <= self.negligible_amount:
            return True
        sizes = self._within_travel(LEAST_TRAVEL)
        allowed = CLOSE_POINT * sizes
        if not small_gradient:
            allowed = np.minimum(
                allowed, STALLED_POINT * np.abs(self._step.x) + STALLED_ZERO * sizes
            )
        return bool((np.abs(gain.move) <= allowed).all()) and gain.amount >= VANISHING * value

    def is_short(self, move: Vector) -> bool:
        return bool((np.abs(move) <= SETTLED_POINT * np.maximum(np.abs(self._step.x), 1)).all())

    def _within_travel(self, least: float) -> Vector:
        size = np.abs(self._step.x)
        return np.minimum(np.maximum(size, 1), np.maximum(self._high - self._low, least * size))
