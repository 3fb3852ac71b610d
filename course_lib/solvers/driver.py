"""The one loop that runs a method: it checks, records and stops, so that methods need not."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, count
from typing import Any

import numpy as np

from course_lib.core.display import steps
from course_lib.core.domain import DomainGuard
from course_lib.core.inputs import Vector, positive, switch, whole
from course_lib.core.numerics.norms import norm
from course_lib.core.objective import Objective, require_start
from course_lib.core.status import Breakdown, Status
from course_lib.core.step import SHARE_ARRAYS, Step
from course_lib.core.trace import Trace
from course_lib.solvers.catalogue import MethodRecord
from course_lib.solvers.counting import CountedObjective
from course_lib.solvers.recorder import Recorder
from course_lib.solvers.referee import Referee, Verdict
from course_lib.solvers.watching import Watchers, keep_interrupted

SAME_START = 1e-14  # a method may change variables, and so round its start a little


@dataclass
class Settings:
    """What the caller asked of a run, checked. `tol` means what its referee says it does."""

    tol: Any
    max_iter: int
    record: bool
    watchers: Watchers = field(default_factory=Watchers)
    keep_if_interrupted: bool = True

    def __post_init__(self) -> None:
        self.max_iter = whole(self.max_iter, "max_iter")
        self.record = switch(self.record, "record")


def tolerance(tol: Any) -> float:
    return positive(tol, "tol", or_zero=True)


def drive(
    method: MethodRecord,
    objective: Objective,
    x0: Vector,
    appoint: Callable[[CountedObjective, Step], Referee],
    settings: Settings,
    *,
    calls: Callable[[CountedObjective], Mapping[str, int]] = lambda f: f.calls,
    guards: Iterable[DomainGuard] = (),
    finish: Callable[[Trace], Trace] = lambda trace: trace,
) -> Trace:
    """Run `method` from x0 until there is a verdict.

    appoint: makes the referee, from step 0.
    calls: the counts of "fun", "jac" and "hess" to report.
    guards: those round the user's functions, if the objective is made from other ones.
    finish: turns the trace into the caller's terms. An interrupted run goes through it too.
    """
    f = CountedObjective(objective)
    recorder = Recorder(method, settings.record, lambda: calls(f))
    sharing = SHARE_ARRAYS.set(method.built_in and not settings.record)
    try:
        # NaN and overflow end up in the verdict, not in warnings.
        with np.errstate(all="ignore"), settings.watchers.watching(method.name, settings.max_iter):
            require_start(f, x0)
            iterator = method.function(f, x0.copy())
            if not isinstance(iterator, Iterator):
                raise ValueError(
                    f"{method.name} must be a generator: `yield` a Step at each iterate."
                )
            iterator = _checked(iterator, f, x0)
            first = next(iterator)
            referee = appoint(f, first)
            verdict = _run(chain([first], iterator), recorder, referee, settings.watchers)
            verdict = referee.review(verdict, recorder.best)
    except KeyboardInterrupt as interrupt:
        if recorder.count and settings.keep_if_interrupted:
            message = f"Interrupted after {steps(recorder.count - 1)}."
            keep_interrupted(finish(recorder.trace(Status.INTERRUPTED, message)), interrupt)
        raise
    finally:
        SHARE_ARRAYS.reset(sharing)
    return finish(recorder.trace(*_with_caveats(verdict, f, guards)))


def _run(
    iterator: Iterator[Step], recorder: Recorder, referee: Referee, watchers: Watchers
) -> Verdict:
    for k in count():
        try:
            step = next(iterator)
        except StopIteration:
            return Verdict(Status.METHOD_ENDED, f"The method ended by itself after {steps(k - 1)}.")
        except Breakdown as failure:
            return referee.broke_down(failure)
        grad_norm = norm(step.grad)
        if verdict := referee.reject(k, step, grad_norm):
            if k == 0:
                raise ValueError("The method's first Step contains NaN or infinity.")
            if verdict.status is Status.NO_GRADIENT and step.fun < recorder.best.fun:
                recorder.add(step, grad_norm)  # it may well be the answer
            else:
                recorder.rejected = step.x
            return verdict
        recorder.add(step, grad_norm)
        if watchers.active and k:
            try:
                with recorder.clock_stopped():
                    watchers.show(step, grad_norm)
            except StopIteration:
                return Verdict(Status.CALLBACK, f"The callback ended the run after {steps(k)}.")
        if verdict := referee.judge(k, step, grad_norm):
            return verdict
    raise AssertionError("unreachable")


def _checked(iterator: Iterator[Any], f: CountedObjective, x0: Vector) -> Iterator[Step]:
    """The method's steps, from x0 on, including the iterate at which a factorisation failed."""
    last = None
    try:
        for step in iterator:
            if not isinstance(step, Step):
                raise ValueError(f"A method must yield Step(x, f(x), g), not {step!r:.60}.")
            if step.x.shape != x0.shape:
                raise ValueError(f"x0 has shape {x0.shape}, but a step's x has {step.x.shape}.")
            if last is None and not (abs(step.x - x0) <= SAME_START * abs(x0)).all():
                raise ValueError("A method must yield the start itself before it moves x.")
            last = step.x
            yield step
    except Breakdown:
        x = x0 if last is None else f.hessian_point
        if x is not None and (last is None or not np.array_equal(x, last)):
            yield Step(x, f(x), f.gradient(x))
        raise
    if last is None:
        raise ValueError("The method ended without yielding any Step.")


def _with_caveats(verdict: Verdict, f: CountedObjective, guards: Iterable[DomainGuard]) -> Verdict:
    """The verdict, and what was done on the user's behalf that could explain it."""
    errors = [guard.latest_error for guard in (*guards, *f.guards) if guard.latest_error]
    if errors and verdict.status is not Status.CONVERGED:
        verdict = verdict.adding(f"f raised {errors[0]}, which counted as outside its domain.")
    missing = ["gradient"] * (f.jac is None)
    if f.hess is None and f.calls["hess"]:
        missing.append("Hessian")
    if missing:
        verdict = verdict.adding(f"The {' and '.join(missing)} came from finite differences.")
    return verdict
