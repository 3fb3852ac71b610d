"""`linear_programme`: a first interior point, bounds on an unbounded set, and then the run."""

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
    unknown,
    with_shape,
)
from course_lib.core.linear_programme import LinearProgramme
from course_lib.core.numerics.norms import norm
from course_lib.core.status import Status
from course_lib.core.step import Method, Step
from course_lib.core.trace import Trace
from course_lib.solvers import certificates, scipy_habits
from course_lib.solvers.catalogue import Family, MethodRecord, look_up, names, normalised, prepare
from course_lib.solvers.certificates import ROUNDING, scales
from course_lib.solvers.driver import Settings, drive, tolerance
from course_lib.solvers.programme_referees import (
    INFEASIBLE,
    Findings,
    GapReferee,
    PhaseOneReferee,
    ProgrammeReferee,
)
from course_lib.solvers.recorder import Recorder
from course_lib.solvers.referee import Verdict
from course_lib.solvers.scipy_habits import MISSING_IN_LINEAR_PROGRAMME, NOT_GIVEN
from course_lib.solvers.watching import Watchers

# How far away the rows that bound an unbounded set are, in units of the data; tried in turn.
BOUNDING_DISTANCES = (1e1, 1e4, 1e7, 1e10, 1e13)
PHASE_ONE_STEPS = 1000
BINDING = 1e-6  # the part of c that a row must balance, to count as limiting the answer
DEPENDENT = 1e-10  # a pivot below this fraction of the first marks a dependent column


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CertifiedTrace(Trace):
    """The trace of a linear programme, with the vector that proves its status, or else None.

    CONVERGED: y ≥ 0 with Aᵀy = −c, so that p* ≥ −bᵀy.
    INFEASIBLE: y ≥ 0 with Aᵀy = 0 and bᵀy < 0.
    UNBOUNDED: v with Av ≤ 0 and cᵀv < 0; `x` is feasible.
    """

    certificate: Vector | None


_UNBOUNDED = Verdict(
    Status.UNBOUNDED, "Unbounded: x is feasible, and some v has Av ≤ 0 and cᵀv < 0."
)
_NO_COST = Verdict(
    Status.CONVERGED, "Solved in 0 steps: c = 0, so every feasible point is optimal."
)


