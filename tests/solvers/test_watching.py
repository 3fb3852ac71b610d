"""A run can be watched as it goes, survives an interrupt, and becomes a table."""

import csv
import io
from collections import Counter
from itertools import count

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import rosen, rosen_der

import course_lib as cl
from course_lib.solvers import recorder

START = [-1.2, 1]


def interrupting(function, after):
    calls = count()

    def wrapped(x):
        if next(calls) == after:
            raise KeyboardInterrupt
        return function(x)

    return wrapped


@pytest.mark.parametrize(
    "run",
    [
        lambda **options: cl.minimize(rosen, START, **options),
        lambda **options: cl.least_squares(lambda x: np.exp(x) - 2, 3, **options),
        lambda **options: cl.solve(np.diag([1, 2, 3]), [1, 1, 1], **options),
        lambda **options: cl.linear_programme([1], [[1], [-1]], [1, 1], **options),
    ],
)
def test_progress_is_shown_only_when_asked_for(run, capsys):
    quiet = run()
    assert capsys.readouterr() == ("", "")
    shown = run(progress=True)
    last = capsys.readouterr().out.split("\r")[-1]
    assert np.array_equal(shown.xs, quiet.xs)
    assert f"{shown.method}: step {shown.nit} of at most" in last
    assert f"f = {shown.fun:.8g}" in last


@pytest.mark.parametrize("solver", [cl.minimize, cl.least_squares])
def test_an_interrupt_goes_on_but_leaves_the_run_so_far(solver):
    fun = rosen if solver is cl.minimize else lambda x: [10 * (x[1] - x[0] ** 2), 1 - x[0]]
    with pytest.raises(KeyboardInterrupt) as caught:
        solver(interrupting(fun, after=70), START)
    assert "cl.interrupted_run()" in caught.value.__notes__[0]
    so_far, whole = cl.interrupted_run(), solver(fun, START)
    assert (so_far.status, so_far.success, so_far.nfev) == (cl.Status.INTERRUPTED, False, 71)
    assert 2 < so_far.nit < whole.nit
    assert np.array_equal(so_far.xs, whole.xs[: so_far.nit + 1])
    assert solver(fun, so_far.x).x == approx([1, 1], abs=1e-5)


def test_an_interrupted_system_is_in_the_callers_units():
    def impatient(f, x):
        yield cl.Step(x, f(x), f.gradient(x))
        yield cl.Step(f.b / 2, f(f.b / 2), f.gradient(f.b / 2))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cl.solve([[1]], [1e80], impatient)
    assert cl.interrupted_run().x == approx([5e79])


def test_each_step_has_the_calls_made_so_far():
    calls, seen = Counter(), []

    def counted(name, function):
        return lambda x: calls.update([name]) or function(x)

    trace = cl.minimize(
        counted("fun", rosen), START, jac=counted("jac", rosen_der), record=False,
        callback=lambda x: seen.append((calls["fun"], calls["jac"])),
    )  # fmt: skip
    assert list(zip(trace["nfev"], trace["njev"], strict=True)) == [(1, 1), *seen]
    assert not trace["nhev"].any()


def test_the_clock_leaves_out_the_callback(monkeypatch):
    clock = Counter()
    monkeypatch.setattr(recorder, "perf_counter", lambda: clock["now"])
    trace = cl.minimize(
        lambda x: clock.update(now=2) or rosen(x), START, callback=lambda x: clock.update(now=1000)
    )
    assert trace["time"].tolist() == (2 * trace["nfev"]).tolist()


def test_a_methods_own_time_is_kept():
    def flow(f, x):
        for k in count():
            yield cl.Step(x / 2**k, f(x / 2**k), f.gradient(x / 2**k), time=k / 2)

    trace = cl.minimize(lambda x: x @ x, 1, flow, max_iter=2)
    assert trace["time"].tolist() == [row["time"] for row in trace.rows()] == [0, 0.5, 1]


def test_the_rows_go_through_a_csv_file():
    trace = cl.minimize(cl.problems.rosenbrock(), START, "newton")
    rows, file = trace.rows(with_x=True), io.StringIO()
    writer = csv.DictWriter(file, rows[0])
    writer.writeheader()
    writer.writerows(rows)
    read = list(csv.DictReader(file.getvalue().splitlines()))
    assert list(read[0]) == [
        "k",
        "fun",
        "grad_norm",
        "decrement",
        "alpha",
        "time",
        "nfev",
        "njev",
        "nhev",
        "x[0]",
        "x[1]",
    ]
    assert [int(row["nhev"]) for row in read] == list(range(1, trace.nit + 2))
    assert [[float(row["x[0]"]), float(row["x[1]"])] for row in read] == trace.xs.tolist()
