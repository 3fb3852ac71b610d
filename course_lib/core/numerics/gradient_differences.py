"""Derivatives by central differences, for functions that come without their own."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from course_lib.core.inputs import EPS, Matrix, Vector

VISIBLE = 1e4 * EPS  # a change in f, as a fraction of f, that has four digits of its own


def differentiate(fun: Callable[[Vector], Any], x: Vector, noise: float = EPS) -> Matrix:
    """Row i is ∂fun/∂x_i. `noise` is the relative error in the values of `fun`."""
    centre = cache(partial(fun, x))
    return np.array([_partial(fun, x, i, noise ** (1 / 3), centre)[0] for i in range(x.size)])


def gradient_errors(fun: Callable[[Vector], float], x: Vector) -> Vector:
    """An estimate of the error in each entry of `differentiate(fun, x)`."""
    centre, errors = cache(partial(fun, x)), np.empty(x.size)
    for i in range(x.size):
        slope, h = _partial(fun, x, i, EPS ** (1 / 3), centre)
        ahead, behind, width = _probe(fun, x, i, h / 2)  # with a quarter of the truncation error
        errors[i] = 4 / 3 * abs(slope - (ahead - behind) / width) + EPS * abs(centre()) / (2 * h)
    return errors


def _partial(
    fun: Callable[[Vector], Any], x: Vector, i: int, relative: float, centre: Callable[[], Any]
) -> tuple[Any, float]:
    """The quotient, and the step that it took."""
    scale = max(1.0, abs(x[i]))
    h = relative * scale
    ahead, behind, width = _probe(fun, x, i, h)
    while not np.isfinite(ahead - behind).all() and h > 1e-15 * relative * scale:
        h /= 1000  # a probe crossed the edge of the domain
        ahead, behind, width = _probe(fun, x, i, h)
    while isinstance(ahead, float) and h < scale / 10 and _hidden(ahead, behind, centre):
        wider = _probe(fun, x, i, 10 * h)
        if not np.isfinite(wider).all():
            break
        h, (ahead, behind, width) = 10 * h, wider
    return (ahead - behind) / width, h


def _probe(fun: Callable[[Vector], Any], x: Vector, i: int, h: float) -> tuple[Any, Any, float]:
    ahead, behind = x.copy(), x.copy()
    ahead[i] += h
    behind[i] -= h
    return fun(ahead), fun(behind), ahead[i] - behind[i]


def _hidden(ahead: float, behind: float, centre: Callable[[], float]) -> bool:
    """Whether f is so large that rounding hides both its slope and its curvature."""
    least = VISIBLE * abs(ahead)
    return abs(ahead - behind) < least and abs(ahead - centre()) < least
