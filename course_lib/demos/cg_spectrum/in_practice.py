"""CG on a computer: rounding errors, meshes, preconditioners, and a matrix made from data."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.linalg import eigvalsh
from scipy.sparse import diags_array

from course_lib import live, plots
from course_lib.core.inputs import Vector
from course_lib.core.numerics.factorisations import identity
from course_lib.core.quadratic import Quadratic
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.cg_spectrum.errors import (
    CHEBYSHEV_BOUND,
    TARGET,
    Run,
    error_chart,
    figure_of,
    measure,
)
from course_lib.demos.common import BOUND, Methods, listed, name_of, possible
from course_lib.demos.options import may_set
from course_lib.methods.conjugate_gradients import conjugate_gradients
from course_lib.methods.preconditioners import incomplete_cholesky, jacobi, ssor
from course_lib.plots.style import CONTOUR, GREY, INDIGO, INK, TEAL, VERMILION
from course_lib.problems.spectra import (
    diagonal_quadratic,
    laplacian,
    laplacian_spectrum,
    strakos_spectrum,
)
from course_lib.theory.spectrum import cg_error_bound, cg_outlier_bound, cg_step_bound, with_digits


def rounding(methods: Methods = ("cg", "reorthogonalised-cg")) -> live.Figure:
    """Methods in double precision against CG with more digits, on Strakoš's matrices."""
    spectra = {f"Strakoš, ρ = {rho}": strakos_spectrum(rho=rho) for rho in (1, 0.95, 0.9, 0.8, 0.6)}
    spectra["five outliers"] = np.append(np.linspace(1, 2, 95), [1e4, 1e6, 1e8, 1e10, 1e12])
    fig = live.Figure(
        "Left: what is left of the error along one eigenvector. In high precision it goes for "
        "good; in double precision it keeps returning. Right: the whole error, which plain CG "
        "in double precision takes about twice as many steps to remove.",
        panels=2,
        controls={
            "matrix": live.Choice(list(spectra), "Strakoš, ρ = 0.9"),
            "digits": live.Choice([16, 32, 64, 128, 256], 256),
            "rank": live.Slider(1, 20, 1, label="j-th largest"),
        },
        presets={
            "The 10th largest": {"rank": 10},
            "With 64 digits": {"digits": 64},
            "Evenly spaced": {"matrix": "Strakoš, ρ = 1"},
            "Five outliers": {"matrix": "five outliers"},
        },
    )
    one, chart = fig.axes
    last, target = 130, 1e-8
    error_chart(chart, last, "The whole error", target=target)
    one.set(yscale="log", xlim=chart.get_xlim(), ylim=(1e-20, 1e6), xlabel="step $k$",
            ylabel="$|p_k(λ)|$", title="At the $j$-th largest eigenvalue")  # fmt: skip
    wide: dict[str, Any] = {"color": CONTOUR, "linewidth": 7, "marker": "", "zorder": 1.5}

    @cache
    def doubles(matrix: str) -> list[Run]:
        return [measure(diagonal_quadratic(spectra[matrix]), m, last) for m in listed(methods)]

    @cache
    def precise(matrix: str, digits: int) -> Run:
        method = with_digits(conjugate_gradients, digits)
        return measure(diagonal_quadratic(spectra[matrix]), method, last)

    @fig.layer
    def errors(matrix: str, digits: int) -> str:
        n, reference = len(spectra[matrix]), precise(matrix, digits)
        chart.axvline(n, color=GREY, linewidth=1, linestyle="--", label="step n")
        reference.draw(chart, label="CG with more digits", **wide)
        lines = [
            f"n = {n}. To an error of 10⁻⁸, CG with {digits} digits: {reference.count(target)}."
        ]
        for run in doubles(matrix):
            run.draw(chart, markersize=3)
            delayed = run.steps_to(target) != precise(matrix, 256).steps_to(target)
            lines.append(f"{name_of(run.trace)} in doubles: {run.count(target, roughly=delayed)}.")
        return "\n".join(lines)

    @fig.layer
    def component(matrix: str, digits: int, rank: int) -> str:
        # A is diagonal and g_0 = −1, so entry i of g_k is −p_k(λ_i).
        runs = [
            (precise(matrix, digits), wide),
            *((run, {"markersize": 3}) for run in doubles(matrix)),
        ]
        for run, style in runs:
            plots.history(one, run.trace, np.abs(run.trace["grad"][:, -rank]), label=None, **style)
        return f"On the left, λ = {spectra[matrix][-rank]:.4g}."

    return fig


