"""Three variables, projected by hand: a point, a line and a plane, and the ellipsoid they touch."""

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from course_lib import live, plots
from course_lib.core.inputs import Matrix, Vector
from course_lib.core.quadratic import Quadratic
from course_lib.core.step import Method
from course_lib.core.trace import Trace
from course_lib.demos.common import Methods, by_label, draw_bowl, possible, run
from course_lib.plots.landscape import plane
from course_lib.plots.naming import name_near, note
from course_lib.plots.style import BLUE, CONTOUR, GREY, OUTSIDE, PINK
from course_lib.theory.krylov import subspace_minimiser

BOWL = Quadratic([[5, -1, -1], [-1, 3, 3], [-1, 3, 9]])
START = np.array([-1.3, -1.6, 0.7])
BOX = np.array([1.5, 1.8, 1.0])  # half of each side
CIRCLE = np.array([np.cos(angles := np.linspace(0, 2 * np.pi, 41)), np.sin(angles)]).T
ITERATES = ["x₀", "x₁", "x₂", "x₃"]
# An unseen marker, so that an iterate's name stands clear of the method's own.
BESIDE: dict[str, Any] = {"marker": "o", "markersize": 9, "mfc": "none", "mec": "none"}
LEVEL_SET: dict[str, Any] = {"facecolor": (PINK, 0.3), "edgecolor": PINK, "linewidth": 1}


@dataclass(frozen=True)
class Run:
    """Three steps of a method, and the plane through x₀ that the first two span."""

    trace: Trace
    frame: Matrix  # rows: along the first step, across it in the plane, and normal to the plane
    best: Vector  # the plane's lowest point
    section: Quadratic  # f within the plane, in coordinates along and across, from x₀
    corners: Matrix  # of the piece of the plane that is drawn, in those coordinates

    def lifted(self, points: Matrix) -> Matrix:
        """Points of the plane, as points of space."""
        return START + points @ self.frame[:2]


def growing_subspace(
    methods: Methods = ("conjugate-directions", "cg", "steepest-descent"),
) -> live.Figure:
    """A run in three variables, with the line and then the plane that its steps span."""
    controls = {
        "method": live.Choice(by_label(methods)),
        "step": live.Player(2),
        "turn": live.Slider(-180, 180, 56, step=2, label="turn (°)"),
        "tilt": live.Slider(0, 36, 24, label="look down (°)"),
    }
    presets: dict[str, dict[str, Any]] = {
        "Edge on": {"tilt": 0},
        "One step": {"step": 1},
        "CG": {"method": "CG"},
        "Steepest descent": {"method": "steepest descent"},
    }
    fig = live.Figure(
        "Left: a path in a box, the plane spanned by its first two steps, and the level ellipsoid "
        "that touches the plane at the second iterate. Right: that plane face on, with the level "
        "curves of f in it; the second iterate is at their centre.",
        panels="AAABB",
        controls=controls,
        presets=possible(presets, controls),
    )
    space, face = fig.axes
    space.set(xlim=(-2.8, 2.8), ylim=(-1.6, 1.9), aspect="equal",
              title="The steps in space, and the level set that they reach")  # fmt: skip
    space.set_axis_off()
    plots.mark_minimiser(space, (0, 0))  # the camera looks at it
    face.set(xlabel="along the first step", ylabel="across it", title="The blue plane, face on")
    plane(face, (-0.25, 2.1), (-0.75, 1.9))
    face.locator_params(integer=True, min_n_ticks=2)
    first_steps = cache(_first_steps)

    @fig.layer
    def box(turn: int, tilt: int) -> None:
        _draw_box(space, _camera(turn, tilt))

    @fig.layer
    def scene(method: Any, step: Any, turn: int, tilt: int) -> None:
        done = first_steps(method)
        _draw_run(space, _camera(turn, tilt), done, step.of(done.trace.nit))

    @fig.layer
    def section(method: Any) -> None:
        f = first_steps(method).section
        draw_bowl(face, f, f.errors([0, 0]) * np.arange(1, 10) / 6, "lowest point\nof the plane")
        face.axhline(0, color=BLUE, linewidth=1)

    @fig.layer
    def within(method: Any, step: Any) -> str:
        done = first_steps(method)
        k = step.of(done.trace.nit)
        xs = done.trace.xs[: k + 1]
        flat = (xs[:3] - START) @ done.frame[:2].T
        if k < 3:  # where the ellipsoid cuts the plane; a mere point if it only touches
            values, vectors = np.linalg.eigh(done.section.A)
            cut = done.section.errors(flat[k]) * CIRCLE / np.sqrt(values) @ vectors.T
            _fill(face, cut + done.section.minimiser, **LEVEL_SET, zorder=1)
        face.plot(*flat.T, **_look(done.trace))
        for name, point in zip(ITERATES, flat, strict=False):
            note(face, point, name, **BESIDE)

        best = subspace_minimiser(BOWL, START, np.diff(xs, axis=0))
        where = ["at the start", "on the line", "in the plane", "in space"][k]
        return (
            f"Step {k}: the error in the A-norm is {BOWL.errors(xs[k]):.3f}.\n"
            f"The least possible {where} is {BOWL.errors(best):.3f}."
        )

    return fig


