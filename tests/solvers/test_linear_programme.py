"""`cl.linear_programme` against HiGHS, with every certificate checked afresh."""

from functools import partial

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.optimize import linprog
from scipy.sparse import csr_array

import course_lib as cl
from course_lib import Status

C, A, B = [-1, -1], [[1, 2], [3, 1], [-1, 0], [0, -1]], [4, 6, 0, 0]
VERDICTS = {Status.CONVERGED, Status.INFEASIBLE, Status.UNBOUNDED}
KINDS = [
    "bounded", "infeasible", "unbounded", "open set", "open optimal face", "dependent columns",
    "free direction", "zero rows", "no cost", "degenerate", "integers", "no interior",
]  # fmt: skip


def programme(kind, seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 9))
    m = n + int(rng.integers(2, 12))
    A, inside = rng.standard_normal((m, n)), 5 * rng.standard_normal(n)
    slack, y = rng.uniform(0.1, 2, m), rng.uniform(0.1, 1, m)
    if kind == "integers":  # any verdict may be right, and ties abound
        return [1.0 * rng.integers(-2, 3, size) for size in (n, (m, n), m)]
    if kind in ("unbounded", "open set", "open optimal face"):
        A[:, 0] = -np.abs(A[:, 0])
    else:
        A[-1] = -A[:-1].sum(axis=0)
    if kind == "open optimal face":
        A[: m // 2, 0], y[m // 2 :] = 0, 0
    if kind in ("dependent columns", "free direction"):
        A[:, -1] = A[:, :-1] @ rng.integers(-2, 3, n - 1)
    if kind == "zero rows":
        A[:2], slack[0] = 0, 0
    if kind == "degenerate":
        A, slack, y = np.vstack([A, A]), np.tile(slack, 2), np.eye(2 * m)[0]
    if kind == "no interior":
        A[1], slack[:2] = -A[0], 0
    c, b = -y @ A, A @ inside + slack
    if kind == "infeasible":
        b[-1] = -b[:-1].sum() - 10 ** rng.uniform(-3, 1)
    if kind == "unbounded":
        c[0] = -1
    if kind == "free direction":
        c[-1] += 1
    return c * (kind != "no cost"), A, b


def highs(c, A, b):
    """The verdict and the optimum. Feasibility is asked first, as HiGHS may not tell 2 from 3."""
    if linprog(0 * c, A, b, bounds=(None, None)).status == 2:
        return Status.INFEASIBLE, None
    result = linprog(c, A, b, bounds=(None, None))
    return (Status.CONVERGED, result.fun) if result.success else (Status.UNBOUNDED, None)


def has_interior(A, b):
    kept = A.any(axis=1)
    rows = np.column_stack([A, np.ones(len(A))])[kept]
    bounds = [(None, None)] * A.shape[1] + [(None, 1)]
    return -linprog(-np.eye(A.shape[1] + 1)[-1], rows, b[kept], bounds=bounds).fun > 1e-9


def check(trace, c, A, b, expected, optimum):
    assert trace.status is expected, trace.message
    proof = trace.certificate
    if expected is Status.UNBOUNDED:
        assert (A @ proof <= 1e-11 * np.abs(A) @ np.abs(proof)).all()
        assert c @ proof < 0
    else:
        assert (proof >= 0).all()
        assert (np.abs(proof @ A + c * trace.success) <= 1e-11 * proof @ np.abs(A)).all()
    if expected is Status.INFEASIBLE:
        assert b @ proof < 0
    else:
        assert (A @ trace.x <= b).all()
    if trace.success:
        assert trace.fun == pytest.approx(optimum, rel=2e-8, abs=2e-8)
        assert c @ trace.x + b @ proof <= 1.01e-8 * max(1, abs(optimum))


def compare(kind, seed, spread=0, **options):
    c, A, b = programme(kind, seed)
    expected, optimum = highs(c, A, b)
    rng = np.random.default_rng(seed)
    rows, columns = (2.0 ** rng.integers(-spread, spread + 1, size) for size in A.shape)
    scaled = c * columns, rows[:, None] * A * columns, rows * b
    trace = cl.linear_programme(*scaled, **options)
    if trace.status in VERDICTS or expected is Status.INFEASIBLE or has_interior(A, b):
        check(trace, *scaled, expected, optimum)
    else:
        assert trace.certificate is None
        assert "no interior" in trace.message


@pytest.mark.parametrize("kind", KINDS)
def test_random_programmes_agree_with_highs(kind):
    for seed in range(8):
        compare(kind, seed, search=seed % 2 == 1)
    compare(kind, 8, method="short-step")


@pytest.mark.parametrize("kind", KINDS)
def test_the_units_of_rows_and_variables_change_no_verdict(kind):
    for seed in range(3):
        compare(kind, seed, spread=10)


def test_rounding_along_a_ray_of_constant_cost_is_not_taken_for_unboundedness():
    compare("integers", 348, spread=20)


def test_israel(reference_data):
    data = np.load(reference_data / "lp" / "israel.npz")
    trace = cl.linear_programme(data["c"], data["A"], data["b"])
    assert trace.success, trace.message
    assert trace.fun == pytest.approx(-896644.82186, rel=1e-6)


@pytest.mark.parametrize(
    ("c", "A", "b", "status", "optimum"),
    [
        ([1], [[-1]], [0], Status.CONVERGED, 0),
        ([1, 0], [[-1, 0]], [-3], Status.CONVERGED, 3),
        ([1, 1], [[-1, -1]], [-3], Status.CONVERGED, 3),
        ([0, 0], [[0, 0]], [0], Status.CONVERGED, 0),
        ([-1, 0], [[1e-6, -1], [0, 1], [-1, 0]], [0, 1, 0], Status.CONVERGED, -1e6),
        ([0, -1], [[-1, 1], [1, -1 + 2**-16]], [0, 1], Status.CONVERGED, -(2**16)),
        ([1, 1e-15], [[-1, 0]], [0], Status.UNBOUNDED, None),
        ([1, 0], [[0, 0]], [1], Status.UNBOUNDED, None),
        ([1], [[0], [1]], [-1, 1], Status.INFEASIBLE, None),
        ([0, 1], [[1, 0], [-1, 0]], [0, -1], Status.INFEASIBLE, None),
        ([0], [[1], [-1]], [1, -1 - 1e-7], Status.INFEASIBLE, None),
    ],
)
def test_small_awkward_programmes(c, A, b, status, optimum):
    check(cl.linear_programme(c, A, b), *map(np.array, (c, A, b)), status, optimum)


@pytest.mark.parametrize("size", [1e-30, 1e30])
def test_a_tiny_or_huge_cost_is_still_minimised(size):
    trace = cl.linear_programme(size * np.array(C), csr_array(A), B, record=False)
    assert trace.success
    assert trace.x == pytest.approx([1.6, 1.2], abs=1e-6)


@pytest.mark.parametrize("method", ["Long Step", "short_step"])
def test_an_impossible_tolerance_ends_at_the_limit_of_precision(method):
    trace = cl.linear_programme(C, A, B, method, tol=0)
    assert trace.status is Status.PRECISION
    assert trace.x == pytest.approx([1.6, 1.2], abs=1e-12)


def test_a_start_in_the_wrong_corner_is_the_first_iterate():
    trace = cl.linear_programme(C, A, B, x0=[1e-12, 1e-12])
    assert trace.success
    assert trace.xs[0].tolist() == [1e-12, 1e-12]


def test_a_method_is_not_taken_at_its_word():
    def boastful(f, x):
        while True:
            yield cl.Step(x, -2.8, 0 * x, t=1e30, decrement=0.0)

    trace = cl.linear_programme(C, A, B, boastful)
    assert not trace.success
    assert trace.certificate is None


def test_a_method_that_reports_nothing_is_certified():
    def plain(f, x):
        for k in range(1000):
            yield cl.Step(x, f(x), f.gradient(x))
            x = cl.minimize(f.barrier(2.0**k), x, "damped-newton", tol=0.01).x

    trace = cl.linear_programme(C, A, B, plain)
    check(trace, *map(np.array, (C, A, B)), Status.CONVERGED, -2.8)


def test_failures_are_named():
    assert cl.linear_programme(C, A, B, max_iter=3).status is Status.MAX_ITER
    assert cl.linear_programme(C, A, B, "short-step", pace=8).status is Status.LEFT_DOMAIN


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"b": [1, 2]}, "a row for each"),
        ({"b": [4, 6, 0, np.inf]}, "b contains"),
        ({"c": [1, np.nan]}, "c contains"),
        ({"x0": [0, 1]}, "breaks row 2"),
        ({"x0": [np.nan, 1]}, "finite"),
        ({"method": "bfgs"}, "long-step, short-step"),
        ({"theta": 1}, "above 1"),
        ({"method": partial(cl.methods.short_step, pace=0)}, "pace"),
        ({"thet": 3}, "Did you mean 'theta'"),
        ({"search": "no"}, "True or False"),
        ({"method": [0.5, 0.5]}, "x0="),
        ({"A_eq": [[1, 1]], "b_eq": [1]}, "eliminate a variable"),
        ({"bounds": (0, None)}, "rows of A"),
        ({"tol": -1}, "tol"),
    ],
)
def test_bad_input_is_refused_by_name(change, words):
    with pytest.raises(ValueError, match=words):
        cl.linear_programme(**{"c": C, "A": A, "b": B} | change)


