"""Variables that have no effect at a point, as when a peak is started far from its data."""

from collections.abc import Callable, Iterator

import numpy as np

from course_lib.core.inputs import ROUNDING, Vector
from course_lib.core.numerics.gradient_differences import VISIBLE, moved, with_entry
from course_lib.core.step import Step

NEARBY = 1e-2  # of a variable's size: one that changes nothing over this distance is idle
FAR_FACTORS = 2.0 ** np.arange(1, 41)


def far_points(x: Vector, i: int) -> Iterator[Vector]:
    """x with a much larger or smaller xᵢ."""
    for factor in FAR_FACTORS:
        yield from (with_entry(x, i, (x[i] or 1.0) * scale) for scale in (factor, 1 / factor))


def idle_variables(f: Callable[[Vector], float], step: Step) -> list[int]:
    """Those on which f does not depend, around the step's x."""
    reach, rounding = NEARBY * np.maximum(np.abs(step.x), 1), ROUNDING * abs(step.fun)
    return [
        i
        for i, h in enumerate(reach)
        if abs(step.grad[i]) * h <= rounding
        and all(abs(f(moved(step.x, i, t)) - step.fun) <= rounding for t in (h, -h))
    ]


def is_lower_far_off(f: Callable[[Vector], float], step: Step, i: int) -> bool:
    """Whether some quite different xᵢ lowers f."""
    return any(f(x) < step.fun - VISIBLE * abs(step.fun) for x in far_points(step.x, i))
