"""The record of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from course_lib.core.display import Table, table
from course_lib.core.inputs import Matrix, Vector, unknown
from course_lib.core.status import Status

COSTS = ("time", "nfev", "njev", "nhev")
# Fields of SciPy's results that a trace lacks, and what to write instead.
IN_PLACE_OF = {
    "hess_inv": 'after bfgs, dfp or sr1 it is trace["H"][-1]; or invert cl.Objective(f).hessian(x)',
    "hess": "write cl.Objective(fun, jac, hess).hessian(trace.x)",
    **dict.fromkeys(
        ["get", "keys", "items"], "it is no dictionary, so write trace.x, trace.fun, …"
    ),
    "allvecs": "write trace.xs",
    "cost": "write trace.fun, which is ½‖r‖²; the residuals are fun(trace.x)",
    "grad": "write trace.jac",
    "optimality": "write abs(trace.jac).max()",
}
HEADINGS = {"fun": "f", "grad_norm": "‖∇f‖", "decrement": "λ", "alpha": "α", "beta": "β"}
LOST = 1e-10  # of its first value: the digits of a smaller entry depend on the processor
SMALL_VALUE = 1e-4  # below which f is shown to three digits, like the other columns


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Trace:
    """The result of a run, with SciPy's field names, and its history.

    After a success, `x` is the iterate that passed the test; otherwise it is the best one seen.
    `trace["fun"]`, `trace["grad_norm"]`, `trace["grad"]` and every extra of the method's steps
    are arrays with one entry per iterate, NaN where a step had none. `rejected` is the point,
    if any, at which f stopped being finite; it is not among the iterates.

    `trace["time"]` (in seconds), `trace["nfev"]`, `trace["njev"]` and `trace["nhev"]` are what had
    been spent by each iterate. The totals also include the checks at the end of the run.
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
    _costs: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    _options: str = ""  # those that the caller chose, for a legend

    @property
    def success(self) -> bool:
        """Whether the test stated in `message` holds at `x`."""
        return self.status is Status.CONVERGED

    @property
    def xs(self) -> Matrix:
        """The iterates as rows, from x0 on."""
        return self["x"]

    def rows(self, *, with_x: bool = False) -> list[dict[str, float]]:
        """A dictionary of the numbers at each iterate, for `pandas.DataFrame` or `csv.DictWriter`.

        `with_x` adds the entries of x, as "x[0]", "x[1]" and so on.
        """
        columns = {"k": np.arange(self.nit + 1), **self._scalars()}
        columns |= {name: cost for name, cost in self._costs.items() if name not in columns}
        if with_x:
            columns |= {f"x[{i}]": entries for i, entries in enumerate(self.xs.T)}
        lists = (column.tolist() for column in columns.values())
        return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        columns = {**self._costs, **self._columns}  # a method's own "time" comes first
        if name not in columns:
            if isinstance(name, str) and hasattr(self, name):
                raise KeyError(f"Write trace.{name}: brackets give a quantity at each step.")
            raise KeyError(unknown("per-step quantity", name, columns))
        column = columns[name]
        if column is None:
            raise ValueError(
                f"This run kept no history of {name!r}. Vectors need record=True, and matrices "
                "are kept only up to 100×100."
            )
        return column

    def __contains__(self, name: str) -> bool:
        return {**self._costs, **self._columns}.get(name) is not None

    if not TYPE_CHECKING:  # or a type checker would accept any attribute

        def __getattr__(self, name: str) -> Any:
            advice = f": {IN_PLACE_OF[name]}" if name in IN_PLACE_OF else ""
            raise AttributeError(f"A trace has no {name!r}{advice}.", name=name, obj=self)

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()

    def _scalars(self) -> dict[str, Vector]:
        return {n: c for n, c in self._columns.items() if c is not None and c.ndim == 1}

    def _table(self) -> Table:
        scalars = self._scalars()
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
    if 0 < abs(value) < LOST * min(1.0, abs(column[0])) or (value == 0 and column[0] != 0):
        return "≈ 0"
    return f"{value:.7g}" if name == "fun" and abs(value) > SMALL_VALUE else f"{value:.3g}"
