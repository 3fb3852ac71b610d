"""What people type, what it means, and what they are told when it means nothing or two things."""

import math
import operator
import re

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from course_lib.core.inputs import InputError
from course_lib.problems import Univariate, formula

X, Y = 0.7, 1.9
MEANINGS = {
    X**2 + Y: ["x^2 + y", "x**2+y", "x²+y", "X^2 + Y", "x1^2 + x2", "x_1^2 + X_2", "x₁² + x₂",
               "x_{1}^{2} + x_{2}", "f(x,y) = x^2 + y", "F(X, Y)=xx+y", "g(v, u) := v² + u",
               "f(y, x) = y^2 + x", "f(x_1, x_2) = x1^2 + x2", "z = x·x + y", " x^2\u00a0+\ty\n"],
    2 * X * Y: ["2xy", "2 x y", "2x*y", "2(x)(y)", "2×x×y", "2x1x2", "2|x||y|", "x(2y)", "4xy÷2"],
    -(X**2) - Y: ["-x^2 - y", "−x² − y", "–x^2+-y", "-[x^2 + y]", "---x^2 - +y"],
    math.log(X): ["ln(x)", "log x", "LN X", "lnx", "log|-x|", "Log(x)"],
    X * math.log(X) - math.log(X): ["x log x - log x", "xlnx − lnx"],
    math.sin(X) * math.cos(Y): ["sin x cos y", "sin(x)cos(y)", "sin x * cos y"],
    math.sin(X) ** 2: ["sin(x)^2", "(sin x)²"],
    X * math.exp(-(Y**2)): ["xe^-y^2", "x exp(-y²)", "e^(-y^2)x"],
    X**2 * Y: ["x²y", "x^2 y", "x^2*y", "x^(2)y"],
    X / 2: ["1/2*x", "(1/2)x", "½x", ".5x", "5e-1x", "5E−1 x", "2x/4", "x/4/0.5"],
    2 * math.e - X: ["2e-x"],
    1 / X: ["x^-1", "x⁻¹"],
    512 * X: ["2^3^2 * x"],
    math.pi * math.sqrt(X): ["π√x", "pi sqrt(x)", "x^0.5 pi"],
    abs(abs(X) - Y): ["||x| - y|", "|y - |x||", "abs(x - y)", "|(2|x|)/2 - y|"],
    X**2 + 3 * Y: ["f(x) = x₁² + 3x₂", "f(x) = x_{1}^2 + 3x_2.", "𝑓(𝑥, 𝑦) = 𝑥² + 3𝑦,", "x^2 + 3y;",
                   r"$x^{2} + 3\cdot y$.", r"\[ x\times x + 3\,y, \]", r"\left\{x^2 + 3y\right\}"],
    (X + 1) / Y / 2: [r"\frac{x + 1}{2y}", r"\tfrac{1}{2}\left(x + 1\right)/y",
                      r"2\frac{\frac{x+1}{y}}{4}"],
    math.exp(X) * math.sin(Y / 2): [r"e^x\sin\frac{y}{2}", "np.exp(x) * math.sin(y/2)",
                                    "exp\u2061(x) sine(y/2)", r"\sqrt{e^{2x}}\sin\bigl(y/2\bigr)"],
    X - 2 * Y: ["|x| - 2|y|"],
    math.asin(X) + math.sinh(Y): ["arcsin x + sinh y"],
}  # fmt: skip


@pytest.mark.parametrize(("text", "value"), [(t, v) for v, ts in MEANINGS.items() for t in ts])
def test_the_ways_of_writing_a_formula(text, value):
    assert formula(text, variables=2)([X, Y]) == pytest.approx(value, rel=1e-13)


