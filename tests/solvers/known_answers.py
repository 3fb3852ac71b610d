"""Random problems whose answers are known, with steep starts and awkward units.

Each is f(x) = c·(φ(z) + offset), with z = Q(x/units − centre). The shape φ is least at z = 0, where
it is 0, and has no other stationary point. So φ(z) is the gap in the problem's natural units, which
no solver is told.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import rosen, rosen_der, rosen_hess

GAP = 1e-6  # an answer is right if φ is below this
DECADES = 8  # units range from 10⁻⁸ to 10⁸


class Shape(NamedTuple):
    """φ, its derivatives, and the largest entry that a start may have."""

    value: object
    gradient: object
    hessian: object
    farthest: float


def summed(value, slope, curvature, farthest):
    return Shape(lambda z: value(z).sum(), slope, lambda z: np.diag(curvature(z)), farthest)


SHAPES = {
    "exponential": summed(lambda z: np.exp(z) - z - 1, lambda z: np.exp(z) - 1, np.exp, 60),
    "cosh": summed(lambda z: np.cosh(z) - 1, np.sinh, np.cosh, 60),
    "quadratic": summed(lambda z: z**2 / 2, lambda z: z, np.ones_like, 1e6),
    "quartic": summed(
        lambda z: z**4 + z**2, lambda z: 4 * z**3 + 2 * z, lambda z: 12 * z**2 + 2, 1e4
    ),
    "singular": summed(lambda z: z**4, lambda z: 4 * z**3, lambda z: 12 * z**2, 1e3),
    "hyperbola": summed(
        lambda z: np.hypot(1, z) - 1,
        lambda z: z / np.hypot(1, z),
        lambda z: np.hypot(1, z) ** -3,
        1e3,
    ),
    "barrier": summed(
        lambda z: z - np.log(1 + z), lambda z: z / (1 + z), lambda z: (1 + z) ** -2, 1e3
    ),
    "Rosenbrock": Shape(
        lambda z: rosen(z + 1), lambda z: rosen_der(z + 1), lambda z: rosen_hess(z + 1), 1e7
    ),
}


@dataclass(frozen=True)
class Problem:
    kind: str
    Q: np.ndarray
    units: np.ndarray
    centre: np.ndarray
    c: float
    offset: float
    x0: np.ndarray

    def gap(self, x):
        with np.errstate(all="ignore"):
            return SHAPES[self.kind].value(self._z(x))

    def is_solved_by(self, x):
        return bool(self.gap(x) <= GAP)

    def fun(self, x):
        return self.c * (self.gap(x) + self.offset)

    def jac(self, x):
        return self.c * SHAPES[self.kind].gradient(self._z(x)) @ self.Q / self.units

    def hess(self, x):
        S = self.Q / self.units
        return self.c * S.T @ SHAPES[self.kind].hessian(self._z(x)) @ S

    def _z(self, x):
        return self.Q @ (x / self.units - self.centre)


def draw(seed, sizes=(1, 2, 2, 3, 5)):
    """Half the problems have other units for f, and two thirds for the variables."""
    rng = np.random.default_rng(seed)
    kind = rng.choice(list(SHAPES))
    n = 2 if kind == "Rosenbrock" else rng.choice(sizes)
    Q = np.eye(n)
    if rng.random() < 1 / 2:  # the variables are coupled
        Q = 10 ** rng.uniform(-1 / 2, 1 / 2, (n, 1)) * np.linalg.qr(rng.normal(size=(n, n)))[0]
    c = 10 ** rng.uniform(-DECADES, DECADES) if rng.random() < 1 / 2 else 1.0
    exponents = rng.uniform(-DECADES, DECADES, n)
    units = 10 ** [0 * exponents, np.full(n, exponents[0]), exponents][rng.integers(3)]
    centre = rng.choice([0, 1, 10]) * rng.normal(size=n)
    z = SHAPES[kind].farthest ** rng.uniform(0, 1, n)
    if kind == "barrier":  # some start far out, and some close to the edge at −1
        z = np.where(rng.random(n) < 1 / 2, z, 1 / z - 1)
    else:
        z *= rng.choice([-1, 1, 1], n)
    x0 = units * (np.linalg.solve(Q, z) + centre)
    return Problem(kind, Q, units, centre, c, rng.choice([0, 0, 1, -100]), x0)
