"""The conditions under which a live figure may use matplotlib."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import RLock

from matplotlib import RcParams, rcParams

from course_lib.plots.style import RC

# Widget callbacks may run on another thread while a cell runs, and matplotlib's settings,
# fonts and formula parser belong to the whole process.
_MATPLOTLIB = RLock()
_STYLE = dict(RcParams(RC))  # validated once; matplotlib documents _get and _set as stable


@contextmanager
def drawing() -> Iterator[None]:
    """Hold the lock, with the course's style in force. `rc_context` would cost 0.5 ms a frame."""
    with _MATPLOTLIB:
        before = {name: rcParams._get(name) for name in _STYLE}
        try:
            for name, value in _STYLE.items():
                rcParams._set(name, value)
            yield
        finally:
            for name, value in before.items():
                rcParams._set(name, value)
