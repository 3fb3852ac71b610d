from math import hypot

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import course_lib as cl
from course_lib import plots, problems
from course_lib.plots.naming import names_on
from course_lib.plots.style import GUEST_COLOURS, METHODS
from course_lib.solvers import catalogue

VIEW = (-2, 2), (-2, 2)


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.mark.parametrize(
    "f",
    [
        lambda x: x[0] ** 2 + x[1] ** 2,
        lambda x: hypot(*x) ** 2,  # fails on many points at once
        lambda x: np.sum(x**2) + 0 * x[0],  # gives the right shape for many points, wrongly
    ],
)
def test_contours_are_level_curves(ax, f):
    plots.contours(ax, f, *VIEW, levels=[1, 2.25])
    for curve, radius in zip(ax.collections[0].get_paths(), [1.5, 1], strict=True):
        assert np.hypot(*curve.vertices.T) == approx(radius, abs=1e-3)
    assert (ax.get_aspect(), ax.get_xlim()) == (1, (-2, 2))


def test_the_ground_outside_the_domain_is_shaded(ax):
    plots.contours(ax, lambda x: -np.log(1 - x[0] ** 2 - x[1] ** 2), *VIEW)
    radii = np.hypot(*ax.patches[0].get_path().vertices.T)
    assert radii[radii < 1.9] == approx(1, abs=1e-3)
    with pytest.raises(cl.DomainError, match="not finite anywhere"):
        plots.contours(ax, lambda x: np.log(x[0] - 5), *VIEW)


def test_ellipses(ax):
    points = plots.ellipses(ax, [(1, 2)], [np.diag([3, 0.5])]).get_xydata()[:-1]
    assert np.hypot(*((points - (1, 2)) / (3, 0.5)).T) == approx(1)


def test_a_path_and_a_history_stop_where_asked(ax, rosenbrock):
    trace = cl.minimize(rosenbrock, [-1.2, 1], "newton")
    assert np.array_equal(plots.path(ax, trace, 3).get_xydata(), trace.xs[:4])
    assert np.array_equal(plots.history(ax, trace, "fun", 3).get_ydata(), trace["fun"][:4])


def test_a_failed_run_is_marked_inside_the_axes_with_its_reason(ax):
    ax.set(xlim=VIEW[0], ylim=VIEW[1])
    plots.path(ax, cl.minimize(lambda x: x @ x, [1, 1], "gradient-descent", step=2))
    assert [name.text for name in names_on(ax).placed()] == ["diverged"]
    assert all(0 < part < 1 for part in ax.lines[-1].get_xydata()[0])


def test_a_path_needs_two_variables(ax):
    with pytest.raises(ValueError, match="has 1"):
        plots.path(ax, cl.minimize(problems.linear_minus_log(), 2))


def test_each_method_has_a_look_of_its_own():
    assert set(catalogue.METHODS) <= set(METHODS)
    looks = [(color, marker) for _, color, marker in METHODS.values()]
    assert len(set(looks)) == len(looks)
    assert not {color for color, _ in looks} & set(GUEST_COLOURS)


def test_a_students_method_name_is_not_mathtext():
    assert plots.method_style("_my $x$")["label"] == r"my \$x\$"
