"""The quick ways of adding and recording a line give what matplotlib's own ways give."""

import json
from base64 import b64decode

import numpy as np
import pytest
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pytest import approx

from course_lib.live.quick_axes import QuickAxes
from course_lib.live.quick_lines import look_of
from course_lib.live.renderer import CanvasRenderer

X, Y = np.array([1, 2, 3, np.nan, 5, 6, 7.0]), np.array([1, 4, 2, 8, 5, 7, 3.0])
LINES = [
    ((X, Y), {}),
    ((X, Y, "o--"), {"ms": 9, "mfc": "white", "alpha": 0.5}),
    ((X, Y, "s"), {"markevery": 2, "lw": 3}),
    ((X, Y), {"marker": "^", "markevery": [0, -1], "ls": (0, (6, 2))}),
    ((2, 3, "*"), {"clip_on": False}),
    (([1, 2], [3, 4], ":"), {"label": "a line"}),
]


def axes(kind, scale="linear"):
    ax = Figure().add_axes((0.1, 0.1, 0.8, 0.8), axes_class=kind)
    ax.set(xlim=(0, 10), ylim=(0.5, 10), yscale=scale)
    return ax


def unpacked(recording):
    """The style of each operation, and all their numbers but the codes that end a path."""
    operations, numbers = json.loads(recording), []
    for operation in operations:
        triples = np.frombuffer(b64decode(operation.pop("path")), "<f4").reshape(-1, 3)
        numbers += [*triples[triples[:, 0] > 0].ravel()]
        numbers += [*np.frombuffer(b64decode(operation.pop("at", "")), "<f4")]
    return operations, numbers


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize(("arguments", "style"), LINES)
def test_a_line_is_recorded_as_matplotlib_draws_it(arguments, style, scale):
    quick, plain = axes(QuickAxes, scale), axes(Axes, scale)
    renderer = CanvasRenderer(quick.figure)
    (first,) = quick.plot([9, 8], [8, 9], *arguments[2:], color="red", **style)
    (line,) = quick.plot(*arguments, color="red", **style)
    renderer.record(first)
    assert look_of(line) == look_of(first) is not None
    styles, numbers = unpacked(renderer.record(line))
    (model,) = plain.plot(*arguments, color="red", **style)
    expected_styles, expected = unpacked(CanvasRenderer(plain.figure).record(model))
    assert (styles, numbers) == (expected_styles, approx(expected, abs=1e-3))


def test_what_the_shortcut_does_not_cover_goes_the_long_way():
    ax = axes(QuickAxes)
    assert len(ax.plot(X, np.c_[Y, Y], color="red")) == 2
    assert ax.plot(X, Y, "g-")[0].get_color() == "g"
    with pytest.raises(ValueError, match="same first dimension"):
        ax.plot([1, 2], [1, 2, 3], color="red")
    assert look_of(ax.step(X, Y)[0]) is None
