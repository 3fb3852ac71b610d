"""A typed formula as a problem: its derivatives, its domain, and its cost."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import rosen, rosen_der, rosen_hess

import course_lib as cl
from course_lib.problems import formula
from course_lib.problems.formulas.tape import Tape
from course_lib.problems.formulas.tokens import FUNCTIONS
from course_lib.problems.formulas.tree import read


@pytest.mark.parametrize("x", [(-1.2, 1, 0.3), (0, 0, 0), (1, 1, 1)])
def test_rosenbrock_agrees_with_scipy(x):
    f, x = formula("100(y − x²)² + (1 − x)² + 100(z − y²)² + (1 − y)²"), np.array(x, float)
    assert f(x) == pytest.approx(rosen(x))
    assert_allclose(f.gradient(x), rosen_der(x), rtol=1e-13)
    assert_allclose(f.hessian(x), rosen_hess(x), rtol=1e-13)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_three_derivatives_through_each_function(name):
    f, outer = formula(f"x^x {name}(x^1.5/(1 + 2^-x))"), getattr(mpmath, name, abs)
    with mpmath.workdps(40):
        exact = list(mpmath.diffs(lambda x: x**x * outer(x**1.5 / (1 + 2**-x)), 0.8, 3))
    assert_allclose([f.derivative(0.8, k) for k in range(4)], np.array(exact, float), rtol=1e-12)


def test_whole_powers_have_derivatives_at_zero_and_below():
    f = formula("x^0 + x^1 + x^2 + x^(6/2)")
    assert [f.derivative([0, -1], k).tolist() for k in range(4)] == [
        [1, 0],
        [1, 2],
        [2, -4],
        [6, 6],
    ]


def test_the_kink_of_the_absolute_value():
    f = formula("|x|")
    assert f.derivative([-2, 0, 2]).tolist() == [-1, 0, 1]
    assert f.derivative([-2, 0, 2], 2).tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("text", "x"),
    [("-log x", -1), ("-log x", 0), ("exp(log x)", -1), ("sqrt(x)^2", -1), ("x/x", 0),
     ("0 log(x)", -1), ("log(x)^0", -1), ("1^log(x)", -1), ("x^(1/3)", -8), ("asin x", 2)],
)  # fmt: skip
def test_no_simplification_widens_the_domain(text, x):
    for f, point in [(formula(text), [x]), (formula(f"{text} + y"), [x, 1])]:
        assert not np.isfinite(f(point))
        assert np.isnan(f.gradient(point)).all() and np.isnan(f.hessian(point)).all()


def test_many_points_as_columns():
    points = np.array([[1, 2, -1], [3, 4, 5]])
    assert_allclose(formula("y^-1 + log x").fun(points), [1 / 3, 1 / 4 + np.log(2), np.nan])
    assert_allclose(formula("y", variables=2).fun(points), [3, 4, 5])
    assert_allclose(formula("x - x").fun(points[:1]), [0, 0, 0])


def test_a_formula_serves_wherever_a_problem_does():
    f = formula("x - ln x")
    assert_allclose(cl.theory.concordance_ratio(f, [0.1, 1, 7]), 2)
    assert cl.theory.decrement(f, 0.25) == pytest.approx(0.75)
    trace = cl.minimize(formula("4x²/2 + xy + 3y²/2 - x - 2y"), [2, 1], "pure-newton")
    assert_allclose(trace.x, [1 / 11, 7 / 11])
    assert trace.nit == 1 and "finite differences" not in trace.message


@pytest.mark.parametrize("text", ["x" * 200, "x/" * 99 + "x", "*".join(["x^" * 12 + "x"] * 7)])
def test_the_third_derivative_grows_only_in_proportion_to_the_text(text):
    tape = Tape(text, *read(text))
    slot = tape.value
    for _ in range(3):
        slot = tape.derivative(slot, 0)
    assert slot < 100 * len(text)  # slots are numbered in order, so this counts the operations
