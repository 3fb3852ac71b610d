"""The stored picture of a figure."""

from io import BytesIO

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from PIL import Image

PICTURE_ZOOM = 2
FLAT_COLOURS = 64  # the commonest of a picture: enough for the bands of several landscapes


def as_png(figure: Figure) -> bytes:
    """A PNG for high-density screens, with a palette to keep notebooks small."""
    png = BytesIO()
    with_palette(as_image(figure, PICTURE_ZOOM)).save(png, format="png")
    return png.getvalue()


def as_image(figure: Figure, zoom: float) -> Image.Image:
    """The figure, with `zoom` pixels for each of the screen's."""
    raw = BytesIO()
    figure.savefig(raw, format="rgba", dpi=zoom * figure.dpi, facecolor="white")
    release_pixels(figure)
    width = round(zoom * figure.bbox.width)
    image = Image.frombytes("RGBA", (width, raw.tell() // (4 * width)), raw.getvalue())
    return image.convert("RGB")


def release_pixels(figure: Figure) -> None:
    """Each Text remembers the renderer that drew it, and so would keep its megabytes alive."""
    canvas = figure.canvas
    if isinstance(canvas, FigureCanvasAgg) and hasattr(canvas, "renderer"):
        RendererAgg.__init__(canvas.renderer, 1, 1, canvas.renderer.dpi)
        FigureCanvasAgg(figure)


def with_palette(image: Image.Image) -> Image.Image:
    """256 colours, in which flat areas keep their exact shade: a tint there would show."""
    reduced = image.quantize(256 - FLAT_COLOURS, Image.Quantize.MAXCOVERAGE)
    palette = np.resize(reduced.getpalette() or [], (256 - FLAT_COLOURS, 3))
    codes = np.asarray(image) @ np.array([65536, 256, 1], dtype=np.int32)
    colours, counts = np.unique(codes[::3, ::3], return_counts=True)
    flat = np.sort(colours[np.argsort(counts, kind="stable")[-FLAT_COLOURS:]])
    place = np.minimum(np.searchsorted(flat, codes), len(flat) - 1)
    entries = np.where(flat[place] == codes, len(palette) + place, np.asarray(reduced))
    result = Image.fromarray(entries.astype(np.uint8))
    exact = np.column_stack([flat >> 16, flat >> 8 & 255, flat & 255])
    result.putpalette(np.vstack([palette, exact]).ravel().tolist())
    return result
