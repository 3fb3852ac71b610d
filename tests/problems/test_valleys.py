import numpy as np
import pytest
from pytest import approx

import course_lib as cl
from course_lib.problems.bowls import gentle_valley, quartic_bowl
from course_lib.problems.hard_cases import powell_example


@pytest.mark.parametrize("f", [gentle_valley(), quartic_bowl(4), quartic_bowl(3, weight=0)])
def test_derivatives_match_differences(f):
    x = np.random.default_rng(0).standard_normal(f.size)
    assert f.gradient(x) == approx(cl.Objective(f.fun).gradient(x), rel=1e-6)
    assert f.hessian(x) == approx(cl.Objective(f.fun, f.jac).hessian(x), abs=1e-6)


def test_values_at_single_points_and_at_columns():
    points = np.array([[1.0, 0, 2], [1, 1, 0]])
    for f, values in [(gentle_valley(), [0, 4, 49]), (quartic_bowl(2), [2.5, 1.5, 7])]:
        assert [f(x) for x in points.T] == approx(values)
        assert f.fun(points) == approx(values)


def test_powells_start_and_first_matrix():
    f, x0, H0 = powell_example(3)
    assert f([3, 4]) == 12.5
    assert x0 == approx([1 / 2, 3**0.5 / 2])
    assert np.linalg.inv(H0) == approx(np.diag([1, 3]))


def test_bad_parameters_are_named():
    with pytest.raises(ValueError, match="overestimate"):
        powell_example(0)
    with pytest.raises(ValueError, match="weight"):
        quartic_bowl(2, weight=-1)
