"""The methods of the course. Each is a generator of Steps, and reads like its textbook loop."""

from course_lib.core.numerics.factorisations import curvature, solve_spd
from course_lib.methods.barrier import long_step, short_step, to_analytic_centre
from course_lib.methods.conjugate_gradients import (
    conjugate_directions,
    conjugate_gradients,
    preconditioned_cg,
    reorthogonalised_cg,
    steepest_descent,
)
from course_lib.methods.gauss_newton import gauss_newton
from course_lib.methods.gradient_descent import (
    barzilai_borwein,
    coordinate_descent,
    gradient_descent,
    scaled_descent,
)
from course_lib.methods.incremental import (
    extended_kalman_filter,
    incremental_gradient,
    kalman_filter,
    recursive_least_squares,
)
from course_lib.methods.levenberg_marquardt import levenberg_marquardt
from course_lib.methods.line import Line
from course_lib.methods.line_search import (
    Search,
    backtracking,
    close_wolfe,
    exact,
    one_over_L,
    parabolic,
    strong_wolfe,
    unit_wolfe,
)
from course_lib.methods.modified_newton import modified_cholesky, modified_newton
from course_lib.methods.momentum import heavy_ball, nesterov, tuned_momentum
from course_lib.methods.newton import damped_newton, newton, pure_newton
from course_lib.methods.nonlinear_cg import (
    fletcher_reeves,
    hestenes_stiefel,
    nonlinear_cg,
    polak_ribiere,
    polak_ribiere_plus,
)
from course_lib.methods.preconditioners import incomplete_cholesky, jacobi, ssor
from course_lib.methods.quasi_newton import (
    bfgs_update,
    dfp_update,
    l_bfgs,
    quasi_newton,
    sr1_update,
    two_loop,
)
from course_lib.methods.roots import newton_root, secant_root
from course_lib.methods.step_rules import limited_minimisation, nonmonotone, scheduled
from course_lib.methods.trust_region import trust_region, trust_step

__all__ = [
    "Line",
    "Search",
    "backtracking",
    "barzilai_borwein",
    "bfgs_update",
    "close_wolfe",
    "conjugate_directions",
    "conjugate_gradients",
    "coordinate_descent",
    "curvature",
    "damped_newton",
    "dfp_update",
    "exact",
    "extended_kalman_filter",
    "fletcher_reeves",
    "gauss_newton",
    "gradient_descent",
    "heavy_ball",
    "hestenes_stiefel",
    "incomplete_cholesky",
    "incremental_gradient",
    "jacobi",
    "kalman_filter",
    "l_bfgs",
    "levenberg_marquardt",
    "limited_minimisation",
    "long_step",
    "modified_cholesky",
    "modified_newton",
    "nesterov",
    "newton",
    "newton_root",
    "nonlinear_cg",
    "nonmonotone",
    "one_over_L",
    "parabolic",
    "polak_ribiere",
    "polak_ribiere_plus",
    "preconditioned_cg",
    "pure_newton",
    "quasi_newton",
    "recursive_least_squares",
    "reorthogonalised_cg",
    "scaled_descent",
    "scheduled",
    "secant_root",
    "short_step",
    "solve_spd",
    "sr1_update",
    "ssor",
    "steepest_descent",
    "strong_wolfe",
    "to_analytic_centre",
    "trust_region",
    "trust_step",
    "tuned_momentum",
    "two_loop",
    "unit_wolfe",
]
