"""Lecture 09's figures say what its text claims, and take a student's methods and updates."""

import re
from functools import partial

import numpy as np
import pytest

import course_lib as cl
from course_lib.demos import quasi_newton as figures
from course_lib.methods import bfgs_update, sr1_update
from course_lib.problems.bowls import quartic_bowl
from tests.demos.students import idle

RUNNERS = {
    "learning_curvature": figures.learning_curvature,
    "eigenvalues_to_one": figures.eigenvalues_to_one,
    "self_correction": figures.self_correction,
    "superlinear": figures.superlinear,
    "memory_race": lambda method: figures.memory_race(quartic_bowl(3), np.ones(3), method, method),
}


def plain(f, x):
    while True:
        yield cl.Step(x, f(x), f.gradient(x))
        x = x - 0.05 * f.gradient(x)


def reckless(f, x):
    while True:
        yield cl.Step(x, f(x), f.gradient(x), H=50 * np.eye(x.size))
        x = x - 50 * f.gradient(x)


def mine(H, s, y):
    V = np.eye(len(s)) - np.outer(y, s) / (y @ s)
    return V.T @ H @ V + np.outer(s, s) / (y @ s)


def shown(fig, **values):
    fig.set(**values)
    assert fig.error is None, fig.summary
    assert "nan" not in fig.summary
    return fig.summary


@pytest.mark.parametrize("method", [plain, idle, reckless, mine])
@pytest.mark.parametrize("figure", RUNNERS)
def test_a_students_method_or_update_runs_under_its_own_name(figure, method):
    assert re.search(f"^{method.__name__}[:.] ", shown(RUNNERS[figure](method)), re.MULTILINE)


def test_a_method_is_told_what_it_lacks():
    summary = shown(figures.self_correction(plain))
    assert "yield Step(…, H=H)" in summary
    assert "cannot set step or H0" in summary


@pytest.mark.parametrize("method", [mine, partial(cl.methods.quasi_newton, update=mine)])
def test_a_students_bfgs_receives_the_settings_of_powells_example(method):
    assert "converged in 10 steps" in shown(figures.self_correction(method))


def lopsided(H, s, y):
    return H + np.outer(s - H @ y, y) / (y @ y)


def undefined(H, s, y):
    return np.nan * H


@pytest.mark.parametrize(("update", "fault"), [(lopsided, "symmetric"), (undefined, "finite")])
@pytest.mark.parametrize("figure", [name for name in figures.__all__ if name != "memory_race"])
def test_a_matrix_that_is_no_model_is_explained_and_not_drawn(figure, update, fault):
    assert f"is not {fault}" in shown(getattr(figures, figure)(update))


def test_one_update_reports_each_kind_of_failure():
    def lazy(H, s, y):
        return H

    fig = figures.one_update([sr1_update, bfgs_update, lazy])
    summary = shown(fig, y=(0.5, 0.6))
    assert "SR1: -4.545 and 1, not positive definite." in summary
    assert summary.count("not positive definite") == 1
    assert "lazy: 1 and 1, but H⁺y ≠ s." in summary
    assert "BFGS: none" in shown(fig, y=(0, 1))
    with pytest.raises(ValueError, match=r"update\(H, s, y\)"):
        figures.one_update(["bfgs"])


@pytest.mark.parametrize("y", [(2, 1), (0.5, 0.6), (-0.5, 0.6)])
def test_the_curve_of_an_update_is_a_level_curve_of_its_model(y):
    fig = figures.one_update(sr1_update)
    shown(fig, y=y)
    (h,) = (line.get_xydata() for line in fig.axes[1].lines if line.get_label() == "SR1")
    u = np.subtract(y, [1, 0])
    levels = np.sum(h**2, axis=1) + (h @ u) ** 2 / u[0]  # B⁺ = I + uuᵀ/uᵀs
    assert levels[np.isfinite(levels)] == pytest.approx(y[0])


def test_only_exact_searches_give_cg_but_sr1_needs_none_to_learn():
    fig = figures.eigenvalues_to_one()
    for method in ["BFGS", "DFP"]:
        for scale in [0.1, 10]:
            summary = shown(fig, method=method, scale=scale)
            assert "converged in 8 steps. It has kept to CG's path." in summary
    assert "3 of 8" in shown(fig, scale=1, step=3)
    assert "left CG's path at step 1." in shown(fig, search="none: unit steps", step=None)
    for search in figures.SEARCHES:
        assert "8 of 8" in shown(fig, method="SR1", search=search, step=8)


def test_on_the_digits_the_scale_decides_the_race():
    def race(**values):
        return [int(n) for n in re.findall(r"converged in (\d+)", shown(fig, **values))]

    f = cl.problems.LogisticLoss(*cl.problems.digits(), mu=0.01)
    fig = figures.memory_race(f, np.zeros(65))
    limited, full = race(memory=1)
    assert limited <= full
    limited, full = race(memory=10)
    assert limited / full == pytest.approx(0.5, abs=0.1)
    for scale in [10**1.5, 100]:
        limited, full = race(memory=30, scale=scale)
        assert full < 20 < limited


def test_an_unexplored_variable_keeps_its_first_guess():
    assert "‖B − G‖ = 5.5." in shown(figures.superlinear(), case="last variable starts at 0")


def test_presets_name_only_the_methods_on_offer():
    assert figures.eigenvalues_to_one([mine, "sr1"]).presets == (
        "After three steps",
        "SR1, unit steps",
    )


def test_between_the_arms_the_true_hessian_is_indefinite():
    fig = figures.learning_curvature()
    fig.preset("Between the arms")
    assert "are -22.00 to 6.00 times" in fig.summary  # at (0, 2) it is diag(2 − 12·2, 6), and B = I


def test_a_fixed_memory_is_the_one_that_is_reported():
    fixed = partial(cl.methods.l_bfgs, memory=3)
    summary = figures.memory_race(cl.problems.quartic_bowl(5), np.ones(5), fixed).summary
    assert "Its pairs hold 30 numbers. The controls cannot set memory for l-bfgs." in summary
