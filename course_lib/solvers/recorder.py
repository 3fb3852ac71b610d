"""Collecting the steps of a run into its trace."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from course_lib.core.inputs import Vector
from course_lib.core.status import Status
from course_lib.core.step import Step
from course_lib.core.trace import Trace

HISTORY_LIMIT = 2**30  # bytes of vectors that one recorded run may hold


class Recorder:
    """Collects the steps of a run. Without `record`, it keeps scalars and two steps only."""

    def __init__(self, record: bool) -> None:
        self.rejected: Vector | None = None
        self._record = record
        self._columns: dict[str, dict[int, Any] | None] = {}
        self._count = self._bytes = 0

    def add(self, step: Step, grad_norm: float) -> None:
        """Note one finite step."""
        if self._count == 0 or step.fun <= self.best.fun:
            self.best: Step = step
        self._last = step
        row = {"x": step.x, "fun": step.fun, "grad": step.grad, "grad_norm": grad_norm}
        columns, k = self._columns, self._count
        for name, value in {**row, **step.extras}.items():
            if name not in columns:
                kept = isinstance(value, float) or (self._record and value is not None)
                columns[name] = {} if kept else None
            if (column := columns[name]) is not None:
                column[k] = value
                if isinstance(value, np.ndarray):
                    self._bytes += value.nbytes
        self._count += 1
        if self._bytes > HISTORY_LIMIT:
            raise ValueError(
                f"The history of this run passed {HISTORY_LIMIT / 2**30:g} GiB after "
                f"{self._count} iterates. Use record=False."
            )

    def trace(self, method: str, status: Status, message: str, calls: Mapping[str, int]) -> Trace:
        """The finished record."""
        result = self._last if status is Status.CONVERGED else self.best
        return Trace(
            x=result.x.copy(),
            fun=result.fun,
            jac=result.grad.copy(),
            nit=self._count - 1,
            nfev=calls["fun"],
            njev=calls["jac"],
            nhev=calls["hess"],
            status=status,
            message=message,
            method=method,
            rejected=self.rejected,
            _columns={name: self._stack(name) for name in self._columns},
        )

    def _stack(self, name: str) -> NDArray[np.float64] | None:
        entries = self._columns[name]
        if entries is None:
            return None
        shape = np.shape(entries[max(entries)])
        column = np.empty((self._count, *shape))
        if not shape and len(entries) == self._count:
            with suppress(ValueError):  # unless some step had an array here, which is named below
                column[:] = list(entries.values())
                return column
        for k in range(self._count):
            value = entries.pop(k, np.nan)  # freed as it is copied, or the history would double
            if getattr(value, "shape", ()) not in (shape, ()):
                raise ValueError(f"The steps' {name!r} has shapes {value.shape} and {shape}.")
            column[k] = value
        return column
