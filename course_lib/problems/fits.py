"""Sums of squares, and two classic tables of measurements to fit."""

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import Matrix, Vector, as_matrix, as_vector, with_shape
from course_lib.core.sum_of_squares import SumOfSquares

__all__ = ["bent_residuals", "linear_fit", "michaelis_menten", "puromycin", "us_population"]


def puromycin() -> tuple[Vector, Vector]:
    """Twelve rates z of an enzyme's reaction, at concentrations t of its substrate, as (t, z).

    Measured by Treloar (1974) on cells treated with puromycin, and published in Bates and Watts,
    Nonlinear Regression Analysis and Its Applications (1988), appendix A1.3. Here t is in units
    of 0.1 ppm and z in units of 100 counts/min², which makes both parameters of order 1.
    """
    ppm = np.repeat([0.02, 0.06, 0.11, 0.22, 0.56, 1.10], 2)
    counts = np.array([76, 47, 97, 107, 123, 139, 159, 152, 191, 201, 207, 200])
    return 10 * ppm, counts / 100


def us_population() -> tuple[Vector, Vector]:
    """The United States censuses from 1790 to 1970, as (year, millions of people).

    The figures are rounded as in R's data set `uspop`.
    """
    millions = [3.93, 5.31, 7.24, 9.64, 12.9, 17.1, 23.2, 31.4, 39.8, 50.2,
                62.9, 76.0, 92.0, 105.7, 122.8, 131.7, 151.3, 179.3, 203.2]  # fmt: skip
    return np.arange(1790.0, 1971, 10), np.array(millions)


def michaelis_menten(t: ArrayLike, z: ArrayLike) -> SumOfSquares:
    """The residuals zᵢ − x₁tᵢ/(x₂ + tᵢ) of a curve that rises to x₁, and is halfway at t = x₂."""
    at = as_vector(t, "t")
    measured = with_shape(z, at.shape, "z")

    def residuals(x: Vector) -> Vector:
        top, half = x[..., None]  # also right for many points as columns
        return (measured - top * at / (half + at)).T

    def jacobian(x: Vector) -> Matrix:
        share = at / (x[1] + at)
        return np.array([-share, x[0] * share / (x[1] + at)]).T

    return SumOfSquares(residuals, jacobian, name="Michaelis–Menten fit", size=2)


def linear_fit(C: ArrayLike, z: ArrayLike) -> SumOfSquares:
    """The residuals z − Cx, with one row of C for each measurement."""
    rows = as_matrix(C, "C")
    measured = with_shape(z, (len(rows),), "z")
    return SumOfSquares(
        lambda x: (measured - (rows @ x).T).T,
        lambda x: -rows,
        name="linear fit",
        size=rows.shape[1],
    )


def bent_residuals(rho: float, s: float = 1.0) -> SumOfSquares:
    """r = (x + s, ρx² + x − s). Near the stationary point 0, Gauss–Newton multiplies x by ρs."""
    return SumOfSquares(
        lambda x: np.array([x[0] + s, rho * x[0] ** 2 + x[0] - s]),
        lambda x: np.array([[1], [2 * rho * x[0] + 1]]),
        name="(x + s, ρx² + x − s)",
        size=1,
    )
