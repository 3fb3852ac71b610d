"""A linear programme as a path-following method sees it: from the inside."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dgeqrf, dorgqr, dtrtrs

from course_lib.core.inputs import Matrix, Vector, as_matrix, as_vector
from course_lib.core.objective import Objective
from course_lib.core.status import Breakdown, Status

ZERO = 1e-12  # a scaled multiplier, or its rate of change, below this is rounding error


class LinearProgramme(Objective):
    """Minimise cᵀx subject to Ax ≤ b. As a function it is cᵀx where Ax < b, and inf elsewhere.

    With slacks s = b − Ax, its barrier is φ = −Σ log sᵢ, and f_t = t·cᵀx + φ. Newton steps need
    an interior point, and independent columns in A.
    """

    def __init__(self, c: ArrayLike, A: Any, b: ArrayLike) -> None:
        self.c, self.b = as_vector(c, "c"), as_vector(b, "b")
        self.A = as_matrix(A.toarray() if hasattr(A, "toarray") else A, "A")
        m, n = self.b.size, self.c.size
        if self.A.shape != (m, n):
            raise ValueError(
                f"A needs a row for each entry of b and a column for each entry of c, so shape "
                f"{(m, n)}, but it has shape {self.A.shape}."
            )
        for what, vector in (("c", self.c), ("b", self.b)):
            if not np.isfinite(vector).all():
                raise ValueError(f"{what} contains NaN or infinity.")
        self.factorisations = 0
        self._factored: tuple[bytes, tuple[Matrix, Matrix, Vector, Vector]] | None = None
        super().__init__(
            lambda x: self.c @ x if (self.A @ x < self.b).all() else np.inf,
            lambda x: self.c,
            lambda x: np.zeros((n, n)),
            name="the linear programme",
            size=n,
        )

    def slacks(self, x: ArrayLike) -> Vector:
        """b − Ax, which is positive exactly in the interior."""
        return self.b - self.A @ self._point(x)

    def barrier(self, t: float) -> Objective:
        """f_t = t·cᵀx + φ(x), with its derivatives."""

        def value(x: Vector) -> Any:
            s = self.b - x.T @ self.A.T  # transposed so that x may also be many columns
            with np.errstate(divide="ignore"):
                return t * self.c @ x - np.log(np.maximum(s, 0)).sum(axis=-1)

        return Objective(
            value,
            lambda x: t * self.c + self.A.T @ (1 / self.slacks(x)),
            lambda x: (self.A.T / self.slacks(x) ** 2) @ self.A,
            name=f"the barrier with t = {t:.4g}",
            size=self.size,
        )

    def newton_step(self, x: ArrayLike, t: float) -> tuple[Vector, float]:
        """The Newton step d of f_t at x, and its decrement."""
        _, R, cost, push = self._factor(x)
        g = t * cost + push
        return -dtrtrs(R, g)[0], float(np.sqrt(g @ g))

    def cost_norm(self, x: ArrayLike) -> float:
        """‖c‖* = √(cᵀ∇²φ(x)⁻¹c): the most that cᵀx changes within the Dikin ellipsoid at x."""
        return float(np.hypot.reduce(np.abs(self._factor(x)[2])))

    def multipliers(self, x: ArrayLike) -> Vector | None:
        """A y ≥ 0 with Aᵀy = −c, which shows that p* ≥ −bᵀy. None if x is too far off the path.

        The Newton step d for any t gives a solution yᵢ = (1 + aᵢᵀd/sᵢ)/(t·sᵢ) of the equations,
        and it is linear in 1/t. The largest t that keeps y ≥ 0 gives the best bound.
        """
        Q, _, cost, push = self._factor(x)
        slope, level = 1 - Q @ push, Q @ cost  # sᵢyᵢ = slope/t − level
        rising = slope > ZERO
        shares = (level[rising] / slope[rising]).max(initial=0) * slope - level
        if not shares.min() >= -ZERO * shares.max():
            return None
        return np.maximum(shares, 0) / self.slacks(x)

    def _factor(self, x: ArrayLike) -> tuple[Matrix, Matrix, Vector, Vector]:
        """A/s = QR, so that ∇²φ = RᵀR; then R⁻ᵀc and R⁻ᵀ∇φ. The latest point is remembered.

        Forming ∇²φ itself would square a condition number that may grow like t.
        """
        x = self._point(x)
        known = self._factored
        if known is not None and known[0] == x.tobytes():
            return known[1]
        (m, n), s = self.A.shape, self.b - self.A @ x
        if not s.min() > 0:
            # A method has stepped outside. Let it yield that point, for the driver to report.
            return np.full((m, n), np.nan), np.eye(n), np.full(n, np.nan), np.full(n, np.nan)
        if m < n:
            raise Breakdown(Status.CURVATURE, "the columns of A are dependent")
        packed, tau, _, _ = dgeqrf(self.A / s[:, None], lwork=64 * n)
        Q, R = dorgqr(packed, tau, lwork=64 * n)[0], np.asfortranarray(packed[:n])
        cost, singular = dtrtrs(R, self.c, trans=1)  # reads only the upper triangle
        if singular or not np.isfinite(cost).all():
            raise Breakdown(Status.PRECISION, "the barrier's Hessian is singular")
        self.factorisations += 1
        factors = Q, R, cost, Q.sum(axis=0)
        self._factored = x.tobytes(), factors
        return factors