@pytest.mark.parametrize(
    ("text", "piece", "place", "advice"),
    [
        ("1/2x", "1/2x", 1, "(1/2)*x or 1/(2*x)"),
        ("y + x/2 (y+1)", "x/2 (y+1)", 5, "ambiguous"),
        ("e^2x", "e^2x", 1, "e^2*x or e^(2*x)"),
        ("x2y", "x2", 1, "ambiguous"),
        ("y2 + x", "y2", 1, "For a power write ^"),
        ("x0 + x1", "x0", 1, "x1 to x9"),
        ("x10", "x10", 1, "x1 to x9"),
        ("x 2", "x 2", 1, "ambiguous"),
        ("2½x", "2½", 1, "ambiguous"),
        ("1.2.3x", "1.2.3", 1, "ambiguous"),
        ("x[0]^2", "x[0]^2", 1, "x1, x2"),
        ("x(1) + x(2)", "x(1)", 1, "x1, x2"),
        ("sin x y", "sin x y", 1, "brackets"),
        ("sin 2x", "sin 2x", 1, "brackets"),
        ("sin x^2", "sin x^", 1, "brackets"),
        ("√x/2", "√x/", 1, "brackets"),
        ("exp -x", "exp -", 1, "exp(-x)"),
        ("sin²x", "sin²", 1, "sin(x)^2"),
        ("log10(x)", "log10", 1, "log(x)/log(10)"),
        ("x²^3", "x²^", 1, "ambiguous"),
        ("|2|x|-1|", "|2|x|", 1, "abs"),
        ("x + sqr(y)", "sqr", 5, "Did you mean sqrt?"),
        ("f(t) = t + x", "x", 12, "The variables are t."),
        ("f(x, x) = x", "x, x", 3, "once"),
        ("y = x + y", "y", 9, "both sides"),
        ("0,5x", ",", 2, "point"),
        ("x + y = 1", "=", 7, "one formula"),
        (r"\frac12 x", r"\frac", 1, "braces"),
        (r"2\frac{1}{2}x", r"2\frac{1}{2}", 1, "ambiguous"),
        (r"\sqrt[3]{x}", "sqrt[", 2, "x^(1/3)"),
        (r"\left(x\right) + \alpha", "\\", 18, "Of LaTeX"),
        ("||x||^2", "||x||", 1, "norm"),
        ("‖x‖²", "‖", 1, "norm"),
        ("f(x) = x2 + 1", "x2", 8, "For a power write ^"),
        ("max(x, y)", "max", 1, "the larger"),
        ("a x^2", "a", 1, "type the number"),
        ("x!", "!", 2, "no meaning"),
        ("x\0", "\\x00", 2, "no meaning"),
        ("2(x + 1", "(", 2, "close"),
        ("(x + 1]", "(", 1, "close"),
        ("x + 1)", ")", 6, "never opened"),
        ("x +", "+", 3, "after it"),
        ("x // 2", "/", 4, "should be"),
        ("x + z", "z", 5, "x, y."),
        ("x/(1 - 1)", "x/(1 - 1)", 1, "zero"),
        ("x + log(-1)", "log(-1)", 5, "not a real number"),
        ("(-2)^x", "(-2)^x", 1, "positive base"),
        ("1e999x", "1e999", 1, "too large"),
        ("9^9^9^9", "9^9", 5, "±100"),
        ("x + 9^9^9^9", "9^9", 9, "±100"),
        ("x + (9^99)^99", "(9^99)^99", 5, "not finite"),
        ("print(x)", "print", 1, "not a known name"),
        ("x.real", ".", 2, "no meaning"),
    ],
)
def test_a_refusal_points_to_the_piece(text, piece, place, advice):
    with pytest.raises(InputError) as refusal:
        formula(text, variables=2)
    assert str(refusal.value).startswith(f"“{piece}” at character {place} ")
    assert advice in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "words"), [(" ", "Type a"), ("f(x) =", "Type a"), ("2pi", "constant"), (3, "text")]
)
def test_what_is_no_formula_at_all(text, words):
    with pytest.raises(InputError, match=words):
        formula(text)


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda n: "x" * n, 200),
        (lambda n: "(" * n + "x" + ")" * n, 12),
        (lambda n: "sin " * n + "x", 12),
        (lambda n: "x^" * n + "x", 12),
        (lambda n: f"x^-{n}", 100),
        (lambda n: f"f({','.join('xabcdfghij'[:n])}) = x", 9),
    ],
)
def test_each_limit_is_where_it_is_said_to_be(make, limit):
    f = formula(make(limit))
    assert np.isfinite(f.hessian(np.full(f.size, 0.9))).all()
    with pytest.raises(InputError, match=str(limit)):
        formula(make(limit + 1))


