import numpy as np
import pytest
from pytest import approx
from scipy.optimize import rosen, rosen_der

import course_lib as cl

START = [-1.2, 1]
GRADIENT, HESSIAN = np.array([-215.6, -88]), np.array([[1330, 480], [480, 200]])


@pytest.mark.parametrize("jac", [None, rosen_der])
def test_missing_derivatives_come_from_differences(jac):
    f = cl.Objective(rosen, jac)
    assert f.gradient(START) == approx(GRADIENT, rel=1e-8)
    assert f.hessian(START) == approx(HESSIAN, rel=1e-5)


def test_differences_work_beside_the_edge_of_the_domain():
    f = cl.Objective(cl.problems.negative_log())
    with np.errstate(invalid="ignore"):
        assert f.gradient(1e-6) == approx([-1e6], rel=1e-4)


def test_multiples_sums_and_substitutions_follow_the_chain_rule(rosenbrock):
    S, shift = np.array([[1, 2, 0], [0, 3, 1]]), np.array([-4.2, -3])
    f = (np.float64(2) * rosenbrock + rosenbrock).substitute(S, shift)
    assert f([1, 1, 1]) == approx(3 * 24.2)
    assert f.gradient([1, 1, 1]) == approx(3 * S.T @ GRADIENT)
    assert f.hessian([1, 1, 1]) == approx(3 * S.T @ HESSIAN @ S)


def test_a_function_may_overwrite_its_argument():
    def greedy(x):
        x -= 3
        return x @ x

    assert cl.minimize(greedy, [0, 0]).x == approx([3, 3])


def test_jac_true_means_that_fun_returns_a_pair_as_in_scipy(rosenbrock):
    calls = []
    paired = cl.minimize(lambda x: calls.append(1) or (rosen(x), rosen_der(x)), START, jac=True)
    separate = cl.minimize(rosenbrock, START)
    assert np.array_equal(paired.xs, separate.xs)
    assert len(calls) == separate.nfev + 2  # the closing examination wants only two gradients


def test_an_objective_takes_jac_true_too():
    f = cl.Objective(lambda x: (rosen(x), rosen_der(x)), jac=True)
    assert f(START) == approx(24.2)
    assert f.gradient(START) == approx(GRADIENT)
    assert f.hessian(START) == approx(HESSIAN)


@pytest.mark.parametrize("unit", [1e-12, 1e-8, 1e-3, 1, 1e4, 1e8, 1e12])
@pytest.mark.parametrize("z", [0, 1e-3, 2])
@pytest.mark.parametrize("given", [False, True])
def test_the_step_of_differences_follows_each_variables_unit(unit, z, given):
    units = np.array([unit, 1])
    jac = (lambda x: np.exp(x / units) / units) if given else None
    f, x = cl.Objective(lambda x: np.exp(x / units).sum(), jac), z * units
    assert f.gradient(x) * units == approx(np.full(2, np.exp(z)), rel=1e-4)
    assert f.hessian(x) * np.outer(units, units) == approx(np.exp(z) * np.eye(2), abs=1e-3)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: cl.Objective(3.0), "`fun` must be a function"),
        (lambda: cl.Objective(rosen, jac=GRADIENT), "`jac` must be a function"),
        (lambda: cl.Objective(lambda x: None)(START), "`return` missing"),
        (lambda: cl.Objective(lambda x: x)(START), r"one number.*\(2,\)"),
        (lambda: cl.Objective(lambda x: 1j)(START), "real numbers"),
        (lambda: cl.Objective(rosen, size=3)(START), r"\(3,\).*\(2,\)"),
        (lambda: cl.Objective(rosen, hess=rosen_der).hessian(START), r"\(2, 2\).*\(2,\)"),
        (lambda: -1 * cl.Objective(rosen), "positive"),
        (lambda: cl.minimize(rosen, START, jac=True), r"pair \(value, gradient\)"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(ValueError, match=words):
        make()
