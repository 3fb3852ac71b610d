"""Catching a wrong derivative, without blaming a right one for noise, a kink or a steep wall."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.display import Table, table
from course_lib.core.inputs import Vector, as_vector
from course_lib.core.numerics.directional_differences import compare_slope, random_direction
from course_lib.core.objective import Function, Objective, as_objective, require_start

CHECK_THE_GRADIENT = "Check the gradient: cl.check_derivatives(fun, x, jac) names the wrong entries"
CHECK_THE_HESSIAN = "Check the Hessian: cl.check_derivatives(fun, x, jac, hess) names its faults"
MOST_ENTRIES = 200  # beyond this, the checker tries a sample of the coordinates
MOST_SHOWN = 10
CANCELLED = 1e-7  # of the largest entry of a column: a smaller fault may be rounding error


@dataclass(frozen=True, repr=False)
class DerivativeCheck:
    """`ok` is true if nothing was found. Each fault is (entry, given value, measured value)."""

    faults: list[tuple[str, float, float]]
    message: str

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return repr(self._table()) if self.faults else self.message

    def _repr_html_(self) -> str | None:
        return self._table()._repr_html_() if self.faults else None

    def _table(self) -> Table:
        rows = [(entry, f"{a:.7g}", f"{b:.7g}") for entry, a, b in self.faults[:MOST_SHOWN]]
        return table(["entry", "given", "by differences"], rows, caption=self.message)


@np.errstate(all="ignore")
def check_derivatives(
    fun: Function, x: ArrayLike, jac: Function | bool | None = None, hess: Function | None = None
) -> DerivativeCheck:
    """Compare a gradient with differences of `fun` at x, and then a Hessian with the gradient's.

    The arguments are as in `minimize`; an `Objective` brings its own derivatives. Choose a point
    that is not special: at 0, or at a minimiser, many slips make no difference.
    """
    f, x = as_objective(fun, jac, hess), as_vector(x, "x")
    if f.jac is None:
        raise ValueError("There is no gradient to check: pass it as `jac`.")
    require_start(f, x)
    for name, faults in (("gradient", _gradient_faults), ("Hessian", _hessian_faults)):
        if found := list(faults(f, x)):
            count = "1 place" if len(found) == 1 else f"{len(found)} places"
            return DerivativeCheck(found, f"The {name} is wrong in {count} of those tried.")
    checked = "gradient and the Hessian agree" if f.hess else "gradient agrees"
    return DerivativeCheck([], f"The {checked} with differences at this point.")


def _gradient_faults(f: Objective, x: Vector) -> Iterator[tuple[str, float, float]]:
    value, g = f(x), f.gradient(x)
    for name, u, length in _directions(x):
        measured = compare_slope(f, x, u, value, g @ u)
        if measured.wrong:
            yield f"jac[{name}]", float(g @ u / length), float(measured.slope / length)


def _hessian_faults(f: Objective, x: Vector) -> Iterator[tuple[str, float, float]]:
    if f.hess is None:
        return
    g, H = f.gradient(x), f.hessian(x)
    for name, u, length in _directions(x):
        column = H @ u
        measured = compare_slope(f.gradient, x, u, g, column)
        # An entry's rounding error comes from the terms that cancelled in it, which are unseen.
        large = np.abs(measured.slope - column) > CANCELLED * np.abs(measured.slope).max()
        for i in np.flatnonzero(measured.wrong & large | ~np.isfinite(column)):
            yield f"hess[{i}, {name}]", float(column[i] / length), float(measured.slope[i] / length)


def _directions(x: Vector) -> Iterator[tuple[str, Vector, float]]:
    """Each axis; or if they are too many, a sample and one direction that mixes them all."""
    for i in np.unique(np.linspace(0, x.size - 1, min(x.size, MOST_ENTRIES)).round().astype(int)):
        u = np.zeros(x.size)
        u[i] = length = max(abs(float(x[i])), 1.0)
        yield str(i), u, length
    if x.size > MOST_ENTRIES:
        u = random_direction(x)
        yield "a random direction", u, float(np.linalg.norm(u))
