"""Functions of one variable, with the third derivative that self-concordance is about."""

from collections.abc import Callable, Sequence
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from course_lib.core.inputs import as_array, positive
from course_lib.core.objective import Objective


class Univariate(Objective):
    """A function on the open interval `domain`, given as the formulas [f, f′, f″, f‴]."""

    def __init__(
        self,
        formulas: Sequence[Callable[[Any], Any]],
        *,
        name: str = "f",
        domain: tuple[float, float] = (-inf, inf),
    ) -> None:
        if len(formulas) != 4 or not all(map(callable, formulas)):
            raise ValueError("Give four functions of x: f and its first three derivatives.")
        self._formulas, self.domain = tuple(formulas), domain
        super().__init__(
            lambda x: self.derivative(x[0], 0),
            lambda x: self.derivative(x, 1),
            lambda x: self.derivative(x, 2),
            name=name,
            size=1,
        )

    def derivative(self, x: ArrayLike, order: int = 1) -> Any:
        """Derivative 0, 1, 2 or 3 at each x. Outside the domain f is inf and the others NaN."""
        if order not in range(4):
            raise ValueError(f"The order must be 0, 1, 2 or 3, but it is {order!r}.")
        x = as_array(x, "x")
        inside = (self.domain[0] < x) & (x < self.domain[1])
        with np.errstate(all="ignore"):
            return np.where(inside, self._formulas[order](x), np.nan if order else inf)[()]


def _minus_log(name: str, weight: float = 1, slope: float = 0, eps: float = 0) -> Univariate:
    """−weight·log x + slope·x + eps·x²."""
    return Univariate(
        [
            lambda x: -weight * np.log(x) + slope * x + eps * x**2,
            lambda x: -weight / x + slope + 2 * eps * x,
            lambda x: weight / x**2 + 2 * eps,
            lambda x: -2 * weight / x**3,
        ],
        name=name,
        domain=(0, inf),
    )


def negative_log(weight: float = 1.0) -> Univariate:
    """−weight·log x: self-concordant exactly when weight ≥ 1, and unbounded below."""
    weight = positive(weight, "weight")
    return _minus_log("−log x" if weight == 1 else f"−{weight:g} log x", weight=weight)


def linear_minus_log() -> Univariate:
    """x − log x, with minimiser 1 and decrement |1 − x|."""
    return _minus_log("x − log x", slope=1)


def log_plus_square(eps: float) -> Univariate:
    """−log x + εx², with minimiser 1/√(2ε) at the end of a long slope on which λ ≈ 1."""
    eps = positive(eps, "eps")
    return _minus_log(f"−log x + {eps:g} x²", eps=eps)


def tight_example(gamma: float) -> Univariate:
    """−γx − log(1 − x) − x. From 0, where λ = γ, no step can gain more than ω(γ)."""
    gamma = positive(gamma, "gamma")
    return Univariate(
        [
            lambda x: -gamma * x - np.log1p(-x) - x,
            lambda x: -gamma + x / (1 - x),
            lambda x: 1 / (1 - x) ** 2,
            lambda x: 2 / (1 - x) ** 3,
        ],
        name=f"−{gamma:g} x − log(1 − x) − x",
        domain=(-inf, 1),
    )


def entropy_barrier() -> Univariate:
    """x log x − log x: self-concordant, although x log x alone is not."""
    return Univariate(
        [
            lambda x: (x - 1) * np.log(x),
            lambda x: np.log(x) + 1 - 1 / x,
            lambda x: 1 / x + 1 / x**2,
            lambda x: -1 / x**2 - 2 / x**3,
        ],
        name="x log x − log x",
        domain=(0, inf),
    )


def interval_barrier(low: float, high: float) -> Univariate:
    """−log(x − low) − log(high − x)."""
    positive(high - low, "The width high − low")
    return Univariate(
        [
            lambda x: -np.log(x - low) - np.log(high - x),
            lambda x: -1 / (x - low) + 1 / (high - x),
            lambda x: 1 / (x - low) ** 2 + 1 / (high - x) ** 2,
            lambda x: -2 / (x - low) ** 3 + 2 / (high - x) ** 3,
        ],
        name=f"the barrier of ({low:g}, {high:g})",
        domain=(low, high),
    )


