"""The stored picture of a figure."""

from io import BytesIO

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from PIL import Image

PICTURE_ZOOM = 2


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
    """256 colours, in which large areas keep their exact shade: a tint there would show."""
    reduced = image.quantize(256, Image.Quantize.MAXCOVERAGE)
    palette = np.reshape(reduced.getpalette() or [], (-1, 3))
    pixels = np.asarray(image)[::4, ::4].reshape(-1, 3)
    entries = np.asarray(reduced)[::4, ::4].ravel()
    _, first, counts = np.unique(pixels @ [65536, 256, 1], return_index=True, return_counts=True)
    for i in first[np.argsort(counts)[-8:]]:  # the commonest last
        palette[entries[i]] = pixels[i]
    reduced.putpalette(palette.ravel().tolist())
    return reduced