def linear_programme(
    c: ArrayLike,
    A: Any,
    b: ArrayLike,
    method: str | Method = "long-step",
    x0: ArrayLike | None = None,
    tol: float = 1e-8,
    max_iter: int = 20_000,
    record: bool = True,
    *,
    progress: bool | None = NOT_GIVEN,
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
    max_iter, record, progress: as in `minimize`.
    options: `theta` and `search` for long steps, `pace` for short ones.

    The statuses CONVERGED, INFEASIBLE and UNBOUNDED come with `trace.certificate`, whose
    equations have been checked to a relative 10⁻¹² in each entry of the data.
    """
    f, entry = LinearProgramme(c, A, b), _path_method(method)
    (progress,) = scipy_habits.hand_to_method(entry, options, progress=progress)
    options = scipy_habits.without_missing(options, entry, MISSING_IN_LINEAR_PROGRAMME)
    settings = Settings(tolerance(tol), max_iter, record, Watchers(progress=progress))
    start = None if x0 is None else with_shape(x0, f.c.shape, "x0")
    trace = _solve(prepare(method, f, options), f, start, settings)
    doubt = _doubt_about_rounding(f, trace)
    return replace(trace, message=f"{trace.message} {doubt}") if doubt else trace


def _path_method(method: str | Method) -> MethodRecord:
    if not (callable(method) or isinstance(method, str)):
        raise ValueError(
            f"method must be a name or a generator function, but it is {method!r}. "
            "To give a start, write x0=…"
        )
    scipy_habits.refuse_missing_method(method)
    known = names(Family.PROGRAMME)
    if isinstance(method, str) and normalised(method) not in known:
        raise ValueError(unknown("method for linear programmes", normalised(method), known))
    return look_up(method)


@np.errstate(all="ignore")
def _solve(
    method: MethodRecord, f: LinearProgramme, x0: Vector | None, settings: Settings
) -> CertifiedTrace:
    """Run `method` on f from x0, or else from an interior point that phase I finds."""
    kept = f.A.any(axis=1)  # a row of zeros says 0 ≤ bᵢ, whatever x is
    impossible = ~kept & (f.b < -_rounding_in(f.b))
    x = np.zeros(f.c.size) if x0 is None else x0

    def on_all_rows(y: Vector | None) -> Vector | None:
        if y is None:
            return None
        full = np.zeros(kept.size)
        full[kept] = y
        return full

    def at_once(x: Vector, verdict: Verdict, certificate: Vector | None) -> CertifiedTrace:
        recorder = Recorder(method, settings.record, Counter)
        cost = float(f.c @ x) if (f.slacks(x)[kept] >= 0).all() and not impossible.any() else np.inf
        recorder.add(Step(x, cost, f.c), norm(f.c))
        return CertifiedTrace(**vars(recorder.trace(*verdict)), certificate=certificate)

    if not np.isfinite(x).all():
        raise ValueError(f"x0 must be finite, but it is {brief(x)}.")
    if impossible.any():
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
        finder = prepare("long-step", f, {"search": True})
        limits = Settings(0.0, PHASE_ONE_STEPS, record=False, keep_if_interrupted=False)
        search, y = _follow(finder, *_phase_one(proper), PhaseOneReferee, limits)
        x = search.x[:-1]
        if search.status is Status.INFEASIBLE:
            return at_once(x, INFEASIBLE, on_all_rows(y))
        if not search.success:
            return at_once(x, Verdict(search.status, f"Phase I failed. {search.message}"), None)
    if not f.c.any():
        return at_once(x, _NO_COST, np.zeros(kept.size))
    if (ray := certificates.escape_ray(proper.c, proper.A)) is not None:
        return at_once(x, _UNBOUNDED, ray)
    trace, y = _follow(method, proper, x, GapReferee, settings)
    return CertifiedTrace(**vars(trace), certificate=on_all_rows(y))


def _follow(
    method: MethodRecord,
    f: LinearProgramme,
    x0: Vector,
    referee: type[ProgrammeReferee],
    settings: Settings,
) -> tuple[Trace, Vector | None]:
    """A run and its certificate. If it ends against the bounding rows, they are moved out."""
    for reach in BOUNDING_DISTANCES:
        bounded, findings = _bounded(f, x0, reach), Findings()
        appoint = partial(referee, programme=f, bounded=bounded, findings=findings,
                          tol=settings.tol, max_iter=settings.max_iter)  # fmt: skip
        trace = drive(
            method,
            bounded,
            x0,
            appoint,
            settings,
            calls=lambda f: Counter({**f.calls, "hess": f.factorisations}),
        )
        if not findings.at_bounding_rows:
            break
    return trace, findings.certificate


def _rounding_in(data: Vector) -> float:
    """What is left where numbers as large as these should have cancelled."""
    return ROUNDING * float(np.abs(data).max())


def _doubt_about_rounding(f: LinearProgramme, trace: CertifiedTrace) -> str | None:
    """A sentence, if the verdict may owe more to rounding errors in the data than to the data."""
    y, noise = trace.certificate, _rounding_in(f.b)
    if trace.status is Status.INFEASIBLE and y is not None:
        if (miss := -(f.b @ y) / y.sum()) > noise:
            return None
        return (
            f"But the rows miss by only {miss:.1g}, which beside the largest entry of b may be "
            "rounding error in the data. If so, remove or loosen the rows on which y is positive."
        )
    empty = ~f.A.any(axis=1)
    if (rows := np.flatnonzero(empty & (f.b < 0))).size:
        return f"Row {rows[0]} says 0 ≤ {f.b[rows[0]]:.1g}, which was taken to be rounding error."
    if trace.success and y is not None:
        faint = (np.abs(f.A).max(axis=1) <= _rounding_in(f.A)) & (np.abs(f.b) <= noise)
        if (
            rows := np.flatnonzero(faint & (y * np.abs(f.A).max(axis=1) > BINDING * norm(f.c)))
        ).size:
            return (
                f"Row {rows[0]} limits the answer, but is so small beside the others that it may "
                "be rounding error in the data. If so, remove it."
            )
    return None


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
    free = order[np.sum(np.abs(R.diagonal()) > DEPENDENT * abs(R[0, 0])) :]
    sides = np.eye(n)[free] * columns
    extra = [sides, -sides]
    rest = certificates.nearest_in_cone(B, -B.sum(axis=0))[1]
    if np.abs(rest).max() > ROUNDING * m:  # no positive weights make the rows cancel
        extra.append(-(1 / rows)[None] @ f.A)
    rows_added = np.vstack(extra)
    return LinearProgramme(f.c, np.vstack([f.A, rows_added]), np.append(f.b, rows_added @ x + room))
