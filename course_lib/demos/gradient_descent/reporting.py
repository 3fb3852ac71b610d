"""Measuring a run from its iterates alone, and putting the result into words."""

import numpy as np

from course_lib.core.display import steps
from course_lib.core.inputs import Vector
from course_lib.core.quadratic import Quadratic
from course_lib.core.trace import Trace

FLOOR = 1e-12  # below it, a readout's digits would be rounding errors


def relative_errors(f: Quadratic, trace: Trace) -> Vector:
    """‖eₖ‖_A/‖e₀‖_A, or zeros for a run that starts at the minimiser."""
    errors = f.errors(trace.xs)
    return errors / (errors[0] or 1)


def tolerance_for(f: Quadratic, start: Vector, least: float) -> float:
    """A tolerance on ‖g‖ that ends a run soon after its relative error falls below `least`.

    It cannot end sooner, since ‖g‖ ≥ √μ·‖e‖_A.
    """
    return float(least / 2 * np.sqrt(np.linalg.eigvalsh(f.A)[0]) * f.errors(start))


def remaining(shares: Vector, what: str) -> str:
    """What is left of a quantity at the end of a run, given its share of the start at each step."""
    if shares[-1] < FLOOR:
        return f"the {what} falls below {FLOOR:g} of its start"
    return f"after {steps(len(shares) - 1)} the {what} is {shares[-1]:.2g} times its start"
