"""What a figure sends to the browser, and what it releases, in a real IPython shell."""

import gc
import json
import weakref

import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from ipywidgets.widgets.widget import _instances as open_widgets
from traitlets.config import Config

from course_lib.stored import WIDGET_VIEW
from tests.live.browser_stand_in import Browser

CELL = "fig = figures.polygon_race()\nfig"


@pytest.fixture
def shell(tmp_path):
    config = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell.instance(config=config, ipython_dir=str(tmp_path))
    shell.run_cell("from course_lib.demos import self_concordance as figures")
    yield shell
    InteractiveShell.clear_instance()


def run(shell, code, cell="one", deleted=()):
    shell.parent_header = {"metadata": {"cellId": cell, "deletedCells": deleted}}
    with capture_output() as captured:
        shell.run_cell(code, store_history=True).raise_error()
    return captured.outputs


def test_a_cell_holds_a_described_picture_and_a_summary(shell):
    picture, summary = run(shell, CELL)
    fig = shell.user_ns["fig"]
    assert picture.data.keys() == {"image/png", "text/plain", WIDGET_VIEW}
    assert picture.metadata["image/png"]["alt"] == fig.description
    assert summary.data["text/plain"] == fig.summary


def test_rerunning_or_deleting_a_cell_releases_its_figure_and_widgets(shell):
    before = len(open_widgets)
    run(shell, CELL)
    first, one_view = weakref.ref(shell.user_ns["fig"]), len(open_widgets)
    for _ in range(4):  # IPython keeps the last three results
        run(shell, CELL)
    gc.collect()
    assert first() is None
    assert len(open_widgets) == one_view > before
    run(shell, "pass", cell="two", deleted=["one"])
    assert len(open_widgets) == before


def test_controls_and_values_agree_in_both_directions_and_in_every_view(shell):
    run(shell, CELL)
    run(shell, "fig", cell="two")
    fig = shell.user_ns["fig"]
    first, second = map(Browser, fig._views)
    first.ask("notch", "tilt", 70)
    assert fig.values["tilt"] == 7
    assert second.state["controls"]["tilt"] == {"notch": 70, "texts": ["7"]}
    fig.set(start=(0.25, -0.5))
    assert first.state["controls"]["start"]["texts"] == ["0.25", "-0.5"]
    assert "type a number" in first.ask("entry", "start", "nan")["notice"]
    assert fig.values["start"] == (0.25, -0.5)


def test_a_drag_sends_only_what_moved_and_each_frame_is_whole(shell):
    run(shell, CELL)
    fig = shell.user_ns["fig"]
    browser = Browser(fig._views[0])
    still = browser.link.still
    for stamp, point in enumerate([(0.1, 0.2), (-0.5, 0.4), (0.3, -0.9)], start=1):
        frame = browser.ask(
            "drag", "start", fig.axes[0].transData.transform(point).tolist(), held=True
        )
        assert (fig.values["start"], frame["seen"]) == (point, stamp)
        entries = (entry for panel in frame["state"]["panels"] for entry in panel)
        needed = {str(entry[0] if isinstance(entry, list) else entry) for entry in entries}
        assert needed <= frame["moving"].keys() | json.loads(browser.link.still).keys()
        assert len(browser.link.frame) < len(still) / 3
