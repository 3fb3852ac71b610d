"""Small functions with several stationary points, or with one that its Hessian cannot classify."""

import numpy as np

from course_lib.core.inputs import Matrix, Vector
from course_lib.core.objective import Objective
from course_lib.problems.univariate import (
    Univariate,
)


def two_wells() -> Objective:
    """x₁⁴/4 + x₁³/6 − 3x₁²/4 + 3x₂²/4, with three stationary points on the first axis.

    They are the minimiser (−1.5, 0), a saddle at (0, 0) and a local minimiser at (1, 0).
    """
    w = double_well().derivative
    return Objective(
        lambda x: w(x[0], 0) + 0.75 * x[1] ** 2,
        lambda x: np.array([w(x[0], 1), 1.5 * x[1]]),
        lambda x: np.diag([w(x[0], 2), 1.5]),
        name="two wells",
        size=2,
    )


def double_well() -> Univariate:
    """The two wells, cut along the first axis."""
    return Univariate(
        [
            lambda x: x**4 / 4 + x**3 / 6 - 0.75 * x**2,
            lambda x: x * (x + 1.5) * (x - 1),
            lambda x: 3 * x**2 + x - 1.5,
            lambda x: 6 * x + 1,
        ],
        name="two wells",
    )


def shelf() -> Objective:
    """x₁³ + x₂²: at 0 the gradient vanishes and the Hessian is semidefinite, yet f falls on."""
    return Objective(
        lambda x: x[0] ** 3 + x[1] ** 2,
        lambda x: np.array([3 * x[0] ** 2, 2 * x[1]]),
        lambda x: np.diag([6 * x[0], 2]),
        name="x₁³ + x₂²",
        size=2,
    )


def crossed_valleys() -> Objective:
    """x₁²x₂²: least at 0, and convex in no neighbourhood of it."""
    return Objective(
        lambda x: (x[0] * x[1]) ** 2,
        lambda x: 2 * x[0] * x[1] * x[::-1],
        lambda x: 2 * np.array([[x[1] ** 2, 2 * x[0] * x[1]], [2 * x[0] * x[1], x[0] ** 2]]),
        name="x₁²x₂²",
        size=2,
    )


def twin_wells() -> Objective:
    """x₁²/2 + x₂⁴/4 − x₂²/2, with minimisers (0, ±1) and a saddle between them."""
    return Objective(
        lambda x: x[0] ** 2 / 2 + x[1] ** 4 / 4 - x[1] ** 2 / 2,
        lambda x: np.array([x[0], x[1] ** 3 - x[1]]),
        lambda x: np.diag([1, 3 * x[1] ** 2 - 1]),
        name="the twin wells",
        size=2,
    )


def himmelblau() -> Objective:
    """(x₁² + x₂ − 11)² + (x₁ + x₂² − 7)²: four minimisers, four saddles and a local maximum.

    Its `fun`, `jac` and `hess` also take many points at once, as columns.
    """

    def gradient(x: Vector) -> Vector:
        u, v = x[0] ** 2 + x[1] - 11, x[0] + x[1] ** 2 - 7
        return np.array([4 * x[0] * u + 2 * v, 2 * u + 4 * x[1] * v])

    def hessian(x: Vector) -> Matrix:
        mixed = 4 * (x[0] + x[1])
        return np.array(
            [[12 * x[0] ** 2 + 4 * x[1] - 42, mixed], [mixed, 12 * x[1] ** 2 + 4 * x[0] - 26]]
        )

    return Objective(
        lambda x: (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2,
        gradient,
        hessian,
        name="Himmelblau's function",
        size=2,
    )