def exponential() -> Univariate:
    """eˣ: convex, but no multiple of it is self-concordant."""
    return Univariate([np.exp] * 4, name="exp x")


def quartic() -> Univariate:
    """x⁴: convex, but its curvature vanishes at the minimiser."""
    return Univariate(
        [lambda x: x**4, lambda x: 4 * x**3, lambda x: 12 * x**2, lambda x: 24 * x], name="x⁴"
    )


def softplus() -> Univariate:
    """log(1 + e⁻ˣ), the logistic loss of one sample with margin x."""
    return Univariate(
        [
            lambda x: np.logaddexp(0, -x),
            lambda x: -expit(-x),
            lambda x: expit(x) * expit(-x),
            lambda x: -expit(x) * expit(-x) * np.tanh(x / 2),
        ],
        name="log(1 + exp(−x))",
    )


def huber(delta: float) -> Univariate:
    """½x² for |x| ≤ δ, continued along its tangents. It is convex, with L = 1 and f* = 0."""
    delta = positive(delta, "delta")
    return Univariate(
        [
            lambda x: np.where(abs(x) <= delta, x**2 / 2, delta * (abs(x) - delta / 2)),
            lambda x: np.clip(x, -delta, delta),
            lambda x: 1.0 * (abs(x) <= delta),
            np.zeros_like,
        ],
        name="Huber's function",
    )


def cusp() -> Univariate:
    """√|x|: not convex, although its sublevel sets are intervals. It has no derivative at 0."""
    return Univariate(
        [
            lambda x: np.abs(x) ** 0.5,
            lambda x: np.sign(x) * np.abs(x) ** -0.5 / 2,
            lambda x: -(np.abs(x) ** -1.5) / 4,
            lambda x: 3 * np.sign(x) * np.abs(x) ** -2.5 / 8,
        ],
        name="√|x|",
    )


def rippled_parabola(square: float, ripple: float, name: str) -> Univariate:
    """square·x² + ripple·(1 − cos x), whose curvature stays within `ripple` of 2·square."""
    return Univariate(
        [
            lambda x: square * x**2 + ripple * (1 - np.cos(x)),
            lambda x: 2 * square * x + ripple * np.sin(x),
            lambda x: 2 * square + ripple * np.cos(x),
            lambda x: -ripple * np.sin(x),
        ],
        name=name,
    )


def newton_sharp_example() -> Univariate:
    """x²/2 − |x|³/6 on |x| < 1. It has μ = M = 1, and attains `newton_error_bound`."""
    return Univariate(
        [
            lambda x: x**2 / 2 - abs(x) ** 3 / 6,
            lambda x: x - x * abs(x) / 2,
            lambda x: 1 - abs(x),
            lambda x: -np.sign(x),
        ],
        name="x²/2 − |x|³/6",
        domain=(-1, 1),
    )


def hyperbola() -> Univariate:
    """√(1 + x²): strictly convex, yet a Newton step takes x to −x³."""
    return Univariate(
        [
            lambda x: np.hypot(1, x),
            lambda x: x / np.hypot(1, x),
            lambda x: np.hypot(1, x) ** -3,
            lambda x: -3 * x * np.hypot(1, x) ** -5,
        ],
        name="√(1 + x²)",
    )


def cosine_well() -> Univariate:
    """1 − cos x, which has μ = M = 1 at the minimiser 0."""
    return Univariate(
        [lambda x: 1 - np.cos(x), np.sin, np.cos, lambda x: -np.sin(x)], name="1 − cos x"
    )


def polynomial(coefficients: ArrayLike, name: str) -> Univariate:
    """The polynomial with these coefficients, from the constant term upwards."""
    p = np.polynomial.Polynomial(np.asarray(coefficients, dtype=float))
    return Univariate([p.deriv(order) for order in range(4)], name=name)
