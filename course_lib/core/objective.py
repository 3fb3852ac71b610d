"""A function to minimise, together with its derivatives."""

from collections.abc import Callable
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import (
    EPS,
    DomainError,
    Vector,
    as_array,
    as_matrix,
    as_vector,
    brief,
    positive,
    with_shape,
)
from course_lib.core.numerics.factorisations import require_room
from course_lib.core.numerics.gradient_differences import differentiate
from course_lib.core.numerics.sparse import add, as_structured, is_structured

Function = Callable[[Vector], Any]


class Objective:
    """f(x), f.gradient(x) and f.hessian(x), for a vector x.

    `fun` returns inf or NaN outside its domain. A derivative left out is replaced by central
    differences. `size`, if given, is the number of variables, and other lengths are refused.
    `c * f`, `f + g` and `f.substitute(S, shift)` make new objectives.
    """

    __array_ufunc__ = None  # so that a NumPy number times f reaches __rmul__

    def __init__(
        self,
        fun: Function,
        jac: Function | None = None,
        hess: Function | None = None,
        *,
        name: str = "f",
        size: int | None = None,
    ) -> None:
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
            H = differentiate(self.gradient, x, noise=EPS if self.jac else EPS ** (2 / 3))
            return (H + H.T) / 2
        H = self.hess(x)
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

    def __repr__(self) -> str:
        return f"<Objective: {self.name}>"

    def _value_at(self, point: Vector) -> float:
        value = self.fun(point)
        if isinstance(value, float):
            return float(value)
        array = as_array(value, "The value of f")
        if array.size != 1:
            raise ValueError(f"f must return one number, but it returned shape {array.shape}.")
        return array.item()

    def _gradient_at(self, point: Vector) -> Vector:
        if self.jac is None:
            return differentiate(self, point)
        return with_shape(self.jac(point), point.shape, "The gradient")

    def _point(self, x: ArrayLike) -> Vector:
        """A private copy of x, which the user's function is free to overwrite."""
        point = as_vector(x, "x")
        if self.size not in (None, point.size):
            raise ValueError(
                f"{self.name} needs x of shape ({self.size},), but it has shape {point.shape}."
            )
        return point


def as_objective(fun: Function, jac: Any = None, hess: Any = None) -> Objective:
    """Read `fun`, `jac` and `hess` as SciPy does; given derivatives replace an objective's own."""
    schemes = ("2-point", "3-point", "cs")
    if isinstance(fun, Objective) and jac is None and hess is None:
        return fun
    own = fun if isinstance(fun, Objective) else Objective(fun)
    value = own.fun
    if jac is True:
        value, jac = _split(own.fun)
    elif jac is None:
        jac = own.jac
    elif jac is False or (isinstance(jac, str) and jac in schemes):
        jac = None
    if hess is None:
        hess = own.hess
    elif isinstance(hess, str) and hess in schemes:
        hess = None
    return Objective(value, jac, hess, name=own.name, size=own.size)


def require_start(f: Objective, x0: Vector) -> None:
    """Refuse a start at which f or its gradient is not finite."""
    if not np.isfinite(x0).all():
        raise ValueError(f"x0 must be finite, but it is {brief(x0)}.")
    if not isfinite(value := f(x0)):
        raise DomainError(
            f"The start {brief(x0)} is outside the domain: f is {value} there. "
            "Choose a start where f is finite."
        )
    if not np.isfinite(f.gradient(x0)).all():
        raise DomainError(
            f"The gradient is not finite at the start {brief(x0)}. Choose a start where it is."
        )


def _split(both: Function) -> tuple[Function, Function]:
    """Value and gradient from a function that returns the pair, with one call per point."""
    last: dict[bytes, Any] = {}

    def pair(x: Vector) -> Any:
        key = x.tobytes()
        if key not in last:
            result = both(x)
            if not isinstance(result, tuple | list) or len(result) != 2:
                raise ValueError("With jac=True, `fun` must return the pair (value, gradient).")
            last.clear()
            last[key] = result
        return last[key]

    return (lambda x: pair(x)[0]), (lambda x: pair(x)[1])
