"""Moving a live figure to the ends of its controls."""

import re
from itertools import product
from random import Random

from course_lib import live
from course_lib.core.inputs import InputError


def ends(fig, control):
    if isinstance(control, live.Slider):
        return [control.low, control.high]
    if isinstance(control, live.Choice):
        return list(control.options)
    if isinstance(control, live.Text):
        return [control.value, "", "$<b>"]
    if isinstance(control, live.Player):
        return [0, 1, None]
    ax = fig.axes[control.panel]
    if not control.free:
        return list(ax.get_xlim())
    return [
        *product(ax.get_xlim(), ax.get_ylim()),
        (sum(ax.get_xlim()) / 2, sum(ax.get_ylim()) / 2),
    ]


def settings(fig, combinations):
    """Each control alone at each end, then the ends in combination (a seeded sample if many)."""
    extremes = {name: ends(fig, control) for name, control in fig.controls.items()}
    alone = [fig.values | {name: end} for name in extremes for end in extremes[name]]
    together = [dict(zip(extremes, ends, strict=True)) for ends in product(*extremes.values())]
    return alone + Random(0).sample(together, min(len(together), combinations))


def geometry(fig):
    return [(ax.viewLim.bounds, ax.bbox.bounds) for ax in fig.axes]


def sweep(fig, combinations=8):
    """Only a point or typed text may cause a complaint, and it must be worded for the user."""
    assert fig.error is None, fig.summary
    start, summary = fig.values, fig.summary
    views = opening = geometry(fig)
    free = any(isinstance(control, live.Point | live.Text) for control in fig.controls.values())
    seen = set()
    for values in settings(fig, combinations):
        with fig._changing(held=True, hurried=False):  # as under a hand: the axes must stay still
            fig.set(**values)
        assert geometry(fig) == views, values
        summary_now, views = fig.summary, geometry(fig)
        if fig.error and not (free and isinstance(fig.error, InputError)):
            raise AssertionError(f"{fig!r} fails at {values}") from fig.error
        assert not re.search(r"\bnan\b", summary_now), summary_now
        seen.add(summary_now)
    assert len(seen) > 1 or not start
    for name in fig.presets:
        fig.set(**start)  # a preset may leave typed text as it is
        fig.preset(name)
        assert fig.error is None, f"{name}: {fig.summary}"
    fig.set(**start)
    assert (fig.summary, geometry(fig)) == (summary, opening)
