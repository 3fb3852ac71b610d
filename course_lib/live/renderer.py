"""A matplotlib renderer that records drawing operations for the browser's canvas.

Matplotlib's artists draw themselves on it exactly as they do on the renderer that makes the
stored picture. Coordinates are in pixels, upwards from the bottom left; pieces.js replays them.
"""

import json
from base64 import b64encode
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Transform
from PIL import Image

from course_lib.live.quick_lines import Operation, look_of, pixels_of, with_points
from course_lib.plots.shading import Shading
from course_lib.plots.stamps import Stamp

MOST_KEPT = 300  # looks of lines, and outlines of texts
CAPS = {"butt": "butt", "round": "round", "projecting": "square"}


class CanvasRenderer(RendererBase):
    """Turns paths, markers and images into operations. Text arrives as paths."""

    def __init__(self, figure: Figure) -> None:
        super().__init__()
        self._figure = figure
        self._operations: list[Operation] = []
        self._looks: dict[Any, list[Operation]] = {}  # of the plain lines that have been drawn
        self._texts: dict[Any, str] = {}  # outlines, by what decides them
        self._placed = True  # unlike a stamp, which is recorded at the origin

    def record(self, artist: Any) -> str:
        """The operations that draw one artist or stamp, as JSON."""
        self._operations, self._placed = [], not isinstance(artist, Stamp)
        look = look_of(artist)
        if look in self._looks and (pixels := pixels_of(artist)) is not None:
            self._operations = with_points(self._looks[look], artist, pixels, _pack)
        elif isinstance(artist, Shading) and artist.get_visible():
            self._draw_shading(artist)
        else:
            artist.draw(self)
            if look and len(artist.get_xydata()):
                _keep(self._looks, look, self._operations)
        artist.stale = False
        return json.dumps(self._operations, separators=(",", ":"))

    def _draw_shading(self, shading: Any) -> None:
        pen, to_pixels = self.new_gc(), shading.get_transform().frozen()
        pen.set_clip_rectangle(shading.get_clip_box())
        pen.set_foreground(tuple(shading.get_edgecolor()[0]), isRGBA=True)
        pen.set_linewidth(shading.get_linewidth()[0])
        outline = self._paint(pen, None)
        for path, face in zip(shading.get_paths(), shading.get_facecolor().tolist(), strict=False):
            pixels = Path(to_pixels.transform(path.vertices), path.codes)
            self._operations.append(
                outline | {"fill": _css(face, face[3]), "path": _pack_path(pixels)}
            )

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        """As an outline, which is worked out only once for the same words in the same type."""
        key = (s, hash(prop), angle, ismath)
        if key not in self._texts:
            super().draw_text(gc, 0, 0, s, prop, angle, ismath)
            _keep(self._texts, key, self._operations.pop()["path"])
        gc.set_linewidth(0)
        outline = {"path": self._texts[key], "at": _pack(np.array([x, y]))}
        self._operations.append(self._paint(gc, gc.get_rgb()) | outline)

    def draw_path(self, gc: Any, path: Path, transform: Transform, rgbFace: Any = None) -> None:
        width, height = self.get_canvas_width_height()
        # Clipping or simplifying would distort a filled shape.
        stroke_only = rgbFace is None and self._placed
        cleaned = path.cleaned(
            transform,
            remove_nans=True,
            clip=(0, 0, width, height) if stroke_only else None,
            simplify=stroke_only and path.should_simplify,
            curves=True,
        )
        self._operations.append(self._paint(gc, rgbFace) | {"path": _pack_path(cleaned)})

    def draw_markers(
        self,
        gc: Any,
        marker_path: Path,
        marker_trans: Transform,
        path: Path,
        trans: Transform,
        rgbFace: Any = None,
    ) -> None:
        places = trans.transform(path.vertices)
        places = places[(np.abs(places) < 1e4).all(axis=1)]  # drops NaN as well
        shape = _pack_path(marker_path.cleaned(marker_trans, curves=True))
        self._operations.append(self._paint(gc, rgbFace) | {"path": shape, "at": _pack(places)})

    def draw_image(self, gc: Any, x: float, y: float, im: Any, transform: Any = None) -> None:
        rows, columns = im.shape[:2]
        if transform is None:  # already resampled, bottom row first
            zoom = self.get_image_magnification()
            a, b, c, d, e, f = columns / zoom, 0.0, 0.0, rows / zoom, 0.0, 0.0
        else:  # maps the unit square
            a, b, c, d, e, f = transform.get_matrix()[:2].T.ravel().tolist()
        png = BytesIO()
        if (im[..., 3] == 255).all() and (im[..., 1:3] == im[..., :1]).all():
            im = im[..., 0]  # a photograph in greys is a quarter of the work
        Image.fromarray(np.ascontiguousarray(im)).save(png, format="png", compress_level=1)
        image = {"image": b64encode(png.getvalue()).decode(), "matrix": [a, b, c, d, e + x, f + y]}
        self._operations.append(_clipping(gc) | image)  # the pixels have their alpha already

    def draw_gouraud_triangles(self, *args: Any, **kwargs: Any) -> None:
        raise ValueError("Live figures cannot draw Gouraud shading; use shading='auto'.")

    def option_scale_image(self) -> bool:
        return True

    def get_image_magnification(self) -> float:
        return 2.0

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._figure.bbox.width, self._figure.bbox.height

    def points_to_pixels(self, points: Any) -> Any:
        return points * self._figure.dpi / 72

    def _paint(self, gc: Any, face: Any) -> Operation:
        if gc.get_hatch():
            raise ValueError("Live figures cannot draw hatching; use a translucent fill.")
        operation = _clipping(gc)
        if face is not None:
            forced = gc.get_forced_alpha() or len(face) == 3
            operation["fill"] = _css(face, gc.get_alpha() if forced else face[3])
        color = gc.get_rgb()
        if gc.get_linewidth() > 0 and color[3] > 0:
            offset, dashes = gc.get_dashes()
            operation |= {
                "stroke": _css(color, color[3]),
                "width": float(self.points_to_pixels(gc.get_linewidth())),
                "cap": CAPS[gc.get_capstyle()],
                "join": gc.get_joinstyle(),
            }
            if dashes is not None:
                operation["dash"] = self.points_to_pixels(np.array([offset, *dashes])).tolist()
        elif not gc.get_antialiased() and operation.get("fill", "").endswith("ff"):
            # A canvas always smooths edges, which leaves seams between the cells of a mesh.
            operation |= {"stroke": operation["fill"], "width": 1, "cap": "butt", "join": "bevel"}
        return operation


def _keep(store: dict[Any, Any], key: Any, value: Any) -> None:
    if len(store) >= MOST_KEPT:
        store.clear()
    store[key] = value


def _clipping(gc: Any) -> Operation:
    operation: Operation = {}
    if (box := gc.get_clip_rectangle()) is not None:
        operation["box"] = [round(float(side), 2) for side in box.bounds]
    path, transform = gc.get_clip_path()
    if path is not None:
        operation["clip"] = _pack_path(path.cleaned(transform, curves=True))
    return operation


def _css(color: Any, alpha: float) -> str:
    return "#" + bytes(round(255 * part) for part in (*color[:3], alpha)).hex()


def _pack_path(path: Any) -> str:
    """Triples (code, x, y), with matplotlib's path codes."""
    if path.codes is None:
        path = path.cleaned()
    return _pack(np.column_stack([path.codes, np.clip(path.vertices, -1e7, 1e7)]))


def _pack(numbers: Any) -> str:
    return b64encode(numbers.astype("<f4").tobytes()).decode()
