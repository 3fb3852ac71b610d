"""The columns of a Jacobian by differences, each with an estimate of its own error."""

from collections.abc import Callable
from math import frexp, inf, ldexp
from typing import NamedTuple

import numpy as np

from course_lib.core.inputs import EPS, Vector

# Probes lie at x + h·NODES. They are binary fractions, so that the sums are exact, and unevenly
# spaced, so that a staircase of rounded values does not look like a straight line.
NODES = np.array([-256, -181, -97, 97, 181, 256]) / 256
TO_COEFFICIENTS = np.linalg.inv(NODES[:, None] ** np.arange(1, 7))
NOISE_GAIN = float(np.linalg.norm(TO_COEFFICIENTS[4:]))
ACCURATE, USABLE = 1e-10, 1e-3  # relative errors of a differenced column


class Column(NamedTuple):
    """∂r/∂xᵢ from probes within `step` of xᵢ.

    `roughness` is the part of r that a smooth curve through the probes leaves unexplained, and
    `error` is that as a fraction of the change in r: inf if r is constant, NaN if not finite.
    """

    slope: Vector
    step: float
    roughness: float
    error: float


def best_column(column: Callable[[float], Column], x: float) -> Column:
    """Try a step of about |x|/1000, then longer and shorter ones for as long as they help.

    |x| is only a guess at the scale on which r varies: x may be passing through zero, or be the
    position of a narrow peak far from the origin.
    """
    first = column(ldexp(1.0, max(frexp(x)[1] - 10, -1000)))
    best = first if first.error < USABLE else first._replace(error=USABLE)
    for factor in (1 / 8, 8):
        latest, tries = first, 0
        while best.error > ACCURATE and tries < 20:
            if latest.error == inf:  # r did not change at all
                if factor < 1 or latest.step > 1e30 * max(1.0, abs(x)):
                    break
                h = latest.step * 2**18
            else:
                h, tries = latest.step * factor, tries + 1
            if h < 256 * EPS * abs(x) or (factor > 1 and np.isnan(latest.error)):
                break
            latest = column(h)
            if latest.error < best.error:
                best = latest
            elif best.error < USABLE and not latest.error < 2 * best.error:
                break
            elif np.isnan(best.slope).any():
                best = latest._replace(error=USABLE)
    return best