def mesh_refinement(method: str | Method = "cg") -> live.Figure:
    """The Laplacian on N points of a line and on N × N points of a square."""
    sources: dict[str, Callable[[int], Vector]] = {
        "random": lambda n: np.random.default_rng(0).standard_normal(n),
        "first point only": lambda n: np.eye(1, n)[0],
        "all ones": np.ones,
    }
    fig = live.Figure(
        "Left: the eigenvalues of the Laplacian on a line and on a square fill their intervals "
        "without gaps. Right: the errors of CG on both, under their common Chebyshev bound.",
        panels=2,
        controls={
            "N": live.Slider(4, 40, 20, step=2, label="points N"),
            "source": live.Choice(list(sources), label="b"),
        },
        presets={
            "N = 10": {"N": 10},
            "N = 40": {"N": 40},
            "b all ones": {"source": "all ones"},
            "Heat at one end": {"source": "first point only"},
        },
    )
    spectrum, chart = fig.axes
    last = 130
    spectrum.set(xlim=(0, 1.02), ylim=(-0.2, 8.2), xlabel="index $i\\,/\\,n$", ylabel="$λ_i$",
                 title="Eigenvalues")  # fmt: skip
    error_chart(chart, last)

    @lru_cache(maxsize=40)  # room for every notch of the slider, on the line and on the square
    def solved(N: int, dimensions: int, source: str) -> Run:
        f = Quadratic(laplacian(N, dimensions), sources[source](N**dimensions))
        return measure(f, method, last, tol=1e-8)

    @fig.layer
    def runs(N: int, source: str) -> str:
        kappa = np.tan(np.pi / (2 * N + 2)) ** -2
        chart.plot(cg_error_bound(kappa, np.arange(last + 1)), **CHEBYSHEV_BOUND)
        lines = [f"Both have κ = {figure_of(kappa)}, which promises an error of 10⁻⁶ in "
                 f"{cg_step_bound(kappa, TARGET)} steps."]  # fmt: skip
        hollow: dict[str, Any] = {"markerfacecolor": "white", "linewidth": 0.8}
        for dimensions, shape, look in [(1, "line", hollow), (2, "square", {})]:
            values, run = laplacian_spectrum(N, dimensions), solved(N, dimensions, source)
            n, label = len(values), plots.method_style(run.trace.method)["label"]
            spectrum.plot(np.arange(1, n + 1) / n, values, "o-", color=INK, label=shape,
                          markersize=4.5 if look else 0, **look)  # fmt: skip
            run.draw(chart, label=f"{label}, {shape}", **look)
            lines.append(f"{name_of(run.trace)} on the {shape}, n = {n}: {run.count()}.")
        return "\n".join(lines)

    return fig


