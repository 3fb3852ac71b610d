"""Following a run from outside: a progress bar, a callback, and what an interrupt leaves."""

import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from course_lib.core.inputs import switch
from course_lib.core.step import Step
from course_lib.core.trace import Trace

# No estimate of the time left: a run usually ends long before its limit on steps.
BAR = "{desc}: step {n_fmt} of at most {total_fmt}, {elapsed}{postfix}"

_interrupted: list[Trace] = []


class Watchers:
    """Those who are shown each step after the start."""

    def __init__(self, callback: Callable[..., Any] | None = None, progress: bool = False) -> None:
        self._callback = None if callback is None else _in_either_form(callback)
        self._progress = switch(progress, "progress")
        self._bar: Any = None
        self.active = self._progress or self._callback is not None

    @contextmanager
    def watching(self, method: str, max_iter: int) -> Iterator[None]:
        if not self._progress:
            yield
            return
        from tqdm import tqdm

        with tqdm(desc=method, total=max_iter, bar_format=BAR, file=sys.stdout) as self._bar:
            yield

    def show(self, step: Step, grad_norm: float) -> None:
        """Raises StopIteration if the callback does."""
        if self._bar is not None:
            self._bar.set_postfix_str(
                f"f = {step.fun:.8g}, gradient norm {grad_norm:.2g}", refresh=False
            )
            self._bar.update()
        if self._callback is not None:
            self._callback(step)


def interrupted_run() -> Trace:
    """The latest run that was interrupted (by Ctrl+C, or Jupyter's stop button), as far as it got.

    Its `x` is the best point seen, so `cl.minimize(f, cl.interrupted_run().x)` carries on from it.
    """
    if not _interrupted:
        raise ValueError("No run has been interrupted since Python, or the kernel, started.")
    return _interrupted[0]


def keep_interrupted(trace: Trace, interrupt: KeyboardInterrupt) -> None:
    """The interrupt itself goes on, for it must also stop the loop or the cell round the run."""
    _interrupted[:] = [trace]
    interrupt.add_note(f"{trace.message} To get the run so far: trace = cl.interrupted_run()")


def _in_either_form(callback: Any) -> Callable[[Step], Any]:
    """As in SciPy, the name of a callback's parameter says whether it gets x or a result."""
    if not callable(callback):
        raise ValueError(f"`callback` must be a function, but it is {callback!r:.80}.")
    try:
        names = list(inspect.signature(callback).parameters)
    except ValueError:  # some built-in functions have no signature
        names = []
    if names != ["intermediate_result"]:
        return lambda step: callback(step.x.copy())
    from scipy.optimize import OptimizeResult

    return lambda step: callback(
        intermediate_result=OptimizeResult(x=step.x.copy(), fun=step.fun, jac=step.grad.copy())
    )
