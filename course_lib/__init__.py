"""The library behind the course: `import course_lib as cl`.

`cl.plots`, `cl.live` and `cl.demos` load on first use, so that a script that only
minimises never pays for matplotlib or the widgets.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from course_lib import methods, problems, theory
from course_lib.core.derivative_check import check_derivatives
from course_lib.core.display import source, table
from course_lib.core.inputs import DomainError
from course_lib.core.objective import Objective
from course_lib.core.status import Status
from course_lib.core.step import Step
from course_lib.core.trace import Trace
from course_lib.solvers import least_squares, minimize, solve
from course_lib.solvers.programmes import linear_programme

if TYPE_CHECKING:
    from course_lib import demos as demos
    from course_lib import live as live
    from course_lib import plots as plots

__all__ = [
    "DomainError",
    "Objective",
    "Status",
    "Step",
    "Trace",
    "check_derivatives",
    "least_squares",
    "linear_programme",
    "methods",
    "minimize",
    "problems",
    "solve",
    "source",
    "table",
    "theory",
]


def __getattr__(name: str) -> ModuleType:
    if name in ("demos", "live", "plots"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
