"""Tinted regions that are quick enough to redraw at every move."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from numpy.typing import ArrayLike


def tint(ax: Axes, corners: ArrayLike, **style: Any) -> None:
    """Fill a polygon. Unlike `ax.fill`, it does not visit each edge to update the limits."""
    ax.add_artist(Polygon(corners, **{"alpha": 0.1, "linewidth": 0, **style}))


def tint_between(ax: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, **style: Any) -> None:
    """Fill the band between two curves."""
    tint(ax, np.vstack([np.column_stack([x, low]), np.column_stack([x, high])[::-1]]), **style)
