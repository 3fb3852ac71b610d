"""Methods for f = ½‖r(x)‖², which replace the residuals r by their linear model r + Jd."""

from collections.abc import Iterator
from math import nan

import numpy as np

from course_lib.core.inputs import Vector
from course_lib.core.step import Step
from course_lib.core.sum_of_squares import SumOfSquares
from course_lib.methods.line_search import Search, StepRule


def gauss_newton(f: SumOfSquares, x: Vector, *, step: StepRule = 1.0) -> Iterator[Step]:
    """Steps along the d that minimises ‖r + Jd‖, in full unless `step` is a search."""
    search, alpha = Search(f, step), nan
    while True:
        r, J = f.residuals(x), f.jacobian(x)
        yield Step(x, r @ r / 2, J.T @ r, alpha=alpha)
        d = np.linalg.lstsq(J, -r)[0]
        alpha = search(x, d)
        x = x + alpha * d
