"""Two searches along one line: by the Wolfe conditions, and by a fitted parabola."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from course_lib import live
from course_lib.core.inputs import DomainError
from course_lib.core.objective import Objective
from course_lib.demos.options import accepted
from course_lib.methods import Line, strong_wolfe
from course_lib.plots.naming import name_near, note
from course_lib.plots.style import BLUE, GREEN, GREY, INK, VERMILION

LINES = {  # φ and φ′, each with φ(0) = 0 and φ′(0) = −1
    "a wall": (
        lambda a: -a + (np.expm1(1.5 * a) - 1.5 * a) / 30,
        lambda a: -1 + np.expm1(1.5 * a) / 20,
    ),
    "waves": (
        lambda a: -a + a**2 / 4 + 0.18 * (1 - np.cos(3 * a)),
        lambda a: -1 + a / 2 + 0.54 * np.sin(3 * a),
    ),
    "a parabola": (lambda a: -a + 0.3 * a**2, lambda a: -1 + 0.6 * a),
}
BOTTOM, TOP = -2.85, 0.7
BAR: dict[str, Any] = {"linewidth": 4, "solid_capstyle": "butt"}
RESULT: dict[str, Any] = {"color": VERMILION, "marker": "D", "ms": 8, "mec": "white", "zorder": 3}


def line_search(search: Callable[..., float] = strong_wolfe) -> live.Figure:
    """The steps that the Wolfe conditions accept, a search's trials, and the fitted parabola."""
    if not callable(search):
        raise ValueError(
            f"This figure takes a line search φ ↦ α, such as cl.methods.parabolic, not {search!r}."
        )
    fig = live.Figure(
        "Left: a function along a line, the steps that satisfy the Wolfe and strong Wolfe "
        "conditions, and the trials of a search. Right: the parabola through three of its values.",
        panels=2,
        controls={
            "line": live.Choice(LINES, label="φ"),
            "c1": live.Slider(1e-4, 0.5, 0.1, step=0.05, log=True, label="c₁"),
            "c2": live.Slider(0.02, 0.98, 0.4, step=0.02, label="c₂"),
            "h": live.Point(1.3, panel=1, label="spacing h"),
        },
        presets={
            "A strict search": {"c1": 0.01, "c2": 0.1},
            "A parabola": {"line": "a parabola"},
            "A short spacing": {"h": 0.8},
            "Waves": {"line": "waves", "h": 0.9},
        },
    )
    left, right = fig.axes
    grid = np.linspace(0, 4.2, 631)
    titles = "The steps that each condition accepts", "The parabola through φ(0), φ(h) and φ(2h)"
    for ax, title in zip(fig.axes, titles, strict=True):
        ax.set(
            xlim=(0, 4.2), ylim=(BOTTOM, TOP), xlabel="step length α", ylabel="φ(α)", title=title
        )

    @fig.layer
    def curve(line: Any) -> None:
        left.plot(grid, line[0](grid), color=INK)
        right.plot(grid, line[0](grid), color=INK, label="φ")

    @fig.layer
    def wolfe(line: Any, c1: float, c2: float) -> str:
        value, slope = line
        ends = grid[[0, -1]]
        (limit,) = left.plot(ends, -c1 * ends, ":", color=GREY, linewidth=1.4,
                             label="φ(0) + c₁αφ′(0)")  # fmt: skip
        name_near(limit, 0.35, 0.82)
        armijo = value(grid) <= -c1 * grid
        strong = armijo & (np.abs(slope(grid)) <= c2)
        for height, passes, color, name, place in [
            (-1.85, strong, GREEN, "strong Wolfe", (0.75, 0.28)),
            (-2.1, armijo & (slope(grid) >= -c2), BLUE, "Wolfe", (0.85, 0.21)),
            (-2.35, armijo, GREY, "sufficient decrease", (0.35, 0.06)),
        ]:
            (bar,) = left.plot(
                grid, np.where(passes, height, np.nan), color=color, label=name, **BAR
            )
            name_near(bar, *place)
        left.plot(grid, np.where(strong, value(grid), np.nan), color=GREEN, **BAR)
        if c1 >= c2:
            return "With c₁ ≥ c₂ there may be no acceptable step, so the search is not run."

        phi = Line(Objective(lambda x: value(x[0]), slope), np.zeros(1), np.ones(1))
        alpha = search(phi, **accepted(search, c1=c1, c2=c2))
        tried = [trial for trial in phi.trials if trial]
        if refused := [trial for trial in tried if trial != alpha]:
            _dots(left, refused, [*map(phi, refused)], "trials", color=VERMILION, mfc="white")
        note(left, (alpha, phi(alpha)), "accepted", **RESULT)
        shown = ", ".join(f"{trial:.3g}" for trial in tried[:8]) + " …" * (len(tried) > 8)
        return f"The search tries α = {shown or 'nothing'} and accepts {alpha:.3g}."

    @fig.layer
    def parabola(line: Any, h: float) -> str:
        if not 1e-3 <= h <= grid[-1]:
            raise DomainError(f"This figure shows spacings from 0.001 to 4.2, not {h:g}.")
        nodes = h * np.arange(3)
        _, one, two = values = line[0](nodes)
        bend, slope = two - 2 * one, (4 * one - two) / (2 * h)
        coarse = grid[::6]
        right.plot(coarse, slope * coarse + bend * (coarse / h) ** 2 / 2, "--", color=BLUE,
                   label="parabola")  # fmt: skip
        right.plot([h, h, np.nan, 2 * h, 2 * h], [BOTTOM, one, np.nan, BOTTOM, min(two, TOP)],
                   color=BLUE, linewidth=0.7)  # fmt: skip
        _dots(right, nodes, values, None, color=BLUE)
        if bend <= 0:
            return "The parabola opens downwards: it has no minimum."
        vertex = -slope * h**2 / bend
        depth = slope * vertex / 2
        if 0 <= vertex <= grid[-1] and depth >= BOTTOM:
            note(right, (vertex, depth), "vertex", **RESULT)
        else:
            edge = np.clip((vertex, depth), (0.05, BOTTOM + 0.08), (4.15, TOP))
            note(right, edge, "vertex, out of view", **RESULT)
        best = grid[np.argmin(line[0](grid))]
        return f"The parabola's vertex is at α = {vertex:.2f}; φ is least at {best:.2f}."

    return fig


def _dots(ax: Axes, x: Any, y: Any, label: str | None, **style: Any) -> None:
    """Points; any that lie above the axes become arrowheads at the top edge."""
    x, y = np.array([x, y])
    ax.plot(x, y, "o", markersize=7, label=label, **style)
    if (above := y > TOP).any():
        ax.plot(x[above], np.full(above.sum(), TOP - 0.06), "^", markersize=7,
                label=label and "a trial,\nhigher up", **style)  # fmt: skip
