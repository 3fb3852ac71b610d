"""The slope of a function along one direction, on a ladder of step lengths."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from course_lib.core.domain import value_or_nan
from course_lib.core.inputs import EPS, Vector

STEP_LENGTHS = 10.0 ** -np.arange(1, 11)  # against the size of x
USUAL_LENGTH = 4  # the rung that settles nearly every case by itself
ALLOWED = 1e-5  # the relative error of a slope that is not held against the claim
SETTLED = 1e-3  # short steps that come this near the claim excuse longer ones that do not
STEADY = 20  # three slopes agree if they differ this many times less than they do from the claim


class SlopeComparison(NamedTuple):
    """A derivative along a direction as differences find it, and the second derivative."""

    slope: Any
    curvature: Any
    wrong: Any  # whether the slope contradicts the claim; for each entry, if there are several


def compare_slope(
    fun: Callable[[Vector], Any], x: Vector, u: Vector, value: Any, claim: Any
) -> SlopeComparison:
    """Compare `claim` with the slope of `fun` along u, given its `value` at x.

    A quotient is allowed its rounding error, and the change in slope across its own step. The
    claim is wrong only if three steps in a row agree with each other and not with it: noise and
    truncation error both change with the step.
    """

    def rung(h: float) -> SlopeComparison:
        ahead, behind = value_or_nan(fun, x + h * u, value), value_or_nan(fun, x - h * u, value)
        slope, bend = (ahead - behind) / (2 * h), ahead + behind - 2 * value
        doubt = (abs(bend) + 8 * EPS * abs(value)) / h + ALLOWED * abs(slope)
        return SlopeComparison(slope, bend / h**2, np.logical_not(abs(slope - claim) <= doubt))

    usual = rung(STEP_LENGTHS[USUAL_LENGTH])
    if not usual.wrong.any():
        return usual
    rungs = [usual if i == USUAL_LENGTH else rung(h) for i, h in enumerate(STEP_LENGTHS)]
    slopes, curvatures, wrong = map(np.array, zip(*rungs, strict=True))
    steady = (
        np.ptp([slopes[:-2], slopes[1:-1], slopes[2:]], axis=0) < abs(slopes[2:] - claim) / STEADY
    )
    # A slope of exactly 0 on short steps may only mean that `fun` rounds x or its own value.
    steady &= wrong[2:] & ((slopes[2:] != 0) | (slopes[0] == 0))
    first = steady.argmax(axis=0)[None] + 2
    slope, curvature = (np.take_along_axis(a, first, axis=0)[0] for a in (slopes, curvatures))
    settled = (np.abs(slopes[USUAL_LENGTH:] - claim) <= SETTLED * np.abs(claim)).any(axis=0) & (
        claim != 0
    )
    near = np.abs(slope - claim) <= 2 * SETTLED * np.abs(claim)
    return SlopeComparison(slope, curvature, steady.any(axis=0) & usual.wrong & (near | ~settled))


def random_direction(x: Vector) -> Vector:
    """The same one each time, with every entry of about the size of x's own, and at least ½."""
    spread = np.sin(np.arange(1.0, x.size + 1) ** 2)  # follows no pattern that a function could
    return np.maximum(np.abs(x), 1) * (spread + np.sign(spread)) / 2
