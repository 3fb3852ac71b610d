"""Newton's method: the worked numbers of its lecture, and the inequalities proved there."""

from fractions import Fraction
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.linalg import norm
from numpy.testing import assert_allclose

import course_lib as cl
from course_lib import methods, problems, theory
from course_lib.problems.univariate import hyperbola, polynomial

seeds = st.integers(0, 10**6)


def symmetric(rng, n):
    B = rng.standard_normal((n, n))
    return B + B.T


def pure(f, x, steps):
    return cl.minimize(f, x, "pure-newton", tol=0, max_iter=steps)


def test_both_root_finders_in_exact_fractions():
    newton = methods.newton_root(lambda x: x * x - 2, lambda x: 2 * x, Fraction(1))
    secant = methods.secant_root(lambda x: x * x - 2, Fraction(1), Fraction(2))
    assert " ".join(map(str, islice(newton, 5))) == "1 3/2 17/12 577/408 665857/470832"
    assert " ".join(map(str, islice(secant, 6))) == "1 2 4/3 7/5 58/41 816/577"


def test_the_secant_method_has_the_golden_order():
    xs = list(islice(methods.secant_root(lambda x: x * x - 2, Fraction(1), Fraction(2)), 13))
    before, last = (np.log(float(abs(x * x - 2))) for x in xs[-2:])
    assert last / before == pytest.approx((1 + 5**0.5) / 2, abs=0.01)


def test_the_secant_method_ends_on_a_level_line():
    assert list(methods.secant_root(lambda x: x * x - 2, -1, 1)) == [-1, 1]


def test_newton_solves_a_system_whose_jacobian_is_not_symmetric():
    iterates = methods.newton_root(
        lambda x: [x @ x - 2, x[0] - x[1]], lambda x: [2 * x, [1, -1]], np.array([2.0, 0.5])
    )
    assert_allclose(list(islice(iterates, 8))[-1], [1, 1])


@given(seeds)
def test_the_local_bound_holds_and_the_radius_suffices(seed):
    # ½xᵀAx + (M/6)Σ ±xᵢ³ has the Hessian A + M diag(±x), which is M-Lipschitz.
    rng = np.random.default_rng(seed)
    B, M, signs = rng.standard_normal((3, 3)), rng.uniform(0.1, 9), rng.choice([-1, 1], 3)
    A = B @ B.T + 0.1 * np.eye(3)
    f = cl.Objective(
        lambda x: x @ A @ x / 2 + M * signs @ x**3 / 6,
        lambda x: A @ x + M * signs * x**2 / 2,
        lambda x: A + M * np.diag(signs * x),
    )
    mu, u = np.linalg.eigvalsh(A)[0], rng.standard_normal(3)
    errors = norm(pure(f, 0.99 * theory.newton_radius(mu, M) * u / norm(u), 12).xs, axis=1)
    assert (errors[1:] <= theory.newton_error_bound(errors[:-1], mu, M) + 1e-13).all()
    assert errors[-1] < 1e-12


def test_the_radius_is_sharp():
    f = problems.newton_sharp_example()
    assert theory.newton_radius(1, 1) == 2 / 3
    assert_allclose(pure(f, 2 / 3, 3).xs[:, 0], [2 / 3, -2 / 3, 2 / 3, -2 / 3])
    errors = abs(pure(f, 0.66, 5).xs[:, 0])
    assert_allclose(errors[1:], theory.newton_error_bound(errors[:-1], 1, 1))
    assert cl.minimize(f, 0.66, "pure-newton").success
    assert cl.minimize(f, 0.67, "pure-newton").status is cl.Status.LEFT_DOMAIN


def test_the_bounds_at_their_edges():
    assert theory.newton_radius(2, 0) == np.inf
    assert theory.newton_error_bound([0, 1, 2, 3], 2, 1).tolist() == [0, 0.5, np.inf, np.inf]
    with pytest.raises(ValueError, match="negative"):
        theory.newton_error_bound(-1, 1, 1)
    with pytest.raises(ValueError, match="mu"):
        theory.newton_radius(0, 1)


def test_the_five_failures():
    assert_allclose(pure(hyperbola(), 1.1, 2).xs[:, 0], [1.1, -(1.1**3), 1.1**9])
    assert_allclose(pure(problems.linear_minus_log(), 3, 1).rejected, [-3])
    cycle = pure(polynomial([0, 2, -1, 0, 1 / 4], "f"), 0, 3)
    assert_allclose(cycle.xs[:, 0], [0, 1, 0, 1], atol=1e-12)
    assert abs(pure(polynomial([0, 0, -1 / 2, 0, 1 / 4], "f"), 0.1, 4).xs[-1, 0]) < 1e-12
    assert_allclose(pure(problems.quartic(), 1, 4).xs[:, 0], (2 / 3) ** np.arange(5))


