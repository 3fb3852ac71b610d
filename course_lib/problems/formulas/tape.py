"""A formula's tree as a list of single operations, which SymPy differentiates one at a time.

Differentiating a whole formula makes it swell with every order, and lets SymPy compute 9^9^9
exactly, or turn exp(log x) into x and lose the domain. Here SymPy sees only single operations on
the symbols u and v. The chain rule links their derivatives, and shares what they have in common.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy

from course_lib.problems.formulas.tokens import FUNCTIONS, refusal
from course_lib.problems.formulas.tree import Node

LARGEST_EXPONENT = 100
U, V = sympy.symbols("u v", real=True)
OPERATIONS = {"+": U + V, "-": U - V, "*": U * V, "/": U / V, "^": U**V, "negate": -U} | {
    name: getattr(sympy, "Abs" if name == "abs" else name)(U) for name in FUNCTIONS
}


class Tape:
    """Numbered slots: first the variables, then constants and operations on earlier slots."""

    def __init__(self, text: str, tree: Node, variables: Sequence[str]) -> None:
        self._text, self._variables = text, variables
        self._slots: dict[Any, int] = {("variable", i): i for i in range(len(variables))}
        self._constants: dict[int, Any] = {}
        self._steps: dict[int, tuple[sympy.Expr, int, int]] = {}
        self._zero, self._one = self._constant(0), self._constant(1)
        with np.errstate(all="ignore"):
            self.value = self._record(tree)

    def derivative(self, slot: int, variable: int) -> int:
        """The slot that holds the derivative of another with respect to a variable."""
        slopes = {variable: self._one}
        for step in self._needed([slot]):
            operation, u, v = self._steps[step]
            terms = [
                self._times(self._apply(_partial(operation, symbol), u, v), slopes[argument])
                for symbol, argument in ((U, u), (V, v))
                if argument in slopes
            ]
            terms = [term for term in terms if term != self._zero]
            if terms:
                slopes[step] = self._apply(U + V, *terms) if len(terms) == 2 else terms[0]
        return slopes.get(slot, self._zero)

    def evaluator(self, slots: Sequence[int]) -> Callable[[Any], list[Any]]:
        """A function from x, with one row for each variable, to the contents of these slots."""
        blank = [self._constants.get(slot) for slot in range(len(self._slots))]
        steps = [
            (step, _numeric(self._steps[step][0]), *self._steps[step][1:])
            for step in self._needed(slots)
        ]

        @np.errstate(all="ignore")
        def evaluate(x: Any) -> list[Any]:
            values = blank.copy()
            for i in range(len(self._variables)):
                values[i] = x[i]
            for step, function, u, v in steps:
                values[step] = function(values[u], values[v])
            return [values[slot] for slot in slots]

        return evaluate

    def _record(self, node: Node) -> int:
        if node.kind == "number":
            return self._constant(node.value)
        if node.kind == "variable":
            return self._variables.index(node.name)
        slots = [self._record(part) for part in node.parts]
        if node.kind == "bracket":
            return slots[0]
        if node.kind == "/" and slots[1] == self._zero:
            raise refusal(self._text, node.start, node.end, "divides by zero.")
        if node.kind == "^":
            slot = self._power(node, *slots)
        else:
            slot = self._apply(OPERATIONS[node.kind], *slots)
        if not np.isfinite(self._constants.get(slot, 0)):
            fault = "is not a real number" if np.isnan(self._constants[slot]) else "is not finite"
            raise refusal(self._text, node.start, node.end, f"{fault}.")
        return slot

    def _power(self, node: Node, base: int, exponent: int) -> int:
        fixed = self._constants.get(exponent)
        if fixed is not None and abs(fixed) > LARGEST_EXPONENT:
            complaint = f"is too large an exponent: the limit is ±{LARGEST_EXPONENT}."
            raise refusal(self._text, node.parts[1].start, node.parts[1].end, complaint)
        if fixed == 0 or base == self._one:  # 1, but only where both parts are defined
            nothing = self._apply(U * V, base if fixed == 0 else exponent, self._zero)
            return self._apply(U + V, self._one, nothing)
        if fixed is not None:  # as part of the operation, so that x² has derivatives at 0
            return self._apply(U ** sympy.Rational(float(fixed)), base)
        if self._constants.get(base) == np.e:
            return self._apply(OPERATIONS["exp"], exponent)
        if self._constants.get(base, 1) <= 0:
            complaint = "needs a positive base, because its exponent varies."
            raise refusal(self._text, node.start, node.end, complaint)
        return self._apply(U**V, base, exponent)

    def _constant(self, value: Any) -> int:
        slot = self._slots.setdefault(float(value), len(self._slots))
        self._constants[slot] = np.float64(value)
        return slot

    def _apply(self, operation: sympy.Expr, u: int, v: int | None = None) -> int:
        """The slot of an operation's result. Constants are worked out now, in floating point."""
        symbols = _symbols(operation)
        u = u if U in symbols else self._zero
        v = v if v is not None and V in symbols else self._zero
        if operation.is_Symbol:
            return u if operation == U else v
        if u in self._constants and v in self._constants:
            with np.errstate(all="ignore"):
                return self._constant(_numeric(operation)(self._constants[u], self._constants[v]))
        slot = self._slots.setdefault((operation, u, v), len(self._slots))
        self._steps[slot] = operation, u, v
        return slot

    def _times(self, a: int, b: int) -> int:
        if self._zero in (a, b):
            return self._zero
        if self._one in (a, b):
            return b if a == self._one else a
        return self._apply(OPERATIONS["*"], *sorted((a, b)))

    def _needed(self, slots: Sequence[int]) -> list[int]:
        """The operations that lead to these slots, in order."""
        found, waiting = set(), list(slots)
        while waiting:
            if (slot := waiting.pop()) in self._steps and slot not in found:
                found.add(slot)
                waiting += self._steps[slot][1:]
        return sorted(found)


@lru_cache(1024)
def _symbols(operation: sympy.Expr) -> set[sympy.Symbol]:
    return operation.free_symbols


@lru_cache(1024)
def _partial(operation: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    """At its kink, |u| is given slope 0 and curvature 0."""
    return operation.diff(symbol).replace(sympy.DiracDelta, lambda *_: sympy.S.Zero)


@lru_cache(1024)
def _numeric(operation: sympy.Expr) -> Callable[[Any, Any], Any]:
    return sympy.lambdify((U, V), operation, "numpy", docstring_limit=0)
