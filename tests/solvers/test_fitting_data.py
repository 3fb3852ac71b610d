"""Fits that start badly, run away, or meet missing data; and fits to very many rows."""

import math

import numpy as np
import pytest
import scipy.optimize
from pytest import approx

import course_lib as cl

BOTH = pytest.mark.parametrize("method", ["lm", "gauss-newton"])
T = np.arange(6.0)
LINE = np.ma.masked_values([1.0, 3, -999, 7, 9, 11], -999)


@BOTH
@pytest.mark.parametrize("baseline", [[], [0]])
def test_a_dead_start_asks_for_another(method, baseline):
    t = np.linspace(400, 600, 41)
    y = 3 * np.exp(-(((t - 500) / 20) ** 2))

    def residuals(x):
        return x[0] * np.exp(-((t - x[1]) ** 2) / x[2] ** 2) + x[3:].sum() - y

    trace = cl.least_squares(residuals, [1, 1, 1, *baseline], method)
    assert trace.status is cl.Status.PLATEAU
    assert "another start" in trace.message


@BOTH
def test_a_parameter_that_is_never_used_is_no_plateau(method):
    trace = cl.least_squares(lambda x: x[0] - T, [0, 7], method)
    assert trace.success
    assert "rank 1" in trace.message


@pytest.mark.parametrize("given", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_a_fit_that_runs_away_is_no_success(seed, given):
    rng = np.random.default_rng(seed)
    t = np.geomspace(0.02, 1.1, 8) * 10 ** rng.uniform(-1, 2)
    z = 200 * t / (0.06 * t[-1] + t) + 8 * rng.normal(size=8)
    f = cl.problems.michaelis_menten(t, z)
    trace = cl.least_squares(f if given else f.given.fun, [1, 1], "gauss-newton", max_iter=200)
    assert not trace.success or np.abs(trace.x).max() < 1e4


@BOTH
@pytest.mark.parametrize("jac", [None, lambda x: np.column_stack([T**0, T])])
@pytest.mark.parametrize("sign", [1, -1])
def test_masked_data_are_left_out(method, jac, sign):
    signed = jac and (lambda x: sign * jac(x))
    trace = cl.least_squares(lambda x: sign * (x[0] + x[1] * T - LINE), [0, 0], method, signed)
    assert trace.success
    assert trace.x == approx([1, 2])


def test_a_residual_that_is_masked_by_leaving_the_domain_is_not_left_out():
    trace = cl.least_squares(lambda x: np.ma.log(x) + 5, 30)
    assert trace.x == approx([math.exp(-5)])


def test_masked_entries_are_refused_where_they_cannot_be_left_out():
    with pytest.raises(ValueError, match="NaN"):
        cl.solve(np.eye(6), LINE)


def test_nan_in_the_data_is_named():
    with pytest.raises(ValueError, match=r"residual 2 .* is nan\. Look for NaN .* data"):
        cl.least_squares(lambda x: x[0] + x[1] * T - LINE.filled(np.nan), [0, 0])
    with pytest.raises(ValueError, match="if f uses data, look for NaN"):
        cl.minimize(lambda x: np.sum((x[0] + x[1] * T - LINE.filled(np.nan)) ** 2), [0, 0])


def test_a_start_outside_the_domain_is_not_blamed_on_the_data():
    with pytest.raises(cl.DomainError, match=r"start -1 is outside the domain: residual 1 "):
        cl.least_squares(lambda x: [x[0], np.log(x[0])], -1)


@pytest.mark.parametrize("jac", [None, lambda x: [1 / math.sqrt(x[0]) ** 2]])
def test_an_error_from_math_means_outside_the_domain(jac):
    assert cl.least_squares(lambda x: math.log(x[0]) + 5, 30, jac=jac).x == approx([math.exp(-5)])
    trace = cl.least_squares(lambda x: math.log(x[0]) + 5, 30, "gauss-newton", jac)
    assert trace.status is cl.Status.LEFT_DOMAIN


def test_many_rows_take_two_evaluations_for_each_column():
    t = np.linspace(0, 10, 20_000)
    y = 2 * np.exp(-0.7 * t) + 0.3 + np.random.default_rng(0).normal(0, 0.05, t.size)

    def residuals(x):
        return x[0] * np.exp(-x[1] * t) + x[2] - y

    def jacobian(x):
        return np.column_stack([np.exp(-x[1] * t), -x[0] * t * np.exp(-x[1] * t), t**0])

    trace = cl.least_squares(residuals, [1, 1, 0])
    best = scipy.optimize.root(lambda x: residuals(x) @ jacobian(x), trace.x, tol=1e-14).x
    assert trace.success
    assert trace.x == approx(best, rel=1e-7)
    assert trace.nfev <= trace.njev * (2 * 3 + 4)


@pytest.mark.parametrize("spoil", [lambda r: r.astype(np.float32), lambda r: (r + 1e8) - 1e8])
def test_many_noisy_rows_fall_back_on_careful_differences(spoil):
    t = np.linspace(0, 4, 3000)
    y = 2 * np.exp(-0.7 * t) + 0.01 * np.sin(40 * t)
    exact, noisy = (
        cl.least_squares(lambda x, wrap=wrap: wrap(x[0] * np.exp(-x[1] * t) - y), [1, 1])
        for wrap in (np.asarray, spoil)
    )
    assert noisy.success
    assert noisy.x == approx(exact.x, rel=1e-5)
