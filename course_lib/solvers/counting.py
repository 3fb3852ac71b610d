"""The objective as a method sees it during one run."""

from collections import Counter, deque
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import DOUBLE, Vector
from course_lib.core.objective import Objective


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
        self._original = f
        super().__init__(f.fun, f.jac, f.hess, name=f.name, size=f.size)

    def __call__(self, x: ArrayLike) -> float:
        key = self._key(x)
        for known, value in self._values:
            if known == key:
                return value
        self.calls["fun"] += 1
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
        self.hessian_point = self._point(x)
        return super().hessian(x)

    def _key(self, x: ArrayLike) -> bytes:
        if type(x) is np.ndarray and x.dtype is DOUBLE and x.ndim == 1:
            return x.tobytes()
        return self._point(x).tobytes()

    def __getattr__(self, name: str) -> Any:
        """A method may read its problem's own data, such as a barrier's A and b."""
        return getattr(self.__dict__.get("_original"), name)
