"""Recording a plain line without drawing it anew: only its points differ from its like's."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.path import Path

from course_lib.core.inputs import Matrix

Operation = dict[str, Any]
FAR = 1e4  # pixels: a line that goes further needs matplotlib's clipping
LONG = 800  # points: a line that has more is worth matplotlib's simplifying


def look_of(line: Artist) -> Any:
    """All that decides how a plain line is drawn, apart from its points. None for other artists."""
    if not isinstance(line, Line2D) or type(line).draw is not Line2D.draw or not line.get_visible():
        return None
    marker, every = line.get_marker(), line.get_markevery()
    fancy = line.get_path_effects() or line.get_sketch_params() or line.get_gapcolor()
    if fancy or line.get_clip_path() or line.get_drawstyle() != "default":
        return None
    if not isinstance(marker, str) or line.get_fillstyle() != "full":
        return None
    if not (every is None or isinstance(every, int | list)):
        return None
    box = line.get_clip_box() if line.get_clip_on() else None
    return repr((
        line.get_color(), line.get_alpha(), line.get_linewidth(), line.get_linestyle(),
        getattr(line, "_dash_pattern", id(line)),  # which has no getter
        line.get_solid_capstyle(), line.get_solid_joinstyle(), line.get_dash_capstyle(),
        line.get_dash_joinstyle(), marker, line.get_markersize(), line.get_markerfacecolor(),
        line.get_markeredgecolor(), line.get_markeredgewidth(), box and box.get_points().tolist(),
    ))  # fmt: skip


def pixels_of(line: Line2D) -> Matrix | None:
    """The line's points, if they are few and near enough to be sent as they are."""
    x, y = line.get_data(orig=True)
    plain = type(x) is type(y) is np.ndarray and x.dtype.kind in "fi" and y.dtype.kind in "fi"
    points = np.column_stack([x, y]) if plain and np.shape(x) == np.shape(y) else line.get_xydata()
    if not 0 < len(points) <= LONG:  # type: ignore[arg-type]
        return None
    pixels = line.get_transform().transform(points)
    return None if (np.abs(pixels) > FAR).any() else pixels


def with_points(
    operations: list[Operation], line: Line2D, pixels: Matrix, pack: Callable[[Matrix], str]
) -> list[Operation]:
    """The operations of a line that looks the same, moved to these points."""
    drawn, moved = np.asarray(~np.isnan(pixels).any(axis=1)), []
    for operation in operations:
        if "at" in operation:
            every: Any = line.get_markevery()
            marked = every if isinstance(every, list) else slice(None, None, every)
            moved.append(operation | {"at": pack(pixels[marked][drawn[marked]])})
        else:
            codes = np.full(len(pixels), Path.MOVETO)
            codes[1:][drawn[:-1]] = Path.LINETO  # a NaN lifts the pen
            moved.append(operation | {"path": pack(np.column_stack([codes, pixels])[drawn])})
    return moved
