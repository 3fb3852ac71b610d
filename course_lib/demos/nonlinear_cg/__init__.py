"""The figures of lecture 08. A method, a line search or a formula for β may be your own."""

from course_lib.demos.nonlinear_cg.descent import descent_band, second_direction
from course_lib.demos.nonlinear_cg.photograph import denoising
from course_lib.demos.nonlinear_cg.restarts import cycle_and_newton, jamming
from course_lib.demos.nonlinear_cg.searches import line_search
from course_lib.demos.nonlinear_cg.valley import race

__all__ = [
    "cycle_and_newton",
    "denoising",
    "descent_band",
    "jamming",
    "line_search",
    "race",
    "second_direction",
]
