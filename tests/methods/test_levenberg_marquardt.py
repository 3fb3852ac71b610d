import re
from itertools import islice

import numpy as np
import pytest
from numpy import cos, exp, pi, sin
from numpy.testing import assert_allclose

import course_lib as cl
from course_lib.core.sum_of_squares import MANY_ROWS


def valley(x):
    return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]])


def valley_jacobian(x):
    return np.array([[-20 * x[0], 10], [-1, 0]])


def test_the_plain_step_on_rosenbrock():
    trace = cl.least_squares(valley, [-1.2, 1], damping=1, scaled=False)
    assert_allclose(trace.xs[1], [-0.778663, 0.434447], atol=5e-7)
    assert 2 * trace["fun"][1] == pytest.approx(6.117543, abs=5e-7)
    assert trace.success
    assert_allclose(trace.x, 1, rtol=2e-8)


@pytest.mark.parametrize("damping", [1e-6, 1, 1e3])
def test_each_plain_step_solves_the_equations_with_its_reported_damping(damping):
    trace = cl.least_squares(valley, [-1.2, 1], jac=valley_jacobian, damping=damping, scaled=False)
    assert trace["damping"][0] == damping
    for x, after, delta in zip(trace.xs[:-1], trace.xs[1:], trace["damping"][1:], strict=True):
        r, J = valley(x), valley_jacobian(x)
        d = np.linalg.solve(J.T @ J + delta * np.eye(2), -J.T @ r)
        assert_allclose(after, x + d, atol=1e-10)
    assert (np.diff(trace["fun"]) < 0).all()


def test_the_damping_rises_after_a_rejection_and_falls_after_a_good_step():
    # The undamped step from this start raises ‖r‖² from 24.2 to 2342.56.
    assert cl.least_squares(valley, [-1.2, 1], damping=1e-6, scaled=False)["damping"][1] > 1e-3
    linear = cl.least_squares(lambda x: x - 7, 0, damping=9, scaled=False)
    assert_allclose(linear["damping"][:4], [9, 9, 3, 1])


def test_the_scaled_steps_do_not_depend_on_units():
    units = np.array([1e-9, 1e7])
    plain = cl.least_squares(valley, [-1.2, 1], max_iter=8)
    other = cl.least_squares(lambda x: 1e-15 * valley(x / units), [-1.2, 1] * units, max_iter=8)
    assert_allclose(other.xs / units, plain.xs, atol=1e-8)


def test_the_damping_never_underflows():
    f = cl.problems.SumOfSquares(lambda x: exp(-x), lambda x: -exp(-x))
    steps = cl.methods.levenberg_marquardt(f, np.zeros(1), damping=1e-299)
    assert all(step.extras["damping"] > 0 for step in islice(steps, 100))


@pytest.mark.parametrize("options", [{"damping": 0}, {"damping": -1}, {"scaled": "no"}])
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be"):
        cl.least_squares(valley, [0, 0], **options)


def saturation(b, t):
    return b[0] * (1 - exp(-b[1] * t))


def two_peaks(b, t):
    return b[0] * exp(-b[1] * t) + sum(
        b[i] * exp(-(((t - b[i + 1]) / b[i + 2]) ** 2)) for i in (2, 5)
    )


def three_decays(b, t):
    return sum(b[i] * exp(-b[i + 1] * t) for i in (0, 2, 4))


def three_cycles(b, t):
    cycles = (12, b[1], b[2]), b[3:6], b[6:9]
    return b[0] + sum(c * cos(2 * pi * t / p) + s * sin(2 * pi * t / p) for p, c, s in cycles)


NIST = {
    "BoxBOD": saturation,
    "Chwirut2": lambda b, t: exp(-b[0] * t) / (b[1] + b[2] * t),
    "ENSO": three_cycles,
    "Gauss1": two_peaks,
    "Gauss2": two_peaks,
    "Lanczos1": three_decays,
    "Lanczos3": three_decays,
    "MGH10": lambda b, t: b[0] * exp(b[1] / (t + b[2])),
    "Misra1a": saturation,
    "Misra1b": lambda b, t: b[0] * (1 - (1 + b[1] * t / 2) ** -2),
    "Misra1d": lambda b, t: b[0] * b[1] * t / (1 + b[1] * t),
    "Nelson": lambda b, t, u: b[0] - b[1] * t * exp(-b[2] * u),
    "Rat42": lambda b, t: b[0] / (1 + exp(b[1] - b[2] * t)),
    "Thurber": lambda b, t: np.polyval(b[3::-1], t) / np.polyval([*b[:3:-1], 1], t),
}


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", NIST)
@pytest.mark.parametrize("rows", [1, MANY_ROWS])
def test_six_certified_digits_on_the_nist_problems(reference_data, name, start, rows):
    """Repeating the data leaves the answer alone, and tests the quick differences."""
    lines = (reference_data / "nist" / f"{name}.dat").read_text(encoding="utf-8").splitlines()
    table = [line.split()[2:5] for line in lines[:60] if re.match(r"\s*b\d+ =", line)]
    *starts, certified = np.array(table, dtype=float).T
    y, *predictors = np.tile(data := np.loadtxt(lines[60:]).T, 1 + rows // data.shape[1])
    y = np.log(y) if name == "Nelson" else y
    trace = cl.least_squares(lambda b: NIST[name](b, *predictors) - y, starts[start])
    assert trace.success
    assert_allclose(trace.x, certified, rtol=1e-6)
