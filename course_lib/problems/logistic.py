"""Regularised logistic regression."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from course_lib.core.inputs import Vector, as_matrix, positive, with_shape
from course_lib.core.numerics.sparse import as_sparse_matrix
from course_lib.core.objective import Objective

DENSE_HESSIAN = 1000  # columns, up to which factorising the Hessian is quick


class LogisticLoss(Objective):
    """f(x) = (1/m) Σ log(1 + exp(−bᵢaᵢᵀx)) + (μ/2)‖x‖², for the rows aᵢ of A and labels bᵢ = ±1.

    Every weight is penalised; for an intercept, give A a column of ones. `rho` is the length
    of the longest row.

    A may be sparse, and stays so. With more than 1,000 columns its Hessian is then a
    LinearOperator, whose products cost two passes through the data.
    """

    def __init__(self, A: Any, b: ArrayLike, mu: float) -> None:
        self._sparse = hasattr(A, "tocsr")
        self.A: Any = as_sparse_matrix(A, "A") if self._sparse else as_matrix(A, "A")
        self.b = with_shape(b, self.A.shape[:1], "The vector of labels")
        if not np.isin(self.b, (-1, 1)).all():
            raise ValueError(
                f"The labels must be −1 or +1, but they include {np.unique(self.b)[:4].tolist()}. "
                "Labels 0 and 1 convert as 2 * b - 1."
            )
        self.mu = positive(mu, "mu", or_zero=True)
        self.rho = float(np.sqrt((self.A**2).sum(axis=1).max()))
        super().__init__(
            self._fun, self._jac, self._hess, name="the logistic loss", size=self.A.shape[1]
        )

    def _fun(self, x: Vector) -> Vector:
        margins = self.b * (x.T @ self.A.T)  # transposed so that x may also be many columns
        return np.logaddexp(0, -margins).mean(axis=-1) + self.mu / 2 * (x * x).sum(axis=0)

    def _jac(self, x: Vector) -> Vector:
        wrong = expit(-self.b * (self.A @ x))
        return -(self.A.T @ (self.b * wrong)) / len(self.b) + self.mu * x

    def _hess(self, x: Vector) -> Any:
        scores = self.A @ x
        weights = expit(scores) * expit(-scores) / len(self.b)
        if self._sparse and x.size > DENSE_HESSIAN:
            from scipy.sparse.linalg import LinearOperator

            def product(v: Vector) -> Vector:
                return self.A.T @ (weights * (self.A @ v.ravel())) + self.mu * v.ravel()

            return LinearOperator((x.size, x.size), product, product, dtype=float)
        H = (self.A.T * weights) @ self.A
        return (H.toarray() if self._sparse else H) + self.mu * np.eye(x.size)
