"""A sum of squares, f = ½‖r(x)‖², given by its residuals."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from math import nan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.domain import call_with_vector, value_or_nan
from course_lib.core.inputs import EPS, Matrix, Vector, as_array, as_vector, brief, with_shape
from course_lib.core.numerics.factorisations import require_room
from course_lib.core.numerics.jacobian_differences import (
    USABLE,
    Column,
    best_column,
    quick_jacobian,
)
from course_lib.core.numerics.norms import norm
from course_lib.core.numerics.sparse import is_structured
from course_lib.core.objective import Function, Objective, other_starts

SAME_SHAPE = "The residuals, at every x,"
MANY_ROWS = 2000  # from here on, the residuals take longer than the bookkeeping round them
# A given column is wrong if it is off by this fraction, and by this many times the noise.
WRONG_BY, WRONG_BY_NOISE = 1e-4, 1e3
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
        self._quickly = True
        self._masked: Any = None  # the indices of the residuals that are left out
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

    def rounding_of_value(self, x: Vector) -> float:
        """The rounding error to expect in f(x): the sum of |rᵢ| times that in rᵢ."""
        r, J = np.abs(self.residuals(x)), self.jacobian(x)
        return 2 * EPS * float(r @ r + r @ np.abs(J, out=J) @ np.abs(x))

    def differenced(self, x: ArrayLike) -> list[Column]:
        """The columns of J(x) by differences, whether or not a Jacobian was given."""
        return self._remembered("columns", self._columns, x)

    def probe(self, x: Vector, shape: tuple[int, ...]) -> Vector:
        """r at a point that is not an iterate: NaN, if it is outside the domain."""
        self.calls["fun"] += 1
        r = self._without_masked(value_or_nan(self.given.fun, x))
        if not np.isfinite(r).all():  # perhaps a lone inf or NaN
            return np.full(shape, nan)
        return with_shape(r, shape, SAME_SHAPE)

    def wrong_column(self, x: Vector) -> int | None:
        """The first column of a given Jacobian that differences contradict, if there is one."""
        if self.given.jac is not None:
            for i, (given, column) in enumerate(
                zip(self.jacobian(x).T, self.differenced(x), strict=True)
            ):
                doubt = (
                    WRONG_BY * norm(column.slope) + WRONG_BY_NOISE * column.roughness / column.step
                )
                if column.error < USABLE and norm(given - column.slope) > doubt:
                    return i
        return None

    def is_differenced_quickly(self, x: Vector) -> bool:
        """Whether J comes from plain central differences, to save time on many rows."""
        return self.given.jac is None and self._quickly and self.residuals(x).size >= MANY_ROWS

    def difference_carefully(self) -> None:
        """From now on, spend at least six evaluations on each column, however many rows it has."""
        self._quickly = False
        self._latest.pop("jac", None)

    def explain_start(self, x0: Vector) -> str:
        r = self.residuals(x0)
        bad = np.flatnonzero(~np.isfinite(r))
        if not bad.size:  # their squares overflow
            return super().explain_start(x0)
        i = bad[0]
        which = f"residual {i} (counting from 0) is {r[i]}"
        if bad.size > 1:
            which += (
                ", and so is 1 other" if bad.size == 2 else f", and so are {bad.size - 1} others"
            )
        elsewhere = (
            np.ravel(as_array(value_or_nan(self.given.fun, x, r), "r")) for x in other_starts(x0)
        )
        if all(other.size != r.size or not np.isfinite(other[i]) for other in elsewhere):
            return (
                f"At every point that was tried, {which}. Look for NaN or infinity in that row of "
                "the data, and drop it or mask it with np.ma.masked_invalid. If the data are "
                "sound, the start is outside the domain."
            )
        return (
            f"The start {brief(x0)} is outside the domain: {which}. Choose a start where all are "
            "finite."
        )

    def _fun(self, x: Vector) -> Any:
        if x.ndim > 1:  # many points, as columns
            return np.sum(as_array(self.given.fun(x), "The residuals") ** 2, axis=0) / 2
        r = self.residuals(x)
        return r @ r / 2

    def _jac(self, x: Vector) -> Vector:
        return self.residuals(x) @ self.jacobian(x)

    def _residuals(self, x: Vector) -> Vector:
        self.calls["fun"] += 1
        return self._without_masked(call_with_vector(self.given.fun, x, "f"))

    def _without_masked(self, r: Any) -> Vector:
        """Residuals that were masked at the first point count as 0.

        NumPy also masks the logarithm of a negative number, so any others stay NaN.
        """
        if self._masked is None:
            self._masked = np.flatnonzero(np.ma.getmask(r))
        if not self._masked.size:
            return as_vector(r, "The residuals")
        if np.ndim(r) == 1 and not np.ma.getmaskarray(r)[self._masked].all():
            raise ValueError(
                "Some residuals are masked at the start but not elsewhere, as when the start is "
                "outside the model's domain. Choose a start at which only the data are masked."
            )
        values = as_vector(r, "The residuals")
        values[self._masked[self._masked < values.size]] = 0
        return values

    def _jacobian(self, x: Vector) -> Matrix:
        self.calls["jac"] += 1
        r = self.residuals(x)
        require_room(x.size, WITHOUT_J, rows=r.size)
        if self.given.jac is None:
            if not self.is_differenced_quickly(x):
                return np.array([column.slope for column in self.differenced(x)]).T
            return quick_jacobian(partial(self.probe, shape=r.shape), x, r)
        if is_structured(J := call_with_vector(self.given.jac, x, "jac")):
            raise ValueError(f"These methods need a dense Jacobian. Convert it, or {WITHOUT_J}.")
        J = as_array(J, "The Jacobian")
        if r.size == 1 and J.shape == x.shape:  # the gradient of a lone residual
            return J[None]
        J = with_shape(J, (r.size, x.size), "The Jacobian")
        J[self._masked] = 0
        return J

    def _columns(self, x: Vector) -> list[Column]:
        r = self.residuals(x)
        return [best_column(partial(self.probe, shape=r.shape), x, r, i) for i in range(x.size)]

    def _remembered(self, name: str, function: Callable[[Vector], Any], x: ArrayLike) -> Any:
        point = self._point(x)
        key, latest = point.tobytes(), self._latest.get(name)
        if latest is None or latest[0] != key:
            latest = self._latest[name] = key, function(point)
        return latest[1].copy() if isinstance(latest[1], list) else latest[1].copy("K")


def rounding(x: Vector, r: Vector, J: Matrix) -> Vector:
    """The error in each residual from rounding it, and the terms Jᵢⱼxⱼ that cancel within it."""
    return 2 * EPS * (np.abs(r) + np.abs(J) @ np.abs(x))
