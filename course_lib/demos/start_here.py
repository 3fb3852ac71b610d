"""The figures of lecture 00. Wherever one takes a method, a generator of your own will do."""

from collections.abc import Mapping
from enum import StrEnum
from functools import lru_cache
from types import MappingProxyType
from typing import Any

import numpy as np

from course_lib import live, plots
from course_lib.core.display import steps
from course_lib.core.inputs import DomainError, Vector
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic
from course_lib.core.status import Status
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.common import (
    Methods,
    by_label,
    draw_bowl,
    fate,
    fit_steps,
    listed,
    name_of,
    run,
)
from course_lib.demos.linked import LinkedFigure
from course_lib.plots.landscape import plane
from course_lib.plots.shading import shade_grid
from course_lib.plots.style import INK
from course_lib.problems.formulas.objective import formula
from course_lib.solvers.catalogue import Family, names

__all__ = ["first_figure", "playground"]

TOL, MOST_STEPS = 1e-6, 50
VIEW = (-4.0, 4.0), (-4.4, 4.4)
LENS = np.array([2.2, 1.0])  # half the width and height of the close-up
WIDE_CHART = 250  # pixels
FAR = 1e6  # beyond this a run has escaped, and the close-up does not follow it
OWN, NONE = "your own", "none"
EXAMPLES: dict[str, dict[str, Any]] = {
    "curved valley": {"text": "(1 - x)^2 + 5(y - x^2)^2", "start": (-1.5, -2.0)},
    "narrow bowl": {"text": "x^2 + 20y^2", "start": (-3.5, 1.0)},
    "four minima": {"text": "(x^2 + y - 11)^2 + (x + y^2 - 7)^2", "start": (-0.5, -0.5)},
    "saddle": {"text": "x^2 + y^4/4 - y^2", "start": (3.0, 0.3)},
    "fenced in": {"text": "2x + y - ln(9 - x² - y²)", "start": (1.0, 1.5)},
    "kink": {"text": "|x - y| + (x + y)^2/10", "start": (-1.0, 3.3)},
}


class Curvature(StrEnum):
    """What the Hessian says of a stationary point."""

    MINIMUM = "A local minimum."
    MAXIMUM = "A local maximum!"
    SADDLE = "A saddle!"
    FLAT = "The curvature cannot confirm a minimum."
    MISSING = "There is no Hessian there."


class Playground(LinkedFigure):
    """It remembers the function that was typed, and its start, while an example is on show."""

    _own: Mapping[str, Any] = MappingProxyType({})

    def set(self, **values: Any) -> None:
        if self.values["example"] == OWN:
            self._own = {name: self.values[name] for name in ("text", "start")}
        elif values.get("example") == OWN:
            values = {**self._own, **values}
        super().set(**values)


def first_figure(method: str | Method = "gradient-descent") -> live.Figure:
    """A slider, a ring and a player, to check that live figures work."""
    fig = live.Figure(
        "The path of a method down the elliptical contours of a bowl, from a movable start.",
        controls={
            "steepness": live.Slider(1, 20, 6, label="steepness c"),
            "start": live.Point((-2.5, 1.0)),
            "step": live.Player(),
        },
        presets={
            "The first step": {"step": 1},
            "A round bowl": {"steepness": 1},
            "A steep bowl": {"steepness": 20},
        },
    )
    ax = fig.axes[0]
    ax.set(xlabel="$x$", ylabel="$y$", title="Stepping downhill on $f(x, y) = (x^2 + c\\,y^2)/2$")
    plane(ax, (-3, 1.7), (-1.5, 1.5))

    def bowl(steepness: float) -> Quadratic:
        return Quadratic(np.diag([1.0, steepness]), np.zeros(2))

    @fig.layer
    def landscape(steepness: float) -> None:
        draw_bowl(ax, bowl(steepness), np.linspace(0.07, 1, 11) * (9 + 2.25 * steepness) ** 0.5)

    @lru_cache(1)
    def result(steepness: float, *start: float) -> Trace:
        return run(bowl(steepness), start, method, tol=0.01, max_iter=100)

    @fig.layer
    def descent(steepness: float, start: Vector, step: Any) -> str:
        trace = result(steepness, *start)
        k = step.of(trace.nit)
        plots.path(ax, trace, k, markevery=1)
        return f"{fate(trace)} At step {k}, f = {trace['fun'][k]:.4f}."

    return fig


