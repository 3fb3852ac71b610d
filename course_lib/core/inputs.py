"""Turning what a caller passes into clean arrays and numbers, or refusing it by name."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Vector: TypeAlias = NDArray[Any]  # of doubles; NumPy's stubs lose that in arithmetic
Matrix: TypeAlias = NDArray[Any]

DOUBLE = np.dtype(float)
EPS = float(np.finfo(float).eps)
ROUNDING = 16 * EPS  # the error to expect in a value that took a few operations, as a fraction


class InputError(ValueError):
    """A fault in what the user chose or typed, whose message needs no traceback."""


class DomainError(InputError):
    """A point lies where the function is not finite."""


def as_array(value: Any, what: str) -> NDArray[np.float64]:
    """A fresh array of doubles. `what` names the value in the refusal."""
    if type(value) is np.ndarray and value.dtype is DOUBLE:
        return value.copy()
    if isinstance(value, np.ma.MaskedArray) and value.dtype.kind in "biuf":
        return np.ma.filled(value.astype(float), np.nan)  # never the number under the mask
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biuf":
            return array.astype(float)
        if array.dtype.kind == "c" and not array.imag.any():  # as real roots come from NumPy 2.5
            return array.real.astype(float)
        if array.dtype.kind == "O":  # fractions convert; None must not turn into NaN
            return np.array([float(item) for item in array.flat]).reshape(array.shape)
    except (TypeError, ValueError):
        pass
    hint = " Is a `return` missing?" if value is None else ""
    raise ValueError(f"{what} must consist of real numbers, but it is {value!r:.80}.{hint}")


def as_vector(value: ArrayLike, what: str) -> Vector:
    """A fresh, non-empty vector; a single number becomes a vector of length 1."""
    array = as_array(value, what)
    if array.ndim == 1 and array.size:
        return array
    if array.ndim > 1 or array.size == 0:
        raise ValueError(
            f"{what} must be a vector, of shape ({array.size or 'n'},), "
            f"but it has shape {array.shape}."
        )
    return array.reshape(-1)


def as_matrix(value: ArrayLike, what: str) -> Matrix:
    """A fresh two-dimensional array of finite numbers."""
    array = as_array(value, what)
    if array.ndim != 2 or array.size == 0:
        raise ValueError(f"{what} must be a matrix, but it has shape {array.shape}.")
    if not np.isfinite(array).all():
        raise ValueError(f"{what} contains NaN or infinity.")
    return array


def with_shape(value: Any, shape: tuple[int, ...], what: str) -> NDArray[np.float64]:
    """A fresh array of exactly this shape. Only a lone number is ever reshaped."""
    array = as_array(value, what)
    if array.shape == shape:
        return array
    if array.size == 1 == np.prod(shape):
        return array.reshape(shape)
    raise ValueError(f"{what} must have shape {shape}, but it has shape {array.shape}.")


def positive(value: Any, what: str, *, or_zero: bool = False) -> float:
    """A finite number above zero."""
    number = float(value) if isinstance(value, (float, Real)) else np.nan
    if not (0 < number < np.inf or (or_zero and number == 0)):
        kind = "a number ≥ 0" if or_zero else "a positive number"
        shown = value if isinstance(value, Real) else repr(value)
        raise ValueError(f"{what} must be {kind}, but it is {shown}.")
    return number


def fraction(value: Any, what: str) -> float:
    """A number strictly between 0 and 1."""
    if not (isinstance(value, Real) and 0 < float(value) < 1):
        raise ValueError(f"{what} must lie in (0, 1), but it is {value!r}.")
    return float(value)


def whole(value: Any, what: str, least: int = 0) -> int:
    """A whole number; 1e4 counts as one."""
    integral = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not integral or int(value) < least:
        raise ValueError(f"{what} must be a whole number ≥ {least}, but it is {value!r}.")
    return int(value)


def switch(value: Any, what: str) -> bool:
    """True or False. Text is refused, since "no" would count as true."""
    if value is not None and not (isinstance(value, Real | np.bool_) and value in (0, 1)):
        raise ValueError(f"{what} must be True or False, but it is {value!r}.")
    return bool(value)


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a misspelt name, with the nearest known one."""
    names = list(known)
    near = get_close_matches(str(name), names, n=1)
    guess = f" Did you mean {near[0]!r}?" if near else ""
    return f"There is no {kind} {name!r}.{guess} The choices are: {', '.join(names) or 'none'}."


def brief(x: Vector) -> str:
    """A point, short enough for a message."""
    shown = ", ".join(f"{value:.4g}" for value in x[:4])
    return shown if x.size == 1 else f"({shown}{', …' if x.size > 4 else ''})"
