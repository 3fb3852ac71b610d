"""Several runs on one chart, against what they cost."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from course_lib.core.inputs import ROUNDING, Vector, as_vector, unknown
from course_lib.core.trace import Trace
from course_lib.plots.looks import Run, Runs, entries
from course_lib.plots.standalone import axes_or_new, with_names
from course_lib.plots.style import OUTSIDE, plain

COSTS = {
    "steps": "steps",
    "evaluations": "evaluations (values + gradients + Hessians)",
    "time": "time in seconds",
}
QUANTITIES = {"fun": "f", "grad_norm": "gradient norm ‖∇f‖", "decrement": "Newton decrement λ"}
UNEVEN = 30  # if one run costs this many times another, the cost gets a log axis too
MARKER_SPACING = 0.1  # as a fraction of the diagonal of the Axes


def compare(
    runs: Runs,
    quantity: str = "gap",
    *,
    against: str = "steps",
    optimum: float | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw several runs on a log axis, each with a name and a look of its own.

    runs: a list of traces, or a dictionary from labels to traces. A bare array in place of a
        trace holds the quantity at each step; for the gap, it holds f.
    quantity: "gap", which is f − `optimum`; or a column of the traces, such as "grad_norm".
    against: "steps", "evaluations" or "time".
    optimum: the least value of f. By default, the lowest that any of the runs found.
    ax: where to draw. By default a new figure, which shows itself in a notebook.
    """
    if against not in COSTS:
        raise ValueError(unknown("cost", against, COSTS))
    drawn = entries(runs, dimensions=1)
    curves = [_values(run, "fun" if quantity == "gap" else quantity) for run, _ in drawn]
    costs = [_costs(run, against) for run, _ in drawn]
    name = QUANTITIES.get(quantity, plain(quantity))
    if quantity == "gap":
        name = "f − lowest f found" if optimum is None else "optimality gap f − f*"
        curves = _gaps(curves, optimum)
    everything = np.concatenate(curves)
    positive = everything[everything > 0]
    logarithmic = positive.size and not (everything < 0).any()

    ends = (
        f"{look['label']}: {cost[-1]:.4g}" for cost, (_, look) in zip(costs, drawn, strict=True)
    )
    description = f"{name} against {COSTS[against]}. In all: {'; '.join(ends)}."

    with axes_or_new(ax, description) as axes:
        for i, (cost, curve, (_, look)) in enumerate(zip(costs, curves, drawn, strict=True)):
            if logarithmic:  # a zero goes just off the bottom, so that the curve ends at its cost
                curve = np.where(curve == 0, positive.min() / 10, curve)
            spacing = (
                MARKER_SPACING * i / len(drawn),
                MARKER_SPACING,
            )  # staggered, if they overlap
            axes.plot(cost, curve, markevery=spacing if len(cost) > 12 else 1, **look)
        axes.set(xlabel=COSTS[against], ylabel=name, yscale="log" if logarithmic else "linear")
        if logarithmic:
            axes.set_ylim(bottom=positive.min() / 3)
        _scale_costs(axes, costs, against)
        axes.grid(color=OUTSIDE)
        return with_names(axes)


def _values(run: Run, quantity: str) -> Vector:
    values = run[quantity] if isinstance(run, Trace) else as_vector(run, "A run that is an array")
    if values.ndim != 1:
        raise ValueError(f"{quantity!r} is not one number at each step, so it makes no curve.")
    return values


def _costs(run: Run, against: str) -> Vector:
    if against == "steps":
        return np.arange(run.nit + 1 if isinstance(run, Trace) else np.size(run))
    if not isinstance(run, Trace):
        raise ValueError(f"A bare array has no record of {against}: draw it against steps.")
    costs = run._costs
    return costs["time"] if against == "time" else costs["nfev"] + costs["njev"] + costs["nhev"]


def _gaps(values: list[Vector], optimum: float | None) -> list[Vector]:
    lowest = min(np.nanmin(curve) for curve in values)
    if optimum is not None and lowest < optimum - ROUNDING**0.5 * abs(optimum):
        raise ValueError(f"A run reaches f = {lowest:.8g}, which is below optimum={optimum:.8g}.")
    return [np.maximum(curve - (lowest if optimum is None else optimum), 0) for curve in values]


def _scale_costs(ax: Axes, costs: list[Vector], against: str) -> None:
    totals = [cost[-1] for cost in costs if cost[-1] > 0]
    if not totals or max(totals) <= UNEVEN * min(totals):
        if against != "time":
            ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    elif against == "steps":  # linear up to 1, to leave room for step 0
        ax.set_xscale("symlog", linthresh=1, linscale=0.3)
        ax.set_xlim(left=-0.2)
    else:
        ax.set_xscale("log")
