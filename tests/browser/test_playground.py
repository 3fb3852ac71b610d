"""Typing formulas into figures, in real JupyterLab."""

import pytest
from playwright.sync_api import expect

from tests.browser.lab import Tab

CELLS = [
    "from course_lib.demos.start_here import playground\nplayground()",
    "from course_lib.demos.self_concordance import envelopes\nenvelopes()",
]


@pytest.fixture(scope="module")
def tab(browser, server):
    with Tab(browser, server, server.write("typing.ipynb", *CELLS)) as tab:
        tab.run_all()
        yield tab
        assert tab.errors == []


def type_into(figure, text, key="Enter"):
    """Key by key, since JupyterLab has shortcuts on x, y, digits and more."""
    box = figure.root.locator(".live-text")
    box.click()
    box.press("ControlOrMeta+a")
    box.press_sequentially(text)
    box.press(key)
    return box


def test_typing_picking_and_dragging_in_the_playground(tab):
    figure = tab.figure(0)
    examples, first = figure.root.get_by_label("example"), figure.pixels()
    box = type_into(figure, "f(X, y) = (x − 2)² + 3(y + 1)**2")
    expect(figure.readout).to_contain_text("1 step to (2, -1)")
    expect(examples).to_have_value("your own")
    assert all(old != new for old, new in zip(first, figure.pixels(), strict=True))

    examples.select_option("saddle")
    expect(box).to_have_value("x^2 + y^4/4 - y^2")
    figure.root.get_by_label("race", exact=True).select_option("pure Newton")
    expect(figure.readout).to_contain_text("A saddle!")
    figure.drag("start", 0, -80)
    expect(figure.readout).not_to_contain_text("A saddle!")
    expect(examples).to_have_value("saddle")

    figure.reset()
    expect(box).to_have_value("(1 - x)^2 + 5(y - x^2)^2")
    expect(figure.readout).to_contain_text("(1, 1)")


def test_a_refusal_is_shown_as_text_and_the_next_formula_recovers(tab):
    figure = tab.figure(0)
    box = type_into(figure, "1/2x")
    expect(figure.error).to_contain_text("“1/2x” at character 1 is ambiguous")
    expect(box).to_have_value("1/2x")
    type_into(figure, "x<b>$y$")
    expect(figure.error).to_contain_text("“<” at character 2")
    type_into(figure, "x^2 + y^2", key="Tab")
    expect(figure.error).to_have_text("")
    expect(figure.readout).to_contain_text("1 step to (0, 0)")


def test_typing_into_the_envelopes_selects_the_typed_function(tab):
    figure = tab.figure(1)
    type_into(figure, "-ln(x)/9")
    expect(figure.readout).to_contain_text("the ratio is 6.000")
    expect(figure.root.get_by_label("f", exact=True)).to_have_value("the typed one")
