"""The matplotlib figure under a live one: its panels, their margins, and their names or legends.

Nothing crosses from one panel to the next, so a narrow window can stack them.
"""

from contextlib import suppress
from math import ceil
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Affine2D, Bbox, BboxTransform

from course_lib.live.layer import depth_of
from course_lib.live.layout import lay_out
from course_lib.live.quick_axes import QuickAxes
from course_lib.plots.naming.names import FEW, can_be_named, names_on
from course_lib.plots.stamps import PIXELS_PER_INCH

GAP = 8
LEFT_MARGIN, RIGHT_MARGIN = 52, 6  # at least, so that longer tick labels find room later


class Panels:
    """Lays the panels out once, so that axes stay still whatever is drawn on them later."""

    def __init__(self, panels: int | str) -> None:
        self.width, self.height, self.boxes = lay_out(panels)
        size = (self.width / PIXELS_PER_INCH, self.height / PIXELS_PER_INCH)
        self.figure = Figure(size, PIXELS_PER_INCH, facecolor="white")
        self.figure.set_layout_engine("none")
        FigureCanvasAgg(self.figure)
        self._to_fractions = Affine2D().scale(1 / self.width, 1 / self.height)
        places = [box.expanded(0.8, 0.75).transformed(self._to_fractions) for box in self.boxes]
        self.axes: tuple[Axes, ...] = tuple(
            self.figure.add_axes(place.bounds, axes_class=QuickAxes) for place in places
        )
        self.names = [names_on(ax) for ax in self.axes]
        self.legends: list[Legend | None] = [None] * len(self.axes)
        self._entries: list[list[Any]] = [[] for _ in self.axes]
        self._crowded: dict[int, bool] = {}
        self._legend_room: dict[float, int] = {}  # by the bottom edge that some panels share

    def members(self, panel: int) -> list[Axes]:
        """The panel's axes, with any twin or colour bar."""
        if len(self.figure.axes) == len(self.axes):
            return [self.axes[panel]]
        box = self.boxes[panel].transformed(self._to_fractions)
        centres = ((ax, ax.get_position(original=True).get_points()) for ax in self.figure.axes)
        return [ax for ax, corners in centres if box.contains(*corners.mean(axis=0))]

    def arrange(self, renderer: RendererBase, *, keep_legends: bool) -> None:
        """Update the labels. Panels move only the first time, or if a legend outgrows its room.

        `keep_legends` is for a passing error, which must not make them flicker.
        """
        keys = [self._name_what_can_be(panel) for panel in range(len(self.axes))]
        if keep_legends:
            return
        changed = [self._update_legend(panel, key, renderer) for panel, key in enumerate(keys)]
        if self._legend_room and not any(changed):
            return
        room = dict(self._legend_room)
        for box, legend in zip(self.boxes, self.legends, strict=True):
            needed = ceil(legend.get_window_extent(renderer).height) + GAP // 2 if legend else 0
            room[box.y0] = max(room.get(box.y0, 0), needed)
        if room != self._legend_room:
            self._legend_room = room
            self._fit(renderer)
        for box, legend in zip(self.boxes, self.legends, strict=True):
            if legend:
                top = (box.intervalx.mean(), box.y0 + room[box.y0])
                legend.set_bbox_to_anchor(tuple(self._to_fractions.transform(top)))

    def _name_what_can_be(self, panel: int) -> dict[str, Any]:
        """Have a few labels written where their artists lie. Returns the rest, for the legend."""
        handles: dict[str, Any] = {}
        for ax in self.members(panel):
            if ax.get_legend() is None:  # otherwise the author has placed one
                for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
                    handles.setdefault(label, handle)
        # Ordered by layer, so that entries keep their places whichever layer was drawn last.
        labels = sorted(handles, key=lambda label: depth_of(handles[label]))
        direct = [label for label in labels if can_be_named(handles[label])]
        if direct and self._crowded.setdefault(panel, len(direct) > FEW):  # decided only once
            direct = []
        if self.names[panel].axes is None:  # a layer has called ax.clear()
            self.axes[panel].add_artist(self.names[panel])
        self.names[panel].labelled = [handles[label] for label in direct]
        return {label: handles[label] for label in labels if label not in direct}

    def _update_legend(self, panel: int, handles: dict[str, Any], renderer: RendererBase) -> bool:
        labels = list(handles)
        entries = [(label, str(getattr(handles[label], "get_color", str)())) for label in labels]
        if entries == self._entries[panel]:
            return False
        self._entries[panel] = entries
        for columns in (4, 3, 2, 1):
            if old := self.legends[panel]:
                old.remove()
                self.legends[panel] = None
            if not labels:
                break
            legend = self.legends[panel] = self.figure.legend(
                [handles[label] for label in labels], labels, loc="upper center", ncols=columns
            )
            if legend.get_window_extent(renderer).width <= self.boxes[panel].width - 2 * GAP:
                break
        return True

    def _fit(self, renderer: RendererBase) -> None:
        """Give each panel the margins that its labels need, level with those of its neighbours."""
        groups = [self.members(panel) for panel in range(len(self.axes))]
        margins = [_margins(group, renderer) for group in groups]
        pairs = list(zip(self.boxes, margins, strict=True))
        for group, (box, (_, _, right, _)) in zip(groups, pairs, strict=True):
            left = max(margin[0] for other, margin in pairs if other.x0 == box.x0)
            bottom = max(margin[1] for other, margin in pairs if other.y0 == box.y0)
            top = max(margin[3] for other, margin in pairs if other.y1 == box.y1)
            if group[0].axison and len(group[0].get_yticks()):
                left = max(left, LEFT_MARGIN)
            low = (box.x0 + GAP + left, box.y0 + self._legend_room[box.y0] + GAP / 2 + bottom)
            high = (box.x1 - GAP - max(right, RIGHT_MARGIN), box.y1 - GAP / 2 - max(top, GAP))
            places = [ax.get_position(original=True) for ax in group]
            target = Bbox([low, high]).transformed(self._to_fractions)
            move = BboxTransform(Bbox.union(places), target)
            for ax, place in zip(group, places, strict=True):
                ax.set_position(place.transformed(move))


def _margins(group: list[Axes], renderer: RendererBase) -> tuple[float, float, float, float]:
    """How far ticks, labels and titles stick out to the left, bottom, right and top."""
    boxes = []
    for ax in group:
        with suppress(ValueError):  # a label that cannot be typeset is reported when it is drawn
            extras = [legend] if (legend := ax.get_legend()) else []
            artists = [*extras, *ax.child_axes]
            boxes.append(
                ax.get_tightbbox(renderer, bbox_extra_artists=artists, for_layout_only=True)
            )
    inner = Bbox.union([ax.bbox for ax in group])
    outer = Bbox.union([inner, *(box for box in boxes if box)])
    return inner.x0 - outer.x0, inner.y0 - outer.y0, outer.x1 - inner.x1, outer.y1 - inner.y1
