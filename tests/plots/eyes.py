"""How far apart two colours look, also to the two commonest kinds of colour-blind reader."""

import numpy as np
from matplotlib.colors import to_rgb

# Viénot, Brettel and Mollon's simulation: in the cones' responses (L, M, S), a missing kind of
# cone is replaced by the mixture of the other two that leaves white and blue as they are.
RGB_TO_XYZ = np.array(
    [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
)
XYZ_TO_CONES = np.array(
    [[0.15514, 0.54312, -0.03286], [-0.15514, 0.45684, 0.03286], [0, 0, 0.01608]]
)
RGB_TO_CONES = XYZ_TO_CONES @ RGB_TO_XYZ


def without_cone(missing):
    kept = [cone for cone in range(3) if cone != missing]
    unchanged = RGB_TO_CONES @ np.array([[1, 1, 1], [0, 0, 1]]).T
    replace = np.eye(3)
    replace[missing] = 0
    replace[missing, kept] = np.linalg.solve(unchanged[kept].T, unchanged[missing])
    return np.linalg.solve(RGB_TO_CONES, replace @ RGB_TO_CONES)


EYES = [np.eye(3), without_cone(0), without_cone(1)]


def cielab(colour, eye):
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    t = RGB_TO_XYZ @ np.clip(eye @ linear, 0, 1) / RGB_TO_XYZ.sum(axis=1)
    x, y, z = np.where(t > (6 / 29) ** 3, np.cbrt(t), t / (3 * (6 / 29) ** 2) + 4 / 29)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def difference(one, other):
    """The CIELAB distance ΔE for the reader to whom the two look most alike."""
    return min(np.linalg.norm(cielab(one, eye) - cielab(other, eye)) for eye in EYES)
