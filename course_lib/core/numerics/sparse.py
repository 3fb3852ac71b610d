"""Newton's linear algebra for a Hessian that is sparse, or known only by its products.

Nothing here makes a dense matrix. SciPy's sparse package is imported only when it is needed.
"""

from math import inf, sqrt
from typing import Any, Literal

import numpy as np

from course_lib.core.inputs import Vector, as_array, with_shape
from course_lib.core.status import Breakdown, Status

Ending = Literal["solved", "boundary", "curvature", "limit"]
CG_RESIDUAL, MINRES_RESIDUAL = 1e-10, 1e-12  # relative residuals at which a solve ends
UNSOLVED = 1e-3  # a larger one means that H is singular
STEPS_PER_ROW = 20  # rounding makes CG take several times n steps


def is_operator(H: Any) -> bool:
    return hasattr(H, "matvec")


def is_structured(H: Any) -> bool:
    """Whether H is sparse or an operator."""
    return hasattr(H, "tocsr") or is_operator(H)


def as_structured(H: Any, n: int, what: str) -> Any:
    """A sparse copy in doubles, or an operator whose products are checked and fresh."""
    if H.shape != (n, n):
        raise ValueError(f"{what} must have shape {(n, n)}, but it has shape {H.shape}.")
    if is_operator(H):
        from scipy.sparse.linalg import LinearOperator

        def product(v: Vector) -> Vector:
            return with_shape(H.matvec(np.ravel(v).copy()), (n,), f"{what} times a vector")

        return LinearOperator((n, n), product, product, dtype=float)
    return in_doubles(H, what)


def in_doubles(A: Any, what: str) -> Any:
    """A copy of a sparse matrix, by rows."""
    from scipy.sparse import csr_array

    copy = csr_array(A, copy=True)
    copy.data = as_array(copy.data, what)
    return copy


def as_sparse_matrix(A: Any, what: str) -> Any:
    """A fresh sparse matrix of finite numbers."""
    if A.ndim != 2 or 0 in A.shape:
        raise ValueError(f"{what} must be a matrix, but it has shape {A.shape}.")
    copy = in_doubles(A, what)
    if not np.isfinite(copy.data).all():
        raise ValueError(f"{what} contains NaN or infinity.")
    return copy


def add(H: Any, K: Any) -> Any:
    """The sum of two Hessians of any kinds."""
    if is_operator(H) or is_operator(K):
        from scipy.sparse.linalg import aslinearoperator

        return aslinearoperator(H) + aslinearoperator(K)
    return H + K


def shifted(H: Any, tau: float) -> Any:
    """H + τI, for a sparse H."""
    from scipy.sparse import eye_array

    return H + tau * eye_array(H.shape[0], format="csr")


def try_positive(H: Any, g: Vector) -> Vector | None:
    """H⁻¹g, or None if H turns out not to be positive definite."""
    if is_operator(H):
        p, ending = truncated_cg(H, g)
        if ending == "limit":  # an unfinished solve would understate the decrement
            raise Breakdown(
                Status.CURVATURE,
                "conjugate gradients cannot solve with this Hessian (method='newton' copes)",
            )
        return None if ending == "curvature" else -p
    from scipy.sparse.linalg import splu

    # With diagonal pivots, LU is LDLᵀ, and H is positive definite exactly when D is.
    try:
        factors = splu(H.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    except RuntimeError:  # exactly singular
        return None
    positive = np.array_equal(factors.perm_r, factors.perm_c) and (factors.U.diagonal() > 0).all()
    return factors.solve(g) if positive else None


def solve_symmetric(H: Any, g: Vector) -> Vector:
    """H⁻¹g for an H that may be indefinite. Like NumPy, it raises LinAlgError if H is singular."""
    from scipy.sparse.linalg import minres, splu

    try:
        solution = (
            minres(H, g, rtol=MINRES_RESIDUAL)[0] if is_operator(H) else splu(H.tocsc()).solve(g)
        )
    except RuntimeError:
        raise np.linalg.LinAlgError from None
    if not np.linalg.norm(H @ solution - g) <= UNSOLVED * np.linalg.norm(g):
        raise np.linalg.LinAlgError
    return solution


def truncated_cg(H: Any, g: Vector, radius: float = inf) -> tuple[Vector, Ending]:
    """Conjugate gradients on the model gᵀp + ½pᵀHp from p = 0, cut short as Steihaug did.

    It stops at the edge of the ball, or where the curvature is not positive; it then follows
    that direction to the edge, if there is one.
    """
    p, r, d = np.zeros_like(g), g, -g
    rr = float(g @ g)
    enough = CG_RESIDUAL**2 * rr
    for _ in range(STEPS_PER_ROW * g.size):
        if rr <= enough:
            return p, "solved"
        Hd = H @ d
        curvature = float(d @ Hd)
        if not curvature > 0:
            return p if radius == inf else _to_the_edge(p, d, radius), "curvature"
        alpha = rr / curvature
        if np.linalg.norm(further := p + alpha * d) > radius:
            return _to_the_edge(p, d, radius), "boundary"
        p, r = further, r + alpha * Hd
        rr, before = float(r @ r), rr
        d = rr / before * d - r
    return p, "limit"


def _to_the_edge(p: Vector, d: Vector, radius: float) -> Vector:
    u = d / np.linalg.norm(d)
    return p + (sqrt((p @ u) ** 2 + max(radius**2 - p @ p, 0)) - p @ u) * u
