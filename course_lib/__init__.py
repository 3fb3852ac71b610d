"""The library behind the course: `import course_lib as cl`.

Every name loads on first use. So a script that only minimises never pays for matplotlib or the
widgets, and the Jupyter server, which imports `course_lib.server`, does not even load NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from course_lib.core.console import spell_out_unprintable_symbols as _spell_out

if TYPE_CHECKING:
    from course_lib import demos as demos
    from course_lib import live as live
    from course_lib import methods, problems, theory
    from course_lib import plots as plots
    from course_lib.core.derivative_check import check_derivatives
    from course_lib.core.display import source, table
    from course_lib.core.inputs import DomainError
    from course_lib.core.objective import Objective
    from course_lib.core.status import Status
    from course_lib.core.step import Step
    from course_lib.core.trace import Trace
    from course_lib.solvers import interrupted_run, least_squares, linear_programme, minimize, solve

__all__ = [
    "DomainError",
    "Objective",
    "Status",
    "Step",
    "Trace",
    "check_derivatives",
    "interrupted_run",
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

_PACKAGES = ("demos", "live", "methods", "plots", "problems", "theory")
_HOMES = {
    "DomainError": "core.inputs",
    "Objective": "core.objective",
    "Status": "core.status",
    "Step": "core.step",
    "Trace": "core.trace",
    "check_derivatives": "core.derivative_check",
    "interrupted_run": "solvers",
    "least_squares": "solvers",
    "linear_programme": "solvers",
    "minimize": "solvers",
    "solve": "solvers",
    "source": "core.display",
    "table": "core.display",
}

_spell_out()


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # or a type checker would accept any attribute

    def __getattr__(name: str) -> Any:
        if name in _PACKAGES:
            return import_module(f"{__name__}.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]
