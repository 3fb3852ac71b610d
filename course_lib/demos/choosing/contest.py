"""Measuring methods, ours and SciPy's, by one set of rules.

The judge sits inside f. It counts the calls, sees every value, and ends the run itself, so no
solver's own counters, stopping test or report of success are used.
"""

import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import inf, isfinite
from time import perf_counter
from typing import Any

import numpy as np
import scipy.optimize
from numpy.typing import ArrayLike

from course_lib.core.inputs import Matrix, Vector, as_vector, positive, whole
from course_lib.core.objective import Function, Objective, as_objective
from course_lib.core.step import Method, Step
from course_lib.solvers import minimize
from course_lib.solvers.catalogue import look_up, prepare

SCIPY = "scipy:"
LONGEST_STEP, MOST_BYTES = 0.008, 2**26  # `scale_up` stops once it has passed either


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """What a method had spent each time that it found a lower value of f.

    `gap` is (f − f*)/(f(x0) − f*), and `evaluations` counts values and gradients together.
    `hessian_price` is the mean time of a Hessian over that of an evaluation; 0 if there was none.
    """

    method: str
    problem: str
    size: int
    accuracy: float
    gap: Vector
    steps: Vector
    evaluations: Vector
    hessians: Vector
    seconds: Vector
    hessian_price: float

    def work(self, price: float) -> Vector:
        """Evaluations, with each Hessian counted as `price` of them."""
        return self.evaluations + price * self.hessians

    def needed(self, spent: Vector, accuracy: float | None = None) -> float:
        """The entry of `spent` at which the gap first fell to `accuracy`; inf if it never did."""
        there = np.flatnonzero(self.gap <= (self.accuracy if accuracy is None else accuracy))
        return float(spent[there[0]]) if there.size else inf

    @property
    def solved(self) -> bool:
        """Whether the gap fell to the accuracy that was asked for."""
        return bool(self.gap[-1] <= self.accuracy)

    def __repr__(self) -> str:
        return f"<Run: {self.method} on {self.problem}, {'' if self.solved else 'not '}solved>"


@dataclass(frozen=True, eq=False)
class Scaling:
    """The median time of a step, and the peak memory of a run, for each number of variables."""

    method: str
    sizes: Vector
    seconds: Vector
    memory: Vector


def measure(
    f: Function,
    x0: ArrayLike,
    method: str | Method,
    optimum: float,
    *,
    accuracy: float = 1e-10,
    budget: int = 2000,
    repeats: int = 1,
    **options: Any,
) -> Run:
    """Run a method until f − optimum ≤ accuracy·(f(x0) − optimum), or for `budget` evaluations.

    `method` is as in `cl.minimize`, or one of SciPy's, written as "scipy:BFGS". `options` go to
    the method. A run of under 0.1 s is made `repeats` times, and the quickest is kept.
    """
    objective, start = as_objective(f), as_vector(x0, "x0")
    if not 0 < objective(start) - optimum < inf:
        raise ValueError(
            f"f(x0) = {objective(start):g} must be finite and above the optimum, {optimum:g}."
        )
    if not positive(accuracy, "accuracy") < 1:
        raise ValueError("accuracy is the fraction of the first gap that may remain: below 1.")
    runs = []
    for _ in range(whole(repeats, "repeats", least=1)):
        judge = _Judge(objective, start, optimum, accuracy, whole(budget, "budget", least=1))
        with suppress(_Over):
            _enter(judge, start, method, options)
        runs.append(judge.report(_name(method)))
        if runs[-1].seconds[-1] > 0.1:
            break
    return min(runs, key=lambda run: run.seconds[-1])


def scale_up(
    problem: Callable[[int], tuple[Function, ArrayLike]], method: str | Method, steps: int = 12
) -> Scaling:
    """Time a few steps on `f, x0 = problem(n)`, doubling n from 16 until they become slow."""
    rows = []
    for n in (2**power for power in range(4, 19)):
        f, x0 = problem(n)
        times = _step_times(as_objective(f), as_vector(x0, "x0"), method, steps)
        if times.size == 0:
            raise ValueError(f"{_name(method)} took no step at n = {n}: choose another start.")
        tracing = tracemalloc.is_tracing()
        tracemalloc.start()  # in a run of its own, since tracing slows everything down
        try:
            tracemalloc.reset_peak()
            before = tracemalloc.get_traced_memory()[0]
            _step_times(as_objective(f), as_vector(x0, "x0"), method, steps)
            peak = tracemalloc.get_traced_memory()[1] - before
        finally:
            if not tracing:
                tracemalloc.stop()
        rows.append((n, np.median(times), peak))
        if n >= 512 and (np.median(times) > LONGEST_STEP or peak > MOST_BYTES):
            break
    return Scaling(_name(method), *np.array(rows).T)


