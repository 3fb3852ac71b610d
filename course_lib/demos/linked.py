"""A figure in which moving one control moves others too."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from course_lib import live


class LinkedFigure(live.Figure):
    """`links` maps a control's name to a function from its new value to those of other controls.

    Values that are set together with it, as by Reset, take precedence. The presets named in
    `adjustments` move only the controls that they mention, and do not reset the rest.
    """

    def __init__(
        self,
        description: str,
        *,
        links: Mapping[str, Callable[[Any], Mapping[str, Any]]],
        adjustments: Collection[str] = (),
        **layout: Any,
    ) -> None:
        self._links = links
        super().__init__(description, **layout)
        for name in adjustments:
            self._presets[name] = self._accept(layout["presets"][name])

    def _accept(self, values: Mapping[str, Any]) -> dict[str, Any]:
        followers: dict[str, Any] = {}
        for name, link in self._links.items():
            if name in values:
                followers |= link(values[name])
        return super()._accept({**followers, **values})
