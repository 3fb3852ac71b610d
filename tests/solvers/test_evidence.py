"""A success rests on what f does around the point returned, whatever the start and the units."""

import math
from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import curve_fit, rosen, rosen_der

import course_lib as cl
from course_lib.solvers.catalogue import Family, names
from tests.solvers.known_answers import draw

METHODS = names(Family.GENERAL)
EVERY = pytest.mark.parametrize("method", METHODS)
STRONG = pytest.mark.parametrize("method", ["bfgs", "l-bfgs", "newton", "trust-region"])


@EVERY
@pytest.mark.parametrize("derivatives", [True, False])
def test_random_problems_succeed_only_at_their_answers(method, derivatives):
    first, solved = 12 * METHODS.index(method), 0
    for problem in map(draw, range(first, first + 12)):
        given = (problem.jac, problem.hess) if derivatives else ()
        trace = cl.minimize(problem.fun, problem.x0, method, *given, max_iter=100)
        assert not trace.success or problem.is_solved_by(trace.x), (problem, trace.message)
        assert trace.status not in (cl.Status.NO_MINIMUM, cl.Status.WRONG_GRADIENT), problem
        solved += trace.success
    assert solved or method == "heavy-ball"  # whose momentum of 0.9 needs some 300 steps


def test_newtons_method_solves_the_random_convex_problems():
    problems = [problem for problem in map(draw, range(100)) if problem.kind != "Rosenbrock"]
    traces = [cl.minimize(p.fun, p.x0, "newton", p.jac, p.hess) for p in problems]
    assert sum(trace.success for trace in traces) >= 0.95 * len(problems)


@EVERY
def test_a_steep_start(method):
    trace = cl.minimize(cl.problems.formula("exp(x)-x+exp(y)-y"), [50, 40], method, max_iter=300)
    assert not trace.success or trace.x == approx([0, 0], abs=1e-4)
    assert trace.success or method not in ("newton", "trust-region", "l-bfgs")


@EVERY
def test_a_steep_start_with_differences(method):
    trace = cl.minimize(rosen, [1e7, 1], method, max_iter=200)
    assert not trace.success or trace.x == approx([1, 1], abs=1e-4)


@STRONG
def test_a_steep_fit_claims_only_what_means_something(method):
    t, y = np.arange(0, 60, 10), np.array([5, 8, 13, 22, 37, 60])
    best = curve_fit(lambda t, a, b: a * np.exp(b * t), t, y, [5, 0.05])[0]
    trace = cl.minimize(lambda x: np.sum((x[0] * np.exp(x[1] * t) - y) ** 2), [1, 1], method)
    assert not trace.success or trace.x == approx(best, rel=1e-4)


@EVERY
@pytest.mark.parametrize("start", [6e5, 0])
def test_a_variable_in_large_units(method, start):
    trace = cl.minimize(
        cl.problems.formula("(x/10^6-1)^2 + (y-1)^2"), [start, 0], method, max_iter=200
    )
    assert not trace.success or trace.x == approx([1e6, 1], rel=1e-4)
    assert trace.success or method not in ("bfgs", "newton")


def test_a_failure_names_the_variable_that_is_left():
    f = cl.problems.formula("(x/10^6-1)^2 + (y-1)^2")
    message = cl.minimize(f, [6e5, 0], "gradient-descent", step=0.25, max_iter=50).message
    assert "fall by about 0.16, if x[0] changes by about 4e+05" in message


@pytest.mark.parametrize("method", ["l-bfgs", "polak-ribiere-plus", "gradient-descent"])
@pytest.mark.parametrize("start", [0, 0.6])
def test_one_variable_in_large_units_among_many(method, start):
    n = 2000
    units, weights = np.where(np.arange(n) == 777, 1e7, 1), np.linspace(1, 4, n)
    trace = cl.minimize(
        lambda x: 1 + weights @ (x / units - 1) ** 2, start * units, method,
        lambda x: 2 * weights * (x / units - 1) / units, max_iter=150,
    )  # fmt: skip
    assert not trace.success or trace.x == approx(units, rel=1e-3)


def test_examining_many_variables_costs_few_gradients():
    f = cl.problems.quartic_bowl(5000, weight=1e-2) + cl.Objective(lambda x: x @ x, lambda x: 2 * x)
    trace = cl.minimize(f, np.ones(5000), "l-bfgs")
    assert trace.success
    assert trace.njev - trace["njev"][-1] <= 15


