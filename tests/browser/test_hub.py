"""Two students on one hub."""

import os
import shutil

import pytest
from playwright.sync_api import expect

from course_lib.stored import WIDGET_VIEW
from tests.browser.hub import PROXY, Hub, Student

LECTURE = "lectures/00_start_here.ipynb"


def test_each_student_gets_a_copy_and_a_figure_of_their_own(browser, tmp_path):
    if not os.environ.get("CI") and (os.name == "nt" or not shutil.which(PROXY)):
        pytest.skip(f"a hub needs Linux or macOS, and {PROXY}")
    with (
        Hub(tmp_path) as hub,
        Student(browser, hub, "first") as first,
        Student(browser, hub, "second") as second,
    ):
        figures = [student.first_figure() for student in (first, second)]
        start = figures[0].readout.inner_text()
        figures[0].root.get_by_role("slider").last.press("Home")
        expect(figures[0].readout).not_to_have_text(start)
        moved = figures[0].readout.inner_text()
        assert figures[1].readout.inner_text() == start
        figures[1].root.get_by_role("slider").last.press("ArrowLeft")
        expect(figures[1].readout).not_to_have_text(start)
        assert figures[0].readout.inner_text() == moved != figures[1].readout.inner_text()

        with first.page.expect_response(lambda r: r.request.method == "PUT" and LECTURE in r.url):
            first.menu("File", "docmanager:save")
        saved, unsaved = (hub.home(name) / "course" / LECTURE for name in ("first", "second"))
        assert saved.read_bytes() != unsaved.read_bytes()
        assert WIDGET_VIEW not in saved.read_text("utf-8")
        assert not (hub.home("first") / "course" / "solutions").exists()
