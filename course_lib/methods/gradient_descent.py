"""Gradient descent and its close relatives."""

from collections import deque
from collections.abc import Iterator
from itertools import cycle
from math import nan

import numpy as np

from course_lib.core.inputs import Vector
from course_lib.core.numerics.factorisations import curvature, positive_diagonal
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic
from course_lib.core.step import Step
from course_lib.methods.line import Line
from course_lib.methods.line_search import Search, StepRule, backtracking, exact
from course_lib.methods.step_rules import nonmonotone


def gradient_descent(
    f: Objective,
    x: Vector,
    *,
    step: StepRule = backtracking,
) -> Iterator[Step]:
    """Steps along −∇f. `step` is a fixed length α, or a line search that chooses one."""
    search, alpha = Search(f, step), nan
    while True:
        g = f.gradient(x)
        yield Step(x, f(x), g, alpha=alpha)
        alpha = search(x, -g)
        x = x - alpha * g


def barzilai_borwein(f: Objective, x: Vector, *, memory: int = 50) -> Iterator[Step]:
    """Steps along −g of length sᵀs/sᵀy, from the last step s and its change y in g.

    f may rise, but a step is halved until it ends below the highest of the last
    `memory` values.
    """
    g, alpha, recent = f.gradient(x), nan, deque[float](maxlen=memory)
    s = y = 0 * x
    while True:
        yield Step(x, f(x), g, alpha=alpha)
        recent.append(f(x))
        phi = Line(f, x, -g)
        if s @ y > 0:
            alpha = nonmonotone(phi, first=(s @ s) / (s @ y), ceiling=max(recent))
        else:  # the first step, or no positive curvature along the last one
            alpha = exact(phi)
        s = -alpha * g
        g_new = f.gradient(x + s)
        x, g, y = x + s, g_new, g_new - g


def scaled_descent(f: Objective, x: Vector, *, step: StepRule = backtracking) -> Iterator[Step]:
    """Gradient descent with each gᵢ divided by ∂²f/∂xᵢ², which corrects the units of xᵢ."""
    search, alpha = Search(f, step), nan
    while True:
        g = f.gradient(x)
        yield Step(x, f(x), g, alpha=alpha)
        d = -g / positive_diagonal(f.hessian(x))
        alpha = search(x, d)
        x = x + alpha * d


def coordinate_descent(f: Quadratic, x: Vector) -> Iterator[Step]:
    """Minimises a quadratic over one coordinate at each step, in turn (Gauss–Seidel)."""
    for i in cycle(range(x.size)):
        g = f.gradient(x)
        yield Step(x, f(x), g)
        axis = 1.0 * (np.arange(x.size) == i)
        x = x - g[i] / curvature(axis, f.A @ axis) * axis  # the divisor is Aᵢᵢ
