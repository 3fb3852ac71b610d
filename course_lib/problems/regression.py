"""Fitting a line or a plane to data: by least squares, and by a loss that forgives outliers."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import Matrix, Vector, as_matrix, positive, with_shape
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic

WINE_COLUMNS = (
    "malic acid",
    "ash",
    "alkalinity",
    "magnesium",
    "phenols",
    "flavanoids",
    "other phenols",
    "proanthocyanins",
    "colour",
    "hue",
    "absorbance",
    "proline",
    "intercept",
)


def cauchy_loss(A: ArrayLike, b: ArrayLike, scale: float) -> Objective:
    """½Σ log(1 + (rᵢ/scale)²) with r = Ax − b: a fit that gives little weight to outliers.

    A term curves downwards where |rᵢ| > scale, so the sum need not be convex.
    """
    rows, c = as_matrix(A, "A"), positive(scale, "scale")
    targets = with_shape(b, (len(rows),), "b")

    def residuals(x: Vector) -> Any:
        return x.T @ rows.T - targets  # also right for many points as columns

    def gradient(x: Vector) -> Vector:
        r = residuals(x)
        return rows.T @ (r / (c**2 + r**2))

    def hessian(x: Vector) -> Matrix:
        r = residuals(x)
        return rows.T * ((c**2 - r**2) / (c**2 + r**2) ** 2) @ rows

    return Objective(
        lambda x: np.log1p((residuals(x) / c) ** 2).sum(axis=-1) / 2,
        gradient,
        hessian,
        name="the Cauchy loss",
        size=rows.shape[1],
    )


def fitness_club() -> tuple[Matrix, Vector]:
    """Linnerud's twenty men, from scikit-learn, as a pair (A, b) for fitting a line.

    A row of A is (1, (sit-ups − 150)/100), and b holds the numbers of jumps.
    """
    from sklearn.datasets import load_linnerud

    _, situps, jumps = load_linnerud(return_X_y=True)[0].T
    return np.column_stack([np.ones(len(jumps)), (situps - 150) / 100]), jumps


def wine_regression(centred: bool = False) -> Quadratic:
    """‖Cx − z‖²/(2m), less a constant, on Forina's m = 178 wines, which scikit-learn ships.

    z is the alcohol content, less its mean. C holds 12 other measurements in the units in which
    they were recorded, and a final 1 for the intercept. `centred` takes from each measurement
    its mean, which changes the intercept but not the fit.
    """
    from sklearn.datasets import load_wine

    table = load_wine().data
    z, measured = table[:, 0] - table[:, 0].mean(), table[:, 1:]
    if centred:
        measured = measured - measured.mean(axis=0)
    C = np.column_stack([measured, np.ones(len(z))])
    return Quadratic(C.T @ C / len(z), C.T @ z / len(z))
