"""A student's method, advanced one step at a time."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from course_lib.checks.kit.comparing import close
from course_lib.checks.kit.guarding import guarded
from course_lib.checks.kit.verdicts import Wrong, require
from course_lib.core.display import steps
from course_lib.core.inputs import Matrix, Vector, brief
from course_lib.core.numerics.norms import norm
from course_lib.core.objective import Objective
from course_lib.core.step import Step


class Run:
    """The steps so far, and the `calls` that they made of "fun", "jac" and "hess".

    No step is asked for after convergence, where a textbook loop may well divide 0 by 0.
    """

    def __init__(
        self,
        name: str,
        generator: Iterator[Any],
        f: Objective,
        x0: Vector,
        tol: float,
        calls: Mapping[str, int],
        options: Mapping[str, Any],
    ) -> None:
        self._name, self._generator, self._f, self._tol = name, generator, f, tol
        self._arguments = {"f": f, **options}
        self._shape, self._scale = x0.shape, (abs(f(x0)), norm(f.gradient(x0)))
        self.calls = calls
        self.steps: list[Step] = []
        self.converged = False
        self.steps.append(self._next())
        require(
            close(self.steps[0].x, x0, 1e-14),
            "The first Step should hold the start itself. Yield before you move x.",
        )
        self._examine()

    @property
    def xs(self) -> Matrix:
        """The iterates so far, as rows."""
        return np.array([step.x for step in self.steps])

    def moves(self, count: int) -> Iterator[tuple[int, Vector, Vector]]:
        """Up to `count` further triples (k, x_k, x_{k+1}); fewer if the run converges.

        Each is handed out before its landing point is examined, so that the check can name the
        slip in a step before this class complains of its consequences.
        """
        for _ in range(count):
            if self.converged:
                return
            self.steps.append(self._next())
            yield len(self.steps) - 2, self.steps[-2].x, self.steps[-1].x
            self._examine()

    def take(self, count: int) -> Matrix:
        """Make up to `count` further moves, and return all the iterates."""
        for _ in self.moves(count):
            pass
        return self.xs

    def converge(self, limit: int, advice: str = "") -> None:
        """Reject the method unless it has converged by step `limit`."""
        self.take(limit + 1 - len(self.steps))
        fallen = norm(self._f.gradient(self.steps[-1].x)) / self._scale[1] if self._scale[1] else 0
        require(
            self.converged,
            f"`{self._name}` has not converged after {steps(limit)}: ‖∇f‖ is {fallen:.2g} times "
            f"its size at the start. {advice}".strip(),
        )

    def _next(self) -> Step:
        k, end = len(self.steps), object()
        with guarded(self._name, self._arguments):
            step = next(self._generator, end)
        if step is end:
            raise Wrong(
                f"`{self._name}` ended after {k} yield{'s' * (k != 1)}, before it had converged. "
                "A method yields inside `while True:`, and its caller decides when to stop."
            )
        if not isinstance(step, Step):
            raise Wrong(f"Yield `cl.Step(x, f(x), g)`, not a bare {type(step).__name__}.")
        require(
            step.x.shape == self._shape,
            f"Iterate {k} has shape {step.x.shape}, but the start has shape {self._shape}.",
        )
        require(
            np.isfinite(step.x).all(),
            f"Iterate {k} contains NaN or infinity. Look for a division by zero, the root of a "
            "negative number, or steps that grow without bound.",
        )
        return step

    def _examine(self) -> None:
        k, step = len(self.steps) - 1, self.steps[-1]
        value = self._f(step.x)
        require(np.isfinite(value), f"Iterate {k}, {brief(step.x)}, is where f is not finite.")
        g = self._f.gradient(step.x)
        require(
            close(step.fun, value, 1e-6, 1e-6 * self._scale[0] + 1e-12),
            f"Step {k} reports the value {step.fun:.4g}, but f is {value:.4g} at its x.",
        )
        if not close(step.grad, g, 1e-6, 1e-6 * self._scale[1]):
            raise Wrong(
                f"Step {k} reports −∇f as its gradient. A Step takes ∇f itself."
                if close(step.grad, -g, 1e-6)
                else f"Step {k} reports a gradient that is not ∇f at its x. Is it an earlier one, "
                "or updated wrongly?"
            )
        self.converged = norm(g) <= self._tol * self._scale[1]
