"""Limits of axes that follow the data, but never while the hand is moving a control."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

from matplotlib.axes import Axes

Range = tuple[float, float]
_WANTED: WeakKeyDictionary[Axes, dict[str, Range]] = WeakKeyDictionary()


def when_at_rest(ax: Axes, *, xlim: Range | None = None, ylim: Range | None = None) -> None:
    """In a layer: ask for limits, which take effect as soon as no control is being held.

    They must depend on the controls alone, and should be one of a few, so that they seldom change.
    """
    given = {"xlim": xlim, "ylim": ylim}
    _WANTED.setdefault(ax, {}).update({axis: ends for axis, ends in given.items() if ends})


def outstanding(axes: Iterable[Axes]) -> dict[Axes, dict[str, Range]]:
    """The limits that have been asked for, on each Axes that does not have them yet."""
    found = {
        ax: {
            axis: ends
            for axis, ends in _WANTED[ax].items()
            if tuple(ends) != getattr(ax, f"get_{axis}")()
        }
        for ax in axes
        if ax in _WANTED
    }
    return {ax: ends for ax, ends in found.items() if ends}
