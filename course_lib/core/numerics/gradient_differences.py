"""Gradients by central differences, for functions that come without their own.

No one step suits every variable. Each partial derivative starts from the customary step, which
is then lengthened while rounding hides the change in f, or shortened until f is nearly a parabola
across it.
"""

from collections.abc import Callable
from math import inf, isfinite, sqrt
from typing import NamedTuple

import numpy as np

from course_lib.core.domain import value_or_nan
from course_lib.core.inputs import EPS, Vector

CUSTOMARY_STEP = EPS ** (1 / 3)  # balances truncation and rounding, if x and f are of size 1
VISIBLE = 1e4 * EPS  # a change in f, as a fraction of f, that has four digits of its own
# The step is surely short enough if it changes f by less than SMALL_CHANGE·|f|, and the second
# difference is below SMALL_BEND·|f|: f then varies on a scale at least 100 times as long.
SMALL_CHANGE, SMALL_BEND = 1e-2, 1e-8
PARABOLIC = 1e-3  # the largest part of the change in f that may be of third or higher order
SHORTENING, LENGTHENING = 32, 10  # the factors between one trial step and the next
SHORTEST, LONGEST = 1e-15, 1e18  # as multiples of the first step
NOISY_TRIES = 4  # longer steps that are tried where no shorter one finds a parabola
RESOLVED = 256 * EPS  # a shorter step, as a fraction of x, would be mostly rounding error


class Pair(NamedTuple):
    """φ(h) − φ(−h), and the second difference φ(h) − 2φ(0) + φ(−h)."""

    step: float
    change: float
    bend: float

    @property
    def size(self) -> float:
        return abs(self.change) + abs(self.bend)

    @property
    def slope(self) -> float:
        return self.change / (2 * self.step)


class Quotient(NamedTuple):
    """φ′(0), the pair of values that it came from, and what a second pair showed.

    `mismatch` is the part of the change in φ that a parabola leaves unexplained. It is None if
    no second pair was needed.
    """

    slope: float
    pair: Pair
    mismatch: float | None = None

    @property
    def is_smooth(self) -> bool:
        return self.mismatch is None or self.mismatch <= PARABOLIC


