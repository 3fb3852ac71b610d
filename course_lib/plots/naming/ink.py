"""Where an artist leaves ink on its axes, as points in CSS pixels from their lower left corner."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PathCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Transform

from course_lib.core.inputs import Matrix, Vector
from course_lib.plots.stamps import PIXELS_PER_INCH
from course_lib.plots.style import CONTOUR

SPACING = 3.0  # pixels between the points that stand for a line
MOST_POINTS = 3000
STRONG, EDGE, FAINT = 1.0, 0.3, 0.05  # how much it matters if a name covers the ink
SCENERY = 1.0  # the zorder up to which a collection or a patch is only a background
NOTHING = np.empty((0, 2))
AROUND = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]) * 0.8
TURNED = AROUND @ np.array([[0.92, 0.38], [-0.38, 0.92]])  # to fill the gaps in a large marker


class Ink(NamedTuple):
    """`spine` is what a name may stand beside, `radius` away; `spots` is all that is inked."""

    spine: Matrix
    spots: Matrix
    radius: float = 0.0
    weight: float = STRONG


NO_INK = Ink(NOTHING, NOTHING)


class Page:
    """The rectangle of an Axes, and the conversion of matplotlib's pixels to places on it."""

    def __init__(self, ax: Axes) -> None:
        self._zoom = ax.figure.dpi / PIXELS_PER_INCH
        x, y, self.width, self.height = (round(float(s) / self._zoom, 3) for s in ax.bbox.bounds)
        self.origin = (x, y)

    def from_display(self, points: Any) -> Matrix:
        """Points in matplotlib's pixels, as places on the page."""
        return np.asarray(points) / self._zoom - self.origin

    def holds(self, points: Matrix) -> Matrix:
        """Those of the points that are on the page or its edge."""
        x, y = points.T
        return points[(x >= -1) & (x <= self.width + 1) & (y >= -1) & (y <= self.height + 1)]

    def outline(self, path: Path, transform: Transform) -> Path:
        """A path in this page's pixels."""
        return Path(self.from_display(transform.transform(path.vertices)), path.codes)


@np.errstate(all="ignore")
def ink_of(artist: Artist, page: Page) -> Ink:
    """The ink of a line, a text, a scatter or a patch. Shading and images count as blank."""
    if isinstance(artist, Line2D):
        return _line(artist, page)
    if isinstance(artist, Text) and artist.get_text():
        return box(*page.from_display(artist.get_window_extent().get_points()))
    if isinstance(artist, PathCollection) and artist.get_sizes().size:
        places = artist.get_offset_transform().transform(artist.get_offsets())
        points = page.holds(page.from_display(places))
        radius = float(artist.get_sizes().max()) ** 0.5 * 2 / 3
        return Ink(points, _thickened(points, radius), radius)
    if isinstance(artist, LineCollection) and artist.zorder > SCENERY:
        points = np.vstack([NOTHING, *(_along(path, page) for path in outlines(artist, page))])
        return Ink(points, points, weight=FAINT)
    if isinstance(artist, Patch) and artist.zorder >= SCENERY:
        edge = np.vstack([NOTHING, *(_along(path, page) for path in outlines(artist, page))])
        red, green, blue, alpha = to_rgba(artist.get_facecolor())
        if len(edge) and alpha * (1 - min(red, green, blue)) > 0.5:  # a solid bar
            return box(edge.min(axis=0), edge.max(axis=0))
        if artist.get_linewidth() and to_rgba(artist.get_edgecolor())[3]:
            return Ink(edge, edge, weight=EDGE)
    return NO_INK


@np.errstate(all="ignore")
def nearest_spot(line: Line2D, page: Page, to: Vector) -> Vector | None:
    """The line's nearest point on the page, or None: much quicker to find than all its ink."""
    points = page.from_display(line.get_transform().transform(line.get_xydata()))
    if len(points) > 1 and line.get_linestyle() != "None":
        starts, ways = points[:-1], points[1:] - points[:-1]
        along = ((to - starts) * ways).sum(axis=1) / ((ways * ways).sum(axis=1) + 1e-12)
        points = starts + along.clip(0, 1)[:, None] * ways
    points = page.holds(points)
    return points[np.hypot(*(points - to).T).argmin()] if len(points) else None


def is_region(artist: Any) -> bool:
    """Whether the artist is an area, whose name belongs inside it."""
    return isinstance(artist, PolyCollection) or (isinstance(artist, Patch) and artist.get_fill())


def outlines(artist: Patch | Collection, page: Page) -> list[Path]:
    """The artist's paths in the page's pixels."""
    paths: Any = [artist.get_path()] if isinstance(artist, Patch) else artist.get_paths()
    return [page.outline(path, artist.get_transform()) for path in paths if len(path.vertices)]


def box(low: Any, high: Any) -> Ink:
    """A filled rectangle, between two corners."""
    x, y = (np.append(np.arange(a, min(b, a + 1e3), SPACING), b) for a, b in np.c_[low, high])
    points = np.column_stack([np.repeat(x, len(y)), np.tile(y, len(x))])
    return Ink(points, points)


def _line(line: Line2D, page: Page) -> Ink:
    path: Any = line.get_path()
    if not len(path.vertices):
        return NO_INK
    path = page.outline(path, line.get_transform())
    marked = line.get_marker() not in ("None", "none", "", " ")
    radius = line.get_markersize() * 2 / 3 if marked else 0.0
    faint = (line.get_alpha() or 1) < 0.55 or line.get_color() is CONTOUR
    if line.get_linestyle() == "None" or len(path.vertices) == 1:
        points = page.holds(np.asarray(path.vertices)).round(2)
        weight = 0 if not marked else FAINT if faint else STRONG
        return Ink(points, _thickened(points, radius), radius, weight)
    points, half_width = _along(path, page), line.get_linewidth() * 2 / 3
    spots = _thickened(points, half_width) if half_width > SPACING else points
    if marked:
        every = line.get_markevery()
        corners = np.asarray(path.vertices)[:: every if isinstance(every, int) else 1]
        spots = np.vstack([spots, _thickened(page.holds(corners)[:100], radius)])
    weight = FAINT if faint or line.get_linewidth() < 1 else STRONG
    return Ink(points, spots, max(half_width, radius), weight)


def _along(path: Path, page: Page) -> Matrix:
    """Evenly spaced points on the part of a path that is on the page."""
    clean: Any = path.cleaned(remove_nans=True, clip=(0, 0, page.width, page.height), curves=False)
    drawn = (clean.codes == Path.MOVETO) | (clean.codes == Path.LINETO)
    points, codes = clean.vertices[drawn], clean.codes[drawn]
    if len(points) < 2:
        return page.holds(points)
    lengths = np.hypot(*(points[1:] - points[:-1]).T) * (codes[1:] == Path.LINETO)
    travelled = np.concatenate([[0], lengths.cumsum()])
    count = min(int(travelled[-1] / SPACING) + 2, MOST_POINTS)
    at = np.arange(count) * (travelled[-1] / (count - 1))
    return np.column_stack([np.interp(at, travelled, axis) for axis in points.T]).round(2)


def _thickened(points: Matrix, radius: float) -> Matrix:
    around = AROUND if radius < 2 * SPACING else np.vstack([AROUND, AROUND / 2, TURNED])
    return (points[:, None] + radius * around).reshape(-1, 2)
