"""The record of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from course_lib.core.display import Table, table
from course_lib.core.inputs import Matrix, Vector, unknown
from course_lib.core.status import Status

HEADINGS = {"fun": "f", "grad_norm": "‖∇f‖", "decrement": "λ", "alpha": "α", "beta": "β"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Trace:
    """The result of a run, with SciPy's field names, and its history.

    After a success, `x` is the iterate that passed the test; otherwise it is the best one seen.
    `trace["fun"]`, `trace["grad_norm"]`, `trace["grad"]` and every extra of the method's steps
    are arrays with one entry per iterate, NaN where a step had none. `rejected` is the point,
    if any, at which f stopped being finite; it is not among the iterates.
    """

    x: Vector
    fun: float
    jac: Vector
    nit: int
    nfev: int
    njev: int
    nhev: int
    status: Status
    message: str
    method: str
    rejected: Vector | None
    _columns: Mapping[str, NDArray[np.float64] | None] = field(default_factory=dict)

    @property
    def success(self) -> bool:
        """Whether the test stated in `message` holds at `x`."""
        return self.status is Status.CONVERGED

    @property
    def xs(self) -> Matrix:
        """The iterates as rows, from x0 on."""
        return self["x"]

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        if name not in self._columns:
            raise KeyError(unknown("per-step quantity", name, self._columns))
        column = self._columns[name]
        if column is None:
            raise ValueError(
                f"This run kept no history of {name!r}. Vectors need record=True, and matrices "
                "are kept only up to 100×100."
            )
        return column

    def __contains__(self, name: str) -> bool:
        return self._columns.get(name) is not None

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()

    def _table(self) -> Table:
        scalars = {n: c for n, c in self._columns.items() if c is not None and c.ndim == 1}
        shown = range(self.nit + 1) if self.nit < 14 else [*range(5), None, *range(-6, 0)]
        rows = [
            ["⋮"] * (len(scalars) + 1)
            if k is None
            else [k % (self.nit + 1), *(_digits(n, c, k) for n, c in scalars.items())]
            for k in shown
        ]
        headings = ["k", *(HEADINGS.get(name, name) for name in scalars)]
        return table(headings, rows, caption=f"{self.method}: {self.message}")


def _digits(name: str, column: Vector, k: int) -> str:
    """An entry with only the digits that rounding errors leave alone."""
    value = column[k]
    if np.isnan(value):
        return ""
    if name == "row":
        return f"{value:.0f}"
    if 0 < abs(value) < 1e-10 * min(1.0, abs(column[0])) or (value == 0 and column[0] != 0):
        return "≈ 0"
    return f"{value:.7g}" if name == "fun" and abs(value) > 1e-4 else f"{value:.3g}"
