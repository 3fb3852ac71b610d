"""Running a method with a figure's α and β, and reporting the run."""

from typing import Any

from numpy.typing import ArrayLike

from course_lib.core.objective import Objective
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.common import run
from course_lib.demos.options import accepted, unreachable
from course_lib.plots.style import method_style

FLOOR = 1e-12  # below it, a readout's digits would be rounding errors


def steer(
    f: Objective, start: ArrayLike, method: str | Method, steps: int, tol: float = 0, **offered: Any
) -> Trace:
    """A run of at most `steps` steps, with those of the offered options that the method takes."""
    options = accepted(method, keep_search=True, **offered)
    return run(f, start, method, tol=tol, max_iter=steps, **options)


def ignored(method: str | Method, *options: str) -> str:
    """A line for the readout, if some of the figure's options do not reach the method."""
    return f"\n{unreachable(method, *options, keep_search=True)}".rstrip()


def thin(trace: Trace, **style: Any) -> dict[str, Any]:
    """The method's look, with a line and markers fine enough for a crowded path."""
    return {**method_style(trace.method), "linewidth": 1.1, "markersize": 3.5, **style}


def size(value: float, digits: int = 2) -> str:
    """An error or a gap, in digits that hold on any processor."""
    return f"{value:.{digits}g}" if value >= FLOOR else f"below {FLOOR:g}"
