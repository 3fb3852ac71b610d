"""How much of a computed function's value is rounding error or noise."""

from collections.abc import Callable

import numpy as np

from course_lib.core.inputs import ROUNDING, Vector
from course_lib.core.numerics.jacobian_differences import NODES

NEAR = (1e-13, 1e-11)  # spacings of the probes, as fractions of x
FURTHER = (1e-9, 1e-7, 1e-5, 1e-3)  # and as fractions of the variables' sizes
MARGIN = 8  # a change in f is believed if it is this many times the scatter of its values
ALIKE = 10  # noise changes less than this from one spacing to the next, and any shape of f more


def noise_in(
    fun: Callable[[Vector], float], x: Vector, value: float, sizes: Vector, side: int = 0
) -> float:
    """The least change in `fun` to believe, from the scatter of close values about a parabola.

    Where terms cancel, as in exp(x) − 1 − x, one of them can be constant over the closest probes.
    So wider ones are heard too, if two spacings agree. With a `side` of ±1, all lie on that side.
    """
    signs, nodes = np.resize([1, -0.7, -0.9], x.size), NODES + 2 * side
    moves = [*(spacing * np.abs(x) for spacing in NEAR), *(spacing * sizes for spacing in FURTHER)]
    scatter, before = 0.0, None
    for move in moves:
        changes = np.array([fun(x + t * signs * move) for t in nodes]) - value
        if not np.isfinite(changes).all():
            break
        if not np.ptp(changes):
            continue
        latest = float(np.abs(np.polyval(np.polyfit(NODES, changes, 2), NODES) - changes).max())
        if before is None or latest <= ALIKE * before:
            scatter = max(scatter, latest)
        before = latest
    return max(ROUNDING * abs(value), MARGIN * scatter)
