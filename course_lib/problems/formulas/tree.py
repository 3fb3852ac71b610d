"""Reading a typed formula into a tree, by recursive descent.

    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed | power}
    signed  = {"+" | "-"} power
    power   = atom [superscript | "^" signed]
    atom    = number | variable | "(" sum ")" | "|" sum "|" | function atom | fraction atom atom

Where people would disagree about what this grammar makes of a text, the text is refused.
"""

from collections.abc import Callable
from typing import NamedTuple

from course_lib.problems.formulas.tokens import NORM, FormulaError, Token, refusal, scan

DEEPEST = 12  # brackets, functions and exponents inside each other
MOST_VARIABLES = 9
PAIRS = {"(": ")", "[": "]", "{": "}", "|": "|"}
OPERANDS = ("number", "variable", "function", "fraction", "(", "[", "{")


class Node(NamedTuple):
    """The piece text[start:end]. `kind` is number, variable, bracket, negate, or an operation."""

    kind: str
    start: int
    end: int
    parts: tuple["Node", ...] = ()
    name: str = ""
    value: float = 0.0


def read(text: str, size: int | None = None) -> tuple[Node, list[str]]:
    """The tree, and the names of the function's variables in order: `size` of them, if given.

    A formula in which no variable occurs has no names.
    """
    declared, tokens = scan(text)
    tree = _Parser(text, tokens).whole()
    used = [token for token in tokens if token.kind == "variable"]
    has_powers = any(token.kind in ("^", "raised") for token in tokens)
    return tree, _variables(text, used, declared, size, has_powers)


def _variables(
    text: str, used: list[Token], declared: list[str], size: int | None, has_powers: bool
) -> list[str]:
    if not used:
        return []
    letters = [token for token in used if len(token.name) == 1]
    numbered = [token for token in used if len(token.name) > 1]
    if letters and numbered and not declared:
        first = numbered[0]
        raise refusal(
            text, first.start, first.end,
            f"is ambiguous beside “{letters[0].name}”. Call the variables either x, y, z or x1, "
            "x2, x3. For a power write ^, and for a product *.",
        )  # fmt: skip
    if numbered and not declared and not has_powers:
        _refuse_lost_powers(text, numbered, size)
    if declared:
        names = declared
    elif len({token.name for token in letters}) == 1 and size in (None, 1):
        names = [letters[0].name]
    else:
        names = ["x", "y", "z"] if letters else [f"x{i}" for i in range(1, 10)]
        names = names[: 1 + max(names.index(token.name) for token in used)]
    size = size or len(names)
    if size > MOST_VARIABLES:
        raise FormulaError(f"A formula may have {MOST_VARIABLES} variables, not {size}.")
    for token in used:
        if token.name not in names[:size]:
            complaint = f"is one variable too many: here f depends on {', '.join(names[:size])}."
            raise refusal(text, token.start, token.end, complaint)
    return (names + [""] * size)[:size]


def _refuse_lost_powers(text: str, numbered: list[Token], size: int | None) -> None:
    """x⁴ − 3x² is pasted as x4-3x2. What gives that away is that it has no power and no x1."""
    bare = [token for token in numbered if text[token.start + 1 : token.end] == token.name[1:]]
    if len(bare) < len(numbered) or any(token.name == "x1" for token in bare):
        return
    if size and all(int(token.name[1:]) <= size for token in bare):
        return
    as_powers = text
    for token in reversed(bare):
        as_powers = f"{as_powers[: token.start + 1]}^{as_powers[token.start + 1 :]}"
    raise refusal(
        text, bare[0].start, bare[0].end,
        f"is ambiguous, since there is no x1. For powers, write {' '.join(as_powers.split())}. "
        f"For numbered variables, write x_{bare[0].name[1:]}.",
    )  # fmt: skip


def _join(sign: str, left: Node, right: Node) -> Node:
    return Node(sign, left.start, right.end, (left, right))


