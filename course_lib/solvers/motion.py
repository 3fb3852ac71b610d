"""Telling from the iterates alone that a run has blown up, or has come to rest."""

from math import inf
from typing import Any

import numpy as np

from course_lib.core.inputs import Vector
from course_lib.core.numerics.norms import norm
from course_lib.core.step import Step

RUNAWAY = 1e30  # growth of x or f, against the start, that counts as divergence
PATIENCE = 10  # steps in a row without movement or progress that count as rest, at least
PATIENT_FRACTION = 1 / 4  # of the run so far, if that is more: long runs have long plateaus
STILL = 1e-8  # a move below this fraction of x, which is half its digits, counts as none
LEVEL = 1e-14  # and so does a change in f below this fraction of it
LONG_STEPS = "f is higher than at the start: the steps may be too long."


class Motion:
    """Follows one run, on f, from its `first` step."""

    def __init__(self, f: Any, first: Step) -> None:
        self._f = f
        self._farthest = RUNAWAY * max(1.0, norm(first.x))
        self._largest_value = RUNAWAY * max(1.0, abs(first.fun))
        self._lowest_value = self._lowest_measure = inf
        self._idle = self._crawling = 0

    @property
    def is_crawling(self) -> bool:
        """Whether, for many steps, either x or f has hardly changed."""
        return self._crawling >= PATIENCE

    def has_blown_up(self, step: Step) -> bool:
        return abs(step.fun) > self._largest_value or norm(step.x) > self._farthest

    def has_come_to_rest(self, k: int, step: Step, previous: Step, measure: float) -> bool:
        """Whether, for many steps, x has stood still and neither f nor `measure` has fallen."""
        moved = _has_moved(step.x, previous.x)
        # A large constant can hide the fall in f, while an exact gradient still leads on.
        level = abs(step.fun - previous.fun) <= LEVEL * abs(step.fun)
        crawls = measure >= self._lowest_measure if level else not moved
        self._crawling = self._crawling + 1 if crawls else 0
        progress = step.fun < self._lowest_value or measure < self._lowest_measure
        self._lowest_value = min(step.fun, self._lowest_value)
        self._lowest_measure = min(measure, self._lowest_measure)
        if progress or moved:
            self._idle = 0
            return False
        self._idle += 1
        patience = max(PATIENCE, int(PATIENT_FRACTION * k))
        if self._idle < patience or self._idle <= self._pass_length(step):
            return False
        self._idle = 0
        return True

    def _pass_length(self, step: Step) -> int:
        """The number of residuals, if the step used only one `row`: any other may yet move x."""
        residuals = getattr(self._f, "residuals", None) if "row" in step.extras else None
        return residuals(step.x).size if residuals else 0


def _has_moved(x: Vector, before: Vector) -> bool:
    move = x - before
    if move.dot(move) > STILL**2 * x.size * x.dot(x):  # quicker, and it implies the test below
        return True
    return bool(np.abs(move).max() > STILL * np.abs(x).max())
