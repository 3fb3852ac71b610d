"""Signs that f has no minimiser: it keeps falling far out, or plunges at the edge of its domain."""

from collections.abc import Iterable
from itertools import product
from math import isfinite
from typing import NamedTuple

import numpy as np

from course_lib.core.inputs import ROUNDING, Vector
from course_lib.core.numerics.gradient_differences import with_entry
from course_lib.core.objective import Objective
from course_lib.core.step import Step
from course_lib.solvers.evidence.quadratic_model import (
    FEW_VARIABLES,
    along_axes,
    by_differences,
    newton_gain,
)

NEAREST, FARTHEST = 2.0**-20, 1e24  # moves along a ray, as multiples of its direction
LEVEL_ENOUGH = 3  # equal values in a row, after which an overflow far out proves nothing
# An exponential tail is still falling at TAIL times the distance in which it lost all but
# REMAINDER of its height. A function that reaches its least value, and stays there, is not.
REMAINDER, TAIL = 0.1, 4
MAIN_PART = 1e-2  # of a move's largest entry, for another variable to count as running away too
EDGE_DISTANCES = 10.0 ** -np.arange(2, 11, 2)  # as fractions of the variable's range in the run
STEADY = 1 / 2  # each fall towards the edge is at least this fraction of the one before
BISECTIONS, NEWTON_STEPS = 60, 3  # to find the edge; and to settle the other variables beside it


class Plunge(NamedTuple):
    """f falls without bound as x[variable] → edge. `left` is the part of the way still to go."""

    variable: int
    edge: float
    left: float


def keeps_falling(f: Objective, step: Step, directions: Iterable[Vector]) -> bool:
    """Whether f falls for ever along a ray from the step. Usually one value shows otherwise."""
    return any(_falls_along(f, step, ray) for ray in directions if step.grad @ ray < 0)


def main_part(move: Vector, sizes: Vector) -> Vector:
    """A move without the variables that have settled, which far out would spoil its direction."""
    relative = np.abs(move / sizes)
    return np.where(relative >= MAIN_PART * relative.max(), move, 0) / (relative.max() or 1)


def _falls_along(f: Objective, step: Step, ray: Vector) -> bool:
    noise, values = ROUNDING * abs(step.fun), {0.0: step.fun}

    def rises(t: float) -> bool:
        value = f(step.x + t * ray)
        if value <= values[max(s for s in values if s < t)] + noise:
            values[t] = value
            return False
        return True

    t = 1.0
    while t < FARTHEST and not rises(t):
        t *= 8
    if t < FARTHEST:
        latest = list(values.values())[-LEVEL_ENOUGH:]
        level = len(values) > LEVEL_ENOUGH and np.ptp(latest) <= noise
        if not level or isfinite(f(step.x + t * ray)):
            return False
    lowest, t = min(values.values()), NEAREST
    height = step.fun - lowest
    if not height > noise:
        return False
    while f(step.x + t * ray) - lowest > REMAINDER * height and t < FARTHEST:
        t *= 2
    beyond = step.x + TAIL * t * ray
    return t >= FARTHEST or f(beyond) > lowest + noise or bool(f.gradient(beyond) @ ray < 0)


def plunge(f: Objective, x: Vector, start: Vector) -> Plunge | None:
    """An edge of the domain towards which f keeps falling, as log σ does when σ → 0."""
    if x.size > FEW_VARIABLES:
        return None
    for i, sign in product(range(x.size), (-1, 1)):
        reach = sign * 2 * (max(abs(x[i]), abs(start[i])) or 1.0)
        if (edge := _edge(f, x, i, reach)) is None:
            continue
        point, values = x, []
        for distance in EDGE_DISTANCES:
            point = _settled(f, with_entry(point, i, edge - distance * reach), i)
            values.append(f(point))
            falls = -np.diff(values)
            if not (isfinite(values[-1]) and (falls > ROUNDING * abs(values[0])).all()):
                break
        else:
            # The last fall must be this variable's own doing, and not the others'.
            own = f(with_entry(point, i, edge - EDGE_DISTANCES[-2] * reach)) - values[-1]
            if (falls[2:] >= STEADY * falls[1:-1]).all() and own >= STEADY * falls[-1]:
                return Plunge(i, edge, (edge - x[i]) / reach)
    return None


def _edge(f: Objective, x: Vector, i: int, reach: float) -> float | None:
    """The xᵢ, within `reach` of the present one, beyond which f is not finite."""
    inside, outside = float(x[i]), float(x[i] + reach)
    if isfinite(f(with_entry(x, i, outside))):
        return None
    for _ in range(BISECTIONS):
        middle = (inside + outside) / 2
        if isfinite(f(with_entry(x, i, middle))):
            inside = middle
        else:
            outside = middle
    return inside if abs(inside) > ROUNDING * abs(reach) else 0.0


def _settled(f: Objective, x: Vector, held: int) -> Vector:
    """x after a few Newton steps in all its variables but one."""
    free = np.arange(x.size) != held
    if not free.any():
        return x

    def whole(y: Vector) -> Vector:
        return np.insert(y, held, x[held])

    part = Objective(lambda y: f(whole(y)), lambda y: f.gradient(whole(y))[free])
    y = x[free]
    for _ in range(NEWTON_STEPS):
        if not isfinite(part(y)):
            break
        step = Step(y, part(y), part.gradient(y))
        lines = along_axes(step, np.maximum(np.abs(y), 1), by_differences(part, step)).lines
        moved = y + newton_gain(lines, y.size).move
        if not part(moved) < step.fun:
            break
        y = moved
    return whole(y)
