"""Live figures on busy computers, touch screens and dense ones, which only Chromium can imitate."""

import re

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.accessibility import SERIOUS, axe_source
from tests.browser.lab import Tab

SETUP = """
import time
import numpy as np
from course_lib import live

drawn = []

def make(delay=0):
    fig = live.Figure("A test figure", panels=2, controls={
        "a": live.Slider(0, 40, 5),
        "p": live.Point((5, 5)),
        "kind": live.Choice(["plain", "<b>bold</b>"]),
        "step": live.Player(),
    })
    fig.axes[0].set(xlim=(0, 10), ylim=(0, 10))
    fig.axes[1].imshow(np.arange(12).reshape(3, 4))

    @fig.layer
    def draw(a, p, kind, step):
        time.sleep(delay)
        drawn.append(a)
        fig.axes[0].plot([0, p[0]], [1 / a, p[1]], label="a line")
        return f"a={a} p={p[0]:.1f},{p[1]:.1f} k={step.of(4)} {kind}"

    return fig
"""
COUNT = "from ipywidgets.widgets.widget import _instances; print(len(_instances), 'widgets')"
PRESETS = """
lengths = {"n": live.Slider(1, 40, 15), "step": live.Player(8)}
runs = live.Figure("Runs", controls=lengths, presets={"Long": {"n": 40, "step": None}})
runs.layer(lambda n, step: f"{step.of(n)} of {n}")
runs
"""
CELLS = [
    SETUP,
    "fig = make()\nfig",
    "make(delay=0.5)",
    "len(drawn)",
    COUNT,
    PRESETS,
]
FAST, SLOW, DRAWN, WIDGETS, RUNS = range(1, 6)
# anywidget allows a widget two seconds to load its code, which it makes into a blob first.
STALL = """() => {
  const make = URL.createObjectURL;
  URL.createObjectURL = (blob) => {
    const until = performance.now() + 3000 * (blob.type === "text/javascript");
    while (performance.now() < until);
    return make(blob);
  };
}"""


@pytest.fixture(scope="module")
def opened(browser, server):
    window = {"has_touch": True, "device_scale_factor": 2}
    with Tab(browser, server, server.write("figures.ipynb", *CELLS), **window) as tab:
        tab.run_all()
        yield tab


@pytest.fixture
def tab(opened):
    yield opened
    assert opened.errors == []


@pytest.fixture
def figure(tab):
    figure = tab.figure(FAST)
    figure.reset()
    expect(figure.readout).to_have_text("a=5 p=5.0,5.0 k=4 plain")
    return figure


def test_a_slider_moves_its_own_figure_only(tab, figure):
    other = tab.figure(SLOW).readout.inner_text()
    figure.slider("a").press("ArrowRight")
    expect(figure.readout).to_contain_text("a=6 ")
    assert tab.figure(SLOW).readout.inner_text() == other


def test_a_point_follows_a_finger_and_the_page_stays_still(tab, figure):
    screen, (x, y) = tab.context.new_cdp_session(tab.page), figure.centre("p")
    for kind, dy in [("touchStart", 0), ("touchMove", -30), ("touchMove", -60)]:
        touch = {"type": kind, "touchPoints": [{"x": x, "y": y + dy}]}
        screen.send("Input.dispatchTouchEvent", touch)
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(figure.readout).to_contain_text(re.compile(r"p=5\.0,(6\.[5-9]|7)"))
    assert figure.centre("p") == pytest.approx((x, y - 60), abs=1)


def test_a_paused_player_goes_on_from_where_the_slider_was_put(tab):
    figure = tab.figure(RUNS)
    figure.reset()
    figure.slider("step").press("Home")
    expect(figure.readout).to_have_text("0 of 15")
    figure.root.locator(".live-play").click()
    expect(figure.readout).to_have_text(re.compile(r"^[1-5] of 15"))
    figure.root.locator(".live-playing").click()
    figure.page.wait_for_timeout(500)
    step = figure.readout.inner_text().split()[0]
    expect(figure.slider("step")).to_have_value(step)


def test_a_preset_and_reset_set_the_step_although_the_run_changes_length(tab):
    figure = tab.figure(RUNS)
    for button, shown in [("Long", "40 of 40"), ("Reset", "8 of 15")]:
        figure.root.get_by_role("button", name=button).click()
        expect(figure.readout).to_have_text(shown)
        figure.page.wait_for_timeout(500)  # for anything that the browser sends back
        expect(figure.readout).to_have_text(shown)


def test_a_slow_answer_is_announced(tab):
    slow = tab.figure(SLOW)
    slow.root.locator(".live-status").evaluate(
        "n => (window.said = []) && new MutationObserver(() => said.push(n.textContent))"
        ".observe(n, {childList: true})"
    )
    slow.root.locator("select").select_option(index=1)
    expect(slow.readout).to_contain_text("bold")
    assert tab.page.evaluate("said") == ["Working…", ""]


def test_saving_the_notebook_works_from_a_control(tab, figure):
    with tab.page.expect_response(lambda r: r.request.method == "PUT" and tab.path in r.url):
        figure.slider("a").press("ControlOrMeta+s")


