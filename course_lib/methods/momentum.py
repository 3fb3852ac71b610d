"""Gradient steps that keep part of the previous step."""

from collections.abc import Iterator
from math import nan, sqrt

from course_lib.core.inputs import Vector
from course_lib.core.numerics.factorisations import curvature
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic
from course_lib.core.step import Step
from course_lib.methods.line_search import Search, StepRule, one_over_L


def heavy_ball(
    f: Objective, x: Vector, *, step: StepRule = one_over_L, momentum: float = 0.9
) -> Iterator[Step]:
    """x⁺ = x − αg + β(x − x⁻), where α is `step` and β is `momentum`."""
    search, previous = Search(f, step), x
    while True:
        g = f.gradient(x)
        yield Step(x, f(x), g)
        alpha = search(x, -g)  # a number given as `step` is simply returned
        x_new = x - alpha * g + momentum * (x - previous)
        if search.leaves_domain(x_new):  # then do without the momentum
            x_new = x - alpha * g
        x, previous = x_new, x


def nesterov(
    f: Objective,
    x: Vector,
    *,
    step: StepRule = one_over_L,
    momentum: float | None = None,
    restart: bool = False,
) -> Iterator[Step]:
    """A gradient step from the look-ahead y. With no `momentum`, β rises towards 1."""
    search, previous, t = Search(f, step), x, 0.0
    while True:
        t, t_before = (1 + sqrt(1 + 4 * t**2)) / 2, t
        beta = (t_before - 1) / t if momentum is None else momentum
        y = x + beta * (x - previous)
        if search.leaves_domain(y):  # then do without the momentum
            y = x
        yield Step(x, f(x), f.gradient(x), y=y, beta=beta)  # ∇f(x) is only for stopping
        g = f.gradient(y)
        alpha = search(y, -g)
        x, previous = y - alpha * g, x
        if restart and g @ (x - previous) > 0:  # the momentum is carrying x uphill
            previous, t = x, 0.0


def tuned_momentum(f: Quadratic, x: Vector) -> Iterator[Step]:
    """Heavy ball on a quadratic, with the α and β that make f least at each step."""
    p, alpha, beta = 0 * x, nan, nan
    while True:
        g = f.gradient(x)
        yield Step(x, f(x), g, alpha=alpha, beta=beta)
        Ag = f.A @ g
        gAg, gAp, pAp = curvature(g, Ag), p @ Ag, p @ (f.A @ p)
        D = gAg * pAp - gAp**2
        if D > 0:
            alpha = ((g @ g) * pAp - (g @ p) * gAp) / D
            beta = ((g @ g) * gAp - (g @ p) * gAg) / D
        else:  # the first step: there is no p yet
            alpha, beta = (g @ g) / gAg, 0
        p = -alpha * g + beta * p
        x = x + p
