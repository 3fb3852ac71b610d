"""The one loop that runs a method: it checks, records and stops, so that methods need not."""

from collections.abc import Callable, Iterator
from itertools import chain, count
from typing import Any

import numpy as np

from course_lib.core.display import steps
from course_lib.core.inputs import Vector
from course_lib.core.numerics.norms import norm
from course_lib.core.objective import Objective, require_start
from course_lib.core.status import Breakdown, Status
from course_lib.core.step import SHARE_ARRAYS, Method, Step
from course_lib.core.trace import Trace
from course_lib.solvers.counting import CountedObjective
from course_lib.solvers.recorder import Recorder
from course_lib.solvers.referee import Referee, Verdict


def drive(
    method: Method,
    objective: Objective,
    x0: Vector,
    appoint: Callable[[Objective, Step], Referee],
    *,
    name: str,
    record: bool,
) -> Trace:
    """Run `method` from x0 until there is a verdict. `appoint` makes the referee, from step 0."""
    f = CountedObjective(objective)
    recorder = Recorder(record)
    sharing = SHARE_ARRAYS.set(not record and is_ours(method))
    try:
        with np.errstate(all="ignore"):  # NaN and overflow end up in the verdict, not in warnings
            require_start(f, x0)
            iterator = method(f, x0.copy())
            if not isinstance(iterator, Iterator):
                raise ValueError(f"{name} must be a generator: `yield` a Step at each iterate.")
            iterator = _checked(iterator, f, x0)
            first = next(iterator)
            referee = appoint(f, first)
            verdict = _run(chain([first], iterator), recorder, referee)
            status, message = referee.review(verdict, recorder.best)
    finally:
        SHARE_ARRAYS.reset(sharing)

    missing = ["gradient"] * (f.jac is None) + ["Hessian"] * (
        f.hess is None and f.calls["hess"] > 0
    )
    if missing:
        message += f" The {' and '.join(missing)} came from finite differences."
    return recorder.trace(name, status, message, f.calls)


def is_ours(method: Method) -> bool:
    """Whether a method, with or without options, is the library's own and not a student's."""
    module = getattr(getattr(method, "func", method), "__module__", None)
    return str(module).startswith("course_lib.methods.")


def _run(iterator: Iterator[Step], recorder: Recorder, referee: Referee) -> Verdict:
    for k in count():
        try:
            step = next(iterator)
        except StopIteration:
            return Status.METHOD_ENDED, f"The method ended by itself after {steps(k - 1)}."
        except Breakdown as failure:
            if failure.status is Status.PRECISION:
                return referee.stalled(k - 1)
            return failure.status, f"Stopped after {steps(k - 1)}: {failure}."
        size = norm(step.grad)
        if verdict := referee.reject(k, step, size):
            if k == 0:
                raise ValueError("The method's first Step contains NaN or infinity.")
            recorder.rejected = step.x
            return verdict
        recorder.add(step, size)
        if verdict := referee.judge(k, step, size):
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
            if last is None and not (abs(step.x - x0) <= 1e-14 * abs(x0)).all():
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
