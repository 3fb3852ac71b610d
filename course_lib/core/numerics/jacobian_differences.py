"""The columns of a Jacobian by differences, each with an estimate of its own error."""

from collections.abc import Callable
from functools import partial
from math import frexp, inf, ldexp, nan
from typing import NamedTuple

import numpy as np

from course_lib.core.inputs import EPS, ROUNDING, Matrix, Vector
from course_lib.core.numerics.gradient_differences import RESOLVED, moved
from course_lib.core.numerics.norms import norm

# Probes lie at x + h·NODES. They are binary fractions, so that the sums are exact, and unevenly
# spaced, so that a staircase of rounded values does not look like a straight line.
NODES = np.array([-256, -181, -97, 97, 181, 256]) / 256
TO_COEFFICIENTS = np.linalg.inv(NODES[:, None] ** np.arange(1, 7))
NOISE_GAIN = float(np.linalg.norm(TO_COEFFICIENTS[4:]))
ACCURATE, USABLE = 1e-10, 1e-3  # relative errors of a differenced column
FIRST_STEP, QUICK_STEP = 2.0**-10, 2.0**-18  # as fractions of |x|, for six probes and for two
FACTOR, LEAP, MOST_TRIES = 8, 2**18, 20  # between steps; the second if r did not change at all
LONGEST = 1e30  # step, as a multiple of |x| or 1
# Two probes suffice if the second difference, which holds both the curvature and the noise, is
# below this fraction of the first. The error is then about its square, unless it is noise.
QUICK_BEND = 3e-5
QUICK_ROUNDING = 1e-9  # and if the rounding of r itself is below this fraction

Residuals = Callable[[Vector], Vector]  # NaN outside the domain


class Column(NamedTuple):
    """∂r/∂xᵢ from probes within `step` of xᵢ.

    `roughness` is the part of r that a smooth curve through the probes leaves unexplained, and
    `error` is that as a fraction of the change in r: inf if r is constant, NaN if not finite.
    """

    slope: Vector
    step: float
    roughness: float
    error: float


@np.errstate(all="ignore")
def best_column(residuals: Residuals, x: Vector, r: Vector, i: int) -> Column:
    """Try a step of about |xᵢ|/1000, then longer and shorter ones for as long as they help.

    |xᵢ| is only a guess at the scale on which r varies: xᵢ may be passing through zero, or be the
    position of a narrow peak far from the origin.
    """
    column = partial(_column, residuals, x, r, i)
    first = column(_binary_size(x[i]) * FIRST_STEP)
    best = first if first.error < USABLE else first._replace(error=USABLE)
    for factor in (1 / FACTOR, FACTOR):
        latest, tries = first, 0
        while best.error > ACCURATE and tries < MOST_TRIES:
            if latest.error == inf:  # r did not change at all
                if factor < 1 or latest.step > LONGEST * max(1.0, abs(x[i])):
                    break
                h = latest.step * LEAP
            else:
                h, tries = latest.step * factor, tries + 1
            if h < RESOLVED * abs(x[i]) or (factor > 1 and np.isnan(latest.error)):
                break
            latest = column(h)
            if latest.error < best.error:
                best = latest
            elif best.error < USABLE and not latest.error < 2 * best.error:
                break
            elif np.isnan(best.slope).any():
                best = latest._replace(error=USABLE)
    return best


@np.errstate(all="ignore")
def quick_jacobian(residuals: Residuals, x: Vector, r: Vector) -> Matrix:
    """J by plain central differences, but by `best_column` wherever those are in doubt."""
    J, rounding = np.empty((r.size, x.size), order="F"), EPS * norm(r)
    for i, column in enumerate(J.T):
        h = _binary_size(x[i]) * QUICK_STEP
        for _ in range(2):  # the first pair shows what step the second should take
            ahead, behind = (residuals(moved(x, i, t)) for t in (h, -h))
            change = norm(np.subtract(ahead, behind, out=column))
            ahead += behind
            ahead -= 2 * r
            too_long, too_short = norm(ahead) / QUICK_BEND, rounding / QUICK_ROUNDING
            if change > max(too_long, too_short):
                column /= 2 * h
                break
            if not change > 0:
                continue
            h = _binary_size(
                h * (4 * too_short / change if too_short >= change else change / too_long / 4)
            )
        else:
            column[:] = best_column(residuals, x, r, i).slope
    return J


def _column(residuals: Residuals, x: Vector, r: Vector, i: int, h: float) -> Column:
    """Pass a polynomial through r and six probes. Its two highest terms measure the error."""
    points = np.tile(x, (NODES.size, 1))
    points[:, i] += h * NODES
    c = TO_COEFFICIENTS @ (np.array([residuals(point) for point in points]) - r)
    if not np.isfinite(c).all():
        return Column(c[0] * nan, h, nan, nan)
    c[0, np.abs(c[0]) < ROUNDING * np.abs(c[1])] = 0  # r is even about x
    roughness = max(norm(c[4:].ravel()) / NOISE_GAIN, EPS * norm(r) / 2)
    change = norm(c[:2].ravel())
    return Column(c[0] / h, h, roughness, NOISE_GAIN * roughness / change if change else inf)


def _binary_size(x: float) -> float:
    """The power of 2 just above |x|; 1 for x = 0."""
    return ldexp(1.0, max(frexp(x)[1], -990))
