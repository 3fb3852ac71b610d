import math

import numpy as np
import pytest
import scipy.optimize
from numpy import exp
from numpy.testing import assert_allclose, assert_array_equal

import course_lib as cl
from course_lib.core.status import Status
from course_lib.solvers.catalogue import Family, names

pytestmark = pytest.mark.filterwarnings("error")

T = np.linspace(0, 4, 20)
Y = 2 * exp(-0.7 * T) + 0.01 * np.random.default_rng(0).normal(size=T.size)


def decay(x):
    return x[0] * exp(-x[1] * T) - Y


def decay_jacobian(x):
    return np.column_stack([exp(-x[1] * T), -x[0] * T * exp(-x[1] * T)])


@pytest.fixture(scope="module")
def answer():
    return scipy.optimize.root(lambda x: decay(x) @ decay_jacobian(x), [2, 0.7], tol=1e-13).x


@pytest.mark.parametrize(
    ("fun", "x0", "expected"),
    [
        (lambda x: x - 7, 1e-12, 7),
        (lambda x: x - 7, 1e-300, 7),
        (lambda x: x - 7, 0, 7),
        (lambda x: x - 7, 1e100, 7),
        (lambda x: x - 1e20, 1, 1e20),
        (lambda x: x - 1e-20, 1, 1e-20),
        (lambda x: [x[0] - 7, x[0]], 1e-20, 3.5),
        (lambda x: [x[0] - 1, 1e12], 5, 1),
        (lambda x: [1e-20 * x[0] - 1, x[1] - 1], [1, 2], [1e20, 1]),
        (lambda x: [x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2], [1, 1], [1e6, 2e-6]),
        (lambda x: 1e-12 * (exp(x) - 2), 40, math.log(2)),
        (lambda x: np.log(x) + 5, 30, exp(-5)),
        (lambda x: np.sqrt(x - 1) - 1e-2, 3, 1.0001),
        (lambda x: math.log(x[0] - 1), 1.000001, 2),
        (lambda x: [x[0] - 2, np.log(x[0] - 1)] if x[0] > 1 else np.inf, 1.000001, 2),
    ],
)
def test_awkward_scales_and_domains(fun, x0, expected):
    trace = cl.least_squares(fun, x0)
    assert trace.success
    assert_allclose(trace.x, expected, rtol=2e-8)
    assert "finite differences" in trace.message


@pytest.mark.parametrize("x0", [(1, 1), (0, 0), (1e-12, 1e-12), (1e-12, 1), (1e12, 1)])
@pytest.mark.parametrize("factor", [1e-30, 1, 1e30])
def test_a_fit_from_any_size_of_start(answer, x0, factor):
    trace = cl.least_squares(lambda x: factor * decay(x), x0)
    assert trace.success
    assert_allclose(trace.x, answer, rtol=1e-7)


@pytest.mark.parametrize(
    ("fun", "x", "slope"),
    [
        (lambda x: exp(1e9 * x), 1e-9, 1e9 * math.e),
        (lambda x: exp(x) - 1, 1e-14, 1),
        (lambda x: exp(-((x - 1e9) ** 2)), 1e9 + 1, -2 / math.e),
        (lambda x: np.log(x - 1), 1 + 2**-20, 2**20),
    ],
)
def test_differences_find_the_scale_of_each_parameter(fun, x, slope):
    assert_allclose(cl.problems.SumOfSquares(fun).jacobian(x), slope, rtol=1e-9)


@pytest.mark.parametrize("method", ["lm", "gauss-newton"])
@pytest.mark.parametrize("tol", [1e-2, 1e-5, 1e-8])
def test_the_stated_test_holds_at_x(method, tol):
    trace = cl.least_squares(decay, [1, 1], method, tol=tol)
    r, J = decay(trace.x), decay_jacobian(trace.x)
    d = np.linalg.lstsq(J, -r)[0]
    assert trace.success
    if f"each xᵢ by at most {tol:.2g}" in trace.message:
        assert (np.abs(d) <= tol * np.abs(trace.x)).all()
    else:
        assert f"r by at most {tol:.2g}" in trace.message
        assert np.linalg.norm(J @ d) <= tol * np.linalg.norm(r)


