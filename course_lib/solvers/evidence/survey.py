"""A search for lower values around a point, for when the gradient cannot be taken at its word.

It costs some dozens of values for each line, so it is kept for runs that have stalled.
"""

from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from course_lib.core.inputs import Vector
from course_lib.core.numerics.gradient_differences import CUSTOMARY_STEP, SHORTENING, Differencer
from course_lib.core.numerics.noise import noise_in
from course_lib.core.objective import Objective
from course_lib.core.step import Step
from course_lib.solvers.evidence.quadratic_model import (
    ModelLine,
    by_differences,
    conjugate_lines,
    steepest_line,
)
from course_lib.solvers.evidence.scales import Gain

SHORTEST = 1e-10  # move along a line, as a fraction of the length on which f is a parabola
FARTHEST, BESIDE = 1e12, 1e-3  # the longest move, and a short one, against the variables' sizes
CONSTANT_WITHIN = 1e-2  # f is level if it does not change within this fraction of those sizes
STRIDE, LEVEL_STRIDE = 4, 16  # from one move to the next; the second while f does not change
# Shortening a step by SHORTENING divides the second difference by its square if f is smooth,
# but only by SHORTENING itself across a kink.
KINK_RATIO, CLEAR_BEND = 4 * SHORTENING, 100


class Survey(NamedTuple):
    """The best that was found, and the change in f below which nothing counts."""

    gain: Gain
    noise: float
    rises: list[Vector]  # the moves at which f first rose: two for each line, if it is a valley
    open_ends: list[Vector]  # those of them opposite which it never rose
    undetermined: bool  # along some line, f never rose on one side or on both
    level: bool  # f is constant around x, along every line
    kinked: bool
    at_edge: bool  # f stops being finite close to x, before it has risen


class _Walk(NamedTuple):
    fall: float
    move: Vector
    first_change: float
    rise: Vector | None
    blocked: bool


def survey(f: Objective, step: Step, sizes: Vector) -> Survey:
    """Walk both ways along each of a set of conjugate lines, for as long as f does not rise."""
    noise, probes = noise_in(f, step.x, step.fun, sizes), dict[bytes, tuple[float, bool]]()

    def first_probe(p: Vector) -> float:
        length, _ = probes[p.tobytes()] = _parabolic_length(f, step, p, sizes, noise)
        return length

    product = by_differences(f, step, first_probe)
    lines = conjugate_lines(step, sizes, product)
    if len(lines) < sizes.size and step.grad.any():  # so few lines could miss even the obvious
        lines.append(steepest_line(step, sizes, product))
    pairs = [
        [_walk(f, step, line, sign, probes[line.p.tobytes()][0], noise) for sign in (1, -1)]
        for line in lines
    ]
    walks = [walk for pair in pairs for walk in pair]
    best = [max(pair, key=lambda walk: walk.fall) for pair in pairs]
    return Survey(
        Gain(np.sum([walk.move for walk in best], axis=0), sum(walk.fall for walk in best)),
        noise,
        rises=[walk.rise for walk in walks if walk.rise is not None],
        open_ends=[
            walk.rise
            for pair in pairs
            for walk, opposite in (pair, pair[::-1])
            if walk.rise is not None and opposite.rise is None
        ],
        undetermined=any(walk.rise is None for walk in walks),
        level=all(walk.first_change > CONSTANT_WITHIN for walk in walks),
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
    fall, best, first_change = 0.0, 0 * line.p, inf
    while t < FARTHEST:
        move = sign * t * line.p
        change = f(step.x + move) - step.fun
        if not abs(change) <= noise:
            first_change = min(first_change, t)
        if not change <= noise - fall:
            return _Walk(fall, best, first_change, move, t < BESIDE and not isfinite(change))
        if -change > fall + noise:
            fall, best = -change, move
        t *= STRIDE if first_change < inf or t > CONSTANT_WITHIN / LEVEL_STRIDE else LEVEL_STRIDE
    return _Walk(fall, best, first_change, None, False)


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
