"""A search for lower values around a point, for when the gradient cannot be taken at its word.

It costs some dozens of values for each line, so it is kept for runs that have stalled.
"""

from math import isfinite
from typing import NamedTuple

import numpy as np

from course_lib.core.inputs import Vector
from course_lib.core.numerics.gradient_differences import CUSTOMARY_STEP, SHORTENING, Differencer
from course_lib.core.objective import Objective
from course_lib.core.step import Step
from course_lib.solvers.evidence.plateau import NEARBY
from course_lib.solvers.evidence.quadratic_model import (
    MOST_AXES,
    ModelLine,
    along_axes,
    by_conjugate_gradients,
    by_differences,
    steepest_line,
)
from course_lib.solvers.evidence.scales import Gain

SHORTEST = 1e-10  # move along a line, as a fraction of the length on which f is a parabola
FARTHEST, BESIDE = 1e12, 1e-3  # the longest move, and a short one, against the variables' sizes
LARGEST = 1e300
MOST_CG_STEPS = 100
BISECTIONS = 30  # towards an edge, to see whether f turns up before it
STRIDE, LEVEL_STRIDE = 4, 16  # from one move to the next; the second while f does not change
# Shortening a step by SHORTENING divides the second difference by its square if f is smooth,
# but only by SHORTENING itself across a kink.
KINK_RATIO, CLEAR_BEND = 4 * SHORTENING, 100


class Survey(NamedTuple):
    """The best that was found, and the shape of the ground."""

    gain: Gain
    complete: bool  # the lines leave no direction out
    rises: list[Vector]  # the moves at which f first rose: two for each line, if it is a valley
    open_ends: list[Vector]  # those of them opposite which it never rose
    undetermined: bool  # along some line, f never rose on one side or on both
    level: bool  # f is constant around x, along every line
    kinked: bool
    at_edge: bool  # f stops being finite close to x, before it has risen


class _Walk(NamedTuple):
    fall: float
    move: Vector
    level: bool
    rise: Vector | None
    blocked: bool


def survey(f: Objective, step: Step, sizes: Vector, noise: float) -> Survey:
    """Walk both ways along each of a set of conjugate lines, for as long as f does not rise.

    A change in f that is below `noise` does not count.
    """
    probes: dict[bytes, tuple[float, bool]] = {}

    def first_probe(p: Vector) -> float:
        length, _ = probes[p.tobytes()] = _parabolic_length(f, step, p, sizes, noise)
        return length

    product = by_differences(f, step, first_probe)
    if sizes.size <= MOST_AXES:
        lines, complete = along_axes(step, sizes, product)
    else:
        lines, complete = by_conjugate_gradients(step, sizes, product, MOST_CG_STEPS)
        if step.grad.any():  # so few lines could miss even the obvious one
            lines.append(steepest_line(step, sizes, product))
    pairs = [
        [_walk(f, step, line, sign, probes[line.p.tobytes()][0], noise) for sign in (1, -1)]
        for line in lines
    ]
    walks = [walk for pair in pairs for walk in pair]
    best = [max(pair, key=lambda walk: walk.fall) for pair in pairs]
    return Survey(
        Gain(np.sum([walk.move for walk in best], axis=0), sum(walk.fall for walk in best)),
        complete,
        rises=[walk.rise for walk in walks if walk.rise is not None],
        open_ends=[
            walk.rise
            for pair in pairs
            for walk, opposite in (pair, pair[::-1])
            if walk.rise is not None and opposite.rise is None
        ],
        undetermined=any(walk.rise is None for walk in walks),
        level=all(walk.level for walk in walks),
        kinked=any(kinked for _, kinked in probes.values()),
        at_edge=any(walk.blocked for walk in walks),
    )


def _walk(
    f: Objective, step: Step, line: ModelLine, sign: int, length: float, noise: float
) -> _Walk:
    """It starts short of the model's minimiser, and never crosses a hill into another well.

    `length` is a move over which f is nearly a parabola.
    """
    near, length = abs(line.distance) / 2, min(length, CUSTOMARY_STEP)
    t = max(near if near < length else length, SHORTEST * length)
    fall, best, changed, level = 0.0, 0 * line.p, False, True
    nearby = NEARBY / np.abs(line.p / np.maximum(np.abs(step.x), 1)).max()
    while t < min(FARTHEST * max(1.0, nearby), LARGEST):
        move = sign * t * line.p
        change = f(step.x + move) - step.fun
        changed = changed or not abs(change) <= noise
        level = level and not (changed and t <= nearby)
        if not change <= noise - fall:
            beside_edge = t < BESIDE and not isfinite(change)
            blocked = beside_edge and not _turns_up(f, step.x + best, step.x + move, noise)
            return _Walk(fall, best, level, move, blocked)
        if -change > fall + noise:
            fall, best = -change, move
        t *= STRIDE if changed or LEVEL_STRIDE * t > nearby else LEVEL_STRIDE
    return _Walk(fall, best, level, None, False)


def _turns_up(f: Objective, inside: Vector, outside: Vector, noise: float) -> bool:
    """Whether f rises on the way to the edge of its domain, as a barrier does."""
    lowest = f(inside)
    for _ in range(BISECTIONS):
        middle = (inside + outside) / 2
        if not isfinite(value := f(middle)):
            outside = middle
        elif value > lowest + noise:
            return True
        else:
            inside, lowest = middle, min(lowest, value)
    return False


def _parabolic_length(
    f: Objective, step: Step, p: Vector, sizes: Vector, noise: float
) -> tuple[float, bool]:
    """A move along p over which f is nearly a parabola, and whether f has a kink there instead."""
    i = np.abs(p / sizes).argmax()
    differencer = Differencer(lambda t: f(step.x + t * p), step.fun, step.x[i] / p[i])
    quotient = differencer.quotient(CUSTOMARY_STEP)
    wide, narrow = (differencer.pair(h) for h in (CUSTOMARY_STEP, CUSTOMARY_STEP / SHORTENING))
    sharp = narrow.bend > CLEAR_BEND * noise and wide.bend < KINK_RATIO * narrow.bend
    pair = quotient.pair
    rounded_off = (
        quotient.mismatch is not None
        and quotient.is_smooth
        and pair.bend > max(noise, abs(pair.change) / CLEAR_BEND)
    )
    return pair.step, sharp and not rounded_off
