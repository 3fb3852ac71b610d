"""What keeps the methods from being lost on steep starts and badly scaled Hessians."""

import numpy as np
import pytest
from pytest import approx

import course_lib as cl
from course_lib.core.numerics.factorisations import descent_direction
from course_lib.methods import Line, close_wolfe, unit_wolfe
from course_lib.methods.gain_ratio import GainRatio

BOWL = cl.problems.Quadratic(np.diag([100.0, 300.0]))
X = np.array([3.0, 4.0])


@pytest.mark.parametrize("method", ["bfgs", "l-bfgs", "polak-ribiere"])
def test_a_steep_start_is_not_thrown_onto_a_plateau(method):
    """Jennrich and Sampson's function flattens out at 2020, and its least value is 124.362."""
    i = np.arange(1, 11)

    def residuals(x):
        return 2 + 2 * i - np.exp(np.outer(x, i)).sum(axis=0)

    def gradient(x):
        return -2 * (i * np.exp(np.outer(x, i))) @ residuals(x)

    trace = cl.minimize(lambda x: residuals(x) @ residuals(x), [0.3, 0.4], method, gradient)
    assert trace.fun == approx(124.362, abs=1e-3)


def test_only_a_first_search_along_the_bare_gradient_starts_at_distance_one():
    g = BOWL.gradient(X)
    for d, k, first in [(-g, 0, 1 / np.linalg.norm(g)), (-g, 1, 1), (-X, 0, 1)]:
        unit_wolfe(phi := Line(BOWL, X, d, k=k))
        assert list(phi.trials)[1] == approx(first)


def test_a_poor_guess_is_replaced_by_the_exact_step_of_a_quadratic():
    g = BOWL.gradient(X)
    phi = Line(BOWL, X, -g)
    assert close_wolfe(phi) == approx((g @ g) / (g @ BOWL.A @ g))
    assert len(phi.trials) == 3  # the start, the guess and the vertex


def test_the_shift_leaves_the_small_curvatures_of_a_badly_scaled_hessian_alone():
    d, _ = descent_direction(np.diag([1e8, 1.0, -1e-3]), np.ones(3))
    assert d[:2] == approx([-1e-8, -1], rel=0.01)
    assert -1001 < d[2] < 0  # the shifted curvature is at least the size of the negative one


@pytest.mark.parametrize("predicted", [0.0, -1e-20, np.nan])
def test_a_step_whose_model_predicts_no_gain_is_rejected(predicted):
    assert GainRatio(BOWL, X)(-1e-3 * X, predicted) == -np.inf
