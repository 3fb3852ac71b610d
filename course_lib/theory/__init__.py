"""The quantities, bounds and constants of the course, as functions."""

from course_lib.theory.central_path import (
    central_points,
    path_gap_constant,
    recentring_gap_bound,
    short_step_bound,
)
from course_lib.theory.comparison import performance_profile, performance_ratios, taylor_remainders
from course_lib.theory.convexity import gradient_distance_bounds, gradient_gap_bounds
from course_lib.theory.descent import (
    armijo_step_bound,
    gradient_descent_convex_bound,
    gradient_descent_rate,
    steepest_descent_bound,
)
from course_lib.theory.krylov import krylov_minimisers, subspace_minimiser
from course_lib.theory.least_squares import discounted_fit, gauss_newton_rate, marquardt_step
from course_lib.theory.local import decrement, dikin_ellipsoid, local_norm
from course_lib.theory.momentum import (
    convex_lower_bound,
    heavy_ball_error_bound,
    heavy_ball_rate,
    heavy_ball_roots,
    nesterov_convex_bound,
    nesterov_parameters,
    nesterov_strongly_convex_bound,
    polyak_parameters,
    strongly_convex_lower_bound,
)
from course_lib.theory.newton import newton_error_bound, newton_radius
from course_lib.theory.nonlinear_cg import (
    descent_ratios,
    fletcher_reeves_bounds,
    precise_cycle_errors,
    precise_newton_errors,
)
from course_lib.theory.quasi_newton import (
    bfgs_direct_update,
    dennis_more_ratios,
    relative_eigenvalues,
)
from course_lib.theory.self_concordance import (
    PURE_NEWTON_THRESHOLD,
    concordance_ratio,
    concordance_scale,
    damped_decrement_bound,
    damped_step_bound,
    distance_bounds,
    gap_bounds,
    hessian_bounds,
    logistic_concordance,
    omega,
    omega_star,
    pure_decrement_bound,
    value_bounds,
)
from course_lib.theory.spectrum import (
    cg_error_bound,
    cg_outlier_bound,
    cg_step_bound,
    chebyshev_polynomial,
    residual_polynomial,
    with_digits,
)

__all__ = [
    "PURE_NEWTON_THRESHOLD",
    "armijo_step_bound",
    "bfgs_direct_update",
    "central_points",
    "cg_error_bound",
    "cg_outlier_bound",
    "cg_step_bound",
    "chebyshev_polynomial",
    "concordance_ratio",
    "concordance_scale",
    "convex_lower_bound",
    "damped_decrement_bound",
    "damped_step_bound",
    "decrement",
    "dennis_more_ratios",
    "descent_ratios",
    "dikin_ellipsoid",
    "discounted_fit",
    "distance_bounds",
    "fletcher_reeves_bounds",
    "gap_bounds",
    "gauss_newton_rate",
    "gradient_descent_convex_bound",
    "gradient_descent_rate",
    "gradient_distance_bounds",
    "gradient_gap_bounds",
    "heavy_ball_error_bound",
    "heavy_ball_rate",
    "heavy_ball_roots",
    "hessian_bounds",
    "krylov_minimisers",
    "local_norm",
    "logistic_concordance",
    "marquardt_step",
    "nesterov_convex_bound",
    "nesterov_parameters",
    "nesterov_strongly_convex_bound",
    "newton_error_bound",
    "newton_radius",
    "omega",
    "omega_star",
    "path_gap_constant",
    "performance_profile",
    "performance_ratios",
    "polyak_parameters",
    "precise_cycle_errors",
    "precise_newton_errors",
    "pure_decrement_bound",
    "recentring_gap_bound",
    "relative_eigenvalues",
    "residual_polynomial",
    "short_step_bound",
    "steepest_descent_bound",
    "strongly_convex_lower_bound",
    "subspace_minimiser",
    "taylor_remainders",
    "value_bounds",
    "with_digits",
]
