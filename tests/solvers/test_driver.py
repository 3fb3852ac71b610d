"""Stopping, counting and recording, for the course's methods and for a student's own."""

from collections import Counter
from functools import partial

import numpy as np
import pytest
from pytest import approx

import course_lib as cl
from course_lib import problems
from course_lib.solvers import recorder
from course_lib.solvers.catalogue import Family, names

HALF_SQUARE = cl.Objective(lambda x: x @ x / 2, lambda x: x, lambda x: np.eye(x.size))


def halving(f, x):
    """Works in place, as a student's method may."""
    while True:
        yield cl.Step(x, f(x), f.gradient(x), size=abs(x[0]), doubled=2 * x)
        x /= 2


def test_a_method_of_ones_own_is_recorded_and_stopped():
    trace = cl.minimize(HALF_SQUARE, 8, halving, tol=1)
    assert (trace.method, trace.nit, trace.success) == ("halving", 3, True)
    assert trace.xs.tolist() == [[8], [4], [2], [1]]
    assert trace["fun"].tolist() == [32, 8, 2, 0.5]
    assert trace["size"].tolist() == trace["grad_norm"].tolist() == [8, 4, 2, 1]
    assert trace["doubled"].tolist() == [[16], [8], [4], [2]]
    with pytest.raises(KeyError, match="Did you mean 'size'"):
        trace["sise"]


def test_a_method_is_named_after_its_own_formula_or_update():
    def timid(H, s, y):
        return H

    for update, name in [
        (timid, "timid"),
        (partial(timid), "timid"),
        (cl.methods.dfp_update, "dfp"),
    ]:
        method = partial(cl.methods.quasi_newton, update=update)
        assert cl.minimize(HALF_SQUARE, 8, method).method == name


def test_without_recording_only_scalars_are_kept():
    trace = cl.minimize(HALF_SQUARE, 8, halving, tol=1, record=False)
    assert (trace.x.tolist(), trace["size"].tolist()) == ([1], [8, 4, 2, 1])
    assert "doubled" not in trace
    with pytest.raises(ValueError, match="record=True"):
        trace["x"]


def test_a_history_that_grows_too_large_is_stopped(monkeypatch):
    monkeypatch.setattr(recorder, "HISTORY_LIMIT", 10_000)
    with pytest.raises(ValueError, match="record=False"):
        cl.minimize(HALF_SQUARE, np.ones(100), halving)
    assert cl.minimize(HALF_SQUARE, np.ones(100), halving, record=False).success


def test_steps_are_immutable():
    step = cl.Step([1, 2], 3, [4, 5], H=np.eye(2))
    for array in (step.x, step.grad, step.extras["H"]):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(AttributeError):
        step.fun = 0


@pytest.mark.parametrize("method", names(Family.GENERAL))
def test_the_counts_are_the_calls_really_made(method):
    f, calls = problems.random_barrier(3), Counter()

    def counted(name, function):
        return lambda x: calls.update([name]) or function(x)

    functions = {"fun": f, "jac": f.gradient, "hess": f.hessian}
    spied = {name: counted(name, function) for name, function in functions.items()}
    trace = cl.minimize(x0=np.zeros(3), method=method.upper(), max_iter=4, **spied)
    assert (trace.nfev, trace.njev, trace.nhev) == (calls["fun"], calls["jac"], calls["hess"])


def test_newton_evaluates_each_iterate_once():
    trace = cl.minimize(problems.linear_minus_log(), 0.5, "newton")
    assert trace.njev == trace.nhev == trace.nit + 1
    assert trace.nfev == trace.nit + 3  # two values test the gradient at the end


def test_a_step_out_of_the_domain_is_reported_but_is_no_iterate():
    trace = cl.minimize(problems.linear_minus_log(), 3, "pure-newton")
    assert (trace.status, trace.xs.tolist()) == (cl.Status.LEFT_DOMAIN, [[3]])
    assert trace.rejected == approx([-3])
    assert "Step 1 left the domain" in trace.message


def test_a_failed_run_returns_its_best_point(rosenbrock):
    trace = cl.minimize(rosenbrock, [-1.2, 1], "pure-newton", max_iter=2)
    assert trace["fun"] == approx([24.2, 4.7319, 1411.85], rel=1e-5)
    assert trace.x == approx([-1.175281, 1.380674])
    assert trace.jac == approx(rosenbrock.gradient(trace.x))


def test_the_iterate_at_which_the_hessian_fails_is_kept():
    trace = cl.minimize(np.cos, 2, "damped-newton", jac=lambda x: -np.sin(x), hess=lambda x: -1)
    assert (trace.status, trace.xs.tolist()) == (cl.Status.CURVATURE, [[2]])


def test_an_unreachable_tolerance_ends_at_the_limit_of_precision():
    trace = cl.minimize(problems.random_barrier(5), np.zeros(5), "damped-newton", tol=1e-30)
    assert trace.status is cl.Status.PRECISION
    assert trace.nit < 100


def test_a_method_may_end_by_itself():
    trace = cl.minimize(HALF_SQUARE, 1, lambda f, x: iter([cl.Step(x, f(x), x)]))
    assert (trace.status, trace.success) == (cl.Status.METHOD_ENDED, False)


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (lambda f, x: x, "must be a generator"),
        (lambda f, x: iter([x]), "must yield Step"),
        (lambda f, x: iter([]), "without yielding"),
        (lambda f, x: iter([cl.Step(x / 2, 0, x)]), "yield the start itself"),
        (lambda f, x: iter([cl.Step(x, np.nan, x)]), "first Step contains NaN"),
        (lambda x: iter([]), "Cannot call"),
    ],
)
def test_slips_in_a_method_are_named(method, words):
    with pytest.raises(ValueError, match=words):
        cl.minimize(HALF_SQUARE, 1, method)
