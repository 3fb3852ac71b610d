"""Run inside a lecture's kernel by the memory benchmark: moves at random, through the widgets."""

import gc
from random import Random

import psutil

from course_lib import live
from course_lib.live.inputs import notches

random = Random(0)


def megabytes():
    gc.collect()
    return psutil.Process().memory_info().rss / 1e6


def move(times):
    """Each time, one slider of one figure goes to a random place, or one ring does."""
    figures = [f for f in gc.get_objects() if isinstance(f, live.Figure) and f._views]
    movable = live.Slider | live.Player | live.Point
    targets = [
        (fig, name)
        for fig in sorted(figures, key=repr)
        for name, control in fig.controls.items()
        if isinstance(control, movable)
    ]
    for _ in range(times):
        fig, name = random.choice(targets)
        control, view = fig.controls[name], fig._views[0]
        if isinstance(control, live.Point):
            box = fig.axes[control.panel].bbox
            place = [random.uniform(*box.intervalx), random.uniform(*box.intervaly)]
            request = {"kind": "drag", "value": place}
        else:
            last = (
                notches(control)
                if isinstance(control, live.Slider)
                else fig._lengths().get(name, 0)
            )
            request = {"kind": "notch", "value": random.randint(0, last)}
        view._answer([request | {"name": name, "stamp": view._seen + 1}])