def test_newton_on_rosenbrock():
    trace = pure(problems.rosenbrock(), [-1.2, 1], 6)
    path = [(-1.175281, 1.380674), (0.763115, -3.175034), (0.76343, 0.582825), (0.999995, 0.944027)]
    assert_allclose(trace.xs[1:5], path, atol=1e-6)
    assert_allclose(trace["fun"][1:6], [4.7319, 1411.85, 0.055966, 0.31319, 1.85e-11], rtol=2e-3)
    assert trace["grad_norm"][6] < 1e-8
    searched = cl.minimize(problems.rosenbrock(), [-1.2, 1], "newton", tol=1e-10)
    assert np.argmax(searched["grad_norm"] <= 1e-6) == 21


@given(seeds)
def test_the_iterates_are_affine_invariant(seed):
    rng = np.random.default_rng(seed)
    S, c = np.linalg.qr(rng.standard_normal((2, 2)))[0] * [0.2, 5], rng.standard_normal(2)
    f, x0 = problems.himmelblau(), np.array([1.5, 0.5])
    ys = pure(f.substitute(S, c), np.linalg.solve(S, x0 - c), 3).xs
    assert_allclose(ys @ S.T + c, pure(f, x0, 3).xs, atol=1e-7)


def test_a_shift_turns_an_uphill_step_round():
    f, x = problems.twin_wells(), [0, 0.5]
    g, H = f.gradient(x), f.hessian(x)
    assert -g @ np.linalg.solve(H, g) == pytest.approx(0.5625)
    assert_allclose(x - np.linalg.solve(H + np.eye(2), g), [0, 1])


def test_the_worked_modified_cholesky():
    L, D, E = methods.modified_cholesky([[1, 2], [2, 1]])
    assert_allclose([L[1, 0], *D, *E], [0.57735, 3.464102, 0.154701, 2.464102, 0.309401], atol=1e-6)


@given(seeds, st.integers(1, 7))
def test_modified_cholesky_factorises_with_bounded_factors(seed, n):
    H = symmetric(np.random.default_rng(seed), n)
    L, D, E = methods.modified_cholesky(H)
    assert_allclose(L * D @ L.T, H + np.diag(E), atol=1e-10)
    assert (D > 0).all()
    assert (E >= 0).all()
    assert (np.tril(L, -1) ** 2 * D).max() <= np.abs(H).max() * (1 + 1e-12)

    definite = H @ H + np.eye(n)
    L, D, E = methods.modified_cholesky(definite)
    assert not E.any()
    assert_allclose(L * np.sqrt(D), np.linalg.cholesky(definite), atol=1e-10)


@pytest.mark.parametrize("H", [[[1, 2], [0, 1]], [[1, 2]], [[np.nan]], [1, 2]])
def test_modified_cholesky_refuses_what_is_no_hessian(H):
    with pytest.raises(ValueError, match="H "):
        methods.modified_cholesky(H)


def test_modified_newton_descends_to_a_minimiser_from_beside_the_maximum():
    trace = cl.minimize(problems.himmelblau(), [0, -0.5], "modified-newton")
    assert trace.fun < 1e-12
    assert (np.diff(trace["fun"]) < 0).all()


def test_modified_newton_survives_a_zero_hessian_and_reports_an_infinite_one():
    f = polynomial([0, -1, 0, 0, 1 / 4], "x⁴/4 − x")
    assert_allclose(cl.minimize(f, 0, "modified-newton").x, [1], atol=1e-5)
    trace = cl.minimize(f, 0, "modified-newton", hess=lambda x: np.inf)
    assert trace.status is cl.Status.CURVATURE


@pytest.mark.parametrize(
    ("g", "tau", "sizes", "value"),
    [((1.8, 0.8), 2, (0.6, 0.8), -1.86), ((1, 0), 1, (0.5, 0.75**0.5), -0.75)],
)
def test_the_worked_trust_region_steps(g, tau, sizes, value):
    H, g = np.diag([1.0, -1.0]), np.array(g, dtype=float)
    p, shift = methods.trust_step(H, g, 1)
    assert_allclose([shift, *abs(p), g @ p + p @ H @ p / 2], [tau, *sizes, value])


@given(seeds)
def test_a_trust_step_beats_the_rest_of_the_ball_and_the_cauchy_bound(seed):
    rng = np.random.default_rng(seed)
    H, g, radius = symmetric(rng, 3), rng.standard_normal(3), rng.uniform(0.1, 3)
    others = rng.standard_normal((300, 3))
    others *= radius / np.maximum(norm(others, axis=1, keepdims=True), radius)
    steps = np.vstack([methods.trust_step(H, g, radius)[0], others])
    values = steps @ g + np.sum(steps @ H * steps, axis=1) / 2
    assert values[0] <= values[1:].min() + 1e-12
    assert -values[0] >= norm(g) * min(radius, norm(g) / norm(H, 2)) / 2
