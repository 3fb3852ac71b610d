"""The matplotlib figure under a live one: equal panels in a row, each with its legend below.

Nothing crosses from one panel to the next, so a narrow window can stack them.
"""

from contextlib import suppress
from contextvars import ContextVar
from math import ceil
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox, BboxTransform

from course_lib.live.layer import depth_of

DPI = 96  # so that one of matplotlib's pixels is one CSS pixel
HEIGHT = 360
GAP = 8
# Figures made while this is set have that height with their legends, as a slide needs.
WHOLE_HEIGHT: ContextVar[int | None] = ContextVar("WHOLE_HEIGHT", default=None)


class Panels:
    """Lays the panels out once, so that axes stay still whatever is drawn on them later."""

    def __init__(self, panels: int) -> None:
        self.width = 560 if panels == 1 else 440
        self.height = HEIGHT
        self._whole_height = WHOLE_HEIGHT.get()
        self.figure = Figure((panels * self.width / DPI, HEIGHT / DPI), DPI, facecolor="white")
        self.figure.set_layout_engine("none")
        FigureCanvasAgg(self.figure)
        self.axes = tuple(
            self.figure.add_axes(((i + 0.15) / panels, 0.15, 0.8 / panels, 0.75))
            for i in range(panels)
        )
        self.legends: list[Legend | None] = [None] * panels
        self._entries: list[list[Any]] = [[] for _ in range(panels)]
        self._legend_room: int | None = None

    def members(self, panel: int) -> list[Axes]:
        """The panel's axes, with any twin or colour bar."""
        if len(self.figure.axes) == len(self.axes):
            return [self.axes[panel]]
        centres = ((ax, ax.get_position(original=True).intervalx.mean()) for ax in self.figure.axes)
        return [ax for ax, centre in centres if int(centre * len(self.axes)) == panel]

    def arrange(self, renderer: RendererBase) -> None:
        """Update the legends. Panels move only the first time, or if a legend outgrows its room."""
        changed = [self._update_legend(panel, renderer) for panel in range(len(self.axes))]
        if self._legend_room is not None and not any(changed):
            return
        heights = [legend.get_window_extent(renderer).height for legend in self.legends if legend]
        room = ceil(max(heights, default=0))
        if self._legend_room is None or room > self._legend_room:
            self._legend_room = room
            self._fit(room, renderer)
        for panel, legend in enumerate(self.legends):
            if legend:
                top = (self._legend_room + GAP) / self.height
                legend.set_bbox_to_anchor(((panel + 0.5) / len(self.axes), top))

    def _update_legend(self, panel: int, renderer: RendererBase) -> bool:
        handles: dict[str, Any] = {}
        for ax in self.members(panel):
            if ax.get_legend() is None:  # otherwise the author has placed one
                for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
                    handles.setdefault(label, handle)
        # Ordered by layer, so that entries keep their places whichever layer was drawn last.
        labels = sorted(handles, key=lambda label: depth_of(handles[label]))
        entries = [(label, str(getattr(handles[label], "get_color", str)())) for label in labels]
        if entries == self._entries[panel]:
            return False
        self._entries[panel] = entries
        for columns in (3, 2, 1):
            if old := self.legends[panel]:
                old.remove()
                self.legends[panel] = None
            if not labels:
                break
            legend = self.legends[panel] = self.figure.legend(
                [handles[label] for label in labels], labels, loc="upper center", ncols=columns
            )
            if legend.get_window_extent(renderer).width <= self.width - 2 * GAP:
                break
        return True

    def _fit(self, legend_room: int, renderer: RendererBase) -> None:
        """Give each panel the margins that its labels need, level with those of the others."""
        groups = [self.members(panel) for panel in range(len(self.axes))]
        below = legend_room + GAP * (legend_room > 0)
        self.height = self._whole_height or HEIGHT + below
        self.figure.set_size_inches(len(groups) * self.width / DPI, self.height / DPI)
        margins = [_margins(group, renderer) for group in groups]
        bottom = below + GAP + max(margin[1] for margin in margins)
        top = self.height - GAP - max(margin[3] for margin in margins)
        for panel, (group, (left, _, right, _)) in enumerate(zip(groups, margins, strict=True)):
            x0 = panel * self.width + GAP + max(left, 52)
            x1 = (panel + 1) * self.width - GAP - max(right, 10)
            target = Bbox([[x0, bottom], [x1, top]]).transformed(self.figure.transFigure.inverted())
            places = [ax.get_position(original=True) for ax in group]
            move = BboxTransform(Bbox.union(places), target)
            for ax, place in zip(group, places, strict=True):
                ax.set_position(place.transformed(move))


def _margins(group: list[Axes], renderer: RendererBase) -> tuple[float, float, float, float]:
    """How far ticks, labels and titles stick out to the left, bottom, right and top."""
    boxes = []
    for ax in group:
        with suppress(ValueError):  # a label that cannot be typeset is reported when it is drawn
            extras = [legend] if (legend := ax.get_legend()) else []
            boxes.append(ax.get_tightbbox(renderer, bbox_extra_artists=[*extras, *ax.child_axes]))
    inner = Bbox.union([ax.bbox for ax in group])
    outer = Bbox.union([inner, *(box for box in boxes if box)])
    return inner.x0 - outer.x0, inner.y0 - outer.y0, outer.x1 - inner.x1, outer.y1 - inner.y1
