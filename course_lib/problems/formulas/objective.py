"""A typed formula as a function to minimise."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from course_lib.core.inputs import Matrix, whole
from course_lib.core.objective import Objective
from course_lib.problems.formulas.tokens import FormulaError
from course_lib.problems.formulas.tree import read
from course_lib.problems.univariate import Univariate

if TYPE_CHECKING:
    from course_lib.problems.formulas.tape import Tape

__all__ = ["formula"]


def formula(text: str, *, variables: int | None = None) -> Objective:
    r"""The function that `text` describes, such as "(1 - x)² + 100(y - x^2)^2", with exact
    derivatives. It is a `Univariate` if it has one variable.

    The variables are x, y, z, or x1 to x9 (also x_1), or the letters of a heading "f(u, v) =".
    A lone letter makes a function of one variable; `variables` sets their number instead.
    The rest is numbers, e, pi, + - * / ^ (or **), brackets, |…|, and exp, log (or ln), sqrt, abs,
    sin, cos, tan, asin, acos, atan, sinh, cosh and tanh, in either letter case. Simple LaTeX,
    such as $\frac{1}{2}\sin\left(x\right)$, is read too, and so is np.exp(x).

    Outside the real domain the value is NaN or infinite, and the derivatives are NaN. A negative
    number has whole powers only. At its kink, |x| is given the derivative 0.

    The text is never run as Python. It may have 200 characters, 9 variables, 12 levels of nesting
    and constant exponents up to ±100. Whatever is unknown or ambiguous, such as 1/2x, raises a
    ValueError that quotes it.
    """
    tree, names = read(text, None if variables is None else whole(variables, "variables", least=1))
    from course_lib.problems.formulas.tape import Tape  # SymPy is slow to load

    tape, name = Tape(text, tree, names), " ".join(text.split())
    if not names:
        raise FormulaError("This formula is a constant. Use a variable in it, such as x.")
    return _univariate(tape, name) if len(names) == 1 else _multivariate(tape, name, len(names))


def _univariate(tape: "Tape", name: str) -> Univariate:
    slots = [tape.value]
    for _ in range(3):
        slots.append(tape.derivative(slots[-1], 0))

    def of_x(slot: int) -> Callable[[Any], Any]:
        evaluate = tape.evaluator([tape.value, slot])

        def function(x: Any) -> Any:
            value, result = evaluate([x])
            return value if slot == tape.value else np.where(np.isfinite(value), result, np.nan)

        return function

    return Univariate([of_x(slot) for slot in slots], name=name)


def _multivariate(tape: "Tape", name: str, n: int) -> Objective:
    first = [tape.derivative(tape.value, i) for i in range(n)]
    lower = {(i, j): tape.derivative(first[i], j) for i in range(n) for j in range(i + 1)}
    second = [lower[max(i, j), min(i, j)] for i in range(n) for j in range(n)]
    value = tape.evaluator([tape.value])

    def array_of(slots: Sequence[int], *shape: int) -> Callable[[Any], Matrix]:
        evaluate = tape.evaluator([tape.value, *slots])

        def function(x: Any) -> Matrix:
            f, *entries = evaluate(np.asarray(x, dtype=float))
            return np.array(entries).reshape(shape) if abs(f) < np.inf else np.full(shape, np.nan)

        return function

    return Objective(
        lambda x: value(np.asarray(x, dtype=float))[0],
        array_of(first, n),
        array_of(second, n, n),
        name=name,
        size=n,
    )
