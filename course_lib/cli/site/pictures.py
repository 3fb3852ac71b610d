"""The figures of a notebook as files beside its page, one of them in motion."""

from base64 import b64decode
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from course_lib.cli.course import CommandError
from course_lib.stage.slides import slides
from course_lib.stored import drop_live_views

CALM = "(prefers-reduced-motion: reduce)"


def animation(lecture: Path) -> tuple[int, bytes] | None:
    """Run a lecture up to its first figure that can move. Returns that cell's number, and a GIF."""
    print(f"Animating {lecture.name}", flush=True)
    for slide in slides(lecture):
        if isinstance(fig := slide.shown, Exception):
            raise CommandError(f"its cell {slide.cell + 1} raised {type(fig).__name__}: {fig}")
        if fig._can_move():
            return slide.cell, fig._file("gif")
    return None


def set_pictures(notebook: Any, folder: Path, moving: tuple[int, bytes] | None) -> None:
    """Move each described picture into `folder`, and put HTML that shows it in its place."""
    drop_live_views(notebook)
    for index, cell in enumerate(notebook.cells):
        for number, output in enumerate(cell.get("outputs", [])):
            about = output.get("metadata", {}).get("image/png", {})
            if not ({"alt", "width"} <= about.keys() and "image/png" in output.data):
                continue
            folder.mkdir(parents=True, exist_ok=True)
            (folder / f"{index}-{number}.png").write_bytes(b64decode(output.data["image/png"]))
            stem = f"{quote(folder.name)}/{index}-{number}"
            look = f'width="{int(about["width"])}" alt="{escape(about["alt"])}"'
            html = f'<img src="{stem}.png" {look}>'
            if moving and moving[0] == index:
                (folder / f"{index}-{number}.gif").write_bytes(moving[1])
                html = (
                    f'<picture><source media="{CALM}" srcset="{stem}.png">'
                    f'<img src="{stem}.gif" {look}></picture><p class="still">The numbers below '
                    f'belong to the <a href="{stem}.png">still picture</a>.</p>'
                )
            output.data = {"text/html": html}