def test_each_animation_says_what_it_moves(tab, figure):
    figure.root.get_by_role("button", name="Save…").click()
    formats = figure.root.locator(".live-formats button:visible")
    expect(formats).to_have_text(["PNG", "SVG", "PDF", "Animation of the run", "Animation of a"])
    with tab.page.expect_download() as waiting:
        formats.nth(3).click()
    assert Image.open(waiting.value.path()).n_frames == 5


def test_a_slow_figure_skips_moves_instead_of_queueing_them(tab):
    before, slow = int(tab.run(DRAWN)), tab.figure(SLOW)
    slow.slider("a").evaluate(
        "n => { for (let i = 0; i < 30; i++) n.stepUp(), n.dispatchEvent(new Event('input')) }"
    )
    expect(slow.readout).to_contain_text("a=35 ")
    slow.handle("p").evaluate(
        "n => { for (let i = 0; i < 90; i++) "
        "n.dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowLeft'})) }"
    )
    expect(slow.readout).to_contain_text("p=0.0,")
    assert int(tab.run(DRAWN)) - before <= 6


def test_a_move_repaints_in_place_so_nothing_can_flicker(figure):
    figure.root.locator(".live-page").evaluate(
        "n => (window.swaps = []) && new MutationObserver(changes => swaps.push(...changes))"
        ".observe(n, {subtree: true, childList: true, attributeFilter: ['width', 'height']})"
    )
    before = figure.pixels()
    figure.drag("p", 50, 50)
    expect(figure.readout).not_to_contain_text("p=5.0,5.0")
    assert figure.pixels()[0] != before[0]
    assert figure.page.evaluate("swaps.length") == 0


def test_rerunning_a_cell_leaks_nothing(tab):
    before = tab.run(WIDGETS)
    for _ in range(3):
        tab.run(FAST)
    assert tab.run(WIDGETS) == before
    expect(tab.figure(FAST).readout).to_contain_text("a=5 ")


def test_it_is_sharp_on_a_dense_screen_and_stacks_in_a_narrow_window(tab, figure):
    sharp = "all => all.every(c => Math.abs(c.width - 2 * c.getBoundingClientRect().width) < 2)"
    canvases = figure.root.locator("canvas")
    assert canvases.evaluate_all(sharp)
    assert len({canvas.bounding_box()["y"] for canvas in canvases.all()}) == 1
    tab.page.set_viewport_size({"width": 560, "height": 900})
    tab.page.wait_for_timeout(1000)
    try:
        figure = tab.figure(FAST)
        assert canvases.evaluate_all(sharp)
        assert len({canvas.bounding_box()["y"] for canvas in canvases.all()}) == 2
        assert figure.root.evaluate("n => n.scrollWidth <= n.clientWidth + 1")
    finally:
        tab.page.set_viewport_size({"width": 1280, "height": 900})


def test_the_picture_arrives_however_late_and_the_controls_and_save_then_work(browser, server):
    with Tab(browser, server, server.write("busy.ipynb", *CELLS[:2])) as tab:
        tab.context.new_cdp_session(tab.page).send("Emulation.setCPUThrottlingRate", {"rate": 4})
        tab.page.evaluate(STALL)
        tab.run_all()
        figure = tab.figure(FAST)
        expect(figure.readout).to_contain_text("a=5 ")
        assert any("Failed to initialize model" in error for error in tab.errors)  # it gave up
        figure.slider("a").press("ArrowRight")
        expect(figure.readout).to_contain_text("a=6 ")
        figure.root.get_by_role("button", name="Save…").click()
        with tab.page.expect_download() as waiting:
            figure.root.get_by_role("button", name="PNG").click()
        assert Image.open(waiting.value.path()).format == "PNG"


def test_a_figure_notices_a_crash_or_a_shutdown_of_its_kernel(browser, server):
    cells = [*CELLS[:2], "import os; os._exit(1)"]
    with Tab(browser, server, server.write("crash.ipynb", *cells)) as tab:
        tab.run(0)
        tab.run(FAST)
        status = tab.figure(FAST).root.locator(".live-status")
        tab.cell(2).locator(".cm-content").press("Control+Enter")
        expect(status).to_contain_text("Run its cell again")
        tab.page.locator(".jp-Dialog-button").click()  # JupyterLab's own word of the crash
        tab.wait_until_idle()
        for index in (0, FAST):
            tab.cell(index).locator(".cm-content").press("Control+Enter")
        expect(status).to_have_text("")
        tab.menu("Kernel", "kernelmenu:shutdown")
        expect(status).to_contain_text("Run its cell again")


def test_in_the_dark_theme_the_picture_stays_white_and_the_text_turns_light(browser, server):
    server.theme("Dark")
    with Tab(browser, server, server.write("dark.ipynb", *CELLS[:2])) as tab:
        tab.run_all()
        figure = tab.figure(FAST)
        corner = "c => [...c.getContext('2d').getImageData(0, 0, 1, 1).data]"
        assert figure.root.locator("canvas").first.evaluate(corner) == [255] * 4
        colour = figure.readout.evaluate("n => getComputedStyle(n).color")
        assert min(map(int, re.findall(r"\d+", colour)[:3])) > 200
        tab.page.evaluate("source => { (0, eval)(source) }", axe_source())
        assert figure.root.evaluate(SERIOUS) == []
