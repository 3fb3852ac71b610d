"""Where each panel of a figure lies on its page, in CSS pixels upwards from the bottom left."""

from contextvars import ContextVar
from math import ceil
from string import ascii_uppercase
from typing import NamedTuple

from matplotlib.transforms import Bbox

from course_lib.core.inputs import whole

# With two rows of controls and three lines of text, these heights fit a screen of 1366 × 768.
WIDTH, LONE_WIDTH = 880, 560
HEIGHT, TWO_ROWS_HEIGHT = 380, 470
# Figures made while this is set have rows of that height, which a slide shows one at a time.
SLIDE_HEIGHT: ContextVar[int | None] = ContextVar("SLIDE_HEIGHT", default=None)


class Layout(NamedTuple):
    """The size of the page, and the box of each panel."""

    width: int
    height: int
    boxes: list[Bbox]


def lay_out(panels: int | str) -> Layout:
    """A number of equal panels, two to a row; or a plan such as "AAB;AAC"."""
    rows = _read_plan(panels) if isinstance(panels, str) else _two_abreast(panels)
    count = max(map(max, rows)) + 1
    slide_height = SLIDE_HEIGHT.get()
    if slide_height and len(rows) > 1:  # a slide is wide and low
        rows = [list(range(count))] if count <= 3 else _two_abreast(count)
    width = LONE_WIDTH if panels == 1 else WIDTH
    if slide_height:
        height = slide_height * len(rows)
    elif len(rows) == 1:
        height = HEIGHT
    else:
        height = TWO_ROWS_HEIGHT if isinstance(panels, str) else TWO_ROWS_HEIGHT * len(rows) // 2
    across, down, boxes = width / len(rows[0]), height / len(rows), []
    for panel in range(count):
        ys, xs = _cells(rows, panel)
        low = (min(xs) * across, height - (max(ys) + 1) * down)
        high = ((max(xs) + 1) * across, height - min(ys) * down)
        boxes.append(Bbox([[round(x), round(y)] for x, y in (low, high)]))
    return Layout(width, height, boxes)


def _two_abreast(panels: int) -> list[list[int]]:
    """Rows of panel numbers; −1 is an empty place."""
    count = whole(panels, "panels", least=1)
    if count == 1:
        return [[0]]
    return [[2 * row, 2 * row + 1 if 2 * row + 1 < count else -1] for row in range(ceil(count / 2))]


def _read_plan(plan: str) -> list[list[int]]:
    rows = [[ascii_uppercase.find(letter) for letter in row.strip()] for row in plan.split(";")]
    used = sorted({panel for row in rows for panel in row})
    even = len({len(row) for row in rows}) == 1
    if not (
        used and used == list(range(len(used))) and even and all(_fills(rows, p) for p in used)
    ):
        raise ValueError(
            f"panels={plan!r} is not a plan. Write rows of equal length, separated by semicolons, "
            'in which each of the letters A, B, C, … fills a rectangle: "AAB", or "AAB;AAC".'
        )
    return rows


def _cells(rows: list[list[int]], panel: int) -> tuple[list[int], list[int]]:
    cells = [(y, x) for y, row in enumerate(rows) for x, found in enumerate(row) if found == panel]
    return [y for y, _ in cells], [x for _, x in cells]


def _fills(rows: list[list[int]], panel: int) -> bool:
    ys, xs = _cells(rows, panel)
    return len(xs) == (max(xs) - min(xs) + 1) * (max(ys) - min(ys) + 1)
