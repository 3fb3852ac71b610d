"""A sum of squares, f = ½‖r(x)‖², given by its residuals."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from math import inf, nan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import EPS, Matrix, Vector, as_array, as_vector, with_shape
from course_lib.core.numerics.factorisations import require_room
from course_lib.core.numerics.jacobian_differences import (
    NODES,
    NOISE_GAIN,
    TO_COEFFICIENTS,
    USABLE,
    Column,
    best_column,
)
from course_lib.core.numerics.norms import norm
from course_lib.core.numerics.sparse import is_structured
from course_lib.core.objective import Function, Objective

SAME_SHAPE = "The residuals, at every x,"
WITHOUT_J = "give ½‖r‖² and its gradient Jᵀr to cl.minimize, with method='l-bfgs'"


class SumOfSquares(Objective):
    """f(x) = ½‖r(x)‖². `jac` gives r's Jacobian, one row for each residual; else it is differenced.

    `f.residuals(x)` and `f.jacobian(x)` remember their latest point, and `calls` counts the rest.
    """

    def __init__(
        self,
        fun: Function,
        jac: Function | None = None,
        *,
        name: str = "f",
        size: int | None = None,
    ) -> None:
        self.given = Objective(fun, jac)  # refuses what is not a function
        self.calls: Counter[str] = Counter()
        self._latest: dict[str, tuple[bytes, Any]] = {}
        super().__init__(self._fun, self._jac, name=name, size=size)

    def residuals(self, x: ArrayLike) -> Vector:
        """r(x), as a fresh array."""
        return self._remembered("fun", self._residuals, x)

    def jacobian(self, x: ArrayLike) -> Matrix:
        """The m×n matrix J(x), as a fresh array."""
        return self._remembered("jac", self._jacobian, x)

    def rounding(self, x: Vector) -> Vector:
        """The rounding error to expect in each residual."""
        return rounding(x, self.residuals(x), self.jacobian(x))

    def differenced(self, x: ArrayLike) -> list[Column]:
        """The columns of J(x) by differences, whether or not a Jacobian was given."""
        return self._remembered("columns", self._columns, x)

    def probe(self, x: Vector, shape: tuple[int, ...]) -> Vector:
        """r at a point that is not an iterate: NaN, if it is outside the domain."""
        self.calls["fun"] += 1
        try:
            r = self.given.fun(x)
        except (ArithmeticError, ValueError):  # how `math` says that x is outside the domain
            return np.full(shape, nan)
        r = as_vector(r, "The residuals")
        if not np.isfinite(r).all():  # perhaps a lone inf or NaN
            return np.full(shape, nan)
        return with_shape(r, shape, SAME_SHAPE)

    def wrong_column(self, x: Vector) -> int | None:
        """The first column of a given Jacobian that differences contradict, if there is one."""
        if self.given.jac is not None:
            for i, (given, column) in enumerate(
                zip(self.jacobian(x).T, self.differenced(x), strict=True)
            ):
                doubt = 1e-4 * norm(column.slope) + 1e3 * column.roughness / column.step
                if column.error < USABLE and norm(given - column.slope) > doubt:
                    return i
        return None

    def _fun(self, x: Vector) -> Any:
        if x.ndim > 1:  # many points, as columns
            return np.sum(as_array(self.given.fun(x), "The residuals") ** 2, axis=0) / 2
        r = self.residuals(x)
        return r @ r / 2

    def _jac(self, x: Vector) -> Vector:
        return self.residuals(x) @ self.jacobian(x)

    def _residuals(self, x: Vector) -> Vector:
        self.calls["fun"] += 1
        return as_vector(self.given.fun(x), "The residuals")

    def _jacobian(self, x: Vector) -> Matrix:
        self.calls["jac"] += 1
        shape = self.residuals(x).size, x.size
        require_room(x.size, WITHOUT_J, rows=shape[0])
        if self.given.jac is None:
            return np.array([column.slope for column in self.differenced(x)]).T
        if is_structured(J := self.given.jac(x)):
            raise ValueError(f"These methods need a dense Jacobian. Convert it, or {WITHOUT_J}.")
        J = as_array(J, "The Jacobian")
        if shape[0] == 1 and J.shape == x.shape:  # the gradient of a lone residual
            return J[None]
        return with_shape(J, shape, "The Jacobian")

    def _columns(self, x: Vector) -> list[Column]:
        r = self.residuals(x)
        with np.errstate(all="ignore"):
            return [best_column(partial(self._column, x, r, i), x[i]) for i in range(x.size)]

    def _column(self, x: Vector, r: Vector, i: int, h: float) -> Column:
        """Pass a polynomial through r and six probes. Its two highest terms measure the error."""
        points = np.tile(x, (NODES.size, 1))
        points[:, i] += h * NODES
        c = TO_COEFFICIENTS @ (np.array([self.probe(point, r.shape) for point in points]) - r)
        if not np.isfinite(c).all():
            return Column(c[0] * nan, h, nan, nan)
        c[0, np.abs(c[0]) < 16 * EPS * np.abs(c[1])] = 0  # r is even about x
        roughness = max(norm(c[4:].ravel()) / NOISE_GAIN, EPS * norm(r) / 2)
        change = norm(c[:2].ravel())
        return Column(c[0] / h, h, roughness, NOISE_GAIN * roughness / change if change else inf)

    def _remembered(self, name: str, function: Callable[[Vector], Any], x: ArrayLike) -> Any:
        point = self._point(x)
        key, latest = point.tobytes(), self._latest.get(name)
        if latest is None or latest[0] != key:
            latest = self._latest[name] = key, function(point)
        return latest[1].copy()


def rounding(x: Vector, r: Vector, J: Matrix) -> Vector:
    """The error in each residual from rounding it, and the terms Jᵢⱼxⱼ that cancel within it."""
    return 2 * EPS * (np.abs(r) + np.abs(J) @ np.abs(x))
