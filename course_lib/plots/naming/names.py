"""The artist that writes the names on an Axes, and the ways of asking for a name."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, WeakSet

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.text import Text
from numpy.typing import ArrayLike

from course_lib.core.inputs import Vector
from course_lib.plots.naming.ink import Ink, Page, ink_of, is_region, nearest_spot, outlines
from course_lib.plots.naming.placing import LEADERS, Places, Room, beside, cells_of, inside, on_page
from course_lib.plots.stamps import Stamp, Stamped, leader, words
from course_lib.plots.style import GREY, INK, legible

FEW = 6  # labelled curves: more than these go into a legend
ASKED_PULL = 3.0  # how much harder a place that the author asked for draws a name than its home
_IN_LEGEND: WeakSet[Artist] = WeakSet()
_NEAR: WeakKeyDictionary[Artist, tuple[float, float]] = WeakKeyDictionary()


class Note(Line2D):
    """A point or a line that is always named where it lies, and never in a legend.

    If it is `about` a curve that is to be named, it says that name too, in the curve's stead.
    """

    def __init__(self, x: Any, y: Any, text: str, **style: Any) -> None:
        super().__init__(x, y, **style)
        self.text = text
        self.about: Artist | None = None


class Name(NamedTuple):
    """A name in its place. `anchor` is the spot that it names, with a leader if it is `far`.

    `covered` counts the cells of ink under it.
    """

    text: str
    colour: str
    centre: Vector
    half_size: Vector
    anchor: Vector
    far: bool
    covered: float


def note(ax: Axes, point: ArrayLike, text: str, **style: Any) -> Note:
    """Name a point. `style` is as for `ax.plot`; without a marker, only the words show."""
    x, y = np.asarray(point, dtype=float)
    mark = Note([x], [y], text, **{"color": INK, "linestyle": "none", **style})
    ax.add_line(mark)
    names_on(ax)
    return mark


def in_legend(*artists: Artist) -> None:
    """Put these artists' labels in the legend: for a symbol that is a key, and not a thing."""
    _IN_LEGEND.update(artists)


def name_near(artist: Artist, across: float, up: float) -> None:
    """Have an artist's name near a place, in fractions of the axes, if there is room there."""
    _NEAR[artist] = (across, up)


def names_on(ax: Axes) -> "Names":
    """The artist that writes the names on this Axes. It is added if there is none."""
    for child in ax.artists:
        if isinstance(child, Names):
            return child
    return ax.add_artist(Names())  # type: ignore[return-value]


def can_be_named(artist: Any) -> bool:
    """Whether there is a place on the artist for its label."""
    suitable = isinstance(artist, Line2D | LineCollection | PathCollection) or is_region(artist)
    return suitable and artist not in _IN_LEGEND


class _Measured:
    """An artist's ink and the places beside it, which hold as long as `key` does."""

    def __init__(self, key: Any, ink: Ink, page: Page) -> None:
        self.key, self.ink, self._page = key, ink, page
        self.places: dict[tuple[Stamp, bool], Places] = {}

    @cached_property
    def cells(self) -> Any:
        return cells_of(self.ink, self._page)


