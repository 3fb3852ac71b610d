"""Time for one iteration beside SciPy's, and how time and memory grow. One BLAS thread."""

import argparse
import subprocess
import sys
import time
import tracemalloc
from dataclasses import dataclass
from statistics import median

import numpy as np
import scipy.optimize
import scipy.sparse.linalg
from scipy.optimize import rosen, rosen_der
from threadpoolctl import threadpool_limits

import course_lib as cl


def valley(ours, theirs, record=False, **options):
    """Rosenbrock's function, in SciPy's own code for both. Each run returns its number of steps."""

    def runs(n):
        x0 = np.resize([-1.2, 1.0], n)

        def our_run(steps):
            return cl.minimize(rosen, x0, ours, rosen_der, max_iter=steps, record=record).nit

        def their_run(steps):
            settings = options | {"maxiter": steps}
            return scipy.optimize.minimize(rosen, x0, (), theirs, rosen_der, options=settings).nit

        return our_run, their_run

    return runs


def laplacian(n):
    side = round(n**0.5)
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    A = scipy.sparse.csr_array(scipy.sparse.kronsum(line, line))
    b = np.random.default_rng(0).standard_normal(side**2)

    def their_run(steps):
        done = []
        scipy.sparse.linalg.cg(A, b, rtol=1e-8, maxiter=steps, callback=lambda _: done.append(1))
        return len(done)

    return lambda steps: cl.solve(A, b, max_iter=steps, record=False).nit, their_run


@dataclass(frozen=True)
class Work:
    name: str
    runs: object
    n: int
    steps: int
    target: float
    repeats: int = 1  # of a run that is too short to time alone
    power: int | None = None  # of n, in the cost of a step and in the memory


WORKS = [
    Work("BFGS, recorded", valley("bfgs", "BFGS", record=True), 2, 1000, 1.0, repeats=20),
    Work("BFGS", valley("bfgs", "BFGS"), 1000, 30, 15, power=2),
    Work("L-BFGS", valley("l-bfgs", "L-BFGS-B", maxcor=10), 10**5, 50, 1.5, power=1),
    Work("CG", laplacian, 250_000, 2000, 0.9, power=1),
]
FITS = {  # a model, its true parameters, and the start
    "line": (lambda x, t: x[0] + x[1] * t, [2, 0.3], [0, 0]),
    "Michaelis–Menten": (lambda x, t: x[0] * t / (x[1] + t), [2, 0.3], [1, 1]),
    "decay": (lambda x, t: x[0] * np.exp(-x[1] * t) + x[2], [2, 0.7, 0.3], [1, 1, 0]),
    "damped wave": (
        lambda x, t: x[0] * np.exp(-x[1] * t) * np.cos(x[2] * t + x[3]),
        [2, 0.3, 2, 0.5],
        [1, 0.5, 1.9, 0.2],
    ),
    "peak on a slope": (
        lambda x, t: x[0] * np.exp(-(((t - x[1]) / x[2]) ** 2)) + x[3] + x[4] * t,
        [2, 5, 1, 0.3, 0.1],
        [1, 4.5, 2, 0, 0],
    ),
}
SLOWER_FIT = 3  # the most that a fit may take, as a multiple of SciPy's time


def seconds_a_step(run, steps, repeats=1):
    """The whole call is timed, with its checks of the input and its result."""
    start = time.perf_counter()
    taken = sum(run(steps) for _ in range(repeats))
    return (time.perf_counter() - start) / taken


def peak_bytes(run, steps):
    tracemalloc.start()
    try:
        run(steps)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def race(rounds):
    rows, missed = [], False
    for work in WORKS:
        runs = work.runs(work.n)
        for run in runs:
            run(2)
        laps = [[seconds_a_step(r, work.steps, work.repeats) for r in runs] for _ in range(rounds)]
        ratios = [theirs / ours for ours, theirs in laps]
        missed |= (short := median(ratios) < work.target)
        rows.append([
            work.name, f"{work.n:,}", *(f"{1e3 * median(t):.3g}" for t in zip(*laps, strict=True)),
            f"{median(ratios):.3g} ({min(ratios):.3g}–{max(ratios):.3g})",
            f"{work.target:g}: {'MISSED' if short else 'met'}",
        ])  # fmt: skip
    headings = ["work", "n", "our ms", "SciPy's ms", "SciPy ÷ ours", "target"]
    print(cl.table(headings, rows, caption="One iteration:"), flush=True)
    return missed