@pytest.mark.parametrize("method", ["bfgs", "newton", "trust-region"])
def test_meyers_problem_without_derivatives(method):
    t = 45 + 5 * np.arange(1, 17)
    y = [34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427,
         3820, 3307, 2872]  # fmt: skip
    trace = cl.minimize(
        lambda x: np.sum((x[0] * np.exp(x[1] / (t + x[2])) - y) ** 2), [0.02, 4000, 250], method
    )
    assert trace.fun == approx(87.9458, abs=1e-4)  # Moré, Garbow and Hillstrom's value
    assert trace.success


@STRONG
def test_a_run_from_the_answer_succeeds_again(method):
    f = cl.problems.formula("exp(x) - 3x + (y - x)^2 + y^4")
    first = cl.minimize(f, [2, 2], method)
    for fun in (f, f.fun):
        again = cl.minimize(fun, first.x, method)
        assert again.success
        assert again.x == approx(first.x, abs=1e-5)


@STRONG
@pytest.mark.parametrize(
    "text", ["(x + y - 1)^2", "1 + (x*y - 2)^2", "(x - 1)^2 + 0*y", "x^4 + y^4"]
)
def test_a_minimiser_that_is_singular_or_not_alone_is_found(method, text):
    f = cl.problems.formula(text)
    for fun in (f, f.fun):
        trace = cl.minimize(fun, [3, 2], method)
        assert trace.success
        assert trace.fun == approx(float(text.startswith("1 +")), abs=1e-10)


def test_a_saddle_point_is_called_one():
    trace = cl.minimize(cl.problems.twin_wells(), [1, 0])
    assert trace.x == approx([0, 0])
    assert "saddle point" in trace.message
    assert "saddle" not in cl.minimize(cl.problems.twin_wells(), [1, 0.1]).message


def test_a_given_tol_is_the_whole_test():
    trace = cl.minimize(cl.problems.Quadratic([[1e-8]]), 100, tol=1e-5)
    assert (trace.success, trace.nit, trace.njev) == (True, 0, 1)


def likelihood(readings, log):
    def fun(x):
        return len(readings) * log(x[1]) + np.sum((readings - x[0]) ** 2) / (2 * x[1] ** 2)

    return fun


READINGS = np.random.default_rng(0).normal(0.2, 0.1, 20)


@EVERY
def test_an_error_from_math_means_outside_the_domain(method):
    ours, numpys = (cl.minimize(likelihood(READINGS, log), [1, 1], method, max_iter=60)
                    for log in (math.log, np.log))  # fmt: skip
    assert ours.status is numpys.status
    assert ours.x == approx(numpys.x, rel=1e-4)
    assert not ours.success or ours.x == approx([READINGS.mean(), READINGS.std()], rel=1e-5)


@STRONG
@pytest.mark.parametrize(
    ("fun", "start", "answer"),
    [
        (lambda x: math.exp(x[0]) + math.exp(-9 * x[0]), 200, math.log(9) / 10),
        (lambda x: 9 * x[0] - float(x[0]) ** 0.5, 0.5, 1 / 324),
        (lambda x: 9 * x[0] - np.log(np.linalg.cholesky([x])[0, 0]), 0.5, 1 / 18),
    ],
    ids=["overflow", "complex", "Cholesky"],
)
def test_other_ways_of_leaving_the_domain(method, fun, start, answer):
    assert cl.minimize(fun, start, method).x == approx([answer], rel=1e-4)


def test_an_error_at_the_start_is_the_users_to_see():
    with pytest.raises(ValueError, match="raised this at the start, x0 = -1"):
        cl.minimize(lambda x: math.log(x[0]), -1)


def test_an_error_that_may_be_a_bug_is_named_in_a_failure():
    def fun(x):
        if x[0] < 2:
            raise ValueError("my table ends here")
        return x[0] ** 2

    trace = cl.minimize(fun, 3)
    assert not trace.success
    assert "ValueError (my table ends here)" in trace.message


@EVERY
def test_a_likelihood_with_no_noise_falls_without_bound(method):
    trace = cl.minimize(likelihood(np.full(5, 0.2), np.log), [1, 1], method, max_iter=200)
    assert not trace.success
    if method != "pure-newton":  # which heads uphill, away from the edge
        assert "f falls without bound as x[1] approaches 0" in trace.message


@STRONG
def test_a_likelihood_with_little_noise_has_a_minimum(method):
    readings = 0.2 + 1e-5 * READINGS
    for max_iter in (5, 1000):
        trace = cl.minimize(likelihood(readings, np.log), [1, 1], method, max_iter=max_iter)
        assert "without bound" not in trace.message


