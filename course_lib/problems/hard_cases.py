"""Functions and starts built to defeat a method."""

from math import sqrt

import numpy as np

from course_lib.core.inputs import Matrix, Vector, positive, whole
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic

__all__ = ["lessard_recht_packard", "worst_case_quadratic"]


def lessard_recht_packard(rounding: float = 0.0) -> Objective:
    """A function of one variable on which the tuned heavy ball can cycle for ever.

    It is least at 0, with f″ = 1 between 1 and 2 and f″ = 25 elsewhere. With `rounding`, f″
    changes linearly within that distance of 1 and of 2, and so is continuous.
    """
    w = positive(rounding, "rounding", or_zero=True)
    if w > 0.5:
        raise ValueError(f"rounding must be at most 0.5, or the corners overlap, but it is {w:g}.")

    def bend(u: float) -> tuple[float, float, float]:
        """A function whose curvature rises from 0 to 1 around u = 0, and its two derivatives."""
        if u >= w:
            return u * u / 2 + w * w / 6, u, 1.0
        if u <= -w:
            return 0.0, 0.0, 0.0
        v = u + w
        return v * v * v / (12 * w), v * v / (4 * w), v / (2 * w)

    def derivative(point: Vector, order: int) -> float:
        x = point.item()
        return 25 * (x * x / 2, x, 1.0)[order] - 24 * (bend(x - 1)[order] - bend(x - 2)[order])

    return Objective(
        lambda x: derivative(x, 0),
        lambda x: derivative(x, 1),
        lambda x: derivative(x, 2),
        name="the Lessard–Recht–Packard function",
        size=1,
    )


def worst_case_quadratic(n: int, L: float = 1.0, mu: float = 0.0) -> Quadratic:
    """Nesterov's chain ((L − μ)/4)(½xᵀTx − x₁) + (μ/2)‖x‖², where T = tridiag(−1, 2, −1).

    Its eigenvalues lie between μ and L. From x = 0, each gradient reveals one more coordinate.
    """
    from scipy.sparse import diags_array

    n, L, mu = whole(n, "n", least=1), positive(L, "L"), positive(mu, "mu", or_zero=True)
    if mu >= L:
        raise ValueError(f"The chain needs mu < L, but they are {mu:g} and {L:g}.")
    link, b = (L - mu) / 4, np.zeros(n)
    b[0] = link
    return Quadratic(
        diags_array([-link, 2 * link + mu, -link], offsets=[-1, 0, 1], shape=(n, n)), b
    )


def powell_example(overestimate: float) -> tuple[Quadratic, Vector, Matrix]:
    """Powell's (f, x0, H0): f = ½‖x‖², and a first model that is Λ times too curved along x₂.

    Λ is `overestimate`. H0 = diag(1, 1/Λ), and x0 is the unit vector along (1, √Λ).
    """
    big = positive(overestimate, "The overestimate")
    return Quadratic(np.eye(2)), np.array([1, sqrt(big)]) / sqrt(1 + big), np.diag([1, 1 / big])
