"""Running a method and judging it: one file for each kind of problem, over one driver."""

from course_lib.solvers.fitting import least_squares
from course_lib.solvers.minimising import minimize
from course_lib.solvers.programmes import linear_programme
from course_lib.solvers.systems import solve

__all__ = ["least_squares", "linear_programme", "minimize", "solve"]
