"""The small functions of the lecture on foundations."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import approx_fprime

from course_lib.problems import bowls, stationary_points, univariate

CURVES = [
    stationary_points.double_well(),
    univariate.cusp(),
    univariate.rippled_parabola(1, 2, "f"),
]
SURFACES = [
    stationary_points.two_wells(),
    stationary_points.shelf(),
    stationary_points.crossed_valleys(),
    bowls.exponential_bowl(),
]


@pytest.mark.parametrize("f", SURFACES, ids=lambda f: f.name)
def test_gradients_and_hessians_match_differences(f):
    for x in np.random.default_rng(0).uniform(-2, 2, (5, 2)):
        assert f.gradient(x) == approx(approx_fprime(x, f), abs=1e-5)
        assert f.hessian(x) == approx(approx_fprime(x, f.gradient), abs=1e-5)


@pytest.mark.parametrize("f", CURVES, ids=lambda f: f.name)
@pytest.mark.parametrize("order", [1, 2, 3])
def test_each_derivative_is_the_slope_of_the_one_before(f, order):
    x, h = np.array([-1.7, -0.4, 0.6, 2.1]), 1e-6
    slopes = (f.derivative(x + h, order - 1) - f.derivative(x - h, order - 1)) / (2 * h)
    assert f.derivative(x, order) == approx(slopes, abs=1e-6)


def test_the_heights_of_the_wells_and_the_pass():
    f = stationary_points.two_wells()
    assert [f([x, 0]) for x in (-1.5, 0, 1)] == approx([-63 / 64, 0, -1 / 3])


def test_the_crossed_valleys_curve_downwards_next_to_their_minimiser():
    H = stationary_points.crossed_valleys().hessian([0.01, 0.02])
    assert np.linalg.det(H) == approx(-12 * 0.01**2 * 0.02**2)
