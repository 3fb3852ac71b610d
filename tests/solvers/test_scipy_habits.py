"""Calls that were written for SciPy run with only the import changed, or are refused in words."""

import json
import pickle
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
import scipy.optimize
from pytest import approx
from scipy.optimize import rosen, rosen_der, rosen_hess

import course_lib as cl

START = [-1.2, 1]
DATA = np.array([1.0, 2.0])


def shifted(x, centre, weight=1.0):
    return weight * np.sum(np.cosh(x - centre))


def shifted_gradient(x, centre, weight=1.0):
    return weight * np.sinh(x - centre)


def shifted_hessian(x, centre, weight=1.0):
    return weight * np.diag(np.cosh(x - centre))


CALLS = [
    lambda m: m(shifted, [0, 0], args=(DATA, 3)),
    lambda m: m(shifted, [0, 0], args=DATA),
    lambda m: m(shifted, [0, 0], DATA),
    lambda m: m(shifted, [0, 0], (DATA,)),
    lambda m: m(shifted, [0, 0], (DATA, 3), method="CG", jac=shifted_gradient),
    lambda m: m(shifted, [0, 0], (DATA,), "trust-exact", shifted_gradient, shifted_hessian),
    lambda m: m(lambda x, c: (shifted(x, c), shifted_gradient(x, c)), [0, 0], (DATA,), jac=True),
    lambda m: m(rosen, START, (), "BFGS", rosen_der, None, None, None, (), 1e-8),
    lambda m: m(
        rosen, START, method=None, bounds=None, constraints=(), callback=None, options=None
    ),
    lambda m: m(rosen, START, method="L-BFGS-B", jac=rosen_der, options={"maxcor": 20}),
    lambda m: m(rosen, START, method="CG", jac=rosen_der, options={"gtol": 1e-8, "maxiter": None}),
    lambda m: m(rosen, START, method="L-BFGS-B", bounds=[(None, None), (-np.inf, np.inf)]),
    lambda m: m(rosen, START, jac=rosen_der, options={"maxiter": np.inf, "return_all": False}),
    lambda m: m(fun=rosen, x0=START, jac="3-point", options={"maxiter": 200, "disp": False}),
]


@pytest.mark.parametrize("call", CALLS)
def test_the_same_call_gives_the_same_answer(call):
    ours, theirs = call(cl.minimize), call(scipy.optimize.minimize)
    assert ours.status == theirs.status == 0
    assert ours.x == approx(theirs.x, abs=1e-3)


def test_scipys_names_mean_our_nearest_methods():
    named = {name: cl.minimize(rosen, START, name).method for name in ("CG", "L-BFGS-B", None)}
    assert named == {"CG": "polak-ribiere-plus", "L-BFGS-B": "l-bfgs", None: "bfgs"}
    assert cl.minimize(cl.problems.bowl(3), START, "CG").method == "cg"


def test_least_squares_takes_args():
    for solver in (cl.least_squares, scipy.optimize.least_squares):
        result = solver(lambda x, y: x - y, [0, 0], jac=lambda x, y: np.eye(2), args=(DATA,))
        assert result.x == approx(DATA)


def test_a_status_is_scipys_number_too():
    for limit in (3, 300):
        ours, theirs = (
            m(rosen, START, jac=rosen_der, options={"maxiter": limit})
            for m in (cl.minimize, scipy.optimize.minimize)
        )
        assert ours.status == theirs.status
        assert bool(ours.status) != ours.success
        assert json.dumps(ours.status) == str(theirs.status)
    assert len(set(map(int, cl.Status))) == len(cl.Status)
    assert (str(ours.status), ours.status.value) == ("Status.CONVERGED", "converged")
    assert pickle.loads(pickle.dumps(ours)).status is cl.Status("converged")


def test_gtol_limits_the_gradient_even_for_newtons_method():
    f = 1e8 * cl.problems.quartic_bowl(1, weight=0)
    assert np.abs(cl.minimize(f, 1, "newton", tol=1e-3).jac) > 1e-3
    assert np.abs(cl.minimize(f, 1, "newton", options={"gtol": 1e-3}).jac) <= 1e-3


def test_disp_prints_the_ending(capsys):
    trace = cl.minimize(rosen, START, options={"disp": True})
    assert trace.message in capsys.readouterr().out


@pytest.mark.parametrize(
    "settings", [{"PYTHONIOENCODING": "cp1252"}, {"PYTHONIOENCODING": "ascii"}]
)
def test_a_console_that_is_not_utf_8(settings, monkeypatch):
    monkeypatch.setenv(*next(iter(settings.items())))
    code = "import course_lib as cl; t = cl.minimize(lambda x: x @ x, [1, 2], progress=True,"
    code += "options={'disp': True}); print(t.message); print(t)"
    printed = subprocess.check_output([sys.executable, "-c", code]).decode("ascii", "replace")
    assert printed.count("||grad f|| <= 1e-06") == 3


