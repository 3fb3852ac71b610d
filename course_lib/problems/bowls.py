"""Valleys, straight and curved."""

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import Matrix, Vector, positive, whole, with_shape
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic


def bowl(kappa: float, angle: float = 0.0, centre: ArrayLike = (0, 0)) -> Quadratic:
    """A quadratic in two variables with eigenvalues 1 and κ, and its minimiser at `centre`.

    The flat direction makes `angle` degrees with the first axis.
    """
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    Q = np.array([[c, -s], [s, c]])
    A = Q * [1, positive(kappa, "kappa")] @ Q.T
    return Quadratic(A, A @ with_shape(centre, (2,), "The centre"))


def rosenbrock(n: int = 2) -> Objective:
    """Σ 100(xᵢ₊₁ − xᵢ²)² + (1 − xᵢ)², a curved valley that is least at (1, …, 1)."""

    def value(x: Vector) -> float:
        return (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum(axis=0)

    def gradient(x: Vector) -> Vector:
        g, wall = np.zeros(x.size), 200 * (x[1:] - x[:-1] ** 2)
        g[1:] = wall
        g[:-1] -= 2 * (x[:-1] * wall + 1 - x[:-1])
        return g

    def hessian(x: Vector) -> Matrix:
        H = np.diag(-400 * x[:-1], 1) + np.diag(-400 * x[:-1], -1)
        H[1:, 1:] += 200 * np.eye(x.size - 1)
        H[:-1, :-1] += np.diag(1200 * x[:-1] ** 2 - 400 * x[1:] + 2)
        return H

    return Objective(value, gradient, hessian, name="Rosenbrock's function", size=whole(n, "n", 2))


def gentle_valley() -> Objective:
    """3(x₂ − x₁²)² + (1 − x₁)²: Rosenbrock's valley, with walls low enough to draw."""

    def gradient(x: Vector) -> Vector:
        wall = 6 * (x[1] - x[0] ** 2)
        return np.array([-2 * (x[0] * wall + 1 - x[0]), wall])

    return Objective(
        lambda x: 3 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2,
        gradient,
        lambda x: np.array([[36 * x[0] ** 2 - 12 * x[1] + 2, -12 * x[0]], [-12 * x[0], 6]]),
        name="the gentle valley",
        size=2,
    )


def quartic_bowl(n: int, weight: float = 1.0) -> Objective:
    """Σ xᵢ⁴/4 + aᵢxᵢ²/2 over i = 1, …, n, with aᵢ = weight·(i + ½). It is least at 0.

    It is strongly convex if weight > 0. With weight = 0 its Hessian vanishes at the minimiser.
    """
    n = whole(n, "n", least=1)
    a = positive(weight, "weight", or_zero=True) * (np.arange(n) + 1.5)
    return Objective(
        lambda x: (x**4).sum(axis=0) / 4 + a @ x**2 / 2,
        lambda x: x**3 + a * x,
        lambda x: np.diag(3 * x**2 + a),
        name="the quartic bowl",
        size=n,
    )


def exponential_bowl() -> Objective:
    """Σ wᵢ(exp xᵢ − 1 − xᵢ) with w = (0.8, 0.4). It is least at 0, so tiny errors stay visible."""
    w = np.array([0.8, 0.4])
    return Objective(
        lambda x: w @ (np.expm1(x) - x),
        lambda x: w * np.expm1(x),
        lambda x: np.diag(w * np.exp(x)),
        name="the exponential bowl",
        size=2,
    )
