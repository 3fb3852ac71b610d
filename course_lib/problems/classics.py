"""Benchmarks that anyone can rebuild: twelve classic sums of squares, and a made-up data set.

The twelve are from Moré, Garbow and Hillstrom, "Testing unconstrained optimization software"
(1981). Here f = ½‖r‖², so each value is half of theirs.
"""

from collections.abc import Callable
from math import pi, sqrt

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import Matrix, Vector, as_vector
from course_lib.core.objective import Function
from course_lib.core.sum_of_squares import SumOfSquares

__all__ = ["classic_problems", "portable_data"]


class Classic(SumOfSquares):
    """A sum of squares with its standard `start`, its least value `optimum`, and an exact Hessian.

    `bend(x, r)` is Σ rᵢ∇²rᵢ(x), the part of the Hessian that Gauss–Newton leaves out.
    """

    def __init__(
        self,
        name: str,
        start: ArrayLike,
        residuals: Function,
        jacobian: Function,
        bend: Callable[[Vector, Vector], ArrayLike],
        optimum: float = 0.0,
    ) -> None:
        self.start, self.optimum, self._bend = as_vector(start, "The start"), optimum, bend
        super().__init__(residuals, jacobian, name=name, size=self.start.size)
        self.hess = self._hess

    def _hess(self, x: Vector) -> Matrix:
        J = self.jacobian(x)
        return J.T @ J + np.asarray(self._bend(x, self.residuals(x)))


def classic_problems() -> list[Classic]:
    """Twelve test problems in 2 to 10 variables, each with a `name`, `start` and `optimum`."""
    return [
        _rosenbrock(),
        _freudenstein_roth(),
        _powell_badly_scaled(),
        _brown_badly_scaled(),
        _beale(),
        _helical_valley(),
        _box(),
        _powell_singular(),
        _wood(),
        _brown_dennis(),
        _variably_dimensioned(10),
        _boundary_value(10),
    ]


def portable_data() -> tuple[Matrix, Vector]:
    """Made-up data (A, b) for logistic regression, which any language can rebuild exactly.

    Each draw sets s ← 48271·s mod (2³¹ − 1), from s = 1, and gives u = s/(2³¹ − 1). Row by row for
    1000 rows, feature j = 1, …, 30 is 1 if u < 0.5/j, and else 0; a final 1 is for the intercept.
    Then each row a gets the label +1 if u < 1/(1 + exp(−aᵀw)), and else −1, where wⱼ = 2(−1)ʲ
    and the intercept is 0.
    """
    rows, j, modulus = 1000, np.arange(1, 31), 2**31 - 1
    state, u = 1, np.empty(rows * (j.size + 1))
    for i in range(u.size):
        state = 48271 * state % modulus
        u[i] = state / modulus
    features = 1.0 * (u[:-rows].reshape(rows, j.size) < 0.5 / j)
    chance = 1 / (1 + np.exp(-features @ (2 * (-1.0) ** j)))
    return np.column_stack([features, np.ones(rows)]), np.where(u[-rows:] < chance, 1.0, -1.0)


def _rosenbrock() -> Classic:
    """A curved valley."""
    return Classic(
        "Rosenbrock",
        [-1.2, 1],
        lambda x: [10 * (x[1] - x[0] ** 2), 1 - x[0]],
        lambda x: [[-20 * x[0], 10], [-1, 0]],
        lambda x, r: [[-20 * r[0], 0], [0, 0]],
    )


def _freudenstein_roth() -> Classic:
    """Least at (5, 4), with a local minimum of 24.49 nearer to the start."""
    return Classic(
        "Freudenstein–Roth",
        [0.5, -2],
        lambda x: [
            x[0] - 13 + ((5 - x[1]) * x[1] - 2) * x[1],
            x[0] - 29 + ((1 + x[1]) * x[1] - 14) * x[1],
        ],
        lambda x: [[1, (10 - 3 * x[1]) * x[1] - 2], [1, (2 + 3 * x[1]) * x[1] - 14]],
        lambda x, r: [[0, 0], [0, r[0] * (10 - 6 * x[1]) + r[1] * (2 + 6 * x[1])]],
    )


def _powell_badly_scaled() -> Classic:
    """Least near (10⁻⁵, 9)."""
    return Classic(
        "Powell badly scaled",
        [0, 1],
        lambda x: [1e4 * x[0] * x[1] - 1, np.exp(-x[0]) + np.exp(-x[1]) - 1.0001],
        lambda x: [1e4 * x[::-1], -np.exp(-x)],
        lambda x, r: 1e4 * r[0] * (1 - np.eye(2)) + r[1] * np.diag(np.exp(-x)),
    )


def _brown_badly_scaled() -> Classic:
    """Least at (10⁶, 2·10⁻⁶)."""
    return Classic(
        "Brown badly scaled",
        [1, 1],
        lambda x: [x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2],
        lambda x: [[1, 0], [0, 1], x[::-1]],
        lambda x, r: [[0, r[2]], [r[2], 0]],
    )


def _beale() -> Classic:
    """Least at (3, ½), with valleys that lead off to infinity."""

    def bend(x: Vector, r: Vector) -> ArrayLike:
        mixed = r @ [1, 2 * x[1], 3 * x[1] ** 2]
        return [[0, mixed], [mixed, x[0] * (2 * r[1] + 6 * x[1] * r[2])]]

    return Classic(
        "Beale",
        [1, 1],
        lambda x: [y - x[0] * (1 - x[1] ** i) for i, y in enumerate([1.5, 2.25, 2.625], start=1)],
        lambda x: [[x[1] ** i - 1, i * x[0] * x[1] ** (i - 1)] for i in (1, 2, 3)],
        bend,
    )


