"""A polygon with the landscape of its barrier, as lectures 04 and 05 draw it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.path import Path

from course_lib.core.inputs import Matrix, Vector
from course_lib.core.objective import Objective
from course_lib.plots.shading import shade
from course_lib.plots.style import INK, OUTSIDE
from course_lib.solvers import minimize

LEVELS, RAYS_TO_AN_EDGE, POINTS_ON_A_RAY = 9, 14, 32


def draw_polygon(
    ax: Axes, f: Objective, corners: Matrix, T: Matrix | None = None, centre: Vector | None = None
) -> Vector:
    """The polygon on grey ground, shaded by its barrier f, all mapped by T.

    Returns the minimiser of f, mapped too. If that is known already, give it as `centre`.
    """
    T = np.eye(2) if T is None else T
    if centre is None:
        centre = minimize(f, corners.mean(axis=0), "newton", tol=1e-2, record=False).x
    if ax.get_facecolor() != to_rgba(OUTSIDE):
        ax.set_facecolor(OUTSIDE)
    rim = np.vstack([corners, corners[0]])
    shade(
        ax, [Path(curve @ T.T, closed=True) for curve in [*_level_curves(f, corners, centre), rim]]
    )
    ax.plot(*(rim @ T.T).T, color=INK, linewidth=1.4, zorder=1.1, solid_capstyle="round")
    return T @ centre


def _level_curves(f: Objective, corners: Matrix, centre: Vector) -> list[Matrix]:
    """A convex f rises along each ray from its minimiser, so each ray meets each level once."""
    along = (1 - np.cos(np.linspace(0, np.pi, RAYS_TO_AN_EDGE, endpoint=False)))[:, None] / 2
    edges = corners[:, None] + along * (np.roll(corners, -1, axis=0) - corners)[:, None]
    rim = np.vstack([*edges, corners[0]])
    # Seen from a minimiser near an edge, most of that edge is at a glancing angle: add even rays.
    angles = np.linspace(-np.pi, np.pi, 40, endpoint=False)
    rays = np.vstack([rim[:-1] - centre, _to_the_rim(corners, centre, angles)])
    rays = rays[np.argsort(np.arctan2(rays[:, 1], rays[:, 0]))]
    rays = np.vstack([rays, rays[0]])

    reach = np.sin(np.linspace(0, 1.56, POINTS_ON_A_RAY))  # crowding towards the rim, as f does
    points = centre + rays[:, None] * reach[:, None]
    rise = f.fun(points.reshape(-1, 2).T).reshape(points.shape[:2])
    rise = np.sqrt(np.maximum(rise - rise.min(), 0))  # nearly linear in the reach, near the centre
    levels = np.quantile(rise[:, :-8], 0.96) * np.arange(1, LEVELS + 1) / LEVELS
    reached = np.array([np.interp(levels, ray, reach) for ray in rise])
    return [centre + rays * column[:, None] for column in reached.T]


def _to_the_rim(corners: Matrix, centre: Vector, angles: Vector) -> Matrix:
    """For each angle, the vector from the centre to the polygon's edge."""
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    normals = (np.roll(corners, -1, axis=0) - corners) @ [[0, -1], [1, 0]]
    nearness = (directions @ normals.T) / np.sum((corners - centre) * normals, axis=1)
    return directions / nearness.max(axis=1)[:, None]
