"""Where a run ended. The driver promises only a stationary point; these figures say which kind."""

import numpy as np

from course_lib.core.display import steps
from course_lib.core.inputs import Vector, brief
from course_lib.core.objective import Objective
from course_lib.core.status import Status
from course_lib.core.trace import Trace
from course_lib.demos.common import fate, name_of


def kind(f: Objective, x: Vector) -> str:
    """What the signs of the Hessian's eigenvalues make of a stationary point."""
    values = np.linalg.eigvalsh(f.hessian(x))
    return "minimum" if values[0] >= 0 else "maximum" if values[-1] < 0 else "saddle"


def ending(f: Objective, trace: Trace) -> str:
    """How and where a run ended, in one sentence."""
    name, xs = name_of(trace), trace.xs
    if trace.success:
        return f"{name}: a {kind(f, trace.x)} at {rounded(trace.x)}, in {steps(trace.nit)}."
    if trace.status is Status.MAX_ITER and trace.nit > 2:
        back, swing = np.linalg.norm(xs[-1] - xs[[-3, -2]], axis=1)
        if back < 1e-4 * swing:
            return f"{name}: cycles between {rounded(xs[-1])} and {rounded(xs[-2])}."
    return fate(trace)


def rounded(x: Vector, decimals: int = 2) -> str:
    """A point, without the digits that rounding errors decide."""
    return brief(np.round(x, decimals) + 0.0)
