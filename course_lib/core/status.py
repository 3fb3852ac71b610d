"""The reasons for which a run ends."""

from enum import Enum
from typing import Self


class Status(int, Enum):
    """Why a run ended. Only CONVERGED is a success. Each `value` is a short label for a plot.

    A status is also a whole number. 0 to 3, and 99, mean what they do for SciPy's BFGS.
    """

    CONVERGED = "converged", 0
    MAX_ITER = "out of steps", 1
    PRECISION = "limit of precision", 2
    LEFT_DOMAIN = "left the domain", 3
    DIVERGED = "diverged", 4
    CURVATURE = "bad curvature", 5
    LINE_SEARCH = "no step lowers f", 6
    WRONG_GRADIENT = "wrong gradient", 7
    METHOD_ENDED = "the method ended", 8
    INFEASIBLE = "infeasible", 9
    UNBOUNDED = "unbounded", 10
    NO_MINIMUM = "no minimum", 11
    NO_GRADIENT = "no gradient", 12
    PLATEAU = "on a plateau", 13
    INTERRUPTED = "interrupted", 14
    NOISE = "random values", 15
    CALLBACK = "stopped by the callback", 99

    def __new__(cls, label: str, code: int) -> Self:
        member = int.__new__(cls, code)
        member._value_ = label
        return member

    def __repr__(self) -> str:
        return f"<Status.{self.name}: {self.value!r}>"


class Breakdown(ArithmeticError):
    """A factorisation or a line search cannot go on. The driver turns this into a status."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status = status
