"""Drawing on a matplotlib Axes, in the course's one style. No widgets, and no pyplot state."""

from course_lib.plots.comparison import compare
from course_lib.plots.landscape import arrow, contours, ellipses, mark_minimiser, mark_start
from course_lib.plots.projection import path_in_plane
from course_lib.plots.runs import history, path, threshold
from course_lib.plots.style import method_style

__all__ = [
    "arrow",
    "compare",
    "contours",
    "ellipses",
    "history",
    "mark_minimiser",
    "mark_start",
    "method_style",
    "path",
    "path_in_plane",
    "threshold",
]
