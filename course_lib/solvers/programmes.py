"""Running a method on a linear programme: a first interior point, a fence, and the verdict."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import qr

from course_lib.core.inputs import (
    DomainError,
    Vector,
    brief,
    positive,
    unknown,
    whole,
    with_shape,
)
from course_lib.core.linear_programme import LinearProgramme
from course_lib.core.numerics.norms import norm
from course_lib.core.status import Status
from course_lib.core.step import Method, Step
from course_lib.core.trace import Trace
from course_lib.methods.barrier import long_step
from course_lib.solvers import certificates
from course_lib.solvers.catalogue import FOR_PROGRAMMES, prepare
from course_lib.solvers.certificates import scales
from course_lib.solvers.driver import drive
from course_lib.solvers.programme_referees import INFEASIBLE, Findings, GapReferee, PhaseOneReferee
from course_lib.solvers.recorder import Recorder
from course_lib.solvers.referee import Verdict

_NO_EQUATIONS = "the feasible set needs an interior, so use each equation to eliminate a variable"
_FROM_SCIPY = {  # arguments of `scipy.optimize.linprog`, and what to do instead
    "A_eq": _NO_EQUATIONS,
    "b_eq": _NO_EQUATIONS,
    "bounds": "write them as rows of A. For x ≥ 0, stack −I under A and zeros under b",
}

BOUNDING_DISTANCES = (
    1e1,
    1e4,
    1e7,
    1e10,
    1e13,
)  # of the fence, in units of the data, tried in turn
PHASE_ONE_STEPS = 1000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CertifiedTrace(Trace):
    """The trace of a linear programme, with the vector that proves its status, or else None.

    CONVERGED: y ≥ 0 with Aᵀy = −c, so that p* ≥ −bᵀy.
    INFEASIBLE: y ≥ 0 with Aᵀy = 0 and bᵀy < 0.
    UNBOUNDED: v with Av ≤ 0 and cᵀv < 0; `x` is feasible.
    """

    certificate: Vector | None


_UNBOUNDED = Status.UNBOUNDED, "Unbounded: x is feasible, and some v has Av ≤ 0 and cᵀv < 0."
_NO_COST = Status.CONVERGED, "Solved in 0 steps: c = 0, so every feasible point is optimal."


@np.errstate(all="ignore")
def drive_programme(
    method: Method,
    f: LinearProgramme,
    x0: Vector | None,
    *,
    finder: Method,
    name: str,
    tol: float,
    max_iter: int,
    record: bool,
) -> CertifiedTrace:
    """Run `method` on f from x0, or else from an interior point for which `finder` searches."""
    kept = f.A.any(axis=1)  # a row of zeros says 0 ≤ bᵢ, whatever x is
    x = np.zeros(f.c.size) if x0 is None else x0

    def on_all_rows(y: Vector | None) -> Vector | None:
        if y is None:
            return None
        full = np.zeros(kept.size)
        full[kept] = y
        return full

    def at_once(x: Vector, verdict: Verdict, certificate: Vector | None) -> CertifiedTrace:
        recorder = Recorder(record)
        cost = float(f.c @ x) if (f.slacks(x) >= 0).all() else np.inf
        recorder.add(Step(x, cost, f.c), norm(f.c))
        return CertifiedTrace(
            **vars(recorder.trace(name, *verdict, Counter())), certificate=certificate
        )

    if not np.isfinite(x).all():
        raise ValueError(f"x0 must be finite, but it is {brief(x)}.")
    if (impossible := ~kept & (f.b < 0)).any():
        return at_once(x, INFEASIBLE, 1.0 * impossible)
    if (broken := kept & ~(f.slacks(x) > 0)).any() and x0 is not None:
        raise DomainError(
            f"The start {brief(x)} breaks row {broken.argmax()} of Ax < b. Choose a point "
            "strictly inside, or leave x0 out."
        )
    if not kept.any():
        return at_once(x, _UNBOUNDED, -f.c) if f.c.any() else at_once(x, _NO_COST, 0 * f.b)

    proper = LinearProgramme(f.c, f.A[kept], f.b[kept])
    if broken.any():
        search, y = _follow(
            finder, *_phase_one(proper), PhaseOneReferee,
            name=name, tol=0.0, max_iter=PHASE_ONE_STEPS, record=False,
        )  # fmt: skip
        x = search.x[:-1]
        if search.status is Status.INFEASIBLE:
            return at_once(x, INFEASIBLE, on_all_rows(y))
        if not search.success:
            return at_once(x, (search.status, f"Phase I failed. {search.message}"), None)
    if not f.c.any():
        return at_once(x, _NO_COST, np.zeros(kept.size))
    if (ray := certificates.escape_ray(proper.c, proper.A)) is not None:
        return at_once(x, _UNBOUNDED, ray)
    trace, y = _follow(
        method, proper, x, GapReferee, name=name, tol=tol, max_iter=max_iter, record=record
    )
    return CertifiedTrace(**vars(trace), certificate=on_all_rows(y))


def _follow(
    method: Method,
    f: LinearProgramme,
    x0: Vector,
    referee: type[GapReferee],
    *,
    name: str,
    record: bool,
    **limits: Any,
) -> tuple[Trace, Vector | None]:
    """A run and its certificate. If it ends against the fence, it is repeated with a wider one."""
    for reach in BOUNDING_DISTANCES:
        bounded, findings = _bounded(f, x0, reach), Findings()
        appoint = partial(referee, programme=f, bounded=bounded, findings=findings, **limits)
        trace = drive(method, bounded, x0, appoint, name=name, record=record)
        if not findings.at_bounding_rows:
            break
    return replace(trace, nhev=bounded.factorisations), findings.certificate


def _phase_one(f: LinearProgramme) -> tuple[LinearProgramme, Vector]:
    """Minimise σ subject to Ax − σw ≤ b and a floor under σ; and a point inside that programme."""
    n, w = f.c.size, scales(f.A)[0]
    unit = np.abs(f.b / w).mean() or 1.0
    last = np.eye(1, n + 1, n)[0]
    A = np.vstack([np.column_stack([f.A, -w * unit]), -last])
    return LinearProgramme(last, A, np.append(f.b, 1)), (2 * (-f.b / w).max() / unit + 1) * last


def _bounded(f: LinearProgramme, x: Vector, reach: float) -> LinearProgramme:
    """f, with distant extra rows if its feasible set is unbounded and so has no analytic centre.

    One row limits the sum of the slacks. That cuts off every ray but those with Av = 0, and two
    rows for each dependent column stop these.
    """
    rows, columns = scales(f.A)
    B, (m, n) = f.A / rows[:, None] / columns, f.A.shape
    slack = np.sum(f.slacks(x) / rows)
    room = slack + reach * (np.abs(f.b / rows).sum() or slack)

    R, order = qr(B, mode="r", pivoting=True)
    free = order[np.sum(np.abs(R.diagonal()) > 1e-10 * abs(R[0, 0])) :]
    sides = np.eye(n)[free] * columns
    extra = [sides, -sides]
    rest = certificates.nearest_in_cone(B, -B.sum(axis=0))[1]
    if np.abs(rest).max() > 1e-12 * m:  # no positive weights make the rows cancel
        extra.append(-(1 / rows)[None] @ f.A)
    fence = np.vstack(extra)
    return LinearProgramme(f.c, np.vstack([f.A, fence]), np.append(f.b, fence @ x + room))


def linear_programme(
    c: ArrayLike,
    A: Any,
    b: ArrayLike,
    method: str | Method = "long-step",
    x0: ArrayLike | None = None,
    tol: float = 1e-8,
    max_iter: int = 20_000,
    record: bool = True,
    **options: Any,
) -> CertifiedTrace:
    """Minimise cᵀx subject to Ax ≤ b, and return the whole run. No sign of x is assumed.

    A: dense or sparse; the arithmetic is dense. The feasible set needs an interior.
    method: "long-step", "short-step", or a generator function `method(f, x)` that yields Steps.
        Its f is a `cl.problems.LinearProgramme`, with distant extra rows if the feasible set
        is unbounded. Should those prove too near, the run starts again with wider ones.
    x0: a point with Ax0 < b. By default the origin, if it is one; or else phase I finds one,
        by steps that are neither recorded nor counted.
    tol: stop when multipliers prove cᵀx − p* ≤ tol·max(|cᵀx|, 1). The 1 shrinks in proportion
        for a cost that is small from the start.
    max_iter, record: as in `minimize`.
    options: `theta` and `search` for long steps, `pace` for short ones.

    The statuses CONVERGED, INFEASIBLE and UNBOUNDED come with `trace.certificate`, whose
    equations have been checked to a relative 10⁻¹² in each entry of the data.
    """
    f = LinearProgramme(c, A, b)
    name, function = look_up_path_method(method)
    if name in FOR_PROGRAMMES:
        _check_options(getattr(function, "keywords", {}) | options)
    _, ready = prepare(function, f, options)
    return drive_programme(
        ready,
        f,
        None if x0 is None else with_shape(x0, f.c.shape, "x0"),
        finder=partial(long_step, search=True),
        name=name,
        tol=positive(tol, "tol", or_zero=True),
        max_iter=whole(max_iter, "max_iter"),
        record=record,
    )


def look_up_path_method(method: str | Method) -> tuple[str, Method]:
    """The method's name and its generator function."""
    if callable(method):
        core = getattr(method, "func", method)
        names = (name for name, function in FOR_PROGRAMMES.items() if function is core)
        return next(names, getattr(core, "__name__", "your method")), method
    if not isinstance(method, str):
        raise ValueError(
            f"method must be a name or a generator function, but it is {method!r}. "
            "To give a start, write x0=…"
        )
    name = method.strip().lower().translate(str.maketrans("_ –", "---"))
    if name not in FOR_PROGRAMMES:
        raise ValueError(unknown("method for linear programmes", name, FOR_PROGRAMMES))
    return name, FOR_PROGRAMMES[name]


def _check_options(given: dict[str, Any]) -> None:
    for option, advice in _FROM_SCIPY.items():
        if option in given:
            raise ValueError(f"There is no option {option!r}: {advice}.")
    positive(given.get("pace", 1), "pace")
    if positive(given.get("theta", 2), "theta") <= 1:
        raise ValueError(f"theta must be above 1, but it is {given['theta']}.")
    if not isinstance(given.get("search", False), bool | np.bool_):
        raise ValueError(f"search must be True or False, but it is {given['search']!r}.")