class Names(Stamped):
    """Names every Note on its Axes, and each artist in `labelled`.

    `rings` are further Notes, which are not children of the Axes. After `settle`, each name stays
    as near as it can to where it is then, so that names do not leap about as the figure moves.
    While `hurried`, names only keep beside their things, and are then `untidy`.
    """

    zorder = 9

    def __init__(self) -> None:
        super().__init__()
        self.labelled: Sequence[Artist] = ()
        self.rings: Sequence[Note] = ()
        self.hurried = self.untidy = False
        self.set_in_layout(False)
        self._measured: WeakKeyDictionary[Artist, _Measured] = WeakKeyDictionary()
        self._homes: dict[str, Vector] = {}
        self._last: tuple[Any, list[Name]] = (None, [])

    def settle(self) -> None:
        """Make each name's present place its home."""
        self._homes = {name.text: name.centre for name in self.placed()}

    def stamps(self) -> Iterator[tuple[Stamp, float, float]]:
        x, y = Page(self._ax).origin
        for name in self.placed():
            if name.far:
                start = name.anchor
                end = np.clip(start, name.centre - name.half_size, name.centre + name.half_size)
                dx, dy = (end - start).round().tolist()
                yield leader(dx, dy, name.colour), x + start[0], y + start[1]
            yield words(name.text, name.colour), x + name.centre[0], y + name.centre[1]

    def placed(self) -> list[Name]:
        """The names, in pixels from the corner of the axes. What is out of view has none."""
        notes = [line for line in [*self.rings, *self._ax.lines] if isinstance(line, Note)]
        labels = {artist: str(artist.get_label()) for artist in self.labelled}
        named: list[tuple[Any, str]] = [
            (line, f"{labels.pop(line.about)}:\n{line.text}" if line.about in labels else line.text)
            for line in notes
        ]
        named += labels.items()
        named = [(artist, text) for artist, text in named if text.strip() and artist.get_visible()]
        self.untidy = False
        if not named:
            return []
        page = Page(self._ax)
        view = (page.origin, page.width, page.height, self._ax.viewLim.bounds)
        if self.hurried and (followed := self._follow(named, page)) is not None:
            self._last, self.untidy = (None, followed), True
            return followed
        everything = [*(artist for artist, _ in named), *self._drawn(), *self.rings]
        measured = {artist: self._measure(artist, page, view) for artist in everything}
        key = (list(measured.values()), [text for _, text in named])
        if key != self._last[0]:
            self._last = (key, self._place(named, measured, page))
        return self._last[1]

    @property
    def _ax(self) -> Axes:
        return self.axes  # type: ignore[return-value]

    def _drawn(self) -> Iterator[Artist]:
        for ax in self._ax.figure.axes:
            if ax is self._ax or ax.bbox.bounds == self._ax.bbox.bounds:  # a twin
                for child in (*ax.lines, *ax.collections, *ax.patches, *ax.texts):
                    if child.get_visible():
                        yield child

    def _measure(self, artist: Any, page: Page, view: Any) -> _Measured:
        """Matplotlib gives a line a new path when its data change; a text is known by its words."""
        key = view
        if isinstance(artist, Line2D):
            key = (view, artist.get_path())
        elif isinstance(artist, Text):
            key = (view, artist.get_text(), artist.get_position())
        known = self._measured.get(artist)
        if known is None or known.key != key:
            known = self._measured[artist] = _Measured(key, ink_of(artist, page), page)
        return known

    def _follow(self, named: Sequence[tuple[Any, str]], page: Page) -> list[Name] | None:
        """Each name, moved as the nearest spot of its thing has. None if there is a new name."""
        before = {(name.text, name.colour): name for name in self._last[1]}
        moved: dict[tuple[str, str], Name] = {}
        for artist, text in named:
            key = (text, _colour_of(artist))
            name = before.get(key)
            if not isinstance(artist, Line2D):  # a region or a scatter: its name can wait
                moved |= {key: name} if name else {}
                continue
            anchor = nearest_spot(artist, page, name.anchor if name else np.zeros(2))
            if anchor is None or key in moved:
                continue
            if name is None:
                return None
            centre = on_page(name.centre + anchor - name.anchor, name.half_size, page)
            moved[key] = name._replace(centre=centre, anchor=anchor)
        return list(moved.values())

    def _place(
        self, named: Sequence[tuple[Any, str]], measured: dict[Any, _Measured], page: Page
    ) -> list[Name]:
        room = Room(page, ((m.cells, m.ink.weight) for m in measured.values()))
        found: dict[tuple[str, str], Name] = {}

        def choice(pair: tuple[Any, str]) -> int:  # a point has the fewest places to choose from
            return 2 if is_region(pair[0]) else int(len(measured[pair[0]].ink.spine) > 4)

        for artist, text in sorted(named, key=choice):
            colour = _colour_of(artist)
            if (text, colour) in found:
                continue
            stamp = words(text, colour)
            half, wanted = np.array(stamp.half_size), self._wanted(artist, text, measured, page)
            best: tuple[float, Places, int] | None = None
            for far in (False, True):
                if best and best[0] < min(price for price in LEADERS.values() if price):
                    break
                places = _places(artist, measured[artist], stamp, page, far=far)
                if places is not None and len(places.costs):
                    costs = room.costs(places, half, wanted, ASKED_PULL if artist in _NEAR else 1)
                    if best is None or costs.min() < best[0]:
                        best = (costs.min(), places, int(costs.argmin()))
            if best:
                _, places, i = best
                centre, anchor, far = places.centres[i], places.anchors[i], places.leaders[i] > 0
                covered = float(room.ink_under(centre[None], half)[0])
                found[text, colour] = Name(text, colour, centre, half, anchor, far, covered)
                room.take(centre, half)
        return list(found.values())

    def _wanted(
        self, artist: Any, text: str, measured: dict[Any, _Measured], page: Page
    ) -> Vector | None:
        spine = measured[artist].ink.spine
        if artist in _NEAR:
            return np.multiply(_NEAR[artist], (page.width, page.height))
        if len(spine) == 1:  # a point's name goes wherever the point does
            return None
        if text in self._homes:
            return self._homes[text]
        return spine[3 * len(spine) // 4] if len(spine) and not is_region(artist) else None


def _places(artist: Any, known: _Measured, stamp: Stamp, page: Page, *, far: bool) -> Places | None:
    region, half = is_region(artist), np.array(stamp.half_size)
    if far if region else not len(known.ink.spine):
        return None
    if (stamp, far) not in known.places:
        known.places[stamp, far] = (
            inside(outlines(artist, page), half, page)
            if region
            else beside(known.ink, half, page, far=far)
        )
    return known.places[stamp, far]


def _colour_of(artist: Any) -> str:
    if isinstance(artist, Line2D):
        if isinstance(colour := artist.get_color(), str) and colour not in ("white", "#ffffff"):
            return legible(colour)
        colours = [colour, artist.get_markeredgecolor()]
    else:
        colours = [*np.reshape(artist.get_facecolor(), (-1, 4))[:1]]
        colours += [*np.reshape(artist.get_edgecolor(), (-1, 4))[:1]]
    shown = (code for code in map(to_hex, colours) if code != "#ffffff")
    return legible(next(shown, GREY))