def _helical_valley() -> Classic:
    """A valley that winds round the third axis, down to (1, 0, 0)."""

    def residuals(x: Vector) -> ArrayLike:
        turns = np.arctan2(x[1], x[0]) / (2 * pi)
        turns = turns + (turns < -0.25)  # the jump is at x₁ = 0, x₂ < 0, away from the start
        return [10 * (x[2] - 10 * turns), 10 * (np.hypot(x[0], x[1]) - 1), x[2]]

    def frame(x: Vector) -> tuple[float, Vector, Vector]:
        """The distance from the axis, and the unit vectors away from it and round it."""
        radius = np.hypot(x[0], x[1])
        return radius, np.array([x[0], x[1], 0]) / radius, np.array([-x[1], x[0], 0]) / radius

    def jacobian(x: Vector) -> ArrayLike:
        (radius, out, around), up = frame(x), np.array([0.0, 0, 1])
        return [10 * up - 50 / (pi * radius) * around, 10 * out, up]

    def bend(x: Vector, r: Vector) -> ArrayLike:
        radius, out, around = frame(x)
        twist = 50 / (pi * radius**2) * (np.outer(out, around) + np.outer(around, out))
        return r[0] * twist + r[1] * 10 / radius * np.outer(around, around)

    return Classic("helical valley", [-1, 0, 0], residuals, jacobian, bend)


def _box() -> Classic:
    """A fit of two exponentials. It is exact at (1, 10, 1), and on a whole line besides."""
    t = np.arange(1, 11) / 10
    data = np.exp(-t) - np.exp(-10 * t)
    return Classic(
        "Box",
        [0, 10, 20],
        lambda x: np.exp(-t * x[0]) - np.exp(-t * x[1]) - x[2] * data,
        lambda x: np.column_stack([-t * np.exp(-t * x[0]), t * np.exp(-t * x[1]), -data]),
        lambda x, r: np.diag([r * t**2 @ np.exp(-t * x[0]), -r * t**2 @ np.exp(-t * x[1]), 0]),
    )


def _powell_singular() -> Classic:
    """Least at 0, where the Hessian has rank 2."""
    u, v, c = np.array([0.0, 1, -2, 0]), np.array([1.0, 0, 0, -1]), sqrt(5)
    return Classic(
        "Powell singular",
        [3, -1, 0, 1],
        lambda x: [x[0] + 10 * x[1], c * (x[2] - x[3]), (u @ x) ** 2, sqrt(10) * (v @ x) ** 2],
        lambda x: [[1, 10, 0, 0], [0, 0, c, -c], 2 * (u @ x) * u, 2 * sqrt(10) * (v @ x) * v],
        lambda x, r: 2 * r[2] * np.outer(u, u) + 2 * sqrt(10) * r[3] * np.outer(v, v),
    )


def _wood() -> Classic:
    """Two coupled Rosenbrock valleys, with a saddle on the way to (1, 1, 1, 1)."""
    a, c = sqrt(90), sqrt(10)
    return Classic(
        "Wood",
        [-3, -1, -3, -1],
        lambda x: [
            10 * (x[1] - x[0] ** 2),
            1 - x[0],
            a * (x[3] - x[2] ** 2),
            1 - x[2],
            c * (x[1] + x[3] - 2),
            (x[1] - x[3]) / c,
        ],
        lambda x: [
            [-20 * x[0], 10, 0, 0],
            [-1, 0, 0, 0],
            [0, 0, -2 * a * x[2], a],
            [0, 0, -1, 0],
            [0, c, 0, c],
            [0, 1 / c, 0, -1 / c],
        ],
        lambda x, r: np.diag([-20 * r[0], 0, -2 * a * r[2], 0]),
    )


def _brown_dennis() -> Classic:
    """A fit whose residuals stay large."""
    t = np.arange(1, 21) / 5
    U = np.column_stack([t**0, t, 0 * t, 0 * t])
    V = np.column_stack([0 * t, 0 * t, t**0, np.sin(t)])
    p, q = np.exp(t), np.cos(t)
    return Classic(
        "Brown–Dennis",
        [25, 5, -5, -1],
        lambda x: (U @ x - p) ** 2 + (V @ x - q) ** 2,
        lambda x: 2 * (U.T * (U @ x - p) + V.T * (V @ x - q)).T,
        lambda x, r: 2 * (U.T * r @ U + V.T * r @ V),
        optimum=85822.2016263563 / 2,
    )


def _variably_dimensioned(n: int) -> Classic:
    """A round bowl at (1, …, 1), with one very steep direction added."""
    j = np.arange(1.0, n + 1)
    return Classic(
        "variably dimensioned",
        1 - j / n,
        lambda x: [*(x - 1), j @ (x - 1), (j @ (x - 1)) ** 2],
        lambda x: np.vstack([np.eye(n), j, 2 * (j @ (x - 1)) * j]),
        lambda x, r: 2 * r[-1] * np.outer(j, j),
    )


def _boundary_value(n: int) -> Classic:
    """u″ = (u + t + 1)³/2 with u(0) = u(1) = 0, by differences on n points."""
    h = 1 / (n + 1)
    t = h * np.arange(1, n + 1)
    D = 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    return Classic(
        "boundary value",
        t * (t - 1),
        lambda x: D @ x + h**2 / 2 * (x + t + 1) ** 3,
        lambda x: D + np.diag(1.5 * h**2 * (x + t + 1) ** 2),
        lambda x, r: np.diag(3 * h**2 * r * (x + t + 1)),
    )
