"""Sparse Hessians and operators stay as they are, and an unrecorded run holds few vectors."""

import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import rosen, rosen_der, rosen_hess
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import aslinearoperator

import course_lib as cl

KINDS = pytest.mark.parametrize("kind", [csr_array, aslinearoperator])
NEWTONS = ["newton", "pure-newton", "damped-newton", "trust-region"]


def chain(n, diagonal):
    return diags_array([-1.0, diagonal, -1.0], offsets=[-1, 0, 1], shape=(n, n), format="csr")


def peak_bytes(run):
    tracemalloc.start()
    try:
        return run(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@KINDS
@pytest.mark.parametrize("method", NEWTONS)
def test_a_large_hessian_is_never_made_dense(kind, method):
    n = 20_000
    A, answer = chain(n, 3.0), np.sin(np.arange(n)) / 20
    b = A @ answer + answer**3
    f = cl.Objective(
        lambda x: x @ (A @ x) / 2 + np.sum(x**4) / 4 - b @ x,
        lambda x: A @ x + x**3 - b,
        lambda x: kind(A + diags_array(3 * x**2)),
    )
    trace, peak = peak_bytes(lambda: cl.minimize(f, np.zeros(n), method, record=False))
    assert trace.success
    assert np.abs(trace.x - answer).max() < 1e-6
    assert peak < n * n  # an eighth of one dense matrix


@KINDS
@pytest.mark.parametrize("method", NEWTONS[:3])
def test_the_kind_of_a_positive_definite_hessian_changes_no_iterate(kind, method):
    start = [1.1, 1.2, 1.4]
    dense = cl.minimize(rosen, start, method, rosen_der, rosen_hess)
    other = cl.minimize(rosen, start, method, rosen_der, lambda x: kind(rosen_hess(x)))
    assert other.xs == approx(dense.xs, abs=1e-8)


@KINDS
@pytest.mark.parametrize("method", ["newton", "trust-region"])
def test_an_indefinite_hessian_is_coped_with(kind, method):
    start = np.array([0.0, 1.0])
    assert np.linalg.eigvalsh(rosen_hess(start))[0] < 0
    trace = cl.minimize(rosen, start, method, rosen_der, lambda x: kind(rosen_hess(x)))
    assert trace.success
    assert trace.x == approx([1, 1], abs=1e-5)


@KINDS
def test_a_method_that_needs_a_dense_matrix_says_so(kind):
    with pytest.raises(ValueError, match="use method='newton'"):
        cl.minimize(rosen, [0, 1], "modified-newton", rosen_der, lambda x: kind(rosen_hess(x)))
    with pytest.raises(ValueError, match="dense Jacobian"):
        cl.least_squares(lambda x: x - 1, [0, 0], jac=lambda x: kind(np.eye(2)))


@pytest.mark.parametrize(
    "method",
    ["cg", "steepest-descent", "l-bfgs", "polak-ribiere", "gradient-descent", "nesterov"],
)
def test_without_a_record_memory_does_not_grow_with_the_steps(method):
    n = 20_000
    A, b = chain(n, 2.0), np.random.default_rng(0).standard_normal(n)

    def peak(steps):
        trace, size = peak_bytes(lambda: cl.solve(A, b, method, max_iter=steps, record=False))
        assert trace.nit == steps
        return size

    assert peak(100) < peak(25) + 3 * b.nbytes


@pytest.mark.parametrize("method", ["cg", "bfgs", "l-bfgs", "polak-ribiere", "heavy-ball"])
def test_recording_changes_no_result(method):
    A, b = chain(30, 2.5), np.arange(30.0)
    kept, dropped = (cl.solve(A, b, method, record=record) for record in (True, False))
    assert np.array_equal(kept.x, dropped.x)
    assert np.array_equal(kept["fun"], dropped["fun"])
