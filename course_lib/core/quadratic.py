"""The quadratic ½xᵀAx − bᵀx, whose minimiser solves Ax = b."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import Vector, as_array, as_matrix, with_shape
from course_lib.core.numerics.factorisations import asymmetry
from course_lib.core.numerics.sparse import in_doubles, is_operator, truncated_cg
from course_lib.core.objective import Objective

# The relative asymmetry that counts as rounding. An operator may hide an inexact solve.
MATRIX_ASYMMETRY, OPERATOR_ASYMMETRY = 1e-10, 1e-6


class Quadratic(Objective):
    """f(x) = ½xᵀAx − bᵀx. The symmetric A is dense, sparse or a LinearOperator; b defaults to 0."""

    def __init__(self, A: Any, b: ArrayLike | None = None) -> None:
        self.A = as_symmetric(A, "A", "To solve Ax = b, use the normal equations AᵀAx = Aᵀb.")
        n = self.A.shape[0]
        self.b = np.zeros(n) if b is None else with_shape(b, (n,), "b")
        if not np.isfinite(self.b).all():
            raise ValueError("b contains NaN or infinity.")
        super().__init__(self._fun, self._jac, self._hess, name="the quadratic", size=n)

    @cached_property
    def minimiser(self) -> Vector:
        """A⁻¹b, by a direct method unless A is an operator: the answer to measure a run against."""
        if hasattr(self.A, "tocsc"):
            from scipy.sparse.linalg import spsolve

            return spsolve(self.A.tocsc(), self.b)
        if is_operator(self.A):  # the second solve refines the first
            x = truncated_cg(self.A, -self.b)[0]
            correction, ending = truncated_cg(self.A, self._jac(x))
            if ending != "solved":
                raise ValueError("The operator A is not positive definite, or is nearly singular.")
            return x + correction
        return np.linalg.solve(self.A, self.b)

    def errors(self, xs: ArrayLike) -> Any:
        """‖x − x*‖_A = √(2(f(x) − f*)) for each row x, such as those of `trace.xs`."""
        e = (as_array(xs, "The points") - self.minimiser).T
        return np.sqrt(np.maximum(np.sum(e * (self.A @ e), axis=0), 0))

    def _fun(self, x: Vector) -> Any:
        if x.ndim == 1:
            return x @ (self.A @ x / 2 - self.b)
        return np.sum(x * (self.A @ x), axis=0) / 2 - self.b @ x  # many points, as columns

    def _jac(self, x: Vector) -> Vector:
        return self.A @ x - self.b

    def _hess(self, x: Vector) -> Any:
        return self.A


def as_symmetric(value: Any, what: str, advice: str) -> Any:
    """A dense or sparse copy, or the operator itself, after checking that it is symmetric."""
    if is_operator(value):
        from scipy.sparse.linalg import aslinearoperator

        A = aslinearoperator(value)
    elif hasattr(value, "tocsr"):
        A = in_doubles(value, what)
    elif callable(value):
        raise ValueError(f"{what} is a function: wrap it as LinearOperator((n, n), matvec=…).")
    else:
        A = as_matrix(value, what)
    if A.ndim != 2 or A.shape[0] != A.shape[1]:
        raise ValueError(f"{what} must be a square matrix, but it has shape {A.shape}.")

    with np.errstate(all="ignore"):
        skew, size = asymmetry(A)
    if not np.isfinite(size):
        raise ValueError(f"{what} contains NaN or infinity.")
    if skew > (OPERATOR_ASYMMETRY if is_operator(A) else MATRIX_ASYMMETRY) * size:
        raise ValueError(f"{what} is not symmetric. {advice}")
    return A
