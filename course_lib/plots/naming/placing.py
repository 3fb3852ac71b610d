"""Choosing the place for a name: of many places beside a thing, the one that costs least."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.path import Path

from course_lib.core.inputs import Matrix, Vector
from course_lib.plots.naming.ink import Ink, Page

CELL = 3  # pixels: ink is counted on a grid of such squares
MARGIN = 12  # pixels of that grid beyond the axes, so that no box needs clipping
ANCHORS = 28  # places tried along a curve
PADDING = 1.5  # pixels round a name that count as covered by it
GAP, CLEARANCE = 4.0, 7.0  # between a name and its thing; and that it likes to keep from others
DIRECTIONS = np.array([(1, 0), (0, 1), (1, 1), (-1, 1), (0, -1), (1, -1), (-1, 0), (-1, -1)])
UNITS = DIRECTIONS / np.hypot(*DIRECTIONS.T)[:, None]

# What a place costs. The unit is moving a name 100 pixels from where it would like to be.
COVERING = 6.0  # for each cell of strong ink under the name
CROWDING, MOST_CROWDING = 0.12, 3.0  # for each such cell within the clearance
SHARING, MOST_SHARING = 0.3, 4.0  # for other ink near the spot named: either might be meant
LONE_CURVE = 7  # cells within the clearance of a spot, if only one line passes through it
CROSSING = 0.5  # for each cell of ink halfway along a leader
COLLIDING = 200.0  # with another name
STRAYING = 4.0  # for each corner of a region's name that lies outside it
LEADERS = {0.0: 0.0, 20.0: 5.0, 45.0: 8.0, 80.0: 12.0}  # by the length of the hairline needed


class Places(NamedTuple):
    """Places for a name's centre: each with the spot that it names, a leader, and a cost."""

    centres: Matrix
    anchors: Matrix
    leaders: Vector
    costs: Vector


def beside(ink: Ink, half: Vector, page: Page, *, far: bool) -> Places:
    """Places that touch a curve or a point; or, if `far`, that need a leader to it."""
    stride = -(-len(ink.spine) // (ANCHORS // 2 if far else ANCHORS))
    anchors = ink.spine[::-stride]
    lengths = np.array(list(LEADERS)[1:] if far else [0.0])
    prices = np.array([LEADERS[length] for length in lengths])
    reach = (ink.radius + GAP + lengths)[:, None, None] * UNITS + DIRECTIONS * half
    order = 0.02 * np.arange(len(DIRECTIONS))  # to break ties
    places = Places(
        (anchors[:, None] + reach.reshape(-1, 2)).reshape(-1, 2),
        np.repeat(anchors, reach.size // 2, axis=0),
        np.tile(np.repeat(lengths, len(DIRECTIONS)), len(anchors)),
        np.tile((prices[:, None] + order).ravel(), len(anchors)),
    )
    # A name is nudged back from an edge, by less than would part it from its thing.
    centres = on_page(places.centres, half, page)
    nudge = np.abs(centres - places.centres)
    kept = (nudge < half + ink.radius).all(axis=1) & ((nudge[:, 1] < GAP) | (not far))
    costs = places.costs + nudge.sum(axis=1) / 40
    return Places(centres[kept], places.anchors[kept], places.leaders[kept], costs[kept])


def inside(outlines: list[Path], half: Vector, page: Page) -> Places:
    """Places within a region, the more central the cheaper."""
    corners = np.vstack([np.empty((0, 2)), *(path.vertices for path in outlines)])
    corners = np.clip(corners[np.isfinite(corners).all(axis=1)], 0, (page.width, page.height))
    if not len(corners) or np.ptp(corners, axis=0).min() < 1:
        return Places(corners[:0], corners[:0], np.empty(0), np.empty(0))
    steps = (np.arange(11) + 0.5) / 11
    grid = np.column_stack([np.repeat(steps, len(steps)), np.tile(steps, len(steps))])
    points = corners.min(axis=0) + grid * np.ptp(corners, axis=0)

    def within(probes: Matrix) -> Any:
        return np.any([path.contains_points(probes) for path in outlines], axis=0)

    anchors = points[within(points)]
    centres = on_page(anchors, half, page)
    probes = (centres[:, None] + DIRECTIONS[[2, 3, 5, 7]] * half).reshape(-1, 2)
    costs = STRAYING * (~within(probes)).reshape(-1, 4).sum(axis=1)
    if len(anchors):
        costs = costs + np.hypot(*(centres - anchors.mean(axis=0)).T) / 200
    return Places(centres, anchors, np.zeros(len(anchors)), costs)


def on_page(centres: Matrix, half: Vector, page: Page) -> Matrix:
    high = np.array([page.width, page.height]) - half + 2
    return np.maximum(np.minimum(centres, high), half + 2)


def cells_of(ink: Ink, page: Page) -> Any:
    """The squares of the grid that hold some of the ink, as indices into the flattened grid."""
    columns, rows = ((page.holds(ink.spots) + MARGIN) // CELL).astype(int).T
    return columns * _shape(page)[1] + rows


def _shape(page: Page) -> tuple[int, int]:
    across, up = (int(side + 2 * MARGIN) // CELL + 2 for side in (page.width, page.height))
    return across, up


class Room:
    """The ink on a page, and the names that have been placed on it so far."""

    def __init__(self, page: Page, inked: Iterable[tuple[Any, float]]) -> None:
        ink = np.zeros(_shape(page))
        flat = ink.ravel()
        for cells, weight in inked:
            flat[cells] += weight  # once for each artist, however often it visits the cell
        self._sums = ink.cumsum(axis=0).cumsum(axis=1)
        self._last = np.array(ink.shape) - 1
        self._taken: list[tuple[Vector, Vector]] = []

    def costs(self, places: Places, half: Vector, wanted: Vector | None, pull: float) -> Vector:
        """What each place would cost for a name that is drawn towards `wanted`."""
        costs = places.costs + COVERING * self.ink_under(places.centres, half + PADDING)
        neighbours = self.ink_under(places.centres, half + CLEARANCE)
        costs += MOST_CROWDING * np.tanh(CROWDING / MOST_CROWDING * neighbours)
        company = self.ink_under(places.anchors, np.full(2, CLEARANCE)) - LONE_CURVE
        sharing = np.clip(SHARING * company, 0, MOST_SHARING)
        costs += sharing
        if places.leaders[0]:
            ends = np.clip(places.anchors, places.centres - half, places.centres + half)
            way = np.full(2, CLEARANCE)
            costs += CROSSING * self.ink_under((places.anchors + 2 * ends) / 3, way)
        if wanted is not None:
            costs += np.hypot(*(places.centres - wanted).T) * pull / 100
        x, y = places.centres.T
        for (u, v), size in self._taken:
            across, up = size + half + (6, 1)
            costs += COLLIDING * ((np.abs(x - u) < across) & (np.abs(y - v) < up))
        return costs.round(3)  # or rounding errors would decide ties differently at each zoom

    def ink_under(self, centres: Matrix, half: Vector) -> Vector:
        """How many cells of strong ink a box at each centre would cover."""
        x0, y0 = np.maximum((centres + (MARGIN - CELL / 2 - half)) / CELL, 0).astype(int).T
        x1, y1 = np.minimum((centres + (MARGIN - CELL / 2 + half)) / CELL, self._last).astype(int).T
        sums = self._sums
        return sums[x1, y1] - sums[x0, y1] - sums[x1, y0] + sums[x0, y0]

    def take(self, centre: Vector, half: Vector) -> None:
        """Keep later names off this box."""
        self._taken.append((centre, half))
