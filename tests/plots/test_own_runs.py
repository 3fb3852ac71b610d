"""One call to compare runs, one to see a run in many variables; and plots of bare arrays."""

import math
from base64 import b64decode

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

import course_lib as cl
from course_lib import plots, problems
from course_lib.plots.naming import names_on

F, START = problems.quartic_bowl(6), np.arange(1.0, 7)


@pytest.fixture
def ax():
    return Figure().subplots()


def labels(figure):
    """The names that the figure shows, in the order of the runs."""
    if figure.legends:
        return [text.get_text() for text in figure.legends[0].get_texts()]
    shown = {name.text for name in names_on(figure.axes[0]).placed()}
    return [line.get_label() for line in figure.axes[0].lines if line.get_label() in shown]


def named(name):
    def method(f, x):
        yield from cl.methods.gradient_descent(f, x)

    method.__name__ = name
    return method


@pytest.mark.parametrize("against", ["steps", "evaluations", "time"])
def test_runs_are_drawn_against_their_costs(against):
    runs = [cl.minimize(F, START, method) for method in ("newton", "bfgs")]
    figure = plots.compare(runs, against=against, optimum=0)
    assert labels(figure) == ["Newton, line search", "BFGS"]
    assert figure.axes[0].get_yscale() == "log"
    for line, run in zip(figure.axes[0].lines, runs, strict=True):
        costs = {"steps": range(run.nit + 1), "time": run["time"]}
        assert line.get_xdata() == approx(
            costs.get(against, run["nfev"] + run["njev"] + run["nhev"])
        )
        assert line.get_ydata() == approx([F(x) for x in run.xs])


def test_one_method_with_two_settings_is_named_by_them():
    runs = [cl.minimize(F, START, "l-bfgs", memory=memory) for memory in (2, 20, 20)]
    assert labels(plots.compare(runs)) == [
        "L-BFGS, memory=2", "L-BFGS, memory=20 (2)", "L-BFGS, memory=20 (3)"
    ]  # fmt: skip


@pytest.mark.parametrize("count", [1, 3, 10])
def test_no_two_runs_look_alike(count):
    methods = ["lm", "lm", named("ab"), named("ba"), "gauss-newton", "trust-region"] * count
    runs = [cl.least_squares(np.sin, 1, method, max_iter=2) for method in methods]
    lines = plots.compare(runs).axes[0].lines
    looks = [(line.get_color(), line.get_marker(), line.get_linestyle()) for line in lines]
    assert len(set(looks)) == len({line.get_label() for line in lines}) == len(runs)
    if count == 1:
        assert len({look[0] for look in looks}) == len({look[1] for look in looks}) == len(runs)
    assert looks[0][0] == plots.method_style("lm")["color"]


def test_labels_stay_text_and_the_figure_shows_itself():
    figure = plots.compare({"_my $x^{$": [3, 2, 1.5], "yours": np.array([4, 1])})
    assert labels(figure) == [r"my \$x^{\$", "yours"]
    assert figure.axes[0].lines[0].get_ydata() == approx([2, 1, 0.5])
    assert b64decode(figure._repr_mimebundle_()[0]["image/png"]).startswith(b"\x89PNG")


def test_a_quantity_with_both_signs_gets_a_linear_axis(ax):
    assert plots.compare([1, 0, -1], "fun", ax=ax) is ax.figure
    assert (ax.get_yscale(), len(ax.get_legend().get_texts())) == ("linear", 1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"runs": []}, "no run"),
        ({"against": "seconds"}, "steps, evaluations, time"),
        ({"runs": [[3, 2, 1]], "against": "time"}, "bare array has no record"),
        ({"quantity": "x"}, "not one number"),
        ({"optimum": 1}, "below optimum"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(ValueError, match=words):
        plots.compare(**{"runs": cl.minimize(F, START)} | arguments)


def test_a_path_that_lies_in_a_plane_is_drawn_true_to_scale_over_that_planes_contours():
    plane = np.linalg.qr(np.random.default_rng(0).normal(size=(30, 2)))[0].T
    flat = np.array([[-4, 0], [-2, 2], [-1, -0.5], [0, 0]])
    ax = plots.path_in_plane(lambda x: np.sum((x - 7) ** 2), 7 + flat @ plane, levels=[0.25]).axes[
        0
    ]
    assert ax.lines[0].get_xydata() == approx(flat, abs=1e-12)
    assert np.hypot(*ax.collections[0].get_paths()[0].vertices.T) == approx(0.5, abs=0.01)
    assert "100.0%" in ax.get_title()


def test_the_title_says_how_much_is_out_of_the_plane():
    path = [[4, 0, 0], [0, 3, 0], [0, 0, 2], [0, 0, 0]]
    assert f"{25 / 29:.1%}" in plots.path_in_plane(lambda x: x @ x, path).axes[0].get_title()


@pytest.mark.parametrize("options", [{"max_iter": 0}, {"max_iter": 1}, {"step": 5}])
def test_a_run_that_stands_still_goes_straight_or_blows_up_is_drawn(options):
    trace = cl.minimize(F, START, "gradient-descent", **options)
    ax = plots.path_in_plane(F, trace).axes[0]
    assert np.ptp(ax.get_xlim()) < 100


def test_path_and_history_take_bare_arrays(ax):
    assert plots.path(ax, [[0, 1], [2, 3], [4, 5]], 1).get_xydata().tolist() == [[0, 1], [2, 3]]
    assert plots.history(ax, [3, 2, 1]).get_xydata().tolist() == [[0, 3], [1, 2], [2, 1]]


@pytest.mark.parametrize("f", [F, lambda x: x[0] + x[2], lambda x: x @ np.ones(3)])
def test_a_function_of_the_wrong_size_is_explained(ax, f):
    with pytest.raises(ValueError, match=r"two variables.*path_in_plane"):
        plots.contours(ax, f, (-1, 1), (-1, 1))


def test_other_wrong_sizes_are_explained(ax):
    with pytest.raises(ValueError, match="one vector"):
        plots.contours(ax, lambda x, y: x + y, (-1, 1), (-1, 1))
    with pytest.raises(ValueError, match="path_in_plane"):
        plots.path(ax, cl.minimize(F, START))
    for f in (problems.rosenbrock(3), lambda x: x @ np.ones(3)):
        with pytest.raises(ValueError, match="runs have 6 variables"):
            plots.path_in_plane(f, cl.minimize(F, START))


def test_an_error_from_math_is_grey_ground(ax):
    plots.contours(ax, lambda x: x[0] ** 2 + x[1] - math.log(x[1]), (-1, 1), (-1, 1))
    assert ax.patches[0].get_path().vertices[:, 1].max() == approx(0, abs=1e-3)
