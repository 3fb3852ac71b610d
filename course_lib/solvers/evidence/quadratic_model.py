"""What a Newton step would gain, from curvatures that are measured afresh at the point.

Along conjugate directions the gains add up, so the model is a set of lines through x. Each
curvature is measured along its own line, with a probe of its own length. That makes the result
independent of the variables' units, and keeps a flat valley from being lost beside its walls.
"""

from collections.abc import Callable
from math import inf, isfinite
from typing import Any, NamedTuple

import numpy as np

from course_lib.core.inputs import ROUNDING, Vector
from course_lib.core.objective import Objective
from course_lib.core.step import Step
from course_lib.solvers.evidence.scales import Gain

# Where it is affordable, every variable gets a line. Otherwise the lines are those of some steps
# of CG, which find the larger gains first, once the variables' units have been evened out.
FEW_VARIABLES, MOST_AXES = 32, 300  # for which that is always affordable, and ever
BALANCING_ROUNDS = 2
CG_SOLVED = 1e-10  # of the squared residual, against its first value
FIRST_PROBE = 1e-6  # as a fraction of the variables' sizes
# A probe is lengthened until it changes the slope by this fraction; a differenced slope by more.
CLEAR_CHANGE, CLEAR_DIFFERENCED_CHANGE = 1e-4, 1e-2
PROBE_FACTOR, MOST_PROBES = 1e3, 8  # between one length and the next, at most; and their number

Product = Callable[[Vector], Vector]  # p ↦ ∇²f(x)p


class ModelLine(NamedTuple):
    """f(x + tp) ≈ f(x) + slope·t + curvature·t²/2. The longest pᵢ is its variable's size."""

    p: Vector
    slope: float
    curvature: float

    @property
    def distance(self) -> float:
        """The t at which the slope vanishes."""
        if not self.slope:
            return 0.0
        return -self.slope / self.curvature if self.curvature else inf


def newton_gain(lines: list[ModelLine], n: int) -> Gain:
    """The move to the model's stationary point, and the sum of the changes in f on the way."""
    move = sum((line.distance * line.p for line in lines if isfinite(line.distance)), np.zeros(n))
    amount = sum(abs(line.slope * line.distance) / 2 for line in lines)
    return Gain(move, inf if np.isnan(amount) else amount)


class Model(NamedTuple):
    """Lines through x that are conjugate to each other. If not `complete`, they may miss a gain."""

    lines: list[ModelLine]
    complete: bool


def along_axes(step: Step, sizes: Vector, times_hessian: Product) -> Model:
    """The axes, made conjugate by Gram–Schmidt in the Hessian's inner product."""
    directions, lines = np.diag(sizes), []
    for i, p in enumerate(directions):
        line, product = _line(step.grad, p, sizes, times_hessian)
        if 0 < abs(line.curvature) < inf:
            later = directions[i + 1 :]
            later -= np.outer(later @ product / line.curvature, line.p)
        lines.append(line)
    return Model(lines, complete=True)


def by_conjugate_gradients(step: Step, sizes: Vector, times_hessian: Product, steps: int) -> Model:
    """The directions of at most so many steps of CG on the Newton equations."""
    g, lines = step.grad, []
    if not g.any():
        return Model([_line(g, sizes, sizes, times_hessian)[0]], complete=True)
    weights, residual = _balanced(g, sizes, times_hessian) ** 2, g
    p, first = weights * g, g @ (weights * g)
    for _ in range(steps):
        line, product = _line(g, p, sizes, times_hessian)
        lines.append(line)
        if not 0 < line.curvature < inf:
            break
        residual = residual - (residual @ line.p) / line.curvature * product
        p = weights * residual
        if residual @ p <= CG_SOLVED * first:
            return Model(lines, complete=True)
        p = p - (p @ product) / line.curvature * line.p
    return Model(lines, complete=False)


def steepest_line(step: Step, sizes: Vector, times_hessian: Product) -> ModelLine:
    """The line of steepest descent, with each variable measured in its own size."""
    relative = sizes * step.grad
    return _line(step.grad, sizes * relative / (np.abs(relative).max() or 1), sizes, times_hessian)[
        0
    ]


def by_differences(
    f: Objective, step: Step, first_probe: Callable[[Vector], float] = lambda p: FIRST_PROBE
) -> Product:
    """Products with the Hessian, from the change in the gradient over a short move downhill."""
    clear = CLEAR_DIFFERENCED_CHANGE if f.jac is None else CLEAR_CHANGE

    def product(p: Vector) -> Vector:
        slope = float(step.grad @ p)
        h, found = first_probe(p) * (-1 if slope > 0 else 1), np.full(p.size, np.nan)
        for _ in range(MOST_PROBES):
            change = f.gradient(step.x + h * p) - step.grad
            if not np.isfinite(change).all():  # outside the domain
                if np.isfinite(found).all():
                    break
                h /= PROBE_FACTOR
                continue
            found, turn = change / h, abs(float(change @ p))
            if turn >= clear * abs(slope):
                break
            h *= min(abs(slope) / turn, PROBE_FACTOR) if turn else PROBE_FACTOR
        return found

    return product


def _balanced(g: Vector, sizes: Vector, times_hessian: Product) -> Vector:
    """Units in which the Hessian's rows are about equally large, from random products with it."""
    units, generator = sizes, np.random.default_rng(0)
    for _ in range(BALANCING_ROUNDS):
        probe = units * generator.choice([-1, 1], g.size) * generator.uniform(1 / 2, 1, g.size)
        shrink = _longest(probe, sizes)
        unseen = ROUNDING / FIRST_PROBE * np.abs(g)  # rounding would hide a smaller product
        rows = np.maximum(np.abs(times_hessian(probe / shrink)), unseen) * shrink
        usable = np.isfinite(rows) & (rows > 0)
        if not usable.any():
            break
        evened = np.sqrt(units / np.where(usable, rows, 1))
        units = np.where(usable, evened, evened[usable].min())
    return units / units.max()


def _line(g: Vector, p: Vector, sizes: Vector, times_hessian: Product) -> tuple[ModelLine, Any]:
    p = p / _longest(p, sizes)
    slope, product = float(g @ p), times_hessian(p)
    if abs(slope) <= ROUNDING * np.abs(g) @ np.abs(p):  # its terms cancel, as along a flat valley
        slope = 0.0
    return ModelLine(p, slope, float(p @ product)), product


def _longest(p: Vector, sizes: Vector) -> float:
    return float(np.abs(p / sizes).max()) or 1.0
