"""The playground, and typed functions in lecture 04's envelopes."""

import re

import numpy as np
import pytest

import course_lib as cl
from course_lib.core.inputs import InputError
from course_lib.demos.self_concordance import envelopes
from course_lib.demos.start_here import first_figure, playground
from course_lib.live.export import itinerary
from course_lib.plots.naming import names_on
from tests.notebooks.first_sight import faults


def halving(f, x):
    while True:
        yield cl.Step(x, f(x), f.gradient(x))
        x = x / 2


@pytest.fixture(scope="module")
def made():
    return playground()


@pytest.fixture
def fig(made):
    made.reset()
    return made


def test_a_method_with_no_options_or_extras():
    assert "halving: converged in 10 steps" in first_figure(halving).summary  # 6.5/2¹⁰ < 0.01
    fig = playground(halving)
    fig.set(text="x^2 + xy + 2y^2", start=(1, 1))
    assert "to (0, 0), where f = 0. A local minimum." in fig.summary
    # On a quadratic, λ² = 2(f − f*), whether or not the method reports it.
    assert fig.axes[3].lines[-1].get_ydata()[:3] == pytest.approx(8**0.5 / np.array([1, 2, 4]))


def test_an_example_fills_the_box_and_typing_leaves_the_list(fig):
    opening = fig.values
    fig.set(example="narrow bowl")
    assert fig.values["text"] == "x^2 + 20y^2" and "1 step to (0, 0)" in fig.summary
    fig.set(text="(x - 1)² + (y + 2)²")
    assert fig.values["example"] == "your own" and "1 step to (1, -2)" in fig.summary
    fig.reset()
    assert fig.values == opening


@pytest.mark.parametrize("leave", ["example", "preset", "reset"])
def test_a_typed_function_comes_back_with_its_start(fig, leave):
    fig.set(text="x^4 + (y - 1)^2", start=(2, 3))
    ways = {"example": lambda: fig.set(example="saddle"), "preset": lambda: fig.preset("A kink")}
    ways.get(leave, fig.reset)()
    assert fig.values["text"] != "x^4 + (y - 1)^2"
    fig.set(example="your own")
    assert (fig.values["text"], fig.values["start"]) == ("x^4 + (y - 1)^2", (2, 3))


def test_zooming_in_changes_nothing_else_and_the_animation_is_of_the_race(fig):
    fig.set(text="x^4 + (y - 1)^2", start=(2, 3), first="SR1")
    before = fig.values
    fig.preset("Zoom 100")
    assert fig.values == before | {"zoom": 100}
    assert itinerary(fig.controls, fig._lengths(), None)[0] == "step"


@pytest.mark.parametrize(
    ("text", "verdict"),
    [("x^2 + y^2", "A local minimum."), ("xy", "A saddle!"), ("-x^2 - y^2", "A local maximum!"),
     ("x^3 + y^2", "cannot confirm"), ("e^x + y^2", "cannot confirm")],
)  # fmt: skip
def test_the_kind_of_stationary_point(fig, text, verdict):
    fig.set(text=text, start=(1, 1), first="pure Newton", second="none", third="none")
    assert verdict in fig.summary


def test_the_decrement_has_gaps_where_the_hessian_is_indefinite(fig):
    fig.set(text="x^2 - y^2", second="none", third="none")
    assert np.isnan(fig.axes[3].lines[-1].get_ydata()).all()


def test_failures_are_named_in_the_readout_and_beside_their_crosses(fig):
    fig.set(example="kink")
    on_the_crease = re.findall(r"stopped at \((\S+), \1\): \w", fig.summary)
    assert len(on_the_crease) == 2
    assert sum(":\n" in name.text for name in names_on(fig.axes[0]).placed()) == 2
    assert faults(fig) == []


def test_the_close_up_magnifies_the_offsets_from_the_end(fig):
    fig.set(text="(x - 1)^2 + y^2", start=(3, 1), second="none", third="none", zoom=10)
    assert fig.axes[1].lines[-1].get_xydata() == pytest.approx(np.array([[20, 10], [0, 0]]))


@pytest.mark.parametrize(
    "text",
    ["x", "y^2", "x - x", "1/x + 1/y", "-e^(xy)", "e^e^e^x", "x^100 - y^100", "tan(xy)",
     "|x| + |y|", "sqrt(x^2 + y^2)", "log(x^2)", "1e308 sin(x)"],
)  # fmt: skip
def test_awkward_functions_are_drawn(fig, text):
    fig.set(text=text)
    for methods in [("trust region", "SR1", "Nesterov"), ("pure Newton", "damped Newton", "PR+")]:
        assert fig.error is None and "nan" not in fig.summary, fig.summary
        fig.set(**dict(zip(["first", "second", "third"], methods, strict=True)))
    assert fig.error is None and "nan" not in fig.summary, fig.summary


@pytest.mark.parametrize(
    ("text", "words"),
    [("1/2x", "ambiguous"), ("x + z", "too many"), ("log x", "outside the domain")],
)
def test_a_fault_is_explained_in_words(fig, text, words):
    fig.set(text=text)
    assert isinstance(fig.error, InputError) and words in fig.summary and "nan" not in fig.summary


def test_a_function_with_no_bottom(fig):
    fig.set(text="-x^2 - y^2")
    assert fig.summary.count("Perhaps f has no minimum.") == 3


@pytest.mark.parametrize(
    ("text", "ratio", "verdict"),
    [
        ("-log(cos(x))", 2 * np.sin(1.2), "stays between"),
        ("f(t) = -ln t", 2, "stays between"),
        ("1/sqrt(x)", 5 / 3**0.5 * 1.2**0.25, "escapes from"),
        ("x^3", 6 / 7.2**1.5, "escapes from"),
        ("sqrt(x - 1)^4", 0, "escapes from"),  # a parabola, cut off inside the Dikin interval
    ],
)
def test_a_typed_function_between_its_envelopes(text, ratio, verdict):
    fig = envelopes()
    fig.set(text=text)
    assert f"the ratio is {ratio:.3f}" in fig.summary and verdict in fig.summary


@pytest.mark.parametrize("text", ["-log x", "-log(3 - x)", "-log(x/7) - log(pi - x)"])
def test_rounding_at_the_edge_of_the_domain_is_no_escape(text):
    fig = envelopes()
    for x in np.linspace(0.01, 2.99, 12):
        fig.set(text=text, x=x)
        assert "stays between" in fig.summary, fig.summary
