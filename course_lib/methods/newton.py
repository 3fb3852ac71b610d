"""Newton's method: pure, damped by the decrement, and safeguarded by a line search."""

from collections.abc import Iterator
from math import nan

from numpy import sqrt

from course_lib.core.inputs import Vector
from course_lib.core.numerics.factorisations import descent_direction, newton_direction, solve_spd
from course_lib.core.objective import Objective
from course_lib.core.step import Step
from course_lib.methods.line_search import Search, StepRule, backtracking


def pure_newton(f: Objective, x: Vector) -> Iterator[Step]:
    """Full steps to the stationary point of the quadratic model, wherever that is."""
    while True:
        g = f.gradient(x)
        d, decrement = newton_direction(f.hessian(x), g)
        yield Step(x, f(x), g, decrement=decrement)
        x = x + d


def damped_newton(f: Objective, x: Vector) -> Iterator[Step]:
    """Newton steps divided by 1 + λ. On a self-concordant f, each gains ω(λ) or more."""
    while True:
        g = f.gradient(x)
        d = -solve_spd(f.hessian(x), g)
        decrement = sqrt(-g @ d)
        yield Step(x, f(x), g, decrement=decrement)
        x = x + d / (1 + decrement)


def newton(f: Objective, x: Vector, *, step: StepRule = backtracking) -> Iterator[Step]:
    """Newton steps with a line search, shifting a Hessian to be positive definite."""
    search, alpha = Search(f, step), nan
    while True:
        g = f.gradient(x)
        d, decrement = descent_direction(f.hessian(x), g)
        yield Step(x, f(x), g, decrement=decrement, alpha=alpha)
        alpha = search(x, d)
        x = x + alpha * d
