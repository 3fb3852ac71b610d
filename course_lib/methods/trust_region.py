"""Trust regions: choose how far the model can be trusted, then the best step within that."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from course_lib.core.inputs import EPS, Matrix, Vector
from course_lib.core.numerics.factorisations import eigen, truncated_step
from course_lib.core.numerics.sparse import is_structured
from course_lib.core.objective import Objective
from course_lib.core.step import Step
from course_lib.methods.gain_ratio import GainRatio

LEAST_SHIFT = 1e-300  # keeps a logarithm finite
SHIFT_ACCURACY = 1e-14  # relative, since the root is sought in log τ


def trust_region(f: Objective, x: Vector, *, radius: float = 1.0) -> Iterator[Step]:
    """Minimises the quadratic model in a ball, whose radius follows its success."""
    while True:
        g = f.gradient(x)
        yield Step(x, f(x), g, radius=radius)
        H, gain_ratio, rho = f.hessian(x), GainRatio(f, x), 0.0
        while rho <= 0.1:  # a rejected step is tried again in a smaller ball
            p, tau = trust_step(H, g, radius)
            rho = gain_ratio(p, predicted=-(g @ p + p @ H @ p / 2))  # actual ÷ predicted
            if rho < 1 / 4:
                radius = float(norm(p)) / 4
            elif rho > 3 / 4 and tau > 0:
                radius *= 2
        x = x + p


def trust_step(H: Matrix, g: Vector, radius: float) -> tuple[Vector, float]:
    """The p that minimises gᵀp + ½pᵀHp over ‖p‖ ≤ radius, and the τ ≥ 0 with (H + τI)p = −g."""
    from scipy.optimize import brentq

    if is_structured(H):  # too large for eigenvalues: both results are then approximate
        return truncated_step(H, g, radius)
    values, Q = eigen(H)
    least = max(0.0, -values[0])  # the least τ that makes H + τI positive semidefinite

    def solution(more: float) -> Vector:
        """For τ = least + more, in the basis of eigenvectors."""
        return -(Q.T @ g) / (values + least + more)

    enough = 2 * np.abs(g).sum() / radius
    barely = max(EPS**2 * enough, LEAST_SHIFT)
    if norm(p := solution(barely)) <= radius:
        if least > 0:  # the hard case: g has no part along the lowest eigenvector
            p[0] = np.sqrt(max(radius**2 - p[1:] @ p[1:], 0))
        return Q @ p, least
    bracket = np.log([barely, enough])
    more = np.exp(
        brentq(lambda t: 1 - radius / norm(solution(np.exp(t))), *bracket, xtol=SHIFT_ACCURACY)
    )
    return Q @ solution(more), least + more
