"""Running a method and judging it: one file for each kind of problem, over one driver."""

from course_lib.solvers.fitting import least_squares
from course_lib.solvers.minimising import minimize
from course_lib.solvers.programmes import linear_programme
from course_lib.solvers.systems import solve
from course_lib.solvers.watching import interrupted_run

__all__ = ["interrupted_run", "least_squares", "linear_programme", "minimize", "solve"]