def test_both_forms_of_callback_see_every_step_after_the_start():
    points, results = [], []
    trace = cl.minimize(rosen, START, callback=points.append)
    cl.minimize(
        rosen, START, callback=lambda intermediate_result: results.append(intermediate_result)
    )
    assert np.array_equal(points, trace.xs[1:])
    assert np.array_equal([result.x for result in results], points)
    assert [result["fun"] for result in results] == trace["fun"][1:].tolist()


@pytest.mark.parametrize("record", [True, False])
def test_a_callback_cannot_spoil_the_run(record):
    assert cl.minimize(rosen, START, callback=lambda xk: xk.fill(7), record=record).success


@pytest.mark.parametrize("minimize", [cl.minimize, scipy.optimize.minimize])
def test_stop_iteration_ends_the_run(minimize):
    def enough(intermediate_result):
        if intermediate_result.fun < 1:
            raise StopIteration

    result = minimize(rosen, START, callback=enough)
    assert (result.success, result.status) == (False, 99)
    assert 0.3 < result.fun < 1


@pytest.mark.parametrize("name", ["args", "callback", "options", "progress", "bounds", "hessp"])
@pytest.mark.parametrize("value", ["mine", None])
def test_a_students_method_keeps_a_parameter_with_one_of_these_names(name, value):
    received = []

    def open_ended(f, x, **settings):
        received.append(settings)
        yield cl.Step(x, f(x), f.gradient(x))

    def named(f, x, args=0, callback=0, options=0, progress=0, bounds=0, hessp=0):
        yield from open_ended(f, x, **{name: locals()[name]})

    for solver in (cl.minimize, cl.least_squares):
        for method in (open_ended, named):
            solver(lambda x: x[0], 1, method, **{name: value})
    assert received == [{name: value}] * 4


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "Nelder-Mead"}, "use 'bfgs'"),
        ({"method": "Newton-CG"}, "use 'newton'"),
        ({"method": "trust-ncg"}, "use 'trust-region'"),
        ({"method": "SLSQP"}, "cl.linear_programme"),
        ({"method": "L-BFGS-B", "bounds": [(0, 1)] * 2}, "change variables"),
        ({"constraints": {"type": "eq", "fun": sum}}, "penalty"),
        ({"hessp": lambda x, v: v}, "LinearOperator"),
        ({"options": {"ftol": 1e-9}}, "set `gtol`"),
        ({"options": {"return_all": True}}, "trace.xs"),
        ({"options": {"maxitr": 5}}, "Did you mean 'maxiter'"),
        ({"options": {"maxiter": 5}, "max_iter": 6}, "Give only one"),
        ({"options": 5}, "must be a dictionary"),
        ({"fun": lambda x: (rosen(x), rosen_der(x))}, "pass jac=True"),
        ({"callback": 5}, "must be a function"),
        ({"method": "nesterov", "restart": "no"}, "restart must be True or False"),
        ({"method": partial(cl.methods.nesterov, restart="no")}, "restart must be True or False"),
        ({"method": "polak-ribiere", "reset": "False"}, "reset must be True or False"),
        ({"record": "no"}, "record must be True or False"),
        ({"progress": "no"}, "progress must be True or False"),
        ({"fun": lambda x, y: x + y}, "f must take one vector, but it takes 2 arguments: x, y"),
        ({"fun": lambda x, y: (x, y), "jac": True}, "f must take one vector"),
        ({"jac": lambda x, y: [x, y]}, "jac must take one vector"),
        (
            {"method": "newton", "hess": lambda x, y: rosen_hess([x, y])},
            "hess must take one vector",
        ),
    ],
)
def test_what_we_lack_is_refused_with_what_to_write(arguments, words):
    with pytest.raises(ValueError, match=words):
        cl.minimize(**{"fun": rosen, "x0": START} | arguments)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cl.least_squares(np.sin, 1, method="trf"), "'lm'"),
        (lambda: cl.least_squares(np.sin, 1, lambda x: np.cos(x)), "write jac="),
        (lambda: cl.least_squares(np.sin, 1, "3-point"), "write jac="),
        (lambda: cl.least_squares(np.sin, 1, loss="cauchy"), "cl.minimize"),
        (lambda: cl.least_squares(lambda a, b: a - b, [1, 2]), "f must take one vector"),
        (lambda: cl.solve(np.eye(2), [1, 2], rtol=1e-3), "write tol="),
    ],
)
def test_the_other_solvers_refuse_likewise(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_type_error_inside_f_is_left_alone():
    with pytest.raises(TypeError, match="has no len"):
        cl.minimize(lambda x: len(x[0]), [1, 2])


def test_fields_that_a_trace_lacks_say_what_to_write():
    trace = cl.minimize(rosen, START)
    with pytest.raises(AttributeError, match=r'trace\["H"\]\[-1\]'):
        trace.hess_inv  # noqa: B018
    with pytest.raises(KeyError, match=r"Write trace\.success"):
        trace["success"]
