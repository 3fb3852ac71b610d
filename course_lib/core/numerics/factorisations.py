"""The linear algebra inside the methods, with failures that the driver can explain."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dgeqrf, dpotrf, dpotrs

from course_lib.core.inputs import Matrix, Vector, as_array, with_shape
from course_lib.core.numerics import sparse
from course_lib.core.status import Breakdown, Status

LARGEST_DENSE = 8192  # variables; one such matrix takes half a GiB
UNDERFLOWS = 1e-150  # the square of a smaller direction may be 0 without A being at fault
FIRST_SHIFT = 1e-12  # of the Hessian's largest entry
ASYMMETRIC = 1e-6  # a larger relative difference between H and Hᵀ is a mistake, not rounding


def require_room(n: int, advice: str, rows: int | None = None) -> None:
    """Refuse quickly if dense matrices, n×n unless `rows` is given, would fill the memory."""
    m = rows or n
    if m * n > LARGEST_DENSE**2:
        raise ValueError(
            f"A dense {m:,} × {n:,} matrix takes {8 * m * n / 2**30:,.1f} GiB: {advice}."
        )


def identity(n: int, advice: str) -> Matrix:
    """The n×n identity, if there is room for it."""
    require_room(n, advice)
    return np.eye(n)


def starting_matrix(H0: ArrayLike | None, n: int) -> Matrix:
    """A quasi-Newton method's first H: the identity, a multiple of it, or a given matrix."""
    if H0 is not None and np.ndim(H0):
        H = with_shape(H0, (n, n), "H0")
    else:
        H = identity(n, "use method='l-bfgs'") * with_shape(1 if H0 is None else H0, (), "H0")
    if H0 is not None and not (np.isfinite(H).all() and np.allclose(H, H.T) and dpotrf(H)[1] == 0):
        raise ValueError("H0 must be symmetric and positive definite.")
    return H


def curvature(d: Vector, Ad: Vector, matrix: str = "A") -> float:
    """dᵀAd, which is positive for a positive definite A unless d is zero."""
    value: Any = d @ Ad
    if not value > 0 and np.abs(d).max() > UNDERFLOWS:
        raise Breakdown(
            Status.CURVATURE,
            f"{matrix} is not positive definite, since its curvature along a direction is "
            f"{float(value / (d @ d)):.3g}",
        )
    if not value > 0 and matrix == "A":  # about to be a divisor; a zero gᵀMg just means success
        raise Breakdown(Status.PRECISION, "the direction is zero")
    return value


def solve_spd(H: Matrix, g: Vector) -> Vector:
    """H⁻¹g by Cholesky, for a positive definite H."""
    solution = _try_cholesky(H, g)
    if solution is None:
        raise Breakdown(
            Status.CURVATURE,
            "the Hessian is not positive definite, so the Newton decrement is undefined "
            "(method='newton' copes with that)",
        )
    return solution


def newton_direction(H: Matrix, g: Vector) -> tuple[Vector, float]:
    """d = −H⁻¹g, and the decrement √(−gᵀd), which is NaN unless H is positive definite."""
    solution = _try_cholesky(H, g)
    if solution is not None:
        return -solution, float(np.sqrt(g @ solution))
    try:
        solve = np.linalg.solve if isinstance(H, np.ndarray) else sparse.solve_symmetric
        return -solve(H, g), np.nan
    except np.linalg.LinAlgError:
        raise Breakdown(
            Status.CURVATURE,
            "the Hessian is singular, so there is no Newton step (method='newton' copes with that)",
        ) from None


def descent_direction(H: Matrix, g: Vector) -> tuple[Vector, float]:
    """Like `newton_direction`, but H + τI replaces H, with τ raised until Cholesky succeeds.

    τ starts tiny, so as not to swamp the small eigenvalues of a badly scaled H. It is doubled
    once more at the end, or H + τI could be all but singular.
    """
    if sparse.is_operator(H):  # nothing to factorise: keep what CG gained while it could
        _check_hessian(H)
        d, ending = sparse.truncated_cg(H, g)
        return d if d.any() else -g, float(np.sqrt(-g @ d)) if ending == "solved" else np.nan
    solution = _try_cholesky(H, g)
    if solution is not None:
        return -solution, float(np.sqrt(g @ solution))
    tau = max(FIRST_SHIFT * abs(H).max(), -H.diagonal().min()) or np.abs(g).max() or 1.0
    while _try_cholesky(_shifted(H, tau), g) is None:
        tau *= 2
    return -solve_spd(_shifted(H, 2 * tau), g), np.nan


def triangular_form(J: Matrix, r: Vector) -> tuple[Matrix, Vector]:
    """R and Qᵀr, where J = QR. They have only n rows, and give the same least-squares steps."""
    n, both = J.shape[1], np.empty((len(r), J.shape[1] + 1), order="F")
    both[:, :n], both[:, n] = J, r
    top = np.triu(dgeqrf(both, lwork=64 * (n + 1), overwrite_a=True)[0][:n])
    return top[:, :n], top[:, n]


def eigen(H: Matrix) -> tuple[Vector, Matrix]:
    """A Hessian's eigenvalues, in rising order, and its eigenvectors as columns."""
    _check_hessian(H)
    return np.linalg.eigh(H)


def positive_diagonal(H: Matrix) -> Vector:
    """A Hessian's diagonal, if it can serve as a set of divisors."""
    if sparse.is_operator(H):
        raise ValueError("An operator does not show its diagonal: use method='newton'.")
    if not (H.diagonal() > 0).all():
        raise Breakdown(Status.CURVATURE, "the Hessian's diagonal is not positive")
    return H.diagonal()


def truncated_step(H: Any, g: Vector, radius: float) -> tuple[Vector, float]:
    """A trust-region step for a sparse H or an operator, and a τ that is positive on the edge."""
    _check_hessian(H)
    solution = None if sparse.is_operator(H) else sparse.try_positive(H, g)
    if solution is not None and np.linalg.norm(solution) <= radius:
        return -solution, 0.0
    p, ending = sparse.truncated_cg(H, g, radius)
    inside = ending in ("solved", "limit")
    return p, 0.0 if inside else float(np.linalg.norm(H @ p + g)) / radius


def _shifted(H: Any, tau: float) -> Any:
    return H + tau * np.eye(len(H)) if isinstance(H, np.ndarray) else sparse.shifted(H, tau)


def _try_cholesky(H: Any, g: Vector) -> Vector | None:
    _check_hessian(H)
    if sparse.is_structured(H):
        return sparse.try_positive(H, g)
    # LAPACK directly: on the 2×2 systems behind a slider, the usual wrappers cost ten times more.
    factor, failed = dpotrf(H)
    return None if failed else dpotrs(factor, g)[0]


def asymmetry(H: Any) -> tuple[float, float]:
    """The size of H − Hᵀ, and the size of H, for a matrix of any kind."""
    if not sparse.is_operator(H):
        return abs(H - H.T).max(), abs(H).max()
    u, v = np.random.default_rng(0).standard_normal((2, H.shape[0]))  # compare uᵀHv with vᵀHu
    Hu, Hv = as_array(H @ u, "A product with the operator"), H @ v
    return abs(u @ Hv - v @ Hu), np.abs(Hu).max() * len(u) ** 0.5


def _check_hessian(H: Any) -> None:
    skew, size = asymmetry(H if sparse.is_structured(H) else np.asarray(H))
    if not np.isfinite(size):
        raise Breakdown(Status.CURVATURE, "the Hessian contains NaN or infinity")
    if skew > ASYMMETRIC * size:
        raise ValueError("The Hessian is not symmetric: compare its entries (i, j) and (j, i).")
