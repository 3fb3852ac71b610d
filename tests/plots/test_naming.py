"""Names stand beside their things, and cover nothing."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure

import course_lib as cl
from course_lib import live, methods, plots, problems
from course_lib.demos.common import by_label, listed
from course_lib.plots.naming import in_legend, name_near, names_on
from course_lib.plots.naming.ink import Page
from course_lib.plots.style import METHODS, legible
from tests.plots.eyes import difference

X = np.linspace(0, 10, 2000)


def chart(curves):
    fig = live.Figure("Curves")
    fig.axes[0].set(xlim=(0, 10), ylim=(0, 10))
    return fig, {name: fig.axes[0].plot(X, y, label=name)[0] for name, y in curves.items()}


def placed(fig):
    fig.picture()
    return {name.text: name for name in names_on(fig.axes[0]).placed()}


def gap(name, line):
    """The pixels between a name's box and the nearest point of a line."""
    points = Page(line.axes).from_display(line.axes.transData.transform(line.get_xydata()))
    return np.hypot(*np.maximum(np.abs(points - name.centre) - name.half_size, 0).T).min()


@pytest.mark.parametrize("seed", range(8))
def test_each_name_is_nearest_to_its_own_curve_and_touches_none(seed):
    rows = np.random.default_rng(seed).uniform(size=(4, 3))
    curves = {
        f"curve {i}": 1 + 8 * a + (3 * b - 1.5) * np.sin(c * X) for i, (a, b, c) in enumerate(rows)
    }
    fig, lines = chart(curves)
    names = placed(fig)
    assert names.keys() == lines.keys() and not fig.axes[0].figure.legends
    for text, name in names.items():
        gaps = {other: gap(name, line) for other, line in lines.items()}
        assert min(gaps.values()) > 0.5
        assert name.far or gaps[text] < min(12, min(gaps.values()) + 4)


def test_many_curves_and_keys_go_into_a_legend():
    fig, _ = chart({f"curve {i}": i + 0 * X for i in range(7)})
    assert placed(fig) == {} and len(fig.axes[0].figure.legends[0].get_texts()) == 7
    fig, lines = chart({"thing": X, "key": 10 - X})
    in_legend(lines["key"])
    assert list(placed(fig)) == ["thing"]
    assert [text.get_text() for text in fig.axes[0].figure.legends[0].get_texts()] == ["key"]


def test_a_region_is_named_inside_and_a_name_goes_where_it_is_asked_to():
    fig, lines = chart({"level": 5 + 0 * X})
    fig.axes[0].axvspan(7, 10, alpha=0.1, label="region")
    name_near(lines["level"], 0, 0.4)
    page, names = Page(fig.axes[0]), placed(fig)
    assert names["region"].centre[0] - names["region"].half_size[0] > 0.69 * Page(fig.axes[0]).width
    assert (names["level"].centre < (0.2 * page.width, 0.5 * Page(fig.axes[0]).height)).all()


def test_what_is_out_of_view_has_no_name():
    assert list(placed(chart({"seen": X, "unseen": X + 20})[0])) == ["seen"]


def test_a_ring_is_named_by_its_label_which_stays_text():
    fig = live.Figure("A ring", controls={"p": live.Point((0, 0), label=r"$\nonsense$")})
    assert list(placed(fig)) == [r"\$\nonsense\$"] and fig.error is None


def test_the_manuals_recipe_shows_the_cross_of_a_run_that_leaves_the_domain():
    f = problems.polygon_barrier([(-1, 0), (1, 0), (0, 1.5)], c=[30, 20])
    trace = cl.minimize(f, (0, 0.5), "pure-newton")
    assert trace.status is cl.Status.LEFT_DOMAIN
    for ending, names in [(True, [trace.status.value]), (False, [])]:
        plots.contours(ax := Figure().subplots(), f, (-2, 2), (-1, 2))
        plots.path(ax, trace, upto=trace.nit, ending=ending)
        assert [name.text for name in names_on(ax).placed()] == names


def test_lower_ground_is_darker():
    fig = live.Figure("A bowl")
    plots.contours(fig.axes[0], lambda x: x[0] ** 2 + x[1] ** 2, (-1, 1), (-1, 1))
    shading = fig.axes[0].collections[0]
    reach = [np.hypot(*path.vertices.T).max() for path in shading.get_paths()]
    assert (np.diff(reach) < 0).all() and (np.diff(shading.get_facecolor().sum(axis=1)) < 0).all()


def test_students_methods_and_namesakes_all_look_different():
    def make():
        return lambda f, x: methods.gradient_descent(f, x)

    short, long = (partial(methods.gradient_descent, step=step) for step in (0.1, 0.2))
    given = [short, long, make(), make(), "bfgs", "bfgs"]
    traces = [cl.minimize(lambda x: x @ x, [1.0, 1.0], one, max_iter=1) for one in listed(given)]
    looks = [plots.method_style(trace.method) for trace in traces]
    assert len({(look["color"], look["marker"]) for look in looks}) == len(by_label(given)) == 6
    assert [trace.x[0] for trace in traces[:2]] == pytest.approx([0.8, 0.6])
    assert looks[1]["label"] == "gradient descent, step=0.2"
    anagrams = [plots.method_style(name)["color"] for name in ("method_ab", "method_ba")]
    assert anagrams[0] != anagrams[1]


def test_a_method_that_cannot_be_hashed_is_listed_too():
    @dataclass
    class Mine:
        step: float

        def __call__(self, f, x):
            return methods.gradient_descent(f, x, step=self.step)

    assert len(by_label([Mine(0.1), Mine(0.2)])) == 2


def test_the_measure_of_colours_knows_a_colour_blind_readers_trouble():
    assert difference("#e69f00", "#d55e00") < 25 < difference("#e69f00", "#0072b2")
    assert difference("#d62728", "#2ca02c") < 25  # a red and a green
    assert difference(METHODS["gradient-descent"][1], METHODS["heavy-ball"][1]) > 60
    assert legible("#ffff00") < "#8" and legible("#000080") == "#000080"
