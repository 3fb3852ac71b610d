"""The definition of self-concordance in one variable, and the envelopes that it gives."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from course_lib import live, plots, problems, theory
from course_lib.core.inputs import DomainError, Vector
from course_lib.demos.linked import LinkedFigure
from course_lib.live.limits import when_at_rest
from course_lib.plots.style import BLUE, GREEN, INK, OUTSIDE, VERMILION
from course_lib.problems.formulas.objective import formula


def envelopes(extra: Sequence[problems.Univariate] = ()) -> live.Figure:
    """The ratio |f‴|/f″^{3/2}, and f between its envelopes. `extra` adds functions to the list."""
    functions = [
        *extra,
        problems.entropy_barrier(),
        problems.negative_log(),
        problems.interval_barrier(-2, 3),
        problems.negative_log(0.25),
        problems.exponential(),
        problems.quartic(),
        problems.softplus(),
    ]
    fig = LinkedFigure(
        "Left: the self-concordance ratio of a function against the limit 2. Right: the function "
        "between its lower and upper envelopes around a movable point.",
        panels="AABBB",
        controls={
            "f": live.Choice({f.name: f for f in functions} | {"the typed one": None}),
            "x": live.Point(1.2, panel=1, label="point x"),
            "text": live.Text("x^2 - log(x)", label="or type f(x)"),
        },
        links={"text": lambda _: {"f": "the typed one"}},
        presets={
            "The equality case": {"f": "−log x"},
            "Scaled too small": {"f": "−0.25 log x"},
            "Nearly straight": {"f": "exp x", "x": -2},
            "−log cos x": {"text": "-log(cos(x))", "x": 0.8},
        },
    )
    left, right = fig.axes
    view, floor = (-2.5, 3.5), -0.4
    left.set(xlim=view, ylim=(0, 5), xlabel="$x$", ylabel="$|f'''|\\,/\\,(f'')^{3/2}$",
             title="The ratio that must not pass 2")  # fmt: skip
    right.set(xlim=view, ylim=(floor, 2), xlabel="$x+h$", ylabel="$f(x+h) - f(x) - f'(x)h$",
              title="Height above the tangent at $x$")  # fmt: skip
    left.axhspan(2, 5, color=VERMILION, alpha=0.08, linewidth=0, label="not self-concordant")
    plots.threshold(left, 2, "limit 2")

    @lru_cache(8)
    def chosen(f: problems.Univariate | None, text: str) -> tuple[Any, Vector]:
        g: Any = f or formula(text, variables=1)
        return g, _abscissae(g, *view)

    @fig.layer
    def function(f: Any, text: str) -> None:
        f, grid = chosen(f, text)
        outside, concave = ~np.isfinite(f.derivative(grid, 0)), f.derivative(grid, 2) < -1e-9
        for ax in fig.axes:
            ax.fill_between(grid, -9, 9, where=outside, color=OUTSIDE, linewidth=0, zorder=1.2)
        # Of a domain that lies to the right of 0, the axes show little more than is needed.
        shown = view if np.any(~outside & (grid < -0.5)) else (-0.6, view[1])
        when_at_rest(left, xlim=shown)
        when_at_rest(right, xlim=shown)
        left.plot(grid, np.minimum(theory.concordance_ratio(f, grid), 1e3), color=INK)
        if concave.any():
            left.fill_between(grid, -9, 9, where=concave, color=VERMILION, alpha=0.25,
                              linewidth=0, label="f″ < 0: not convex")  # fmt: skip

    @fig.layer
    def around(f: Any, text: str, x: float) -> str:
        f, grid = chosen(f, text)
        radius, ratio = 1 / theory.local_norm(f, x, 1.0), theory.concordance_ratio(f, x)
        if np.isnan(ratio):
            raise DomainError(f"f has no third derivative at {x:.3g}. Move the point.")
        wide = np.linspace(*view, 500)
        r = np.abs(wide - x) / radius
        lower, upper = theory.omega(r), np.minimum(theory.omega_star(r), 99)
        right.fill_between(wide, lower, upper, color=BLUE, alpha=0.1, linewidth=0)
        for heights, colour, name in ((upper, BLUE, "upper\nenvelope $ω_*(r)$"),
                                      (lower, GREEN, "lower\nenvelope $ω(r)$")):  # fmt: skip
            right.plot(wide, heights, "--", color=colour, linewidth=1.5, label=name, zorder=2.2)
        right.plot([x - radius, x + radius], [floor / 2] * 2, "|-", color=BLUE, markersize=8,
                   label="Dikin interval, $r < 1$")  # fmt: skip

        r, height = np.abs(grid - x) / radius, f.derivative(grid, 0) - f(x)
        height -= f.derivative(x) * (grid - x)
        height[np.isinf(height)] = np.nan  # outside the domain
        slack = 1e-9 + 1e-6 * np.abs(height)
        ceiling = theory.omega_star(r * (1 + 1e-9))  # near r = 1, ω* magnifies the rounding in r
        escaped = (height > ceiling + slack) | (height < theory.omega(r) - slack)
        right.plot(grid, np.where(escaped, np.nan, height), color=INK, linewidth=2.6, label="$f$")
        right.plot(grid, np.where(escaped, height, np.nan), color=VERMILION, linewidth=2.6,
                   label="$f$ escapes")  # fmt: skip
        right.plot([x, x], [floor, 0], ":o", color=INK, linewidth=1, markevery=[1])
        left.plot(x, min(ratio, 5), "o" if ratio <= 5 else "^", color=INK, clip_on=False)
        ends_early = (np.isnan(height) & (r < 1 - 1e-6)).any()  # the upper envelope is finite there
        verdict = "escapes from" if escaped.any() or ends_early else "stays between"
        return (
            f"At x = {x:.3g} the ratio is {ratio:.3f} and the Dikin interval is "
            f"({round(x - radius, 3) + 0:.3f}, {x + radius:.3f}).\nf {verdict} its envelopes."
        )

    return fig


def _abscissae(f: problems.Univariate, low: float, high: float) -> Vector:
    """Points from low to high, crowding towards each end of f's domain so that a blow-up shows."""
    grid = np.linspace(low, high, 601)
    inside = np.isfinite(f.derivative(grid, 0))
    changes = np.flatnonzero(inside[:-1] != inside[1:])
    a, b = grid[changes], grid[changes + 1]
    for _ in range(40):
        middle = (a + b) / 2
        same = np.isfinite(f.derivative(middle, 0)) == inside[changes]
        a, b = np.where(same, middle, a), np.where(same, b, middle)
    near = np.geomspace(1e-12, 0.005, 12)
    return np.sort(np.append(grid, a[:, None] + np.append(-near, near)))