def _first_steps(method: str | Method) -> Run:
    trace = run(BOWL, START, method, tol=1e-9, max_iter=3)
    # The axes stand in for any steps that are missing.
    Q, R = np.linalg.qr(np.vstack([np.diff(trace.xs[:3], axis=0), np.eye(3)]).T)
    frame = (Q * np.where(np.diag(R) < 0, -1, 1)).T
    P = frame[:2]
    section = Quadratic(P @ BOWL.A @ P.T, -P @ BOWL.gradient(START))
    marks = np.vstack([(trace.xs[:3] - START) @ P.T, section.minimiser])
    (u0, v0), (u1, v1) = marks.min(axis=0) - 0.3, marks.max(axis=0) + 0.7
    corners = np.array([(u0, v0), (u1, v0), (u1, v1), (u0, v1)])
    return Run(trace, frame, START + section.minimiser @ P, section, corners)


def _camera(turn: float, tilt: float) -> Matrix:
    """Rows: the screen's right, its up, and the direction towards the viewer."""
    a, b = np.radians([turn, tilt])
    right, ahead = np.array([np.cos(a), np.sin(a), 0]), np.array([-np.sin(a), np.cos(a), 0])
    up = np.array([0, 0, 1])
    return np.array([right, np.cos(b) * up + np.sin(b) * ahead, np.sin(b) * up - np.cos(b) * ahead])


def _look(trace: Trace) -> dict[str, Any]:
    """The method's style. The dropdown names it, so the picture need not."""
    return plots.method_style(trace.method) | {"label": None, "linewidth": 2.8, "markersize": 6}


def _fill(ax: Axes, corners: Matrix, **style: Any) -> Artist:
    """Like `ax.fill`, without its slow walk along every edge to update the axes' limits."""
    return ax.add_artist(Polygon(corners, **style))


def _strokes(ax: Axes, camera: Matrix, curves: Any, **style: Any) -> Artist:
    """Curves in space, each given by its points, as one line with gaps."""
    gap = np.full((1, 3), np.nan)
    points = np.vstack([part for curve in curves for part in (curve, gap)])
    return ax.plot(*camera[:2] @ points.T, **style)[0]


