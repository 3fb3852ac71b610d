"""Functions to minimise, each with exact derivatives, and the data behind the real ones."""

from course_lib.core.quadratic import Quadratic
from course_lib.core.sum_of_squares import SumOfSquares
from course_lib.problems.barriers import LogBarrier, polygon_barrier, random_barrier, soft_maximum
from course_lib.problems.blur import ShakenPhoto
from course_lib.problems.bowls import bowl, gentle_valley, quartic_bowl, rosenbrock
from course_lib.problems.classics import classic_problems, portable_data
from course_lib.problems.datasets import breast_cancer, digits, photograph
from course_lib.problems.denoising import TotalVariation, noisy_photograph
from course_lib.problems.fits import (
    bent_residuals,
    linear_fit,
    michaelis_menten,
    puromycin,
    us_population,
)
from course_lib.problems.formulas.objective import formula
from course_lib.problems.hard_cases import (
    lessard_recht_packard,
    powell_example,
    worst_case_quadratic,
)
from course_lib.problems.logistic import LogisticLoss
from course_lib.problems.programmes import (
    LinearProgramme,
    least_deviations_programme,
    random_programme,
)
from course_lib.problems.regression import cauchy_loss, fitness_club, wine_regression
from course_lib.problems.spectra import (
    clustered_spectrum,
    diagonal_quadratic,
    laplacian,
    laplacian_spectrum,
    strakos_spectrum,
)
from course_lib.problems.stationary_points import himmelblau, twin_wells, two_wells
from course_lib.problems.univariate import (
    Univariate,
    entropy_barrier,
    exponential,
    huber,
    interval_barrier,
    linear_minus_log,
    log_plus_square,
    negative_log,
    newton_sharp_example,
    quartic,
    softplus,
    tight_example,
)

__all__ = [
    "LinearProgramme",
    "LogBarrier",
    "LogisticLoss",
    "Quadratic",
    "ShakenPhoto",
    "SumOfSquares",
    "TotalVariation",
    "Univariate",
    "bent_residuals",
    "bowl",
    "breast_cancer",
    "cauchy_loss",
    "classic_problems",
    "clustered_spectrum",
    "diagonal_quadratic",
    "digits",
    "entropy_barrier",
    "exponential",
    "fitness_club",
    "formula",
    "gentle_valley",
    "himmelblau",
    "huber",
    "interval_barrier",
    "laplacian",
    "laplacian_spectrum",
    "least_deviations_programme",
    "lessard_recht_packard",
    "linear_fit",
    "linear_minus_log",
    "log_plus_square",
    "michaelis_menten",
    "negative_log",
    "newton_sharp_example",
    "noisy_photograph",
    "photograph",
    "polygon_barrier",
    "portable_data",
    "powell_example",
    "puromycin",
    "quartic",
    "quartic_bowl",
    "random_barrier",
    "random_programme",
    "rosenbrock",
    "soft_maximum",
    "softplus",
    "strakos_spectrum",
    "tight_example",
    "twin_wells",
    "two_wells",
    "us_population",
    "wine_regression",
    "worst_case_quadratic",
]