def preconditioning(method: str | Method = "cg") -> live.Figure:
    """The spectra of A and MA, and the error against steps and against multiplications.

    A method that takes no option M is run in the variables y = Gᵀx, where M = (GGᵀ)⁻¹. Every
    method is charged what CG would pay for a step.
    """
    fig = live.Figure(
        "Top: the eigenvalues of a matrix A, and the narrower ones of MA. Below: the error with "
        "and without the preconditioner M, against steps on the left and against work on the "
        "right, where its lead is smaller.",
        panels=4,
        controls={
            "kind": live.Choice(["Jacobi", "SSOR", "incomplete Cholesky"], "SSOR", label="M"),
            "omega": live.Slider(0.2, 1.95, 1.0, step=0.05, label="ω of SSOR"),
            "matrix": live.Choice(["Laplacian", "Laplacian, bad units"], label="A"),
            "N": live.Choice([8, 12, 16, 20], 16, label="points N"),
        },
        presets={
            "ω = 1.5": {"omega": 1.5},
            "ω = 0.2": {"omega": 0.2},
            "Jacobi": {"kind": "Jacobi"},
            "Jacobi, bad units": {"kind": "Jacobi", "matrix": "Laplacian, bad units"},
        },
    )
    before, after, by_steps, by_work = fig.axes
    for ax, title in [(before, "Before: $A$"), (after, "After: $MA$")]:
        ax.set(yscale="log", xlim=(-0.02, 1.02), ylim=(3e-3, 1e3), xlabel="index $i\\,/\\,n$",
               ylabel="eigenvalue", title=title)  # fmt: skip
    error_chart(by_steps, 80, "Counted in steps")
    error_chart(by_work, 800, "Counted in work")
    by_work.set_xlabel("multiplications per unknown")
    takes_M = may_set(method, "M")

    @cache
    def plain(matrix: str, N: int) -> tuple[Quadratic, Vector, Run]:
        rng = np.random.default_rng(0)
        b, units = rng.standard_normal(N * N), 10 ** rng.uniform(0, 1, N * N)
        S = diags_array(np.ones(N * N) if matrix == "Laplacian" else units)
        f = Quadratic(S @ laplacian(N, 2) @ S, S @ b)
        return f, eigvalsh(f.A.toarray()), measure(f, method, 300)

    @lru_cache(maxsize=64)
    def preconditioned(matrix: str, N: int, kind: str, omega: float) -> tuple[Vector, Run]:
        f = plain(matrix, N)[0]
        makers = {"Jacobi": jacobi, "incomplete Cholesky": incomplete_cholesky}
        M = makers[kind](f.A) if kind in makers else ssor(f.A, omega)
        S = np.linalg.cholesky(M @ np.eye(N * N))  # x = Sy
        B = S.T @ (f.A @ S)
        if takes_M:
            return eigvalsh(B), measure(f, method, 300, tol=1e-8, M=M)
        return eigvalsh(B), measure(Quadratic(B, S.T @ f.b), method, 300)

    def show(ax: Axes, values: Vector, run: Run, cost: float, name: str, **style: Any) -> str:
        ax.plot(np.linspace(0, 1, len(values)), values, ".", markersize=3,
                color=INDIGO if ax is before else TEAL)  # fmt: skip
        run.draw(by_steps, label=name, **style)
        look = plots.method_style(run.trace.method) | style
        look["label"] = name
        by_work.plot(cost * np.arange(len(run.errors)), np.maximum(run.errors, 1e-300),
                     markevery=1 + run.trace.nit // 40, **look)  # fmt: skip
        k = run.steps_to()
        work = "" if k is None else f", work {k * cost:,.0f} ({cost:.1f} a step)"
        return f"κ = {figure_of(values[-1] / values[0])}; {run.count()} to 10⁻⁶{work}."

    @fig.layer
    def without(matrix: str, N: int) -> str:
        f, values, run = plain(matrix, N)
        name = plots.method_style(run.trace.method)["label"]
        return "Without M: " + show(before, values, run, f.A.nnz / N**2 + 5, name)

    @fig.layer
    def with_M(matrix: str, N: int, kind: str, omega: float) -> str:
        values, run = preconditioned(matrix, N, kind, omega if kind == "SSOR" else 1.0)
        entries = plain(matrix, N)[0].A.nnz / N**2
        # A triangular solve multiplies once by each entry of G, which has A's lower triangle.
        cost = entries + 5 + (1 if kind == "Jacobi" else entries + 1)
        look = plots.method_style("preconditioned-cg")
        del look["label"]
        return f"With {kind}: " + show(after, values, run, cost, "with M", **look)

    return fig


def forecast(f: Quadratic, runs: Sequence[Trace]) -> live.Figure:
    """The spectrum of a quadratic, the bounds that it gives, and runs on that quadratic."""
    values = eigvalsh(f.A @ identity(f.b.size, "try a smaller problem"))[::-1]
    if values.size < 2 or values[-1] <= 0:
        raise ValueError("A forecast needs a positive definite A with at least two rows.")
    if any(trace.x.shape != f.b.shape for trace in runs):
        raise ValueError(f"Each run must be a run on f, which has {values.size} variables.")
    n, kappa, measured = len(values), values[0] / values[-1], [Run.of(f, trace) for trace in runs]
    controls = {"m": live.Slider(0, min(200, n - 1), min(30, n - 1), label="outliers m")}
    presets = {f"m = {m}": {"m": m} for m in (0, 48, 200)}
    fig = live.Figure(
        "Left: the eigenvalues of a matrix from the largest down, with the first m marked as "
        "outliers. Right: the errors of runs on it, with the bounds with and without outliers.",
        panels=2,
        controls=controls,
        presets=possible(presets, controls),
    )
    spectrum, chart = fig.axes
    spectrum.set(xscale="log", yscale="log", xlabel="place, from the largest", ylabel="eigenvalue",
                 title="Eigenvalues")  # fmt: skip
    spectrum.plot(np.arange(1, n + 1), values, ".", color=INK, markersize=3)
    last = 100 * (1 + max((run.steps_to() or run.trace.nit for run in measured), default=0) // 100)
    error_chart(chart, last)
    chart.plot(cg_error_bound(kappa, np.arange(last + 1)), **CHEBYSHEV_BOUND)
    for run in measured:
        run.draw(chart, markersize=3)
    counts = ".\n".join(f"{name_of(run.trace)}: {run.count(roughly=True)}" for run in measured)

    @fig.layer
    def bound(m: int) -> str:
        spectrum.plot(np.arange(1, m + 1), values[:m], "^", color=VERMILION, label="outliers")
        bounds = cg_outlier_bound(values, np.arange(last + 1), high=m)
        chart.plot(np.maximum(bounds, 1e-300), label="bound with outliers", **BOUND)
        bulk = values[m] / values[-1]
        more = cg_step_bound(bulk, TARGET)
        return (
            f"κ = {figure_of(kappa)} promises an error of 10⁻⁶ in "
            f"{cg_step_bound(kappa, TARGET):,} steps.\n"
            f"The bulk has κ = {figure_of(bulk)}, so the outlier lemma promises "
            f"{m} + {more:,} = {m + more:,} steps.\n{counts}."
        )

    return fig
