"""One thing that a student supplied, read as whatever the check needs it to be."""

import inspect
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.checks.kit.comparing import Slips, close, compare
from course_lib.checks.kit.guarding import guarded
from course_lib.checks.kit.run import Run
from course_lib.checks.kit.verdicts import Wrong, require
from course_lib.core.inputs import Matrix, as_array, as_vector
from course_lib.core.objective import Objective
from course_lib.solvers.counting import CountedObjective

BY_HAND = 1e-3  # four significant digits always pass


class Answer:
    """A value or a function from a sheet, or a result of such a function.

    Each way of reading it rejects, in plain words, a value that cannot be read in that way.
    """

    def __init__(self, name: str, value: Any, what: str | None = None) -> None:
        self.name, self.value = name, value
        self.what = what or f"`{name}`"  # how a sentence about it begins

    def __call__(self, *arguments: Any, **options: Any) -> "Answer":
        """The result of the student's function, which must leave its arguments as they were."""
        with guarded(self.name, self._bound(arguments, options)):
            result = self.value(*arguments, **options)
        require(result is not None, f"`{self.name}` returned None. Is a `return` missing?")
        return Answer(self.name, result, f"The result of `{self.name}`")

    def run(self, f: Objective, x0: ArrayLike, *, tol: float = 1e-7, **options: Any) -> Run:
        """Start the student's method. It has converged once ‖∇f‖ ≤ tol·‖∇f(x0)‖."""
        x0, metered = as_vector(x0, "x0"), CountedObjective(f)
        self._bound((f, x0), options)
        with guarded(self.name, {"f": f} | options):  # x is the method's own, as in the driver
            steps = self.value(metered, x0.copy(), **options)
        return Run(self.name, self._generator(steps), f, x0, tol, metered.calls, options)

    def items(self, count: int) -> Iterator["Answer"]:
        """The first `count` things that a generator yields, or all of them if it ends sooner."""
        generator, end = self._generator(self.value), object()
        for k in range(count):
            with guarded(self.name, {}):
                item = next(generator, end)
            if item is end:
                return
            yield Answer(self.name, item, f"Item {k} from `{self.name}`")

    def array(self, *shape: int | None, infinite: bool = False) -> Matrix:
        """A fresh array of this shape, where None allows any length. NaN is never accepted."""
        value = self.value.toarray() if hasattr(self.value, "toarray") else self.value
        require(value is not None, f"{self.what} is None. Is a `return` missing?")
        require(not isinstance(value, str), f"{self.what} is text. Leave out the quotation marks.")
        try:
            array = as_array(value, self.what)
        except ValueError:
            raise Wrong(f"{self.what} should be {_kind(shape)}, but is {_shown(value)}.") from None
        if array.size == 1 and set(shape) <= {1, None}:
            array = array.reshape([1] * len(shape))
        if len(shape) == 1 and isinstance(value, list | tuple) and array.shape[1:] == (1,):
            array = array[:, 0]  # a list of iterates in one variable
        fits = array.ndim == len(shape) and array.size > 0
        if not (fits and all(n in (None, m) for n, m in zip(shape, array.shape, strict=True))):
            raise Wrong(f"{self.what} should be {_kind(shape)}, but is {_kind(array.shape)}.")
        require(
            not np.isnan(array).any(),
            f"{self.what} {'contains' if shape else 'is'} NaN. Look for 0/0, or for the root or "
            "the logarithm of a negative number.",
        )
        require(
            infinite or np.isfinite(array).all(),
            f"{self.what} is not finite. Look for a division by zero, or for an overflow.",
        )
        return array

    def number(self, *, infinite: bool = False) -> float:
        """One real number."""
        return float(self.array(infinite=infinite))

    def whole(self) -> int:
        """A whole number; 3.0 counts as one."""
        number = self.number()
        require(number.is_integer(), f"{self.what} should be a whole number, but is {number:g}.")
        return int(number)

    def truth(self) -> bool:
        """True or False."""
        known = isinstance(self.value, bool | np.bool_)
        require(known, f"{self.what} should be True or False, but is {_shown(self.value)}.")
        return bool(self.value)

    def choice(self, options: Sequence[str]) -> str:
        """One of these words, in any letter case."""
        given = self.value.strip().casefold() if isinstance(self.value, str) else None
        for option in options:
            if option.casefold() == given:
                return option
        listed = ", ".join(f'"{option}"' for option in options)
        raise Wrong(f"{self.what} should be one of {listed}, but is {_shown(self.value)}.")

    def parts(self, *names: str) -> list["Answer"]:
        """The members of a tuple or a list that should hold exactly these."""
        value = self.value.tolist() if isinstance(self.value, np.ndarray) else self.value
        require(
            isinstance(value, tuple | list) and len(value) == len(names),
            f"{self.what} should have {len(names)} parts ({', '.join(names)}), "
            f"but is {_shown(self.value)}.",
        )
        pairs = zip(names, value, strict=True)
        return [Answer(self.name, part, f"The {name} in `{self.name}`") for name, part in pairs]

    def equals(
        self,
        right: ArrayLike,
        otherwise: str,
        slips: Slips | None = None,
        *,
        rtol: float = 1e-7,
        atol: float = 0.0,
    ) -> None:
        """Reject a computed value unless it is `right` but for rounding errors."""
        got = self.array(*np.shape(right))
        compare(self.what, got, right, otherwise, slips, rtol=rtol, atol=atol)

    def by_hand(self, right: ArrayLike, otherwise: str, slips: Slips | None = None) -> None:
        """Reject a typed value unless it is `right` to about three digits."""
        got = self.array(*np.shape(right))
        known = any(close(got, value, BY_HAND) for value in [right, *(slips or {}).values()])
        require(
            known or not close(got, right, 20 * BY_HAND),
            f"{self.what} is near, but not right. If you rounded, keep four digits or type the "
            f"exact expression. {otherwise}",
        )
        compare(self.what, got, right, otherwise, slips, rtol=BY_HAND, atol=1e-12)

    def _bound(self, arguments: tuple[Any, ...], options: dict[str, Any]) -> dict[str, Any]:
        """The arguments, by the names that the student's function gives them."""
        require(
            callable(self.value), f"{self.what} should be a function, not {_shown(self.value)}."
        )
        try:
            return dict(inspect.signature(self.value).bind(*arguments, **options).arguments)
        except TypeError as error:
            raise Wrong(
                f"`{self.name}` cannot be called as the task describes ({error}). Keep its `def` "
                "line as it was given."
            ) from None
        except ValueError:  # a built-in function, such as math.log, may have no signature
            return {}

    def _generator(self, value: Any) -> Iterator[Any]:
        if not isinstance(value, Iterator):
            raise Wrong(
                f"`{self.name}` should be a generator, but it returned {_shown(value)}. Hand out "
                "each iterate with `yield`."
            )
        return value


def _kind(shape: Sequence[int | None]) -> str:
    if not shape:
        return "one number"
    if len(shape) == 1:
        return "a vector" if shape[0] is None else f"a vector of length {shape[0]}"
    return f"an array of shape ({', '.join('any' if n is None else str(n) for n in shape)})"


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return _kind(value.shape)
    if callable(value) or isinstance(value, Iterator):
        return "a function" if callable(value) else "a generator"
    text = " ".join(repr(value).split())
    return f"`{text}`" if len(text) <= 50 else f"`{text[:50]}…`"
