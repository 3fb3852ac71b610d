"""The length of a vector of any size."""

from math import inf

import numpy as np


def norm(v: np.ndarray) -> float:
    """The Euclidean norm, without overflow or underflow in the squares."""
    size = float(v.dot(v)) ** 0.5
    if 1e-140 < size < 1e140:
        return size
    scale = float(np.abs(v).max())
    return scale * float(np.linalg.norm(v / scale)) if 0 < scale < inf else scale
