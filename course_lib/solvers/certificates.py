"""Proofs about a linear programme, each checked against the data before it is believed.

An equation counts as true if changing each entry of the data by the fraction ROUNDING would make
it exact. No choice of units, for a row or for a variable, changes that test.
"""

import numpy as np

from course_lib.core.inputs import EPS, Matrix, Vector

ROUNDING = 1e-12
MARGIN = 1e-9  # by which a strict inequality must hold, as a fraction of its terms
ACTIVE_CUTS = (1e-2, 1e-6)  # of the largest yᵢsᵢ, above which a row is tried as active
VANISHED = 1e-6  # refinement that leaves less than this fraction of a multiplier removes it
NEGLIGIBLE = 1e-13  # of a vector's largest entry


def balances(A: Matrix, c: Vector, y: Vector) -> bool:
    """Whether y ≥ 0 and Aᵀy + c = 0."""
    terms = y @ np.abs(A) + np.abs(c)
    exact = np.isfinite(terms) & (np.abs(y @ A + c) <= ROUNDING * terms)
    return bool((y >= 0).all() and exact.all())


def duality_gap(c: Vector, A: Matrix, b: Vector, x: Vector, y: Vector) -> float:
    """cᵀx + bᵀy for a y that balances c, rounded up by what the arithmetic may have lost."""
    lost = np.abs(y @ A + c) @ np.abs(x) + EPS * y @ magnitudes(A, b, x)
    return float(y @ (b - A @ x) + lost)


def refutes(A: Matrix, b: Vector, y: Vector) -> bool:
    """Whether y ≥ 0, Aᵀy = 0 and bᵀy < 0, so that no x has Ax ≤ b."""
    return balances(A, np.zeros(A.shape[1]), y) and bool(b @ y < -MARGIN * np.abs(b) @ y)


def escapes(c: Vector, A: Matrix, v: Vector, y: Vector) -> bool:
    """Whether Av ≤ 0 and cᵀv < 0, so that the cost falls for ever along v.

    Rounding lets v break each row a little, which lowers the cost at a price of about yᵢ. The
    fall must be far more than that could explain.
    """
    stays = (A @ v <= ROUNDING * np.abs(A) @ np.abs(v)).all()
    return bool(stays and c @ v < -MARGIN * (np.abs(c) + y @ np.abs(A)) @ np.abs(v))


def magnitudes(A: Matrix, b: Vector, x: Vector) -> Vector:
    """The size of the terms in each slack b − Ax, which sets its rounding error."""
    return np.abs(b) + np.abs(A) @ np.abs(x)


def exact_multipliers(A: Matrix, c: Vector, y: Vector, slacks: Vector) -> Vector | None:
    """A vector that balances c: the estimate y, or else one on the rows that matter most in y."""
    if balances(A, c, y):
        return y
    shares = y * slacks
    for cut in ACTIVE_CUTS:
        chosen = np.flatnonzero(shares >= cut * shares.max())
        rows, columns = scales(A[chosen])
        exact = np.zeros_like(y)
        weights = nearest_in_cone(A[chosen] / rows[:, None] / columns, -c / columns)[0]
        exact[chosen] = _without_rounding_errors(weights) / rows
        if not balances(A, c, exact) and (used := exact > 0).any():
            # One round of refinement, with every equation and unknown measured in its own size.
            terms = exact @ np.abs(A) + np.abs(c)
            terms[terms == 0] = 1
            system = A[used].T * exact[used] / terms[:, None]
            change = np.linalg.lstsq(system, -(exact @ A + c) / terms)[0]
            exact[used] *= np.where(change > VANISHED - 1, 1 + change, 0)
        if balances(A, c, exact):
            return exact
    return None


def escape_ray(c: Vector, A: Matrix) -> Vector | None:
    """A checked direction along which the cost falls for ever, if one can be found.

    Either −c is a nonnegative combination of the rows, or what is left over from the nearest
    such combination is that direction (Farkas's lemma).
    """
    rows, columns = scales(A)
    B = A / rows[:, None] / columns
    weights, rest = nearest_in_cone(B, -c / columns)
    if (tight := B[weights > 0]).size:  # remove what cancellation left along these rows
        rest = rest - np.linalg.lstsq(tight, tight @ rest)[0]
    for candidate in (rest, _without_rounding_errors(rest)):
        if escapes(c, A, v := candidate / columns, weights / rows):
            return v / np.abs(v).max()
    return None


def nearest_in_cone(B: Matrix, target: Vector) -> tuple[Vector, Vector]:
    """Weights y ≥ 0 that bring Bᵀy nearest to the target, and target − Bᵀy. Not checked."""
    from scipy.optimize import nnls

    y, size = np.zeros(len(B)), np.abs(target).max()
    if len(B) and 0 < size < np.inf:
        try:
            y = size * nnls(B.T, target / size, maxiter=30 * len(B))[0]
        except (RuntimeError, np.linalg.LinAlgError):
            return y, target
    return y, target - y @ B


def scales(A: Matrix) -> tuple[Vector, Vector]:
    """Divisors for the rows and the columns that bring the largest entry of each near to 1."""
    rows, columns = np.ones(len(A)), np.ones(A.shape[1])
    for _ in range(8):
        B = np.abs(A) / rows[:, None] / columns
        for divisors, axis in ((rows, 1), (columns, 0)):
            largest = B.max(axis=axis, initial=0)
            divisors *= np.sqrt(np.where(largest > 0, largest, 1))
    return rows, columns


def _without_rounding_errors(v: Vector) -> Vector:
    return np.where(np.abs(v) > NEGLIGIBLE * np.abs(v).max(), v, 0)