def test_a_row_that_fails_only_by_rounding_is_left_out_and_named():
    trace = cl.linear_programme([1], [[0], [1], [-1]], [-3e-14, 300, -2])
    assert trace.success
    assert trace.x == pytest.approx([2])
    assert "Row 0 says 0 ≤ -3e-14, which was taken to be rounding error" in trace.message
    plainly = cl.linear_programme([1], [[0], [1], [-1]], [-1e-6, 300, -2])
    assert plainly.status is Status.INFEASIBLE
    assert "rounding" not in plainly.message


def test_a_verdict_that_rests_on_a_row_of_rounding_errors_comes_with_a_warning():
    limited = cl.linear_programme([1], [[-1e-17], [1], [-1]], [-5e-17, 300, -2])
    assert limited.x == pytest.approx([5])
    assert "Row 0 limits the answer" in limited.message
    empty = cl.linear_programme([1], [[1e-17], [1], [-1]], [-3e-14, 300, -2])
    assert empty.status is Status.INFEASIBLE
    assert "may be rounding error" in empty.message


def test_netlibs_adlittle_with_its_equations_eliminated(reference_data):
    data = np.load(reference_data / "lp" / "adlittle.npz")
    c, n = data["c"], data["c"].size
    A, b = np.vstack([data["A"], -np.eye(n)]), np.append(data["b"], np.zeros(n))
    Z, x = null_space(data["A_eq"]), np.linalg.lstsq(data["A_eq"], data["b_eq"])[0]
    trace = cl.linear_programme(c @ Z, A @ Z, b - A @ x)
    solved = trace.success and trace.fun + c @ x == pytest.approx(225494.963, rel=1e-7)
    assert solved or "rounding" in trace.message  # its noise depends on the processor
