"""Small drawings that keep their shape wherever they are put: words, and the rings to drag.

Lengths here are CSS pixels, 96 to the inch, whatever the resolution of the picture.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D, IdentityTransform

from course_lib.plots.style import GRAB, INK

PIXELS_PER_INCH = 96
TYPE_SIZE, LINE_HEIGHT = 13, 15
HALO, HALO_WIDTH = "#ffffffc0", 3.0
RING_RADIUS = 9.0


class Shape(NamedTuple):
    """An outline, filled or stroked or both."""

    path: Path
    fill: str | None = None
    stroke: str | None = None
    width: float = 0.0


class Stamp:
    """Shapes around the origin, which reach `half_size` to each side and up and down."""

    def __init__(self, shapes: Sequence[Shape], half_size: tuple[float, float]) -> None:
        self.shapes, self.half_size = shapes, half_size

    def draw(self, renderer: Any, x: float = 0.0, y: float = 0.0) -> None:
        """Draw it with its origin at a place given in CSS pixels."""
        points = 72 / PIXELS_PER_INCH
        place = Affine2D().translate(x, y).scale(renderer.points_to_pixels(points))
        for shape in self.shapes:
            pen = renderer.new_gc()
            pen.set_snap(False)
            pen.set_joinstyle("round")
            pen.set_linewidth(shape.width * points)
            pen.set_foreground(to_rgba(shape.stroke or "none"), isRGBA=True)
            path = shape.path.transformed(place)
            renderer.draw_path(pen, path, IdentityTransform(), shape.fill and to_rgba(shape.fill))
            pen.restore()


class Stamped(Artist):
    """An artist made of stamps. A live figure sends each stamp once, and then only its place."""

    def stamps(self) -> Iterator[tuple[Stamp, float, float]]:
        """Each stamp, with its place."""
        raise NotImplementedError

    def draw(self, renderer: Any) -> None:
        if self.get_visible():
            for stamp, x, y in self.stamps():
                stamp.draw(renderer, x, y)
        self.stale = False


@lru_cache(512)
def words(text: str, colour: str) -> Stamp:
    """Text, which may hold mathtext and line breaks, with a pale edge to part it from shading."""
    font = FontProperties(family=rcParams["font.family"])
    lines = [line for line in text.split("\n") if line.strip()]
    outlines = []
    for row, line in enumerate(lines):
        outline = TextPath((0, 0), line, TYPE_SIZE, font)
        drawn = np.asarray(outline.vertices)[np.asarray(outline.codes) != Path.CLOSEPOLY]
        middle = (drawn[:, 0].min() + drawn[:, 0].max()) / 2
        baseline = ((len(lines) - 1) / 2 - row) * LINE_HEIGHT - 0.33 * TYPE_SIZE
        outlines.append(outline.transformed(Affine2D().translate(-middle, baseline)))
    path = Path.make_compound_path(*outlines)
    across, up = np.abs(np.asarray(path.vertices)[path.codes != Path.CLOSEPOLY]).max(axis=0)
    shapes = [Shape(path, stroke=HALO, width=HALO_WIDTH), Shape(path, fill=colour)]
    return Stamp(shapes, (float(across), max(float(up), len(lines) * LINE_HEIGHT / 2 - 1)))


@lru_cache(256)
def leader(dx: float, dy: float, colour: str) -> Stamp:
    """A hairline from a thing to a name that found no room beside it."""
    return Stamp([Shape(Path([(0, 0), (dx, dy)]), stroke=colour, width=0.8)], (0, 0))


@lru_cache(2)
def ring(*, free: bool) -> Stamp:
    """A yellow ring, with an arrowhead for each way in which it can be moved."""
    circle = Path.unit_circle().transformed(Affine2D().scale(RING_RADIUS))
    if not free:  # such rings may stand close together, so their arrowheads are inside
        heads = _arrowheads(base=1.6, tip=6.4, angles=(0, 180))
        shapes = [Shape(circle, GRAB, INK, 1.4), Shape(heads, INK)]
        return Stamp(shapes, (RING_RADIUS, RING_RADIUS))
    heads = _arrowheads(base=13, tip=17.5, angles=(0, 90, 180, 270))
    shapes = [Shape(circle, None, INK, 5.6), Shape(circle, None, GRAB, 3.2), Shape(heads, INK)]
    return Stamp(shapes, (15, 15))


def _arrowheads(base: float, tip: float, angles: Sequence[float]) -> Path:
    head = Path([(base, -3.4), (tip, 0), (base, 3.4), (0, 0)], closed=True)
    return Path.make_compound_path(*(head.transformed(Affine2D().rotate_deg(a)) for a in angles))
