import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import course_lib as cl
from course_lib.methods import bfgs_update, dfp_update, sr1_update, two_loop


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        (bfgs_update, [[0.75, -0.5], [-0.5, 1]]),
        (dfp_update, [[0.7, -0.4], [-0.4, 0.8]]),
        (sr1_update, [[2 / 3, -1 / 3], [-1 / 3, 2 / 3]]),
    ],
)
def test_the_updates_on_a_worked_example(update, expected):
    assert update(np.eye(2), np.array([1.0, 0]), np.array([2.0, 1])) == approx(np.array(expected))


def test_sr1_skips_an_update_with_no_denominator():
    H = np.eye(2)
    assert sr1_update(H, np.array([1.0, 1]), np.array([1.0, 0])) is H


@given(st.integers(0, 999), st.integers(1, 7))
def test_the_two_loops_are_bfgs_updates_of_a_scaled_identity(seed, count):
    rng = np.random.default_rng(seed)
    pairs = [(s, s * rng.uniform(1, 9, 5)) for s in rng.standard_normal((count, 5))]
    s, y = pairs[-1]
    H, g = (s @ y) / (y @ y) * np.eye(5), rng.standard_normal(5)
    for s, y in pairs:
        V = np.eye(5) - np.outer(y, s) / (y @ s)
        H = V.T @ H @ V + np.outer(s, s) / (y @ s)
    assert two_loop(g, pairs) == approx(H @ g)


@pytest.mark.parametrize(("method", "options"), [("bfgs", {}), ("l-bfgs", {"memory": 5})])
def test_rosenbrock_takes_about_35_steps(rosenbrock, method, options):
    trace = cl.minimize(rosenbrock, [-1.2, 1], method, tol=1e-6, **options)
    assert trace.x == approx([1, 1], abs=1e-5)
    assert 25 <= trace.nit <= 45


def test_the_true_inverse_as_h0_gives_newtons_step():
    f = cl.problems.bowl(30, 20, centre=(1, 2))
    assert cl.minimize(f, [5, 5], H0=np.linalg.inv(f.A)).xs[1] == approx([1, 2])
    assert cl.minimize(f, [5, 5], H0=0.5)["H"][0] == approx(np.eye(2) / 2)
    with pytest.raises(ValueError, match="H0 must be symmetric and positive definite"):
        cl.minimize(f, [5, 5], H0=np.diag([1, -1]))


def test_large_matrices_are_not_recorded_and_huge_ones_are_refused():
    def half_square(n):
        return cl.minimize(lambda x: x @ x / 2, np.ones(n), "bfgs", jac=lambda x: x)

    assert "H" in half_square(100)
    with pytest.raises(ValueError, match="100×100"):
        half_square(101)["H"]
    with pytest.raises(ValueError, match="l-bfgs"):
        half_square(10**6)
