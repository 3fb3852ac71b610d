"""A name and a look for each of several runs, such that no two are alike."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from course_lib.core.trace import Trace
from course_lib.plots import style
from course_lib.plots.style import METHODS, method_style, plain

Run = Trace | ArrayLike
Runs = Run | Sequence[Run] | Mapping[str, Run]

# For a run whose method's own colour or marker is taken. The lengths have no common factor, so
# the combinations go on being new long after each list has been used up.
COLOURS = [style.BLUE, style.RED, style.GREEN, style.INK, style.ORANGE, style.VIOLET,
           style.MAGENTA, style.SKY, style.OLIVE, style.BROWN, style.INDIGO]  # fmt: skip
MARKERS = list("os^DvP<X>ph*d")
DASHES = ["-", "--", ":", "-.", (0, (6, 1.5, 1, 1.5, 1, 1.5))]


class Entry(NamedTuple):
    """A run, and the keywords for `ax.plot` that name it and tell it from the others."""

    run: Run
    look: dict[str, Any]


def entries(runs: Runs, *, dimensions: int) -> list[Entry]:
    """One run, a list, or a dictionary from labels to runs. A bare run has so many dimensions."""
    given: list[Any]
    if isinstance(runs, Mapping):
        given, labels = list(runs.values()), [plain(str(label)) for label in runs]
    else:
        given = [runs] if _is_one_run(runs, dimensions) else list(runs)  # type: ignore[arg-type]
        labels = _labels(given)
    if not given:
        raise ValueError("There is no run to draw.")
    own = [method_style(run.method) if _method(run) in METHODS else {} for run in given]
    colours = _all_different([look.get("color") for look in own], COLOURS)
    markers = _all_different([look.get("marker") for look in own], MARKERS)
    found, seen = [], Counter[str | None]()
    for i, run in enumerate(given):
        # Runs of one method, and runs that must share a colour, also differ in their dashes.
        dashes = DASHES[(seen[_method(run)] if i < len(COLOURS) else i) % len(DASHES)]
        seen[_method(run)] += 1
        look = {"label": labels[i], "color": colours[i], "marker": markers[i], "linestyle": dashes}
        found.append(Entry(run, look | {"markersize": 5}))
    return found


def _method(run: Run) -> str | None:
    return run.method if isinstance(run, Trace) else None


def _is_one_run(runs: Any, dimensions: int) -> bool:
    """Whether this is a trace, or numbers that are nested no deeper than a bare run's."""
    item, depth = runs, 0
    while not isinstance(item, Trace | str) and hasattr(item, "__len__") and len(item):
        item, depth = next(iter(item)), depth + 1
    return depth == 0 if isinstance(item, Trace) else 0 < depth <= dimensions


def _labels(runs: list[Run]) -> list[str]:
    """The methods' names; with their options where names repeat, and then with numbers."""
    names = [method_style(run.method)["label"] if isinstance(run, Trace) else "run" for run in runs]
    labels = [
        f"{name}, {plain(run._options)}"
        if isinstance(run, Trace) and run._options and names.count(name) > 1
        else name
        for name, run in zip(names, runs, strict=True)
    ]
    return [
        f"{text} ({i + 1})" if labels.count(text) > 1 else text for i, text in enumerate(labels)
    ]


def _all_different(wanted: list[Any], spare: list[Any]) -> list[Any]:
    """The first to want a thing gets it. The others get what nobody has, while there is any."""
    chosen = [thing if thing not in wanted[:i] else None for i, thing in enumerate(wanted)]
    for i, thing in enumerate(chosen):
        if thing is None:
            chosen[i] = next((s for s in spare if s not in chosen), spare[i % len(spare)])
    return chosen