def _draw_box(ax: Axes, camera: Matrix) -> None:
    """The floor and the two far walls. The floor may reach into the margin under the axes."""
    far = np.where(camera[2] > 0, -BOX, BOX)
    far[2] = -BOX[2]
    floor = BOX * [(-1, -1, -1), (1, -1, -1), (1, 1, -1), (-1, 1, -1)]
    _fill(ax, floor @ camera[:2].T, color=OUTSIDE, alpha=0.5, linewidth=0, zorder=0.5,
          clip_on=False)  # fmt: skip
    lines = []
    for wall, along in product(range(3), repeat=2):
        if wall != along:
            across = 3 - wall - along
            for share in np.linspace(-1, 1, 5 if wall == 2 else 2):
                ends = np.array([far, far])
                ends[:, along], ends[:, across] = (-BOX[along], BOX[along]), share * BOX[across]
                lines.append(ends)
    _strokes(ax, camera, lines, color=CONTOUR, linewidth=0.6, zorder=0.6, clip_on=False)


def _draw_run(ax: Axes, camera: Matrix, done: Run, k: int) -> None:
    """The path up to x_k with its shadow, what its steps span, and the level set touching that."""
    xs = done.trace.xs[: k + 1]
    marks = np.vstack([xs, BOWL.minimiser])
    shadows = marks * [1, 1, 0] - BOX * [0, 0, 1]
    _strokes(ax, camera, np.stack([marks, shadows], axis=1), color=GREY, linestyle=":",
             linewidth=0.9, zorder=1, clip_on=False)  # fmt: skip
    _strokes(ax, camera, [shadows[:-1], shadows[-1:]], color=CONTOUR, marker=".", zorder=1,
             clip_on=False)  # fmt: skip

    # Whichever of the plane and the ellipsoid's centre is nearer to the viewer goes on top.
    normal = done.frame[2]
    nearer = (normal @ camera[2]) * (normal @ (BOWL.minimiser - START)) > 0
    _draw_ellipsoid(ax, camera, BOWL.errors(xs[k]), zorder=1.8 if nearer else 1.2)
    if k >= 2:
        _fill(ax, done.lifted(done.corners) @ camera[:2].T, facecolor=(BLUE, 0.2), linewidth=0,
              zorder=1.5)  # fmt: skip
    if k >= 1:
        line, rim = done.corners[:2] * [1, 0], done.corners[[0, 1, 2, 3, 0]]
        name = "line of the first step" if k == 1 else "plane of the\nfirst two steps"
        span = _strokes(ax, camera, map(done.lifted, [line, rim][:k]), color=BLUE, linewidth=0.9,
                        zorder=1.5, label=name)  # fmt: skip
        name_near(span, 0.35, 0.9)
    _strokes(ax, camera, [xs], **_look(done.trace))
    for i in sorted({0, k}):
        note(ax, camera[:2] @ xs[i], ITERATES[i], **BESIDE)


def _draw_ellipsoid(ax: Axes, camera: Matrix, radius: float, zorder: float) -> None:
    """The surface ‖x − x*‖_A = radius: its outline, and the near halves of rings around it."""
    values, vectors = np.linalg.eigh(BOWL.A)
    E = radius * vectors / np.sqrt(values)  # it maps the unit sphere onto the surface
    turned, lengths, _ = np.linalg.svd(camera[:2] @ E)
    outline = CIRCLE * lengths @ turned.T + camera[:2] @ BOWL.minimiser
    _fill(ax, outline, **LEVEL_SET, zorder=zorder)
    heights = np.sin(np.radians([-60, -40, -20, 0, 20, 40, 60]))
    rings = [np.insert(np.sqrt(1 - h**2) * CIRCLE, 0, h, axis=1) for h in heights]
    sphere = np.array([*rings, np.insert(CIRCLE, 1, 0, axis=1), np.insert(CIRCLE, 2, 0, axis=1)])
    sphere[sphere @ (np.sqrt(values) * (camera[2] @ vectors)) < 0] = np.nan
    mesh = _strokes(ax, camera, sphere @ E.T + BOWL.minimiser, color=PINK, linewidth=0.6,
                    zorder=zorder, label="level set" if radius > 1e-6 else None)  # fmt: skip
    name_near(mesh, 0.8, 0.5)
