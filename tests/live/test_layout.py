import numpy as np
import pytest

from course_lib import live
from course_lib.live.layout import SLIDE_HEIGHT, lay_out


def test_a_plan_gives_each_letter_its_rectangle():
    width, height, boxes = lay_out("AAAB;AAAC")
    shares = [tuple(np.divide(box.bounds, (width, height) * 2)) for box in boxes]
    assert shares == [(0, 0, 0.75, 1), (0.75, 0.5, 0.25, 0.5), (0.75, 0, 0.25, 0.5)]


def test_on_a_slide_rows_become_one_row_or_pages_of_two():
    before = SLIDE_HEIGHT.set(300)
    try:
        assert {box.height for box in lay_out("AAB;AAC").boxes} == {300}
        assert [box.y0 for box in lay_out("AABB;AACD").boxes] == [300, 300, 0, 0]
    finally:
        SLIDE_HEIGHT.reset(before)


@pytest.mark.parametrize("plan", ["", "ABA", "AB;A", "AC", "ab", "AB;BA", "A.B"])
def test_what_is_no_plan_is_explained(plan):
    with pytest.raises(ValueError, match="is not a plan"):
        live.Figure("Panels", panels=plan)
