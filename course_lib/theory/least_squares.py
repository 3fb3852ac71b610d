"""Least squares: Gauss–Newton's local rate, the damped step, and what a filter minimises."""

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import Vector, as_matrix, brief, positive, with_shape
from course_lib.core.sum_of_squares import SumOfSquares
from course_lib.methods.incremental import forgetting_factor, initial_matrix

__all__ = ["discounted_fit", "gauss_newton_rate", "marquardt_step"]


def gauss_newton_rate(f: SumOfSquares, x: ArrayLike) -> float:
    """The largest |eigenvalue| of (JᵀJ)⁻¹S, with S = Σ rᵢ∇²rᵢ = ∇²f − JᵀJ by differences.

    At a stationary point x it is Gauss–Newton's rate of convergence; above 1, x repels.
    """
    J = f.jacobian(x)
    if np.linalg.matrix_rank(J) < J.shape[1]:
        raise ValueError(f"J does not have full column rank at x = {brief(np.ravel(x))}.")
    inverse = np.linalg.inv(np.linalg.qr(J, mode="r"))
    relative = inverse.T @ f.hessian(x) @ inverse  # ∇²f, in coordinates that make JᵀJ = I
    return float(np.abs(np.linalg.eigvalsh(relative) - 1).max())


def marquardt_step(J: ArrayLike, r: ArrayLike, damping: float) -> Vector:
    """The d with (JᵀJ + δI)d = −Jᵀr, for δ = damping > 0."""
    U, s, Vt = np.linalg.svd(as_matrix(J, "J"), full_matrices=False)
    along = U.T @ with_shape(r, (len(U),), "r")
    return -Vt.T @ (s / (s**2 + positive(damping, "damping")) * along)


def discounted_fit(
    C: ArrayLike, z: ArrayLike, x0: ArrayLike, *, H0: ArrayLike = 0.0, forgetting: float = 1.0
) -> Vector:
    """The minimiser of Σⱼ λ^(m−j)(zⱼ − Cⱼx)² + λᵐ(x − x₀)ᵀH₀(x − x₀), from all m rows at once.

    If there are many, it is the one nearest to x₀.
    """
    rows, lam = as_matrix(C, "C"), forgetting_factor(forgetting)
    m, n = rows.shape
    start = with_shape(x0, (n,), "x0")
    values, Q = np.linalg.eigh(lam**m * initial_matrix(H0, n, "H0"))
    roots = np.sqrt(lam) ** np.arange(m)[::-1]
    stacked = np.vstack([roots[:, None] * rows, (Q * np.sqrt(np.maximum(values, 0))).T])
    misfit = roots * (with_shape(z, (m,), "z") - rows @ start)
    return start + np.linalg.lstsq(stacked, np.append(misfit, np.zeros(n)))[0]
