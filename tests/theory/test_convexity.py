"""The theorems and worked numbers of the lecture on foundations."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import minimize as scipy_minimize

import course_lib as cl
from course_lib import problems, theory
from course_lib.problems.stationary_points import crossed_valleys, shelf
from course_lib.problems.univariate import rippled_parabola
from course_lib.theory.convexity import local_verdict

seeds, reals = st.integers(0, 10**6), st.floats(-5, 5)


@given(seeds, st.floats(0.01, 2))
def test_the_gradient_brackets_the_gap_and_the_distance(seed, mu):
    rng = np.random.default_rng(seed)
    A, x = rng.standard_normal((12, 3)), 3 * rng.standard_normal(3)
    f = problems.LogisticLoss(A, rng.choice([-1.0, 1.0], 12), mu)
    L = mu + np.linalg.norm(A, 2) ** 2 / (4 * 12)
    best = scipy_minimize(f, np.zeros(3), jac=f.gradient, tol=1e-10)
    size = np.linalg.norm(f.gradient(x))
    low, high = theory.gradient_gap_bounds(size, mu, L)
    assert low <= f(x) - best.fun <= high
    low, high = theory.gradient_distance_bounds(size, mu, L)
    assert low <= np.linalg.norm(x - best.x) <= high


def test_the_bounds_are_attained_along_the_eigenvectors():
    # On diag(2, 8), the points (3, 0) and (0, 3) have gradients 6 and 24, and gaps 9 and 36.
    low, high = theory.gradient_distance_bounds([6, 24], 2, 8)
    assert (high[0], low[1]) == (3, 3)
    low, high = theory.gradient_gap_bounds([6, 24], 2, 8)
    assert (high[0], low[1]) == (9, 36)


@pytest.mark.parametrize("bounds", [theory.gradient_gap_bounds, theory.gradient_distance_bounds])
@pytest.mark.parametrize(
    ("arguments", "words"),
    [((1, 0, 1), "mu must be"), ((1, 3, 2), "cannot exceed"), (([1, -1], 1, 2), "negative")],
)
def test_impossible_arguments_are_refused(bounds, arguments, words):
    with pytest.raises(ValueError, match=words):
        bounds(*arguments)


@given(reals, reals)
def test_a_function_lies_between_its_parabolas(x, h):
    def height(f):
        return f(x + h) - f(x) - f.derivative(x) * h

    assert h**2 / 2 - 1e-12 <= height(rippled_parabola(1, 1, "convex")) <= 3 * h**2 / 2 + 1e-12
    assert height(rippled_parabola(0, 3, "a wave")) <= 3 * h**2 / 2 + 1e-12


def test_a_bound_on_the_slope_is_not_the_constant_of_the_descent_lemma():
    f = cl.Objective(lambda x: np.sqrt(x @ x + 1e-4))
    assert f(0.1) == approx(0.1005, abs=1e-4)
    assert f(0) + 0.1**2 / 2 == approx(0.015)
    assert f.hessian(0).item() == approx(100, rel=1e-2)


@pytest.mark.parametrize(
    ("f", "x", "words"),
    [
        (problems.two_wells(), (1, 0), "strict local"),
        (problems.two_wells(), (-1.5, 0), "strict local"),
        (problems.two_wells(), (0, 0), "but not a minimiser"),
        (problems.two_wells(), (1, 0.1), "not stationary"),
        (shelf(), (0, 0), "cannot decide"),
        (crossed_valleys(), (0, 0), "cannot decide"),
    ],
)
def test_the_optimality_conditions(f, x, words):
    assert words in local_verdict(f, x)


@given(seeds)
def test_a_quadratics_gap_is_half_its_squared_error(seed):
    rng = np.random.default_rng(seed)
    C, z, x = rng.standard_normal((9, 3)), rng.standard_normal(9), rng.standard_normal(3)
    f, best = problems.Quadratic(C.T @ C, C.T @ z), np.linalg.lstsq(C, z, rcond=None)[0]
    assert f.gradient(x) == approx(C.T @ (C @ x - z))
    assert f(x) - f(best) == approx(f.errors(x) ** 2 / 2)
    assert theory.decrement(f, x) == approx(f.errors(x))


def test_the_inverse_of_a_two_by_two_matrix():
    for a, b, c, d in product(range(-2, 3), repeat=4):
        if det := a * d - b * c:
            assert np.linalg.inv([[a, b], [c, d]]) == approx(np.array([[d, -b], [-c, a]]) / det)


def test_the_two_by_two_rules_agree_with_the_eigenvalues():
    for a, b, d in product(range(-3, 4), repeat=3):
        verdict = local_verdict(problems.Quadratic([[a, b], [b, d]]), [0, 0])
        det = a * d - b * b
        assert ("strict" in verdict) == (a > 0 and det > 0)
        assert ("not a minimiser" not in verdict) == (min(a, d, det) >= 0)


def test_the_two_slips_with_two_by_two_matrices():
    (a, b), (c, d) = A = [[2, 1], [1, 3]]
    assert (np.linalg.det(A), a * b - c * d) == approx((5, -1))
    ridge = problems.Quadratic(np.diag([0, -1]))  # its first entry and determinant are both ≥ 0
    assert "not a minimiser" in local_verdict(ridge, [0, 0])


def test_a_quadratic_envelope_allows_every_second_step_to_stall():
    k = np.arange(9)
    errors = 0.5 ** (4 ** ((k + 1) // 2))
    assert errors[:5].tolist() == [2**-1, 2**-4, 2**-4, 2**-16, 2**-16]
    assert (errors <= 0.5 ** (2**k)).all()
    assert (errors[2::2] / errors[1::2] == 1).all()  # so the ratios are not even linear


def test_rosenbrocks_numbers():
    f = problems.rosenbrock()
    assert f([-1.2, 1]) == approx(24.2)
    assert f.gradient([-1.2, 1]) == approx([-215.6, -88])
    assert f.hessian([-1.2, 1]) == approx(np.array([[1330, 480], [480, 200]]))
    assert f.hessian([1, 1]) == approx(np.array([[802, -400], [-400, 200]]))
    assert np.linalg.eigvalsh(f.hessian([1, 1])) == approx([0.399361, 1001.60], rel=1e-5)
    assert np.linalg.cond(f.hessian([1, 1])) == approx(2508.01, abs=0.01)


@given(reals)
def test_where_rosenbrocks_hessian_is_positive_definite(x):
    below, above = (problems.rosenbrock().hessian([x, x**2 + lift]) for lift in (0.0049, 0.0051))
    assert np.linalg.eigvalsh(below)[0] > 0 > np.linalg.eigvalsh(above)[0]


def test_a_flat_function_fools_a_given_tolerance_but_not_the_default():
    flat = problems.Quadratic([[1e-8]])
    fooled = cl.minimize(flat, 100, "gradient-descent", tol=1e-5)
    assert (fooled.success, fooled.nit) == (True, 0)
    assert fooled.jac == approx([1e-6])
    assert not cl.minimize(flat, 100, "gradient-descent", step=1, max_iter=20).success
