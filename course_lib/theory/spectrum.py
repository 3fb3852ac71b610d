"""CG and the eigenvalues of A: its polynomial, its bounds, and CG with more digits.

"The error" is ‖x_k − x*‖_A / ‖x_0 − x*‖_A. The bounds hold in exact arithmetic.
"""

from collections.abc import Iterator
from math import ceil, log, sqrt
from typing import Any

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import ArrayLike

from course_lib.core.inputs import Vector, as_array, as_vector, positive, whole
from course_lib.core.quadratic import Quadratic
from course_lib.core.step import Method, Step
from course_lib.core.trace import Trace

__all__ = [
    "cg_error_bound",
    "cg_outlier_bound",
    "cg_step_bound",
    "chebyshev_polynomial",
    "residual_polynomial",
    "with_digits",
]


def cg_error_bound(kappa: float, k: ArrayLike) -> Any:
    """Chebyshev's bound 2qᵏ/(1 + q²ᵏ) on the error after k steps, with q = (√κ − 1)/(√κ + 1)."""
    root = sqrt(_condition_number(kappa))
    power = ((root - 1) / (root + 1)) ** _steps(k)
    return 2 * power / (1 + power**2)


def cg_step_bound(kappa: float, error: float) -> int:
    """⌈½√κ·log(2/error)⌉, a number of steps that is enough to reach this error."""
    return max(0, ceil(sqrt(_condition_number(kappa)) / 2 * log(2 / positive(error, "error"))))


def cg_outlier_bound(eigenvalues: ArrayLike, k: ArrayLike, *, high: int = 0, low: int = 0) -> Any:
    """A bound on the error after k steps that sets the `high` largest and `low` least apart.

    Each outlier costs a step, and the other steps get Chebyshev's bound for the remaining bulk.
    Each low outlier λ also multiplies the bound by u/λ − 1, where u is the top of the bulk.
    """
    values = np.sort(as_vector(eigenvalues, "eigenvalues"))
    high, low = whole(high, "high"), whole(low, "low")
    positive(float(values[0]), "The least eigenvalue")
    if high + low >= values.size:
        raise ValueError(f"{high + low} outliers leave none of the {values.size} eigenvalues.")
    bottom, top, spare = values[low], values[-1 - high], _steps(k) - high - low
    bound = np.prod(top / values[:low] - 1) * cg_error_bound(top / bottom, np.maximum(spare, 0))
    return np.where(spare < 0, np.inf, bound)[()]


def chebyshev_polynomial(low: float, high: float, k: int) -> Chebyshev:
    """The p with degree ≤ k and p(0) = 1 that has the least max |p| on [low, high]."""
    if positive(low, "low") >= positive(high, "high"):
        raise ValueError(f"low must be less than high, but they are {low!r} and {high!r}.")
    T = Chebyshev.basis(whole(k, "k"), domain=[low, high])
    return T / T(0)


def residual_polynomial(A: Any, trace: Trace, k: int) -> Polynomial:
    """The p of degree ≤ k with p(0) = 1 and x_k − x* = p(A)(x_0 − x*), for a run on Ax = b.

    It is read from the iterates, so any method that steps along combinations of its gradients
    will do. It comes in powers of λ, which lose accuracy beyond a degree of about 15.
    """
    if whole(k, "k") > trace.nit:
        raise ValueError(f"This run ends at step {trace.nit}, so it has no step {k}.")
    k, v, move = int(k), trace["grad"][0], trace.xs[int(k)] - trace.xs[0]
    # Row j of V is s_j(A)e_0, and row j of S holds the coefficients of s_j. The rows of V are an
    # orthonormal basis of the Krylov space, whose first vector is g_0 = Ae_0.
    V, S, s = np.zeros((k, v.size)), np.zeros((k, k + 1)), np.roll(np.eye(k + 1)[0], 1)
    for j in range(k):
        before = np.linalg.norm(v)
        for _ in range(2):  # the second pass removes the rounding errors of the first
            overlap = V @ v
            v, s = v - overlap @ V, s - overlap @ S
        if (size := np.linalg.norm(v)) <= 1e-13 * before:  # the space has stopped growing
            break
        V[j], S[j] = v / size, s / size
        v, s = A @ V[j], np.roll(S[j], 1)
    coordinates = V @ move
    if np.linalg.norm(move - coordinates @ V) > 1e-6 * np.linalg.norm(move):
        raise ValueError(
            f"Iterate {k} of {trace.method} is outside x₀ + span(g₀, Ag₀, …), so no polynomial of "
            f"degree {k} describes it. Each step must be a combination of the gradients so far."
        )
    return (1 + Polynomial(coordinates @ S)).trim()


def with_digits(method: Method, digits: int) -> Method:
    """A method for quadratics, computing with this many decimal digits where doubles have 16.

    `cl.solve(A, b, with_digits(cl.methods.conjugate_gradients, 200))` imitates exact arithmetic.
    The method may use `f.A @ v`, `f.b`, `f(x)`, `f.gradient(x)` and arithmetic. Only the steps
    that it reports are rounded to doubles.
    """
    from mpmath import MPContext

    if not callable(method):
        raise ValueError(
            f"method must be a function, such as cl.methods.conjugate_gradients, not {method!r}."
        )
    context = MPContext()  # mpmath's global precision is left alone
    context.dps = whole(digits, "digits", least=1)

    def precise(values: Vector) -> Any:
        return np.array([context.mpf(float(value)) for value in values]).view(_Numbers)

    def run(f: Quadratic, x: Vector) -> Iterator[Step]:
        from scipy.sparse import csr_array

        if hasattr(f.A, "matvec"):
            raise ValueError("More digits need A's entries: pass a dense or sparse matrix.")
        A = csr_array(f.A)
        rows = np.repeat(np.arange(x.size), np.diff(A.indptr))
        entries = _Entries(rows, A.indices, precise(A.data))
        return method(_PreciseQuadratic(entries, precise(f.b)), precise(x))

    run.__name__ = f"{getattr(method, '__name__', 'your method')} with {context.dps} digits"
    return run


class _Numbers(np.ndarray[Any, Any]):
    """A vector of mpmath's numbers.

    In `alpha * d`, mpmath writes d into an error message before it lets NumPy do the product.
    With NumPy's own repr, that takes longer than the rest of a step.
    """

    def __repr__(self) -> str:
        return f"<{self.size} high-precision numbers>"


class _Entries:
    """A sparse matrix of any kind of number, which SciPy's are not."""

    def __init__(self, rows: Any, columns: Any, values: Any) -> None:
        self._rows, self._columns, self._values = rows, columns, values

    def __matmul__(self, v: Any) -> Any:
        product = np.zeros_like(v)
        np.add.at(product, self._rows, self._values * v[self._columns])
        return product


class _PreciseQuadratic:
    """½xᵀAx − bᵀx, without the conversions to doubles that a Quadratic makes."""

    def __init__(self, A: _Entries, b: Any) -> None:
        self.A, self.b = A, b

    def __call__(self, x: Any) -> Any:
        return x @ (self.A @ x / 2 - self.b)

    def gradient(self, x: Any) -> Any:
        return self.A @ x - self.b


def _condition_number(kappa: float) -> float:
    if positive(kappa, "kappa") < 1:
        raise ValueError(f"kappa must be at least 1, but it is {kappa!r}.")
    return float(kappa)


def _steps(k: ArrayLike) -> Any:
    counts = as_array(k, "k")
    if not (counts >= 0).all():
        raise ValueError(f"k counts steps, so it must be ≥ 0, but it is {k!r:.60}.")
    return counts