class Differencer:
    """Differences of φ(t) about t = 0, where φ(0) = `value`.

    `origin` is the number to which t is added, and so limits how short a step can be.
    """

    def __init__(self, phi: Callable[[float], float], value: float, origin: float) -> None:
        self._phi, self._value, self._origin = phi, value, abs(origin)
        self._pairs: dict[float, Pair] = {}

    def quotient(self, h: float) -> Quotient:
        """φ′(0), from a step that is searched for, starting at h."""
        shortest = max(SHORTEST * h, RESOLVED * self._origin)
        pair = self.pair(h)
        while not isfinite(pair.size) and pair.step > shortest:  # it crossed the domain's edge
            pair = self.pair(pair.step / SHORTENING)
        if self._is_hidden(pair):
            return self._lengthened(pair)
        if not isfinite(pair.size) or self._is_surely_short(pair):
            return Quotient(pair.slope, pair)
        return self._sharpened(self._shortened(pair, shortest))

    def pair(self, h: float) -> Pair:
        h = (self._origin + h) - self._origin or h  # a step that floating point takes exactly
        if h not in self._pairs:
            ahead, behind = value_or_nan(self._phi, h), value_or_nan(self._phi, -h)
            self._pairs[h] = Pair(h, ahead - behind, (ahead - self._value) + (behind - self._value))
        return self._pairs[h]

    def error(self, quotient: Quotient) -> float:
        """An estimate of the quotient's error, from the same formula with half the step."""
        half = self.pair(quotient.pair.step / 2)
        refined = quotient.mismatch is not None and quotient.is_smooth
        other = self.extrapolated(half).slope if refined else half.slope
        return 4 / 3 * abs(quotient.slope - other) + EPS * (abs(self._value) + half.size) / (
            4 * half.step
        )

    def error_of_bend(self, whole: Pair) -> float:
        """The relative error of a second difference, from the one with half the step."""
        half = self.pair(whole.step / 2)
        unexplained = abs(whole.bend - (whole.step / half.step) ** 2 * half.bend)
        error = (
            max(unexplained, 4 * EPS * abs(self._value)) / abs(whole.bend) if whole.bend else inf
        )
        return error if isfinite(error) else inf

    def _is_hidden(self, pair: Pair) -> bool:
        """Whether rounding hides both the slope and the curvature."""
        return pair.size <= VISIBLE * abs(self._value)

    def _is_surely_short(self, pair: Pair) -> bool:
        size = abs(self._value)
        return abs(pair.change) <= SMALL_CHANGE * size and abs(pair.bend) <= SMALL_BEND * size

    def _lengthened(self, first: Pair) -> Quotient:
        """The first longer step that shows a change, unless that comes from some distant wall."""
        pair = first
        while self._is_hidden(pair) and pair.step < LONGEST * first.step:
            longer = self.pair(pair.step * (LENGTHENING if pair.size else LENGTHENING**2))
            if not isfinite(longer.size):
                break
            if not self._is_surely_short(longer):
                return self._above_the_noise(longer) or Quotient(first.slope, first)
            pair = longer
        pair = first if self._is_hidden(pair) else pair
        return Quotient(pair.slope, pair)

    def _shortened(self, first: Pair, shortest: float) -> Quotient:
        """The first step across which φ is a parabola. At a kink there is none."""
        latest = rough = self.extrapolated(first)
        while not latest.is_smooth:
            h = latest.pair.step / SHORTENING
            if h < shortest or self._is_hidden(pair := self.pair(h)):
                longer = self._above_the_noise(self.pair(LENGTHENING * first.step))
                return longer or rough._replace(slope=first.slope)
            latest = self.extrapolated(pair)
        return latest

    def _sharpened(self, quotient: Quotient) -> Quotient:
        """A parabola may be so steep that the rounding of its ends hides the slope at 0."""
        step, change, bend = quotient.pair
        if not (
            self._value
            and abs(change) < SMALL_BEND * bend
            and abs(self._value) < SMALL_CHANGE * bend
        ):
            return quotient
        h = max(step * sqrt(abs(self._value) / bend), RESOLVED * self._origin)
        shorter = self.extrapolated(self.pair(h))
        return shorter if shorter.is_smooth else quotient

    def _above_the_noise(self, pair: Pair) -> Quotient | None:
        """The first step, from this one up, that is long enough for φ's shape to show."""
        for _ in range(NOISY_TRIES):
            if not isfinite(pair.size):
                break
            if (quotient := self.extrapolated(pair)).is_smooth:
                return quotient
            pair = self.pair(LENGTHENING * pair.step)
        return None

    def extrapolated(self, whole: Pair) -> Quotient:
        """Richardson's extrapolation from the steps h and h/2, which removes the error in h²."""
        half = self.pair(whole.step / 2)
        ratio = whole.step / half.step
        odd, even = whole.change - ratio * half.change, whole.bend - ratio**2 * half.bend
        mismatch = (abs(odd) + abs(even)) / whole.size if whole.size else inf
        return Quotient(half.slope + (half.slope - whole.slope) / 3, whole, mismatch)


@np.errstate(all="ignore")
def gradient(fun: Callable[[Vector], float], x: Vector, value: float) -> Vector:
    """∇fun(x), given its `value` there."""
    return np.array([partial_derivative(fun, x, value, i)[1].slope for i in range(x.size)])


def gradient_errors(fun: Callable[[Vector], float], x: Vector, value: float) -> Vector:
    """An estimate of the error in each entry of `gradient`."""
    partials = (partial_derivative(fun, x, value, i) for i in range(x.size))
    return np.array([differencer.error(quotient) for differencer, quotient in partials])


def partial_derivative(
    fun: Callable[[Vector], float], x: Vector, value: float, i: int
) -> tuple[Differencer, Quotient]:
    """∂fun/∂xᵢ, and the differencer that found it."""
    differencer = Differencer(lambda t: fun(moved(x, i, t)), value, float(x[i]))
    return differencer, differencer.quotient(CUSTOMARY_STEP * max(1.0, abs(float(x[i]))))


def moved(x: Vector, i: int, t: float) -> Vector:
    """x with t added to its entry i."""
    point = x.copy()
    point[i] += t
    return point


def with_entry(x: Vector, i: int, value: float) -> Vector:
    """x with its entry i replaced."""
    return np.where(np.arange(x.size) == i, value, x)
