"""The robust fit, and the small functions with several stationary points."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

import course_lib as cl
from course_lib import problems
from course_lib.problems.univariate import cosine_well, hyperbola, polynomial


@pytest.mark.parametrize(
    "f", [problems.newton_sharp_example(), hyperbola(), cosine_well(), polynomial([1, 2, 3, 4], "")]
)
@pytest.mark.parametrize("order", [1, 2, 3])
def test_derivatives_in_one_variable(f, order):
    x, h = np.array([-0.7, 0.2, 0.9]), 1e-6
    slope = (f.derivative(x + h, order - 1) - f.derivative(x - h, order - 1)) / (2 * h)
    assert_allclose(f.derivative(x, order), slope, rtol=1e-6)


@pytest.mark.parametrize(
    "f",
    [
        problems.twin_wells(),
        problems.himmelblau(),
        problems.cauchy_loss([[1, 2], [3, -1], [0, 1]], [1, 0, 4], 1.5),
    ],
)
def test_derivatives_in_two_variables(f):
    x = np.array([0.7, -1.3])
    assert_allclose(f.gradient(x), cl.Objective(f.fun).gradient(x), rtol=1e-6)
    assert_allclose(f.hessian(x), cl.Objective(f.fun, f.jac).hessian(x), rtol=1e-6, atol=1e-8)


def test_the_robust_fit_agrees_with_scipy():
    A, b = problems.fitness_club()
    assert (A[0].tolist(), b[0], len(b)) == ([1, 0.12], 60, 20)
    start = np.linalg.lstsq(A, b)[0]
    theirs = least_squares(lambda x: A @ x - b, start, loss="cauchy", f_scale=20, ftol=1e-14)
    ours = cl.minimize(problems.cauchy_loss(A, b, 20), start, "trust-region", tol=1e-10)
    assert_allclose(ours.x, theirs.x, rtol=1e-4)
    assert ours.fun == pytest.approx(theirs.cost / 20**2)


def test_the_cauchy_loss_refuses_bad_data():
    with pytest.raises(ValueError, match="shape"):
        problems.cauchy_loss(np.eye(2), [1, 2, 3], 1)
    with pytest.raises(ValueError, match="scale"):
        problems.cauchy_loss(np.eye(2), [1, 2], 0)
