import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from sklearn.linear_model import LogisticRegression

import course_lib as cl


def data(m, n, per_row):
    rng = np.random.default_rng(0)
    places = np.repeat(np.arange(m), per_row), rng.integers(n, size=m * per_row).astype(np.int32)
    A = sparse.csr_matrix((rng.integers(1, 4, m * per_row), places), (m, n))
    return A, np.where(A @ rng.normal(size=n) + rng.normal(size=m) > 0, 1, -1)


@pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array])
@pytest.mark.parametrize("n", [20, 1100])
def test_sparse_data_give_the_dense_function(kind, n):
    A, b = data(50, n, 4)
    f, dense = (cl.problems.LogisticLoss(matrix, b, 0.1) for matrix in (kind(A), A.toarray()))
    points = np.random.default_rng(1).normal(size=(n, 3))
    x = points[:, 0]
    assert f.fun(points) == approx(dense.fun(points))
    assert f.gradient(x) == approx(dense.gradient(x))
    assert f.hessian(x) @ points == approx(dense.hessian(x) @ points)
    assert f.rho == approx(np.linalg.norm(A.toarray(), axis=1).max())


@pytest.mark.parametrize("method", ["l-bfgs", "newton", "trust-region"])
def test_a_wide_problem_is_solved_with_no_dense_matrix(method):
    (A, b), mu = data(2000, 30_000, 20), 1e-3
    tracemalloc.start()
    trace = cl.minimize(cl.problems.LogisticLoss(A, b, mu), np.zeros(30_000), method, record=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    model = LogisticRegression(C=1 / (2000 * mu), fit_intercept=False, tol=1e-10).fit(A, b)
    assert trace.success
    assert trace.x == approx(model.coef_[0], abs=1e-4)
    assert peak < 2000 * 30_000  # an eighth of A, were it dense


def test_nan_in_sparse_data_is_refused():
    with pytest.raises(ValueError, match="A contains NaN"):
        cl.problems.LogisticLoss(sparse.csr_array([[1, np.nan]]), [1], 0.1)
