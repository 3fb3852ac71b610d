"""The live figure: controls, layers and matplotlib axes, with or without a browser."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from threading import RLock
from types import MappingProxyType
from typing import Any, TypeVar

from matplotlib import RcParams, rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from course_lib.core.inputs import unknown, whole
from course_lib.live import export, notebook
from course_lib.live.controls import Control, Point
from course_lib.live.handle import Handle
from course_lib.live.layer import Layer, explain
from course_lib.live.panels import Panels
from course_lib.live.picture import as_image, as_png
from course_lib.live.scene import Scene
from course_lib.live.toolbar import Toolbar
from course_lib.live.view import Frame, View
from course_lib.plots.style import RC

F = TypeVar("F", bound=Callable[..., Any])

# Widget callbacks may run on another thread while a cell runs, and matplotlib's settings,
# fonts and formula parser belong to the whole process.
_MATPLOTLIB = RLock()
_STYLE = dict(RcParams(RC))  # validated once; matplotlib documents _get and _set as stable


@contextmanager
def _drawing() -> Iterator[None]:
    """Hold the lock, with the course's style in force. `rc_context` would cost 0.5 ms a frame."""
    with _MATPLOTLIB:
        before = {name: rcParams._get(name) for name in _STYLE}
        try:
            for name, value in _STYLE.items():
                rcParams._set(name, value)
            yield
        finally:
            for name, value in before.items():
                rcParams._set(name, value)