@pytest.mark.parametrize(
    ("text", "variables", "size"),
    [("x^2", None, 1), ("y^2", None, 1), ("f(t) = t^2", None, 1), ("x1", None, 1), ("y^2", 2, 2),
     ("xy", None, 2), ("x + z", None, 3), ("x_4", None, 4), ("x4^2", None, 4),
     ("x1 + x4", None, 4), ("x2", 2, 2), ("f(x, y) = x", None, 2), ("x", 5, 5)],
)  # fmt: skip
def test_the_number_of_variables(text, variables, size):
    f = formula(text, variables=variables)
    assert (f.size, isinstance(f, Univariate)) == (size, size == 1)


# A random tree is (text, binding strength, value at (X, Y)); brackets go only where they must.
SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)
SIGNS = {
    operator.add: (["+", " + "], SUM, SUM, PRODUCT),
    operator.sub: (["-", " − "], SUM, SUM, PRODUCT),
    operator.mul: (["*", " × ", "·"], PRODUCT, PRODUCT, SIGNED),
    operator.truediv: (["/", " ÷ "], PRODUCT, PRODUCT, SIGNED),
    math.pow: (["^", "**"], POWER, ATOM, SIGNED),
}
CALLS = {"ln": math.log, "LOG": math.log, "√": math.sqrt, "abs": abs, "arctan": math.atan} | {
    name: getattr(math, name) for name in ["exp", "sin", "cos", "tan", "acos", "cosh", "tanh"]
}
LEAVES = {"x": X, "X": X, "y": Y, "2": 2.0, "3": 3.0, "0.25": 0.25, "15e-1": 1.5, "pi": math.pi}


def bracketed(tree, strength):
    return tree[0] if tree[1] >= strength else f"({tree[0]})"


def tame(function, *trees):
    """The value, or NaN from here on if it is undefined or of a size that magnifies rounding."""
    try:
        value = function(*(tree[2] for tree in trees))
    except (ValueError, ArithmeticError):
        return math.nan
    return (
        value if 1e-3 < abs(value) < 100 and not np.isnan([t[2] for t in trees]).any() else math.nan
    )


@st.composite
def trees(draw, depth=4):
    kind = draw(st.sampled_from(["sign"] * 4 + ["call", "minus", "leaf"])) if depth else "leaf"
    if kind == "leaf":
        text = draw(st.sampled_from(list(LEAVES)))
        return text, ATOM, LEAVES[text]
    a = draw(trees(depth - 1))
    if kind == "minus":
        return f"-{bracketed(a, SIGNED)}", SIGNED, -a[2]
    if kind == "call":
        name = draw(st.sampled_from(list(CALLS)))
        tree = f"{name}({a[0]})", ATOM, tame(CALLS[name], a)
    else:
        function, b = draw(st.sampled_from(list(SIGNS))), draw(trees(depth - 1))
        spellings, strength, left, right = SIGNS[function]
        text = bracketed(a, left) + draw(st.sampled_from(spellings)) + bracketed(b, right)
        tree = text, strength, tame(function, a, b)
    return a if math.isnan(tree[2]) else tree


@settings(max_examples=200)
@given(trees())
def test_a_printed_tree_reads_back_to_its_value(tree):
    text, _, value = tree
    assume(re.search(r"\b[xXy]\b", text) and len(text) <= 200)
    assert formula(text, variables=2)([X, Y]) == pytest.approx(value, rel=1e-8)


PIECES = [*"xxyy120e.+-*/^(())||[]{}²⁻_,= √½", "sin", "log", "x1", "x_2", "f(x)=", "1e308", "99"]
PIECES += [r"\frac", r"\frac{x}", "{2}", r"\left", r"\cdot", "\\", "$", "𝑥"]


@settings(max_examples=600)
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_text_is_read_or_refused_in_words(text):
    try:
        f = formula(text)
    except InputError as refusal:
        if found := re.match(r"“(.+?)” at character (\d+) ", str(refusal)):
            assert text[int(found[2]) - 1 :].startswith(found[1]) or not text.isprintable()
    else:
        for x in np.outer([-1, 0, 0.6, 1e200], np.ones(f.size)):
            assert f.hessian(x).shape == (f.size, f.size)
            assert np.isfinite(f(x)) or np.isnan(f.gradient(x)).all()


@pytest.mark.parametrize("variables", [None, 1, 2])
def test_lost_superscripts_are_refused_with_the_powers_put_back(variables):
    with pytest.raises(ValueError, match=r"write x\^4-3x\^2\+1\."):
        formula("x4-3x2+1", variables=variables)