POINTS, LABELS = (
    np.array([[1, 2, 1], [2, 1, 1], [-1, -1, 1], [-2, 0.5, 1]]),
    np.array([1, 1, -1, -1]),
)


@EVERY
@pytest.mark.parametrize("derivatives", [True, False])
def test_separable_points_have_no_best_fit(method, derivatives):
    f = cl.problems.LogisticLoss(POINTS, LABELS, mu=0)
    trace = cl.minimize(f if derivatives else f.fun, np.zeros(3), method, max_iter=100)
    assert not trace.success
    assert "f keeps falling as x grows" in trace.message


@STRONG
def test_a_given_tol_is_met_far_out_with_a_warning(method):
    trace = cl.minimize(
        cl.problems.LogisticLoss(POINTS, LABELS, mu=0), np.zeros(3), method, tol=1e-5
    )
    assert trace.success
    assert "f keeps falling as x grows" in trace.message


@STRONG
@pytest.mark.parametrize("text", ["1 + exp(-x) + (y - 1)^2", "1/x + (y - 1)^2", "y^2 - log(x)"])
def test_a_runaway_in_one_variable(method, text):
    trace = cl.minimize(cl.problems.formula(text), [1, 3], method)
    assert not trace.success
    assert "keeps falling" in trace.message or "unbounded below" in trace.message


@STRONG
def test_a_loss_that_reaches_zero_and_stays_there_has_a_minimum(method):
    trace = cl.minimize(
        lambda x: np.sum(np.maximum(1 - LABELS * (POINTS @ x), 0) ** 2), np.zeros(3), method
    )
    assert trace.success
    assert trace.fun < 1e-12


@EVERY
def test_a_start_on_a_plateau_asks_for_another(method):
    t = np.linspace(400, 600, 41)
    y = 3 * np.exp(-(((t - 500) / 20) ** 2))
    trace = cl.minimize(
        lambda x: np.sum((x[0] * np.exp(-(((t - x[1]) / x[2]) ** 2)) - y) ** 2), [1, 1, 1], method
    )
    assert trace.status is cl.Status.PLATEAU
    assert "another start" in trace.message


def test_a_step_onto_a_point_with_no_gradient():
    trace = cl.minimize(cl.problems.formula("sqrt(x^2 + y^2)"), [1, 0], "gradient-descent")
    assert (trace.status, trace.x.tolist(), trace.fun) == (cl.Status.NO_GRADIENT, [0, 0], 0)
    assert "has no gradient" in trace.message


@pytest.mark.parametrize("method", ["bfgs", "l-bfgs", "polak-ribiere", "gradient-descent"])
@pytest.mark.parametrize("derivatives", [True, False])
def test_a_kink_is_never_taken_for_a_minimum_elsewhere(method, derivatives):
    f = cl.problems.formula("1 + 10|y - x^2| + (1 - x)^2")
    trace = cl.minimize(f if derivatives else f.fun, [-1.2, 2], method, max_iter=300)
    assert not trace.success or trace.x == approx([1, 1], abs=1e-3)


@pytest.mark.parametrize("method", ["bfgs", "l-bfgs"])
@pytest.mark.parametrize("noise", [1e-12, 1e-8, 1e-4])
def test_noise_is_never_taken_for_a_minimum(method, noise):
    def fun(x):
        return rosen(x) + noise * np.random.default_rng(np.abs(x).view(np.uint64)).normal()

    for jac in (None, rosen_der):
        trace = cl.minimize(fun, [-1.2, 1], method, jac)
        assert not trace.success or rosen(trace.x) < 1e-9 + 100 * noise


@pytest.mark.parametrize("method", ["gradient-descent", "newton"])
def test_a_wrapped_rule_gives_the_same_run(method):
    f, rule = cl.problems.Quadratic(2e-7 * np.eye(2)), cl.methods.backtracking
    bare = cl.minimize(f, [3, 4], method, step=rule)
    assert bare.success
    for wrapped in (partial(rule), lambda phi: rule(phi)):
        assert np.array_equal(cl.minimize(f, [3, 4], method, step=wrapped).xs, bare.xs)


def test_backtracking_from_a_given_first_trial_never_lengthens_it():
    rule = partial(cl.methods.backtracking, first=1)
    trace = cl.minimize(cl.problems.Quadratic([[1e-8]]), 100, "gradient-descent", step=rule)
    assert trace.x == approx([100 * (1 - 1e-8) ** 1000], rel=1e-12)
