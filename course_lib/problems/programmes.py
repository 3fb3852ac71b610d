"""Linear programmes: minimise cᵀx subject to Ax ≤ b."""

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import as_matrix, whole, with_shape
from course_lib.core.linear_programme import LinearProgramme

__all__ = ["LinearProgramme", "least_deviations_programme", "random_programme"]


def random_programme(m: int, n: int, *, seed: int = 0) -> LinearProgramme:
    """m > n random constraints that enclose the origin of ℝⁿ, and a random c of length 1."""
    n = whole(n, "n", least=1)
    m = whole(m, "m", least=n + 1)
    rng = np.random.default_rng(seed)
    A = rng.standard_normal((m - 1, n))
    A = np.vstack([A, -A.sum(axis=0)])  # rows that sum to zero leave no way out to infinity
    A /= np.linalg.norm(A, axis=1, keepdims=True)
    c = rng.standard_normal(n)
    return LinearProgramme(c / np.linalg.norm(c), A, rng.uniform(0.5, 1.5, m))


def least_deviations_programme(X: ArrayLike, z: ArrayLike) -> LinearProgramme:
    """The fit that minimises Σ|Xw − z|: minimise Σu subject to −u ≤ Xw − z ≤ u, with x = (w, u)."""
    X = as_matrix(X, "X")
    z, eye = with_shape(z, (len(X),), "z"), np.eye(len(X))
    c = np.append(np.zeros(X.shape[1]), np.ones(len(X)))
    return LinearProgramme(c, np.block([[X, -eye], [-X, -eye]]), np.append(z, -z))
