"""Gill and Murray's modified Cholesky factorisation, and Newton's method with it."""

from collections.abc import Iterator
from math import nan

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import cho_solve

from course_lib.core.inputs import EPS, Matrix, Vector, as_matrix
from course_lib.core.numerics.factorisations import ASYMMETRIC
from course_lib.core.numerics.sparse import is_structured
from course_lib.core.objective import Objective
from course_lib.core.status import Breakdown, Status
from course_lib.core.step import Step
from course_lib.methods.line_search import Search, StepRule, backtracking

__all__ = ["modified_cholesky", "modified_newton"]


def modified_cholesky(H: ArrayLike) -> tuple[Matrix, Vector, Vector]:
    """L diag(D) Lᵀ = H + diag(E) with E ≥ 0. E = 0 if H is safely positive definite."""
    C = _symmetric(H)  # a copy, in which the columns are eliminated one by one
    n = len(C)
    diagonal, others = np.abs(C.diagonal()).max(), np.abs(np.tril(C, -1)).max()
    beta2 = max(diagonal, others / np.sqrt(max(n**2 - 1, 1)), EPS)
    delta = EPS * max(diagonal + others, 1)
    L, D = np.eye(n), np.zeros(n)
    for j in range(n):
        C[j:, j] -= L[j:, :j] @ (D[:j] * L[j, :j])
        below = C[j + 1 :, j]
        D[j] = max(abs(C[j, j]), np.max(below**2, initial=0) / beta2, delta)
        L[j + 1 :, j] = below / D[j]
    return L, D, D - C.diagonal()


def modified_newton(f: Objective, x: Vector, *, step: StepRule = backtracking) -> Iterator[Step]:
    """Newton steps with a line search, and with H + E from `modified_cholesky` in place of H."""
    search, alpha = Search(f, step), nan
    while True:
        g = f.gradient(x)
        yield Step(x, f(x), g, alpha=alpha)
        L, D, _ = modified_cholesky(_finite(f.hessian(x)))
        d = -cho_solve((L * np.sqrt(D), True), g)  # two triangular solves
        alpha = search(x, d)
        x = x + alpha * d


def _symmetric(H: ArrayLike) -> Matrix:
    C = as_matrix(H, "H")
    if C.shape != C.T.shape or np.abs(C - C.T).max() > ASYMMETRIC * np.abs(C).max():
        raise ValueError("H must be a square, symmetric matrix.")
    return C


def _finite(H: Matrix) -> Matrix:
    if is_structured(H):
        raise ValueError("modified-newton needs a dense Hessian: use method='newton'.")
    if not np.isfinite(H).all():
        raise Breakdown(Status.CURVATURE, "the Hessian contains NaN or infinity")
    return H