class Figure:
    """Panels, two to a row, that follow their controls.

    Draw what never changes straight on `axes`. Draw the rest in functions marked `@fig.layer`,
    whose parameters are names of controls. `description` is the text alternative to the picture.
    `presets` names telling moments: each gives the controls that differ from their starting values.
    """

    def __init__(
        self,
        description: str,
        *,
        panels: int = 1,
        controls: Mapping[str, Control] | None = None,
        presets: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        if not isinstance(description, str):
            raise ValueError("A figure's first argument is a sentence that says what it shows.")
        self.description = description
        self.controls: Mapping[str, Control] = MappingProxyType(dict(controls or {}))
        for name, control in self.controls.items():
            if not isinstance(control, Control):
                raise ValueError(f"{name} must be a live.Slider, Choice, Text, Point or Player.")
            if isinstance(control, Point) and control.panel >= panels:
                raise ValueError(f"{name} is on panel {control.panel}; the last is {panels - 1}.")
        with _drawing():
            self._panels = Panels(whole(panels, "panels", least=1))
            self._handles = {
                name: Handle(control, self.axes[control.panel])
                for name, control in self.controls.items()
                if isinstance(control, Point)
            }
        self._values = {name: control.value for name, control in self.controls.items()}
        self._presets = {}
        for name, values in (presets or {}).items():
            try:
                self._presets[str(name)] = self._values | self._accept(values)
            except ValueError as error:
                raise ValueError(f"In the preset {name!r}: {error}") from None
        self._scene = Scene(self._panels.figure)
        self._layers: list[Layer] = []
        self._views: list[View] = []
        self._errors: list[Exception] = []
        self._unfit: list[Artist] = []
        self._settled = False

    @property
    def axes(self) -> tuple[Axes, ...]:
        """One matplotlib Axes for each panel."""
        return self._panels.axes

    @property
    def values(self) -> dict[str, Any]:
        """The present value of each control, in the form that `set` takes."""
        return dict(self._values)

    @property
    def presets(self) -> tuple[str, ...]:
        """The names that `preset` takes."""
        return tuple(self._presets)

    @property
    def summary(self) -> str:
        """The settings, and the text under the picture."""
        with _drawing():
            self._render()
            return "\n".join(filter(None, [self._settings(), self._readout(), self._complaint()]))

    @property
    def error(self) -> Exception | None:
        """The exception that the figure is explaining, if any. Raise it to see its traceback."""
        with _drawing():
            self._render()
            return next(iter(self._errors), None)

    def layer(self, function: F) -> F:
        """Draw with `function`, and again whenever a control among its parameters changes.

        Its earlier drawing is erased first. A string that it returns appears under the picture.
        A new layer with the name of an old one replaces it, so its cell can be rerun.
        """
        new = Layer(function, self.controls)
        name = getattr(function, "__name__", "<lambda>")
        with _drawing():
            names = [getattr(layer.function, "__name__", None) for layer in self._layers]
            if name in names and name != "<lambda>":
                self._layers[names.index(name)].erase()
                self._layers[names.index(name)] = new
            else:
                self._layers.append(new)
            if self._views:
                self._render()
        return function

    def set(self, **values: Any) -> None:
        """Move controls from Python, as in `fig.set(start=(1, 2))`."""
        accepted = self._accept(values)
        with _drawing():
            if not self._settled:
                self._render()  # the starting values decide the axes' limits
            self._values |= accepted
            self._render()

    def reset(self) -> None:
        """Put every control back to its starting value."""
        self.set(**{name: control.value for name, control in self.controls.items()})

    def preset(self, name: str) -> None:
        """Set every control as the preset of this name says."""
        if name not in self._presets:
            raise ValueError(unknown("preset", name, self._presets))
        self.set(**self._presets[name])

    def picture(self) -> bytes:
        """The present state as a PNG."""
        with self._printable():
            return as_png(self._panels.figure, len(self.axes))

    def save(self, path: str | Path, *, over: str | None = None, overwrite: bool = False) -> None:
        """Write the present state to a .png, .svg or .pdf file, or an animation to a .gif.

        An animation moves the control `over` from end to end: by default the player, or else the
        first slider.
        """
        path = Path(path)
        export.write(path, self._file(export.kind_of(path), over), overwrite=overwrite)

    def __repr__(self) -> str:
        return f"<Figure: {self.description}>"

    def _ipython_display_(self) -> None:
        with _drawing():
            picture, summary, view = self.picture(), self.summary, self._view()
        notebook.publish(self, view, picture, summary)

    def _view(self) -> View:
        """A new showing of the figure, which follows it until it is closed."""
        with _drawing():
            animated = self._can_move()
            reset = self.reset if self.controls else None
            toolbar = Toolbar(self.presets, self.preset, reset, self._file, animated=animated)
            view = View(self.controls, toolbar, self.set, self._drag, self._views.remove)
            self._views.append(view)
            self._render()
            return view

    def _accept(self, values: Mapping[str, Any]) -> dict[str, Any]:
        accepted = {}
        for name, value in values.items():
            if name not in self.controls:
                raise ValueError(unknown("control", name, self.controls))
            try:
                accepted[name] = self.controls[name].accept(value)
            except ValueError as error:
                raise ValueError(f"Cannot set {name}: {error}") from None
        return accepted

    @contextmanager
    def _printable(self) -> Iterator[None]:
        """The figure up to date, without any artists that cannot be drawn."""
        with _drawing():
            self._render()
            hidden = [artist for artist in self._unfit if artist.get_visible()]
            for artist in hidden:
                artist.set_visible(False)
            try:
                yield
            finally:
                for artist in hidden:
                    artist.set_visible(True)

    def _file(self, kind: str, over: str | None = None) -> bytes:
        if kind == "gif":
            return self._animation(over)
        if over is not None:
            raise ValueError("Only an animation moves a control: give the file a name in .gif.")
        with self._printable():
            return export.still(self._panels.figure, len(self.axes), kind)

    def _can_move(self) -> bool:
        with _drawing():
            self._render()
            return bool(export.movable(self.controls, self._lengths()))

    def _animation(self, over: str | None) -> bytes:
        with _drawing():
            self._render()
            name, places = export.itinerary(self.controls, self._lengths(), over)
            values, views, self._views, frames = self.values, self._views, [], []
            try:
                for place in places:
                    self._values |= self._accept({name: place})
                    with self._printable():
                        image = as_image(self._panels.figure, len(self.axes), export.FRAME_ZOOM)
                    frames.append((image, f"{self._settings()}  {self._complaint()}"))
            finally:
                self._values, self._views = values, views
                self._render()
        return export.animation(frames)

    def _drag(self, pixels: Mapping[str, tuple[float, float]]) -> None:
        with _MATPLOTLIB:
            self.set(**{name: self._handles[name].value_at(*at) for name, at in pixels.items()})

    def _render(self) -> None:
        """Bring the layers up to date, and show the result in every view."""
        layout = self._panels
        for depth, layer in enumerate(self._layers, start=1):
            layer.update(layout.figure, self._values, depth)
        self._errors = [layer.error for layer in self._layers if layer.error]
        if not (self._errors and self._settled):  # an error must not make the legends flicker
            try:
                layout.arrange(self._scene.renderer)
            except Exception as error:
                self._errors.append(error)
        if not self._errors and not self._settled:
            for ax in layout.figure.axes:
                ax.autoscale_view()
                ax.set_autoscale_on(False)
            self._settled = True

        points = {name: handle.place(self._values[name]) for name, handle in self._handles.items()}
        panels = [(layout.members(i), self._on_top(i)) for i in range(len(self.axes))]
        orders, moving, failures = self._scene.capture(panels)
        self._unfit = list(failures)
        self._errors += failures.values()

        state = {
            "description": self.description,
            "size": [layout.width, layout.height],
            "panels": orders,
            "points": points,
            "readout": self._readout(),
            "error": self._complaint(),
        }
        preset = next((name for name, at in self._presets.items() if at == self._values), "")
        frame = Frame(
            self._scene.still, json.dumps(state), moving, self.values, self._lengths(), preset
        )
        for view in self._views:
            view.show(frame)

    def _on_top(self, panel: int) -> list[Artist]:
        legend = self._panels.legends[panel]
        rings = [handle.ring for handle in self._handles.values() if handle.point.panel == panel]
        return [*rings, legend] if legend else [*rings]

    def _lengths(self) -> dict[str, int]:
        """The last step of each player: that of the longest run on show."""
        lengths: dict[str, int] = {}
        for layer in self._layers:
            for name, playhead in layer.playheads.items():
                lengths[name] = max(lengths.get(name, 0), playhead.last)
        return lengths

    def _settings(self) -> str:
        return "; ".join(
            f"{control.label or name}: {control.describe(self._values[name])}"
            for name, control in self.controls.items()
        )

    def _readout(self) -> str:
        return "\n".join(layer.text for layer in self._layers if layer.text)

    def _complaint(self) -> str:
        return explain(self._errors[0]) if self._errors else ""
