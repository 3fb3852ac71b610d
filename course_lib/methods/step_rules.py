"""More rules for the step: a limited search, a schedule, and a search that lets f rise."""

from collections.abc import Callable
from math import inf

from course_lib.core.inputs import fraction, positive
from course_lib.methods.line import (
    Line,
    changes_x,
    require_descent,
    search_failure,
    sufficient_decrease,
)
from course_lib.methods.line_search import USUAL_C1, backtracking, exact

__all__ = ["limited_minimisation", "nonmonotone", "scheduled"]


def limited_minimisation(phi: Line, *, longest: float = 1.0, shrink: float | None = None) -> float:
    """The best α up to `longest`; with `shrink`, the best of longest·shrinkʲ for j = 0, 1, ….

    That is for a convex φ. On any other the step lowers f, but a better one may be missed.
    """
    longest = positive(longest, "`longest`")
    if shrink is not None:
        alpha = backtracking(phi, first=longest, shrink=shrink)
        while changes_x(phi, shrink * alpha) and phi(shrink * alpha) < phi(alpha):
            alpha *= shrink
        return alpha
    require_descent(phi)
    if sufficient_decrease(phi, longest, USUAL_C1) and phi.slope(longest) <= 0:
        return longest
    alpha = exact(phi)
    return alpha if alpha <= longest else backtracking(phi, first=longest)


def scheduled(lengths: Callable[[int], float]) -> Callable[[Line], float]:
    """The rule αₖ = lengths(k), which never looks at f. Every run starts again from k = 0."""
    if not callable(lengths):
        raise ValueError(
            f"A schedule is a function of k, such as lambda k: 1 / (k + 2), not {lengths!r:.60}."
        )

    def schedule(phi: Line) -> float:
        return positive(lengths(phi.k), f"The scheduled step for k = {phi.k}")

    return schedule


def nonmonotone(phi: Line, *, first: float, ceiling: float, c1: float = 1e-4) -> float:
    """Backtracking that measures the gain from `ceiling` instead of φ(0), so that f may rise."""
    c1 = fraction(c1, "c1")
    require_descent(phi)
    alpha = first if 0 < first < inf else phi.guess()  # a quotient may have overflowed
    while changes_x(phi, alpha):
        if phi(alpha) < ceiling + c1 * alpha * phi.slope(0) or sufficient_decrease(phi, alpha, c1):
            return alpha
        alpha /= 2
    raise search_failure(phi)