class _Parser:
    """One method for each rule of the grammar."""

    def __init__(self, text: str, tokens: list[Token]) -> None:
        self._text, self._tokens, self._at = text, tokens, 0
        self._open: list[Token] = []  # what the present place is nested in
        self._doubtful_bar: Token | None = None  # one that closed, but might have opened

    def whole(self) -> Node:
        tree = self._sum()
        if self._next.kind != "end":
            raise self._refuse(self._next, "closes a bracket that was never opened.")
        return tree

    def _sum(self) -> Node:
        tree = self._product()
        while self._next.kind in ("+", "-"):
            tree = _join(self._take().kind, tree, self._product())
        return tree

    def _product(self) -> Node:
        tree, divided = self._signed(), False
        while True:
            if self._next.kind in ("*", "/"):
                sign = self._take().kind
                tree, divided = _join(sign, tree, self._signed()), sign == "/"
            elif self._factor_follows():
                before, first = self._last, self._next
                self._check_bar(first)
                factor = self._power()
                self._check_neighbours(before, first, factor)
                if divided:
                    above, below, beside = map(self._quote, (*tree.parts, factor))
                    readings = f"({above}/{below})*{beside} or {above}/({below}*{beside})"
                    raise self._refuse(tree, f"is ambiguous. Write {readings}.", factor)
                tree = _join("*", tree, factor)
            else:
                return tree

    def _signed(self) -> Node:
        start, negative = self._next.start, False
        while self._next.kind in ("+", "-"):
            negative ^= self._take().kind == "-"
        tree = self._power()
        return Node("negate", start, tree.end, (tree,)) if negative else tree

    def _power(self) -> Node:
        base = self._atom()
        if self._next.kind not in ("^", "raised"):
            return base
        sign = self._take()
        if sign.kind == "raised":
            exponent = Node("number", sign.start, sign.end, value=sign.value)
        else:
            exponent = self._inside(sign, self._signed)
        if self._next.kind in ("^", "raised"):
            raise self._refuse(base, "is ambiguous. Bracket one of the powers.", self._next)
        bare = self._last.kind in ("number", "variable")
        if bare and self._factor_follows() and self._next.start == self._last.end:
            factor = self._power()
            low, high, beside = map(self._quote, (base, exponent, factor))
            readings = f"{low}^{high}*{beside} or {low}^({high}*{beside})"
            raise self._refuse(base, f"is ambiguous. Write {readings}.", factor)
        return _join("^", base, exponent)

    def _atom(self) -> Node:
        token = self._next
        if token.kind == "end":
            raise self._refuse(self._last, "needs something after it.")
        self._take()
        if token.kind in ("number", "variable"):
            return Node(token.kind, token.start, token.end, name=token.name, value=token.value)
        if token.kind == "function":
            return self._call(token)
        if token.kind == "fraction":
            above, below = self._braced(token), self._braced(token)
            return Node("/", token.start, below.end, (above, below))
        if token.kind not in PAIRS:
            raise self._refuse(token, "stands where a number, a variable or a “(” should be.")
        inner = self._inside(token, self._sum)
        if self._next.kind != PAIRS[token.kind]:
            raise self._refuse(token, f"has no “{PAIRS[token.kind]}” to close it.")
        end = self._take().end
        if token.kind != "|":
            return Node("bracket", token.start, end, (inner,))
        if inner.kind == "abs" and self._text[inner.start] in "|∣":
            raise self._refuse(token, f"is ambiguous. {NORM}", self._last)
        if self._next.kind in OPERANDS:
            self._doubtful_bar = token
        return Node("abs", token.start, end, (inner,))

    def _braced(self, fraction: Token) -> Node:
        if self._next.kind != "{":
            raise self._refuse(fraction, r"needs two pairs of braces, as in \frac{1}{2}.")
        return self._atom()

    def _call(self, function: Token) -> Node:
        """f(…), or f x where nothing after the x could also belong to f."""
        first, name = self._next, function.name
        if first.kind in ("^", "raised"):
            complaint = f"is ambiguous. Put the power after the argument, as in {name}(x)^2."
            raise self._refuse(function, complaint, first)
        if first.kind in ("+", "-"):
            raise self._refuse(function, f"needs brackets, as in {name}(-x).", first)
        if name == "log" and first.kind == "number" and first.start == function.end:
            advice = (
                f"log is the natural logarithm; for that base, use log(x)/log({first.value:g})."
            )
            raise self._refuse(function, f"is ambiguous. {advice}", first)
        if name == "sqrt" and first.kind == "[":
            complaint = (
                "is ambiguous. Write sqrt(x) for a square root, and x^(1/3) for a cube root."
            )
            raise self._refuse(function, complaint, first)
        if first.kind in PAIRS:
            argument = self._atom()
        else:
            argument = self._inside(function, self._atom)
            after = self._next
            if after.kind in ("^", "raised", "/") or (
                self._factor_follows() and after.kind != "function"
            ):
                complaint = f"is ambiguous. Put brackets round the argument of {name}."
                raise self._refuse(function, complaint, after)
        return Node(name, function.start, argument.end, (argument,))

    def _inside(self, opener: Token, rule: Callable[[], Node]) -> Node:
        if len(self._open) == DEEPEST:
            raise self._refuse(opener, f"is nested too deeply: the limit is {DEEPEST} levels.")
        self._open.append(opener)
        tree = rule()
        self._open.pop()
        return tree

    def _factor_follows(self) -> bool:
        """Whether a factor comes next with no sign before it. Between bars, a bar closes."""
        if self._next.kind == "|":
            return [token.kind for token in self._open if token.kind in PAIRS][-1:] != ["|"]
        return self._next.kind in OPERANDS

    def _check_bar(self, first: Token) -> None:
        if first.kind == "|" and self._doubtful_bar:
            complaint = "is ambiguous: the bars pair up in two ways. Write abs(…)."
            raise self._refuse(self._doubtful_bar, complaint, first)

    def _check_neighbours(self, before: Token, first: Token, factor: Node) -> None:
        """Refuse the products without a sign that are more likely to be something else."""
        if first.kind == "number" and not first.name.isalpha():
            raise self._refuse(before, "is ambiguous. Put *, ^ or + before the number.", first)
        inner = (factor.parts[0] if factor.kind == "^" else factor).parts
        numeric = first.kind == "fraction" and all(p.parts[0].kind == "number" for p in inner)
        if before.kind == "number" and numeric:
            raise self._refuse(before, "is ambiguous. Put * or + before the fraction.", factor)
        index = first.kind in "([" and inner[0].kind == "number" and inner[0].value.is_integer()
        if before.kind == "variable" and index:
            complaint = "is ambiguous. Numbered variables are x1, x2, …; for a product write *."
            raise self._refuse(before, complaint, factor)

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    @property
    def _last(self) -> Token:
        return self._tokens[self._at - 1]

    def _take(self) -> Token:
        self._at += 1
        return self._last

    def _quote(self, node: Node) -> str:
        return self._text[node.start : node.end]

    def _refuse(
        self, first: Token | Node, complaint: str, last: Token | Node | None = None
    ) -> FormulaError:
        return refusal(self._text, first.start, (last or first).end, complaint)
