"""The methods that take one residual at each step: their names, and when their runs end."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import course_lib as cl
from course_lib import methods, problems
from course_lib.core.status import Status
from course_lib.solvers.motion import PATIENCE

NAMES = {
    "incremental-gradient": methods.incremental_gradient,
    "recursive-least-squares": methods.recursive_least_squares,
    "kalman": methods.kalman_filter,
    "extended-kalman": methods.extended_kalman_filter,
}
LATE_NEWS = problems.linear_fit(np.ones((30, 1)), [0] * 15 + [1] * 15)
SOLVERS = [cl.least_squares, cl.minimize]


def still(f, x, *, extras):
    while True:
        yield cl.Step(x, f(x), f.gradient(x), **extras)


@pytest.mark.parametrize("name", NAMES)
def test_a_method_runs_under_its_name(name):
    by_name, by_code = (cl.least_squares(LATE_NEWS, 2, m, max_iter=3) for m in (name, NAMES[name]))
    assert by_name.method == by_code.method == name
    assert_array_equal(by_name.xs, by_code.xs)
    assert_array_equal(by_name["row"], [np.nan, 0, 1, 2])


@pytest.mark.parametrize("name", NAMES)
def test_a_method_asks_for_residuals(name):
    with pytest.raises(ValueError, match="needs residuals"):
        cl.minimize(lambda x: x @ x, [1, 1], NAMES[name])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", ["recursive-least-squares", "kalman", "extended-kalman"])
def test_a_filter_reads_on_past_rows_that_agree_with_it(solver, name):
    run = solver(LATE_NEWS, [0], name)
    assert run.nit == 30
    assert_allclose(run.x, 0.5, atol=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_so_does_the_incremental_gradient(solver):
    run = solver(LATE_NEWS, [0], "incremental-gradient", step=0.1, max_iter=30)
    assert_allclose(run.xs[-1], 1 - 0.9**15)


def test_a_filter_that_never_moves_ends_by_itself():
    run = cl.least_squares(LATE_NEWS, [0], "kalman", P0=0)
    assert (run.status, run.nit) == (Status.METHOD_ENDED, 30)


@pytest.mark.parametrize(("extras", "steps"), [({}, PATIENCE), ({"row": 0}, 31)])
def test_only_a_method_that_reports_its_row_is_given_a_whole_pass(extras, steps):
    run = cl.least_squares(LATE_NEWS, [0], still, extras=extras)
    assert (run.status, run.nit) == (Status.PRECISION, steps)


def test_a_row_means_nothing_without_residuals():
    flat = cl.Objective(lambda x: 1e20 + x @ x, lambda x: 2 * x)
    assert cl.minimize(flat, [1], still, extras={"row": 0}).nit == PATIENCE