def fits(rounds):
    """Whole fits to 10⁵ noisy rows, with no Jacobian and at each library's defaults."""
    t, rows, missed = np.linspace(0, 10, 10**5), [], False
    for name, (model, truth, start) in FITS.items():
        y = model(truth, t) + np.random.default_rng(0).normal(0, 0.05, t.size)

        def lap(solver, model=model, start=start, y=y):
            began = time.perf_counter()
            return solver(lambda x: model(x, t) - y, start).x, time.perf_counter() - began

        laps = [(*lap(cl.least_squares), *lap(scipy.optimize.least_squares)) for _ in range(rounds)]
        np.testing.assert_allclose(laps[0][0], laps[0][2], rtol=1e-6)
        ratio = median(ours / theirs for _, ours, _, theirs in laps)
        missed |= ratio > SLOWER_FIT
        times = (f"{1e3 * median(lap[i] for lap in laps):.0f}" for i in (1, 3))
        rows.append([name, *times, f"{ratio:.2g}", "MISSED" if ratio > SLOWER_FIT else "met"])
    headings = ["model", "our ms", "SciPy's ms", "ours ÷ SciPy", f"target {SLOWER_FIT}"]
    print(cl.table(headings, rows, caption="\nA fit to 100,000 rows:"), flush=True)
    return missed


def growth():
    """At ten times the size. A dense matrix stops at 8,192, so BFGS goes from a tenth of that."""
    rows = []
    for work in (work for work in WORKS if work.power):
        n, steps = (800, 12) if work.power == 2 else (work.n, min(work.steps, 200))
        (small, _), (large, peer) = work.runs(n), work.runs(10 * n)
        times = [min(seconds_a_step(small, steps) for _ in range(3)), seconds_a_step(large, steps)]
        peaks = [peak_bytes(run, 12) for run in (small, large)]
        ratio = "" if work.power == 2 else f"{seconds_a_step(peer, steps) / times[1]:.3g}"
        rows.append([
            work.name, f"{n:,} to {10 * n:,}", 10**work.power, f"{times[1] / times[0]:.3g}",
            f"{peaks[1] / peaks[0]:.3g}", f"{peaks[1] / 2**20:,.0f}",
            f"{peak_bytes(small, 120) / peak_bytes(small, 30):.2f}", ratio,
        ])  # fmt: skip
    headings = ["work", "n", "theory", "time", "memory", "peak MiB", "memory, 4× steps"]
    print(cl.table([*headings, "SciPy ÷ ours"], rows, caption="\nFactors of growth:"), flush=True)


def imports(rounds):
    def seconds(module):
        code = f"import time; t = time.perf_counter(); from {module} import minimize"
        code += "; print(time.perf_counter() - t)"
        return float(subprocess.check_output([sys.executable, "-c", code]))

    laps = [(seconds("course_lib"), seconds("scipy.optimize")) for _ in range(3 * rounds)]
    ours, theirs = map(median, zip(*laps, strict=True))
    print(
        f"\nImporting minimize: ours {1e3 * ours:.0f} ms; SciPy's {1e3 * theirs:.0f} ms; "
        f"SciPy ÷ ours {theirs / ours:.2f}, target 1: {'MISSED' if ours > theirs else 'met'}"
    )
    return ours > theirs


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="speed", description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="turns that each solver takes")
    rounds = parser.parse_args(arguments).rounds
    with threadpool_limits(1):
        missed = race(rounds)
        missed |= fits(rounds)
        growth()
    return int(imports(rounds) | missed)
