"""cl.solve: what it accepts, what it refuses, and that a success is true."""

from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.io import mmread
from scipy.linalg import hilbert
from scipy.sparse.linalg import LinearOperator, aslinearoperator
from scipy.sparse.linalg import cg as scipy_cg

import course_lib as cl
from course_lib.solvers.catalogue import Family, names

A, B, ANSWER = np.array([[4, 1], [1, 3]]), np.array([1, 2]), np.array([1, 7]) / 11
KINDS = pytest.mark.parametrize(
    "kind", [np.array, np.ndarray.tolist, sparse.csc_array, sparse.coo_matrix, aslinearoperator]
)
UNIT_M = partial(cl.methods.preconditioned_cg, M=np.eye(2))
EVERY = pytest.mark.parametrize(
    "method", [UNIT_M if m == "preconditioned-cg" else m for m in names(Family.QUADRATIC)]
)
SPD = ["1138_bus", "494_bus", "bcsstk03", "gr_30_30", "nos1", "nos4", "nos6"]


@pytest.fixture
def matrix(reference_data):
    return lambda name: sparse.csr_array(mmread(reference_data / "matrices" / f"{name}.mtx"))


def residual(A, b, x):
    return np.linalg.norm(b - A @ x) / np.linalg.norm(b)


@KINDS
def test_any_kind_of_matrix_and_preconditioner(kind):
    assert cl.solve(kind(A), B).x == approx(ANSWER)
    for method in ("CG", "steepest-descent"):
        trace = cl.solve(kind(A), B, method, M=kind(np.linalg.inv(A)))
        assert (trace.success, trace.nit) == (True, 1)
    assert cl.problems.Quadratic(kind(A), B).minimiser == approx(ANSWER)


def test_the_iterates_are_recorded_separately():
    trace = cl.solve(np.diag([2, 3]), [1, 1])
    assert trace.xs == approx(np.array([[0, 0], [0.4, 0.4], [1 / 2, 1 / 3]]))
    assert trace["fun"] == approx([0, -0.4, -5 / 12])


def test_cg_takes_one_product_a_step():
    def products(steps):
        calls, weights = [], np.arange(1.0, 51)
        counted = LinearOperator((50, 50), lambda v: calls.append(1) or weights * v, dtype=float)
        cl.solve(counted, np.ones(50), max_iter=steps)
        return len(calls)

    assert products(15) - products(5) == 10


@EVERY
@pytest.mark.parametrize("scale", [0, 1e-160, 1, 1e160])
@pytest.mark.parametrize("start", [0, 3])
def test_right_hand_sides_of_any_size(method, scale, start):
    x0 = np.full(2, start * (scale or 1))
    trace = cl.solve(np.diag([2, 3]), scale * np.ones(2), method, x0=x0)
    assert trace.success
    assert trace.x == approx([scale / 2, scale / 3], rel=1e-7, abs=0)
    assert np.array_equal(trace.xs[[0, -1]], [x0, trace.x])


@EVERY
def test_an_indefinite_matrix_fails_on_curvature(method):
    trace = cl.solve(np.diag([1, -1]), [1, 1], method)
    assert trace.status is cl.Status.CURVATURE
    assert "A is not positive definite" in trace.message
    assert np.isfinite(trace.xs).all()


@pytest.mark.parametrize("M", [-np.eye(2), np.diag([1, -0.1]), np.zeros((2, 2))])
def test_a_preconditioner_that_is_not_positive_definite_is_named(M):
    trace = cl.solve(A, B, M=M)
    assert trace.status is cl.Status.CURVATURE
    assert "M is not positive definite" in trace.message


@KINDS
def test_a_nonsymmetric_matrix_is_refused(kind):
    with pytest.raises(ValueError, match=r"not symmetric.*normal equations"):
        cl.solve(kind(np.array([[1, 2], [0, 1]])), [1, 1])


def test_a_residual_that_only_seems_to_fall_is_no_success():
    H, b = hilbert(11), np.resize([1.0, -1], 11)
    trace = cl.solve(H, b, tol=1e-12, max_iter=10**4)
    assert trace["grad_norm"].min() < 1e-12 * np.linalg.norm(b)
    assert residual(H, b, trace.x) > 1e-12
    assert trace.status is cl.Status.PRECISION
    assert not cl.minimize(cl.problems.Quadratic(H, b), 0 * b, "cg", tol=1e-12).success


@EVERY
@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_a_matrix_of_any_size(method, scale):
    assert cl.solve(scale * A, scale * B, method).x == approx(ANSWER, rel=1e-7)


@EVERY
def test_a_system_with_no_solution_fails(method):
    trace = cl.solve(np.diag([1, 0]), [1, 1], method)
    assert not trace.success
    assert np.isfinite(trace.xs).all()


