"""The worked examples and traps of lecture 09."""

from itertools import islice

import numpy as np
import pytest
from numpy.linalg import eigvalsh
from pytest import approx
from scipy.special import expit

import course_lib as cl
from course_lib.methods import backtracking, bfgs_update, dfp_update, exact, sr1_update, two_loop
from course_lib.problems.hard_cases import powell_example
from course_lib.theory.quasi_newton import bfgs_direct_update

S = np.array([1.0, 0.0])


@pytest.mark.parametrize("method", ["sr1", "dfp", "bfgs"])
def test_in_one_variable_every_update_is_the_secant_method(method):
    f = cl.Objective(lambda x: x**3 / 3 - 2 * x, lambda x: x**2 - 2)
    xs = cl.minimize(f, 1, method, step=1, tol=0, max_iter=6).xs[:, 0]
    assert xs[:6] == approx([1, 2, 4 / 3, 7 / 5, 58 / 41, 816 / 577], rel=1e-12)
    digits = np.log(np.abs(xs - 2**0.5) / 8**0.5)
    assert digits[6] / digits[5] == approx((1 + 5**0.5) / 2, abs=0.01)


def test_armijo_alone_accepts_a_step_of_negative_curvature():
    trace = cl.minimize(np.cos, 0.5, jac=lambda x: -np.sin(x), step=backtracking, max_iter=1)
    assert trace.xs[1] == approx(0.5 + np.sin(0.5))
    assert trace["grad"][1] < trace["grad"][0]
    assert trace["H"][1] == 1  # so the pair is skipped


def test_the_direct_form_on_the_worked_example():
    assert bfgs_direct_update(np.eye(2), S, [2, 1]) == approx(np.array([[2, 1], [1, 1.5]]))


def test_sr1_loses_definiteness_although_the_curvature_is_positive():
    assert eigvalsh(sr1_update(np.eye(2), S, np.array([0.5, 0.6]))) == approx([-50 / 11, 1])


def test_a_pair_of_negative_curvature_gives_the_eigenvalue_minus_one():
    for update in (bfgs_update, dfp_update):
        assert eigvalsh(update(np.eye(2), S, -S)) == approx([-1, 1])
    assert two_loop(S, [(S, -S)]) == approx(-S)


@pytest.mark.parametrize("method", ["bfgs", "dfp"])
def test_an_early_finish_leaves_the_inverse_unlearnt(method):
    trace = cl.solve(2 * np.eye(2), [1, 2], method, x0=[2, 1], step=exact)
    assert trace.nit == 1
    assert eigvalsh(trace["H"][1]) == approx([0.5, 1])


@pytest.mark.parametrize(
    ("big", "bfgs", "dfp"),
    [(10, 8, 16), (100, 10, 107), (1000, 12, 1006), (10**4, 15, approx(9987, rel=0.003))],
)
def test_powells_example(big, bfgs, dfp):
    f, x0, H0 = powell_example(big)
    runs = [cl.minimize(f, x0, m, H0=H0, step=1, tol=1e-4, max_iter=10**5) for m in ("bfgs", "dfp")]
    assert [trace.nit for trace in runs] == [bfgs, dfp]
    removed = [big + 2 - np.trace(np.linalg.inv(trace["H"][1])) for trace in runs]
    assert removed == approx([(big + 1) / 2, 2 * big / (big + 1)])


def test_bfgs_is_only_linear_on_the_quartic():
    xs = cl.minimize(cl.problems.quartic(), 1, "bfgs", H0=0.05, step=1, tol=0, max_iter=30).xs
    assert xs[-1] / xs[-2] == approx(0.754878, abs=1e-6)


def test_l_bfgs_is_only_linear_on_a_quadratic():
    f = cl.problems.Quadratic(np.diag(np.arange(1, 21)))
    trace = cl.minimize(f, np.ones(20), "l-bfgs", memory=3, tol=1e-40)
    assert trace.success
    assert (trace["grad_norm"][-1] / trace["grad_norm"][-41]) ** (1 / 40) == approx(0.6, abs=0.06)


class TestSparseLogisticRegression:
    """Data from the Park–Miller generator, so that any language can reproduce them."""

    MU, L = 1e-4, 0.370193
    Q = ((L / MU) ** 0.5 - 1) / ((L / MU) ** 0.5 + 1)

    @pytest.fixture
    def f(self):
        def uniform(state=1, modulus=2**31 - 1):
            while True:
                state = 48271 * state % modulus
                yield state / modulus

        u, j = np.array([*islice(uniform(), 31_000)]), np.arange(1, 31)
        features = u[:30_000].reshape(1000, 30) < 0.5 / j
        labels = np.where(u[30_000:] < expit(features @ (2 * (-1) ** j)), 1, -1)
        return cl.problems.LogisticLoss(np.column_stack([features, np.ones(1000)]), labels, self.MU)

    def test_the_data(self, f):
        assert (f.A[:, :30].sum(), np.sum(f.b > 0)) == (2046, 421)
        assert np.linalg.norm(f.A, 2) ** 2 / 4000 + self.MU == approx(self.L, abs=1e-6)

    @pytest.mark.parametrize(
        ("method", "options", "steps"),
        [
            ("pure-newton", {}, 5),
            ("l-bfgs", {"memory": 50}, approx(30, rel=0.15)),
            ("bfgs", {}, approx(124, rel=0.15)),
            ("nesterov", {"step": 1 / L, "momentum": Q}, 515),
            ("nesterov", {"step": 1 / L}, 1036),
            ("gradient-descent", {"step": 1 / L}, 2751),
        ],
    )
    def test_the_steps_to_a_gradient_of_one_millionth(self, f, method, options, steps):
        trace = cl.minimize(f, np.zeros(31), method, tol=1e-6, max_iter=3000, **options)
        assert np.flatnonzero(trace["grad_norm"] <= 1e-6)[0] == steps
        assert trace.fun == approx(0.409209, abs=1e-6)
