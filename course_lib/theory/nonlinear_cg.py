"""Nonlinear conjugate gradients: how steeply they descend, and what a cycle of steps achieves."""

from collections.abc import Callable
from inspect import isgeneratorfunction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import Vector, as_matrix, as_vector, positive, whole, with_shape
from course_lib.core.trace import Trace
from course_lib.methods.nonlinear_cg import Formula

__all__ = [
    "descent_ratios",
    "fletcher_reeves_bounds",
    "precise_cycle_errors",
    "precise_newton_errors",
]

DIGITS = 120


def fletcher_reeves_bounds(c2: float) -> tuple[float, float]:
    """The least and the greatest gᵀd/‖g‖² of Fletcher–Reeves, if its steps are strong Wolfe.

    The upper bound is negative, and so promises descent, only for c₂ < ½.
    """
    if positive(c2, "c2", or_zero=True) >= 1:
        raise ValueError(f"The Wolfe conditions need c2 < 1, but it is {c2}.")
    return -1 / (1 - c2), -(1 - 2 * c2) / (1 - c2)


def descent_ratios(trace: Trace) -> Vector:
    """gᵀd/‖g‖² at each iterate: −1 for steepest descent, and positive where d points uphill.

    If the run reports no direction `d`, each step is read as a multiple of −g + βd, where d is
    the step before it. The last iterate, which no step leaves, then has no entry.
    """
    gradients = trace["grad"]
    if "d" in trace:
        directions = trace["d"]
    else:
        moves = np.diff(trace.xs, axis=0)
        gradients, before = gradients[:-1], np.vstack([0 * trace.x, moves])[:-1]
        fits = zip(gradients, before, moves, strict=True)
        alphas = [np.linalg.lstsq(np.column_stack([-g, d]), s)[0][0] for g, d, s in fits]
        directions = moves / np.reshape([abs(alpha) or np.nan for alpha in alphas], (-1, 1))
    with np.errstate(invalid="ignore"):  # there is no ratio where g = 0
        return np.sum(gradients * directions, axis=1) / np.sum(gradients**2, axis=1)


def precise_cycle_errors(
    B: ArrayLike, x0: ArrayLike, formula: Formula, period: int, cycles: int = 4
) -> Vector:
    """‖x − x*‖ after each cycle of nonlinear CG, with exact searches and in 120 digits.

    The function is ½xᵀBx + Σ(exp(xᵢ) − xᵢ), for a positive semidefinite B, so x* = 0. A cycle is
    `period` steps, of which the first goes along −g.
    """
    period = whole(period, "period", least=1)
    if not callable(formula) or isgeneratorfunction(formula):
        raise ValueError(
            "formula must be a function (g, g_new, d) ↦ β, such as cl.methods.polak_ribiere, "
            f"but it is {formula!r}."
        )

    def cycle(f: _Precise, x: Vector) -> Vector:
        g = f.gradient(x)
        d = -g
        for _ in range(period):
            x = x + d * f.best_step(x, d)
            g_new = f.gradient(x)
            if not g_new.any():
                break
            g, d = g_new, -g_new + d * formula(g, g_new, d)
        return x

    return _repeat(cycle, B, x0, whole(cycles, "cycles"))


def precise_newton_errors(B: ArrayLike, x0: ArrayLike, steps: int = 4) -> Vector:
    """‖x − x*‖ after each pure Newton step on the function of `precise_cycle_errors`."""
    return _repeat(lambda f, x: x + f.newton_step(x), B, x0, whole(steps, "steps"))


class _Precise:
    """½xᵀBx + Σ(exp(xᵢ) − xᵢ), on NumPy arrays of mpmath's numbers."""

    def __init__(self, B: ArrayLike) -> None:
        import mpmath

        B = as_matrix(B, "B")
        if not np.array_equal(B, B.T) or np.linalg.eigvalsh(B)[0] < -1e-12 * np.abs(B).max():
            raise ValueError("B must be symmetric and positive semidefinite.")
        self.mp = mpmath.mp.clone()  # a private context leaves the caller's precision alone
        self.mp.dps = DIGITS
        self.exact = np.frompyfunc(self.mp.mpf, 1, 1)
        self._expm1 = np.frompyfunc(self.mp.expm1, 1, 1)
        self._B = self.exact(B)

    def gradient(self, x: Vector) -> Vector:
        return self._B @ x + self._expm1(x)

    def hessian(self, x: Vector) -> Any:
        return self._B + np.diag(self._expm1(x) + 1)

    def newton_step(self, x: Vector) -> Vector:
        return -np.array(list(self.mp.lu_solve(self.hessian(x).tolist(), list(self.gradient(x)))))

    def best_step(self, x: Vector, d: Vector) -> Any:
        """The zero of φ′, by Newton's method, in moves too short to overshoot an exponential."""
        alpha, reach = self.mp.zero, 1 / max(abs(d))
        for _ in range(1000):
            point = x + d * alpha
            change = -(self.gradient(point) @ d) / (d @ self.hessian(point) @ d)
            alpha += max(-reach, min(change, reach))
            if abs(change) <= 10.0 ** (-DIGITS // 2) * abs(alpha):  # the next would be its square
                return alpha
        raise ValueError("The exact search did not settle: start nearer to the minimiser 0.")


def _repeat(
    advance: Callable[[_Precise, Vector], Vector], B: ArrayLike, x0: ArrayLike, times: int
) -> Vector:
    """‖x‖ after each advance. Once an advance gains more digits than are carried, it is 0."""
    f = _Precise(B)
    start = with_shape(as_vector(x0, "x0"), np.shape(B)[:1], "x0")
    if not np.isfinite(start).all():
        raise ValueError("x0 contains NaN or infinity.")
    x, errors = f.exact(start), np.zeros(times)
    for k in range(times):
        before = f.mp.norm(x)
        if not before or f.mp.norm(x := advance(f, x)) < 10.0 ** (10 - DIGITS) * before:
            break
        errors[k] = f.mp.norm(x)
    return errors
