"""What gradient descent promises, for each way of choosing the step.

f is L-smooth, μ is its strong convexity modulus, κ = L/μ and R = ‖x₀ − x*‖. The step number k
and the step length α may be arrays.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import as_array, as_vector, fraction, positive, with_shape

__all__ = [
    "armijo_step_bound",
    "gradient_descent_convex_bound",
    "gradient_descent_rate",
    "steepest_descent_bound",
]


def gradient_descent_rate(alpha: ArrayLike, mu: float, L: float) -> Any:
    """max(|1 − αμ|, |1 − αL|): no constant step α multiplies ‖x − x*‖ by more than this."""
    if positive(mu, "mu", or_zero=True) > positive(L, "L"):
        raise ValueError(f"mu must be at most L, but they are {mu} and {L}.")
    alpha = _not_negative(alpha, "alpha")
    return np.maximum(np.abs(1 - alpha * mu), np.abs(1 - alpha * L))


def gradient_descent_convex_bound(k: ArrayLike, L: float, R: float) -> Any:
    """LR²/(4k + 2), Drori and Teboulle's bound on f(xₖ) − f* for a convex f and α = 1/L."""
    return positive(L, "L") * positive(R, "R", or_zero=True) ** 2 / (4 * _not_negative(k, "k") + 2)


def steepest_descent_bound(k: ArrayLike, kappa: float) -> Any:
    """((κ − 1)/(κ + 1))ᵏ, which bounds ‖eₖ‖_A/‖e₀‖_A for exact searches on a quadratic."""
    if positive(kappa, "kappa") < 1:
        raise ValueError(f"kappa must be at least 1, but it is {kappa}.")
    return ((kappa - 1) / (kappa + 1)) ** _not_negative(k, "k")


def armijo_step_bound(
    g: ArrayLike,
    d: ArrayLike,
    L: float,
    *,
    first: float = 1.0,
    shrink: float = 0.5,
    c1: float = 1e-4,
) -> float:
    """The shortest step that backtracking can return along d, from a point with gradient g."""
    g = as_vector(g, "g")
    d = with_shape(d, g.shape, "d")
    if not g @ d < 0:
        raise ValueError(f"d must point downhill, but gᵀd = {g @ d:.3g}.")
    shrink, c1 = fraction(shrink, "shrink"), fraction(c1, "c1")
    safe = 2 * (1 - c1) * -(g @ d) / (positive(L, "L") * (d @ d))
    return min(positive(first, "`first`"), float(shrink * safe))


def _not_negative(value: ArrayLike, what: str) -> Any:
    array = as_array(value, what)
    if not (array >= 0).all():
        raise ValueError(f"{what} must be at least 0, but it is {value!r:.60}.")
    return array
