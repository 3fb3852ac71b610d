"""The theorems of lecture 09, on random matrices and steps."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.linalg import eigvalsh, inv, norm
from pytest import approx

import course_lib as cl
from course_lib.methods import bfgs_update, dfp_update, sr1_update, two_loop
from course_lib.problems.bowls import quartic_bowl
from course_lib.theory.quasi_newton import (
    bfgs_direct_update,
    dennis_more_ratios,
    relative_eigenvalues,
)


@st.composite
def cases(draw):
    """A model H, a true Hessian A, and n independent steps as rows."""
    n, rng = draw(st.integers(2, 6)), np.random.default_rng(draw(st.integers(0, 10**6)))
    P, Q, R = np.linalg.qr(rng.standard_normal((3, n, n)))[0]
    H, A = (U * 10 ** rng.uniform(-1, 1, n) @ U.T for U in (P, Q))
    return H, A, np.tril(np.ones((n, n))) @ R


@pytest.mark.parametrize("update", [sr1_update, dfp_update, bfgs_update])
@given(cases())
def test_each_update_is_a_symmetric_low_rank_solution_of_the_secant_equation(update, case):
    H, A, (s, *_) = case
    new = update(H, s, A @ s)
    assert new @ A @ s == approx(s)
    assert new == approx(new.T)
    assert np.linalg.matrix_rank(new - H, tol=1e-9) == (1 if update is sr1_update else 2)


@given(cases())
def test_the_two_forms_are_inverses_and_dfp_is_bfgs_with_the_letters_exchanged(case):
    H, A, (s, *_) = case
    y = A @ s
    assert bfgs_direct_update(inv(H), s, y) == approx(inv(bfgs_update(H, s, y)))
    assert bfgs_update(inv(H), y, s) == approx(inv(dfp_update(H, s, y)))


@given(cases())
def test_bfgs_overwrites_one_row_and_column_where_the_hessian_is_the_identity(case):
    H, A, (s, *_) = case
    C = np.linalg.cholesky(inv(A))
    S = C @ np.linalg.qr(np.linalg.solve(C, s)[:, None], mode="complete")[0]
    seen = inv(S) @ H @ inv(S).T
    seen[0] = seen[:, 0] = np.eye(len(s))[0]
    assert bfgs_update(H, s, A @ s) == approx(S @ seen @ S.T)


@pytest.mark.parametrize("update", [dfp_update, bfgs_update])
@given(cases(), st.sampled_from([-1, -0.01, 0.01, 1]))
def test_the_sign_of_s_dot_y_decides_definiteness(update, case, product):
    H, A, (s, other, *_) = case
    y = A @ other + (product - s @ A @ other) * s / (s @ s)
    assert (eigvalsh(update(H, s, y))[0] > 0) == (product > 0)


@given(st.floats(-2, 2), st.floats(-2, 2))
def test_wolfe_steps_meet_the_curvature_condition_on_a_nonconvex_function(x1, x2):
    trace = cl.minimize(cl.problems.rosenbrock(), [x1, x2], "bfgs", tol=1e-4, max_iter=10)
    s, y, g = np.diff(trace.xs, axis=0), np.diff(trace["grad"], axis=0), trace["grad"][:-1]
    assert np.all(np.sum(s * y, axis=1) >= (1 - 0.9) * np.abs(np.sum(g * s, axis=1)))


@pytest.mark.parametrize("update", [dfp_update, bfgs_update])
@given(cases())
def test_each_eigenvalue_moves_towards_one_without_passing_it(update, case):
    H, A, (s, *_) = case
    old, new = relative_eigenvalues([H, update(H, s, A @ s)], A)
    assert old == approx(np.sort(np.linalg.eigvals(H @ A).real))
    assert np.all(np.minimum(old, 1) - 1e-9 <= new)
    assert np.all(new <= np.maximum(old, 1) + 1e-9)
    assert np.abs(new - 1).min() < 1e-9


@given(cases())
def test_sr1_learns_the_inverse_from_any_independent_steps(case):
    H, A, steps = case
    for s in steps:
        H = sr1_update(H, s, A @ s)
    assert inv(A) == approx(H, abs=1e-6)


@given(cases())
def test_the_unseen_matrix_of_l_bfgs_is_positive_definite(case):
    first, second, steps = case  # the pairs need not come from one Hessian
    pairs = [(s, (first if i % 2 else second) @ s) for i, s in enumerate(steps)]
    H = np.array([two_loop(e, pairs) for e in np.eye(len(steps))])
    assert approx(H) == H.T
    assert eigvalsh(H)[0] > 0


def test_the_dennis_more_ratio_measures_the_model_along_the_step():
    f = quartic_bowl(3)
    G, trace = np.diag([1.5, 2.5, 3.5]), cl.minimize(f, [1, -0.6, 0.8], "bfgs", tol=1e-9)
    models = inv(trace["H"][:-1]) / trace["alpha"][1:, None, None]
    steps = np.diff(trace.xs, axis=0)
    expected = [norm((B - G) @ s) / norm(s) for B, s in zip(models, steps, strict=True)]
    assert dennis_more_ratios(trace, G) == approx(expected)


def test_bfgs_is_superlinear_although_its_matrix_stays_wrong():
    G = np.diag([1.5, 2.5, 3.5])
    trace = cl.minimize(quartic_bowl(3), [1, -0.6, 0], "bfgs", tol=1e-30)
    assert norm(trace.xs[-1]) < 1e-2 * norm(trace.xs[-2])
    assert dennis_more_ratios(trace, G)[-1] < 1e-2
    assert norm(inv(trace["H"][-1]) - G, 2) == approx(2.5)


def test_unsuitable_matrices_are_refused():
    with pytest.raises(ValueError, match="A must be positive definite"):
        relative_eigenvalues(np.eye(2), np.diag([1, -1]))
    with pytest.raises(ValueError, match="H must be a square matrix"):
        relative_eigenvalues([1, 2], np.eye(2))
    with pytest.raises(ValueError, match="H must be finite and symmetric"):
        relative_eigenvalues([[1, 5], [0, 1]], np.eye(2))
    with pytest.raises(ValueError, match="A must be finite and symmetric"):
        relative_eigenvalues(np.eye(2), [[1, 5], [0, 1]])
    with pytest.raises(ValueError, match="neither may be zero"):
        bfgs_direct_update(np.eye(2), [1, 0], [0, 1])
    with pytest.raises(ValueError, match="Hessian"):
        dennis_more_ratios(cl.minimize(quartic_bowl(3), [1, 1, 1]), np.eye(2))
