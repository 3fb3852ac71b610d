"""Cutting a typed formula into numbers, names and signs. Whatever is not listed here is refused."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from math import e, isfinite, pi
from typing import NamedTuple
from unicodedata import normalize

from course_lib.core.inputs import InputError

LONGEST = 200  # characters
FUNCTIONS = (
    "exp", "log", "sqrt", "abs", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"
)  # fmt: skip
ALIASES = {
    "ln": "log", "√": "sqrt", "sine": "sin", "cosine": "cos",
    "arcsin": "asin", "arccos": "acos", "arctan": "atan",
}  # fmt: skip
CONSTANTS = {"e": e, "pi": pi, "π": pi, "½": 1 / 2, "⅓": 1 / 3, "¼": 1 / 4, "¾": 3 / 4}

# One character for one, so that every piece keeps its place.
PLAIN = str.maketrans(
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ−–—‐×·⋅∗÷∣ℎ\u200b\u2061\u2062",
    "abcdefghijklmnopqrstuvwxyz----****/|h   ",
) | {code: normalize("NFKC", chr(code)).lower() for code in range(0x1D400, 0x1D800)}  # 𝑥, 𝐱, …
WORDS = "|".join(sorted([*FUNCTIONS, *ALIASES, *CONSTANTS], key=len, reverse=True))
# What comes along with a formula that is pasted from LaTeX, from Python or from a sentence.
WRAPPING = re.compile(
    r"(?P<times>\\(?:cdot|times))|\\(?:left|right|bigg?[lr]?)(?![a-z])|\\[,;:! ]"
    rf"|\\(?=[{{}}]|(?:{WORDS})(?![a-z]))|\b(?:np|numpy|math)\.(?=[a-z])"
    r"|^\s*(?:\$+|\\[(\[])|[.,;]?\s*(?:\$+|\\[)\]])?[.,;]?\s*$"
)
LEVEL = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻₀₁₂₃₄₅₆₇₈₉", "0123456789-0123456789", "_{}")
INDEX = r"_?[0-9]+|_\{[0-9]+\}|[₀-₉]+"
NAME = rf"x(?:{INDEX})|[a-z]"
HEADING = re.compile(
    rf"\s*(?:[a-z]\s*\((?P<names>\s*(?:{NAME})\s*(?:,\s*(?:{NAME})\s*)*)\)|(?P<bare>[a-wyz]))\s*:?="
)
PIECE = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)"
    r"|(?P<raised>⁻?[⁰¹²³⁴-⁹]+)"
    r"|(?P<sign>\*\*|[-+*/^()\[\]{}|])"
    r"|(?P<fraction>\\[dt]?frac)"
    rf"|(?P<word>{WORDS})"
    rf"|(?P<name>{NAME})(?P<index>{INDEX})?"
)
NORM = "Write a norm out, as in sqrt(x^2 + y^2)."
HINTS = {
    ",": "Write decimals with a point, and give each function one argument.",
    "=": "Type one formula, as in f(x, y) = x^2 + y^2.",
    "\\": r"Of LaTeX, you may use \frac, \cdot, \times, \left, \right, \pi and the functions.",
    "‖": NORM,
    "∥": NORM,
}


class FormulaError(InputError):
    """A typed formula cannot be read, or could be read in two ways."""


class Token(NamedTuple):
    """The piece text[start:end].

    `kind` is a sign, or number, raised, fraction, function, variable or end.
    """

    kind: str
    start: int
    end: int
    name: str = ""
    value: float = 0.0


def refusal(text: str, start: int, end: int, complaint: str) -> FormulaError:
    """An error that quotes a piece of the text, and says where it is."""
    piece = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[start:end])
    return FormulaError(f"“{piece}” at character {start + 1} {complaint}")


def scan(text: str) -> tuple[list[str], list[Token]]:
    """The variables that a heading such as "f(u, v) =" declares, and the tokens after it."""
    if not isinstance(text, str):
        raise FormulaError(f"A formula must be text, such as 'x^2 + y^2', not {text!r:.60}.")
    if len(text) > LONGEST:
        raise FormulaError(f"A formula may have {LONGEST} characters, but this has {len(text):,}.")
    plain = WRAPPING.sub(
        lambda found: ("*" if found["times"] else "").ljust(len(found[0])), text.translate(PLAIN)
    )
    declared = []
    heading = HEADING.match(plain)
    if heading and heading["names"]:
        declared = [name.strip().translate(LEVEL) for name in heading["names"].split(",")]
        if len(set(declared)) < len(declared) or "e" in declared:
            complaint = "must name each variable once, and e is taken: it is 2.718…"
            raise refusal(text, *heading.span("names"), complaint)
        if declared == ["x"] and re.search(r"x(?:_?1|_\{1\}|₁)", plain):
            declared = []  # x is the vector of x1, x2, …
    tokens = list(_tokens(text, plain, heading.end() if heading else 0, declared))
    if not tokens:
        raise FormulaError("Type a formula, such as x^2 - log(x).")
    for token in tokens:
        if heading and token.name == heading["bare"]:
            raise refusal(text, token.start, token.end, "is on both sides of the “=”.")
    return declared, [*tokens, Token("end", len(text), len(text))]


def _tokens(text: str, plain: str, at: int, declared: list[str]) -> Iterator[Token]:
    known = declared or ["x", "y", "z", *(f"x{i}" for i in range(1, 10))]
    while at < len(text):
        if plain[at].isspace():
            at += 1
            continue
        match = PIECE.match(plain, at)
        if match is None:
            hint = HINTS.get(text[at], "The operations are + - * / ^ and |…|.")
            raise refusal(text, at, at + 1, f"has no meaning in a formula. {hint}")
        piece, (start, at) = match[0], match.span()
        if match["number"] or match["raised"]:
            if not isfinite(value := float(piece.translate(LEVEL))):
                raise refusal(text, start, at, "is too large a number.")
            yield Token("number" if match["number"] else "raised", start, at, value=value)
        elif match["sign"]:
            yield Token("^" if piece == "**" else piece, start, at)
        elif match["fraction"]:
            yield Token("fraction", start, at)
        elif piece in CONSTANTS:
            yield Token("number", start, at, piece, CONSTANTS[piece])
        elif match["word"]:
            yield Token("function", start, at, ALIASES.get(piece, piece))
        elif (name := piece.translate(LEVEL)) in known:
            yield Token("variable", start, at, name)
        else:
            raise _unknown(text, plain, start, at, declared)


def _unknown(text: str, plain: str, start: int, end: int, declared: list[str]) -> FormulaError:
    """The refusal of a name, quoting the whole word of which it is a part."""
    variables = ", ".join(declared) or "x, y, z, or x1 to x9"
    if end - start > 1:
        hint = f"The variables are {variables}. For a power write ^, and for a product *."
        return refusal(text, start, end, f"is not a variable. {hint}")
    word = next(word for word in re.finditer("[a-z]+", plain) if word.end() >= end)
    near = get_close_matches(word[0], [*FUNCTIONS, *ALIASES], n=1)
    guess = f" Did you mean {near[0]}?" if near else ""
    if word[0] in ("min", "max"):
        guess = " Type f alone. For the larger of x and y, write (x + y + |x - y|)/2."
    elif word[0] == "pow":
        guess = " For a power write ^."
    elif len(word[0]) == 1:
        guess = " If it stands for a number, type the number."
    choices = f"The variables are {variables}. The functions are {', '.join(FUNCTIONS)}."
    return refusal(text, *word.span(), f"is not a known name.{guess} {choices}")
