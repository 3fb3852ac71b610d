"""A function to minimise, together with its derivatives."""

from collections.abc import Callable
from math import isfinite, isnan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.domain import call_with_vector, value_or_nan
from course_lib.core.inputs import (
    DomainError,
    Vector,
    as_array,
    as_matrix,
    as_vector,
    brief,
    positive,
    with_shape,
)
from course_lib.core.numerics import gradient_differences, hessian_differences
from course_lib.core.numerics.factorisations import require_room
from course_lib.core.numerics.sparse import add, as_structured, is_structured

Function = Callable[[Vector], Any]
DIFFERENCE_SCHEMES = ("2-point", "3-point", "cs")  # SciPy's names; we always use our own


class Objective:
    """f(x), f.gradient(x) and f.hessian(x), for a vector x.

    `fun` returns inf or NaN outside its domain. A derivative left out is replaced by central
    differences. With `jac=True`, `fun` returns the pair (value, gradient). `size`, if given, is
    the number of variables, and other lengths are refused.
    `c * f`, `f + g` and `f.substitute(S, shift)` make new objectives.
    """

    __array_ufunc__ = None  # so that a NumPy number times f reaches __rmul__

    def __init__(
        self,
        fun: Function,
        jac: Function | bool | None = None,
        hess: Function | None = None,
        *,
        name: str = "f",
        size: int | None = None,
    ) -> None:
        if isinstance(jac, bool):
            fun, jac = _split(fun) if jac and callable(fun) else (fun, None)
        for what, given in (("fun", fun), ("jac", jac), ("hess", hess)):
            if not callable(given) and (given is not None or what == "fun"):
                raise ValueError(f"`{what}` must be a function of x, but it is {given!r:.80}.")
        self.fun, self.jac, self.hess = fun, jac, hess
        self.name, self.size = name, size

    def __call__(self, x: ArrayLike) -> float:
        return self._value_at(self._point(x))

    def gradient(self, x: ArrayLike) -> Vector:
        """∇f(x), as a fresh array."""
        return self._gradient_at(self._point(x))

    def hessian(self, x: ArrayLike) -> Any:
        """∇²f(x), as a fresh array; or sparse, or a LinearOperator, if `hess` returns that."""
        x = self._point(x)
        if self.hess is None:
            require_room(x.size, "give a sparse `hess`, or use method='l-bfgs'")
            if self.jac is None:
                return hessian_differences.from_values(self._value_at, x, self(x))
            self.gradient(x)  # an error at x itself is the caller's to see
            return hessian_differences.from_gradients(self._value_at, self.gradient, x, self(x))
        H = call_with_vector(self.hess, x, "hess")
        if is_structured(H):
            return as_structured(H, x.size, "The Hessian")
        return with_shape(H, (x.size, x.size), "The Hessian")

    def substitute(self, S: ArrayLike, shift: ArrayLike | None = None) -> "Objective":
        """The function y ↦ f(Sy + shift)."""
        A = as_matrix(S, "S")
        c = np.zeros(len(A)) if shift is None else with_shape(shift, (len(A),), "The shift")
        if self.size not in (None, len(A)):
            raise ValueError(f"S must have {self.size} rows, but it has shape {A.shape}.")
        return Objective(
            lambda y: self.fun(((A @ y).T + c).T),  # also right for many points as columns
            self.jac and (lambda y: A.T @ self.gradient(A @ y + c)),
            self.hess and (lambda y: A.T @ (self.hessian(A @ y + c) @ A)),
            name=f"{self.name}, in new coordinates",
            size=A.shape[1],
        )

    def __mul__(self, factor: float) -> "Objective":
        c = positive(factor, "The multiple of an objective")
        return Objective(
            lambda x: c * self.fun(x),
            self.jac and (lambda x: c * self.gradient(x)),
            self.hess and (lambda x: c * self.hessian(x)),
            name=f"{c:.4g}·({self.name})",
            size=self.size,
        )

    __rmul__ = __mul__

    def __add__(self, other: "Objective") -> "Objective":
        if not isinstance(other, Objective):
            return NotImplemented
        if self.size and other.size and self.size != other.size:
            raise ValueError(f"Cannot add functions of {self.size} and {other.size} variables.")
        return Objective(
            lambda x: self.fun(x) + other.fun(x),
            self.jac and other.jac and (lambda x: self.gradient(x) + other.gradient(x)),
            self.hess and other.hess and (lambda x: add(self.hessian(x), other.hessian(x))),
            name=f"{self.name} + {other.name}",
            size=self.size or other.size,
        )

    def explain_start(self, x0: Vector) -> str:
        """Why f is not finite at this start."""
        value = self(x0)
        words = (
            f"The start {brief(x0)} is outside the domain: f is {value} there. "
            "Choose a start where f is finite."
        )
        if isnan(value) and all(isnan(value_or_nan(self, x)) for x in other_starts(x0)):
            words += " It is NaN at other points too: if f uses data, look for NaN among them."
        return words

    def __repr__(self) -> str:
        return f"<Objective: {self.name}>"

    def _value_at(self, point: Vector) -> float:
        value = call_with_vector(self.fun, point, "f")
        if isinstance(value, float):
            return float(value)
        if isinstance(value, tuple) and len(value) == 2:
            raise ValueError("f returned a pair. If that is (value, gradient), pass jac=True.")
        array = as_array(value, "The value of f")
        if array.size != 1:
            raise ValueError(f"f must return one number, but it returned shape {array.shape}.")
        return array.item()

    def _gradient_at(self, point: Vector) -> Vector:
        if self.jac is None:
            return gradient_differences.gradient(self._value_at, point, self(point))
        return with_shape(call_with_vector(self.jac, point, "jac"), point.shape, "The gradient")

    def _point(self, x: ArrayLike) -> Vector:
        """A private copy of x, which the user's function is free to overwrite."""
        point = as_vector(x, "x")
        if self.size not in (None, point.size):
            raise ValueError(
                f"{self.name} needs x of shape ({self.size},), but it has shape {point.shape}."
            )
        return point


