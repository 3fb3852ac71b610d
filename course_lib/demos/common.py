"""What the lectures' figures share: running any method, naming it, and drawing a bowl."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from course_lib import plots
from course_lib.core.display import steps
from course_lib.core.inputs import brief
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic
from course_lib.core.status import Status
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.options import accepted
from course_lib.live.controls import Control
from course_lib.plots.style import CONTOUR, INK, plain
from course_lib.solvers import minimize
from course_lib.solvers.catalogue import look_up

Methods = Sequence[str | Method] | str | Method

BOUND: dict[str, Any] = {"color": INK, "linewidth": 1.3}  # the look of a theorem's curve


def listed(methods: Methods) -> list[str | Method]:
    """One method or several, as a list."""
    return [methods] if isinstance(methods, str) or callable(methods) else list(methods)


def run(
    f: Objective,
    start: ArrayLike,
    method: str | Method,
    *,
    tol: float,
    max_iter: int,
    **offered: Any,
) -> Trace:
    """Minimise, passing on only the options that the method has: a student's may have none.

    An option that a `functools.partial` has already fixed is left as it is.
    """
    return minimize(f, start, method, tol=tol, max_iter=max_iter, **accepted(method, **offered))


def name_of(trace: Trace) -> str:
    """The method's name, to begin a sentence."""
    label = plots.method_style(trace.method)["label"]
    return trace.method if label == plain(trace.method) else label[0].upper() + label[1:]


def label_of(method: str | Method) -> str:
    """The method's name, as a legend shows it."""
    return plots.method_style(look_up(method).name)["label"]


def by_label(methods: Methods) -> dict[str, str | Method]:
    """The options of a dropdown. Methods with the same name, such as two partials, are numbered."""
    options: dict[str, str | Method] = {}
    for number, method in enumerate(listed(methods), start=1):
        label = label_of(method)
        options[f"{label} ({number})" if label in options else label] = method
    return options


def possible(
    presets: Mapping[str, Mapping[str, Any]], controls: Mapping[str, Control]
) -> dict[str, Mapping[str, Any]]:
    """The presets that these controls allow: a student's list of methods may lack one of ours."""
    kept: dict[str, Mapping[str, Any]] = {}
    for name, values in presets.items():
        with suppress(ValueError):
            kept[name] = {key: controls[key].accept(value) for key, value in values.items()}
    return kept


def fate(trace: Trace, detail: str = "") -> str:
    """How a run ended, in one sentence. `detail` is added if it ran out of steps."""
    name = name_of(trace)
    if trace.success:
        return f"{name}: converged in {steps(trace.nit)}."
    if trace.status is Status.MAX_ITER:
        return f"{name}: not there after {steps(trace.nit)}{f' ({detail})' if detail else ''}."
    if trace.status is Status.LEFT_DOMAIN and trace.rejected is not None:
        return f"{name}: step {trace.nit + 1} left the domain, landing at {brief(trace.rejected)}."
    return f"{name}. {trace.message}"


def draw_bowl(ax: Axes, f: Quadratic, errors: ArrayLike) -> None:
    """The minimiser of a convex quadratic in two variables, and the curves ‖x − x*‖_A = error.

    They are exact ellipses, which are many times quicker to draw than contours from a grid.
    """
    values, vectors = np.linalg.eigh(f.A)
    shapes = [error * vectors / np.sqrt(values) for error in np.asarray(errors)]
    plots.ellipses(ax, [f.minimiser] * len(shapes), shapes, color=CONTOUR, linewidth=0.8, zorder=1)
    ax.plot(*f.minimiser, "+", color=INK, markersize=8, zorder=1.1)
