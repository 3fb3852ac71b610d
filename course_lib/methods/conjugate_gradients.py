"""Methods for the quadratic ½xᵀAx − bᵀx. Its value is xᵀ(g − b)/2, which costs no product."""

from collections.abc import Iterator
from math import nan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import Vector
from course_lib.core.numerics.factorisations import curvature, identity
from course_lib.core.quadratic import Quadratic
from course_lib.core.step import Step


def steepest_descent(f: Quadratic, x: Vector, *, M: Any = None) -> Iterator[Step]:
    """Exact line searches along −g, or along −Mg with a preconditioner M ≈ A⁻¹."""
    g, alpha = f.A @ x - f.b, nan
    while True:
        d = -g if M is None else -(M @ g)
        yield Step(x, x @ (g - f.b) / 2, g, d=d, alpha=alpha)
        Ad = f.A @ d
        alpha = -(g @ d) / curvature(d, Ad)
        x, g = x + alpha * d, g + alpha * Ad


def conjugate_directions(
    f: Quadratic, x: Vector, *, vectors: ArrayLike | None = None
) -> Iterator[Step]:
    """Exact line searches along the rows of `vectors` (the axes), each made conjugate first."""
    g, alpha = f.A @ x - f.b, nan
    earlier: list[tuple[Vector, Vector]] = []
    for v in identity(x.size, "use 'cg'") if vectors is None else np.array(vectors, dtype=float):
        d = v - sum((v @ Ap) / (p @ Ap) * p for p, Ap in earlier)  # Gram–Schmidt in the A-product
        yield Step(x, x @ (g - f.b) / 2, g, d=d, alpha=alpha)
        Ad = f.A @ d
        alpha = -(g @ d) / curvature(d, Ad)
        x, g = x + alpha * d, g + alpha * Ad
        earlier.append((d, Ad))
    yield Step(x, x @ (g - f.b) / 2, g, alpha=alpha)


def conjugate_gradients(f: Quadratic, x: Vector) -> Iterator[Step]:
    """Exact line searches along −g made conjugate to the last direction, so to all."""
    g = f.A @ x - f.b
    d, gg, alpha, beta = -g, g @ g, nan, nan
    while True:
        yield Step(x, (x @ g - x @ f.b) / 2, g, d=d, alpha=alpha, beta=beta)
        Ad = f.A @ d  # the only product with A
        alpha = gg / curvature(d, Ad)  # dᵀAd, which must be positive
        x, g = x + alpha * d, g + alpha * Ad
        gg, gg_before = g @ g, gg
        beta = gg / gg_before
        d = beta * d - g


def preconditioned_cg(f: Quadratic, x: Vector, *, M: Any) -> Iterator[Step]:
    """Conjugate gradients with z = Mg in place of g, for a positive definite M ≈ A⁻¹."""
    g = f.A @ x - f.b
    z = M @ g
    d, gz, alpha, beta = -z, curvature(g, z, "M"), nan, nan
    while True:
        yield Step(x, x @ (g - f.b) / 2, g, d=d, alpha=alpha, beta=beta)
        Ad = f.A @ d
        alpha = gz / curvature(d, Ad)
        x, g = x + alpha * d, g + alpha * Ad
        z = M @ g
        gz, gz_before = curvature(g, z, "M"), gz  # gᵀz
        beta = gz / gz_before
        d = -z + beta * d


def reorthogonalised_cg(f: Quadratic, x: Vector) -> Iterator[Step]:
    """Conjugate gradients that stores every gradient, and keeps them all orthogonal."""
    g = f.A @ x - f.b
    d, Q = -g, np.empty((0, x.size))
    while True:
        yield Step(x, x @ (g - f.b) / 2, g, d=d)
        Q = np.vstack([Q, g / np.linalg.norm(g)])
        Ad, gg = f.A @ d, g @ g
        alpha = gg / curvature(d, Ad)
        x, g = x + alpha * d, g + alpha * Ad
        for _ in range(2):  # the second pass removes the rounding errors of the first
            g = g - Q.T @ (Q @ g)
        d = -g + (g @ g) / gg * d