def as_objective(
    fun: Function, jac: Any = None, hess: Any = None, args: tuple[Any, ...] = ()
) -> Objective:
    """Read these arguments as SciPy does. Given derivatives replace an objective's own."""
    if isinstance(fun, Objective) and jac is None and hess is None and not args:
        return fun
    own = fun if isinstance(fun, Objective) else Objective(fun)
    jac, hess = given_or_own(jac, own.jac), given_or_own(hess, own.hess)
    parts = (with_args(part, args) for part in (own.fun, jac, hess))
    return Objective(*parts, name=own.name, size=own.size)


def given_or_own(given: Any, own: Function | None) -> Any:
    """The derivative to use: the `given` one, or else the objective's own; None for differences."""
    if isinstance(given, str) and given in DIFFERENCE_SCHEMES:
        return None
    return own if given is None else given


def with_args(function: Any, args: tuple[Any, ...]) -> Any:
    """x ↦ function(x, *args). Anything that is not a function is returned as it is."""
    return (lambda x: function(x, *args)) if args and callable(function) else function


def require_start(f: Objective, x0: Vector) -> None:
    """Refuse a start at which f or its gradient is not finite."""
    if not np.isfinite(x0).all():
        raise ValueError(f"x0 must be finite, but it is {brief(x0)}.")
    if not isfinite(f(x0)):
        raise DomainError(f.explain_start(x0))
    if not np.isfinite(f.gradient(x0)).all():
        raise DomainError(
            f"The gradient is not finite at the start {brief(x0)}. Choose a start where it is."
        )


def other_starts(x0: Vector) -> list[Vector]:
    """A few points unlike x0, to tell a poor start from a function that is nowhere finite."""
    spread = 1 + np.arange(x0.size) / x0.size
    return [0 * x0, -x0, *(size * spread for size in (0.1, -0.1, 1, 100, -100))]


def _split(both: Function) -> tuple[Function, Function]:
    """Value and gradient from a function that returns the pair, with one call per point."""
    last: dict[bytes, Any] = {}

    def pair(x: Vector) -> Any:
        key = x.tobytes()
        if key not in last:
            result = call_with_vector(both, x, "f")
            if not isinstance(result, tuple | list) or len(result) != 2:
                raise ValueError("With jac=True, `fun` must return the pair (value, gradient).")
            last.clear()
            last[key] = result
        return last[key]

    return (lambda x: pair(x)[0]), (lambda x: pair(x)[1])
