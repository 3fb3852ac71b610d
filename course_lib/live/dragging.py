"""Stopping a dragged ring at the edge of the values that a figure allows."""

from collections.abc import Callable

import numpy as np

from course_lib.core.inputs import Vector

NEAR_ENOUGH = 2.0  # pixels


def last_allowed(allowed: Callable[[Vector], bool], good: Vector, bad: Vector) -> Vector:
    """By bisection, a pixel on the way from `good` to `bad` that is next to one not allowed."""
    distance = np.hypot(*(bad - good))
    if distance <= NEAR_ENOUGH:
        return good
    # While the pointer wanders outside, the ring is at the edge already: one trial shows that.
    trial = good + (bad - good) * NEAR_ENOUGH / distance
    while np.hypot(*(bad - good)) > NEAR_ENOUGH * 1.01:
        good, bad = (trial, bad) if allowed(trial) else (good, trial)
        trial = (good + bad) / 2
    return good
