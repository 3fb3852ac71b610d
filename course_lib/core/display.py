"""Tables and source code, as a notebook shows them."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from textwrap import dedent
from typing import Any


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of text under headings: HTML in a notebook, aligned columns anywhere else."""

    headings: list[str]
    rows: list[list[str]]
    caption: str

    def __repr__(self) -> str:
        lines = [self.headings, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        text = ["  ".join(map(str.rjust, line, widths)).rstrip() for line in lines]
        return "\n".join([self.caption, *text] if self.caption else text)

    def _repr_html_(self) -> str:
        def row(cells: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        caption = f"<p>{escape(self.caption)}</p>" if self.caption else ""
        body = "".join(row(cells, "td") for cells in self.rows)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore">{caption}'
            f'<table style="margin-left:0;table-layout:auto"><thead>{row(self.headings, "th")}'
            f"</thead><tbody>{body}</tbody></table></div>"
        )


def table(headings: Sequence[str], rows: Iterable[Iterable[Any]], *, caption: str = "") -> Table:
    """A small table for a cell's output. Floats show four significant digits."""
    cells = [[f"{v:.4g}" if isinstance(v, float) else str(v) for v in row] for row in rows]
    for number, row in enumerate(cells):
        if len(row) != len(headings):
            raise ValueError(f"Row {number} has {len(row)} entries for {len(headings)} headings.")
    return Table([str(heading) for heading in headings], cells, caption)


@dataclass(frozen=True, repr=False)
class Source:
    """Python text, highlighted in a notebook."""

    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return f"````python\n{self.text}\n````"


def source(*functions: Callable[..., Any]) -> Source:
    """The code of these functions, read from the library itself: what you see is what runs."""
    return Source("\n\n\n".join(dedent(inspect.getsource(f)).rstrip() for f in functions))


def steps(k: int) -> str:
    """ "1 step", "2 steps"."""
    return "1 step" if k == 1 else f"{k} steps"
