"""Nonlinear conjugate gradients: one loop, and the formulas for β."""

from collections.abc import Callable, Iterator
from itertools import count
from math import nan

from course_lib.core.inputs import Vector
from course_lib.core.objective import Objective
from course_lib.core.step import Step
from course_lib.methods.line_search import Search, StepRule, close_wolfe

Formula = Callable[[Vector, Vector, Vector], float]


def fletcher_reeves(g: Vector, g_new: Vector, d: Vector) -> float:
    return (g_new @ g_new) / (g @ g)


def polak_ribiere(g: Vector, g_new: Vector, d: Vector) -> float:
    return g_new @ (g_new - g) / (g @ g)


def polak_ribiere_plus(g: Vector, g_new: Vector, d: Vector) -> float:
    return max(polak_ribiere(g, g_new, d), 0)


def hestenes_stiefel(g: Vector, g_new: Vector, d: Vector) -> float:
    return g_new @ (g_new - g) / (d @ (g_new - g))


def nonlinear_cg(
    f: Objective,
    x: Vector,
    *,
    formula: Formula = polak_ribiere_plus,
    step: StepRule = close_wolfe,
    period: int | None = None,
    reset: bool = True,
) -> Iterator[Step]:
    """Searches along −g + βd.

    It restarts every `period` steps, and with `reset` if d is uphill.
    """
    search, g = Search(f, step), f.gradient(x)
    d, alpha, beta = -g, nan, nan
    for k in count(1):
        yield Step(x, f(x), g, d=d, alpha=alpha, beta=beta)
        alpha = search(x, d)
        x = x + alpha * d
        g_new = f.gradient(x)
        beta = 0 if period and k % period == 0 else formula(g, g_new, d)
        if reset and not g_new @ (-g_new + beta * d) < 0:
            beta = 0
        g, d = g_new, -g_new + beta * d
