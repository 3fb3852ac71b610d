"""Running methods for the figures of lecture 04, and measuring their decrements."""

from typing import Any

import numpy as np

from course_lib import plots, theory
from course_lib.core.inputs import Vector
from course_lib.core.objective import Objective
from course_lib.core.trace import Trace
from course_lib.demos.common import Methods, listed
from course_lib.solvers import minimize

TOL = 1e-6


def run_all(f: Objective, start: Any, methods: Methods, max_iter: int) -> list[Trace]:
    return [minimize(f, start, method, tol=TOL, max_iter=max_iter) for method in listed(methods)]


def decrements_of(f: Objective, trace: Trace) -> Vector:
    """λ at each iterate, whether or not the method itself computed it."""
    gradients = np.array([f.gradient(x) for x in trace.xs])
    try:  # all at once, which is several times quicker
        factors = np.linalg.cholesky([f.hessian(x) for x in trace.xs])
    except np.linalg.LinAlgError:  # `decrement` says where
        return np.array([theory.decrement(f, x) for x in trace.xs])
    return np.linalg.norm(np.linalg.solve(factors, gradients[:, :, None]), axis=(1, 2))


def dots(method: str, remark: str = "") -> dict[str, Any]:
    style = plots.method_style(method)
    style["label"] += remark
    return style | {"linestyle": "none", "markersize": 0.8 * style["markersize"], "alpha": 0.5}