def playground(methods: Methods = ("newton", "bfgs", "gradient-descent")) -> live.Figure:
    """Methods on a typed f(x, y). The first three of `methods` run; the rest join the lists."""
    given = listed(methods)
    if not given:
        raise ValueError("Give at least one method.")
    options = by_label([*given, *(name for name in names(Family.GENERAL) if name not in given)])
    chosen = [*list(options)[: len(given)], NONE, NONE]
    optional = {NONE: None} | options
    opening = next(iter(EXAMPLES.values()))
    fig = Playground(
        "Four panels: the paths of up to three methods over the contours of a typed function; a "
        "close-up of where the first ends; and the gradient's norm and the Newton decrement at "
        "each step, on log axes.",
        panels="AABB;AACD",
        controls={
            "text": live.Text(opening["text"], label="f(x, y)"),
            "example": live.Choice([*EXAMPLES, OWN]),
            "first": live.Choice(options, chosen[0], label="race"),
            "second": live.Choice(optional, chosen[1], label="and"),
            "third": live.Choice(optional, chosen[2], label="and"),
            "start": live.Point(opening["start"]),
            "zoom": live.Slider(0.01, 1e4, 1, step=0.1, log=True),
            "step": live.Player(),
        },
        adjustments=["Zoom 100"],
        links={"example": lambda name: EXAMPLES.get(name, {}), "text": lambda _: {"example": OWN}},
        presets={
            "Zoom 100": {"zoom": 100},
            "Four minima": {"example": "four minima"},
            "Pure Newton, saddle": {"example": "saddle", "first": "pure Newton"},
            "A kink": {"example": "kink"},
        },
    )
    ground, lens, slopes, decrements = fig.axes
    ground.set(xlabel="$x$", ylabel="$y$", title="The race down $f$")
    plane(ground, *VIEW)
    lens.set(xlabel="zoom × offset in $x$", ylabel="zoom × offset in $y$", yticks=[-1, 0, 1],
             title="Close-up of where the first method ends")  # fmt: skip
    plane(lens, *((-half, half) for half in LENS))
    for ax, title in {slopes: "Gradient ‖∇f‖", decrements: "Decrement λ"}.items():
        ax.set(yscale="log", ylim=(1e-8, 1e4), title=title,
               xlabel="step $k$", yticks=[1e-6, 1e-3, 1, 1e3])  # fmt: skip
        plots.threshold(ax, TOL, "tolerance")

    # On a slide the charts are wide, and are shown without the paths that name their colours.
    names_in_chart: dict[str, Any] = {} if slopes.bbox.width > WIDE_CHART else {"label": None}

    @lru_cache(8)
    def function(text: str) -> Objective:
        return formula(text, variables=2)

    @lru_cache(8)
    def result(text: str, start: tuple[float, ...], method: str | Method) -> Trace:
        if not np.isfinite(function(text)(start)):
            raise DomainError("A run cannot start on grey ground, outside the domain of f.")
        return run(function(text), start, method, tol=TOL, max_iter=MOST_STEPS)

    def results(text: str, start: Vector, *picked: Any) -> list[Trace]:
        return [result(text, tuple(start), method) for method in dict.fromkeys(picked) if method]

    @lru_cache(8)
    def described(text: str, trace: Trace) -> tuple[Vector, str]:
        return _decrements(function(text), trace), _ending(function(text), trace)

    @fig.layer
    def landscape(text: str) -> None:
        plots.contours(ground, function(text), *VIEW)

    @fig.layer
    def magnified_landscape(text: str, start: Vector, first: Any, zoom: float) -> None:
        centre = _last_near(result(text, tuple(start), first))
        x, y = np.linspace(-LENS[0], LENS[0], 45), np.linspace(-LENS[1], LENS[1], 25)
        values = function(text).fun(centre[:, None, None] + np.array(np.meshgrid(x, y)) / zoom)
        shade_grid(lens, x, y, values, levels=6)
        corners = LENS * [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
        ground.plot(*(centre + corners / zoom).T, ":", color=INK, linewidth=0.9, label="close-up")

    @fig.layer
    def runs(text: str, start: Vector, first: Any, second: Any, third: Any, step: Any) -> str:
        traces = results(text, start, first, second, third)
        k = step.of(max(trace.nit for trace in traces))
        for ax in (slopes, decrements):
            fit_steps(ax, max(trace.nit for trace in traces), (10, 25, MOST_STEPS))
        for trace in traces:
            plots.path(ground, trace, k, markersize=4)
            plots.history(slopes, trace, "grad_norm", k, marker="", **names_in_chart)
            plots.history(decrements, trace, described(text, trace)[0], k, label=None, marker="")
        if found := [trace.x for trace in traces if _at_a_minimum(function(text), trace)]:
            plots.mark_minimiser(ground, found[0])
        return "\n".join(described(text, trace)[1] for trace in traces)

    @fig.layer
    def close_up(
        text: str, start: Vector, first: Any, second: Any, third: Any, zoom: float, step: Any
    ) -> None:
        traces = results(text, start, first, second, third)
        for trace in traces:
            style: dict[str, Any] = plots.method_style(trace.method) | {"label": None}
            shown = trace.xs[: step.of(trace.nit) + 1]
            lens.plot(*(zoom * (shown - _last_near(traces[0]))).T, **style)

    return fig


def _last_near(trace: Trace) -> Vector:
    """The last iterate, or the last before the run escaped."""
    near = trace.xs[np.abs(trace.xs).max(axis=1) < FAR]
    return near[-1] if len(near) else trace.xs[0]


def _decrements(f: Objective, trace: Trace) -> Vector:
    """λ at each iterate, and NaN where the Hessian is not positive definite."""
    (a, b), (_, c) = np.stack([f.hessian(x) for x in trace.xs], axis=-1)
    g, h = trace["grad"].T
    pivot = c - b * b / a  # of the Cholesky factorisation, for all iterates at once
    definite = (a > 0) & (pivot > 1e-12 * c)
    return np.sqrt(np.where(definite, g**2 / a + (h - g * b / a) ** 2 / pivot, np.nan))


def _ending(f: Objective, trace: Trace) -> str:
    """How a run ended, and what kind of point it found."""
    x, y = (_short(value) for value in trace.xs[-1])
    where = f"({x}, {y}), where f = {_short(trace['fun'][-1])}"
    if trace.success:
        return f"{name_of(trace)}: {steps(trace.nit)} to {where}. {_curvature(f, trace.x)}"
    out_of_steps = trace.status is Status.MAX_ITER
    escaped = trace.status is Status.DIVERGED or (out_of_steps and np.abs(trace.xs[-1]).max() > FAR)
    if escaped and trace["fun"][-1] < min(-FAR, trace["fun"][0]):
        return f"{name_of(trace)}: diverged, with f below {-FAR:,.0f}. Perhaps f has no minimum."
    if out_of_steps:
        return f"{name_of(trace)}: out of steps at {where}."
    if trace.status is Status.LEFT_DOMAIN:
        return fate(trace)
    return f"{name_of(trace)}: stopped at ({x}, {y}): {trace.status.value}."


def _at_a_minimum(f: Objective, trace: Trace) -> bool:
    return trace.success and _curvature(f, trace.x) is Curvature.MINIMUM


def _curvature(f: Objective, x: Vector) -> Curvature:
    H = f.hessian(x)
    if not np.isfinite(H).all():
        return Curvature.MISSING
    low, high = np.linalg.eigvalsh(H)
    # Where a curvature is this small, a point that passes the test may be far from stationary.
    flat = max(10 * TOL**0.5, 1e-12 * max(-low, high))
    if low > flat:
        return Curvature.MINIMUM
    if high < -flat:
        return Curvature.MAXIMUM
    if low < -flat and high > flat:
        return Curvature.SADDLE
    return Curvature.FLAT


def _short(value: float) -> str:
    return f"{round(float(value), 3) + 0:.6g}"
