"""The length of a vector of any size."""

from math import inf

import numpy as np

SAFE = 1e140  # between this and its inverse, a norm's square loses nothing


def norm(v: np.ndarray) -> float:
    """The Euclidean norm, without overflow or underflow in the squares."""
    size = float(v.dot(v)) ** 0.5
    if 1 / SAFE < size < SAFE:
        return size
    scale = float(np.abs(v).max())
    return scale * float(np.linalg.norm(v / scale)) if 0 < scale < inf else scale
