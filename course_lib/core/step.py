"""What a method reports at each iterate."""

from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.core.inputs import Vector, as_array, as_vector, with_shape

LARGEST_MATRIX = 100 * 100  # copying a larger one would cost as much as the step that made it
# The library's methods never change an array that they have yielded. While one of them runs
# unrecorded, its steps share its vectors: in CG, copies would cost half as much as the product.
SHARE_ARRAYS = ContextVar("SHARE_ARRAYS", default=False)


@dataclass(frozen=True, init=False, eq=False)
class Step:
    """An iterate x, the value f(x), the gradient there, and any numbers or arrays worth keeping.

    `Step(x, f(x), g, decrement=0.3)` gives the trace a column "decrement". A step holds
    read-only copies, so a method may go on to change its own arrays in place. A matrix of
    more than 100×100 entries is not kept.
    """

    x: Vector
    fun: float
    grad: Vector
    extras: Mapping[str, Any]

    def __init__(self, x: ArrayLike, fun: float, grad: ArrayLike, **extras: Any) -> None:
        shared = SHARE_ARRAYS.get()
        if shared:
            point, slope = np.asarray(x).view(), np.asarray(grad).view()
        else:
            point = as_vector(x, "A step's x")
            slope = with_shape(grad, point.shape, "A step's gradient")
        for name, value in extras.items():
            extras[name] = float(value) if isinstance(value, float) else _kept(value, name, shared)
        if not isinstance(fun, float):
            fun = with_shape(fun, (), "A step's fun").item()
        point.setflags(write=False)
        slope.setflags(write=False)
        self.__dict__.update(x=point, fun=float(fun), grad=slope, extras=MappingProxyType(extras))


Method = Callable[..., Iterator[Step]]


def _kept(value: Any, name: str, shared: bool) -> Any:
    if isinstance(value, np.ndarray) and value.ndim > 1 and value.size > LARGEST_MATRIX:
        return None
    if shared and isinstance(value, np.ndarray) and value.ndim:
        return _frozen(value.view())
    array = as_array(value, f"A step's {name}")
    return _frozen(array) if array.ndim else float(array)


def _frozen(array: np.ndarray[Any, Any]) -> Any:
    array.setflags(write=False)
    return array
