"""A second opinion on the derivatives that a run was given, usually at the cost of two values."""

from math import inf, isnan, sqrt
from typing import NamedTuple

import numpy as np

from course_lib.core.derivative_check import CHECK_THE_GRADIENT, CHECK_THE_HESSIAN
from course_lib.core.inputs import Vector, brief
from course_lib.core.numerics.directional_differences import (
    STEP_LENGTHS,
    compare_slope,
    random_direction,
)
from course_lib.core.numerics.factorisations import LARGEST_DENSE, newton_direction
from course_lib.core.numerics.noise import noise_in
from course_lib.core.numerics.norms import norm
from course_lib.core.objective import Objective
from course_lib.core.status import Breakdown
from course_lib.core.step import Step


class Claim(NamedTuple):
    """That the Newton decrement, or else the gradient's norm, is within a limit."""

    on_decrement: bool
    limit: float


def gradient_fault(f: Objective, step: Step, claim: Claim | None = None) -> str | None:
    """Words for a gradient that f's own values contradict.

    Given a `claim`, only a fault that refutes it counts.
    """
    u = random_direction(step.x)
    given, length = step.grad @ u, norm(u)
    slope, curvature, wrong = compare_slope(f, step.x, u, step.fun, given)
    if not wrong:
        return None
    if claim and abs(slope) <= claim.limit * (
        sqrt(abs(curvature)) if claim.on_decrement else length
    ):
        return None
    return (
        f"Along a line through {brief(step.x)}, f has slope {slope / length:.2g}, but the "
        f"gradient says {given / length:.2g}. {CHECK_THE_GRADIENT}."
    )


def can_be_lowered(f: Objective, step: Step) -> bool:
    """Whether f falls by more than its noise along the line that `gradient_fault` tries.

    A slope that only shows between two roundings of f does not spoil a success.
    """
    u = random_direction(step.x)
    level = step.fun - noise_in(f, step.x, step.fun, np.abs(u))
    return any(f(step.x + t * u) < level for h in STEP_LENGTHS for t in (h, -h))


def hessian_fault(f: Objective, step: Step) -> str | None:
    """Words for a Hessian that the gradient contradicts."""
    u = random_direction(step.x)
    given = u @ (f.hessian(step.x) @ u)
    if not compare_slope(lambda x: f.gradient(x) @ u, step.x, u, step.grad @ u, given).wrong:
        return None
    return f"The gradient does not change as the Hessian says. {CHECK_THE_HESSIAN}."


def true_decrement(f: Objective, x: Vector, g: Vector) -> float:
    """√(gᵀ∇²f(x)⁻¹g), or inf if there is no such number to be had."""
    if f.hess is None and x.size > LARGEST_DENSE:
        return inf
    try:
        decrement = newton_direction(f.hessian(x), g)[1]
    except Breakdown:
        return inf
    return inf if isnan(decrement) else decrement
