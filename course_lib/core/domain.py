"""Calling a user's function at points that we chose, some of which lie outside its domain.

There NumPy returns NaN, whereas `math` raises an error and `**` returns a complex number. All
three mean the same.
"""

import inspect
from collections.abc import Callable
from math import nan
from typing import Any

import numpy as np

from course_lib.core.inputs import InputError, Vector, brief

DOMAIN_ERRORS = (ArithmeticError, ValueError)  # a failed Cholesky factorisation is a ValueError too


class CallError(InputError):
    """A function cannot be called as we call it, at any point."""


def value_or_nan(function: Callable[[Any], Any], x: Any, like: Any = 1.0) -> Any:
    """function(x), or NaN in the shape of `like` if x is outside the domain."""
    try:
        return function(x)
    except CallError:
        raise
    except DOMAIN_ERRORS:
        return nan * like


class DomainGuard:
    """A function that returns NaN outside its domain, once it has worked at a first point.

    That point is the user's start, and an error there is theirs to see. `latest_error` describes
    the latest error that was turned into NaN, in case it was really a bug.
    """

    def __init__(self, function: Callable[[Vector], Any]) -> None:
        self.__wrapped__ = function
        self.latest_error: str | None = None
        self._shape: tuple[int, ...] | None = None

    def __call__(self, x: Vector) -> Any:
        try:
            result = self.__wrapped__(x)
        except DOMAIN_ERRORS as error:
            if self._shape is None:
                if not isinstance(error, InputError):
                    error.add_note(f"The function raised this at the start, x0 = {brief(x)}.")
                raise
            self.latest_error = f"{type(error).__name__} ({error!s:.80}) at {brief(x)}"
            return np.full(self._shape, nan)
        if self._shape is None:
            listed = isinstance(result, list | tuple)
            self._shape = np.array(result, object).shape if listed else np.shape(result)
        elif isinstance(result, complex) and result.imag:
            return nan
        return result


def call_with_vector(function: Callable[[Vector], Any], x: Vector, name: str) -> Any:
    """function(x), with a refusal in words if the function wants more arguments than that."""
    try:
        return function(x)
    except TypeError:
        wanted = _required_arguments(function)
        if len(wanted) < 2:
            raise
    raise CallError(
        f"{name} must take one vector, but it takes {len(wanted)} arguments: {', '.join(wanted)}. "
        f"If they are the variables, write `lambda v: {name}(*v)`. If all but the first are "
        "fixed data, pass them as args=(…)."
    )


def _required_arguments(function: Callable[..., Any]) -> list[str]:
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # some built-in functions have no signature
        return []
    return [p.name for p in parameters if p.default is p.empty and p.kind < p.VAR_POSITIONAL]
