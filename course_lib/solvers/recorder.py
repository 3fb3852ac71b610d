"""Collecting the steps of a run into its trace."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from course_lib.core.inputs import Vector
from course_lib.core.status import Status
from course_lib.core.step import Step
from course_lib.core.trace import COSTS, Trace
from course_lib.solvers.catalogue import MethodRecord

HISTORY_LIMIT = 2**30  # bytes of vectors that one recorded run may hold


class Recorder:
    """Without `record`, it keeps scalars and two steps only. `calls()` are the counts so far."""

    def __init__(
        self, method: MethodRecord, record: bool, calls: Callable[[], Mapping[str, int]]
    ) -> None:
        self.rejected: Vector | None = None
        self.count = 0
        self._method, self._record, self._calls = method, record, calls
        self._columns: dict[str, dict[int, Any] | None] = {}
        self._costs: list[tuple[float, int, int, int]] = []
        self._bytes = 0
        self._began = perf_counter()

    def add(self, step: Step, grad_norm: float) -> None:
        """Note one step at which f is finite."""
        row = {"x": step.x, "fun": step.fun, "grad": step.grad, "grad_norm": grad_norm}
        columns, calls, k = self._columns, self._calls(), self.count
        for name, value in {**row, **step.extras}.items():
            if name not in columns:
                kept = isinstance(value, float) or (self._record and value is not None)
                columns[name] = {} if kept else None
            if (column := columns[name]) is not None:
                column[k] = value
                if isinstance(value, np.ndarray):
                    self._bytes += value.nbytes
        self._costs.append(
            (perf_counter() - self._began, calls["fun"], calls["jac"], calls["hess"])
        )
        if k == 0 or step.fun <= self.best.fun:
            self.best: Step = step
        self._last = step
        self.count += 1  # last, so that an interrupt never leaves half a row
        if self._bytes > HISTORY_LIMIT:
            raise ValueError(
                f"The history of this run passed {HISTORY_LIMIT / 2**30:g} GiB after "
                f"{self.count} iterates. Use record=False."
            )

    @contextmanager
    def clock_stopped(self) -> Iterator[None]:
        """Time spent here, such as in a callback, is not the method's."""
        stopped = perf_counter()
        yield
        self._began += perf_counter() - stopped

    def trace(self, status: Status, message: str, answer: Step | None = None) -> Trace:
        """The finished record."""
        result = answer or (self._last if status is Status.CONVERGED else self.best)
        calls = self._calls()
        times, *counts = zip(*self._costs[: self.count], strict=True)
        return Trace(
            x=result.x.copy(),
            fun=result.fun,
            jac=result.grad.copy(),
            nit=self.count - 1,
            nfev=calls["fun"],
            njev=calls["jac"],
            nhev=calls["hess"],
            status=status,
            message=message,
            method=self._method.name,
            _options=self._method.chosen_options(),
            rejected=self.rejected,
            _columns={name: self._stack(name) for name in self._columns},
            _costs=dict(zip(COSTS, map(np.array, (times, *counts)), strict=True)),
        )

    def _stack(self, name: str) -> NDArray[np.float64] | None:
        entries = self._columns[name]
        if not entries:
            return None
        shape = np.shape(entries[max(entries)])
        column = np.empty((self.count, *shape))
        if not shape and len(entries) == self.count:
            with suppress(ValueError):  # unless some step had an array here, which is named below
                column[:] = list(entries.values())
                return column
        for k in range(self.count):
            value = entries.pop(k, np.nan)  # freed as it is copied, or the history would double
            if getattr(value, "shape", ()) not in (shape, ()):
                raise ValueError(f"The steps' {name!r} has shapes {value.shape} and {shape}.")
            column[k] = value
        return column