@EVERY
def test_no_steps_allowed(method):
    trace = cl.solve(A, B, method, x0=[2, 1], max_iter=0)
    assert (trace.status, trace.x.tolist()) == (cl.Status.MAX_ITER, [2, 1])


def test_a_students_generator_gets_the_system_and_the_preconditioner():
    def richardson(f, x, M):
        while True:
            g = f.A @ x - f.b
            yield cl.Step(x, f(x), g)
            x = x - M @ g

    assert cl.solve(A, B, richardson, M=np.diag([1 / 4, 1 / 3])).x == approx(ANSWER)
    assert cl.solve(A, B, richardson, M=np.eye(2)).status is cl.Status.DIVERGED


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"b": [1, 2, 3]}, r"\(2,\).*\(3,\)"),
        ({"b": [[1], [2]]}, r"\(2,\).*\(2, 1\)"),
        ({"b": [1, np.nan]}, "b contains NaN"),
        ({"x0": [1, 2, 3]}, r"x0 must have shape \(2,\)"),
        ({"A": np.ones((2, 3))}, "square"),
        ({"A": sparse.csr_array([[np.inf, 0], [0, 1]])}, "A contains NaN or infinity"),
        ({"A": sparse.csr_array([[1j, 0], [0, 1]])}, "real numbers"),
        ({"A": lambda v: v}, "LinearOperator"),
        ({"M": np.eye(3)}, "M must have A's shape"),
        ({"M": [[1, 1], [0, 1]]}, "M is not symmetric"),
        ({"M": np.eye(2), "method": "bfgs"}, "no bfgs option 'M'"),
        ({"method": "steepest"}, "Did you mean 'steepest-descent'"),
        ({"method": "l-bfgs", "memory": 0}, "memory must be a whole number ≥ 1"),
        ({"method": "heavy-ball", "momentum": -1}, "momentum must be"),
        ({"method": "heavy-ball", "momentum": None}, "momentum must be"),
        ({"method": "polak-ribiere", "period": 0.5}, "period must be"),
    ],
)
def test_refusals_say_what_to_change(arguments, words):
    with pytest.raises(ValueError, match=words):
        cl.solve(**{"A": A, "b": B} | arguments)


def test_linear_cg_itself_is_refused_on_other_functions():
    with pytest.raises(ValueError, match="polak-ribiere-plus"):
        cl.minimize(lambda x: x @ x, [1, 2], cl.methods.conjugate_gradients)


def neumann_laplacian(n):
    A = 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    A[0, 0] = A[-1, -1] = 1
    return A


@pytest.mark.parametrize(
    "method", ["cg", "steepest-descent", "coordinate-descent", "bfgs", "newton"]
)
@pytest.mark.parametrize("seed", range(3))
def test_a_singular_system_with_no_solution_is_named(method, seed):
    A, b = neumann_laplacian(30), np.random.default_rng(seed).normal(0.3, 1, 30)
    trace = cl.solve(A, b, method)
    assert trace.status is cl.Status.CURVATURE
    outside = abs(b.sum()) / 30**0.5 / np.linalg.norm(b)  # the null space is the constants
    assert (
        f"singular, to within rounding, and b is outside its range by {outside:.2g}"
        in trace.message
    )
    assert np.linalg.norm(A @ trace.x - b) <= np.linalg.norm(b) * (1 + 1e-12)


def test_a_singular_system_with_a_solution_is_solved():
    b = np.arange(30.0) - 14.5
    assert cl.solve(neumann_laplacian(30), b).success


def test_a_slow_run_on_a_regular_system_is_not_called_singular():
    trace = cl.solve(neumann_laplacian(30) + 1e-9 * np.eye(30), np.arange(30), "steepest-descent")
    assert trace.status is cl.Status.MAX_ITER


@pytest.mark.parametrize("name", SPD)
@pytest.mark.parametrize("jacobi", [False, True])
@pytest.mark.parametrize("rough", [False, True])
def test_real_matrices_take_about_as_many_steps_as_in_scipy(matrix, name, jacobi, rough):
    A = matrix(name)
    n, steps = A.shape[0], []
    b = np.random.default_rng(0).standard_normal(n) if rough else A @ np.ones(n)
    M = sparse.diags_array(1 / A.diagonal()) if jacobi else None
    scipy_cg(A, b, rtol=1e-8, M=M, maxiter=10**5, callback=steps.append)
    trace = cl.solve(A, b, M=M, record=False)
    assert trace.success, trace.message
    assert residual(A, b, trace.x) <= 1e-8
    assert trace.nit <= 1.2 * len(steps)


def test_real_matrices_that_cg_cannot_take(matrix):
    trace = cl.solve(matrix("GD97_b"), np.ones(47))
    assert trace.status is cl.Status.CURVATURE
    assert np.isfinite(trace.x).all()
    with pytest.raises(ValueError, match="not symmetric"):
        cl.solve(matrix("jpwh_991"), np.ones(991))