@pytest.mark.parametrize("jac", [None, decay_jacobian])
@pytest.mark.parametrize(
    "noisy", [lambda x: (decay(x) + 1e8) - 1e8, lambda x: decay(x).astype(np.float32)]
)
def test_rounding_noise_does_not_turn_a_right_fit_into_a_failure(answer, noisy, jac):
    trace = cl.least_squares(noisy, [1, 1], jac=jac)
    assert trace.success
    assert "Check" not in trace.message
    assert_allclose(trace.x, answer, rtol=1e-5)


def powell(x):
    a, b, c, d = x
    return [a + 10 * b, 5**0.5 * (c - d), (b - 2 * c) ** 2, 10**0.5 * (a - d) ** 2]


@pytest.mark.parametrize(
    ("fun", "x0", "expected"),
    [
        (lambda x: x, [1, 2], 0),
        (lambda x: exp(x) - 1, 1, 0),
        (lambda x: np.polyval(x, T) - 0.3 * T, [1, 1, 1], [0, 0.3, 0]),
        (powell, [3, -1, 0, 1], 0),
        (lambda x: [x[0] - 1, x[0] + 1], 5, 0),
        (lambda x: x**2 + 1, 1, 0),  # J vanishes at the answer, and r does not
        (lambda x: [x[0] + 1, -2 * x[0] ** 2 + x[0] - 1], 1, 0),  # repels Gauss–Newton
    ],
)
def test_answers_with_zeros(fun, x0, expected):
    trace = cl.least_squares(fun, x0)
    assert trace.success
    assert_allclose(trace.x, expected, atol=1e-6)


def test_a_minimum_at_which_the_jacobian_is_singular():
    i = np.arange(1, 11)  # Jennrich and Sampson's problem
    trace = cl.least_squares(lambda x: 2 + 2 * i - exp(i * x[0]) - exp(i * x[1]), [0.3, 0.4])
    assert trace.success
    assert_allclose(trace.x, 0.2578, atol=5e-5)


def test_redundant_parameters_are_fitted_and_reported(answer):
    trace = cl.least_squares(lambda x: decay([x[0] * exp(x[2]), x[1]]), [1, 2, 0.3])
    assert trace.success
    assert "rank 2" in trace.message
    assert_allclose([trace.x[0] * exp(trace.x[2]), trace.x[1]], answer, rtol=1e-7)


@pytest.mark.parametrize("jac", [None, lambda x: 2 * x])
def test_fewer_residuals_than_unknowns(jac):
    trace = cl.least_squares(lambda x: x @ x - 1, [1, 2, 3], jac=jac)
    assert trace.success
    assert trace.x @ trace.x == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize("fun", [lambda x: x, lambda x: x**2 - 1])
def test_a_stationary_start_is_called_no_more_than_that(fun):
    trace = cl.least_squares(fun, 0)
    assert (trace.success, trace.nit) == (True, 0)
    assert "stationary point" in trace.message


@pytest.mark.parametrize(
    "fun", [lambda x: 1 + exp(-x), lambda x: np.sqrt(x) + 1, lambda x: np.where(x > 2, x, np.nan)]
)
def test_no_success_without_a_stationary_point(fun):
    trace = cl.least_squares(fun, 3)
    assert not trace.success
    assert trace.fun == trace["fun"].min() < trace["fun"][0]


@pytest.mark.parametrize(
    "spoil",
    [np.negative, np.zeros_like, lambda J: J * [1, 0], lambda J: J + 0.1, lambda J: 1e20 * J],
)
def test_a_wrong_jacobian_fails_and_is_named(spoil):
    trace = cl.least_squares(decay, [1, 1], jac=lambda x: spoil(decay_jacobian(x)), max_iter=100)
    assert not trace.success
    assert "Check the Jacobian" in trace.message


