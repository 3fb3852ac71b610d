"""The objective as a method sees it during one run."""

from collections import Counter, deque
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.domain import DomainGuard
from course_lib.core.inputs import DOUBLE, Vector
from course_lib.core.numerics.sparse import is_structured
from course_lib.core.objective import Objective
from course_lib.core.step import LARGEST_MATRIX


class CountedObjective(Objective):
    """Counts evaluations, and remembers the latest two values and the latest gradient.

    A textbook loop asks for f(x) at the point that its line search has just accepted. The
    memory makes that free, so no method has to pass values around to save work.
    """

    def __init__(self, f: Objective) -> None:
        self.calls: Counter[str] = Counter()
        self.hessian_point: Vector | None = None
        self._values: deque[tuple[bytes, float]] = deque(maxlen=2)
        self._latest: tuple[bytes, Vector] | None = None
        self._hessian: Any = None
        self._original = f
        fun, jac = DomainGuard(f.fun), None if f.jac is None else DomainGuard(f.jac)
        self.guards = [fun] if jac is None else [fun, jac]
        super().__init__(fun, jac, f.hess, name=f.name, size=f.size)

    def __call__(self, x: ArrayLike) -> float:
        key = self._key(x)
        for known, value in self._values:
            if known == key:
                return value
        value = self._value_at(self._point(x))
        self._values.append((key, value))
        return value

    def gradient(self, x: ArrayLike) -> Vector:
        key = self._key(x)
        if self._latest is None or self._latest[0] != key:
            self.calls["jac"] += 1
            self._latest = key, self._gradient_at(self._point(x))
        return self._latest[1].copy()

    def hessian(self, x: ArrayLike) -> Any:
        self.calls["hess"] += 1
        self._hessian = None  # so that two are never held at once
        self.hessian_point = self._point(x)
        H = super().hessian(x)
        # A dense one is the caller's to overwrite; it is copied unless that would be dear.
        self._hessian = H if is_structured(H) else H.copy() if H.size <= LARGEST_MATRIX else None
        return H

    def hessian_in_use(self, x: Vector) -> Any:
        """The Hessian at x, if it was given and the method uses it; otherwise None."""
        if self.hess is None or self.hessian_point is None:
            return None
        known = self._hessian is not None and np.array_equal(x, self.hessian_point)
        return self._hessian if known else self.hessian(x)

    def is_random(self, x: Vector) -> bool:
        """Whether two calls at one point disagree."""
        return self._value_at(x.copy()) != self._value_at(x.copy())

    def explain_start(self, x0: Vector) -> str:
        return self._original.explain_start(x0)

    def _value_at(self, point: Vector) -> float:
        self.calls["fun"] += 1
        return super()._value_at(point)

    def _key(self, x: ArrayLike) -> bytes:
        if type(x) is np.ndarray and x.dtype is DOUBLE and x.ndim == 1:
            return x.tobytes()
        return self._point(x).tobytes()

    def __getattr__(self, name: str) -> Any:
        """A method may read its problem's own data, such as a barrier's A and b."""
        return getattr(self.__dict__.get("_original"), name)
