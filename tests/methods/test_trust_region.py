import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import course_lib as cl
from course_lib.methods import trust_step


@pytest.mark.parametrize(
    ("diagonal", "g", "radius", "p", "tau", "model"),
    [
        ([1, -1], [1.8, 0.8], 1, [0.6, 0.8], 2, -1.86),
        ([1, -1], [1, 0], 1, [0.5, 3**0.5 / 2], 1, -0.75),
        ([-1, 3], [0, 4], 2, [3**0.5, 1], 1, -4),
        ([-1, 3], [0, 0], 2, [2, 0], 1, -2),
        ([2, 4], [2, 4], 5, [1, 1], 0, -3),
        ([0, 0], [3, 4], 1, [0.6, 0.8], 5, -5),
    ],
)
def test_worked_examples_with_the_hard_case(diagonal, g, radius, p, tau, model):
    H, g = np.diag(diagonal), np.array(g)
    step, shift = trust_step(H, g, radius)
    assert (*np.abs(step), shift, g @ step + step @ H @ step / 2) == approx((*p, tau, model))


@given(st.integers(0, 10**6), st.floats(-3, 3), st.sampled_from([1, 1e-8, 1e-15, 0]))
def test_the_step_meets_the_conditions_for_a_global_minimum(seed, decades, hardness):
    rng, radius = np.random.default_rng(seed), 10**decades
    Q, values = np.linalg.qr(rng.standard_normal((4, 4)))[0], np.sort(rng.normal(1, 2, 4))
    H, g = Q * values @ Q.T, Q @ (rng.standard_normal(4) * [hardness, 1, 1, 1])
    p, tau = trust_step(H, g, radius)
    assert H @ p + tau * p == approx(-g, abs=1e-9)
    assert tau >= max(0, -values[0] - 1e-12)
    assert np.linalg.norm(p) <= radius * (1 + 1e-10)
    assert tau == 0 or np.linalg.norm(p) == approx(radius)


def test_it_descends_rosenbrocks_valley(rosenbrock):
    trace = cl.minimize(rosenbrock, [-1.2, 1], "trust-region")
    assert trace.x == approx([1, 1], abs=1e-5)
    assert trace.nit < 30
    assert (np.diff(trace["fun"]) < 0).all()
    lengths = np.linalg.norm(np.diff(trace.xs, axis=0), axis=1)
    assert (lengths <= trace["radius"][:-1] * (1 + 1e-9)).all()


def test_it_leaves_a_line_that_leads_to_a_saddle():
    def f(x):
        return x[0] ** 2 / 2 + x[1] ** 4 / 4 - x[1] ** 2 / 2

    assert np.abs(cl.minimize(f, [0.5, 0], "trust-region").x) == approx([0, 1], abs=1e-5)


@pytest.mark.parametrize(("cubic", "factor"), [(0.45, 2), (0.55, 1), (1.45, 1), (1.55, 1 / 4)])
def test_the_radius_follows_the_share_of_the_predicted_gain(cubic, factor):
    """From 0 the step is 1. The model predicts a gain of 2, and f gains 2 − `cubic`."""
    f = cl.Objective(
        lambda x: -3 * x[0] + x[0] ** 2 + cubic * x[0] ** 3,
        lambda x: -3 + 2 * x + 3 * cubic * x**2,
        lambda x: np.array([2 + 6 * cubic * x]),
    )
    trace = cl.minimize(f, [0.0], "trust-region", max_iter=1)
    assert (*trace.xs[1], trace["radius"][1]) == approx((1, factor))
