"""Hessians by differences: of the gradient if there is one, or else of the values."""

from collections.abc import Callable
from itertools import combinations
from math import inf

import numpy as np

from course_lib.core.domain import value_or_nan
from course_lib.core.inputs import EPS, Matrix, Vector
from course_lib.core.numerics.gradient_differences import (
    CUSTOMARY_STEP,
    Differencer,
    Quotient,
    moved,
    partial_derivative,
)

HALF_THE_DIGITS = EPS ** (1 / 2)  # a smaller change in a partial derivative needs a longer step
ACCURATE = 1e-6  # the relative error in a second difference at which the search for a step ends
USABLE = 1e-2  # once the error is below this, its first rise ends the search too
LENGTHENING, MOST_TRIES = 32, 8


@np.errstate(all="ignore")
def from_gradients(
    fun: Callable[[Vector], float], grad: Callable[[Vector], Vector], x: Vector, value: float
) -> Matrix:
    """Central differences of `grad`. The values of `fun` show which steps would be too long."""

    def difference(i: int, h: float) -> tuple[Vector, bool]:
        """Column i, and whether its own entry stands clear of rounding."""
        ahead, behind = (value_or_nan(grad, moved(x, i, t), like=x) for t in (h, -h))
        clear = abs(ahead[i] - behind[i]) >= HALF_THE_DIGITS * abs(ahead[i])
        return (ahead - behind) / ((x[i] + h) - (x[i] - h)), clear

    H = np.empty((x.size, x.size))
    for i in range(x.size):
        quotient = partial_derivative(fun, x, value, i)[1]
        h = min(quotient.pair.step, CUSTOMARY_STEP * max(1.0, abs(x[i])))
        H[i], clear = difference(i, h)
        for _ in range(MOST_TRIES):
            if clear or not np.isfinite((longer := difference(i, LENGTHENING * h))[0]).all():
                break
            h, (H[i], clear) = LENGTHENING * h, longer
        if quotient.mismatch is not None:  # f varies quickly here, so extrapolate as for its slope
            H[i] = (4 * difference(i, h / 2)[0] - H[i]) / 3
    return (H + H.T) / 2


@np.errstate(all="ignore")
def from_values(fun: Callable[[Vector], float], x: Vector, value: float) -> Matrix:
    """Second differences with the steps h and h/2, extrapolated. Each variable has its own h."""
    steps = np.array([_curving_step(*partial_derivative(fun, x, value, i)) for i in range(x.size)])

    def bend(move: Vector) -> float:
        """moveᵀ∇²f·move, but for an error of sixth order."""
        whole, half = (
            (value_or_nan(fun, x + part) - value) + (value_or_nan(fun, x - part) - value)
            for part in (move, move / 2)
        )
        return (16 * half - whole) / 3

    moves = np.diag(steps)
    H = np.diag([bend(move) for move in moves])
    for i, j in combinations(range(x.size), 2):
        H[i, j] = H[j, i] = (bend(moves[i] + moves[j]) - H[i, i] - H[j, j]) / 2
    return H / np.outer(steps, steps)


def _curving_step(differencer: Differencer, quotient: Quotient) -> float:
    """A step at which the curvature is clear of rounding and noise; the slope may need less."""
    best, least, smooth_so_far = quotient.pair.step, inf, False
    pair = quotient.pair
    for _ in range(MOST_TRIES):
        smooth = differencer.extrapolated(pair).is_smooth
        error = differencer.error_of_bend(pair)
        if smooth_so_far and not smooth:
            break
        if smooth and (error < least or least == inf):
            best, least = pair.step, error
        if least <= ACCURATE or (error > least and least < USABLE):
            break
        smooth_so_far = smooth
        pair = differencer.pair(LENGTHENING * pair.step)
    return best
