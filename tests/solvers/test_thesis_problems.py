"""The verdicts on the kinds of problem that students bring."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.distance import pdist

import course_lib as cl

QUASI_NEWTON = pytest.mark.parametrize("method", ["bfgs", "l-bfgs"])


def raw_years(rng):
    years, Z = rng.integers(2000, 2021, 1000) * 1.0, rng.normal(size=(1000, 40))
    u = (years - 2010) / 10
    y = u**2 + u**3 + Z @ rng.normal(size=40) + 0.1 * rng.normal(size=1000)
    return np.column_stack([np.vander(years, 4), Z]), y, np.column_stack([np.vander(u, 4), Z])


def nearly_equal_columns(rng):
    X, z = rng.normal(size=(400, 40)) * np.logspace(0, -1, 40), rng.normal(size=400)
    X[:, 1] = X[:, 0] + 1e-7 * z
    return X, X.sum(axis=1) + z + 0.1 * rng.normal(size=400), np.column_stack([z, X[:, 1:]])


@pytest.mark.parametrize("data", [raw_years, nearly_equal_columns])
@pytest.mark.parametrize("seed", range(4))
def test_a_regression_with_correlated_columns_succeeds_only_at_its_least_value(data, seed):
    X, y, same_span = data(np.random.default_rng(seed))
    least = np.linalg.lstsq(same_span, y)[1][0] / len(y)
    trace = cl.minimize(
        lambda b: np.mean((X @ b - y) ** 2), np.zeros(X.shape[1]),
        jac=lambda b: 2 * X.T @ (X @ b - y) / len(y),
    )  # fmt: skip
    assert not trace.success or trace.fun == approx(least, rel=1e-5)


@QUASI_NEWTON
@pytest.mark.parametrize("seed", [1, 7])
def test_a_cluster_that_is_free_to_turn_ends_promptly(method, seed):
    def lennard_jones(x):
        attraction = pdist(x.reshape(-1, 3)) ** -6
        return 4 * np.sum(attraction**2 - attraction)

    start = np.array([0, 0, 0, 0, 0, 1.1, 0, 0, 2.2]) + np.random.default_rng(seed).normal(
        0, 0.1, 9
    )
    trace = cl.minimize(lennard_jones, start, method)
    assert trace.success
    assert trace.fun == approx(-3)  # a triangle
    assert trace.nfev < 6000


@QUASI_NEWTON
@pytest.mark.parametrize(
    ("outside", "words"), [(1e10, "return inf"), (np.inf, "edge of f's domain")]
)
def test_an_answer_on_a_bound_is_named_promptly(method, outside, words):
    trace = cl.minimize(
        lambda x: outside if x[1] < 0 else (x[0] - 1) ** 2 + (x[1] + 1) ** 2, [0, 1], method
    )
    assert not trace.success
    assert words in trace.message
    assert trace.nit < 50


@pytest.mark.parametrize("start", [1e-9, 1e-14, 1e-300])
def test_a_start_that_is_almost_an_answer_at_zero(start):
    assert cl.minimize(lambda x: np.cosh(x).sum(), [start, -start]).success


@pytest.mark.parametrize("method", ["bfgs", "l-bfgs", "trust-region"])
@pytest.mark.parametrize("noise", [0.1, 1e-4])
def test_a_random_function_is_named(method, noise):
    rng = np.random.default_rng(0)
    trace = cl.minimize(lambda x: np.sum((x - 3) ** 2) + noise * rng.normal(), [0, 1], method)
    assert trace.status is cl.Status.NOISE
    assert "fixed seed" in trace.message


@pytest.mark.parametrize("method", ["bfgs", "l-bfgs", "newton", "trust-region"])
def test_a_dead_start_is_named_although_one_variable_is_fitted(method):
    t = np.arange(1980, 2020.0)
    y = 50 / (1 + np.exp(-0.2 * (t - 2000))) + np.random.default_rng(0).normal(size=40)
    models = {
        (1, 1, 1): lambda p: p[0] / (1 + np.exp(-p[1] * (t - p[2]))),
        (1, 1, 1, 0): lambda p: p[0] * np.exp(-(((t - p[1]) / p[2]) ** 2)) + p[3],
    }
    for start, model in models.items():
        trace = cl.minimize(lambda p, model=model: np.sum((model(p) - y) ** 2), start, method)
        assert trace.fun <= np.sum((y - y.mean()) ** 2) * (1 + 1e-9)
        assert "another start" in trace.message
        assert trace.nit < 50


@QUASI_NEWTON
def test_a_penalty_that_is_not_active_spoils_no_success(method):
    trace = cl.minimize(lambda x: 1 + (x[0] - 1) ** 2 + max(x[1] - 5, 0) ** 2, [0, 0], method)
    assert trace.success
    assert "x[1] has no effect" in trace.message


@pytest.mark.parametrize("n", [100, 1000])
def test_a_large_problem_in_huge_units_succeeds_at_its_stall(n):
    weights = 1e12 * np.linspace(1, 10, n)
    trace = cl.minimize(
        lambda x: weights @ (np.exp(x) - 3 * x), np.zeros(n), "l-bfgs",
        lambda x: weights * (np.exp(x) - 3),
    )  # fmt: skip
    assert trace.success
    assert trace.x == approx(np.log(3), rel=1e-6)


@pytest.mark.parametrize("offset", [1e6, 1e20])
def test_an_exact_gradient_leads_on_where_a_constant_hides_f(offset):
    weights = np.array([1, 30])
    trace = cl.minimize(
        lambda x: offset + weights @ x**2, [1e3, 1e3], "gradient-descent", lambda x: 2 * weights * x
    )
    assert trace.success
    assert trace.x == approx([0, 0], abs=1e-6)
