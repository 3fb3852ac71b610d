"""Inputs on which solvers commonly go wrong, tried on every method that they can touch."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import rosen

import course_lib as cl
from course_lib.solvers.catalogue import METHODS, Family, Needs, names

EVERY = pytest.mark.parametrize("method", names(Family.GENERAL))


def bowl(scale=1.0, offset=0.0, weights=(1, 1), centre=1.0):
    w = scale * np.array(weights, dtype=float)
    return cl.Objective(
        lambda x: offset + w @ (x - centre) ** 2,
        lambda x: 2 * w * (x - centre),
        lambda x: np.diag(2 * w),
    )


def assert_inside(trace, answer):
    """Pure Newton takes its step whatever f does there, so it can only say that it left."""
    if trace.method == "pure-newton":
        assert trace.status is cl.Status.LEFT_DOMAIN
        assert np.isfinite(trace.fun)
    else:
        assert trace.success
        assert trace.x == approx([answer], rel=1e-5)


@EVERY
def test_infinity_outside_the_domain(method):
    trace = cl.minimize(lambda x: 10 * x[0] - np.log(x[0]) if x[0] > 0 else np.inf, 0.5, method)
    assert_inside(trace, 0.1)


@EVERY
def test_nan_outside_the_domain_shows_no_warning(method):
    trace = cl.minimize(lambda x: x - np.log(x), 30, method, jac=lambda x: 1 - 1 / x)
    assert_inside(trace, 1)


@EVERY
def test_a_start_where_f_is_not_finite_is_refused(method):
    with pytest.raises(cl.DomainError, match="outside the domain"):
        cl.minimize(lambda x: np.nan, [1, 2], method, jac=np.zeros_like)


@EVERY
@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_a_tiny_or_huge_function_never_succeeds_in_the_wrong_place(method, scale):
    trace = cl.minimize(bowl(scale), [5, -3], method)
    assert trace.nit > 0
    assert not trace.success or trace.x == approx([1, 1], abs=1e-4)
    if (method, scale) == ("damped-newton", 1e12):  # its steps have local length below 1
        assert "scale f down" in trace.message
    else:
        assert trace.success


@EVERY
def test_a_large_offset(method):
    trace = cl.minimize(bowl(offset=1e12, weights=(1, 10)), [5, -3], method)
    assert trace.success
    assert trace.x == approx([1, 1], abs=1e-5)


@EVERY
def test_a_gradient_that_reuses_its_buffer(method):
    f, buffer = bowl(weights=(1, 10)), np.empty(2)

    def jac(x):
        buffer[:] = f.gradient(x)
        return buffer

    reusing, fresh = cl.minimize(f, [5, -3], method, jac=jac), cl.minimize(f, [5, -3], method)
    assert np.array_equal(reusing.xs, fresh.xs)
    assert np.array_equal(reusing["grad"], fresh["grad"])


@EVERY
def test_a_wrong_gradient_is_named(method):
    trace = cl.minimize(bowl(centre=0), [1, 2], method, jac=lambda x: -2 * x)
    assert not trace.success
    assert "cl.check_derivatives" in trace.message
    assert trace.x.tolist() == [1, 2]


@EVERY
@pytest.mark.parametrize("slip", [[1, 0], [0.01, 0]], ids=["large", "small"])
def test_a_gradient_that_vanishes_in_the_wrong_place_is_no_success(method, slip):
    f = bowl(weights=(1, 10))
    trace = cl.minimize(f, [5, -3], method, jac=lambda x: f.gradient(x) + slip)
    assert not trace.success
    assert "Check the gradient" in trace.message


@EVERY
def test_the_limit_of_floating_point_is_not_blamed_on_the_gradient(method):
    w = np.array([np.pi, np.e])
    f = cl.Objective(
        lambda x: np.sum(np.exp(x) - w * x) + 0.3 * (x[0] - x[1]) ** 2,
        lambda x: np.exp(x) - w + 0.6 * (x[0] - x[1]) * np.array([1, -1]),
        lambda x: np.diag(np.exp(x)) + 0.6 * np.array([[1, -1], [-1, 1]]),
    )
    trace = cl.minimize(f, [0, 2], method, tol=0, max_iter=5000)
    assert np.abs(trace.jac).max() < 1e-6
    if trace.success:
        assert not trace.jac.any()
    else:
        assert trace.status is cl.Status.PRECISION
        assert "floating point" in trace.message
        assert "Check" not in trace.message


@EVERY
def test_no_derivatives_given(method):
    slow = method in ("gradient-descent", "scaled-descent", "heavy-ball", "nesterov")
    trace = cl.minimize(bowl(weights=(1, 10)).fun if slow else rosen, [-1.2, 1], method)
    assert trace.success
    assert trace.x == approx([1, 1], abs=1e-5)
    assert "finite differences" in trace.message


@EVERY
@pytest.mark.parametrize(
    "start", [[2, 3], (2, 3), np.array([2, 3]), np.float32([2, 3]), np.broadcast_to(2.0, 2), 2]
)
def test_any_kind_of_start(method, start):
    before = np.copy(start)
    trace = cl.minimize(lambda x: np.sum((x - 0.5) ** 2), start, method)
    assert trace.x == approx(np.full(np.size(start), 0.5), abs=1e-5)
    assert np.array_equal(start, before)


@EVERY
def test_wrong_shapes_are_refused_with_both_shapes(method):
    with pytest.raises(ValueError, match=r"\(2,\).*\(2, 1\)"):
        cl.minimize(bowl(), [[1], [2]], method)
    with pytest.raises(ValueError, match=r"\(2,\).*\(2, 1\)"):
        cl.minimize(bowl(), [1, 2], method, jac=lambda x: x[:, None])
    with pytest.raises(ValueError, match=r"\(2,\).*\(3,\)"):
        cl.minimize(bowl(), [1, 2], method, jac=lambda x: np.ones(3))


@EVERY
def test_a_start_at_the_optimum(method):
    trace = cl.minimize(bowl(centre=2), [2, 2], method)
    assert (trace.success, trace.nit) == (True, 0)


@EVERY
def test_a_start_where_f_is_zero(method):
    assert cl.minimize(lambda x: x**2 - 9, 3, method).x == approx([0], abs=1e-5)


@EVERY
def test_a_start_at_a_maximum_is_called_stationary_only(method):
    trace = cl.minimize(lambda x: (x**2 - 1) ** 2, 0, method)
    assert "stationary point" in trace.message
    assert "minim" not in trace.message


@EVERY
def test_a_function_that_is_unbounded_below_fails(method):
    trace = cl.minimize(lambda x: -x, 0, method, jac=lambda x: -1, hess=lambda x: 0)
    assert not trace.success
    assert np.isfinite(trace.xs).all()
    assert trace.nfev < 5000


@pytest.mark.parametrize("method", ["gradient-descent", "heavy-ball", "nesterov", "newton"])
def test_too_long_a_step_diverges_and_stays_plottable(method):
    trace = cl.minimize(bowl(), [5, -3], method, step=3.5)
    assert trace.status is cl.Status.DIVERGED
    assert "too long" in trace.message
    assert np.isfinite(trace.xs).all()
    assert trace.x.tolist() == [5, -3]


@EVERY
def test_no_steps_allowed(method):
    trace = cl.minimize(bowl(), [5, -3], method, max_iter=0)
    assert (trace.status, trace.xs.tolist()) == (cl.Status.MAX_ITER, [[5, -3]])


@pytest.mark.parametrize(
    "method", [name for name, r in METHODS.items() if r.needs is not Needs.VECTORS]
)
def test_a_problem_too_large_for_a_dense_matrix_is_refused_before_any_work(method):
    with pytest.raises(ValueError, match="l-bfgs"):
        cl.minimize(lambda x: pytest.fail("evaluated"), np.ones(10**6), method)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "bgfs"}, "Did you mean 'bfgs'"),
        ({"method": "long-step"}, "cl.linear_programme"),
        ({"method": "lm"}, "cl.least_squares"),
        ({"maxiter": 5}, "Did you mean 'max_iter'"),
        ({"method": "gradient-descent", "stepp": 1}, "Did you mean 'step'"),
        ({"method": "gradient-descent", "step": -1}, "`step`.*positive"),
        ({"tol": -1}, "tol must be"),
        ({"max_iter": 2.5}, "max_iter must be a whole number"),
        ({"x0": [1, np.nan]}, "x0 must be finite"),
        ({"x0": "1, 2"}, "x0 must consist of real numbers"),
        ({"x0": []}, "x0 must be a vector"),
        ({"method": "newton", "hess": lambda x: [[1, 2], [0, 1]]}, "not symmetric"),
    ],
)
def test_refusals_say_what_to_change(arguments, words):
    with pytest.raises(ValueError, match=words):
        cl.minimize(**{"fun": bowl(), "x0": [5, -3]} | arguments)
