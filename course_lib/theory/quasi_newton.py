"""Measures of how well a quasi-Newton model knows the curvature."""

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import Matrix, Vector, as_array, as_vector, with_shape
from course_lib.core.trace import Trace

__all__ = ["bfgs_direct_update", "dennis_more_ratios", "relative_eigenvalues"]


def bfgs_direct_update(B: ArrayLike, s: ArrayLike, y: ArrayLike) -> Matrix:
    """BFGS for the model Hessian B = H⁻¹ itself: B − BssᵀB/sᵀBs + yyᵀ/yᵀs."""
    s = as_vector(s, "s")
    B, y = with_shape(B, (s.size, s.size), "B"), with_shape(y, s.shape, "y")
    Bs = B @ s
    if y @ s == 0 or s @ Bs == 0:
        raise ValueError("The BFGS update divides by yᵀs and by sᵀBs, so neither may be zero.")
    return B - np.outer(Bs, Bs) / (s @ Bs) + np.outer(y, y) / (y @ s)


def relative_eigenvalues(H: ArrayLike, A: ArrayLike) -> Matrix:
    """The eigenvalues of HA in rising order, for a symmetric H or a stack such as `trace["H"]`.

    A must be positive definite. The eigenvalues are real, and all 1 exactly when H = A⁻¹.
    """
    H = as_array(H, "H")
    if H.ndim < 2 or H.shape[-1] != H.shape[-2]:
        raise ValueError(f"H must be a square matrix or a stack of them, not of shape {H.shape}.")
    A = with_shape(A, H.shape[-2:], "A")
    for name, M in (("H", H), ("A", A)):
        if not np.isfinite(M).all() or abs(M - M.swapaxes(-1, -2)).max() > 1e-8 * abs(M).max():
            raise ValueError(f"{name} must be finite and symmetric.")
    try:
        C = np.linalg.cholesky(A)
    except np.linalg.LinAlgError:
        raise ValueError("A must be positive definite.") from None
    return np.linalg.eigvalsh(C.T @ H @ C)


def dennis_more_ratios(trace: Trace, hessian: ArrayLike) -> Vector:
    """‖(Bₖ − ∇²f(x*))sₖ‖/‖sₖ‖ for each step sₖ of a run, where `hessian` is ∇²f(x*).

    Bₖ is any matrix with Bₖsₖ = −gₖ, so the method need not report one. For a quasi-Newton
    method it is the model Hessian divided by the step length. A step of zero gives NaN.
    """
    G = with_shape(hessian, (trace.x.size, trace.x.size), "The Hessian")
    s, g = np.diff(trace.xs, axis=0), trace["grad"][:-1]
    lengths = np.linalg.norm(s, axis=1)
    return np.linalg.norm(g + s @ G.T, axis=1) / np.where(lengths > 0, lengths, np.nan)