class _Over(Exception):
    """The judge has seen enough."""


class _Judge:
    """Offers `f`, which keeps the accounts of one run."""

    def __init__(
        self, f: Objective, x0: Vector, optimum: float, accuracy: float, budget: int
    ) -> None:
        self._given, self._size, self._optimum = f, x0.size, optimum
        self._accuracy, self.budget = accuracy, budget
        self._first_gap = f(x0) - optimum
        self.evaluations = self._hessians = 0
        self._evaluating = self._differentiating = 0.0  # seconds
        self.step_ends: list[float] = []
        self.most_steps = inf
        self._rows = [(1.0, 0, 0, 0, 0.0)]
        self.f = Objective(  # a missing derivative is differenced, and paid for in evaluations
            self._value, f.jac and self._gradient, f.hess and self._hessian, name=f.name
        )
        self._began = perf_counter()

    def end_step(self) -> None:
        self.step_ends.append(perf_counter() - self._began)
        if len(self.step_ends) >= self.most_steps:
            raise _Over

    def report(self, method: str) -> Run:
        price = 0.0
        if self._hessians and self._evaluating:
            price = self._differentiating / self._hessians * self.evaluations / self._evaluating
        gap, steps, evaluations, hessians, seconds = np.array(self._rows).T
        return Run(method, self._given.name, self._size, self._accuracy, gap, steps, evaluations,
                   hessians, seconds, price)  # fmt: skip

    def _evaluate(self, function: Function, x: Vector) -> Any:
        if self.evaluations >= self.budget:
            raise _Over
        self.evaluations += 1
        began = perf_counter()
        result = function(x)
        self._evaluating += perf_counter() - began
        return result

    def _value(self, x: Vector) -> float:
        value = self._evaluate(self._given, x)
        gap = (value - self._optimum) / self._first_gap
        if isfinite(gap) and gap < self._rows[-1][0]:
            spent = len(self.step_ends) + 1, self.evaluations, self._hessians
            self._rows.append((gap, *spent, perf_counter() - self._began))
            if gap <= self._accuracy:
                raise _Over
        return value

    def _gradient(self, x: Vector) -> Vector:
        return self._evaluate(self._given.gradient, x)

    def _hessian(self, x: Vector) -> Matrix:
        self._hessians += 1
        began = perf_counter()
        H = self._given.hessian(x)
        self._differentiating += perf_counter() - began
        return H


def _name(method: str | Method) -> str:
    return method if isinstance(method, str) and method.startswith(SCIPY) else look_up(method).name


def _enter(judge: _Judge, x0: Vector, method: str | Method, options: dict[str, Any]) -> None:
    """Run a contestant on the judge's f, with its own stopping tests switched off."""
    f = judge.f
    if isinstance(method, str) and method.startswith(SCIPY):
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            scipy.optimize.minimize(
                f,
                x0,
                method=method.removeprefix(SCIPY),
                jac=f.gradient,
                hess=f.hessian,
                tol=0,
                callback=lambda *_: judge.end_step(),
                options={"maxiter": judge.budget} | options,
            )
        return
    ready = prepare(method, f, options)

    def watched(f: Objective, x: Vector) -> Iterator[Step]:
        for k, step in enumerate(ready.function(f, x)):
            if ready.name == "nesterov" and not np.array_equal(
                step.extras.get("y", step.x), step.x
            ):
                judge.evaluations -= 1  # its ∇f(x) serves only the stopping test
            if k:
                judge.end_step()
            yield step

    minimize(f, x0, watched, tol=0, max_iter=judge.budget, record=False)


def _step_times(f: Objective, x0: Vector, method: str | Method, steps: int) -> Vector:
    judge = _Judge(f, x0, optimum=f(x0) - 1, accuracy=-inf, budget=10**6)  # no finishing line
    judge.most_steps = whole(steps, "steps", least=1)
    with suppress(_Over):
        _enter(judge, x0, method, {})
    return np.diff(judge.step_ends, prepend=0)