def test_a_wrong_jacobian_is_named_even_if_it_finds_the_answer(answer):
    trace = cl.least_squares(decay, [1, 1], jac=lambda x: 2 * decay_jacobian(x))
    assert trace.success
    assert "Check the Jacobian" in trace.message
    assert_allclose(trace.x, answer, rtol=2e-8)


def test_a_wrong_jacobian_is_told_apart_from_the_limit_of_floating_point():
    trace = cl.least_squares(lambda x: x, [1, 2], jac=lambda x: -np.eye(2))
    assert trace.status is Status.WRONG_GRADIENT


@pytest.mark.parametrize("method", names(Family.RESIDUALS))
class TestEveryMethod:
    @pytest.mark.parametrize(
        ("fun", "x0", "expected"),
        [
            (lambda x: x - 7, 1e-12, 7),
            (lambda x: 1e-6 * (x - 1), [5, -3], 1),
            (lambda x: 1e6 * (x - 1), [5, -3], 1),
            (lambda x: [x[0] - 1, 3 * (x[1] - 1), 1e6], (5, -3), 1),
        ],
    )
    def test_it_succeeds_only_at_the_answer(self, method, fun, x0, expected):
        trace = cl.least_squares(fun, x0, method, max_iter=30)
        # Shrinking steps are slow, and the Kalman filter's finite prior biases it.
        assert trace.success or method in ("incremental-gradient", "kalman")
        assert not trace.success or trace.x == pytest.approx(expected, rel=1e-7)

    def test_a_start_at_the_answer_and_no_steps_allowed(self, method):
        assert cl.least_squares(lambda x: x - 2, [2, 2], method, max_iter=0).success
        trace = cl.least_squares(lambda x: x - 2, [5, 3], method, max_iter=0)
        assert (trace.status, trace.x.tolist()) == (Status.MAX_ITER, [5, 3])

    def test_a_wrong_jacobian_is_named(self, method):
        try:
            trace = cl.least_squares(lambda x: x, [1, 2], method, lambda x: -np.eye(2), max_iter=9)
        except ValueError as refusal:
            words = str(refusal)
        else:
            words = trace.message
            assert not trace.success
        assert "check the jacobian" in words.lower()

    def test_a_jacobian_too_large_for_memory_is_refused(self, method):
        with pytest.raises(ValueError, match="l-bfgs"):
            cl.least_squares(lambda x: x - 1, np.zeros(10**6), method)


@pytest.mark.parametrize("max_iter", [0, 2])
def test_the_limit_speaks_of_the_least_squares_test(max_iter):
    trace = cl.least_squares(decay, [1, 1], jac=decay_jacobian, max_iter=max_iter)
    assert (trace.status, trace.nit) == (Status.MAX_ITER, max_iter)
    assert "Gauss–Newton step would still" in trace.message
    assert "∇f" not in trace.message
    assert "Check" not in trace.message


@pytest.mark.parametrize(
    ("fun", "jac", "words"),
    [
        (decay, lambda x: decay_jacobian(x).T, r"\(20, 2\).*\(2, 20\)"),
        (lambda x: decay(x)[:, None], None, r"\(20,\).*\(20, 1\)"),
        (lambda x: decay(x)[: 20 if x[0] < 1.2 else 19], None, r"\(20,\).*\(19,\)"),
        (lambda x: x * np.nan, None, "outside the domain"),
        (decay, "exact", "must be a function"),
    ],
)
def test_refusals(fun, jac, words):
    with pytest.raises(ValueError, match=words):
        cl.least_squares(fun, [1, 1], jac=jac)


@pytest.mark.parametrize("given", [False, True])
def test_reused_buffers_change_nothing_and_every_call_is_counted(given):
    r, J, calls = np.empty(20), np.empty((20, 2)), []

    def fun(x):
        calls.append(1)
        r[:], x[:] = decay(x), np.nan
        return r

    def jac(x):
        J[:], x[:] = decay_jacobian(x), np.nan
        return J

    trace = cl.least_squares(fun, [0, 1], jac=jac if given else None)
    fresh = cl.least_squares(decay, [0, 1], jac=decay_jacobian if given else None)
    assert_array_equal(trace.xs, fresh.xs)
    assert trace.nfev == len(calls)
