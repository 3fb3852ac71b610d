"""The faults of a figure's looks that can be measured. The rest need eyes: see the gallery."""

from itertools import combinations

import numpy as np
from matplotlib.colors import to_hex

from course_lib import live
from course_lib.live.drawing import drawing
from course_lib.plots.naming import Note
from course_lib.plots.naming.ink import Page, ink_of
from course_lib.plots.style import METHODS
from tests.plots.eyes import difference

LEAST_FILL = 0.45  # of an axis, that the data of a chart must span
LEAST_USE = 0.8  # of a panel's room, that equal axes must take in each direction
MOST_COVERED = 4  # cells of ink, three pixels square, under a name
PLAINLY_DIFFERENT = 28  # ΔE between raced methods; amber and orange are 20 apart
MOST_TOLD_BY_COLOUR = 4  # methods in one panel; more than these need their names and markers
METHOD_OF = {(colour, marker): name for name, (_, colour, marker) in METHODS.items()}


def states(fig):
    """Take the figure through its opening state and its presets, yielding their names."""
    fig.reset()
    yield "opening"
    for name in fig.presets:
        fig.preset(name)
        yield name
    fig.reset()


def faults(fig):
    with drawing():
        found = [
            f"panel {panel}: {fault}"
            for panel in range(len(fig.axes))
            for check in (_names, _fill, _room, _colours)
            for fault in check(fig, panel)
        ]
    return found + [f"error: {fig.error}"] * bool(fig.error)


def _names(fig, panel):
    names = fig._panels.names[panel].placed()
    for name in names:
        if name.covered > MOST_COVERED:
            yield f"the name {name.text!r} covers a curve"
    for one, other in combinations(names, 2):
        if (np.abs(one.centre - other.centre) < one.half_size + other.half_size).all():
            yield f"the names {one.text!r} and {other.text!r} collide"


def _fill(fig, panel):
    """A run that the player has stopped part of the way is meant to leave room for the rest."""
    ax, page = fig.axes[panel], Page(fig.axes[panel])
    players = [name for name, control in fig.controls.items() if isinstance(control, live.Player)]
    if ax.get_aspect() == 1 or ax.images or any(fig.values[name] is not None for name in players):
        return
    data = [line for line in ax.lines if not isinstance(line, Note)]
    data = [line for line in data if line.get_transform() is ax.transData]
    inks = (ink_of(artist, page).spine for artist in [*data, *ax.collections, *ax.patches])
    points = np.vstack([np.empty((0, 2)), *inks])
    if len(points) and (across := np.ptp(points[:, 0]) / page.width) < LEAST_FILL:
        yield f"the data span {across:.0%} of the horizontal axis"


def _room(fig, panel):
    ax, box = fig.axes[panel], fig._panels.boxes[panel]
    room = ax.get_position(original=True).size * (fig._panels.width, fig._panels.height)
    if not ax.images and (ax.bbox.size / room).min() < LEAST_USE:
        yield f"the limits do not suit the room for the axes, {room[0]:.0f} × {room[1]:.0f} pixels"
    for axis in (ax.xaxis, ax.yaxis):
        axis.get_tightbbox(fig._scene.renderer)  # which puts its label in place
    for text in (ax.title, ax.xaxis.label, ax.yaxis.label):
        extent = text.get_window_extent(fig._scene.renderer)
        inside = box.padded(1).contains(*extent.p0) and box.padded(1).contains(*extent.p1)
        if text.get_text() and ax.axison and not inside:
            yield f"{text.get_text()!r} is cut off"


def _colours(fig, panel):
    curves = [line for line in fig.axes[panel].lines if not isinstance(line, Note)]
    looks = {(to_hex(line.get_color()), str(line.get_marker())) for line in curves}
    raced = sorted(looks & METHOD_OF.keys())
    for one, other in combinations(raced, 2) if len(raced) <= MOST_TOLD_BY_COLOUR else ():
        kin = one[0] == other[0] and {METHOD_OF[one], METHOD_OF[other]} <= KIN
        if difference(one[0], other[0]) < PLAINLY_DIFFERENT and not kin:
            yield f"the looks of {METHOD_OF[one]} and {METHOD_OF[other]} are alike"


KIN = {"gradient-descent", "steepest-descent"}  # one method, with two ways to choose its step
