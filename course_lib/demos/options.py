"""Which options a figure may pass to a method or a line search, which may be a student's own."""

import inspect
from collections.abc import Callable
from typing import Any

from course_lib.solvers.catalogue import look_up

Target = str | Callable[..., Any]


def may_set(target: Target, option: str, *, keep_search: bool = False) -> bool:
    """Whether the target has this option, and no `functools.partial` has fixed it.

    `keep_search` is for a figure whose `step` is a number tuned to gradient steps: the methods
    that rely on a line search then keep it.
    """
    record = look_up(target)
    if option in getattr(record.function, "keywords", {}):
        return False
    if option == "step" and keep_search and record.needs_search:
        return False
    if option == "M" and record.preconditioned:
        return True
    return option in inspect.signature(record.function).parameters


def accepted(target: Target, *, keep_search: bool = False, **offered: Any) -> dict[str, Any]:
    """Those of the offered options that a figure may set."""
    return {k: v for k, v in offered.items() if may_set(target, k, keep_search=keep_search)}


def fixed_value(target: Target, option: str) -> Any:
    """What a `functools.partial` has fixed the option at, or None."""
    return getattr(target, "keywords", {}).get(option)


def unreachable(target: Target, *options: str, keep_search: bool = False) -> str:
    """A sentence for the readout that names the options a figure may not set; or ""."""
    missing = [name for name in options if not may_set(target, name, keep_search=keep_search)]
    name = look_up(target).name
    return f"The controls cannot set {' or '.join(missing)} for {name}." if missing else ""
