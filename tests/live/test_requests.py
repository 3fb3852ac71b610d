"""What a figure makes of the browser's requests: notches, typed numbers and drags."""

import numpy as np
import pytest
from pytest import approx

import course_lib as cl
from course_lib import live
from course_lib.core.inputs import InputError
from course_lib.live import inputs
from course_lib.live.limits import when_at_rest
from tests.live.browser_stand_in import Browser

SLIDERS = [
    live.Slider(0, 1, step=0.3),
    live.Slider(-1.5, 1.5, step=0.05),
    live.Slider(1e-14, 0.1, step=0.1, log=True),
    live.Slider(1, 30, step=np.log10(30) / 60, log=True),
    live.Slider(10**0.2, 1000, step=0.1, log=True),
    live.Slider(3, 20, step=5),
]


@pytest.fixture
def show():
    views = []
    yield lambda fig: views.append(fig._view()) or Browser(views[-1])
    for view in views:
        view.close()


@pytest.mark.parametrize("slider", SLIDERS)
def test_notches_rise_from_end_to_end_and_each_shown_number_can_be_typed(slider):
    values = [inputs.at_notch(slider, n, 0) for n in range(inputs.notches(slider) + 1)]
    assert (values[0], values[-1]) == (approx(slider.low, rel=1e-11), slider.high)
    assert (np.diff(values) > 0).all()
    for notch, value in enumerate(values):
        shown = inputs.display(slider, slider.accept(value), 0)
        assert shown["notch"] == notch
        typed = inputs.typed(slider, shown["texts"][0], 0, value, 0)
        assert slider.accept(typed) == approx(value, rel=5e-4)


@pytest.mark.parametrize(
    ("text", "words"),
    [("", "type a number"), ("inf", "type a number"), ("1/0", "type a number"),
     ("1,5", "type a number"), ("__import__('os')", "type a number"),
     ("2.5", "a whole number from 0 to 9"), ("-1", "from 0 to 9")],
)  # fmt: skip
def test_what_is_no_value_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        inputs.typed(live.Slider(0, 9), text, 0, 0, 0)


def test_requests_that_waited_are_taken_in_order_and_answered_by_one_drawing(show):
    controls = {"a": live.Slider(0, 9, 1), "b": live.Slider(0, 9, 1)}
    fig, drawn = live.Figure("Two", controls=controls, presets={"High": {"a": 9, "b": 9}}), []
    fig.layer(lambda a, b: drawn.append((a, b)))
    show(fig).send({"kind": "preset", "value": "High"}, {"kind": "notch", "name": "a", "value": 4})
    assert drawn == [(1, 1), (4, 9)]


def in_a_disc():
    fig = live.Figure("A disc", controls={"p": live.Point((0, 0)), "r": live.Slider(0.1, 1, 1)})
    fig.axes[0].set(xlim=(-2, 2), ylim=(-2, 2))

    @fig.layer
    def inside(p, r):
        if np.hypot(*p) >= r:
            raise cl.DomainError("Stay in the disc.")
        return "inside"

    return fig


def drag(browser, fig, point):
    return browser.ask("drag", "p", fig.axes[0].transData.transform(point).tolist())


def test_a_ring_stops_at_the_edge_on_its_way_to_the_pointer(show):
    browser = show(fig := in_a_disc())
    for _ in range(2):
        frame = drag(browser, fig, (1.2, 1.6))
        assert fig.values["p"] == approx((0.6, 0.8), abs=0.03)
        assert (frame["state"]["readout"], frame["state"]["error"]) == ("inside", "")
        assert "Stay in the disc." in frame["notice"]
    assert browser.ask("rest")["notice"] == frame["notice"]
    assert drag(browser, fig, (0.1, 0))["notice"] == ""


def test_a_ring_that_is_already_outside_moves_freely(show):
    browser = show(fig := in_a_disc())
    fig.set(p=(0.9, 0), r=0.5)
    drag(browser, fig, (0.7, 0))
    assert fig.values["p"] == (0.7, 0)


def test_axes_fit_their_data_only_once_the_hand_lets_go(show):
    fig = live.Figure("A line", controls={"n": live.Slider(1, 99, 5)})
    fig.layer(lambda n: when_at_rest(fig.axes[0], xlim=(0, 10 if n <= 10 else 100)))
    browser = show(fig)
    assert browser.ask("notch", "n", 50, held=True)["state"]["restless"]
    browser.ask("rest", held=True)
    assert fig.axes[0].get_xlim() == (0, 10)
    assert not browser.ask("rest")["state"]["restless"]
    assert fig.axes[0].get_xlim() == (0, 100)


def test_names_follow_a_hurried_move_and_then_stand_where_they_would_have_anyway(show):
    def line():
        fig = live.Figure("A line", controls={"y": live.Slider(1, 9, 2)})
        fig.axes[0].set(xlim=(0, 10), ylim=(0, 10))
        fig.layer(lambda y: fig.axes[0].plot([0, 10], [y, y], label="level") and None)
        return fig

    browser, other = show(fig := line()), line()
    before = browser.state["panels"][0][-1]
    moved = browser.ask("notch", "y", 6, held=True)["state"]
    rise = 5 * fig.axes[0].bbox.height / 10
    assert moved["untidy"] and moved["panels"][0][-1] == approx(np.add(before, (0, 0, rise)), abs=2)
    assert not browser.ask("rest")["state"]["untidy"]
    other.set(y=7)
    assert fig.picture() == other.picture()
