"""The central path of a linear programme, and what is promised to the methods that follow it."""

from math import ceil, log, log1p, sqrt

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import DomainError, Matrix, as_vector, brief, positive, whole
from course_lib.core.linear_programme import LinearProgramme

__all__ = ["central_points", "path_gap_constant", "recentring_gap_bound", "short_step_bound"]


@np.errstate(all="ignore")
def central_points(f: LinearProgramme, ts: ArrayLike, start: ArrayLike) -> Matrix:
    """x(t) for each t, as rows; t = 0 gives the analytic centre. `start` is any interior point.

    Damped Newton runs for all the t at once, which suits small programmes and moderate t.
    """
    ts, start = as_vector(ts, "ts"), as_vector(start, "The start")
    if not np.isfinite(f(start)):
        raise DomainError(f"The start {brief(start)} is not strictly inside Ax ≤ b.")
    xs, busy = np.tile(start, (ts.size, 1)), np.arange(ts.size)
    for _ in range(1000):
        B = f.A / (f.b - xs[busy] @ f.A.T)[:, :, None]
        g = ts[busy, None] * f.c + B.sum(axis=1)
        try:
            d = -np.linalg.solve(B.mT @ B, g[:, :, None])[:, :, 0]
        except np.linalg.LinAlgError:
            break
        decrements = np.linalg.norm(B @ d[:, :, None], axis=(1, 2))
        xs[busy] += d / (1 + decrements[:, None])
        busy = busy[~(decrements <= 1e-6)]
        if busy.size == 0:
            return xs
    raise ValueError("Found no central path: the feasible set is unbounded, or t is too large.")


def path_gap_constant(m: int) -> float:
    """C = m + (√m + 1/9)/8. With m constraints, a decrement λ_t ≤ 1/9 gives cᵀx − p* ≤ C/t."""
    m = whole(m, "m", least=1)
    return m + (sqrt(m) + 1 / 9) / 8


def short_step_bound(m: int, t0: float, eps: float) -> int:
    """The number of short steps from t₀ after which C/t ≤ ε, and so cᵀx − p* ≤ ε."""
    growth = log(path_gap_constant(m)) - log(positive(eps, "eps")) - log(positive(t0, "t0"))
    return max(0, ceil(growth / log1p(1 / (8 * sqrt(m)))))


def recentring_gap_bound(m: int, theta: float) -> float:
    """m(θ − 1 − log θ): the most by which f_{θt} at x(t) exceeds its minimum."""
    theta = positive(theta, "theta")
    return whole(m, "m", least=1) * (theta - 1 - log(theta))
