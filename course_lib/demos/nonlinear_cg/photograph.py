"""Cleaning a noisy photograph, by making its total variation small."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from course_lib import live, plots
from course_lib.core.inputs import Matrix, Vector
from course_lib.demos.common import Methods, fate, fit_steps, label_of, listed
from course_lib.demos.options import accepted
from course_lib.methods import close_wolfe
from course_lib.plots.naming import name_near
from course_lib.plots.style import GREY, INK, VERMILION
from course_lib.problems.datasets import photograph
from course_lib.problems.denoising import TotalVariation, noisy_photograph
from course_lib.solvers import minimize

# The first picture's panel is the wider by the margin that it shares with the chart below it.
PLAN = ";".join(3 * ["AAAAAABBBBBDDDDDD"] + 2 * ["CCCCCCCCCCCDDDDDD"])


def denoising(
    methods: Methods = ("polak-ribiere-plus", "fletcher-reeves", "gradient-descent"),
) -> live.Figure:
    """Methods on the noisy photograph. The pictures show the iterates of the first."""
    fig = live.Figure(
        "A noisy photograph of a pagoda, the same after denoising, one row of pixels from each, "
        "and the length of the gradient at each step of each method.",
        panels=PLAN,
        controls={
            # Rounding errors grow about tenfold in ten steps. A smaller ε needs runs so long that
            # their step counts differ from one processor to the next.
            "eps": live.Choice([0.1, 0.03, 0.01, 0.003], 0.003, label="smoothing ε"),
            "weight": live.Choice([0.02, 0.06, 0.2], 0.06, label="weight w"),
            "step": live.Player(),
        },
        presets={
            "After ten steps": {"step": 10},
            "A large ε": {"eps": 0.1},
            "A small weight": {"weight": 0.02},
            "A large weight": {"weight": 0.2},
        },
    )
    given, result, section, chart = fig.axes
    clean, noisy, row, last = photograph(), noisy_photograph(), 40, 100
    columns = np.arange(noisy.shape[1])
    racers = listed(methods)
    titles = "The noisy photograph", f"Denoised by {label_of(racers[0])}"
    for ax, title in zip((given, result), titles, strict=True):
        ax.set(title=title, xlim=(-0.5, 127.5), ylim=(127.5, -0.5), aspect="equal")
        ax.set_axis_off()
    _show(given, noisy)
    given.axhline(row, color=VERMILION, linewidth=2, linestyle="--", gapcolor="white")
    section.set(xlim=(-1, 128), ylim=(-0.15, 1.2), xlabel="column", ylabel="brightness",
                title="Along the dashed row")  # fmt: skip
    section.plot(noisy[row], ".", color=GREY, markersize=4, alpha=0.5, label="noisy")
    (original,) = section.plot(clean[row], color=INK, linewidth=0.8, label="original")
    name_near(original, 0.25, 0.85)
    chart.set(yscale="log", ylim=(1e-4, 1e2), xlabel="step $k$", ylabel="$\\|g_k\\|$",
              title="The gradient at each step")  # fmt: skip

    @lru_cache(4)
    def solved(eps: float, weight: float) -> tuple[Matrix, list[tuple[str, Vector, str]]]:
        """The first method's pictures, and each method's name, gradient norms and fate."""
        f = TotalVariation(noisy, weight, eps)
        histories: list[tuple[str, Vector, str]] = []
        pictures: Matrix = np.empty(0)
        for method in racers:
            pictured = not histories  # keeping the iterates doubles the cost of a run
            options = accepted(method, step=close_wolfe)
            trace = minimize(
                f, noisy.ravel(), method, tol=1e-4, max_iter=last, record=pictured, **options
            )
            norms = trace["grad_norm"]
            histories.append((trace.method, norms, fate(trace, f"‖g‖ = {norms[-1]:.2g}")))
            if pictured:
                pictures = trace.xs.astype(np.float32).reshape(-1, *noisy.shape)
        return pictures, histories

    @fig.layer
    def progress(eps: float, weight: float, step: Any) -> str:
        pictures, histories = solved(eps, weight)
        longest = max(len(norms) for _, norms, _ in histories) - 1
        k = step.of(longest)
        fit_steps(chart, longest, (25, 50, last))
        picture = pictures[min(k, len(pictures) - 1)]
        _show(result, picture)
        color = plots.method_style(histories[0][0])["color"]
        (line,) = section.plot(columns, picture[row], color=color, linewidth=2.4, label="denoised")
        name_near(line, 0.3, 0.25)
        for name, norms, _ in histories:
            plots.history(
                chart, norms, upto=k, markevery=10, linewidth=1.6, **plots.method_style(name)
            )
        was, now = (np.sqrt(np.mean((shown - clean) ** 2)) for shown in (noisy, picture))
        error = f"Root-mean-square error: {was:.3f} noisy, {now:.3f} denoised."
        return "\n".join([error, *(ending for _, _, ending in histories)])

    return fig


def _show(ax: Axes, picture: Matrix) -> None:
    """In grey. Ready-made pixels spare matplotlib a colour map, and `imshow` a new layout."""
    pixels = np.full((*picture.shape, 4), 255, dtype=np.uint8)
    pixels[..., :3] = (255 * np.nan_to_num(picture).clip(0, 1)).round()[..., None]
    image = AxesImage(ax, interpolation="none")
    image.set_data(pixels)
    ax.add_image(image)
